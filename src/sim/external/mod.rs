//! Simulators other than Verilator. Each chip is a process that runs a generated testbench, in
//! lockstep with the board over two named pipes.

mod chip;
mod holdable;
mod link;
pub(super) mod testbench;
mod timeline;
mod wiring;

use std::time::Duration;

pub(super) use self::chip::ExternalChip;
use self::holdable::Holdable;
pub(super) use self::wiring::{BitExpr, BitWiring};
use crate::tools::commands::{Commands, Values};
use crate::tools::scratch::Scratch;

/// The wall time that a simulator takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pace {
    pub cycle: Duration,
    pub exchange: Duration,
}

/// The times that a testbench keeps, in picoseconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Phases {
    pub high: u64,
    pub low: u64,
    /// How long outputs have to follow a rising clock edge, and a change of the inputs.
    pub after_edge: u64,
    after_inputs: u64,
}

impl Phases {
    /// Enough for a few `q <= #1 d` in a row.
    const SETTLING: u64 = 20_000;

    pub fn new(sample_hz: Option<u32>) -> Self {
        let period = sample_hz.map_or(0, |hz| 1_000_000_000_000 / u64::from(hz));
        Self {
            high: period / 2,
            low: period - period / 2,
            after_edge: Self::SETTLING.min(period / 4),
            // With a clock, its next edge finds whatever comes later.
            after_inputs: if period == 0 { Self::SETTLING } else { 1 },
        }
    }

    fn period(&self) -> u64 {
        self.high + self.low
    }
}

/// A design with its testbench, compiled.
#[derive(Debug)]
pub(crate) struct Testbench {
    pub(super) build: Scratch,
    pub(super) commands: Commands,
    pub(super) values: Values,
    pub(super) wiring: BitWiring,
    pub(super) phases: Phases,
    holdable: Holdable,
}
