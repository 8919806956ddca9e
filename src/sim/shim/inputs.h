// The inputs of a chip that move, in the word that ports.rs lays out.
#pragma once

#include <cstdint>

namespace lcd {

enum : std::uint64_t {
  kRstN = 1,
  kScl = 1 << 8,
  kSda = 1 << 16,
  kClk = 1ull << 32,
  kOsc = 1ull << 40,
};

// Two stores, as long as the ports are declared in this order.
template <class Ports>
void set_lines(Ports& ports, std::uint64_t inputs) {
  ports.rst_ni = static_cast<std::uint8_t>(inputs);
  ports.scl_i = static_cast<std::uint8_t>(inputs >> 8);
  ports.sda_i = static_cast<std::uint8_t>(inputs >> 16);
  ports.sync_ni = static_cast<std::uint8_t>(inputs >> 24);
  ports.lcd_clk_i = static_cast<std::uint8_t>(inputs >> 32);
  ports.osc_i = static_cast<std::uint8_t>(inputs >> 40);
}

// Our RTL takes six cycles to filter an edge on the bus and three to synchronise any other, and one
// more to act on a rising CLK. A wrong figure costs only time, as cycles at rest change nothing.
constexpr int least_cycles_to_rest(std::uint64_t inputs, std::uint64_t moved) {
  return moved & (kScl | kSda) ? 6 : 3 + ((moved & inputs & kClk) != 0);
}

}  // namespace lcd
