// One Verilated chip, as Rust sees it. The layout of the pin words is in ports.rs.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace lcd {

// seg_o, with room for the widest part.
using Segments = std::array<std::uint64_t, 5>;

constexpr std::size_t kMostChips = 16;

// No method throws. After $finish, $fatal, a failed assertion or an endless combinational loop,
// the chip stands still and reports Fault among its outputs. The straps keep the levels that the
// chip was made with, and only `settle` may move rst_ni.
class Model {
 public:
  explicit Model(const void* kind) : kind(kind) {}
  virtual ~Model() = default;
  // From now on, `run` stops at idle_o and reports it.
  virtual void heed_idle() noexcept = 0;
  // Applies inputs without an edge of the sample clock, and returns the outputs.
  virtual std::uint64_t settle(std::uint64_t inputs) noexcept = 0;
  // Runs at least one cycle and up to `cycles`, but stops after one that moves an output. Returns
  // the outputs and the cycles run.
  virtual std::uint64_t run(std::uint64_t inputs, std::uint64_t cycles) noexcept = 0;
  // As lcd::run_together, for chips that are all of this one's kind.
  virtual void run_alike(Model* const* chips, std::uint64_t* words, std::size_t count,
                         std::uint64_t cycles) const noexcept = 0;
  virtual void segments(Segments& words) const noexcept = 0;
  virtual std::uint64_t internals() noexcept = 0;
  virtual const std::string& fault() const noexcept = 0;
  // Runs the final blocks.
  virtual void finish() noexcept = 0;
  // Writes the code coverage, if the model counts it, and counts afresh.
  virtual void take_coverage(const std::string& path) noexcept = 0;

  // The same for all chips of one class.
  const void* const kind;
};

// Runs up to kMostChips as if in lockstep. Each word holds a chip's inputs, then what `run` returns.
// All stop after a cycle that moves an output of any, and one that is idle drops out. Chips of
// different kinds may have different clocks, so they run a single cycle.
inline void run_together(Model* const* chips, std::uint64_t* words, std::size_t count,
                         std::uint64_t cycles) noexcept {
  const auto is_alike = [&](const Model* chip) { return chip->kind == chips[0]->kind; };
  if (count > 0 && std::all_of(chips, chips + count, is_alike)) {
    return chips[0]->run_alike(chips, words, count, cycles);
  }
  for (std::size_t at = 0; at < count; ++at) words[at] = chips[at]->run(words[at], 1);
}

// `fill` is 0 for all zeros, 1 for all ones and 2 for random state from `seed`, which must be
// positive. `plusargs` holds one argument a line. May throw std::exception.
using Factory = Model*(std::int32_t fill, std::int32_t seed, std::uint64_t inputs,
                       const char* plusargs);

// The factory of a part whose RTL is linked in, or null.
Factory* built_in_factory(const std::string& part);

// Makes a chip from a built-in part or, if `is_library`, from the shared object at `name`.
std::unique_ptr<Model> create(const std::string& name, bool is_library, std::int32_t fill,
                              std::int32_t seed, std::uint64_t inputs, const std::string& plusargs);

}  // namespace lcd
