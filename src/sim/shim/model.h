// One Verilated chip, as Rust sees it. The layout of the pin words is in ports.rs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace lcd {

// No method throws. After $finish, $fatal, a failed assertion or an endless combinational loop,
// the chip stands still and reports Fault among its outputs.
class Model {
 public:
  virtual ~Model() = default;
  // Applies inputs without an edge of the sample clock, and returns the outputs.
  virtual std::uint32_t settle(std::uint32_t inputs) noexcept = 0;
  // Runs up to `cycles` cycles, but stops after one that moves an output or, if `until_idle`,
  // leaves idle_o high. Returns the outputs, and in the upper half the cycles run.
  virtual std::uint64_t run(std::uint32_t inputs, std::uint32_t cycles, bool until_idle) noexcept = 0;
  virtual std::uint64_t segment_word(std::size_t index) const noexcept = 0;
  virtual std::uint64_t internals() const noexcept = 0;
  virtual const std::string& fault() const noexcept = 0;
  // Runs the final blocks.
  virtual void finish() noexcept = 0;
  // Writes the code coverage, if the model counts it, and counts afresh.
  virtual void take_coverage(const std::string& path) noexcept = 0;
};

// `fill` is 0 for all zeros, 1 for all ones and 2 for random state from `seed`, which must be
// positive. `plusargs` holds one argument a line. May throw std::exception.
using Factory = Model*(std::int32_t fill, std::int32_t seed, std::uint32_t inputs,
                       const char* plusargs);

// The factory of a part whose RTL is linked in, or null.
Factory* built_in_factory(const std::string& part);

// Makes a chip from a built-in part or, if `is_library`, from the shared object at `name`.
std::unique_ptr<Model> create(const std::string& name, bool is_library, std::int32_t fill,
                              std::int32_t seed, std::uint32_t inputs, const std::string& plusargs);

}  // namespace lcd
