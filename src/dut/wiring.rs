//! How our pins follow from a design's ports, and the reverse. Every simulator takes this one
//! wiring: Verilator as the text of a wrapper, and the others as logic that the bench works out.

use super::clocks::Oscillator;
use super::connections::{Connections, Slice};
use super::portmap::{Pad, Port};
use super::tree::Direction;
use crate::chip::part::ROWS;
use crate::chip::pins::StrayDrive;

/// Our outputs of one bit.
const LINES: [Port; 7] = [
    Port::SclLow,
    Port::SdaLow,
    Port::SyncLow,
    Port::ClkOut,
    Port::ClkEnable,
    Port::HalfBias,
    Port::Idle,
];

/// One bit of a port of the design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PortBit {
    /// An index into `Connections::theirs`.
    pub port: usize,
    pub offset: usize,
}

/// One bit, as logic on the pins of both sides.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Term {
    Constant(bool),
    /// A bit of one of our inputs.
    Ours(Port, usize),
    /// The level on an output or an `inout` of the design.
    Level(PortBit),
    /// Whether the design drives an `inout`.
    Driven(PortBit),
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    /// Low while it is unknown, in a simulator that has x.
    Surely(Box<Term>),
}

impl Term {
    fn inverted_if(self, inverted: bool) -> Self {
        if inverted {
            Self::Not(self.into())
        } else {
            self
        }
    }
}

#[derive(Debug)]
pub(crate) struct Wiring {
    /// What the bench gives to each input and `inout` of the design. An `inout` gets it only while
    /// the design does not drive it.
    pub feeds: Vec<(PortBit, Term)>,
    /// The ports that only pull a line low, as SDAACK does. Each reads high while it floats.
    pub open_drains: Vec<usize>,
    /// Our outputs of one bit.
    pub lines: Vec<(Port, Term)>,
    /// When the design has each drive that no chip may have. The first that holds is reported.
    pub strays: Vec<(StrayDrive, Term)>,
    /// The bits of `bp_o` and of `seg_o`, lowest first.
    pub backplanes: Vec<Slice>,
    pub segments: Vec<Slice>,
}

impl Wiring {
    pub fn new(connections: &Connections) -> Self {
        let ports = 0..connections.theirs.len();
        let open_drains: Vec<usize> = ports
            .filter(|&port| is_open_drain(connections, port))
            .collect();
        let mut backplanes = connections.slices_of(Port::Backplanes).to_vec();
        // With binary outputs, BP0 alone may stand for all four.
        if backplanes.iter().map(|slice| slice.width).sum::<usize>() < ROWS {
            backplanes = backplanes.repeat(ROWS);
        }
        Self {
            feeds: feeds(connections, &open_drains),
            lines: LINES.map(|port| (port, line(connections, port))).into(),
            strays: strays(connections, &open_drains),
            open_drains,
            backplanes,
            segments: connections.slices_of(Port::Segments).to_vec(),
        }
    }
}

/// The bits of a slice, lowest first.
pub(crate) fn bits_of(slice: Slice) -> impl Iterator<Item = PortBit> {
    let offsets = slice.offset..slice.offset + slice.width;
    offsets.map(move |offset| PortBit {
        port: slice.port,
        offset,
    })
}

/// The bits of a slice as our side reads them, lowest first.
pub(crate) fn levels_of(slice: Slice) -> impl Iterator<Item = Term> {
    bits_of(slice).map(move |bit| Term::Level(bit).inverted_if(slice.inverted))
}

/// Whether each use of the port is as an inverted pull on SCL, SDA or SYNC.
fn is_open_drain(connections: &Connections, port: usize) -> bool {
    let mut is_used = false;
    for (ours, slices) in &connections.slices {
        for slice in slices.iter().filter(|slice| slice.port == port) {
            if !matches!(ours, Port::SclLow | Port::SdaLow | Port::SyncLow) || !slice.inverted {
                return false;
            }
            is_used = true;
        }
    }
    is_used
}

fn is_inout(connections: &Connections, port: usize) -> bool {
    connections.theirs[port].direction == Direction::Inout
}

fn feeds(connections: &Connections, open_drains: &[usize]) -> Vec<(PortBit, Term)> {
    let mut feeds = Vec::new();
    for (&ours, slices) in &connections.slices {
        let mut our_bit = 0;
        for &slice in slices {
            for bit in bits_of(slice) {
                if ours.is_input() {
                    feeds.push((bit, Term::Ours(ours, our_bit).inverted_if(slice.inverted)));
                } else if is_inout(connections, bit.port) && open_drains.contains(&bit.port) {
                    feeds.push((bit, Term::Constant(true)));
                }
                our_bit += 1;
            }
        }
    }
    for &(slice, value) in &connections.ties {
        for (place, bit) in (0..).zip(bits_of(slice)) {
            feeds.push((bit, Term::Constant(value.unbounded_shr(place) & 1 == 1)));
        }
    }
    feeds
}

/// Whether the design drives an `inout` to a level, as our side reads that level.
fn drives(slice: Slice, high: bool) -> Term {
    let levels = levels_of(slice).map(|level| level.inverted_if(!high));
    Term::All(bits_of(slice).map(Term::Driven).chain(levels).collect())
}

/// One of our outputs of one bit.
fn line(connections: &Connections, port: Port) -> Term {
    let pad = port.pad().and_then(|pad| connections.pad(pad));
    let slices = connections.slices_of(port).iter().copied();
    if let (Port::SclLow | Port::SdaLow | Port::SyncLow, Some(pad)) = (port, pad) {
        // The line's own inout may pull as well as an output that is mapped beside it.
        let beside = slices.filter(|slice| slice.port != pad.port);
        let pulls = beside.flat_map(levels_of).chain([drives(pad, false)]);
        return Term::Any(pulls.collect());
    }
    if connections.has(port) {
        return Term::Any(slices.flat_map(levels_of).collect());
    }
    if let Some(&value) = connections.constants.get(&port) {
        return Term::Constant(value != 0);
    }
    if connections.oscillator() == Oscillator::Absent {
        return Term::Constant(false);
    }
    match (port, pad) {
        (Port::ClkEnable, None) => Term::Ours(Port::ExternalClock, 0).inverted_if(true),
        (Port::ClkEnable, Some(pad)) => Term::Any(bits_of(pad).map(Term::Driven).collect()),
        (Port::ClkOut, Some(pad)) => drives(pad, true),
        (Port::ClkOut, None) if connections.oscillator_stands_for_clk() => {
            Term::Ours(Port::Oscillator, 0)
        }
        _ => Term::Constant(false),
    }
}

fn strays(connections: &Connections, open_drains: &[usize]) -> Vec<(StrayDrive, Term)> {
    let mut strays = vec![
        (StrayDrive::SclLow, line(connections, Port::SclLow)),
        (StrayDrive::SclHigh, any_drive_on(connections, Port::Scl)),
    ];
    for (drive, pad, pull) in [
        (StrayDrive::SclHigh, Pad::Scl, Port::SclLow),
        (StrayDrive::SdaHigh, Pad::Sda, Port::SdaLow),
        (StrayDrive::SyncHigh, Pad::Sync, Port::SyncLow),
    ] {
        let mut highs = Vec::from_iter(connections.pad(pad).map(|pad| drives(pad, true)));
        for &slice in connections.slices_of(pull) {
            if is_inout(connections, slice.port) && open_drains.contains(&slice.port) {
                // The pin is read inverted, so it is high while our side reads no pull.
                highs.push(drives(slice, false));
            }
        }
        // An unknown drive on these lines is reported as such, and not as a stray one.
        strays.push((drive, Term::Surely(Term::Any(highs).into())));
    }
    for (drive, strap) in [
        (StrayDrive::Sa0, Port::Sa0),
        (StrayDrive::Subaddress, Port::Subaddress),
        (StrayDrive::Osc, Port::ExternalClock),
        (StrayDrive::Ff, Port::Ff),
    ] {
        strays.push((drive, any_drive_on(connections, strap)));
    }
    strays
}

/// Whether the design drives any `inout` that carries this input of ours.
fn any_drive_on(connections: &Connections, input: Port) -> Term {
    let slices = connections.slices_of(input).iter().copied();
    let inouts = slices.filter(|slice| is_inout(connections, slice.port));
    Term::Any(inouts.flat_map(bits_of).map(Term::Driven).collect())
}
