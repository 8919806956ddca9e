//! Names the common shapes of a wrong picture.
//!
//! Each shape is a slip in laying data into the RAM. The chip's history is played again with the
//! slip, in every write or in one, and the shape is named if that gives the picture on the glass.

use crate::check::byte::TakenByte;
use crate::chip::part::ROWS;
use crate::model::{DriveMode, Store};

pub(super) const PASSING_BLANK: &str = "a passing blank: the picture comes back by itself";

/// The latest transfers that are each tried as the only one at fault.
const TRANSFERS_TRIED: usize = 6;
const WIDEST_SHIFT: isize = 16;
/// If more shapes fit, the picture is too plain to tell.
const MOST_NAMED: usize = 2;

/// By backplane and column; `None` where it is unknown.
pub(super) type Panel = Vec<Vec<Option<bool>>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Slip {
    Ignored,
    OtherBank,
    IntoBank(bool),
    Inverted,
    BitsReversed,
    /// The columns of each byte are in reverse order.
    ColumnsReversed,
    RowsSwapped(usize, usize),
    /// BP0 with BP1, and BP2 with BP3.
    RowsSwappedInPairs,
    RowsReversed,
    /// The backplanes show the rows this many further on.
    RowsRotated(usize),
    Shifted(isize),
    /// The pointer moves by this many columns a byte.
    Stride(usize),
    /// The chip stores data that is meant for another subaddress.
    NotSelected,
}

impl Slip {
    /// In families, of which the member that fits best stands for all.
    fn families(backplanes: usize) -> Vec<Vec<Self>> {
        let pairs = (0..backplanes).flat_map(|one| (one + 1..ROWS).map(move |other| (one, other)));
        let mut rows: Vec<Self> = pairs.map(|(a, b)| Self::RowsSwapped(a, b)).collect();
        rows.extend((backplanes == ROWS).then_some(Self::RowsSwappedInPairs));
        rows.push(Self::RowsReversed);
        rows.extend((1..backplanes).map(Self::RowsRotated));
        let shifts = (1..=WIDEST_SHIFT).flat_map(|by| [by, -by]);
        let strides = (0..=8).map(Self::Stride);
        let banks = vec![Self::OtherBank, Self::IntoBank(false), Self::IntoBank(true)];
        // Where there are banks, row 2 belongs to the other one.
        rows.retain(|slip| !matches!(slip, Self::RowsSwapped(_, row) if *row >= backplanes));
        vec![
            vec![Self::Ignored],
            banks,
            vec![Self::Inverted],
            vec![Self::BitsReversed, Self::ColumnsReversed],
            rows,
            shifts.map(Self::Shifted).chain(strides).collect(),
            vec![Self::NotSelected],
        ]
    }

    /// Where a cell lands, if anywhere. `nth` counts the data bytes since the pointer was loaded.
    fn moved(
        self,
        (row, column): (usize, usize),
        (mode, pointer, nth): (DriveMode, usize, usize),
        shown: DriveMode,
    ) -> Option<(usize, usize)> {
        let (rows, banked) = (shown.backplanes(), mode.has_banks() || shown.has_banks());
        let first = if shown.has_banks() { row & 2 } else { 0 };
        let permuted = |to: &dyn Fn(usize) -> usize| match row - first {
            backplane if backplane < rows => (first + to(backplane), column),
            _ => (row, column),
        };
        Some(match self {
            Self::Ignored => return None,
            Self::OtherBank if banked => (row ^ 2, column),
            Self::IntoBank(bank) if mode.has_banks() => (row & 1 | usize::from(bank) << 1, column),
            Self::RowsSwapped(a, b) => {
                permuted(&|at| if at == a || at == b { a + b - at } else { at })
            }
            Self::RowsSwappedInPairs => permuted(&|at| at ^ 1),
            Self::RowsReversed => permuted(&|at| rows - 1 - at),
            Self::RowsRotated(by) => permuted(&|at| (at + rows - by) % rows),
            Self::ColumnsReversed => {
                let last = pointer + usize::from(mode.columns_per_byte()) - 1;
                (row, last.checked_sub(column.checked_sub(pointer)?)?)
            }
            Self::Shifted(by) => (row, column.checked_add_signed(by)?),
            Self::Stride(columns) => {
                let start = column.checked_sub(nth * usize::from(mode.columns_per_byte()))?;
                (row, start + nth * columns)
            }
            _ => (row, column),
        })
    }

    fn describe(self, what: &str) -> String {
        let columns = |count: usize| match count {
            1 => "1 column".to_owned(),
            _ => format!("{count} columns"),
        };
        match self {
            Self::Ignored => format!("the write was ignored: nothing shows of {what}"),
            Self::OtherBank => format!("the other bank: {what} went to it, or is read from it"),
            Self::IntoBank(bank) => {
                format!("the other bank: {what} went to bank {}", u8::from(bank))
            }
            Self::Inverted => format!("inverted: each bit of {what}"),
            Self::BitsReversed => format!("bits reversed: in each byte of {what}"),
            Self::ColumnsReversed => format!("columns reversed: in each byte of {what}"),
            Self::RowsSwapped(a, b) => format!("rows swapped: BP{a} with BP{b}, in {what}"),
            Self::RowsSwappedInPairs => {
                format!("rows swapped: BP0 with BP1 and BP2 with BP3, in {what}")
            }
            Self::RowsReversed => format!("rows swapped: their order is reversed in {what}"),
            Self::RowsRotated(by) => {
                format!("rows swapped: rotated, so that BP0 has the row of BP{by}, in {what}")
            }
            Self::Shifted(by) => {
                let way = if by > 0 { "higher" } else { "lower" };
                format!(
                    "shifted by {}: {what} lies {way}",
                    columns(by.unsigned_abs())
                )
            }
            Self::Stride(by) => format!(
                "shifted more with each byte: the pointer moves by {} a byte in {what}",
                columns(by)
            ),
            Self::NotSelected => "data stored that was for another subaddress".to_owned(),
        }
    }
}

/// What a chip shows of its history.
pub(super) struct Replay<'a> {
    entries: &'a [TakenByte],
    columns: usize,
    mode: DriveMode,
    first_row: usize,
}

impl<'a> Replay<'a> {
    /// `None` unless the display is enabled and steady, in a known mode and bank.
    pub fn of(entries: &'a [TakenByte], columns: usize) -> Option<Self> {
        let registers = entries.last()?.registers;
        let steady = registers.enabled()? && registers.blink?.rate == 0;
        steady.then_some(Self {
            entries,
            columns,
            mode: registers.mode()?,
            first_row: registers.first_row(false)?,
        })
    }

    pub fn mode(&self) -> DriveMode {
        self.mode
    }

    pub fn backplanes(&self) -> usize {
        self.mode.backplanes()
    }

    /// The panel of a chip without a fault.
    pub fn expected(&self) -> Panel {
        self.panel(&|_| None)
    }

    /// The shape that explains every element of `actual`.
    pub fn shape(&self, actual: &Panel) -> Option<String> {
        let expected = self.expected();
        let mut writes: Vec<&TakenByte> = (self.entries.iter().rev())
            .filter(|entry| entry.effect.store.is_some())
            .collect();
        writes.dedup_by_key(|entry| entry.transfer);
        let single = writes.iter().take(TRANSFERS_TRIED);
        let scopes = std::iter::once(None).chain(single.map(|entry| Some(entry.transfer)));
        let best_of = |family: &Vec<Slip>| {
            let tries =
                (scopes.clone()).flat_map(|scope| family.iter().map(move |&slip| (scope, slip)));
            let fits = tries.filter_map(|(scope, slip)| {
                let slips = |entry: &TakenByte| scope.is_none_or(|only| only == entry.transfer);
                let predicted = self.panel(&|entry| slips(entry).then_some(slip));
                Some((fit(&predicted, &expected, actual, slip)?, scope, slip))
            });
            fits.min_by_key(|&(fit, ..)| fit)
        };
        let families = Slip::families(self.backplanes());
        let mut fits: Vec<_> = families.iter().filter_map(best_of).collect();
        let best = fits.iter().map(|&(fit, ..)| fit).min()?;
        fits.retain(|&(fit, ..)| fit == best);
        // Any write can be shifted off the end of the RAM.
        if fits[0].2 == Slip::Ignored {
            fits.retain(|(.., slip)| !matches!(slip, Slip::Shifted(_)));
        }
        let names = (fits.iter()).map(|&(_, scope, slip)| slip.describe(&self.data_of(scope)));
        (fits.len() <= MOST_NAMED).then(|| names.collect::<Vec<_>>().join("; or "))
    }

    fn data_of(&self, transfer: Option<u32>) -> String {
        let of_it = |entry: &&TakenByte| Some(entry.transfer) == transfer;
        let mut entries = self.entries.iter().filter(of_it);
        match entries.find(|entry| entry.effect.store.is_some()) {
            Some(first) => format!("the transfer with {}", first.effect),
            None => "the data".to_owned(),
        }
    }

    fn panel(&self, slip_in: &dyn Fn(&TakenByte) -> Option<Slip>) -> Panel {
        let mut ram = vec![vec![None; self.columns]; ROWS];
        let (mut nth, mut transfer) = (0, None);
        for entry in self.entries {
            if transfer.replace(entry.transfer) != Some(entry.transfer) {
                nth = 0;
            }
            let store = entry.effect.store.and_then(|it| Some((it, it.mode?)));
            let Some((store, mode)) = store else {
                nth = 0;
                continue;
            };
            let (slip, value) = (slip_in(entry), entry.effect.value);
            let (value, stored) = match slip {
                Some(Slip::Inverted) => (!value, store.stored),
                Some(Slip::BitsReversed) => (value.reverse_bits(), store.stored),
                Some(Slip::NotSelected) => (value, u8::MAX),
                _ => (value, store.stored),
            };
            for (row, column, mask) in (Store { stored, ..store }).cells() {
                let place = match slip {
                    Some(slip) => slip.moved(
                        (row, column),
                        (mode, usize::from(store.pointer.unwrap_or(0)), nth),
                        self.mode,
                    ),
                    None => Some((row, column)),
                };
                if let Some(cell) = place.and_then(|(row, column)| ram[row].get_mut(column)) {
                    *cell = Some(value & mask != 0);
                }
            }
            nth += 1;
        }
        ram.drain(self.first_row..)
            .take(self.backplanes())
            .collect()
    }
}

/// How well a slip explains a picture, the best first. Cells that it leaves unwritten show what the
/// RAM powered on with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// It gives a value to every element that was to be written.
    Whole,
    /// All that it leaves unwritten is alike, as in a RAM of zeros.
    OnPlainRam,
    /// What it leaves unwritten may be chance, but it has enough else right.
    OnRandomRam,
}

/// `None` unless `predicted` has every element of `actual` right, and enough of those that differ
/// from `expected` for that to be no accident.
fn fit(predicted: &Panel, expected: &Panel, actual: &Panel, slip: Slip) -> Option<Fit> {
    let [predicted, expected, actual] = [predicted, expected, actual].map(|it| it.iter().flatten());
    let sees_everything = actual.clone().all(Option::is_some);
    // Counted by value, dark first.
    let (mut written, mut unwritten) = ([0; 2], [0; 2]);
    let (mut confirmed, mut excused, mut leaves_gaps) = (0, 0, false);
    for ((&predicted, &expected), &actual) in predicted.zip(expected).zip(actual) {
        let Some(actual) = actual else { continue };
        let differs = usize::from(expected == Some(!actual));
        match predicted {
            Some(predicted) if predicted != actual => return None,
            Some(_) => {
                written[usize::from(actual)] += 1;
                confirmed += differs + usize::from(expected.is_none() && actual);
            }
            None => {
                unwritten[usize::from(actual)] += 1;
                excused += differs;
                leaves_gaps |= expected.is_some();
            }
        }
    }
    // These may leave nothing on the glass but what was there before.
    let hides = matches!(slip, Slip::Ignored | Slip::OtherBank | Slip::IntoBank(_));
    let least = if hides || slip == Slip::NotSelected {
        1
    } else {
        2
    };
    if !leaves_gaps {
        (confirmed >= least).then_some(Fit::Whole)
    } else if sees_everything && unwritten.contains(&0) {
        (confirmed >= least || hides && excused > 0).then_some(Fit::OnPlainRam)
    } else {
        let enough = confirmed >= 4 && confirmed > 2 * excused && !written.contains(&0);
        enough.then_some(Fit::OnRandomRam)
    }
}
