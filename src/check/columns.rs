//! Sets of outputs, a word at a time.

use std::{array, fmt};

use crate::chip::part::SEGMENT_WORDS;
use crate::chip::pins::{Drive, widen};

/// Two set bits for each column of a set, where its segment output has its tap.
pub(super) type Columns = [u64; SEGMENT_WORDS];

#[inline(always)]
pub(super) fn each_word(word: impl FnMut(usize) -> u64) -> Columns {
    array::from_fn(word)
}

pub(super) fn first_column(columns: &Columns) -> Option<usize> {
    let word = columns.iter().position(|&word| word != 0)?;
    Some(32 * word + columns[word].trailing_zeros() as usize / 2)
}

#[inline]
pub(super) fn has_column(columns: &Columns, column: usize) -> bool {
    columns[column / 32] >> (2 * (column % 32)) & 1 != 0
}

pub(super) fn count(columns: &Columns) -> u64 {
    let bits: u32 = columns.iter().map(|word| word.count_ones()).sum();
    u64::from(bits / 2)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Backplane(usize),
    Segment(usize),
    HalfBias,
}

impl Output {
    /// The output's tap in `drive`, or its bits in a mask.
    pub fn tap(self, drive: &Drive) -> u8 {
        match self {
            Self::Backplane(backplane) => drive.bp_tap(backplane),
            Self::Segment(column) => drive.seg_tap(column),
            Self::HalfBias => drive.half_bias.into(),
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Backplane(index) => write!(f, "BP{index}"),
            Self::Segment(index) => write!(f, "S{index}"),
            Self::HalfBias => f.write_str("half_bias"),
        }
    }
}

/// A set of outputs, with both bits of each set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct OutputSet {
    backplanes: u8,
    segments: Columns,
    half_bias: bool,
}

impl OutputSet {
    /// The outputs that have a bit set in `mask`.
    pub fn of(mask: &Drive) -> Self {
        Self::differing(mask, &Drive::default())
    }

    #[inline]
    pub fn differing(one: &Drive, other: &Drive) -> Self {
        Self {
            backplanes: widen((one.bp ^ other.bp).into()) as u8,
            segments: each_word(|word| widen(one.seg[word] ^ other.seg[word])),
            half_bias: one.half_bias != other.half_bias,
        }
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            backplanes: self.backplanes | other.backplanes,
            segments: each_word(|word| self.segments[word] | other.segments[word]),
            half_bias: self.half_bias | other.half_bias,
        }
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            backplanes: self.backplanes & other.backplanes,
            segments: each_word(|word| self.segments[word] & other.segments[word]),
            half_bias: self.half_bias & other.half_bias,
        }
    }

    pub fn without(mut self, columns: &Columns) -> Self {
        self.segments = each_word(|word| self.segments[word] & !columns[word]);
        self
    }

    pub fn except(self, other: &Self) -> Self {
        Self {
            backplanes: self.backplanes & !other.backplanes,
            half_bias: self.half_bias & !other.half_bias,
            ..self.without(&other.segments)
        }
    }

    pub fn first(&self) -> Option<Output> {
        match self.backplanes {
            0 => (first_column(&self.segments).map(Output::Segment))
                .or(self.half_bias.then_some(Output::HalfBias)),
            set => Some(Output::Backplane(set.trailing_zeros() as usize / 2)),
        }
    }
}
