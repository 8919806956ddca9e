//! One row of cells, each on, off or unknown.

use std::array;

use crate::chip::part::SEGMENT_WORDS;

/// A column has two equal bits in each mask, where its segment output has its tap, so that levels
/// are worked out a word at a time. Unknown cells are never set in `on`. The default is all unknown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Row {
    pub on: [u64; SEGMENT_WORDS],
    pub known: [u64; SEGMENT_WORDS],
}

impl Row {
    /// `columns` cells, all off.
    pub fn dark(columns: usize) -> Self {
        let word = |word: usize| match columns.saturating_sub(32 * word) {
            32.. => u64::MAX,
            rest => (1 << (2 * rest)) - 1,
        };
        Self {
            on: [0; SEGMENT_WORDS],
            known: array::from_fn(word),
        }
    }

    pub fn get(&self, column: usize) -> Option<bool> {
        let (word, mask) = place(column);
        (self.known[word] & mask != 0).then_some(self.on[word] & mask != 0)
    }

    pub fn set(&mut self, column: usize, cell: Option<bool>) {
        let (word, mask) = place(column);
        let put = |bits: u64, value: bool| bits & !mask | if value { mask } else { 0 };
        self.on[word] = put(self.on[word], cell == Some(true));
        self.known[word] = put(self.known[word], cell.is_some());
    }

    /// What is known of a row that is this one or the other.
    pub fn either(&self, other: &Self) -> Self {
        let agree = |word: usize| !(self.on[word] ^ other.on[word]);
        Self {
            on: array::from_fn(|word| self.on[word] & other.on[word]),
            known: array::from_fn(|word| self.known[word] & other.known[word] & agree(word)),
        }
    }

    /// This row, unknown wherever `other` is.
    pub fn where_known(&self, other: &Self) -> Self {
        Self {
            on: array::from_fn(|word| self.on[word] & other.known[word]),
            known: array::from_fn(|word| self.known[word] & other.known[word]),
        }
    }

    /// `1`, `0` or `?` for each column, column 0 first.
    pub fn text(&self, columns: usize) -> String {
        let symbol = |column| match self.get(column) {
            Some(true) => '1',
            Some(false) => '0',
            None => '?',
        };
        (0..columns).map(symbol).collect()
    }
}

fn place(column: usize) -> (usize, u64) {
    (column / 32, 3 << (2 * (column % 32)))
}
