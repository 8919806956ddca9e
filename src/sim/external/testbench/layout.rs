//! Gives each bit of a design's ports its place in the testbench, and maps our pins onto those places.

use crate::chip::part::ROWS;
use crate::chip::pins::StrayDrive;
use crate::dut::connections::{Connections, Slice};
use crate::dut::portmap::{Pad, Port};
use crate::dut::ports::Direction;
use crate::sim::Oscillator;
use crate::sim::external::{BitExpr, Wiring};
use crate::sim::ports::{input, output};
use crate::sim::verilator::wrapper::is_open_drain;

/// What the testbench does with one bit of a port.
#[derive(Debug, Clone, Copy)]
pub(super) enum Bit {
    Clock {
        inverted: bool,
    },
    /// It takes this bit of the testbench's `inputs`.
    Input(usize),
    /// It is this bit of `outputs`.
    Output(usize),
    /// It is this bit of `pads`, which is fed weakly from one of `inputs`.
    Inout {
        pad: usize,
        input: usize,
    },
    Open,
}

/// Bit 0 of each vector is a spare, so that none is empty.
pub(super) struct BitLayout {
    /// For each of their ports, lowest bit first.
    pub bits: Vec<Vec<Bit>>,
    pub inputs: usize,
    pub outputs: usize,
    pub pads: usize,
}

impl BitLayout {
    pub fn new(connections: &Connections) -> Self {
        let (mut inputs, mut outputs, mut pads) = (1, 1, 1);
        let next = |count: &mut usize| std::mem::replace(count, *count + 1);
        let mut bits = Vec::new();
        for (index, port) in connections.theirs.iter().enumerate() {
            let user = |offset| {
                let holds = |slice: &&Slice| {
                    slice.port == index
                        && (slice.offset..slice.offset + slice.width).contains(&offset)
                };
                connections
                    .slices
                    .iter()
                    .find_map(|(&ours, slices)| Some((ours, slices.iter().find(holds)?.inverted)))
            };
            let bit = |offset| match (port.direction, user(offset)) {
                (Direction::Input, Some((Port::SampleClock, inverted))) => Bit::Clock { inverted },
                (Direction::Input, _) => Bit::Input(next(&mut inputs)),
                (Direction::Inout, _) => Bit::Inout {
                    pad: next(&mut pads),
                    input: next(&mut inputs),
                },
                (Direction::Output, Some(_)) => Bit::Output(next(&mut outputs)),
                (Direction::Output, None) => Bit::Open,
            };
            bits.push((0..port.width()).map(bit).collect());
        }
        Self {
            bits,
            inputs,
            outputs,
            pads,
        }
    }

    pub fn wiring(&self, connections: &Connections) -> Wiring {
        let map = Mapping {
            layout: self,
            connections,
        };
        let lines = [
            (output::SDA_LOW, Port::SdaLow),
            (output::SYNC_LOW, Port::SyncLow),
            (output::CLK, Port::ClkOut),
            (output::CLK_OE, Port::ClkEnable),
            (output::HALF_BIAS, Port::HalfBias),
            (output::IDLE, Port::Idle),
        ];
        let ports = connections
            .theirs
            .iter()
            .zip(&self.bits)
            .filter(|(port, _)| port.direction == Direction::Inout);
        let names = ports.flat_map(|(port, bits)| bits.iter().map(|_| port.name.clone()));
        let backplanes = map.read_all(Port::Backplanes);
        // With binary outputs, BP0 alone may stand for all four.
        let repeated = backplanes.iter().cycle().take(backplanes.len().max(ROWS));
        Wiring {
            feeds: map.feeds(),
            output_bits: self.outputs,
            inout_names: [String::new()].into_iter().chain(names).collect(),
            lines: lines.map(|(bit, port)| (bit, map.line(port))).into(),
            strays: map.strays(),
            backplanes: repeated.cloned().collect(),
            segments: map.read_all(Port::Segments),
        }
    }
}

/// Does for other simulators what `wrapper.rs` does for Verilator.
struct Mapping<'a> {
    layout: &'a BitLayout,
    connections: &'a Connections<'a>,
}

impl Mapping<'_> {
    /// Each bit of one of our ports on their side, with the slice that it lies in.
    fn bits(&self, port: Port) -> impl Iterator<Item = (Bit, Slice)> {
        let slices = self.connections.slices.get(&port).into_iter().flatten();
        slices.flat_map(|&slice| self.bits_of(slice).map(move |bit| (bit, slice)))
    }

    fn bits_of(&self, slice: Slice) -> impl Iterator<Item = Bit> {
        self.layout.bits[slice.port][slice.offset..][..slice.width]
            .iter()
            .copied()
    }

    fn feeds(&self) -> Vec<Option<BitExpr>> {
        let mut feeds = vec![None; self.layout.inputs];
        let mut feed = |bit, logic| {
            if let Bit::Input(input) | Bit::Inout { input, .. } = bit {
                feeds[input] = Some(logic);
            }
        };
        for port in Port::ALL {
            for (place, (bit, slice)) in self.bits(port).enumerate() {
                match input_mask(port) {
                    Some(mask) => feed(
                        bit,
                        BitExpr::Input(mask << place).inverted_if(slice.inverted),
                    ),
                    None if is_open_drain(slice.port, self.connections) => {
                        feed(bit, BitExpr::Constant(true))
                    }
                    None => {}
                }
            }
        }
        for &(slice, value) in &self.connections.ties {
            for (place, bit) in (0..).zip(self.bits_of(slice)) {
                feed(bit, BitExpr::Constant(value.unbounded_shr(place) & 1 == 1));
            }
        }
        feeds
    }

    fn read(&self, (bit, slice): (Bit, Slice)) -> BitExpr {
        let logic = match bit {
            Bit::Output(at) if is_open_drain(slice.port, self.connections) => BitExpr::PulledUp(at),
            Bit::Output(at) => BitExpr::Output(at),
            Bit::Inout { pad, .. } => BitExpr::Level(pad),
            _ => BitExpr::Constant(false),
        };
        logic.inverted_if(slice.inverted)
    }

    fn read_all(&self, port: Port) -> Vec<BitExpr> {
        self.bits(port).map(|bit| self.read(bit)).collect()
    }

    /// The `inout` that carries a line both ways.
    fn pad(&self, pad: Pad) -> Option<(Bit, Slice)> {
        self.connections
            .pad(pad)
            .and_then(|_| self.bits(pad.input()).next())
    }

    fn drives(&self, bit: (Bit, Slice), high: bool) -> BitExpr {
        BitExpr::All(vec![driven(bit.0), self.read(bit).inverted_if(!high)])
    }

    fn line(&self, port: Port) -> BitExpr {
        let (connections, pad) = (self.connections, port.pad().and_then(|pad| self.pad(pad)));
        if let (Port::SclLow | Port::SdaLow | Port::SyncLow, Some(pad)) = (port, pad) {
            let beside = self
                .bits(port)
                .filter(|(_, slice)| slice.port != pad.1.port);
            return BitExpr::any(
                beside
                    .map(|bit| self.read(bit))
                    .chain([self.drives(pad, false)]),
            );
        }
        match (port, pad) {
            _ if connections.has(port) => BitExpr::any(self.read_all(port)),
            _ if connections.constants.contains_key(&port) => {
                BitExpr::Constant(connections.constants[&port] != 0)
            }
            (Port::ClkOut | Port::ClkEnable, _)
                if connections.oscillator() == Oscillator::Absent =>
            {
                BitExpr::Constant(false)
            }
            (Port::ClkEnable, None) => BitExpr::Input(input::EXT_CLK).inverted_if(true),
            (Port::ClkEnable, Some((bit, _))) => driven(bit),
            (Port::ClkOut, Some(pad)) => self.drives(pad, true),
            (Port::ClkOut, None) if connections.oscillator_stands_for_clk() => {
                BitExpr::Input(input::OSC)
            }
            _ => BitExpr::Constant(false),
        }
    }

    fn strays(&self) -> Vec<(u8, BitExpr)> {
        let mut strays = vec![(StrayDrive::SclLow as u8, self.line(Port::SclLow))];
        for (drive, line, pull) in [
            (StrayDrive::SdaHigh, Pad::Sda, Port::SdaLow),
            (StrayDrive::SyncHigh, Pad::Sync, Port::SyncLow),
        ] {
            let drains = self
                .bits(pull)
                .filter(|(_, slice)| is_open_drain(slice.port, self.connections));
            let drains = drains.map(|bit| self.drives(bit, false));
            let highs = drains.chain(self.pad(line).map(|pad| self.drives(pad, true)));
            // An unknown drive on these lines is reported as such.
            strays.push((drive as u8, BitExpr::Surely(BitExpr::any(highs).into())));
        }
        for (drive, port) in [
            (StrayDrive::SclHigh, Port::Scl),
            (StrayDrive::Sa0, Port::Sa0),
            (StrayDrive::Subaddress, Port::Subaddress),
            (StrayDrive::Osc, Port::ExternalClock),
            (StrayDrive::Ff, Port::Ff),
        ] {
            strays.push((
                drive as u8,
                BitExpr::any(self.bits(port).map(|(bit, _)| driven(bit))),
            ));
        }
        strays
    }
}

fn driven(bit: Bit) -> BitExpr {
    match bit {
        Bit::Inout { pad, .. } => BitExpr::Driven(pad),
        _ => BitExpr::Constant(false),
    }
}

/// The lowest bit of a port in our word of inputs.
fn input_mask(port: Port) -> Option<u64> {
    Some(match port {
        Port::Reset => input::RST_N,
        Port::Scl => input::SCL,
        Port::Sda => input::SDA,
        Port::Sa0 => input::SA0,
        Port::Subaddress => 1 << input::SUBADDR_SHIFT,
        Port::ExternalClock => input::EXT_CLK,
        Port::Ff => input::FF,
        Port::Oscillator => input::OSC,
        Port::ClkIn => input::CLK,
        Port::Sync => input::SYNC_N,
        _ => return None,
    })
}
