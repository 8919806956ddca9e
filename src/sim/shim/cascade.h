// The two ways to run chips of one class so that none passes the first move of any output.
// Each takes the inputs of every chip, and leaves in `ran` how many cycles it has run.
#pragma once

#include "model.h"

namespace lcd {

template <class Chip>
void run_in_lockstep(Model* const* chips, const std::uint64_t* inputs, std::uint64_t* ran,
                     std::size_t count, std::uint64_t cycles) {
  std::uint32_t awake = (1u << count) - 1;
  for (std::uint64_t cycle = 1; awake != 0 && cycle <= cycles; ++cycle) {
    for (std::uint32_t left = awake; left != 0; left &= left - 1) {
      const int at = __builtin_ctz(left);
      Chip& chip = *static_cast<Chip*>(chips[at]);
      chip.burst(inputs[at], 1);
      ran[at] = cycle;
      if (chip.has_news()) cycles = cycle;
      if (chip.is_idle()) awake &= ~(1u << at);
    }
  }
}

// Ends in the same state, and sooner than taking turns on every cycle. Each chip runs ahead alone,
// and one that has passed the first move of another is put back and run again.
template <class Chip>
void run_in_bursts(Model* const* chips, const std::uint64_t* inputs, std::uint64_t* ran,
                   std::size_t count, std::uint64_t cycles) {
  typename Chip::Snapshot before[kMostChips];
  for (std::uint32_t left = (1u << count) - 1; left != 0;) {
    const int at = __builtin_ctz(left);
    left &= left - 1;
    Chip& chip = *static_cast<Chip*>(chips[at]);
    if (left != 0 && cycles > 1) chip.save(before[at]);
    ran[at] = chip.burst(inputs[at], cycles);
    if (!chip.has_news()) continue;
    cycles = ran[at];
    for (int earlier = 0; earlier < at; ++earlier) {
      if (ran[earlier] <= cycles) continue;
      static_cast<Chip*>(chips[earlier])->restore(before[earlier]);
      ran[earlier] = 0;
      left |= 1u << earlier;
    }
  }
}

}  // namespace lcd
