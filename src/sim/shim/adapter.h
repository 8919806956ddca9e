// Puts a Verilated top with the ports of bench_top.sv behind the Model interface.
#pragma once

#include <cstring>
#include <mutex>
#include <sstream>
#include <stdexcept>

#include "model.h"
#include "verilated.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

namespace lcd {

// Verilator's random generator shares its seed between threads, even across contexts.
std::mutex& construction_lock();

// Steps any design, through Verilator's public interface.
template <class Top>
struct TwoEdges {
  static void settle(Top& top) { top.eval(); }

  static void cycle(Top& top) {
    top.clk_i = 0;
    top.eval();
    top.clk_i = 1;
    top.eval();
  }
};

// Steps our own RTL at one evaluation a cycle. Nothing in it acts on the falling edge, so it is
// enough to clear Verilator's memory of the last level of clk_i. Nor does it use threads or classes,
// which is all that Top::eval adds to the root's function once the model has been initialised.
template <class Top, class Root, void (*eval)(Root*), CData Root::*last_clk>
struct RisingEdge {
  static void settle(Top& top) { eval(top.rootp); }

  static void cycle(Top& top) {
    top.rootp->clk_i = 1;
    top.rootp->*last_clk = 0;
    eval(top.rootp);
  }
};

template <class Top, class Stepper = TwoEdges<Top>>
class Adapter final : public Model {
 public:
  static Model* make(std::int32_t fill, std::int32_t seed, std::uint32_t inputs,
                     const char* plusargs) {
    return new Adapter(fill, seed, inputs, plusargs);
  }

  ~Adapter() override {
    const std::lock_guard<std::mutex> guard(construction_lock());
    Verilated::threadContextp(context_.get());
    top_.reset();
    context_.reset();
  }

  std::uint32_t settle(std::uint32_t inputs) noexcept override {
    guarded([&] {
      apply(inputs);
      Stepper::settle(*top_);
    });
    return outputs();
  }

  std::uint64_t run(std::uint32_t inputs, std::uint32_t cycles, bool until_idle) noexcept override {
    std::uint64_t ran = 0;
    guarded([&] {
      apply(inputs);
      const std::uint32_t before = pins();
      do {
        ++ran;
        Stepper::cycle(*top_);
      } while (ran < cycles && !(until_idle && top_->idle_o) && pins() == before &&
               !segments_moved());
    });
    return ran << 32 | outputs();
  }

  std::uint64_t segment_word(std::size_t index) const noexcept override {
    return index < kWords ? segments_[index] : 0;
  }

  std::uint64_t internals() const noexcept override { return top_->internals_o; }

  const std::string& fault() const noexcept override { return fault_; }

  void finish() noexcept override {
    guarded([&] { top_->final(); });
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
  static constexpr std::size_t kBytes = sizeof(Top::seg_o);
  static constexpr std::size_t kWords = (kBytes + 7) / 8;

  Adapter(std::int32_t fill, std::int32_t seed, std::uint32_t inputs, const char* plusargs) {
    const std::lock_guard<std::mutex> guard(construction_lock());
    context_ = std::make_unique<VerilatedContext>();
    // Otherwise every context starts a pool of threads.
    context_->threads(1);
    context_->randReset(fill);
    context_->randSeed(seed);
    context_->commandArgs(0, static_cast<const char**>(nullptr));
    std::istringstream lines(plusargs);
    for (std::string line; std::getline(lines, line);) {
      const char* argument = line.c_str();
      context_->commandArgsAdd(1, &argument);
    }
    top_ = std::make_unique<Top>(context_.get());
    top_->clk_i = 0;
    // The first evaluation runs the initial blocks, which may draw random values too.
    guarded([&] {
      apply(inputs);
      top_->eval();
    });
  }

  template <class Action>
  void guarded(Action action) noexcept {
    if (faulted_) return;
    Verilated::threadContextp(context_.get());
    try {
      action();
    } catch (const std::exception& error) {
      faulted_ = true;
      fault_ = error.what();
    }
  }

  void apply(std::uint32_t inputs) {
    top_->rst_ni = inputs & 1;
    top_->scl_i = inputs >> 1 & 1;
    top_->sda_i = inputs >> 2 & 1;
    top_->sync_ni = inputs >> 3 & 1;
    top_->lcd_clk_i = inputs >> 4 & 1;
    top_->osc_i = inputs >> 5 & 1;
    top_->ext_clk_i = inputs >> 6 & 1;
    top_->ff_i = inputs >> 7 & 1;
    top_->sa0_i = inputs >> 8 & 1;
    top_->subaddr_i = inputs >> 9 & 7;
  }

  std::uint32_t pins() const {
    return top_->sda_low_o | top_->sync_low_o << 1 | top_->lcd_clk_o << 2 |
           top_->lcd_clk_oe_o << 3 | top_->half_bias_o << 4 | top_->bp_o << 8;
  }

  bool segments_moved() const { return std::memcmp(segments_, &top_->seg_o, kBytes) != 0; }

  std::uint32_t outputs() {
    const bool moved = segments_moved();
    if (moved) std::memcpy(segments_, &top_->seg_o, kBytes);
    return pins() | top_->idle_o << 5 | moved << 6 | faulted_ << 7;
  }

  std::unique_ptr<VerilatedContext> context_;
  std::unique_ptr<Top> top_;
  std::uint64_t segments_[kWords] = {};
  bool faulted_ = false;
  std::string fault_;
};

}  // namespace lcd
