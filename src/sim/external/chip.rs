//! A chip in another simulator. `dut/external/link.sv` describes the requests and the answers.

use std::sync::Arc;
use std::time::Instant;

use super::link::Link;
use super::wiring::{Inout, Sample};
use super::{Pace, Testbench};
use crate::chip::time::{NEVER, Nanos};
use crate::dut::clocks::Rest;
use crate::error::{Error, Result};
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
    /// The board's time at the simulator's time 0.
    origin: Nanos,
    /// The simulator's time in picoseconds. It is a little ahead of the board's after each exchange.
    time: u64,
    pins: Sample,
    feed: String,
    lines: u64,
    /// The LCD outputs and their mask.
    lcd: [LcdWords; 2],
    /// A request has been sent ahead of the call that it belongs to.
    prepared: bool,
    stop_cause: Option<String>,
}

impl ExternalChip {
    pub fn new(design: &Design, bench: &Arc<Testbench>, now: Nanos) -> Result<Self> {
        Ok(Self {
            link: Link::open(bench)?,
            bench: Arc::clone(bench),
            heeds_idle: design.rest == Rest::Reported,
            origin: now,
            time: 0,
            pins: Sample::default(),
            feed: String::new(),
            lines: 0,
            lcd: [[0; _]; 2],
            prepared: false,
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

    /// How far the simulator has to go to reach a time of the board.
    fn distance(&self, to: Nanos) -> u64 {
        (1000 * (to - self.origin)).saturating_sub(self.time)
    }

    fn request(&mut self, pause: u64, low: u64, cycles: i64) {
        if self.stop_cause.is_none() {
            let (us, ps) = (pause / 1_000_000, pause % 1_000_000);
            self.link
                .send(&format!("{us} {ps} {low} {cycles} {}\n", self.feed));
            self.time += pause + low;
        }
    }

    /// As in Verilator, the clock rests high and falls after any change of the inputs.
    fn request_cycles(&mut self, first: Nanos, cycles: u64) {
        let (phases, distance) = (self.bench.phases, self.distance(first));
        let low = distance.clamp(phases.after_edge, phases.low);
        self.request(distance.saturating_sub(low), low, cycles as i64);
    }

    /// Returns the cycles run, whether an output moved in the pause, and the word of outputs.
    fn answer(&mut self) -> (u64, bool, u64) {
        if self.stop_cause.is_none() {
            match self.read_answer() {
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
        let (phases, pause) = (self.bench.phases, self.distance(now));
        self.pins.inputs = inputs;
        self.feed = self.bench.wiring.feed(&self.pins);
        self.request(pause, 0, 0);
        self.time += phases.after_inputs;
        let (_, unbidden, outputs) = self.answer();
        if unbidden && pause > SHORT_PAUSE.max(2 * (phases.high + phases.low)) {
            let remedy = match phases.high {
                0 => "write timing = true in the DUT file to follow its delays",
                _ => "remove `rest_cycles` or `idle_o` to follow its delays",
            };
            self.stop_cause = Some(format!(
                "an output moved by itself while the bench was not looking; {remedy}"
            ));
        }
        outputs & !output::IDLE | when(self.stop_cause.is_some(), output::FAULT)
    }

    fn prepare_cycle(&mut self, time: Nanos) {
        self.request_cycles(time, 1);
        self.prepared = true;
    }

    fn run(&mut self, first: Nanos, cycles: u64) -> u64 {
        if !std::mem::take(&mut self.prepared) {
            // The testbench stops when an output moves, so it would not stop if `idle_o` stayed high.
            let most = if self.lines & output::IDLE != 0 {
                1
            } else {
                MOST_CYCLES
            };
            self.request_cycles(first, cycles.min(most));
        }
        let ((ran, _, outputs), phases) = (self.answer(), self.bench.phases);
        let ran = ran.clamp(1, cycles);
        self.time += (ran - 1) * (phases.high + phases.low) + phases.after_edge;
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

    fn take_dump(&mut self) -> &[u8] {
        &[]
    }

    fn finish(&mut self) -> Result<()> {
        if self.stop_cause.is_none() {
            self.request(0, 0, -1);
            self.stop_cause = self.link.close().err();
        }
        Ok(())
    }
}
