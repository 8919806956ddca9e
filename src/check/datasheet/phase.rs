//! The phases of the drive waveforms (PCA85262 section 7.8).
//!
//! In a phase, the selected backplane is at one end of the ladder and the others at a middle tap.
//! A segment is at the far end if its element is on. These are the only levels that give the RMS
//! voltages of section 7.7, whatever the order of the phases.

use crate::check::columns::{Columns, Output, each_word};
use crate::check::tolerance::windows::Tick;
use crate::chip::part::ROWS;
use crate::chip::pins::{Drive, EVERY_COLUMN, widen};
use crate::chip::time::Nanos;
use crate::model::DriveMode;

/// In sixths, as [`Drive::sixths`] gives it.
pub(super) const V_LCD: u8 = 6;

/// What the backplanes do in one phase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Phase {
    /// One bit for each backplane output at an end of the ladder.
    selected: u8,
    /// That end is V_LCD.
    pub high: bool,
}

impl Phase {
    /// The phase that the first `outputs` backplanes are in, if they are in any.
    pub fn of(drive: &Drive, outputs: usize) -> Option<Self> {
        let level = |output| drive.sixths(drive.bp_tap(output));
        let end = (0..outputs).map(level).find(|level| level % V_LCD == 0)?;
        let high = end == V_LCD;
        let middle = drive.sixths(if high { 1 } else { 2 });
        let select = |selected: u8, output| match level(output) {
            level if level == end => Some(selected | 1 << output),
            level => (level == middle).then_some(selected),
        };
        let selected = (0..outputs).try_fold(0, select)?;
        Some(Self { selected, high })
    }

    /// The number of the backplane whose turn it is.
    pub fn slot(self) -> usize {
        self.selected.trailing_zeros() as usize
    }

    /// Whether the spare backplanes repeat the ones that they do in this mode (section 7.9.1).
    pub fn belongs_to(self, mode: DriveMode) -> bool {
        let selected = |output| u8::from(mode.source_of(output) == self.slot()) << output;
        self.selected == (0..ROWS).map(selected).sum::<u8>()
    }

    /// The columns at the level of an element that is on, and those at that of one that is off.
    pub fn elements(self, drive: &Drive) -> (Columns, Columns) {
        let off = u64::from(!drive.half_bias && !self.belongs_to(DriveMode::Static));
        let at = |tap: u64| {
            let taps = EVERY_COLUMN * if self.high { 3 - tap } else { tap };
            each_word(|word| !widen(drive.seg[word] ^ taps))
        };
        (at(3), at(off))
    }

    /// The first backplane that does something else in the `other` phase.
    pub fn first_difference(self, other: Self) -> Option<Output> {
        let first = match self.selected ^ other.selected {
            _ if self.high != other.high => 0,
            0 => return None,
            apart => apart.trailing_zeros() as usize,
        };
        Some(Output::Backplane(first))
    }

    pub fn selects_one_backplane(self) -> bool {
        self.selected.count_ones() == 1
    }
}

/// What one set of levels shows. The default is nothing that can be read.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Reading {
    pub phase: Option<Phase>,
    /// The outputs light nothing and need not run, as E = 0, blinking or a change of mode allows.
    pub blank: bool,
    /// The half of the blink period, if the levels fit only one.
    pub second_half: Option<bool>,
}

/// A half clock of one chip that has ended, as the rules of timing see it.
#[derive(Debug, Clone, Copy)]
pub(super) struct ReadHalfClock {
    pub tick: Tick,
    pub began: Nanos,
    pub ended: Nanos,
    pub reading: Reading,
}
