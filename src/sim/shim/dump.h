// Has Verilator write the VCD of a design's own signals into memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <string>

#include "verilated_vcd_c.h"

namespace lcd {

class Dump final : VerilatedVcdFile {
 public:
  template <class Top>
  explicit Dump(Top& top) : vcd_(this) {
    top.trace(&vcd_, 99);
    vcd_.open("memory");
  }

  void dump(std::uint64_t now) { vcd_.dump(next_stamp(now)); }

  // Marks every signal as unknown from `now` to the next dump, which gives all their values again.
  void interrupt(std::uint64_t now) {
    vcd_.flush();
    const std::string mark = '#' + std::to_string(next_stamp(now)) + "\n$dumpoff\n";
    write(mark.data(), mark.size());
    forget_values();
  }

  // Makes the next dump give every signal, whether it has changed or not.
  void forget_values() { vcd_.openNext(false); }

  // Replaces `text` with what has been written since the last call.
  void take(std::string& text) {
    vcd_.flush();
    const std::lock_guard<std::mutex> guard(lock_);
    text.clear();
    text.swap(text_);
  }

 private:
  // Verilator drops a second dump at one time, so the stamps count 1024 to the nanosecond.
  std::uint64_t next_stamp(std::uint64_t now) { return stamp_ = std::max(stamp_ + 1, now << 10); }

  bool open(const std::string&) override { return true; }
  void close() override {}
  ssize_t write(const char* bytes, ssize_t length) override {
    const std::lock_guard<std::mutex> guard(lock_);
    text_.append(bytes, length);
    return length;
  }

  // $fflush in any design flushes every VCD of the process.
  std::mutex lock_;
  std::string text_;
  std::uint64_t stamp_ = 0;
  VerilatedVcdC vcd_;
};

}  // namespace lcd
