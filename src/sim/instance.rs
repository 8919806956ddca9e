//! One chip with its sample clock, which runs only while the chip has something to do.

use super::chip_model::{ChipModel, LcdWords, SEGMENT_WORD};
use super::clocks::SampleClock;
use super::design::Design;
use super::external::ExternalChip;
use super::ports::{input, output};
use super::stand_in::StandIn;
use super::verilator::chip::Verilated;
use crate::chip::output_form::OutputForm;
use crate::chip::part::{ROWS, SEGMENT_WORDS};
use crate::chip::pins::Drive;
use crate::chip::time::{NEVER, Nanos};
use crate::dut::clocks::Rest;
use crate::error::Result;
use crate::stimulus::statement::PowerOn;

/// As many as a model can count in one call.
const MOST_CYCLES: u64 = u64::MAX >> output::CYCLES_SHIFT;
/// More cycles than any run has.
const ENDLESS: u64 = u64::MAX / 2;

pub(super) struct Instance {
    pub model: Box<dyn ChipModel>,
    clock: SampleClock,
    /// How many cycles it runs after an input moves, unless the model says sooner that it rests.
    most_awake: u64,
    /// The model passes `idle_o` on with no look at the state.
    trusts_idle: bool,
    stand_in: Option<Box<StandIn>>,
    /// The inputs from the board, and those from the stand-in.
    inputs: u64,
    stand_in_inputs: u64,
    /// The number of the next edge to run, and the one at which `most_awake` is up.
    edge: u64,
    rests_at: u64,
    /// The number of the last edge that has been run or skipped.
    last_edge: u64,
    is_resting: bool,
    /// The time of `edge`. At rest that is the edge at which the stand-in next moves, or `NEVER`.
    edge_time: Nanos,
    /// `None` for a design whose delays do not run.
    delays: Option<Delays>,
    /// When the chip next has something to do.
    pub next_tick: Nanos,
    pub outputs: u64,
    /// When the design's assertions begin to count, once that is known.
    pub assertions_from: Option<Nanos>,
}

struct Delays {
    next_end: Nanos,
    /// When the chip was last evaluated.
    reached: Nanos,
    /// `next_end` as it was before the last edge. That delay is none of the edge's own.
    older_end: Nanos,
}

impl Instance {
    /// Powers a chip on at `now`. The same `seed` gives the same state.
    pub fn new(
        design: &Design,
        state: PowerOn,
        seed: u64,
        inputs: u64,
        now: Nanos,
    ) -> Result<Self> {
        let mut instance = Self {
            model: match &design.testbench {
                Some(testbench) => Box::new(ExternalChip::new(design, testbench, now)?),
                None => Box::new(Verilated::new(design, state, seed, inputs, now)?),
            },
            clock: SampleClock::new(design.sample_hz),
            most_awake: match design.unchecked_claim() {
                Rest::After(cycles) => cycles.into(),
                Rest::Never | Rest::Reported => ENDLESS,
            },
            trusts_idle: design.unchecked_claim() == Rest::Reported,
            stand_in: design.stand_in.then(Box::default),
            inputs,
            stand_in_inputs: 0,
            edge: 0,
            rests_at: 0,
            last_edge: 0,
            is_resting: true,
            edge_time: NEVER,
            delays: design.timing.then_some(Delays {
                next_end: NEVER,
                reached: now,
                older_end: NEVER,
            }),
            next_tick: NEVER,
            outputs: 0,
            assertions_from: None,
        };
        instance.release_divider();
        instance.wake(now);
        instance.settle(now);
        instance.outputs |= output::LCD_MOVED;
        Ok(instance)
    }

    pub fn assert_from(&mut self, time: Nanos) {
        self.assertions_from = Some(time);
        self.model.assert_from(time);
    }

    pub fn inputs(&self) -> u64 {
        self.inputs
    }

    /// Changes the inputs at `now`, too late for a sample edge at that same time.
    /// Returns whether the chip was evaluated, so that its outputs may have moved.
    #[inline]
    pub fn set_inputs(&mut self, inputs: u64, now: Nanos) -> bool {
        let moved = std::mem::replace(&mut self.inputs, inputs) != inputs;
        if moved {
            if inputs & input::RST_N == 0 {
                self.release_divider();
            }
            self.wake(now);
            self.settle(now);
        }
        moved
    }

    #[inline]
    fn wake(&mut self, now: Nanos) {
        if self.is_resting {
            (self.edge, self.edge_time) = self.clock.edge_after(now);
            self.last_edge = self.edge.saturating_sub(1);
            self.is_resting = false;
        }
        let most_awake = if self.divider_runs() {
            ENDLESS
        } else {
            self.most_awake
        };
        self.rests_at = self.edge + most_awake;
    }

    #[inline]
    fn settle(&mut self, now: Nanos) {
        let outputs = self.model.settle(self.inputs | self.stand_in_inputs, now);
        self.outputs = outputs & !output::DIVIDED;
        self.schedule(now);
    }

    #[inline]
    fn schedule(&mut self, now: Nanos) {
        self.next_tick = self.edge_time;
        if let Some(delays) = &mut self.delays {
            (delays.reached, delays.next_end) = (now, self.model.next_event().max(now + 1));
            self.next_tick = self.next_tick.min(delays.next_end);
        }
    }

    /// Does what is due at `next_tick`. If that is a sample edge, it runs those after it too, up to
    /// `limit` and for as long as no output moves. It may stop sooner.
    #[inline]
    pub fn run(&mut self, limit: Nanos) {
        if self.delays.is_some() {
            return self.run_with_delays();
        }
        let result = self.model.run(self.edge_time, self.cycles_until(limit));
        self.has_run(result);
    }

    /// A delay that ends, as in an oscillator, wakes the clock as an input would. One that an edge
    /// began, as in `q <= #1 d`, must not, or the design would never rest.
    #[cold]
    fn run_with_delays(&mut self) {
        let now = self.next_tick;
        let Some(delays) = &mut self.delays else {
            return;
        };
        let is_old = now == delays.older_end;
        if now == self.edge_time {
            let ends_too = now == delays.next_end;
            delays.older_end = delays.next_end;
            let result = self.model.run(now, 1);
            self.has_run(result);
            if is_old && ends_too {
                self.wake(now);
            }
            return self.schedule(now);
        }
        if is_old || now > self.clock.time_of(self.last_edge + 1) {
            self.wake(now);
        }
        self.settle(now);
    }

    /// How many cycles one call may run from `next_tick` up to `limit`.
    #[inline]
    pub fn cycles_until(&self, limit: Nanos) -> u64 {
        let mut end = self.clock.edge_after(limit).0.min(self.rests_at);
        if let Some(due) = self.stand_in.as_deref().and_then(StandIn::due) {
            end = end.min(due + 1);
        }
        (end - self.edge).min(MOST_CYCLES)
    }

    /// Takes what [`ChipModel::run`] returned.
    #[inline]
    pub fn has_run(&mut self, result: u64) {
        self.outputs = result & (output::IDLE - 1) & !output::DIVIDED;
        self.edge += result >> output::CYCLES_SHIFT;
        self.last_edge = self.edge - 1;
        let is_idle = result & output::IDLE != 0 && !(self.trusts_idle && self.divider_runs());
        self.is_resting = is_idle || self.edge >= self.rests_at;
        self.edge_time = if self.is_resting {
            NEVER
        } else {
            self.clock.time_of(self.edge)
        };
        self.next_tick = self.edge_time;
        if self.stand_in.is_some() {
            self.follow_divider(result & output::DIVIDED != 0);
        }
    }

    /// Lets the stand-in see the divider's signal after the last edge, or move it.
    #[inline(never)]
    fn follow_divider(&mut self, level: bool) {
        let Some(stand_in) = &mut self.stand_in else {
            return;
        };
        if stand_in.follow(self.last_edge, level) {
            self.stand_in_inputs = stand_in.inputs();
            let now = self.clock.time_of(self.last_edge);
            let lcd_moved = self.outputs & output::LCD_MOVED;
            self.wake(now);
            self.settle(now);
            self.outputs |= lcd_moved;
        } else if self.is_resting
            && let Some(due) = stand_in.due()
        {
            self.edge = due;
            self.rests_at = due + 1;
            self.edge_time = self.clock.time_of(due);
            self.next_tick = self.edge_time;
        }
    }

    /// Lets the design's own divider run, as it must see a reset.
    fn release_divider(&mut self) {
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.release();
            self.stand_in_inputs = stand_in.inputs();
        }
    }

    /// Whether the bench is to stand in for the divider, and does not yet.
    #[inline]
    fn divider_runs(&self) -> bool {
        self.stand_in_inputs & input::DIVIDER_RUNS != 0
    }

    /// Whether the bench has stood in for the divider at any time.
    pub fn has_held_divider(&self) -> bool {
        let stand_in = self.stand_in.as_ref();
        stand_in.is_some_and(|stand_in| stand_in.has_held)
    }

    /// The time that [`Self::run`] has reached.
    pub fn last_tick(&self) -> Nanos {
        match &self.delays {
            Some(delays) => delays.reached,
            None => self.clock.time_of(self.last_edge),
        }
    }

    /// Brings the LCD outputs up to date, and the mask of those that are at no tap.
    #[inline]
    pub fn take_drive(&mut self, design: &Design, drive: &mut Drive, undefined: &mut Drive) {
        self.outputs &= !output::LCD_MOVED;
        drive.half_bias = self.outputs & output::HALF_BIAS != 0;
        match (design.outputs, self.model.lcd_words()) {
            (OutputForm::Tap, (words, None)) => {
                drive.bp = words[0] as u8;
                drive
                    .seg
                    .copy_from_slice(&words[SEGMENT_WORD..][..SEGMENT_WORDS]);
                *undefined = Drive::default();
            }
            (form, (words, unknown)) => {
                let bits = form.bits();
                let field = |words: &LcdWords, output: usize| {
                    let at = match output.checked_sub(ROWS) {
                        None => output * bits,
                        Some(column) => 64 * SEGMENT_WORD + column * bits,
                    };
                    words[at / 64] >> (at % 64) & u64::MAX >> (64 - bits)
                };
                let known = |output| unknown.is_none_or(|unknown| field(unknown, output) == 0);
                let read = |output| known(output).then(|| field(words, output));
                form.decode(design.columns, read, drive, undefined);
            }
        }
        undefined.half_bias = self.outputs & output::unknown(output::HALF_BIAS) != 0;
    }
}
