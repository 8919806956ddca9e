//! The simulated board: chips on wired-AND SDA and SYNC and one CLK, run from edge to edge.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::clocks::SquareWave;
use super::design::{Design, Oscillator};
use super::instance::Instance;
use super::pads::Pads;
use super::ports::{input, output, when};
use super::upsets::{Upset, Upsets};
use crate::board::{Board, ClockSource};
use crate::error::Result;
use crate::pins::{ChipSet, Internals, Lines, Pins, Sink, every_chip};
use crate::stimulus::statement::{Landmark, PowerOn};
use crate::time::{NEVER, Nanos};

/// Rounds in which the chips may answer each other within one instant.
const SETTLE_ROUNDS: u32 = 100;

/// A sink that may also want the registers of our own chips.
pub(crate) trait Probe: Sink {
    fn wants_internals(&self) -> bool;
    fn internals(&mut self, time: Nanos, chip: usize, internals: Internals);
}

/// A design that stopped the simulation.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub time: Nanos,
    pub chip: usize,
    pub cause: String,
}

/// A chip in its place on the board.
struct Socket {
    design: Design,
    chip: Instance,
    pads: Option<Box<Pads>>,
    /// The inputs that are tied high, and those that follow the board.
    straps: u32,
    wired: u32,
    /// The outputs as `Circuit::pins` has them.
    published: u32,
    internals: Option<Internals>,
}

pub(crate) struct Circuit {
    sockets: Vec<Socket>,
    power_on: PowerOn,
    seeds: SplitMix64,
    /// The first chip's oscillator, or the external clock.
    source: SquareWave,
    external_clock: bool,
    /// The chips whose acknowledge reaches SDA.
    on_sda: ChipSet,
    upsets: Upsets,
    /// What the controller drives on SCL and SDA.
    host: [bool; 2],
    /// Chips that are to lose the next CLK pulse, and those that are losing this one.
    will_miss_clk: ChipSet,
    missing_clk: ChipSet,
    clk: bool,
    now: Nanos,
    pins: Pins,
    /// The lines that the sink last saw.
    sampled: Lines,
    /// The lines may differ from those.
    touched: bool,
    /// The times of the last rising CLK and falling SYNC.
    landmarks: [Option<Nanos>; 2],
    fault: Option<Fault>,
}

impl Circuit {
    /// Powers the board on at time 0, with one design for each chip.
    pub fn new(board: &Board, designs: Vec<Design>, power_on: PowerOn, seed: u64) -> Result<Self> {
        let external_clock = board.clock != ClockSource::Internal;
        let mut source = SquareWave::new(match board.clock {
            ClockSource::Internal => board.oscillator_hz(),
            ClockSource::External { hz } => hz,
        });
        source.set_running(
            external_clock || designs[0].oscillator == Oscillator::Input,
            0,
        );
        let mut seeds = SplitMix64::seed_from_u64(seed);
        let mut sockets = Vec::with_capacity(designs.len());
        let mut on_sda = 0;
        for (index, (chip, design)) in board.chips.iter().zip(designs).enumerate() {
            let master = index == 0 && !external_clock;
            let has_reset = chip.part.spec().power_on_reset;
            let straps = when(!master, input::EXT_CLK)
                | when(!board.ff_low, input::FF)
                | when(!has_reset, input::RST_N)
                | when(chip.id.address & 1 == 1, input::SA0)
                | u32::from(chip.id.subaddress) << input::SUBADDR_SHIFT;
            let idle = straps | input::RST_N | input::SCL | input::SDA | input::SYNC_N;
            on_sda |= ChipSet::from(board.ack_connected(index)) << index;
            sockets.push(Socket {
                chip: Instance::new(&design, power_on, seeds.next_u64(), idle, 0)?,
                pads: (design.pad_filter || design.pad_hold)
                    .then(|| Box::new(Pads::new(design.pad_filter, design.pad_hold))),
                design,
                straps,
                wired: !when(!master, input::OSC),
                published: 0,
                internals: None,
            });
        }
        let mut circuit = Self {
            pins: Pins::new(sockets.len()),
            sockets,
            power_on,
            seeds,
            source,
            external_clock,
            on_sda,
            upsets: Upsets::new(),
            host: [true; 2],
            will_miss_clk: 0,
            missing_clk: 0,
            clk: false,
            now: 0,
            sampled: Lines::default(),
            touched: false,
            landmarks: [None; 2],
            fault: None,
        };
        (0..circuit.sockets.len()).for_each(|index| _ = circuit.publish(index));
        circuit.pins.lines.reset = board.has_reset();
        circuit.propagate();
        Ok(circuit)
    }

    pub fn now(&self) -> Nanos {
        self.now
    }

    /// SDA as a controller with a spike filter reads it.
    pub fn sda_without_spikes(&self) -> bool {
        self.pins.lines.sda ^ self.upsets.active(Upset::InvertSda)
    }

    /// When CLK last rose, or SYNC last fell.
    pub fn last(&self, landmark: Landmark) -> Option<Nanos> {
        self.landmarks[landmark as usize]
    }

    /// Once there is a fault, time stands still.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// Sets what the controller drives; `true` releases a line.
    #[inline]
    pub fn drive_bus(&mut self, scl: bool, sda: bool) {
        if self.host != [scl, sda] {
            self.host = [scl, sda];
            self.propagate();
        }
    }

    pub fn schedule(&mut self, upset: Upset, after: Nanos, width: Nanos) {
        self.upsets.schedule(upset, self.now + after, width);
        self.upsets.advance(self.now);
        self.propagate();
    }

    /// A user's master need not read CLK back from the board, so it cannot be made to miss a pulse.
    pub fn drop_clock_pulse(&mut self, chip: usize) {
        let master = chip == 0 && !self.external_clock;
        if !(master && self.sockets[0].design.library.is_some()) {
            self.will_miss_clk |= 1 << chip;
        }
    }

    pub fn set_clock_running(&mut self, running: bool) {
        self.source.set_running(running, self.now);
    }

    /// Starts a new power-on: `rst_ni` for the chips that have a reset, new state for the others.
    pub fn begin_reset(&mut self) -> Result<()> {
        for index in 0..self.sockets.len() {
            let socket = &mut self.sockets[index];
            if !socket.design.part.spec().power_on_reset {
                socket.chip.finish()?;
                let (seed, inputs) = (self.seeds.next_u64(), socket.chip.inputs());
                socket.chip = Instance::new(&socket.design, self.power_on, seed, inputs, self.now)?;
                self.publish(index);
            }
        }
        self.pins.lines.reset = true;
        self.propagate();
        Ok(())
    }

    pub fn end_reset(&mut self) {
        self.pins.lines.reset = false;
        self.propagate();
    }

    /// Runs to `end`, or until `landmark` next happens. What changes at the time it stops goes to
    /// the sink only when time moves on, so that the sink sees each instant once.
    pub fn run_until(
        &mut self,
        end: Nanos,
        landmark: Option<Landmark>,
        sink: &mut impl Probe,
    ) -> Result<()> {
        let (start, stepwise) = (self.now, sink.wants_internals());
        while self.now < end && self.fault.is_none() {
            self.flush(sink)?;
            self.step(end, stepwise);
            if landmark.is_some_and(|landmark| self.last(landmark) > Some(start)) {
                break;
            }
        }
        Ok(())
    }

    /// Moves on to the next instant at which a pin may change, or with `stepwise` a register.
    #[inline(always)]
    fn step(&mut self, end: Nanos, stepwise: bool) {
        let mut disturbed = self.upsets.next_event;
        let (mut tick, mut awake) = (NEVER, 0);
        for socket in &self.sockets {
            tick = tick.min(socket.chip.next_tick);
            awake += u32::from(socket.chip.next_tick != NEVER);
            if let Some(pads) = &socket.pads {
                disturbed = disturbed.min(pads.next_event);
            }
        }
        let event = end.min(self.source.next_edge).min(disturbed);
        let mut moved = false;
        if tick <= event {
            // A chip alone may run many cycles at once; several must hear each other.
            let limit = if awake == 1 && !stepwise { event } else { tick };
            for index in 0..self.sockets.len() {
                if self.sockets[index].chip.next_tick == tick {
                    self.now = self.sockets[index].chip.tick(limit);
                    moved |= self.publish(index);
                }
            }
            // Most bursts end at rest with nothing to show, and need no round of their own.
            let rests = awake == 1
                && self
                    .sockets
                    .iter()
                    .all(|socket| socket.chip.next_tick == NEVER);
            if rests && !(moved || stepwise) && self.pins.moved == 0 && self.fault.is_none() {
                self.now = event;
            }
        } else {
            self.now = event;
        }
        if self.now == self.source.next_edge {
            self.source.toggle();
            // An oscillator reaches its own chip alone.
            let master = &mut self.sockets[0].chip;
            moved |= self.external_clock
                || master.set_inputs(master.inputs() ^ input::OSC, self.now) && self.publish(0);
        }
        if self.now == disturbed {
            self.upsets.advance(disturbed);
            moved = true;
        }
        if moved {
            self.propagate();
        }
    }

    /// Gives the sink the present instant, if anything changed in it. Nothing more may change
    /// until time has moved on.
    #[inline(always)]
    pub fn flush(&mut self, sink: &mut impl Probe) -> Result<()> {
        let touched = std::mem::take(&mut self.touched);
        if self.pins.moved != 0 || touched && self.pins.lines != self.sampled {
            sink.sample(self.now, &self.pins)?;
            (self.sampled, self.pins.moved) = (self.pins.lines, 0);
        }
        if sink.wants_internals() {
            for (index, socket) in self.sockets.iter_mut().enumerate() {
                let internals = socket.chip.internals();
                if socket.design.library.is_none()
                    && socket.internals.replace(internals) != Some(internals)
                {
                    sink.internals(self.now, index, internals);
                }
            }
        }
        Ok(())
    }

    /// Ends the simulation of every chip.
    pub fn finish(&mut self) -> Result<()> {
        for index in 0..self.sockets.len() {
            self.sockets[index].chip.finish()?;
            self.note_fault(index);
        }
        Ok(())
    }

    /// Copies a chip's outputs to the pins. Returns whether one that other chips hear has moved.
    #[inline(always)]
    fn publish(&mut self, index: usize) -> bool {
        let socket = &mut self.sockets[index];
        let outputs = socket.chip.outputs;
        let changed = outputs ^ socket.published;
        socket.published = outputs & (output::LINES | output::DRIVE);
        if changed & (output::DRIVE | output::SEGMENTS_MOVED) != 0 {
            socket.chip.read_drive(&mut self.pins.drives[index]);
            self.pins.moved |= 1 << index;
        }
        if changed & output::FAULT != 0 {
            self.note_fault(index);
        }
        if changed & output::LINES == 0 {
            return false;
        }
        let flip = |bit: u32| ChipSet::from(changed & bit != 0) << index;
        let lines = &mut self.pins.lines;
        lines.sda_low ^= flip(output::SDA_LOW);
        lines.sync_low ^= flip(output::SYNC_LOW);
        lines.clk_out ^= flip(output::CLK);
        lines.clk_oe ^= flip(output::CLK_OE);
        true
    }

    #[cold]
    fn note_fault(&mut self, chip: usize) {
        if let Some(cause) = self.sockets[chip].chip.fault() {
            let time = self.now;
            self.fault.get_or_insert(Fault { time, chip, cause });
        }
    }

    /// Works out the shared lines and gives them to the chips, until none answers at once.
    fn propagate(&mut self) {
        self.touched = true;
        let mut restless = 0;
        for _ in 0..SETTLE_ROUNDS {
            let shared = self.resolve_lines();
            let mut settled = true;
            for index in 0..self.sockets.len() {
                let socket = &mut self.sockets[index];
                let lines = &self.pins.lines;
                let [scl, sda] = match &mut socket.pads {
                    Some(pads) => pads.update(self.now, [lines.scl, lines.sda]),
                    None => [lines.scl, lines.sda],
                };
                let inputs = socket.straps
                    | shared & socket.wired
                    | when(scl, input::SCL)
                    | when(sda, input::SDA)
                    | when(lines.clk >> index & 1 == 1, input::CLK);
                if socket.chip.set_inputs(inputs, self.now) && self.publish(index) {
                    (settled, restless) = (false, index);
                }
            }
            if settled {
                return;
            }
        }
        self.fault.get_or_insert(Fault {
            time: self.now,
            chip: restless,
            cause: "its pins never settle: an output feeds itself back through the board".into(),
        });
    }

    /// Updates the lines in `pins`, and returns the inputs that reach every chip alike.
    #[inline]
    fn resolve_lines(&mut self) -> u32 {
        let everyone = every_chip(self.sockets.len());
        let lines = &mut self.pins.lines;
        let pulled = lines.sda_low & self.on_sda != 0;
        lines.scl = self.host[0] ^ self.upsets.active(Upset::InvertScl);
        lines.sda = (self.host[1] && !pulled) ^ self.upsets.active(Upset::InvertSda);

        let sync = lines.sync_low == 0 && !self.upsets.active(Upset::PullSync);
        if lines.sync && !sync {
            self.landmarks[Landmark::Sync as usize] = Some(self.now);
        }
        lines.sync = sync;

        let clk = if self.external_clock {
            self.source.level
        } else {
            lines.clk_out & lines.clk_oe & 1 == 1
        };
        if clk && !self.clk {
            self.landmarks[Landmark::Clk as usize] = Some(self.now);
            self.missing_clk = std::mem::take(&mut self.will_miss_clk);
        }
        self.clk = clk;
        lines.clk = if clk { everyone & !self.missing_clk } else { 0 };

        when(!lines.reset, input::RST_N)
            | when(sync, input::SYNC_N)
            | when(self.source.level, input::OSC)
    }
}
