// Holds back the assertions that fail while a chip is still in its power-on state.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>

#include "verilated.h"

namespace lcd {

// The context of every model.
class Context final : public VerilatedContext {
 public:
  // The context of the model that this thread is running.
  static Context& current() { return *static_cast<Context*>(Verilated::threadContextp()); }

  bool holds_assertions() const { return time() < assertions_from; }

  // In the design's own unit of time.
  std::uint64_t assertions_from = 0;
  // The message of the assertion that is failing. Verilator prints it, and then stops without it.
  std::string failure;
  // The message and the time of the first failure that was held back.
  std::string first_held;
  std::uint64_t first_held_time = 0;
};

// Decides about a stop in the generated function of this name. An initial block does not wait for
// a reset: it checks parameters. A `$stop` has no message and is no assertion.
VL_ATTR_COLD VL_ATTR_NOINLINE inline bool hold_back(const char* function) {
  Context& context = Context::current();
  if (std::strstr(function, "__eval_initial") || std::strstr(function, "__eval_static")) return false;
  if (!context.holds_assertions() || context.failure.empty()) return false;
  if (context.first_held.empty()) {
    context.first_held = context.failure;
    context.first_held_time = context.time();
  }
  context.failure.clear();
  return true;
}

}  // namespace lcd
