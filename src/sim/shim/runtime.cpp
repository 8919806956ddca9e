// Verilator's `verilated` runtime, with every way out of the process turned into an exception
// that the adapter catches, and with a design's printing kept off standard output.

#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <stdexcept>

#include "runtime.h"

namespace lcd {

std::mutex& construction_lock() {
  static std::mutex lock;
  return lock;
}

std::string& pending_stop() {
  thread_local std::string cause;
  return cause;
}

void stop(const std::string& cause) {
#if VM_TIMING
  if (pending_stop().empty()) pending_stop() = cause;
#else
  throw std::runtime_error(cause);
#endif
}

namespace {

// A failed assertion, $error and $fatal print their message, and then stop without it.
thread_local std::string last_error;

int print_list(const char* format, va_list arguments) {
  char text[2048];
  const int length = std::vsnprintf(text, sizeof text, format, arguments);
  const std::string line = text;
  if (line.find("%Error") != std::string::npos || line.find("%Fatal") != std::string::npos) {
    const std::string message = line.substr(0, line.find_last_not_of('\n') + 1);
    if (may_hold_back(message)) return length;
    last_error = message;
  }
  std::fputs(text, stderr);
  return length;
}

int print(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = print_list(format, arguments);
  va_end(arguments);
  return length;
}

std::string placed(const char* file, int line, const std::string& cause) {
  if (file == nullptr || *file == '\0') return cause;
  return std::string(file) + ":" + std::to_string(line) + ": " + cause;
}

}  // namespace
}  // namespace lcd

// The runtime asserts this. Under Clang, the standard one would have to be linked from libatomic.
template <class Value>
constexpr bool atomic_is_lock_free(std::atomic<Value>*) {
  return std::atomic<Value>::is_always_lock_free;
}

#define VL_PRINTF lcd::print
#define VL_VPRINTF lcd::print_list
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#undef stdout
#define stdout stderr

#include "verilated.cpp"
#include "verilated_threads.cpp"
#include "verilated_vcd_c.cpp"
#if VM_COVERAGE
#include "verilated_cov.cpp"
#endif

#include "assertions.h"

bool lcd::may_hold_back(const std::string& message) {
  Context& context = Context::current();
  if (!context.holds_assertions() || message.find("Assertion failed") == message.npos) return false;
  context.failure = message;
  return true;
}

void vl_finish(const char* file, int line, const char*) {
  lcd::stop(lcd::placed(file, line, "$finish"));
}

void vl_stop(const char* file, int line, const char*) {
  std::string message = std::exchange(lcd::Context::current().failure, {});
  if (message.empty()) message = std::exchange(lcd::last_error, {});
  lcd::stop(message.empty() ? lcd::placed(file, line, "$stop") : message);
}

void vl_fatal(const char* file, int line, const char*, const char* message) {
  const std::string cause = lcd::placed(file, line, message);
  // This one comes from the scheduler, which would go on for ever.
  if (cause.find("converge") != std::string::npos) {
    throw std::runtime_error(cause + " (the design's logic never settles)");
  }
  lcd::stop(cause);
}
