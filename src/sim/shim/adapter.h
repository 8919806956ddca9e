// Puts a Verilated lcd_cosim_bench behind the Model interface.
#pragma once

#include <algorithm>
#include <cstring>
#include <optional>
#include <stdexcept>

#include "assertions.h"
#include "dump.h"
#include "model.h"
#include "power_on.h"
#include "rest.h"
#include "runtime.h"
#include "verilated.h"

#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#ifndef VM_TIMING
#define VM_TIMING 0
#endif

namespace lcd {

template <class Top>
class Adapter final : public Model {
 public:
  static Model* make(const PowerOn& power_on) { return new Adapter(power_on); }

  ~Adapter() override {
    const std::lock_guard<std::mutex> guard(construction_lock());
    Verilated::threadContextp(context_.get());
    dump_.reset();
    top_.reset();
    context_.reset();
  }

  std::uint64_t settle(std::uint64_t inputs, std::uint64_t now) noexcept override {
    guarded([&] {
      if (VL_UNLIKELY(dump_)) note_pause(now);
      advance(now);
      if (VL_UNLIKELY(dump_) && top_->lines_i != inputs) resume_dumping();
      looks_.restart();
      top_->lines_i = inputs;
      evaluate();
    });
    return report(0) & ~kIdle;
  }

  std::uint64_t run(std::uint64_t first, std::uint64_t cycles) noexcept override {
    std::uint64_t ran = 1;
    guarded([&] {
      while (!cycle(edge_time(first, ran - 1)) && ran < cycles && !has_news()) ++ran;
    });
    return report(ran);
  }

  void run_alike(Model* const* chips, std::uint64_t* results, std::size_t count,
                 std::uint64_t first, std::uint64_t cycles) const noexcept override {
    std::uint32_t awake = (1u << count) - 1;
    for (std::uint64_t ran = 1; awake != 0 && ran <= cycles; ++ran) {
      const std::uint64_t now = edge_time(first, ran - 1);
      for (std::uint32_t left = awake; left != 0; left &= left - 1) {
        const int at = __builtin_ctz(left);
        Adapter& chip = *static_cast<Adapter*>(chips[at]);
        chip.guarded([&] { chip.cycle(now); });
        results[at] = ran;
        if (VL_UNLIKELY(chip.rests_ || chip.has_news() || chip.stopped_)) {
          if (chip.has_moved() || chip.stopped_) cycles = ran;
          awake &= ~(1u << at);
        }
      }
    }
    for (std::size_t at = 0; at < count; ++at) {
      results[at] = static_cast<Adapter*>(chips[at])->report(results[at]);
    }
  }

  std::uint64_t next_event() noexcept override {
    if (!VM_TIMING || stopped_ || !top_->eventsPending()) return ~0ull;
    return (top_->nextTimeSlot() * ns_per_tick_ + ticks_per_ns_ - 1) / ticks_per_ns_;
  }

  const LcdWords& lcd_words() const noexcept override { return lcd_words_; }

  const std::string& stop_cause() const noexcept override { return stop_cause_; }

  const std::string& claim_refutation() const noexcept override { return claim_refutation_; }

  void assert_from(std::uint64_t time) noexcept override { context_->assertions_from = ticks(time); }

  const std::string& held_failure() const noexcept override { return context_->first_held; }

  std::uint64_t held_failure_time() const noexcept override {
    return nanoseconds(context_->first_held_time);
  }

  const std::string& take_dump() noexcept override {
    if (dump_) dump_->take(dumped_);
    return dumped_;
  }

  void finish() noexcept override {
    context_->assertions_from = 0;
    guarded([&] {
      top_->final();
      throw_pending_stop();
    });
  }

  void take_coverage([[maybe_unused]] const std::string& path) noexcept override {
#if VM_COVERAGE
    guarded([&] {
      context_->coveragep()->write(path.c_str());
      context_->coveragep()->zero();
    });
#endif
  }

 private:
  static constexpr std::uint64_t kLcdMoved = 1ull << 48, kStopped = 1ull << 49, kIdle = 1ull << 50;
  static constexpr int kCyclesShift = 51, kSegmentWord = 4, kFractionBits = 20;
  // Among the inputs: the design's divider runs, so no claim of rest holds.
  static constexpr std::uint64_t kDividerRuns = 1ull << 43;
  // With kDumpsNearEdges: the cycles without rest that are all dumped, and from then on the cycles
  // that are dumped after a pin has moved.
  static constexpr std::uint64_t kBusyCycles = 65'536, kCyclesAfterAnEdge = 64;
  static constexpr std::uint32_t kMostSlots = 10'000'000;
  // Only its address matters.
  static inline char class_tag_;

  explicit Adapter(const PowerOn& power_on) : Model(&class_tag_), flags_(power_on.flags) {
    const std::lock_guard<std::mutex> guard(construction_lock());
    context_ = std::make_unique<Context>();
    if (flags_ & kHoldsAssertions) context_->assertions_from = ~0ull;
    // Otherwise every context starts a pool of threads.
    context_->threads(1);
    context_->randReset(power_on.fill);
    context_->randSeed(power_on.seed);
    power_on_stream = power_on.seed;
    add_plusargs(power_on.plusargs);
    const bool dumps = flags_ & (kDumpsNearEdges | kDumpsEveryCycle);
    context_->traceEverOn(dumps || (flags_ & kChecksClaim));
    top_ = std::make_unique<Top>(context_.get());
    if (dumps) dump_ = std::make_unique<Dump>(*top_);
    is_dumping_ = dumps;
    if (flags_ & (kFindsRest | kChecksClaim)) {
      state_.emplace(*top_);
      looks_ = LookSchedule(flags_, power_on.claimed_cycles, state_->bytes());
    }
    pulse_ = &top_->rootp->lcd_cosim_bench__DOT__pulse;

    for (int exponent = context_->timeprecision(); exponent != -9;) {
      exponent < -9 ? (ticks_per_ns_ *= 10, ++exponent) : (ns_per_tick_ *= 10, --exponent);
    }
    if (power_on.sample_hz != 0) period_ = (1'000'000'000ull << kFractionBits) / power_on.sample_hz;
    heeded_lines_ = flags_ & kHeedsIdle ? ~0ull : ~kIdle;
    may_pulse_ = (flags_ & kRisingEdgeOnly) && !VM_TIMING && ns_per_tick_ == 1;
    pulses_ = may_pulse_ && !dumps;

    top_->clk_level_i = 0;
    top_->lines_i = power_on.inputs;
    set_time(power_on.now);
    // The first evaluation runs the initial blocks, which may draw random values too.
    guarded([&] { evaluate(); });
    // A design that stops in them has driven nothing, and the port still has its power-on bits.
    if (stopped_) top_->lines_o = 0;
  }

  void add_plusargs(const std::string& lines) {
    context_->commandArgs(0, static_cast<const char**>(nullptr));
    for (std::size_t from = 0; from < lines.size();) {
      const std::string line = lines.substr(from, lines.find('\n', from) - from);
      const char* argument = line.c_str();
      context_->commandArgsAdd(1, &argument);
      from += line.size() + 1;
    }
  }

  template <class Action>
  void guarded(Action action) noexcept {
    if (stopped_) return;
    Verilated::threadContextp(context_.get());
    try {
      action();
    } catch (const std::exception& error) {
      stopped_ = true;
      stop_cause_ = error.what();
      pending_stop().clear();
      if (dump_) dump_->dump(now_);
    }
  }

  std::uint64_t edge_time(std::uint64_t first, std::uint64_t later) const {
    return first + (later * period_ >> kFractionBits);
  }

  // One cycle of the sample clock, which ends with its rising edge at `now`. Returns whether the
  // design has been found to rest.
  bool cycle(std::uint64_t now) {
    if (VL_UNLIKELY(looks_.is_due(is_idle()))) return compare_across_cycle(now);
    clock(now);
    return false;
  }

  bool is_idle() const { return top_->lines_o & kIdle; }

  VL_ATTR_NOINLINE bool compare_across_cycle(std::uint64_t now) {
    const bool is_claimed = looks_.is_claimed(is_idle()) && !(top_->lines_i & kDividerRuns);
    if (is_claimed && looks_.is_last_chance()) {
      refute_claim(now);
    } else if (is_claimed || looks_.finds_rest()) {
      state_->take();
      clock(now);
      rests_ = state_->is_current();
    } else {
      clock(now);
    }
    if (!rests_) looks_.stays_awake(is_claimed);
    return rests_;
  }

  // Runs a cycle between two dumps of every signal, which show what still moves.
  VL_ATTR_COLD VL_ATTR_NOINLINE void refute_claim(std::uint64_t now) {
    const std::lock_guard<std::mutex> guard(construction_lock());
    Dump evidence(*top_);
    evidence.dump(now_);
    clock(now);
    evidence.forget_values();
    evidence.dump(now_);
    evidence.take(claim_refutation_);
  }

  void clock(std::uint64_t now) {
    if (VL_UNLIKELY(!pulses_)) return clock_with_both_edges(now);
    context_->time((now_ = now) * ticks_per_ns_);
    *pulse_ = 1;
    top_->eval();
  }

  VL_ATTR_NOINLINE void clock_with_both_edges(std::uint64_t now) {
    if (dump_) note_pause(now);
    advance(now - std::min(now, period_ >> (kFractionBits + 1)));
    top_->clk_level_i = 0;
    evaluate();
    if (is_dumping_ && has_dumped_enough()) {
      dump_->interrupt(now_);
      is_dumping_ = false;
      pulses_ = may_pulse_;
      if (pulses_) return clock(now);
    }
    advance(now);
    top_->clk_level_i = 1;
    evaluate();
  }

  // Counts a dumped cycle.
  bool has_dumped_enough() {
    ++quiet_cycles_;
    ++busy_cycles_;
    return (flags_ & kDumpsNearEdges) && busy_cycles_ > kBusyCycles &&
           quiet_cycles_ > kCyclesAfterAnEdge;
  }

  // Time that has passed without a cycle shows that the design has rested.
  void note_pause(std::uint64_t now) {
    if (now > now_ + (period_ >> (kFractionBits - 1))) busy_cycles_ = 0;
  }

  // A pin has moved. The dump is to show both edges of the clock.
  void resume_dumping() {
    quiet_cycles_ = 0;
    is_dumping_ = true;
    pulses_ = false;
  }

  // Runs the delays that end before `now`, and sets the time.
  void advance(std::uint64_t now) {
    if constexpr (VM_TIMING) {
      const std::uint64_t end = ticks(now);
      for (std::uint32_t slots = 0; top_->eventsPending() && top_->nextTimeSlot() < end; ++slots) {
        if (slots == kMostSlots) throw std::runtime_error("a loop of zero delays never ends");
        context_->time(top_->nextTimeSlot());
        now_ = std::max(now_, nanoseconds(context_->time()));
        evaluate();
      }
    }
    set_time(std::max(now, now_));
  }

  std::uint64_t ticks(std::uint64_t ns) const {
    return ns_per_tick_ == 1 ? ns * ticks_per_ns_ : ns / ns_per_tick_;
  }

  std::uint64_t nanoseconds(std::uint64_t ticks) const {
    return ticks * ns_per_tick_ / ticks_per_ns_;
  }

  void set_time(std::uint64_t now) { context_->time(ticks(now_ = now)); }

  void evaluate() {
    top_->eval();
    throw_pending_stop();
    if (VL_UNLIKELY(dump_)) {
      if (has_moved()) resume_dumping();
      if (is_dumping_) dump_->dump(now_);
    }
  }

  void throw_pending_stop() {
    if (VM_TIMING && !pending_stop().empty()) throw std::runtime_error(pending_stop());
  }

  // Whether an output has moved since the last report, or the chip is idle.
  bool has_news() const { return (top_->lines_o & heeded_lines_) != lines_ || lcd_moved(); }

  bool has_moved() const { return (top_->lines_o & ~kIdle) != lines_ || lcd_moved(); }

  bool lcd_moved() const {
    return (difference(top_->bp_o, 0) | difference(top_->seg_o, kSegmentWord)) != 0;
  }

  // Not memcmp, which costs a call on every cycle.
  template <class Port>
  std::uint64_t difference(const Port& port, std::size_t first_word) const {
    std::uint64_t bits = 0;
    for (std::size_t at = 0; at < sizeof port; at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, reinterpret_cast<const char*>(std::addressof(port)) + at,
                  std::min<std::size_t>(8, sizeof port - at));
      bits |= word ^ lcd_words_[first_word + at / 8];
    }
    return bits;
  }

  std::uint64_t report(std::uint64_t ran) {
    if (VL_UNLIKELY(dump_) && !is_dumping_ && (rests_ || has_moved())) {
      resume_dumping();
      dump_->dump(now_);
    }
    lines_ = top_->lines_o & ~kIdle;
    std::uint64_t word = (top_->lines_o & heeded_lines_) | (stopped_ ? kStopped : 0);
    if (rests_) word |= kIdle;
    rests_ = false;
    if (lcd_moved()) {
      std::memcpy(&lcd_words_[0], std::addressof(top_->bp_o), sizeof top_->bp_o);
      std::memcpy(&lcd_words_[kSegmentWord], std::addressof(top_->seg_o), sizeof top_->seg_o);
      word |= kLcdMoved;
    }
    return word | ran << kCyclesShift;
  }

  std::unique_ptr<Context> context_;
  std::unique_ptr<Top> top_;
  std::unique_ptr<Dump> dump_;
  const std::uint32_t flags_;
  // Whether a cycle may be one evaluation, and whether it is now.
  bool may_pulse_ = false, pulses_ = false;
  CData* pulse_ = nullptr;
  bool stopped_ = false, is_dumping_ = false;
  std::optional<StateCopy> state_;
  LookSchedule looks_;
  // The last cycle has shown that the design rests.
  bool rests_ = false;
  std::uint64_t heeded_lines_ = 0;
  // The design's precision, of which one is 1; and the sample period, with kFractionBits.
  std::uint64_t ticks_per_ns_ = 1, ns_per_tick_ = 1, period_ = 0;
  std::uint64_t now_ = 0;
  // The dumped cycles since a pin last moved, and since the design last rested.
  std::uint64_t quiet_cycles_ = 0, busy_cycles_ = 0;
  // The outputs as last reported.
  std::uint64_t lines_ = 0;
  LcdWords lcd_words_ = {};
  std::string stop_cause_, dumped_, claim_refutation_;
};

}  // namespace lcd
