//! How to run a script.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use serde::{Deserialize, Serialize};

use crate::check::waiver::{self, Waived};
use crate::dut::state::VisibleState;
use crate::model::Level;
use crate::sim::dut::Dut;
use crate::sim::{Design, Rest};
use crate::stimulus::statement::Script;
use crate::trace::Format;

pub(crate) const DEFAULT_SEED: u64 = 1;

/// How to run. The default is our own RTL at level `exact`, checked in memory.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) seed: Option<u64>,
    pub(crate) level: Option<Level>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) name: Option<String>,
    pub(crate) format: Format,
    pub(crate) pins_only: bool,
    /// Gets the simulated time reached.
    pub(crate) progress: Option<Arc<AtomicU64>>,
    pub(crate) full_rate: bool,
    pub(crate) real_divider: bool,
    pub(crate) trust_rest: bool,
    pub(crate) dut: Option<Dut>,
    pub(crate) deny_warnings: bool,
    pub(crate) trial: Trial,
    /// The test whose waivers hold, in place of the one named after the script's file.
    pub(crate) test: Option<String>,
}

/// How a run that looks into another run differs from it.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    /// Pulse a mapped reset, whatever the DUT file says.
    pub pulse_reset: bool,
    /// End with the last statement, and not some frames after it. Count no code coverage.
    pub cut_short: bool,
    /// Skip no cycle on the word of the DUT file.
    pub ignore_claim: bool,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the state at power-on, in place of the script's `seed` or the default of 1.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Checks at this level, in place of `exact` for our RTL and `datasheet` for a [`Dut`].
    pub fn level(mut self, level: Level) -> Self {
        self.level = Some(level);
        self
    }

    /// Writes a VCD and a GTKWave layout into `folder`, and takes the verdict from that VCD.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out = Some(folder.into());
        self
    }

    /// Names the trace, in place of the name of the script's file.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Leaves the design's own signals out of the trace, which makes a long one smaller.
    pub fn pins_only(mut self, pins_only: bool) -> Self {
        self.pins_only = pins_only;
        self
    }

    /// Runs every cycle of the sample clock. The pins are the same as with idle cycles skipped.
    /// A trace then has the design's own signals in every cycle.
    pub fn full_rate(mut self, full_rate: bool) -> Self {
        self.full_rate = full_rate;
        self
    }

    /// Lets the design's own divider run, although `[oscillator]` in its DUT file allows a stand-in.
    pub fn real_divider(mut self, real_divider: bool) -> Self {
        self.real_divider = real_divider;
        self
    }

    /// Skips cycles as the DUT file claims, even where the design's state shows that claim to be false.
    pub fn trust_rest(mut self, trust_rest: bool) -> Self {
        self.trust_rest = trust_rest;
        self
    }

    /// Puts this design in place of every chip of its part.
    pub fn dut(mut self, dut: Dut) -> Self {
        self.dut = Some(dut);
        self
    }

    /// Fails a run that has warnings.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.deny_warnings = deny;
        self
    }

    /// The waivers that hold for a script.
    pub(crate) fn waived(&self, script: &Script) -> Vec<Waived> {
        let waivers = self.dut.as_ref().map_or(&[][..], Dut::waivers);
        waiver::for_test(waivers, &self.test_name(script))
    }

    /// The design as these options run it.
    pub(crate) fn adapt(&self, design: &Design) -> Design {
        let mut design = design.clone();
        design.power_on_reset |= self.trial.pulse_reset && design.has_unpulsed_reset();
        design.trusts_claim |= self.trust_rest;
        // A claim is about the design with its divider held.
        let lets_divider_run = design.stand_in && (self.real_divider || self.full_rate);
        if lets_divider_run {
            design.stand_in = false;
        }
        if lets_divider_run || self.full_rate || self.trial.ignore_claim {
            design.rest = Rest::Never;
        }
        if self.full_rate {
            design.visible_state = VisibleState::Nothing;
        }
        if self.trial.cut_short {
            design.coverage_folder = None;
        }
        design
    }

    pub(crate) fn test_name(&self, script: &Script) -> String {
        let named = || waiver::test_of_file(script.board.part(), &script.source);
        self.test.clone().unwrap_or_else(named)
    }

    pub(crate) fn effective_seed(&self, script: &Script) -> u64 {
        self.seed.or(script.seed).unwrap_or(DEFAULT_SEED)
    }

    pub(crate) fn effective_level(&self) -> Level {
        let default = if self.dut.is_some() {
            Level::Datasheet
        } else {
            Level::Exact
        };
        self.level.unwrap_or(default)
    }
}
