//! The LCD outputs and SYNC at level `datasheet`.
//!
//! Every half clock is judged, and none needs the phase of the frame. For each chip, the
//! [`observer`] picks the levels at which the outputs came to rest, the [`rules`] hold them to what
//! the chip's tolerance allows, and the [`triage`] makes findings of what they see. [`chip`] joins
//! these up. This file hands the pins and the model's changes to the chips, and watches the cascade.

mod chip;
mod observer;
mod phase;
mod rules;
mod symptom;
mod sync_line;
mod tally;
#[cfg(test)]
mod tests;
mod triage;

use chip::ChipChecker;
use observer::HeldLevels;
use rules::cascade::{Cascade, Pace};
use symptom::Symptom;
use sync_line::{Exposure, SyncLine};

use super::bus::Event;
use super::finding::{Concern, OutputFault};
use super::findings::Findings;
use super::rule::Rule;
use super::tolerance::{Allowed, CascadeTolerance};
use crate::chip::board::{Board, ClockSource};
use crate::chip::pins::{ChipSet, Lines, Pins, every_chip, members, set_of};
use crate::chip::time::{NEVER, Nanos, SECOND};
use crate::model::{Opcode, Picture, RESET_TIME};

/// Holds every chip's outputs to what the datasheets promise.
#[derive(Debug)]
pub(super) struct Datasheet {
    board: Board,
    chips: Vec<ChipChecker>,
    lines: Lines,
    sync: SyncLine,
    /// When SCL, SDA, SYNC or the reset last moved in a way that outputs may follow.
    cause: Nanos,
    /// The times of the last edges of CLK that reached any chip, the latest first.
    edge_times: [Nanos; 5],
    /// The chips that the present or last high phase of CLK reached.
    clocked: ChipSet,
    cascade_tolerance: CascadeTolerance,
    /// By chip.
    cascade: Vec<Cascade>,
    /// Only kept so that no half clock has to allocate it.
    paces: Vec<Pace>,
    /// A design may have acted on a byte that the model has not, or the other way round.
    byte_in_flight: bool,
    /// The chips that this byte has changed in the model.
    changed: ChipSet,
    /// No disabled display has to be blank until after this.
    due: Nanos,
    /// When the reset under way began.
    reset_since: Option<Nanos>,
    /// The first power-on is over.
    has_woken: bool,
}

impl Datasheet {
    pub fn new(board: &Board, without_sync: ChipSet) -> Self {
        let count = board.chips.len();
        let chips = board.chips.iter().enumerate();
        Self {
            board: board.clone(),
            chips: chips
                .map(|(index, &chip)| ChipChecker::new(index, chip, without_sync >> index & 1 == 0))
                .collect(),
            lines: Pins::new(1).lines,
            sync: SyncLine::new(every_chip(count) & !without_sync),
            cause: 0,
            edge_times: [0; 5],
            clocked: every_chip(count),
            cascade_tolerance: CascadeTolerance::default(),
            cascade: vec![Cascade::default(); count],
            paces: Vec::new(),
            byte_in_flight: false,
            changed: 0,
            due: NEVER,
            reset_since: None,
            has_woken: false,
        }
    }

    pub fn waive(&mut self, rules: &[Rule]) {
        for chip in &mut self.chips {
            chip.waive(rules);
        }
    }

    /// The board begins to power on at `time`, or has done so.
    pub fn set_awake(&mut self, time: Nanos, awake: bool) {
        let began = self.reset_since;
        self.reset_since = if awake { None } else { Some(time) };
        self.byte_in_flight = false;
        self.cause = time;
        for index in 0..self.chips.len() {
            let has_reset = self.board.chips[index].part.spec().power_on_reset;
            let tolerance = &mut self.chips[index].tolerance;
            tolerance.set_in_reset(!awake);
            if !awake {
                tolerance.expect_reset_by(time + RESET_TIME);
            }
            if self.has_woken {
                tolerance.begin_restart(false);
                self.commit(time, index);
                if has_reset && !awake {
                    self.expect_blank(time, index);
                }
            } else if awake {
                let done = began.map_or(time, |began| time.max(began + RESET_TIME));
                tolerance.wake(done);
                if has_reset {
                    tolerance.expect_blank_by(done);
                    self.due = self.due.min(done);
                }
            }
        }
        self.has_woken |= awake;
        self.cascade_tolerance.upset();
    }

    /// Takes every bus event, before the model does.
    #[inline]
    pub fn event(&mut self, event: &Event) {
        let Some(in_flight) = event.kind.byte_in_flight() else {
            return;
        };
        self.byte_in_flight = in_flight;
        if !in_flight {
            for index in members(std::mem::take(&mut self.changed)) {
                self.commit(event.time, index);
            }
        }
    }

    /// Takes what a chip holds from `time` on, and the command behind it, if there is one.
    pub fn update(&mut self, time: Nanos, index: usize, picture: &Picture, by: Option<Opcode>) {
        let chip = &mut self.chips[index];
        // Even with the old values, these may restart a design's frame or blink counter.
        let restarts = matches!(by, Some(Opcode::ModeSet(_) | Opcode::BlinkSelect(_)));
        let changes = picture != chip.tolerance.picture();
        if changes {
            chip.change(time, picture);
        } else if !restarts {
            return;
        }
        if restarts {
            chip.tolerance
                .begin_restart(!changes && matches!(by, Some(Opcode::ModeSet(_))));
            self.cascade_tolerance.begin_command();
        }
        if self.byte_in_flight {
            self.changed |= 1 << index;
        } else {
            self.commit(time, index);
        }
    }

    /// A chip may come to hold `picture` while the byte on the bus is still arriving.
    pub fn anticipate(&mut self, time: Nanos, index: usize, picture: &Picture) {
        let chip = &mut self.chips[index];
        if picture != chip.tolerance.picture() {
            chip.look(time);
            chip.tolerance.anticipate(picture);
            self.changed |= 1 << index;
        }
    }

    /// Takes every sample of the trace.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins, findings: &mut Findings) {
        let old = self.lines;
        let new = pins.lines;
        self.advance(time, findings);
        self.lines = new;
        let sync_moved = old.sync != new.sync || old.sync_low != new.sync_low;
        if (sync_moved || old.clk != new.clk)
            && !old.sync
            && let Some(exposure) = self.sync.judge(time, new.sync)
        {
            self.expose(exposure, findings);
        }
        if old.clk != new.clk {
            self.clock_edge(time, old.clk, findings);
        }
        let from_outside = new.sync_low != every_chip(self.chips.len());
        if old.scl != new.scl || old.sda != new.sda || old.sync && !new.sync && from_outside {
            self.cause = time;
        }
        if sync_moved {
            for chip in members(old.sync_low ^ new.sync_low) {
                self.chips[chip].pull(time, new.sync_low >> chip & 1 != 0);
            }
            if let Some(exposure) = self.sync.moved(time, &new, self.in_step()) {
                self.expose(exposure, findings);
            }
        }
        for chip in members(pins.moved) {
            let levels = HeldLevels {
                since: time,
                drive: pins.drives[chip],
                undefined: pins.undefined_drives[chip],
            };
            self.chips[chip].moved(levels, self.cause);
        }
    }

    /// No pin has changed before `time`.
    #[inline]
    pub fn advance(&mut self, time: Nanos, findings: &mut Findings) {
        if time <= self.due {
            return;
        }
        self.due = NEVER;
        for chip in &mut self.chips {
            if chip.tolerance.blank_by() < time {
                chip.close_blank_window(findings);
            }
            self.due = self.due.min(chip.tolerance.blank_by());
        }
    }

    /// What a chip has been allowed to show since the last call, unless it was disturbed.
    pub fn take_lately(&mut self, chip: usize) -> Option<Allowed> {
        self.chips[chip].tolerance.take_lately()
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        self.advance(time, findings);
        for chip in &mut self.chips {
            chip.finish(time, findings);
        }
    }

    fn in_step(&self) -> bool {
        !self.cascade_tolerance.may_be_apart() && self.clocked == every_chip(self.chips.len())
    }

    /// Every legal design has acted on what the model holds for this chip.
    fn commit(&mut self, time: Nanos, index: usize) {
        self.chips[index].look(time);
        if self.chips[index].tolerance.commit() {
            self.cascade_tolerance.end_command();
        }
        // A PCF85132 stops CLK with E = 0, also for the chips that take the same commands.
        let master = self.board.chips[0];
        let chip = self.board.chips[index];
        if self.board.clock == ClockSource::Internal
            && master.part.spec().has_frequency_ctrl()
            && chip.part == master.part
            && chip.id.address == master.id.address
            && self.has_woken
        {
            self.expect_blank(time, index);
        }
    }

    /// If the chip is disabled at `time`, it must go blank although CLK may stop.
    fn expect_blank(&mut self, time: Nanos, index: usize) {
        let frequency = self.chips[0].tolerance.picture().registers.frequency;
        let nominal = (SECOND as f64 / self.board.clock_hz(frequency)) as Nanos;
        // Of the last two periods, one may hold a stop.
        let [last, _, before, _, earlier] = self.edge_times;
        let period = (last - before).min(before - earlier).max(nominal);
        let tolerance = &mut self.chips[index].tolerance;
        tolerance.expect_blank_after_latency(time, period);
        self.due = self.due.min(tolerance.blank_by());
    }

    /// The chips that must be in step with this one.
    fn peers(&self, chip: usize) -> ChipSet {
        let stride = self.chips[chip].stride();
        set_of(
            self.chips
                .iter()
                .map(|other| stride.is_some() && other.stride() == stride),
        )
    }

    /// Chips see SYNC low while they are not pulling it. That is a fault if a peer pulls it in a
    /// cascade that has had time to fall in step; otherwise they jump.
    fn expose(&mut self, exposure: Exposure, findings: &mut Findings) {
        let Exposure { time, pullers, .. } = exposure;
        for index in members(exposure.exposed) {
            let [new, behind, bound] =
                [exposure.new, exposure.behind, exposure.bound].map(|set| set >> index & 1 != 0);
            let running = self.chips[index].is_running();
            if pullers & self.peers(index) == 0 {
                if pullers == 0 || running {
                    self.cascade_tolerance.upset();
                }
            } else if running && behind && self.in_step() {
                self.chips[index].report(time, Symptom::Fault(OutputFault::SyncOutOfStep));
            }
            self.chips[index].sync_pulse(time, new, bound, findings);
        }
    }

    /// CLK has moved at one chip or more, from the levels `was`.
    #[inline]
    fn clock_edge(&mut self, time: Nanos, was: ChipSet, findings: &mut Findings) {
        let now = self.lines.clk;
        let all = every_chip(self.chips.len());
        for chip in members((was ^ now) & all) {
            self.chips[chip].edge(time, findings);
        }
        self.sync.clock_edge(time);
        self.clocked = now | if was == 0 { 0 } else { self.clocked };
        if was == 0 || now == 0 {
            self.cascade_tolerance.next_tick();
            self.edge_times.copy_within(..4, 1);
            self.edge_times[0] = time;
        }
        if now == 0 {
            for chip in members(all & !self.clocked) {
                self.chips[chip].tolerance.miss_pulse();
            }
        }
        // A pulse has missed a chip, or a design has stopped its frame in the dark.
        if now == 0 && self.clocked != all || self.chips.iter().any(ChipChecker::has_stood) {
            self.cascade_tolerance.upset();
        }
        if self.chips.len() > 1 && (now == 0 || now == all) {
            self.step_cascade(self.edge_times[1], findings);
        }
    }

    /// Compares the chips in the half clock that began at `time`.
    fn step_cascade(&mut self, time: Nanos, findings: &mut Findings) {
        let in_step = self.in_step();
        self.paces.clear();
        self.paces.extend(self.chips.iter().map(ChipChecker::pace));
        for chip in 1..self.chips.len() {
            let apart = self.cascade[chip].step(&self.paces[chip], &self.paces[..chip], in_step);
            if let Some(other) = apart.blinks_against {
                findings.warn(time, Concern::BlinkPhase { chip, other });
            }
            if let Some(fault) = apart.backplanes {
                self.chips[chip].report(time, Symptom::Fault(fault));
            }
        }
    }
}
