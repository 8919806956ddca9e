//! One chip with its sample clock, which runs only while the chip has something to do.

use super::chip_model::{ChipModel, LcdWords, SEGMENT_WORD};
use super::clocks::SampleClock;
use super::design::Design;
use super::external::ExternalChip;
use super::ports::output;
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

pub(super) struct Instance {
    pub model: Box<dyn ChipModel>,
    clock: SampleClock,
    /// How many cycles it runs after an input moves, unless it reports that it is idle.
    most_awake: u64,
    inputs: u64,
    /// The number of the next edge to run, and the one at which `most_awake` is up.
    edge: u64,
    rests_at: u64,
    /// The time of `edge`, or `NEVER` at rest.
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
            most_awake: match design.rest {
                Rest::After(cycles) => cycles.into(),
                Rest::Never | Rest::Reported => u64::MAX / 2,
            },
            inputs,
            edge: 0,
            rests_at: 0,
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
            self.wake(now);
            self.settle(now);
        }
        moved
    }

    #[inline]
    fn wake(&mut self, now: Nanos) {
        if self.edge_time == NEVER {
            (self.edge, self.edge_time) = self.clock.edge_after(now);
        }
        self.rests_at = self.edge + self.most_awake;
    }

    #[inline]
    fn settle(&mut self, now: Nanos) {
        self.outputs = self.model.settle(self.inputs, now);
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
        if is_old || now > self.clock.time_of(self.edge) {
            self.wake(now);
        }
        self.settle(now);
    }

    /// How many cycles one call may run from `next_tick` up to `limit`.
    #[inline]
    pub fn cycles_until(&self, limit: Nanos) -> u64 {
        let end = self.clock.edge_after(limit).0.min(self.rests_at);
        (end - self.edge).min(MOST_CYCLES)
    }

    /// Takes what [`ChipModel::run`] returned.
    #[inline]
    pub fn has_run(&mut self, result: u64) {
        self.outputs = result & (output::IDLE - 1);
        self.edge += result >> output::CYCLES_SHIFT;
        let rests = result & output::IDLE != 0 || self.edge >= self.rests_at;
        self.edge_time = if rests {
            NEVER
        } else {
            self.clock.time_of(self.edge)
        };
        self.next_tick = self.edge_time;
    }

    /// The time that [`Self::run`] has reached.
    pub fn last_tick(&self) -> Nanos {
        match &self.delays {
            Some(delays) => delays.reached,
            None => self.clock.time_of(self.edge - 1),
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
