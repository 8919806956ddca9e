// Gives every variable and array element a power-on value of its own. Up to 5.036, Verilator draws
// them from one stream. Later releases derive each from the variable's name, so that the elements
// of an array start equal, and in some releases one-bit registers move together from seed to seed.
// Assertions that fail on those values are held back. Include this before the generated code.
#pragma once

#include <cstdint>

#include "assertions.h"
#include "verilated.h"

namespace lcd {

// SplitMix64. A model is seeded and made on one thread.
inline thread_local std::uint64_t power_on_stream = 0;

inline std::uint64_t power_on_bits(int width) {
  const int fill = Verilated::threadContextp()->randReset();
  std::uint64_t bits = fill == 0 ? 0 : ~0ull;
  if (fill == 2) {
    bits = power_on_stream += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    bits ^= bits >> 31;
  }
  return bits >> (64 - width);
}

template <class Words>
Words& power_on_words(int width, Words&& words) {
  for (int word = 0; width > 0; ++word, width -= 32) {
    words[word] = power_on_bits(width < 32 ? width : 32);
  }
  return words;
}

}  // namespace lcd

#define VL_STOP_MT(...) (lcd::hold_back(__func__) ? void() : VL_STOP_MT(__VA_ARGS__))
#define VL_SCOPED_RAND_RESET_I(width, ...) static_cast<IData>(lcd::power_on_bits(width))
#define VL_SCOPED_RAND_RESET_Q(width, ...) lcd::power_on_bits(width)
#define VL_SCOPED_RAND_RESET_W(width, words, ...) lcd::power_on_words(width, words)
