// What runtime.cpp adds to Verilator's runtime.
#pragma once

#include <mutex>
#include <string>

namespace lcd {

// Verilator's random generator shares its seed between threads, even across contexts.
std::mutex& construction_lock();

// Stops the design that this thread is running, by throwing. An exception cannot leave a process that
// waits for a delay, so with VM_TIMING it keeps the first cause in `pending_stop` and returns.
void stop(const std::string& cause);
std::string& pending_stop();

// If this is the message of a failed assertion that need not count yet, keeps it for the stop that
// follows and returns true.
bool may_hold_back(const std::string& message);

}  // namespace lcd
