//! A design's wiring as logic of three values, between our words of pins and the bits of a testbench.

use crate::sim::chip_model::{LcdWords, SEGMENT_WORD};
use crate::sim::ports::{output, when};

/// One bit, which may be unknown.
#[derive(Debug, Clone)]
pub(crate) enum BitExpr {
    Constant(bool),
    /// Any bit of this mask in our word of inputs.
    Input(u64),
    /// A bit of the design's outputs, and the same with a pull-up on it.
    Output(usize),
    PulledUp(usize),
    /// The level of one of its inout bits, and whether the design drives that bit.
    Level(usize),
    Driven(usize),
    Not(Box<BitExpr>),
    /// Low if it is unknown.
    Surely(Box<BitExpr>),
    All(Vec<BitExpr>),
}

impl BitExpr {
    pub fn inverted_if(self, inverted: bool) -> Self {
        if inverted {
            Self::Not(self.into())
        } else {
            self
        }
    }

    pub fn any(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::All(
            terms
                .into_iter()
                .map(|term| term.inverted_if(true))
                .collect(),
        )
        .inverted_if(true)
    }

    fn value(&self, pins: &Sample) -> Option<bool> {
        match *self {
            Self::Constant(level) => Some(level),
            Self::Input(mask) => Some(pins.inputs & mask != 0),
            Self::PulledUp(bit) if matches!(pins.outputs[bit], b'z' | b'Z') => Some(true),
            Self::Output(bit) | Self::PulledUp(bit) => level(pins.outputs[bit]),
            Self::Level(bit) => pins.inouts[bit].level,
            Self::Driven(bit) => pins.inouts[bit].driven,
            Self::Not(ref term) => term.value(pins).map(|level| !level),
            Self::Surely(ref term) => Some(term.value(pins) == Some(true)),
            Self::All(ref terms) => {
                let any = |value| terms.iter().any(|term| term.value(pins) == value);
                if any(Some(false)) {
                    Some(false)
                } else {
                    (!any(None)).then_some(true)
                }
            }
        }
    }
}

fn level(digit: u8) -> Option<bool> {
    match digit {
        b'0' | b'L' => Some(false),
        b'1' | b'H' => Some(true),
        _ => None,
    }
}

/// An inout that the testbench feeds weakly, so that any strong level is the design's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Inout {
    level: Option<bool>,
    driven: Option<bool>,
}

impl Inout {
    /// The design's own pull-up, as strong as the low level that is fed in.
    pub const CONTESTED: Self = Self {
        level: None,
        driven: Some(false),
    };

    /// From a `std_ulogic`, or from a strength as Verilog's `%v` prints it.
    pub fn parse(text: &[u8]) -> Self {
        let (level, driven) = match *text {
            [b'Z'] | [b'H', b'i', b'Z'] => (Some(true), Some(false)),
            [b'P', b'u', digit] | [b'W', b'e', digit @ (b'0' | b'1')] | [digit @ (b'L' | b'H')] => {
                (level(digit), Some(false))
            }
            [b'S', b't' | b'u', digit @ (b'0' | b'1')] | [digit @ (b'0' | b'1')] => {
                (level(digit), Some(true))
            }
            _ => (None, None),
        };
        Self { level, driven }
    }
}

/// The pins of a design at one instant.
#[derive(Debug, Default)]
pub(super) struct Sample {
    pub inputs: u64,
    pub outputs: Vec<u8>,
    pub inouts: Vec<Inout>,
}

#[derive(Debug, Default)]
pub(crate) struct BitWiring {
    /// For each bit that the testbench feeds; `None` leaves it floating.
    pub feeds: Vec<Option<BitExpr>>,
    pub output_bits: usize,
    /// The port that each inout bit belongs to.
    pub inout_names: Vec<String>,
    /// Bits of our word of outputs.
    pub lines: Vec<(u64, BitExpr)>,
    /// The number of each stray drive, and when the design has it or may have.
    pub strays: Vec<(u8, BitExpr)>,
    pub backplanes: Vec<BitExpr>,
    pub segments: Vec<BitExpr>,
}

impl BitWiring {
    pub(super) fn feed(&self, pins: &Sample) -> String {
        let digit = |feed: &Option<BitExpr>| match feed.as_ref().and_then(|feed| feed.value(pins)) {
            Some(true) => '1',
            Some(false) => '0',
            None => 'Z',
        };
        self.feeds.iter().map(digit).collect()
    }

    /// Our word of outputs. What is unknown is low there, and marked.
    pub(super) fn lines(&self, pins: &Sample) -> u64 {
        let bits = self
            .lines
            .iter()
            .map(|&(bit, ref logic)| match logic.value(pins) {
                Some(level) => when(level, bit),
                None => output::unknown(bit),
            });
        let stray = self
            .strays
            .iter()
            .find(|(_, logic)| logic.value(pins) != Some(false));
        bits.sum::<u64>() | stray.map_or(0, |&(drive, _)| u64::from(drive) << output::STRAY_SHIFT)
    }

    /// The LCD outputs, and the mask of their unknown bits.
    pub(super) fn lcd_words(&self, pins: &Sample) -> [LcdWords; 2] {
        let mut words = [[0; _]; 2];
        let backplanes = self.backplanes.iter().zip(0..);
        for (logic, at) in backplanes.chain(self.segments.iter().zip(64 * SEGMENT_WORD..)) {
            match logic.value(pins) {
                Some(false) => {}
                known => words[usize::from(known.is_none())][at / 64] |= 1 << (at % 64),
            }
        }
        words
    }
}
