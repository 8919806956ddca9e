// Finds when a design rests: a cycle has left its whole state as it was, so every further cycle
// would too, until an input moves. This is the one place that reads a model as bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "model.h"

namespace lcd {

// A copy of a model's state. Verilator keeps all instances of all modules in one object.
class StateCopy {
 public:
  template <class Top>
  explicit StateCopy(const Top& top) {
    const auto& symbols = *top.rootp->vlSymsp;
    state_ = reinterpret_cast<const char*>(&symbols);
    gap_begin_ = gap_end_ = sizeof symbols;
    copy_.resize(sizeof symbols);
    leave_out_counters(symbols, 0);
  }

  std::size_t bytes() const { return copy_.size(); }

  void take() { std::memcpy(copy_.data(), state_, bytes()); }

  bool is_current() const {
    if (std::memcmp(copy_.data(), state_, gap_begin_) != 0) return false;
    return gap_end_ == bytes() ||
           std::memcmp(copy_.data() + gap_end_, state_ + gap_end_, bytes() - gap_end_) == 0;
  }

 private:
  // The counters of code coverage go up in every cycle, and nothing in the design reads them.
  template <class Symbols>
  auto leave_out_counters(const Symbols& symbols, int) -> decltype(void(symbols.__Vcoverage)) {
    gap_begin_ = reinterpret_cast<const char*>(&symbols.__Vcoverage) - state_;
    gap_end_ = gap_begin_ + sizeof symbols.__Vcoverage;
  }

  template <class Symbols>
  void leave_out_counters(const Symbols&, long) {}

  const char* state_;
  std::size_t gap_begin_, gap_end_;
  std::vector<char> copy_;
};

// Chooses the cycles across which the state is compared. A comparison that comes late costs cycles
// and changes no result, so they grow rarer the longer a design stays awake.
class LookSchedule {
 public:
  LookSchedule() = default;

  LookSchedule(std::uint32_t flags, std::uint32_t claimed_cycles, std::size_t state_bytes)
      : finds_rest_(flags & kFindsRest),
        checks_claim_(flags & kChecksClaim),
        claimed_cycles_(claimed_cycles),
        least_gap_(1 + state_bytes / kBytesPerCycle) {
    const bool has_idle = (flags & kHeedsIdle) || follows_idle();
    if (finds_rest_) first_look_ = has_idle ? kFirstLookWithIdle : 1 + least_gap_;
    restart();
  }

  // An input has moved.
  void restart() {
    cycles_ = 0;
    overdue_ = 0;
    plan(first_look_);
  }

  // Counts a cycle that is about to run, and says whether to compare across it.
  bool is_due(bool is_idle) { return ++cycles_ >= next_look_ || (is_idle && follows_idle()); }

  // Whether the DUT file claims that the cycle changes nothing.
  bool is_claimed(bool is_idle) const {
    return checks_claim_ && (claimed_cycles_ == 0 ? is_idle : cycles_ > claimed_cycles_);
  }

  // Whether a cycle that changes no byte is enough for the design to rest.
  bool finds_rest() const { return finds_rest_; }

  // Whether the claim is false if this claimed cycle changes the state too.
  bool is_last_chance() const { return overdue_ == kPatience; }

  // The cycle did not end in rest.
  void stays_awake(bool was_claimed) {
    if (was_claimed && is_last_chance()) checks_claim_ = false;
    overdue_ = was_claimed ? overdue_ + 1 : 0;
    plan(finds_rest_ ? cycles_ + std::max(least_gap_, std::min(cycles_ / 8, kLongestGap)) : kNever);
  }

 private:
  static constexpr std::uint64_t kNever = ~0ull, kLongestGap = 4096;
  // Copying and comparing this much takes about as long as a cycle of a small design.
  static constexpr std::uint64_t kBytesPerCycle = 4096;
  // `idle_o` says when to look. This is for a design that rests without raising it.
  static constexpr std::uint64_t kFirstLookWithIdle = 64;
  // Verilator's own variables can follow the design's by a cycle or two.
  static constexpr std::uint32_t kPatience = 3;

  bool follows_idle() const { return checks_claim_ && claimed_cycles_ == 0; }

  void plan(std::uint64_t look) {
    next_look_ = look;
    if (checks_claim_ && claimed_cycles_ != 0) next_look_ = std::min(look, claimed_cycles_ + 1);
  }

  bool finds_rest_ = false, checks_claim_ = false;
  // 0 if the claim is that of `idle_o`.
  std::uint64_t claimed_cycles_ = 0;
  std::uint64_t least_gap_ = 1, first_look_ = kNever, next_look_ = kNever;
  // The cycles since an input moved, and the claimed cycles in a row that changed the state.
  std::uint64_t cycles_ = 0;
  std::uint32_t overdue_ = 0;
};

}  // namespace lcd
