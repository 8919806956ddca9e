// The floor: replays recorded pin edges into bare Verilated chips, skipping idle cycles as the
// bench does, and checks nothing. With TRACE, Verilator also dumps every cycle that is run.
//
// usage: floor EDGES CHIPS [VCD]; prints the seconds taken and the acknowledges of the first chip.

#include <chrono>
#include <cstdio>
#include <fstream>
#include <vector>

#include MODEL
#ifdef TRACE
#include "adapter.h"
#include "verilated_vcd_c.h"
using Stepper = lcd::TwoEdges<CHIP>;
#endif

namespace {

// An edge is a time in nanoseconds, shifted up by 8, and a bit for each line of inputs.h.
// Markers among the edges: power the board on afresh; start the stopwatch.
constexpr std::uint64_t kPowerOn = ~0ull, kStart = ~1ull;
constexpr std::uint64_t kSamplePeriod = 50;

struct Chip {
  std::unique_ptr<VerilatedContext> context = std::make_unique<VerilatedContext>();
  std::unique_ptr<CHIP> top;
  std::uint64_t inputs = ~0ull;
  bool awake = true;
  int busy_for = 0;
#ifdef TRACE
  std::unique_ptr<VerilatedVcdC> vcd = std::make_unique<VerilatedVcdC>();
#endif

  explicit Chip(unsigned index) {
    context->threads(1);
    context->randReset(2);
    context->randSeed(1 + index);
#ifdef TRACE
    context->traceEverOn(true);
#endif
    top = std::make_unique<CHIP>(context.get());
    top->sa0_i = index / 4;
    top->subaddr_i = index % 4;
    top->ext_clk_i = index != 0;
    top->rst_ni = 1;
#ifndef TRACE
    top->show_internals_i = 0;
#endif
    top->eval();
  }

  // Runs the cycles from `first` up to `last` with these inputs, or until the chip rests.
  __attribute__((flatten)) void run(std::uint64_t levels, std::uint64_t first, std::uint64_t last) {
    auto& ports = Stepper::ports(*top);
    if (levels != inputs) {
      busy_for = lcd::least_cycles_to_rest(levels, levels ^ inputs);
      inputs = levels;
      awake = true;
      lcd::set_lines(ports, levels);
#ifndef TRACE
      ports.show_idle_i = 0;
#endif
      Stepper::prepare(ports);
    }
    for (std::uint64_t cycle = first; awake && cycle < last; ++cycle) {
#ifndef TRACE
      ports.show_idle_i = --busy_for <= 0;
#endif
      Stepper::cycle(ports);
      awake = !ports.idle_o;
#ifdef TRACE
      vcd->dump((cycle + 1) * kSamplePeriod);
#endif
    }
  }
};

}  // namespace

int main(int, char** arguments) {
  std::ifstream file(arguments[1], std::ios::binary | std::ios::ate);
  std::vector<std::uint64_t> edges(file.tellg() / 8);
  file.seekg(0).read(reinterpret_cast<char*>(edges.data()), edges.size() * 8);
  const unsigned count = std::atoi(arguments[2]);

  std::uint64_t words[64] = {};
  for (unsigned bits = 0; bits < 64; ++bits) {
    for (unsigned line = 0; line < 6; ++line) words[bits] |= (bits >> line & 1ull) << 8 * line;
  }

  std::vector<Chip> chips;
  std::uint64_t acknowledges = 0;
  bool pulling = false;
  auto start = std::chrono::steady_clock::now();

  for (std::size_t at = 0; at + 1 < edges.size(); ++at) {
    const std::uint64_t edge = edges[at];
    if (edge == kStart) {
      start = std::chrono::steady_clock::now();
      acknowledges = 0;
      continue;
    }
    if (edge == kPowerOn) {
      chips.clear();
      for (unsigned index = 0; index < count; ++index) chips.emplace_back(index);
#ifdef TRACE
      chips[0].top->trace(chips[0].vcd.get(), 99);
      chips[0].vcd->open(arguments[3]);
#endif
      continue;
    }
    const std::uint64_t next = edges[at + 1] == kStart ? edges[at + 2] : edges[at + 1];
    if (next == kPowerOn) continue;
    const std::uint64_t first = (edge >> 8) / kSamplePeriod, last = (next >> 8) / kSamplePeriod;

    std::uint64_t inputs = words[edge & 0x3F];
    for (Chip& chip : chips) {
      chip.run(inputs, first, last);
      inputs &= ~lcd::kOsc;
    }
    acknowledges += chips[0].top->sda_low_o && !pulling;
    pulling = chips[0].top->sda_low_o;
  }
#ifdef TRACE
  chips[0].vcd->close();
#endif
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  std::printf("%.9f %llu\n", taken.count(), static_cast<unsigned long long>(acknowledges));
}
