//! Gives each bit of a design's ports its place in the testbench, and puts the wiring onto those places.

use crate::dut::connections::{Connections, Slice};
use crate::dut::portmap::Port;
use crate::dut::ports::TopPort;
use crate::dut::tree::Direction;
use crate::dut::wiring::{PortBit, Term, Wiring, levels_of};
use crate::sim::external::{BitExpr, BitWiring};
use crate::sim::ports::{input, output};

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
    pub stand_in: Option<StandInBits>,
}

/// The bits of `inputs` and `outputs` through which the bench stands in for a divider.
#[derive(Debug, Clone, Copy)]
pub(super) struct StandInBits {
    pub hold: usize,
    pub level: usize,
    pub divided: usize,
}

impl BitLayout {
    pub fn new(connections: &Connections, has_divider: bool) -> Self {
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
        let stand_in = has_divider.then(|| StandInBits {
            hold: next(&mut inputs),
            level: next(&mut inputs),
            divided: next(&mut outputs),
        });
        Self {
            stand_in,
            bits,
            inputs,
            outputs,
            pads,
        }
    }

    /// The wiring in terms of the testbench's bits.
    pub fn place(&self, wiring: &Wiring, ports: &[TopPort]) -> BitWiring {
        let mut feeds = vec![None; self.inputs];
        for (bit, term) in &wiring.feeds {
            if let Bit::Input(input) | Bit::Inout { input, .. } = self.bit(*bit) {
                feeds[input] = Some(self.expression(term, wiring));
            }
        }
        let mut inout_names = vec![String::new()];
        for port in ports {
            if port.direction == Direction::Inout {
                inout_names.extend(vec![port.name.clone(); port.width()]);
            }
        }
        let mut lines = Vec::new();
        for (port, term) in &wiring.lines {
            if let Some(mask) = output_mask(*port) {
                lines.push((mask, self.expression(term, wiring)));
            }
        }
        if let Some(bits) = self.stand_in {
            feeds[bits.hold] = Some(BitExpr::Input(input::STAND_IN));
            feeds[bits.level] = Some(BitExpr::Input(input::STAND_IN_LEVEL));
            lines.push((output::DIVIDED, BitExpr::Output(bits.divided)));
        }
        let strays = wiring.strays.iter();
        BitWiring {
            feeds,
            output_bits: self.outputs,
            inout_names,
            lines,
            strays: strays
                .map(|(drive, term)| (*drive as u8, self.expression(term, wiring)))
                .collect(),
            backplanes: self.levels(&wiring.backplanes, wiring),
            segments: self.levels(&wiring.segments, wiring),
        }
    }

    fn bit(&self, bit: PortBit) -> Bit {
        self.bits[bit.port][bit.offset]
    }

    fn levels(&self, slices: &[Slice], wiring: &Wiring) -> Vec<BitExpr> {
        let levels = slices.iter().copied().flat_map(levels_of);
        levels.map(|term| self.expression(&term, wiring)).collect()
    }

    fn expression(&self, term: &Term, wiring: &Wiring) -> BitExpr {
        match term {
            Term::Constant(level) => BitExpr::Constant(*level),
            Term::Ours(port, bit) => BitExpr::Input(input_mask(*port).unwrap_or(0) << bit),
            Term::Level(bit) => match self.bit(*bit) {
                Bit::Output(at) if wiring.open_drains.contains(&bit.port) => BitExpr::PulledUp(at),
                Bit::Output(at) => BitExpr::Output(at),
                Bit::Inout { pad, .. } => BitExpr::Level(pad),
                _ => BitExpr::Constant(false),
            },
            Term::Driven(bit) => match self.bit(*bit) {
                Bit::Inout { pad, .. } => BitExpr::Driven(pad),
                _ => BitExpr::Constant(false),
            },
            Term::Not(term) => self.expression(term, wiring).inverted_if(true),
            Term::All(terms) => BitExpr::All(self.expressions(terms, wiring)),
            Term::Any(terms) => BitExpr::any(self.expressions(terms, wiring)),
            Term::Surely(term) => BitExpr::Surely(self.expression(term, wiring).into()),
        }
    }

    fn expressions(&self, terms: &[Term], wiring: &Wiring) -> Vec<BitExpr> {
        let terms = terms.iter();
        terms.map(|term| self.expression(term, wiring)).collect()
    }
}

/// The bit of a port in our word of outputs.
fn output_mask(port: Port) -> Option<u64> {
    Some(match port {
        Port::SdaLow => output::SDA_LOW,
        Port::SyncLow => output::SYNC_LOW,
        Port::ClkOut => output::CLK,
        Port::ClkEnable => output::CLK_OE,
        Port::HalfBias => output::HALF_BIAS,
        Port::Idle => output::IDLE,
        _ => return None,
    })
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
