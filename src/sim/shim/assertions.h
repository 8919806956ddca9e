// Holds back the assertions that fail while a chip is still in its power-on state.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "verilated.h"

namespace lcd {

struct HeldFailure {
  const char* file;
  int line;
  std::uint64_t time;
  std::string message;
};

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
  // The first failure that was held back at each place, in order of time.
  std::vector<HeldFailure> held;
};

// Decides about a stop in the generated function of this name. An initial block does not wait for
// a reset: it checks parameters. A `$stop` has no message and is no assertion.
VL_ATTR_COLD VL_ATTR_NOINLINE inline bool hold_back(const char* function, const char* file,
                                                    int line) {
  Context& context = Context::current();
  if (std::strstr(function, "__eval_initial") || std::strstr(function, "__eval_static")) return false;
  if (!context.holds_assertions() || context.failure.empty()) return false;
  bool is_new = true;
  for (const HeldFailure& old : context.held) {
    if (old.line == line && std::strcmp(old.file, file) == 0) is_new = false;
  }
  if (is_new) context.held.push_back({file, line, context.time(), context.failure});
  context.failure.clear();
  return true;
}

}  // namespace lcd
