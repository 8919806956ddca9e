// The two ways to evaluate a Verilated top that has been evaluated once.
#pragma once

#include <cstddef>
#include <cstring>
#include <type_traits>

#include "verilated.h"

namespace lcd {

// Steps any design, through Verilator's public interface.
template <class Top>
struct TwoEdges {
  static Top& ports(Top& top) { return top; }

  // The bytes from `ports` on that hold all of the design's state, if it may be copied and put back.
  // A user's design may print, or own memory.
  static constexpr std::size_t kStateBytes = 0;

  // Comes before the functions below, whenever the thread may have run another model.
  static void enter(VerilatedContext& context) { Verilated::threadContextp(&context); }

  // Follows inputs that have moved, without an edge of the sample clock.
  static void settle(Top& top) { top.eval(); }

  // The same, where a cycle comes next.
  static void prepare(Top&) {}

  static void cycle(Top& top) {
    top.clk_i = 0;
    top.eval();
    top.clk_i = 1;
    top.eval();
  }
};

// Steps our own RTL without Verilator's scheduler, by calling the two regions that it would call:
// the logic that the inputs feed, and the clocked logic with all that it feeds. That is right only
// while every clocked block wakes on a rising clk_i, which build.rs makes sure of. A move of rst_ni
// needs Top::eval.
template <class Top, class Root, void (*from_inputs)(Root*), void (*clocked)(Root*)>
struct Regions {
  static Root& ports(Top& top) { return *top.rootp; }

  // Verilator keeps the root and every other instance at the end of one object. Synthesisable RTL
  // has only plain variables in them.
  using Symbols = std::remove_pointer_t<decltype(Root::vlSymsp)>;
  static constexpr std::size_t kStateBytes = sizeof(Symbols) - offsetof(Symbols, TOP);

  static void enter(VerilatedContext&) {}

  static void settle(Root& root) {
    fire<from_inputs>(root, &Root::__VicoTriggered);
  }

  static void prepare(Root& root) { settle(root); }

  static void cycle(Root& root) {
    // Telling the two apart takes the reset out of the usual path.
    if (__builtin_expect(root.rst_ni, 1)) {
      fire<clocked>(root, &Root::__VnbaTriggered);
    } else {
      cycle_in_reset(root);
    }
  }

 private:
  __attribute__((noinline)) static void cycle_in_reset(Root& root) {
    fire<clocked>(root, &Root::__VnbaTriggered);
  }

  // The triggers are an array of bools in Verilator 5.006, and of bits in later versions.
  template <void (*region)(Root*), class Triggers>
  static void fire(Root& root, Triggers Root::*triggers) {
    Triggers all;
    std::memset(&all, alignof(Triggers) == 1 ? 1 : 0xFF, sizeof all);
    root.*triggers = all;
    region(&root);
    root.*triggers = Triggers{};
  }
};

}  // namespace lcd
