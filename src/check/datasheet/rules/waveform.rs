//! Rules `lit`, `rms`, `backplane-pairing` and `disabled`: reads one set of output levels as a phase
//! of the drive waveforms, and holds each element to the values that it may have.

use super::unlit;
use crate::check::columns::{Columns, OutputSet, count, each_word, first_column, has_column};
use crate::check::datasheet::observer::HeldLevels;
use crate::check::datasheet::phase::{Phase, Reading, V_LCD};
use crate::check::finding::{Element, OutputFault};
use crate::check::tolerance::{Allowed, AllowedSettings, Cells, Tolerance};
use crate::chip::part::ROWS;
use crate::chip::pins::{Drive, widen};
use crate::model::DriveMode;

/// The faults that can be put right in one set of levels: spare backplanes, the bias, segments
/// with a wrong value, and segments at a wrong tap.
const MOST_REPAIRS: usize = 4;

/// Levels that are wrong.
#[derive(Debug, Clone, Copy)]
pub(in crate::check::datasheet) struct Misreading {
    pub fault: OutputFault,
    /// The backplanes, if the fault is in the segments.
    pub phase: Option<Phase>,
    /// The segments show a row that belongs to another backplane.
    other_row: bool,
    /// While E changes, levels that are no phase at all may as well be the design's idea of being
    /// disabled. This is the fault if so.
    pub or_else: Option<OutputFault>,
}

impl From<OutputFault> for Misreading {
    fn from(fault: OutputFault) -> Self {
        Self {
            fault,
            phase: None,
            other_row: false,
            or_else: None,
        }
    }
}

/// All that is to be said of one set of levels.
#[derive(Debug, Default)]
pub(in crate::check::datasheet) struct Judgement {
    /// Each was found with those before it put right, so none hides another.
    pub faults: Vec<Misreading>,
    /// What the levels show once the faults are put right, or as much as could be read.
    pub reading: Reading,
    /// Every fault could be put right.
    pub readable: bool,
    /// The segments show the row of another slot, as they may after a jump of the frame.
    pub stale: bool,
}

#[derive(Debug)]
pub(in crate::check::datasheet) struct Waveform {
    /// Those that the chip has.
    columns: Columns,
}

impl Waveform {
    pub fn new(columns: Columns) -> Self {
        Self { columns }
    }

    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    pub fn step(&self, levels: &HeldLevels, tolerance: &mut Tolerance) -> Judgement {
        let mut judgement = Judgement::default();
        let mut levels = *levels;
        let mut columns = self.columns;
        loop {
            let result = if tolerance.must_be_blank() {
                disabled(&levels, &columns)
            } else {
                read(&levels, tolerance.allowed(), &columns)
            };
            let wrong = match result {
                Ok(reading) => {
                    judgement.reading = reading;
                    judgement.readable = true;
                    return judgement;
                }
                Err(wrong) => wrong,
            };
            judgement.reading.phase = wrong.phase;
            if wrong.other_row && tolerance.spend_stale_row(wrong.phase.map_or(0, Phase::slot)) {
                judgement.readable = true;
                judgement.stale = true;
                return judgement;
            }
            judgement.faults.push(wrong);
            if judgement.faults.len() > MOST_REPAIRS
                || !repair(&wrong, &mut levels, &mut columns, tolerance.allowed())
            {
                return judgement;
            }
        }
    }
}

/// Puts a fault right in `levels`, or takes its `columns` out. Returns whether that can be done.
#[cold]
fn repair(
    wrong: &Misreading,
    levels: &mut HeldLevels,
    columns: &mut Columns,
    allowed: &Allowed,
) -> bool {
    match (wrong.fault, wrong.phase) {
        _ if wrong.other_row => return false,
        (OutputFault::Pairing { .. }, _) => {
            let unpaired = *levels;
            for mode in allowed.settings.modes() {
                *levels = paired(unpaired, mode);
                if read(levels, allowed, columns).is_ok() {
                    break;
                }
            }
        }
        (OutputFault::Bias { half }, _) => levels.drive.half_bias = half,
        (OutputFault::Lit { .. } | OutputFault::Voltage { .. }, Some(phase)) => {
            let (_, amiss) = closest(levels, phase, allowed, columns);
            let (on, off) = phase.elements(&levels.drive);
            let wrong_value = matches!(wrong.fault, OutputFault::Lit { .. });
            *columns = each_word(|word| {
                let at_a_right_tap = on[word] | off[word];
                let of_this_kind = if wrong_value {
                    at_a_right_tap
                } else {
                    !at_a_right_tap
                };
                columns[word] & !(amiss[word] & of_this_kind)
            });
        }
        _ => return false,
    }
    true
}

/// The levels with each spare backplane at that of the one that it should repeat.
fn paired(mut levels: HeldLevels, mode: DriveMode) -> HeldLevels {
    let taps = (0..ROWS).map(|output| levels.drive.bp_tap(mode.source_of(output)) << (2 * output));
    levels.drive.bp = taps.sum();
    levels
}

/// Holds levels to what is allowed. `columns` are those that the chip has.
fn read(levels: &HeldLevels, allowed: &Allowed, columns: &Columns) -> Result<Reading, Misreading> {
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
    let changing = settings.has(AllowedSettings::CHANGING_WAVEFORM);
    let dark = (changing || settings.blinks_dark()) && unlit::has_no_voltage(levels, columns);
    // By half of the blink period.
    let blank = [
        settings.has(AllowedSettings::DISABLED) && all_high || changing && dark,
        settings.blinks_dark() && dark,
    ];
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
    if let Some(reading) = read_voltages(levels, allowed, columns) {
        return Ok(reading);
    }
    let Some(phase) = phase else {
        let mut wrong = Misreading::from(wrong_backplanes(drive, settings, all_high));
        if settings.has(AllowedSettings::DISABLED) {
            wrong.or_else = disabled(levels, columns).err().map(|wrong| wrong.fault);
            // The backplanes are those of a disabled display, so the fault is in a segment.
            if drive.bp == u8::MAX {
                wrong.fault = wrong.or_else.take().unwrap_or(wrong.fault);
            }
        }
        return Err(wrong);
    };
    let slots = settings.modes().map(DriveMode::backplanes).max();
    Err(Misreading {
        fault: wrong_segment(levels, phase, allowed, columns),
        phase: Some(phase),
        other_row: (0..slots.unwrap_or(0)).any(|slot| shows(slot, false) || shows(slot, true)),
        or_else: None,
    })
}

/// Reads levels that are no phase of the picture, in the two cases in which they need not be.
fn read_voltages(levels: &HeldLevels, allowed: &Allowed, columns: &Columns) -> Option<Reading> {
    let settings = allowed.settings;
    let blank = unlit::lights_nothing(levels, settings, columns);
    if settings.has(AllowedSettings::CHANGING_WAVEFORM) {
        let right = unlit::lights_only_what_may_be_lit(levels, allowed, columns);
        return right.then_some(Reading {
            phase: None,
            blank,
            second_half: None,
        });
    }
    (blank && settings.blinks_dark()).then_some(Reading {
        phase: None,
        blank,
        second_half: Some(true),
    })
}

/// Holds levels to those of a disabled display.
fn disabled(levels: &HeldLevels, columns: &Columns) -> Result<Reading, Misreading> {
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
pub(in crate::check::datasheet) fn closest(
    levels: &HeldLevels,
    phase: Phase,
    allowed: &Allowed,
    columns: &Columns,
) -> (Cells, Columns) {
    let [first, second] = [false, allowed.settings.blinks()].map(|half| {
        let cells = allowed.elements(phase.slot(), half);
        (cells, wrong_columns(levels, phase, &cells, columns))
    });
    std::cmp::min_by_key(first, second, |(_, wrong)| count(wrong))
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
    let (on, off) = phase.elements(drive);
    let element = Element {
        backplane: phase.slot(),
        column,
    };
    if has_column(&on, column) || has_column(&off, column) {
        return OutputFault::Lit {
            element,
            on: has_column(&off, column),
        };
    }
    let end = if phase.high { V_LCD } else { 0 };
    let third_bias = !drive.half_bias && !phase.belongs_to(DriveMode::Static);
    OutputFault::Voltage {
        element,
        expected: if has_column(&cells.on, column) {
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
    let active = Phase::of(drive, mode.backplanes()).filter(|phase| phase.selects_one_backplane());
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
