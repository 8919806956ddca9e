//! Level `exact`: every output level and the pull on SYNC, at every instant once they have settled.

mod closest;
mod race;
mod sample;
mod tracker;

use race::RacingEdge;
use sample::OutputSample;
use tracker::Tracker;

use super::findings::Findings;
use super::note::Topic;
use super::tolerance::Allowed;
use super::tolerance::windows::{RACE, SYNC_LOW_TIME};
use crate::chip::pins::{AbsentPins, ChipSet, Lines, Pins, every_chip, members};
use crate::chip::time::{NEVER, Nanos};
use crate::model::{GoldenChip, Levels};

/// The lines that bear on a chip's timing side, or a mask over them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct TimingLines {
    clk: ChipSet,
    sync_low: ChipSet,
    sync: bool,
}

impl TimingLines {
    fn of(lines: &Lines) -> Self {
        Self {
            clk: lines.clk,
            sync_low: lines.sync_low,
            sync: lines.sync,
        }
    }
}

#[derive(Debug)]
pub(super) struct Exact {
    /// Empty while the board is powering on.
    trackers: Vec<Tracker>,
    absent: AbsentPins,
    lines: TimingLines,
    undefined: TimingLines,
    sync_moved: Option<Nanos>,
    /// There is nothing to do until the horizon has passed this time.
    due: Nanos,
}

impl Exact {
    pub fn new(absent: AbsentPins) -> Self {
        Self {
            absent,
            trackers: Vec::new(),
            lines: TimingLines::default(),
            undefined: TimingLines::default(),
            sync_moved: None,
            due: NEVER,
        }
    }

    /// Stops checking, as the board powers on.
    pub fn sleep(&mut self, time: Nanos, findings: &mut Findings) {
        self.advance(time, findings);
        self.finish(time, findings);
        for chip in 0..self.trackers.len() {
            let levels = Levels::default();
            findings.note(time, || Topic::Levels { chip, levels });
            findings.note(time, || Topic::Clock { chip, clock: None });
            findings.note(time, || Topic::Sync { chip, pulls: None });
        }
        self.trackers.clear();
    }

    /// Checking ends at `time`, to which it has advanced.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        for tracker in &mut self.trackers {
            tracker.count_share(time, findings);
        }
    }

    /// Starts checking from `time`, with the pins as they stand. `fresh` says that the board has
    /// just powered on.
    pub fn wake(
        &mut self,
        time: Nanos,
        chips: &[GoldenChip],
        fresh: bool,
        pins: &Pins,
        findings: &mut Findings,
    ) {
        let track = |(index, chip): (usize, &GoldenChip)| {
            // CLK may have risen while the chip was waking.
            let reset =
                fresh && chip.part.spec().power_on_reset && pins.lines.clk >> index & 1 == 0;
            let sample = OutputSample::of(index, time, pins);
            Tracker::new(index, chip, self.absent, reset, sample, findings)
        };
        self.trackers = chips.iter().enumerate().map(track).collect();
        self.lines = TimingLines::of(&pins.lines);
        self.undefined = TimingLines::of(&pins.undefined_lines);
        self.sync_moved = None;
        self.due = time;
    }

    /// The bus may have changed what the chips hold.
    pub fn update(&mut self, time: Nanos, chips: &[GoldenChip]) {
        for (index, (tracker, chip)) in self.trackers.iter_mut().zip(chips).enumerate() {
            if tracker.write(time, &self.absent.showable(index, chip, chip.picture())) {
                self.due = self.due.min(time);
            }
        }
    }

    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins) {
        let (lines, undefined) = (
            TimingLines::of(&pins.lines),
            TimingLines::of(&pins.undefined_lines),
        );
        let moved = pins.moved != 0 || lines != self.lines || undefined != self.undefined;
        if moved && !self.trackers.is_empty() {
            self.change(time, lines, undefined, pins);
        }
    }

    /// What a chip has been allowed to show since the last call, unless it was disturbed.
    pub fn take_lately(&mut self, chip: usize) -> Option<Allowed> {
        self.trackers.get_mut(chip)?.take_lately()
    }

    /// Judges all it can, given that every pin change and bus event before `horizon` has come.
    #[inline]
    pub fn advance(&mut self, horizon: Nanos, findings: &mut Findings) {
        if horizon > self.due {
            let dues = self.trackers.iter_mut();
            let dues = dues.map(|tracker| tracker.advance(horizon, findings));
            self.due = dues.min().unwrap_or(NEVER);
        }
    }

    #[inline(always)]
    fn change(&mut self, time: Nanos, lines: TimingLines, undefined: TimingLines, pins: &Pins) {
        let was = std::mem::replace(&mut self.lines, lines);
        let was_undefined = std::mem::replace(&mut self.undefined, undefined);
        let all = every_chip(self.trackers.len());
        for chip in members((lines.clk ^ was.clk) & !undefined.clk & all) {
            let edge = match lines.clk >> chip & 1 {
                0 => RacingEdge::ClkFall,
                _ => RacingEdge::ClkRise,
            };
            self.trackers[chip].cause(time, edge);
        }
        if was.clk != 0 && lines.clk == 0 {
            for chip in members(all & !was.clk) {
                self.trackers[chip].upset();
            }
        }
        if lines.sync != was.sync && !undefined.sync {
            self.sync_edge(time, lines);
        }
        let sync_upset = if undefined.sync == was_undefined.sync {
            0
        } else {
            all
        };
        for chip in members((undefined.clk ^ was_undefined.clk) & all | sync_upset) {
            self.trackers[chip].cause(time, RacingEdge::Upset);
        }
        let pulls = (lines.sync_low ^ was.sync_low) | (undefined.sync_low ^ was_undefined.sync_low);
        for chip in members((pins.moved | pulls) & all) {
            self.trackers[chip].see(OutputSample::of(chip, time, pins));
        }
        if self.trackers.iter().any(Tracker::has_work) {
            self.due = self.due.min(time + RACE);
        }
    }

    fn sync_edge(&mut self, time: Nanos, lines: TimingLines) {
        let brief = (self.sync_moved.replace(time)).filter(|before| time - before < SYNC_LOW_TIME);
        if !lines.sync {
            for chip in members(every_chip(self.trackers.len()) & !lines.sync_low) {
                self.trackers[chip].upset();
            }
        }
        for tracker in self.trackers.iter_mut().filter(|tracker| tracker.has_sync) {
            if !lines.sync {
                let (noise, faint) = (lines.sync_low == 0, brief.is_some());
                tracker.cause(time, RacingEdge::Sync { noise, faint });
            } else if let Some(fall) = brief {
                tracker.faint_sync(fall);
            }
        }
    }
}
