// Verilator's `verilated` runtime, with every way out of the process turned into an exception
// that the adapter catches, and with a design's printing kept off standard output.

#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <mutex>
#include <stdexcept>
#include <string>

namespace lcd {

std::mutex& construction_lock() {
  static std::mutex lock;
  return lock;
}

namespace {

// A failed assertion, $error and $fatal print their message, and then stop without it.
thread_local std::string last_error;

int print_list(const char* format, va_list arguments) {
  char text[2048];
  const int length = std::vsnprintf(text, sizeof text, format, arguments);
  const std::string line = text;
  if (line.find("%Error") != std::string::npos || line.find("%Fatal") != std::string::npos) {
    last_error = line.substr(0, line.find_last_not_of('\n') + 1);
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

[[noreturn]] void fail(const char* file, int line, const std::string& cause) {
  const bool placed = file != nullptr && *file != '\0';
  throw std::runtime_error(placed ? std::string(file) + ":" + std::to_string(line) + ": " + cause
                                  : cause);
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
#if VM_COVERAGE
#include "verilated_cov.cpp"
#endif

void vl_finish(const char* file, int line, const char*) { lcd::fail(file, line, "$finish"); }

void vl_stop(const char* file, int line, const char*) {
  const std::string message = std::exchange(lcd::last_error, {});
  if (message.empty()) lcd::fail(file, line, "$stop");
  lcd::fail(nullptr, 0, message);
}

void vl_fatal(const char* file, int line, const char*, const char* message) {
  lcd::fail(file, line, message);
}
