//! Reads one set of output levels as a phase of the drive waveforms (PCA85262 section 7.8).
//!
//! In a phase, the selected backplane is at one end of the ladder and the others at a middle tap.
//! A segment is at the far end if its element is on. These are the only levels that give the RMS
//! voltages of section 7.7, whatever the order of the phases.

use super::allowed::{Allowed, AllowedSettings, Cells};
use super::columns::{Columns, Output, OutputSet, each_word, first_column};
use super::fault::{ElementPlace, OutputFault};
use super::settling::HeldLevels;
use crate::chip::part::ROWS;
use crate::chip::pins::{Drive, EVERY_COLUMN, widen};
use crate::model::DriveMode;

const V_LCD: u8 = 6;

/// What the backplanes do in one phase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Phase {
    /// One bit for each backplane output at an end of the ladder.
    selected: u8,
    /// That end is V_LCD.
    pub high: bool,
}

impl Phase {
    /// The phase that the first `outputs` backplanes are in, if they are in any.
    fn of(drive: &Drive, outputs: usize) -> Option<Self> {
        let level = |output| drive.sixths(drive.bp_tap(output));
        let end = (0..outputs).map(level).find(|level| level % V_LCD == 0)?;
        let high = end == V_LCD;
        let middle = drive.sixths(if high { 1 } else { 2 });
        let select = |selected: u8, output| match level(output) {
            level if level == end => Some(selected | 1 << output),
            level => (level == middle).then_some(selected),
        };
        let selected = (0..outputs).try_fold(0, select)?;
        Some(Self { selected, high })
    }

    /// The number of the backplane whose turn it is.
    pub fn slot(self) -> usize {
        self.selected.trailing_zeros() as usize
    }

    /// Whether the spare backplanes repeat the ones that they do in this mode (section 7.9.1).
    pub fn belongs_to(self, mode: DriveMode) -> bool {
        let selected = |output| u8::from(mode.source_of(output) == self.slot()) << output;
        self.selected == (0..ROWS).map(selected).sum::<u8>()
    }

    /// The columns at the level of an element that is on, and those at that of one that is off.
    pub fn elements(self, drive: &Drive) -> (Columns, Columns) {
        let off = u64::from(!drive.half_bias && !self.belongs_to(DriveMode::Static));
        let at = |tap: u64| {
            let taps = EVERY_COLUMN * if self.high { 3 - tap } else { tap };
            each_word(|word| !widen(drive.seg[word] ^ taps))
        };
        (at(3), at(off))
    }
}

/// Levels that are right, or would be in another slot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    /// `None` only if the outputs are blank.
    pub phase: Option<Phase>,
    /// Every output is at V_LCD, and E = 0 or blinking allows that.
    pub blank: bool,
    /// The half of the blink period, if the levels fit only one.
    pub second_half: Option<bool>,
}

/// Levels that are wrong.
#[derive(Debug, Clone, Copy)]
pub(super) struct Misreading {
    pub fault: OutputFault,
    /// The backplanes, if the fault is in the segments.
    pub phase: Option<Phase>,
    /// The segments show a row that belongs to another backplane.
    pub other_row: bool,
}

impl From<OutputFault> for Misreading {
    fn from(fault: OutputFault) -> Self {
        Self {
            fault,
            phase: None,
            other_row: false,
        }
    }
}

/// Holds levels to what is allowed. `columns` are those that the chip has.
pub(super) fn read(
    levels: &HeldLevels,
    allowed: &Allowed,
    columns: &Columns,
) -> Result<Reading, Misreading> {
    let (drive, settings) = (&levels.drive, allowed.settings);
    if !settings.has(AllowedSettings::ENABLED) {
        return disabled(levels, columns);
    }
    if levels.undefined != Drive::default() {
        // A multiplexer passes an x on from any row of the column.
        let unknown = allowed.columns_where(|cells| cells.unknown);
        if let Some(output) = OutputSet::of(&levels.undefined).without(&unknown).first() {
            return Err(OutputFault::Undefined(output).into());
        }
    }
    let at_v_lcd = |word: usize| (drive.seg[word] | levels.undefined.seg[word]) == columns[word];
    let all_high = drive.bp == u8::MAX && (0..columns.len()).all(at_v_lcd);
    let blank = [
        settings.has(AllowedSettings::DISABLED),
        settings.blinks_dark(),
    ]
    .map(|may| may && all_high);
    let phase = Phase::of(drive, ROWS).filter(|phase| {
        let biased = settings.has(AllowedSettings::bias(drive.half_bias));
        let fits = |mode| phase.belongs_to(mode) && (biased || mode == DriveMode::Static);
        settings.modes().any(fits)
    });
    let shows = |slot: usize, half: bool| {
        let wrong = |phase| wrong_columns(levels, phase, &allowed.elements(slot, half), columns);
        (!half || settings.blinks()) && phase.map(wrong) == Some(Columns::default())
    };
    let slot = phase.map_or(0, Phase::slot);
    let fits = [false, true].map(|half| blank[usize::from(half)] || shows(slot, half));
    if fits[0] || fits[1] {
        return Ok(Reading {
            phase,
            blank: blank[0] || blank[1],
            second_half: (fits[0] != fits[1]).then_some(fits[1]),
        });
    }
    let Some(phase) = phase else {
        return Err(wrong_backplanes(drive, settings, all_high).into());
    };
    let slots = settings.modes().map(DriveMode::backplanes).max();
    Err(Misreading {
        fault: wrong_segment(levels, phase, allowed, columns),
        phase: Some(phase),
        other_row: (0..slots.unwrap_or(0)).any(|slot| shows(slot, false) || shows(slot, true)),
    })
}

/// Holds levels to those of a disabled display.
pub(super) fn disabled(levels: &HeldLevels, columns: &Columns) -> Result<Reading, Misreading> {
    let blank = Drive {
        bp: u8::MAX,
        seg: *columns,
        half_bias: levels.drive.half_bias,
    };
    let undefined = Drive {
        half_bias: false,
        ..levels.undefined
    };
    let undefined = OutputSet::of(&undefined)
        .first()
        .map(OutputFault::Undefined);
    let lower = OutputSet::differing(&levels.drive, &blank).first();
    match undefined.or(lower.map(OutputFault::NotDisabled)) {
        Some(fault) => Err(fault.into()),
        None => Ok(Reading {
            phase: None,
            blank: true,
            second_half: None,
        }),
    }
}

#[inline]
fn wrong_columns(levels: &HeldLevels, phase: Phase, cells: &Cells, columns: &Columns) -> Columns {
    let (on, off) = phase.elements(&levels.drive);
    each_word(|word| {
        let right = on[word] & cells.on[word] | off[word] & cells.off[word];
        columns[word] & !right & !widen(levels.undefined.seg[word])
    })
}

/// The half of the blink period that the segments come closest to, and the columns that are wrong
/// in it.
pub(super) fn closest(
    levels: &HeldLevels,
    phase: Phase,
    allowed: &Allowed,
    columns: &Columns,
) -> (Cells, Columns) {
    let [first, second] = [false, allowed.settings.blinks()].map(|half| {
        let cells = allowed.elements(phase.slot(), half);
        (cells, wrong_columns(levels, phase, &cells, columns))
    });
    std::cmp::min_by_key(first, second, |(_, wrong)| super::columns::count(wrong))
}

#[cold]
fn wrong_segment(
    levels: &HeldLevels,
    phase: Phase,
    allowed: &Allowed,
    columns: &Columns,
) -> OutputFault {
    let (drive, (cells, wrong)) = (&levels.drive, closest(levels, phase, allowed, columns));
    let column = first_column(&wrong).unwrap_or(0);
    let has = |set: &Columns| set[column / 32] >> (2 * (column % 32)) & 1 != 0;
    let (on, off) = phase.elements(drive);
    let element = ElementPlace {
        backplane: phase.slot(),
        column,
    };
    if has(&on) || has(&off) {
        return OutputFault::Lit {
            element,
            on: has(&off),
        };
    }
    let end = if phase.high { V_LCD } else { 0 };
    let third_bias = !drive.half_bias && !phase.belongs_to(DriveMode::Static);
    OutputFault::Voltage {
        element,
        expected: if has(&cells.on) {
            V_LCD
        } else {
            2 * u8::from(third_bias)
        },
        actual: drive.sixths(drive.seg_tap(column)).abs_diff(end),
    }
}

#[cold]
fn wrong_backplanes(drive: &Drive, settings: AllowedSettings, all_high: bool) -> OutputFault {
    if all_high {
        return OutputFault::Blank;
    }
    let mode = settings.modes().last().unwrap_or(DriveMode::Mux4);
    let level = |output| drive.sixths(drive.bp_tap(output));
    let active = Phase::of(drive, mode.backplanes()).filter(|it| it.selected.count_ones() == 1);
    let unpaired = (0..ROWS).find(|&output| level(output) != level(mode.source_of(output)));
    match (active, unpaired) {
        (Some(_), Some(output)) => OutputFault::Pairing {
            output,
            source: mode.source_of(output),
        },
        (Some(_), None) => OutputFault::Bias {
            half: !drive.half_bias,
        },
        (None, _) => OutputFault::Backplanes {
            or_disabled: settings.has(AllowedSettings::DISABLED),
            mode,
            levels: std::array::from_fn(level),
        },
    }
}

/// The first backplane that does something else in one phase than in the other.
pub(super) fn backplane_apart(one: Phase, other: Phase) -> Option<Output> {
    let first = match one.selected ^ other.selected {
        _ if one.high != other.high => 0,
        0 => return None,
        apart => apart.trailing_zeros() as usize,
    };
    Some(Output::Backplane(first))
}
