//! A chip in another simulator. `testbench/link.sv` describes the requests and the answers.

use std::sync::Arc;
use std::time::Instant;

use super::link::Link;
use super::timeline::{Request, Timeline};
use super::wiring::{Inout, Sample};
use super::{Pace, Testbench};
use crate::chip::time::{NEVER, Nanos};
use crate::dut::clocks::Rest;
use crate::error::{Error, Result};
use crate::sim::assertions::HeldFailure;
use crate::sim::chip_model::{ChipModel, LcdWords};
use crate::sim::design::Design;
use crate::sim::ports::{input, output, when};

/// Few enough for a slow simulator to answer long before it is taken to hang.
const MOST_CYCLES: u64 = 1000;
/// An output that moves by itself within a pause of so many picoseconds is seen soon enough.
const SHORT_PAUSE: u64 = 100_000;

pub(crate) struct ExternalChip {
    link: Link,
    bench: Arc<Testbench>,
    heeds_idle: bool,
    timeline: Timeline,
    /// When the inputs last moved.
    last_input: Nanos,
    /// The simulator has yet to get those inputs. They wait until the horizon is known, so that one
    /// exchange can apply them and read the outputs that follow.
    inputs_wait: bool,
    pins: Sample,
    feed: String,
    lines: u64,
    /// The LCD outputs and their mask.
    lcd: [LcdWords; 2],
    /// A request has been sent ahead of the call that it belongs to.
    prepared: Option<Request>,
    assertions_from: Nanos,
    held_failure: Option<HeldFailure>,
    /// The time of the latest input or sample edge that the chip was given.
    now: Nanos,
    stop_cause: Option<String>,
}

impl ExternalChip {
    pub fn new(design: &Design, bench: &Arc<Testbench>, now: Nanos) -> Result<Self> {
        Ok(Self {
            link: Link::open(bench)?,
            bench: Arc::clone(bench),
            heeds_idle: design.rest == Rest::Reported,
            timeline: Timeline::new(bench.phases, design.sample_hz, now),
            last_input: now,
            inputs_wait: false,
            pins: Sample::default(),
            feed: String::new(),
            lines: 0,
            lcd: [[0; _]; 2],
            prepared: None,
            assertions_from: NEVER,
            held_failure: None,
            now,
            stop_cause: None,
        })
    }

    /// Times a chip that has just been powered on.
    pub fn pace(design: &Design, bench: &Arc<Testbench>) -> Result<Pace> {
        const EXCHANGES: u32 = 100;
        let mut chip = Self::new(design, bench, 0)?;
        chip.heeds_idle = false;
        let idle = input::SCL | input::SDA | input::SYNC_N;
        chip.settle(idle, 0);
        let started = Instant::now();
        (0..EXCHANGES).for_each(|_| _ = chip.settle(idle | input::RST_N, 0));
        let exchange = started.elapsed() / EXCHANGES;
        let (started, mut cycles) = (Instant::now(), 0);
        while design.sample_hz.is_some() && cycles < MOST_CYCLES {
            cycles += chip.run(0, MOST_CYCLES) >> output::CYCLES_SHIFT;
        }
        let cycle = started.elapsed() / cycles.max(1) as u32;
        chip.stop_cause
            .map_or(Ok(Pace { cycle, exchange }), |cause| Err(Error::new(cause)))
    }

    fn send(&mut self, request: Request) {
        if self.stop_cause.is_none() {
            self.link.send(&format!("{request} {}\n", self.feed));
        }
    }

    fn request_cycles(&mut self, first: Nanos, cycles: u64) -> Request {
        let request = self.timeline.run_cycles(first, cycles);
        self.send(request);
        request
    }

    /// Gives the simulator the latest inputs, and returns the outputs.
    fn apply_inputs(&mut self) -> u64 {
        self.inputs_wait = false;
        let request = self.timeline.apply_inputs(self.last_input);
        self.exchange(request)
    }

    /// Carries out a request that has no cycles, and returns the outputs.
    fn exchange(&mut self, request: Request) -> u64 {
        self.send(request);
        let (_, unbidden, outputs) = self.answer();
        let period = self.bench.phases.period();
        if unbidden && request.pause > SHORT_PAUSE.max(2 * period) {
            let remedy = match period {
                0 => "write timing = true in the DUT file to follow its delays",
                _ => "remove `rest_cycles` or `idle_o` to follow its delays",
            };
            self.stop_cause = Some(format!(
                "an output moved by itself while the bench was not looking; {remedy}"
            ));
        }
        outputs & !output::IDLE | when(self.stop_cause.is_some(), output::FAULT)
    }

    /// Returns the cycles run, whether an output moved in the pause, and the word of outputs.
    fn answer(&mut self) -> (u64, bool, u64) {
        if self.stop_cause.is_none() {
            if self.now >= self.assertions_from {
                self.link.holdable = None;
            }
            let answer = self.read_answer();
            if self.held_failure.is_none() {
                let time = self.now;
                let message = self.link.first_held.clone();
                self.held_failure = message.map(|message| HeldFailure { time, message });
            }
            match answer {
                Ok(answer) => return answer,
                Err(cause) => self.stop_cause = Some(cause),
            }
        }
        (1, false, self.lines | output::FAULT)
    }

    fn read_answer(&mut self) -> Result<(u64, bool, u64), String> {
        let (wiring, pins) = (&self.bench.wiring, &mut self.pins);
        let answer = String::from_utf8_lossy(self.link.receive()?);
        let garbled = || format!("the testbench's answer cannot be read: {answer:.200}");
        let words: Vec<&str> = answer.split_whitespace().collect();
        let (ran, unbidden, moved) = match words[..] {
            [ran, unbidden] if !pins.outputs.is_empty() => (ran, unbidden, false),
            [ran, unbidden, outputs, inouts]
                if outputs.len() == wiring.output_bits
                    && inouts.len().is_multiple_of(wiring.inout_names.len()) =>
            {
                let inouts = inouts
                    .as_bytes()
                    .chunks(inouts.len() / wiring.inout_names.len());
                (pins.outputs, pins.inouts) = (outputs.into(), inouts.map(Inout::parse).collect());
                (ran, unbidden, true)
            }
            _ => return Err(garbled()),
        };
        let ran = ran
            .parse()
            .ok()
            .filter(|&ran| ran <= MOST_CYCLES)
            .ok_or_else(garbled)?;
        if let Some(bit) = pins
            .inouts
            .iter()
            .position(|&inout| inout == Inout::CONTESTED)
        {
            return Err(format!(
                "it has a pull of its own on `{}`, as strong as the level that the bench feeds in; \
                 weaken it, as in pullup (weak1)",
                wiring.inout_names[bit]
            ));
        }
        let lcd = if moved {
            wiring.lcd_words(pins)
        } else {
            self.lcd
        };
        let lcd_moved = when(
            std::mem::replace(&mut self.lcd, lcd) != lcd,
            output::LCD_MOVED,
        );
        self.lines = wiring.lines(pins) & !when(!self.heeds_idle, output::IDLE);
        Ok((ran, unbidden == "1", self.lines | lcd_moved))
    }
}

impl ChipModel for ExternalChip {
    fn settle(&mut self, inputs: u64, now: Nanos) -> u64 {
        let mut lcd_moved = 0;
        if self.inputs_wait {
            lcd_moved = self.apply_inputs() & output::LCD_MOVED;
        }
        self.pins.inputs = inputs;
        self.feed = self.bench.wiring.feed(&self.pins);
        // Later inputs of one instant do not wait, so that the board finds a loop through its nets.
        let is_first_of_instant = now > self.last_input;
        self.last_input = now;
        self.now = now;
        let has_clock = self.bench.phases.period() != 0;
        if is_first_of_instant && !has_clock && self.stop_cause.is_none() {
            self.inputs_wait = true;
            return self.lines & !output::IDLE | lcd_moved;
        }
        self.apply_inputs() | lcd_moved
    }

    fn look_ahead(&mut self, horizon: Nanos) -> Option<u64> {
        self.timeline.set_horizon(horizon);
        if self.inputs_wait {
            return Some(self.apply_inputs());
        }
        let request = self.timeline.look_further()?;
        Some(self.exchange(request))
    }

    fn prepare_cycle(&mut self, time: Nanos) {
        self.prepared = Some(self.request_cycles(time, 1));
    }

    fn run(&mut self, first: Nanos, cycles: u64) -> u64 {
        // The testbench stops when an output moves, so it would not stop if `idle_o` stayed high.
        let most = if self.lines & output::IDLE != 0 {
            1
        } else {
            cycles.min(MOST_CYCLES)
        };
        self.now = first;
        let request = match self.prepared.take() {
            Some(request) => request,
            None => self.request_cycles(first, most),
        };
        let (ran, _, mut outputs) = self.answer();
        let ran = ran.clamp(1, most);
        self.timeline.has_run(request, ran);
        if !self.timeline.is_settled() {
            // `idle_o` may be about to fall.
            outputs &= !output::IDLE;
        }
        outputs | ran << output::CYCLES_SHIFT
    }

    fn next_event(&mut self) -> Nanos {
        NEVER
    }

    fn lcd_words(&mut self) -> (&LcdWords, Option<&LcdWords>) {
        let [words, unknown] = &self.lcd;
        (
            words,
            Some(unknown).filter(|mask| mask.iter().any(|&word| word != 0)),
        )
    }

    fn stop_cause(&mut self) -> Option<String> {
        self.stop_cause.clone()
    }

    fn assert_from(&mut self, time: Nanos) {
        self.assertions_from = time;
    }

    fn held_failure(&mut self) -> Option<HeldFailure> {
        self.held_failure.clone()
    }

    fn take_dump(&mut self) -> &[u8] {
        &[]
    }

    fn finish(&mut self) -> Result<()> {
        if self.inputs_wait {
            self.apply_inputs();
        }
        if self.stop_cause.is_none() {
            self.send(Request::END);
            self.stop_cause = self.link.close().err();
        }
        Ok(())
    }
}
