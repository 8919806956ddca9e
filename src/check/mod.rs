//! The checker: holds a trace of pins to the golden model. It observes, judges and reports.
//!
//! ```text
//! pins -> observers (bus, clock, outputs, glass) -> records: Event, Period, HalfClock
//!                                                       |
//! model -> disturbances -> tolerance ---------------> rules -> Finding
//!                                                                 |
//!                              findings (waive, cap) -> explain -> report -> Outcome
//! ```

mod absent;
mod acks;
pub(crate) mod bus;
mod bus_timing;
mod byte;
mod certainty;
mod clock;
mod columns;
pub(crate) mod coverage;
mod datasheet;
mod exact;
mod explain;
mod explanation;
mod finding;
mod findings;
mod glass;
mod note;
pub(crate) mod outcome;
mod outputs;
mod power;
mod predictor;
mod report;
pub(crate) mod rule;
mod scoreboard;
mod settings;
mod share;
#[cfg(test)]
mod tests;
mod tolerance;
mod traffic;
mod voltages;
pub(crate) mod waiver;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::vec::Drain;

use certainty::Certainty;
use explain::root_cause::{self, StuckSda};
use explain::{Explainer, NoTaps};
use finding::{Concern, Fault, Finding};
pub(crate) use note::{NOTE_LAG, Note, Seen, Topic};
use power::Power;
use scoreboard::Scoreboard;
pub(crate) use settings::Settings;

use crate::check::bus::{Decoder, Filter};
use crate::check::glass::Glass;
use crate::check::outcome::{JSON_FORMAT, Mismatch, Outcome, Shown, Transfer, Verdict};
use crate::check::waiver::Waived;
use crate::chip::board::Board;
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::pins::{Lines, Pins, Stray, Subscriber, members};
use crate::chip::time::Nanos;
use crate::error::Result;

/// Takes a trace as a [`Subscriber`] and gives the verdict.
#[derive(Debug)]
pub(crate) struct Checker {
    board: Board,
    settings: Settings,
    power: Power,
    now: Nanos,
    lines: Lines,
    undefined: Lines,
    /// The last stray drive that was judged.
    stray: Stray,
    decoder: Decoder,
    scoreboard: Scoreboard,
    glass: Glass,
    explainer: Explainer,
    no_taps: Option<NoTaps>,
    /// Gets the time reached, for another thread to show.
    pub progress: Option<Arc<AtomicU64>>,
    /// Rises of CLK so far, and by chip what the model knew at the last of them.
    clocks: u64,
    certainties: Vec<Certainty>,
}

impl Checker {
    pub fn new(board: &Board, settings: Settings) -> Self {
        Self {
            board: board.clone(),
            settings,
            power: Power::Off,
            now: 0,
            lines: Lines::default(),
            undefined: Lines::default(),
            stray: Stray::default(),
            decoder: Decoder::new(Filter::CHIP),
            scoreboard: Scoreboard::new(board, settings),
            glass: Glass::new(board),
            explainer: Explainer::default(),
            progress: None,
            no_taps: NoTaps::new(settings.fixture.outputs, board.chips.len()),
            clocks: 0,
            certainties: vec![Certainty::default(); board.chips.len()],
        }
    }

    /// For a trace that has the SDA line but not each chip's pull on it. Acknowledges are then read
    /// from the line, and their timing is not checked.
    pub fn hide_sda_pulls(&mut self) {
        self.scoreboard.acks.hide_pulls();
    }

    /// Keeps mismatches of these rules out of the verdict, and counts them. Call it before any sample.
    pub fn waive(&mut self, waived: Vec<Waived>) {
        self.scoreboard.waive(waived);
    }

    /// No pin has changed before `time`.
    #[inline(always)]
    pub fn catch_up(&mut self, time: Nanos) {
        self.now = self.now.max(time);
        if matches!(self.power, Power::Waking { until, .. } if time > until) {
            self.finish_waking();
        }
        let scoreboard = &mut self.scoreboard;
        self.decoder
            .advance(time, &mut |event| scoreboard.event(event));
        scoreboard.advance(
            self.decoder
                .pending_since()
                .map_or(time, |since| since.min(time)),
        );
    }

    /// The transfer under way, or else the last one, unless it has had no byte from `since` on.
    pub fn last_transfer(&self, since: Nanos) -> Option<&Transfer> {
        let traffic = &self.scoreboard.traffic;
        (traffic.transfers.last()).filter(|_| traffic.last_byte >= since)
    }

    pub fn shown(&self, chip: usize) -> Shown {
        if !self.board.has_display() {
            let chip = self.board.chips[chip];
            return Shown {
                id: chip.id.to_string(),
                part: chip.part,
                ..Shown::default()
            };
        }
        let frame = self.glass.frame(self.now, chip, chip);
        Shown {
            compared_share: self.scoreboard.findings.shares[chip].compared(),
            ..self.certainties[chip].shown(self.clocks, &self.scoreboard.chips()[chip], &frame)
        }
    }

    /// Whether the chip has been initialised over the bus since it last powered on.
    pub fn is_set_up(&self, index: usize) -> bool {
        matches!(self.power, Power::On) && self.scoreboard.chips()[index].is_set_up()
    }

    /// Whether the design has all that the chip is set to, and the pins to show it.
    pub fn shows_its_settings(&self, index: usize) -> bool {
        let chip = &self.scoreboard.chips()[index];
        let showable = self.settings.absent.showable(index, chip, chip.picture());
        let blank = showable.registers.enabled() == Some(false);
        chip.features.display && (blank || *showable == *chip.picture())
    }

    /// The glass over the last whole frame; `None` if that backplane only repeats another.
    pub fn lit(&self, chip: usize, backplane_of: usize, backplane: usize) -> Option<Vec<bool>> {
        let frame = self.glass.frame(self.now, chip, backplane_of);
        let modelled = self.scoreboard.chips()[backplane_of].picture().backplanes();
        (backplane < frame.backplanes.unwrap_or(modelled)).then(|| frame.lit(backplane))
    }

    /// Gives its frame and clock to a mismatch that was just found outside the checker.
    pub fn locate(&self, mut mismatch: Mismatch) -> Mismatch {
        let chip = mismatch.chip_id().and_then(|id| self.board.index_of(id));
        let time = mismatch.time_ns;
        mismatch.frame = mismatch.frame.or_else(|| self.glass.frame_number(time));
        mismatch.clock = mismatch
            .clock
            .or_else(|| self.glass.clock_in_frame(time, chip.unwrap_or(0)));
        mismatch
    }

    pub fn has_notes(&self) -> bool {
        !self.scoreboard.findings.notes.is_empty()
    }

    /// The notes since the last call. Call `catch_up(end)` and this before `finish`.
    pub fn drain_notes(&mut self) -> Drain<'_, Note> {
        self.scoreboard.findings.notes.drain(..)
    }

    pub fn finish(mut self, end: Nanos) -> Outcome {
        self.catch_up(end);
        let scoreboard = &mut self.scoreboard;
        self.decoder.finish(&mut |event| scoreboard.event(event));
        scoreboard.finish(end, !self.lines.scl);
        let chips = (0..self.board.chips.len())
            .map(|chip| self.shown(chip))
            .collect();
        let Scoreboard {
            mut findings,
            traffic,
            acks,
            ..
        } = self.scoreboard;
        self.explainer.finish(end, &self.glass, &mut findings);
        if let Some(no_taps) = &self.no_taps {
            for listed in &mut findings.listed {
                listed.explanation.no_tap = no_taps.reason(&listed.finding);
            }
        }
        // Without a byte on the bus, outputs that are stuck at V_LCD would match as well as any.
        if findings.compared.acks == 0 && findings.listed.is_empty() {
            let bus_was_idle = traffic.transfers.is_empty();
            findings.add(Finding {
                time: end,
                chip: None,
                fault: Fault::NothingCompared { bus_was_idle },
            });
        }
        findings.drop_levels_of_a_fast_clock();
        let mut warnings = findings.advice.into_list();
        for raised in findings.concerns {
            warnings.push(report::warning(
                raised.concern,
                raised.place,
                raised.count,
                &self.board,
            ));
        }
        warnings.sort_by(|one, other| (one.time_ns, &one.code).cmp(&(other.time_ns, &other.code)));
        let stuck = traffic
            .sda_is_stuck()
            .then(|| StuckSda { by: acks.holder() });
        root_cause::name(
            &mut findings.listed,
            &mut warnings,
            stuck,
            self.clocks,
            &self.board,
        );
        let listed = findings.listed.into_iter();
        let mismatches: Vec<Mismatch> = listed
            .map(|listed| report::mismatch(listed, &self.board))
            .collect();
        Outcome {
            format: JSON_FORMAT,
            verdict: if mismatches.is_empty() {
                Verdict::Pass
            } else {
                Verdict::Fail
            },
            part: self.board.part(),
            level: self.settings.level,
            seed: None,
            vcd: None,
            time_ns: end,
            compared: findings.compared,
            left_out: self.settings.absent.left_out(&self.board),
            rests_on: Vec::new(),
            transfers: traffic.transfers,
            chips,
            warnings,
            mismatches,
            mismatches_omitted: findings.omitted,
            waived: findings.waived,
            provenance: Default::default(),
        }
    }

    /// CLK has moved at one chip or more.
    fn clock_edge(&mut self, time: Nanos, lines: &Lines) {
        let (was, scoreboard) = (&self.lines, &mut self.scoreboard);
        if was.clk == 0 {
            self.clocks += 1;
            if self.clocks.is_multiple_of(CLOCKS_PER_FRAME) {
                scoreboard.end_frame(&self.glass);
            }
            self.explainer
                .clock(time, &self.glass, &mut scoreboard.findings);
            if std::mem::take(&mut scoreboard.rewritten) {
                for (certainty, chip) in self.certainties.iter_mut().zip(scoreboard.chips()) {
                    certainty.record(self.clocks, chip.picture());
                }
            }
        }
        // A pull that lasts up to an edge of CLK has long since reached the line.
        if was.sync_low != 0 && was.sync && !self.undefined.sync && lines.clk == 0 {
            for chip in members(was.sync_low).take(1) {
                scoreboard
                    .findings
                    .add(Finding::new(time, chip, Fault::SyncLine));
            }
        }
    }

    #[cold]
    fn stray_drive(&mut self, time: Nanos, stray: Stray) {
        self.stray = stray;
        if let Some((chip, drive)) = stray.get()
            && chip < self.board.chips.len()
        {
            self.scoreboard
                .findings
                .add(Finding::new(time, chip, Fault::Stray(drive)));
        }
    }

    /// SCL or SDA has become x.
    #[cold]
    fn undefined_bus(&mut self, time: Nanos) {
        self.scoreboard.doubt(time);
        self.scoreboard.findings.warn(time, Concern::UndefinedBus);
    }
}

impl Subscriber for Checker {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        let (lines, undefined) = (&pins.lines, &pins.undefined_lines);
        self.catch_up(time);
        if lines.reset || !matches!(self.power, Power::On) {
            self.scoreboard
                .acks
                .sample(time, lines.sda_low, undefined.sda_low);
            self.follow_power(time, pins);
        } else if (lines.sda_low, undefined.sda_low) != (self.lines.sda_low, self.undefined.sda_low)
        {
            self.scoreboard
                .acks
                .sample(time, lines.sda_low, undefined.sda_low);
        }
        if lines.stray != self.stray && matches!(self.power, Power::On) {
            self.stray_drive(time, lines.stray);
        }
        let is_x = |mask: &Lines| mask.scl | mask.sda;
        if is_x(undefined) && !is_x(&self.undefined) && matches!(self.power, Power::On) {
            self.undefined_bus(time);
        }
        let scoreboard = &mut self.scoreboard;
        self.decoder
            .sample(time, lines.scl, lines.sda, &mut |event| {
                scoreboard.event(event)
            });
        scoreboard.sample(time, &self.lines, pins);
        self.glass.sample(time, pins);
        if let Some(progress) = &self.progress {
            progress.store(time, Ordering::Relaxed);
        }
        if let Some(no_taps) = &mut self.no_taps {
            no_taps.sample(time, pins);
        }
        if lines.clk != self.lines.clk && self.board.has_display() {
            self.clock_edge(time, lines);
        }
        for chip in members(lines.sync_low & !self.lines.sync_low) {
            self.scoreboard.findings.histories[chip]
                .pulls
                .push(self.clocks);
        }
        self.lines = *lines;
        self.undefined = *undefined;
        Ok(())
    }

    fn gap(&mut self, since: Nanos, until: Nanos) {
        self.catch_up(since);
        let scoreboard = &mut self.scoreboard;
        let mut decoder = std::mem::replace(&mut self.decoder, Decoder::new(Filter::CHIP));
        decoder.finish(&mut |event| scoreboard.event(event));
        if let Power::Reset { since: began } = self.power {
            scoreboard.reset_models(&self.board, since, began, since);
        }
        scoreboard.gap(since, until);
        self.power = Power::AfterGap;
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.scoreboard.findings.script_line(time, line);
        Ok(())
    }
}
