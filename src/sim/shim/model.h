// One Verilated chip, as Rust sees it. The layout of the pin words is in ports.rs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace lcd {

// bp_o from word 0 and seg_o from word 4, with room for 160 segments of 64 bits.
using LcdWords = std::array<std::uint64_t, 164>;

// How to run a design. verilator/chip.rs has the same numbers.
enum Flags : std::uint32_t {
  kHeedsIdle = 1,
  kRisingEdgeOnly = 2,
  kDumpsNearEdges = 4,
  kDumpsEveryCycle = 8,
  kHoldsAssertions = 16,
  // The model's bytes are all of the design's state, so it rests when they stand still.
  kFindsRest = 32,
  // The design rests where its DUT file claims so, if the bytes stand still then.
  kChecksClaim = 64,
};

// No method throws. After $finish, $fatal, a failed assertion or an endless loop, the chip stands
// still and says so among its outputs. Times are the board's, in nanoseconds, and never go back.
class Model {
 public:
  explicit Model(const void* kind) : kind(kind) {}
  virtual ~Model() = default;

  // Applies inputs without an edge of the sample clock, and returns the outputs. The straps keep the
  // levels that the chip was made with.
  virtual std::uint64_t settle(std::uint64_t inputs, std::uint64_t now) noexcept = 0;
  // Runs the sample edge at `first` and more, up to `cycles`, but stops after one that moves an
  // output. Returns the outputs and the cycles run.
  virtual std::uint64_t run(std::uint64_t first, std::uint64_t cycles) noexcept = 0;
  // As lcd::run_together, for chips that are all of this one's kind.
  virtual void run_alike(Model* const* chips, std::uint64_t* results, std::size_t count,
                         std::uint64_t first, std::uint64_t cycles) const noexcept = 0;
  // When a delay in the design next ends; the largest number if none is under way.
  virtual std::uint64_t next_event() noexcept = 0;
  virtual const LcdWords& lcd_words() const noexcept = 0;
  virtual const std::string& stop_cause() const noexcept = 0;
  // Empty, or with kChecksClaim a VCD of one cycle that changed the state against the claim.
  virtual const std::string& claim_refutation() const noexcept = 0;
  // With kHoldsAssertions, a failed assertion stops the chip only from this time on.
  virtual void assert_from(std::uint64_t time) noexcept = 0;
  // The message and the time of the first failure before that. The message is empty if there is none.
  virtual const std::string& held_failure() const noexcept = 0;
  virtual std::uint64_t held_failure_time() const noexcept = 0;
  // What has been added to the VCD of the design's own signals since the last call.
  virtual const std::string& take_dump() noexcept = 0;
  // Runs the final blocks.
  virtual void finish() noexcept = 0;
  // Writes the code coverage, if the model counts it, and counts afresh.
  virtual void take_coverage(const std::string& path) noexcept = 0;

  // The same for all chips of one class.
  const void* const kind;
};

// Runs up to 16 chips in lockstep, and leaves in `results` what `run` would return for each. All stop
// after a cycle that moves an output of any, and one that is idle drops out. Chips of different
// kinds may have different clocks, so they run a single cycle.
inline void run_together(Model* const* chips, std::uint64_t* results, std::size_t count,
                         std::uint64_t first, std::uint64_t cycles) noexcept {
  bool alike = count > 0;
  for (std::size_t at = 1; at < count; ++at) alike &= chips[at]->kind == chips[0]->kind;
  if (alike) return chips[0]->run_alike(chips, results, count, first, cycles);
  for (std::size_t at = 0; at < count; ++at) results[at] = chips[at]->run(first, 1);
}

struct PowerOn {
  // 0 for all zeros, 1 for all ones and 2 for random state from `seed`, which must be positive.
  std::int32_t fill, seed;
  std::uint64_t inputs, now;
  std::uint32_t sample_hz, flags;
  // `rest_cycles`, or 0.
  std::uint32_t claimed_cycles;
  // One a line.
  const char* plusargs;
};

// May throw std::exception.
using Factory = Model*(const PowerOn& power_on);

// The factory of a design that is linked in, or null.
Factory* built_in_factory(const std::string& name);

// Makes a chip from a built-in design or, if `is_library`, from the shared object at `name`.
std::unique_ptr<Model> create(const std::string& name, bool is_library, std::int32_t fill,
                              std::int32_t seed, std::uint64_t inputs, std::uint64_t now,
                              std::uint32_t sample_hz, std::uint32_t flags,
                              std::uint32_t claimed_cycles, const std::string& plusargs);

}  // namespace lcd
