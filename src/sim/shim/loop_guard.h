// Ends an endless loop in a user's RTL, which Verilator would run for ever. Each loop of the
// generated C++ is rewritten to count its turns in a LoopGuard.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace lcd {

class LoopGuard {
 public:
  bool turn() {
    if (++turns_ == kMostTurns) throw std::runtime_error("a loop never ends (100 million turns)");
    return true;
  }

 private:
  static constexpr std::uint32_t kMostTurns = 100'000'000;
  std::uint32_t turns_ = 0;
};

}  // namespace lcd

#define LCD_WHILE(...) for (lcd::LoopGuard guard; guard.turn() && (__VA_ARGS__);)
#define LCD_DO if (lcd::LoopGuard guard; true) do if (guard.turn())
