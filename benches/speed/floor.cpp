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

// An edge is a time in nanoseconds, shifted up by 8, and these bits.
enum : std::uint64_t { kRstN = 1, kScl = 2, kSda = 4, kSyncN = 8, kClk = 16, kOsc = 32 };
// Markers among the edges: power the board on afresh; start the stopwatch.
constexpr std::uint64_t kPowerOn = ~0ull, kStart = ~1ull;
constexpr std::uint64_t kSamplePeriod = 50;

struct Chip {
  std::unique_ptr<VerilatedContext> context = std::make_unique<VerilatedContext>();
  std::unique_ptr<CHIP> top;
  std::uint64_t inputs = ~0ull;
  bool awake = true;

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
    top->eval();
  }
};

}  // namespace

int main(int, char** arguments) {
  std::ifstream file(arguments[1], std::ios::binary | std::ios::ate);
  std::vector<std::uint64_t> edges(file.tellg() / 8);
  file.seekg(0).read(reinterpret_cast<char*>(edges.data()), edges.size() * 8);
  const unsigned count = std::atoi(arguments[2]);

  std::vector<Chip> chips;
  std::uint64_t acknowledges = 0;
  bool pulling = false;
  auto start = std::chrono::steady_clock::now();
#ifdef TRACE
  VerilatedVcdC vcd;
#endif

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
      chips[0].top->trace(&vcd, 99);
      vcd.open(arguments[3]);
#endif
      continue;
    }
    const std::uint64_t next = edges[at + 1] == kStart ? edges[at + 2] : edges[at + 1];
    if (next == kPowerOn) continue;
    const std::uint64_t first = (edge >> 8) / kSamplePeriod, last = (next >> 8) / kSamplePeriod;

    std::uint64_t inputs = edge & 0xFF;
    for (Chip& chip : chips) {
      auto& top = Stepper::ports(*chip.top);
      if (inputs != chip.inputs) {
        chip.inputs = inputs;
        chip.awake = true;
        top.rst_ni = (inputs & kRstN) != 0;
        top.scl_i = (inputs & kScl) != 0;
        top.sda_i = (inputs & kSda) != 0;
        top.sync_ni = (inputs & kSyncN) != 0;
        top.lcd_clk_i = (inputs & kClk) != 0;
        top.osc_i = (inputs & kOsc) != 0;
      }
      for (std::uint64_t cycle = first; chip.awake && cycle < last; ++cycle) {
        Stepper::cycle(top);
        chip.awake = !top.idle_o;
#ifdef TRACE
        vcd.dump((cycle + 1) * kSamplePeriod);
#endif
      }
      inputs &= ~kOsc;
    }
    acknowledges += chips[0].top->sda_low_o && !pulling;
    pulling = chips[0].top->sda_low_o;
  }
#ifdef TRACE
  vcd.close();
#endif
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  std::printf("%.9f %llu\n", taken.count(), static_cast<unsigned long long>(acknowledges));
}
