//! The LCD outputs and SYNC at level `datasheet`.
//!
//! Every half clock is judged, and none needs the phase of the frame. [`settling`] picks the levels
//! at which the outputs came to rest. [`waveform`] reads them as one phase of a drive waveform, and
//! holds each element to the values that [`changes`] allows: those it has had in the last two
//! frames. [`scan`], [`blink`] and [`sync`] then follow the phases in time, within the [`leeway`]
//! that a command or a SYNC pulse gives. [`chip`] joins these up for one chip, and this file for the
//! board.

mod allowed;
mod blink;
mod cascade;
mod changes;
mod chip;
mod columns;
mod failure;
mod fault;
mod leeway;
mod scan;
mod settling;
mod sync;
#[cfg(test)]
mod tests;
mod waived;
mod waveform;

use cascade::{Exposure, SyncLine};
use chip::ChipOutputs;
use fault::OutputFault;
use settling::HeldLevels;

use super::bus::Event;
use super::findings::Findings;
use super::query::Query;
use super::waiver::RuleSet;
use crate::chip::board::{Board, ClockSource};
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::pins::{ChipSet, Lines, Pins, every_chip, members, set_of};
use crate::chip::time::{NEVER, Nanos, SECOND};
use crate::model::{Opcode, Picture, RESET_TIME};

/// A count of CLK edges, rising and falling, and so of half clocks.
type Tick = u64;

const FRAME: Tick = 2 * CLOCKS_PER_FRAME;
/// How long a design may take to follow a change.
const LATENCY: Tick = 2 * FRAME;
/// Chips that show opposite halves of the blink period for this long blink against each other.
const OPPOSED: Tick = 4 * FRAME;

/// Holds every chip's outputs to what the datasheets promise.
#[derive(Debug)]
pub(super) struct Outputs {
    board: Board,
    chips: Vec<ChipOutputs>,
    lines: Lines,
    sync: SyncLine,
    /// When SCL, SDA, SYNC or the reset last moved in a way that outputs may follow.
    cause: Nanos,
    /// Edges of CLK that have reached any chip, and the times of the last, the latest first.
    tick: Tick,
    edge_times: [Nanos; 5],
    /// The chips that the present or last high phase of CLK reached.
    clocked: ChipSet,
    /// The last tick at which the cascade may be out of step.
    apart_until: Tick,
    /// By chip, for how long it has blinked against another.
    opposed: Vec<Tick>,
    /// A design may have acted on a byte that the model has not, or the other way round.
    byte_in_flight: bool,
    /// The chips that the model has changed since.
    changed: ChipSet,
    /// By chip, when a disabled display must be blank even if CLK stands, and the first of these.
    blank_by: Vec<Nanos>,
    due: Nanos,
    /// When the reset under way began, and whether the board had been on before it.
    reset_since: Option<Nanos>,
    has_woken: bool,
}

impl Outputs {
    pub fn new(board: &Board, without_sync: ChipSet) -> Self {
        let count = board.chips.len();
        let chip = |at: usize| ChipOutputs::new(at, board.chips[at], without_sync >> at & 1 == 0);
        Self {
            board: board.clone(),
            chips: (0..count).map(chip).collect(),
            lines: Pins::new(1).lines,
            sync: SyncLine::new(every_chip(count) & !without_sync),
            cause: 0,
            tick: 0,
            edge_times: [0; 5],
            clocked: every_chip(count),
            apart_until: 0,
            opposed: vec![0; count],
            byte_in_flight: false,
            changed: 0,
            blank_by: vec![NEVER; count],
            due: NEVER,
            reset_since: None,
            has_woken: false,
        }
    }

    pub fn waive(&mut self, rules: RuleSet) {
        self.chips.iter_mut().for_each(|chip| chip.waive(rules));
    }

    /// The board begins to power on at `time`, or has done so.
    pub fn set_awake(&mut self, time: Nanos, awake: bool) {
        let began = std::mem::replace(&mut self.reset_since, (!awake).then_some(time));
        (self.byte_in_flight, self.cause) = (false, time);
        for index in 0..self.chips.len() {
            let has_reset = self.board.chips[index].part.spec().power_on_reset;
            self.chips[index].in_reset = !awake;
            if self.has_woken {
                self.chips[index].may_restart();
                self.commit(time, index);
                if has_reset && !awake {
                    self.blank_within_two_frames(time, index);
                }
            } else if awake {
                let done = began.map_or(time, |began| time.max(began + RESET_TIME));
                self.chips[index].wake(done);
                if has_reset {
                    (self.blank_by[index], self.due) = (done, self.due.min(done));
                }
            }
        }
        self.has_woken |= awake;
        self.may_be_apart(LATENCY);
    }

    /// Takes every bus event, before the model does.
    #[inline]
    pub fn event(&mut self, event: &Event) {
        self.byte_in_flight = event.kind.byte_in_flight().unwrap_or(self.byte_in_flight);
        if event.kind.byte_in_flight() == Some(false) {
            members(std::mem::take(&mut self.changed)).for_each(|at| self.commit(event.time, at));
        }
    }

    /// Takes what a chip holds from `time` on, and the command behind it, if there is one.
    pub fn update(&mut self, time: Nanos, index: usize, picture: &Picture, by: Option<Opcode>) {
        let chip = &mut self.chips[index];
        // Even with the old values, these may restart a design's frame or blink counter.
        let restarts = matches!(by, Some(Opcode::ModeSet(_) | Opcode::BlinkSelect(_)));
        if picture == chip.picture() && !restarts {
            return;
        }
        chip.update(time, picture);
        if restarts {
            chip.may_restart();
            self.apart_until = Tick::MAX;
        }
        if picture.registers.enabled() != Some(false) {
            self.blank_by[index] = NEVER;
        }
        match self.byte_in_flight {
            true => self.changed |= 1 << index,
            false => self.commit(time, index),
        }
    }

    /// A chip may come to hold `picture` while the byte on the bus is still arriving.
    pub fn anticipate(&mut self, time: Nanos, index: usize, picture: &Picture) {
        if picture != self.chips[index].picture() {
            self.chips[index].anticipate(time, picture);
            self.changed |= 1 << index;
        }
    }

    /// Takes every sample of the trace.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins, findings: &mut Findings) {
        let (old, new) = (self.lines, pins.lines);
        self.advance(time, findings);
        self.lines = new;
        let sync_moved = (old.sync, old.sync_low) != (new.sync, new.sync_low);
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
        if (old.scl, old.sda) != (new.scl, new.sda) || old.sync && !new.sync && from_outside {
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
        if time > self.due {
            for (chip, due) in self.chips.iter_mut().zip(&mut self.blank_by) {
                if *due < time {
                    let due = std::mem::replace(due, NEVER);
                    if chip.picture().registers.enabled() == Some(false) {
                        chip.must_be_blank(due, findings);
                    }
                }
            }
            self.due = self.blank_by.iter().copied().min().unwrap_or(NEVER);
        }
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        self.advance(time, findings);
        (self.chips.iter_mut()).for_each(|chip| chip.finish(time, findings));
    }

    fn in_step(&self) -> bool {
        self.tick > self.apart_until && self.clocked == every_chip(self.chips.len())
    }

    fn may_be_apart(&mut self, ticks: Tick) {
        if self.apart_until != Tick::MAX {
            self.apart_until = self.apart_until.max(self.tick + ticks);
        }
    }

    /// Any design has acted on what the model has.
    fn commit(&mut self, time: Nanos, index: usize) {
        if self.chips[index].commit(time) {
            self.apart_until = self.tick + LATENCY + FRAME;
        }
        // A PCF85132 stops CLK with E = 0, also for the chips that take the same commands.
        let (master, chip) = (self.board.chips[0], self.board.chips[index]);
        if self.board.clock == ClockSource::Internal
            && master.part.spec().has_frequency_ctrl()
            && (chip.part, chip.id.address) == (master.part, master.id.address)
            && self.has_woken
        {
            self.blank_within_two_frames(time, index);
        }
    }

    fn blank_within_two_frames(&mut self, time: Nanos, index: usize) {
        let frequency = self.chips[0].picture().registers.frequency;
        let nominal = (SECOND as f64 / self.board.clock_hz(frequency)) as Nanos;
        // Of the last two periods, one may hold a stop.
        let [last, _, before, _, earlier] = self.edge_times;
        let period = (last - before).min(before - earlier).max(nominal);
        let due = time.saturating_add(period.saturating_mul(LATENCY / 2 + 1));
        if self.blank_by[index] == NEVER {
            (self.blank_by[index], self.due) = (due, self.due.min(due));
        }
    }

    /// The chips that must be in step with this one.
    fn peers(&self, chip: usize) -> ChipSet {
        let stride = self.chips[chip].stride();
        set_of((self.chips.iter()).map(|other| stride.is_some() && other.stride() == stride))
    }

    /// Chips see SYNC low while they are not pulling it. That is a fault if a peer pulls it in a
    /// cascade that has had time to fall in step; otherwise they jump.
    fn expose(&mut self, exposure: Exposure, findings: &mut Findings) {
        let Exposure { time, pullers, .. } = exposure;
        for index in members(exposure.exposed) {
            let has = |set: ChipSet| set >> index & 1 != 0;
            let running = self.chips[index].phase().is_some();
            if pullers & self.peers(index) == 0 {
                if pullers == 0 || running {
                    self.may_be_apart(LATENCY);
                }
            } else if running && has(exposure.behind) && self.in_step() {
                self.chips[index].fail(time, OutputFault::SyncOutOfStep);
            }
            self.chips[index].may_jump(time, has(exposure.new), has(exposure.bound), findings);
        }
    }

    /// CLK has moved at one chip or more, from the levels `was`.
    #[inline]
    fn clock_edge(&mut self, time: Nanos, was: ChipSet, findings: &mut Findings) {
        let (now, all) = (self.lines.clk, every_chip(self.chips.len()));
        members((was ^ now) & all).for_each(|chip| self.chips[chip].edge(time, findings));
        self.sync.clock_edge(time);
        self.clocked = now | if was == 0 { 0 } else { self.clocked };
        if was == 0 || now == 0 {
            self.tick += 1;
            self.edge_times.copy_within(..4, 1);
            self.edge_times[0] = time;
        }
        // A pulse has missed a chip, or a design has stopped its frame in the dark.
        if now == 0 && self.clocked != all || self.chips.iter().any(ChipOutputs::has_stood) {
            self.may_be_apart(LATENCY);
        }
        if self.chips.len() > 1 && (now == 0 || now == all) {
            self.compare_chips(self.edge_times[1], findings);
        }
    }

    /// Cascaded chips share their backplanes, so these must be alike. They should blink alike too.
    fn compare_chips(&mut self, time: Nanos, findings: &mut Findings) {
        for index in 1..self.chips.len() {
            let (own, earlier) = (&self.chips[index], &self.chips[..index]);
            let blinks_against = own.blink_phase().and_then(|(blink, half)| {
                let address = |at: usize| self.board.chips[at].id.address;
                let against = |at: &usize| earlier[*at].blink_phase() == Some((blink, !half));
                (0..index)
                    .filter(against)
                    .find(|&at| address(at) == address(index))
            });
            let opposed = &mut self.opposed[index];
            *opposed = blinks_against.map_or(0, |_| *opposed + 1);
            if let (Some(other), OPPOSED) = (blinks_against, *opposed) {
                findings.query(time, index, Query::BlinkPhase(self.board.chips[other].id));
            }

            let stride = own.stride().filter(|_| self.in_step());
            let peers =
                (earlier.iter()).filter(|other| stride.is_some() && other.stride() == stride);
            let phases = own.phase().zip(peers.filter_map(ChipOutputs::phase).next());
            if let Some(output) =
                phases.and_then(|(own, peer)| waveform::backplane_apart(own, peer))
            {
                self.chips[index].fail(time, OutputFault::BackplaneOutOfStep(output));
            }
        }
    }
}
