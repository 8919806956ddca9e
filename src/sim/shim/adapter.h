// Puts a Verilated top with the ports of bench_top.sv behind the Model interface.
#pragma once

#include <cstring>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <type_traits>
#include <utility>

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
  static Top& ports(Top& top) { return top; }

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
  static Root& ports(Top& top) { return *top.rootp; }

  static void settle(Root& root) { eval(&root); }

  __attribute__((flatten)) static void cycle(Root& root) {
    root.clk_i = 1;
    root.*last_clk = 0;
    eval(&root);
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
    Ports& ports = Stepper::ports(*top_);
    guarded([&] {
      apply(ports, inputs);
      Stepper::settle(ports);
    });
    return outputs(ports);
  }

  std::uint64_t run(std::uint32_t inputs, std::uint32_t cycles, bool until_idle) noexcept override {
    Ports& ports = Stepper::ports(*top_);
    std::uint64_t ran = 0;
    guarded([&] {
      apply(ports, inputs);
      const std::uint32_t before = pins(ports);
      do {
        ++ran;
        Stepper::cycle(ports);
      } while (ran < cycles && !(until_idle && ports.idle_o) && pins(ports) == before &&
               !segments_moved(ports));
    });
    return ran << 32 | outputs(ports);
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
  using Ports = std::remove_reference_t<decltype(Stepper::ports(std::declval<Top&>()))>;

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
      apply(Stepper::ports(*top_), inputs);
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

  static void apply(Ports& ports, std::uint32_t inputs) {
    ports.rst_ni = inputs & 1;
    ports.scl_i = inputs >> 1 & 1;
    ports.sda_i = inputs >> 2 & 1;
    ports.sync_ni = inputs >> 3 & 1;
    ports.lcd_clk_i = inputs >> 4 & 1;
    ports.osc_i = inputs >> 5 & 1;
    ports.ext_clk_i = inputs >> 6 & 1;
    ports.ff_i = inputs >> 7 & 1;
    ports.sa0_i = inputs >> 8 & 1;
    ports.subaddr_i = inputs >> 9 & 7;
  }

  static std::uint32_t pins(const Ports& ports) {
    return ports.sda_low_o | ports.sync_low_o << 1 | ports.lcd_clk_o << 2 |
           ports.lcd_clk_oe_o << 3 | ports.half_bias_o << 4 | ports.bp_o << 8;
  }

  // Not memcmp, which costs a call on every cycle.
  bool segments_moved(const Ports& ports) const {
    std::uint64_t words[kWords] = {}, difference = 0;
    std::memcpy(words, &ports.seg_o, kBytes);
    for (std::size_t index = 0; index < kWords; ++index) difference |= words[index] ^ segments_[index];
    return difference != 0;
  }

  std::uint32_t outputs(const Ports& ports) {
    const bool moved = segments_moved(ports);
    if (moved) std::memcpy(segments_, &ports.seg_o, kBytes);
    return pins(ports) | ports.idle_o << 5 | moved << 6 | faulted_ << 7;
  }

  std::unique_ptr<VerilatedContext> context_;
  std::unique_ptr<Top> top_;
  std::uint64_t segments_[kWords] = {};
  bool faulted_ = false;
  std::string fault_;
};

}  // namespace lcd
