//! A fault waits for a frame before it is reported, as that frame says more about it: what the
//! whole panel showed, or how the timing is wrong.

use super::allowed::{Allowed, AllowedSettings};
use super::columns::{Columns, each_word};
use super::fault::OutputFault;
use super::scan::Scan;
use super::settling::HeldLevels;
use super::waveform::{Phase, closest};
use super::{FRAME, Tick};
use crate::check::outcome::Mismatch;
use crate::chip::part::{Part, ROWS};
use crate::chip::time::Nanos;
use crate::model::{Picture, Row};

#[derive(Debug)]
pub(super) struct OutputFailure {
    time: Nanos,
    fault: OutputFault,
    /// The half clock at whose end it is reported.
    pub due: Tick,
    picture: Picture,
    /// By backplane, the first row since the fault: as it should have been, and as it was.
    rows: [Option<[Row; 2]>; ROWS],
}

impl OutputFailure {
    pub fn new(time: Nanos, tick: Tick, fault: OutputFault, picture: &Picture) -> Self {
        let blank = |backplane| [picture.lit(backplane, false), Row::dark(picture.columns)];
        Self {
            time,
            fault,
            due: tick + FRAME,
            picture: *picture,
            rows: std::array::from_fn(|at| {
                (matches!(fault, OutputFault::Blank) && at < picture.backplanes())
                    .then(|| blank(at))
            }),
        }
    }

    /// Takes the levels of a phase.
    pub fn see(&mut self, levels: &HeldLevels, phase: Phase, allowed: &Allowed, columns: &Columns) {
        self.rows[phase.slot()].get_or_insert_with(|| {
            let (cells, wrong) = closest(levels, phase, allowed, columns);
            let (lit, _) = phase.elements(&levels.drive);
            let known = each_word(|word| columns[word] & !cells.unknown[word]);
            let expected = |word: usize| lit[word] & !wrong[word] | cells.on[word] & wrong[word];
            [each_word(expected), lit].map(|on| Row {
                on: each_word(|word| on[word] & known[word]),
                known,
            })
        });
    }

    pub fn into_mismatch(self, part: Part, scan: &Scan) -> Mismatch {
        let picture = &self.picture;
        let fault = match (self.fault, AllowedSettings::of(picture).modes().next()) {
            (OutputFault::FrameLength(None), Some(mode)) => scan.diagnose(mode),
            (fault, _) => fault,
        };
        let mut mismatch = fault.mismatch(self.time, part);
        if fault.shows_on_the_panel() {
            let panel = |side: usize| {
                let row = |at: usize| self.rows[at].map_or(picture.lit(at, false), |row| row[side]);
                (0..picture.backplanes())
                    .map(|at| row(at).text(picture.columns))
                    .collect()
            };
            (mismatch.expected_lit, mismatch.actual_lit) = (panel(0), panel(1));
        }
        mismatch
    }
}
