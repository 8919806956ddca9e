//! The simulated board, run from edge to edge.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::assertions;
use super::clocks::SquareWave;
use super::design::{Design, Dumping};
use super::instance::Instance;
use super::nets::{self, Nets, Stale};
use super::packed::PackedLines;
use super::ports::{input, output};
use super::running::{run_alone, run_together};
use super::socket::Socket;
use super::upsets::Upset;
use crate::chip::board::{Board, ClockSource};
use crate::chip::pins::{ChipSet, Pins, Subscriber, members, set_of};
use crate::chip::time::{MICROSECOND, NEVER, Nanos};
use crate::dut::clocks::Oscillator;
use crate::error::Result;
use crate::stimulus::statement::{Landmark, PowerOn};

/// Rounds in which the chips may answer each other within one instant.
const SETTLE_ROUNDS: u32 = 100;
/// The designs' own signals wait in memory until a step ends, and are then merged in order of time.
/// So a step may run their sample clocks only this long, even if no pin moves.
const LONGEST_DUMPED_STEP: Nanos = MICROSECOND;

/// A design that stopped the simulation.
#[derive(Debug, Clone)]
pub(crate) struct DesignStop {
    pub time: Nanos,
    pub chip: usize,
    pub cause: String,
}

/// What the chips that have ended have to add to the verdict.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    /// What is said of the first failed assertion that did not count.
    pub held_failure: Option<String>,
    /// A VCD of a cycle that changed a design's state against its claim of rest.
    pub claim_refutation: Option<Vec<u8>>,
    /// The bench has stood in for a divider.
    pub held_divider: bool,
}

pub(crate) struct Simulation {
    sockets: Vec<Socket>,
    nets: Nets,
    power_on: PowerOn,
    seeds: SplitMix64,
    /// The first chip's oscillator, or the external clock.
    source: SquareWave,
    now: Nanos,
    /// When an upset or a pad next acts.
    next_disturbance: Nanos,
    /// The lines that the subscriber last saw.
    sampled: PackedLines,
    pins: Pins,
    dumping: bool,
    /// Some chip runs in a simulator that has x.
    four_state: bool,
    unknown_sync: Option<Nanos>,
    /// The chips that have powered on without a reset, and wait for their initialisation.
    uninitialised: ChipSet,
    remarks: Remarks,
    fault: Option<DesignStop>,
}

impl Simulation {
    /// Powers the board on at time 0, with one design for each chip.
    pub fn new(board: &Board, designs: Vec<Design>, power_on: PowerOn, seed: u64) -> Result<Self> {
        let (hz, running) = match board.clock {
            ClockSource::Internal => (
                board.oscillator_hz(),
                designs[0].oscillator == Oscillator::Input,
            ),
            ClockSource::External { hz } => (hz, true),
        };
        let mut source = SquareWave::new(hz);
        source.set_running(running, 0);
        let mut seeds = SplitMix64::seed_from_u64(seed);
        let sockets: Vec<Socket> = (designs.into_iter().enumerate())
            .map(|(index, design)| Socket::new(board, index, design, power_on, seeds.next_u64()))
            .collect::<Result<_>>()?;
        let mut simulation = Self {
            dumping: sockets
                .iter()
                .any(|socket| socket.design.dumping != Dumping::Off),
            four_state: sockets
                .iter()
                .any(|socket| socket.design.testbench.is_some()),
            unknown_sync: None,
            uninitialised: 0,
            remarks: Remarks::default(),
            nets: Nets::new(
                board,
                sockets.iter().any(|socket| socket.design.power_on_reset),
            ),
            sockets,
            power_on,
            seeds,
            source,
            now: 0,
            next_disturbance: NEVER,
            sampled: PackedLines::default(),
            pins: Pins::new(board.chips.len()),
            fault: None,
        };
        simulation.refresh();
        Ok(simulation)
    }

    pub fn now(&self) -> Nanos {
        self.now
    }

    /// SDA as a controller with a spike filter reads it.
    pub fn sda_without_spikes(&self) -> bool {
        self.nets.lines.is_high(input::SDA) ^ self.nets.upsets.active(Upset::InvertSda)
    }

    /// When CLK last rose, or SYNC last fell.
    pub fn last(&self, landmark: Landmark) -> Option<Nanos> {
        self.nets.last(landmark)
    }

    /// Once there is a fault, time stands still.
    pub fn fault(&self) -> Option<&DesignStop> {
        self.fault.as_ref()
    }

    /// Sets what the controller drives; `true` releases a line.
    #[inline(always)]
    pub fn drive_bus(&mut self, scl: bool, sda: bool) {
        if self.nets.host != [scl, sda] {
            self.nets.host = [scl, sda];
            self.propagate(nets::BUS);
        }
    }

    /// Pulls SYNC low from outside until it is released again.
    pub fn drive_sync(&mut self, released: bool) {
        self.nets.host_sync = released;
        self.refresh();
    }

    /// The pins at the present instant, which the subscriber may not have seen yet.
    pub fn pins(&self) -> Pins {
        Pins {
            lines: self.nets.lines.lines(),
            undefined_lines: self.nets.unknown,
            drives: self.nets.drives.iter().map(|&(drive, _)| drive).collect(),
            undefined_drives: self
                .nets
                .drives
                .iter()
                .map(|&(_, undefined)| undefined)
                .collect(),
            ..self.pins.clone()
        }
    }

    pub fn schedule(&mut self, upset: Upset, after: Nanos, width: Nanos) {
        self.nets.upsets.schedule(upset, self.now + after, width);
        self.refresh();
    }

    /// A user's master need not read CLK back from the board, so it cannot be made to miss a pulse.
    pub fn drop_clock_pulse(&mut self, chip: usize) {
        let master = chip == 0 && self.nets.external_clk.is_none();
        if !(master && self.sockets[0].design.library.is_some()) {
            self.nets.will_miss_clk |= 1 << chip;
        }
    }

    pub fn set_clock_running(&mut self, running: bool) {
        self.source.set_running(running, self.now);
    }

    /// Starts a new power-on: `rst_ni` for the chips that have a reset, new state for the others.
    pub fn begin_reset(&mut self) -> Result<()> {
        for chip in 0..self.sockets.len() {
            let design = &self.sockets[chip].design;
            if design.part.spec().power_on_reset && design.reset_input {
                continue;
            }
            self.finish_chip(chip)?;
            let socket = &mut self.sockets[chip];
            let (seed, inputs) = (self.seeds.next_u64(), socket.chip.inputs());
            socket.chip = Instance::new(&socket.design, self.power_on, seed, inputs, self.now)?;
            self.uninitialised &= !socket.bit;
        }
        self.nets.set_reset(true);
        self.refresh();
        Ok(())
    }

    pub fn end_reset(&mut self) {
        for socket in &mut self.sockets {
            if socket.design.library.is_none() || socket.chip.assertions_from.is_some() {
                continue;
            }
            match assertions::reset_time(&socket.design) {
                Some(time) => socket.chip.assert_from(self.now + time),
                None => self.uninitialised |= socket.bit,
            }
        }
        self.nets.set_reset(false);
        self.refresh();
    }

    /// The chips whose assertions do not count until they are initialised.
    #[inline(always)]
    pub fn uninitialised(&self) -> ChipSet {
        self.uninitialised
    }

    /// Says that a chip has just taken the last byte of its initialisation.
    pub fn note_initialised(&mut self, chip: usize) {
        self.uninitialised &= !(1 << chip);
        let time = self.now + assertions::REACTION;
        self.sockets[chip].chip.assert_from(time);
    }

    /// Complete after [`Self::finish`].
    pub fn remarks(&self) -> &Remarks {
        &self.remarks
    }

    /// Runs to `end`, or until `landmark` next happens. What changes at the time it stops goes to
    /// the subscriber only when time moves on, so that the subscriber sees each instant once.
    #[inline(always)]
    pub fn run_until(
        &mut self,
        end: Nanos,
        landmark: Option<Landmark>,
        subscriber: &mut impl Subscriber,
    ) -> Result<()> {
        let start = self.now;
        while self.now < end && self.fault.is_none() {
            if !(self.four_state && self.look_ahead(end)) {
                self.flush(subscriber)?;
                self.step(if self.dumping {
                    end.min(self.end_of_dumped_step())
                } else {
                    end
                });
            }
            if landmark.is_some_and(|landmark| self.last(landmark) > Some(start)) {
                break;
            }
        }
        Ok(())
    }

    #[cold]
    fn end_of_dumped_step(&self) -> Nanos {
        let ticks = self.sockets.iter().map(|socket| socket.chip.next_tick);
        let first_tick = ticks.min().unwrap_or(NEVER).max(self.now);
        first_tick.saturating_add(LONGEST_DUMPED_STEP)
    }

    /// Tells chips in other simulators how far they may run. Returns whether one has read its outputs
    /// anew, which may have moved the inputs of any.
    #[cold]
    fn look_ahead(&mut self, end: Nanos) -> bool {
        let horizon = end.min(self.source.next_edge).min(self.next_disturbance);
        for socket in &mut self.sockets {
            if let Some(outputs) = socket.chip.model.look_ahead(horizon) {
                socket.chip.outputs = outputs & !output::DIVIDED;
                let stale = socket.publish(&mut self.nets);
                self.settle(stale);
                return true;
            }
        }
        false
    }

    /// Gives the subscriber the present instant, if anything changed in it. Nothing more may change
    /// until time has moved on.
    #[inline(always)]
    pub fn flush(&mut self, subscriber: &mut impl Subscriber) -> Result<()> {
        if self.dumping {
            self.flush_dumps(subscriber)?;
        }
        let nets = &mut self.nets;
        if nets.lines != self.sampled || nets.moved != 0 {
            if self.four_state {
                return self.flush_four_state(subscriber);
            }
            self.sampled = nets.lines;
            (self.pins.lines, self.pins.moved) = (nets.lines.lines(), nets.moved);
            for chip in members(std::mem::take(&mut nets.moved)) {
                (self.pins.drives[chip], self.pins.undefined_drives[chip]) = nets.drives[chip];
            }
            subscriber.sample(self.now, &self.pins)?;
        }

        Ok(())
    }

    /// Bits may move behind an x and change no pin, and a trace that is read back would not show that.
    #[cold]
    fn flush_four_state(&mut self, subscriber: &mut impl Subscriber) -> Result<()> {
        let (mut pins, first) = (self.pins(), self.sampled == PackedLines::default());
        let levels = |pins: &Pins, chip: usize| (pins.drives[chip], pins.undefined_drives[chip]);
        let moved = |chip| first || levels(&pins, chip) != levels(&self.pins, chip);
        pins.moved = set_of((0..self.sockets.len()).map(moved));
        (self.sampled, self.nets.moved) = (self.nets.lines, 0);
        if pins.undefined_lines.sync_low != 0 && self.now > MICROSECOND {
            self.unknown_sync.get_or_insert(self.now);
        }
        let same_lines =
            (pins.lines, pins.undefined_lines) == (self.pins.lines, self.pins.undefined_lines);
        self.pins = pins;
        if same_lines && self.pins.moved == 0 {
            return Ok(());
        }
        subscriber.sample(self.now, &self.pins)
    }

    /// When a chip's pull on SYNC was first x, after the pulse of the first reset.
    pub fn unknown_sync(&self) -> Option<Nanos> {
        self.unknown_sync
    }

    /// Ends the simulation of every chip.
    pub fn finish(&mut self) -> Result<()> {
        for chip in 0..self.sockets.len() {
            self.finish_chip(chip)?;
        }
        self.note_fault();
        Ok(())
    }

    fn finish_chip(&mut self, chip: usize) -> Result<()> {
        let instance = &mut self.sockets[chip].chip;
        instance.model.finish()?;
        let remarks = &mut self.remarks;
        if remarks.held_failure.is_none() {
            let is_initialised = self.uninitialised & 1 << chip == 0;
            let first = instance.model.held_failure();
            remarks.held_failure = first.map(|failure| failure.left_out(is_initialised));
        }
        if remarks.claim_refutation.is_none() {
            remarks.claim_refutation = instance.model.claim_refutation();
        }
        remarks.held_divider |= instance.has_held_divider();
        Ok(())
    }

    /// Hands on what the designs have dumped of their own signals.
    #[inline(never)]
    fn flush_dumps(&mut self, subscriber: &mut impl Subscriber) -> Result<()> {
        for (chip, socket) in self.sockets.iter_mut().enumerate() {
            subscriber.design_dump(self.now, chip, socket.chip.model.take_dump())?;
        }
        Ok(())
    }

    /// The beginning of each chip's VCD of its own signals; empty if it dumps none.
    pub fn first_dumps(&mut self) -> Vec<Vec<u8>> {
        let dumps = self
            .sockets
            .iter_mut()
            .map(|socket| socket.chip.model.take_dump().to_vec());
        dumps.collect()
    }

    /// Moves on to the next instant at which a pin may change.
    #[inline(always)]
    fn step(&mut self, end: Nanos) {
        let event = end.min(self.source.next_edge).min(self.next_disturbance);
        let mut stale;
        (self.now, stale) = match &mut self.sockets[..] {
            [socket] => run_alone(socket, &mut self.nets, event),
            sockets => run_together(sockets, &mut self.nets, event),
        };
        if self.now == self.source.next_edge {
            self.source.advance();
            stale |= match &mut self.nets.external_clk {
                Some(level) => {
                    *level = !*level;
                    nets::CLK
                }
                None => self.sockets[0].oscillate(&mut self.nets, self.now),
            };
        }
        if self.now == self.next_disturbance {
            self.refresh();
        } else if stale != 0 {
            self.propagate(stale);
        }
    }

    /// Brings everything up to date at the present instant, whatever has changed.
    #[inline(never)]
    fn refresh(&mut self) {
        for socket in &mut self.sockets {
            socket.publish(&mut self.nets);
        }
        self.nets.upsets.advance(self.now);
        self.settle(nets::ALL | output::FAULT);
    }

    /// As [`Self::settle`], with a short way for a lone chip, which seldom answers at once.
    #[inline(always)]
    fn propagate(&mut self, stale: Stale) {
        let left = match &mut self.sockets[..] {
            [socket] if socket.pads.is_none() && stale & output::FAULT == 0 => {
                self.nets.resolve(stale, self.now);
                socket.feed(&mut self.nets, self.now)
            }
            _ => stale,
        };
        if left != 0 {
            self.settle(left);
        }
    }

    /// Works out the stale nets and gives them to the chips, until none answers at once.
    #[inline(never)]
    fn settle(&mut self, mut stale: Stale) {
        let mut restless = 0;
        for _ in 0..SETTLE_ROUNDS {
            if stale & output::FAULT != 0 {
                self.note_fault();
            }
            self.nets.resolve(std::mem::take(&mut stale), self.now);
            self.next_disturbance = self.nets.upsets.next_event;
            for (index, socket) in self.sockets.iter_mut().enumerate() {
                let answer = socket.feed(&mut self.nets, self.now);
                if answer != 0 {
                    (stale, restless) = (stale | answer, index);
                }
                if let Some(pads) = &socket.pads {
                    self.next_disturbance = self.next_disturbance.min(pads.next_event);
                }
            }
            if stale == 0 {
                return;
            }
        }
        self.fault.get_or_insert(DesignStop {
            time: self.now,
            chip: restless,
            cause: "its pins never settle: an output feeds itself back through the board".into(),
        });
    }

    #[cold]
    fn note_fault(&mut self) {
        for (chip, socket) in self.sockets.iter_mut().enumerate() {
            if let Some(cause) = socket.chip.model.stop_cause() {
                let time = self.now;
                self.fault.get_or_insert(DesignStop { time, chip, cause });
            }
        }
    }
}
