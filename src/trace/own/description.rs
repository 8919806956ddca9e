//! The board and how it was checked, as the header of a trace describes it.
//!
//! The chips are in the names of their scopes and the rest is in the version string, which goes on
//! in the date if it is too long. VCD and FST both have these, and converters between the two
//! keep them.

use crate::check::Settings;
use crate::chip::board::{Board, Chip, ClockSource, Fixture};
use crate::chip::features::Features;
use crate::chip::output_form::OutputForm;
use crate::chip::part::SEGMENT_WORDS;
use crate::chip::pins::{AbsentPins, ChipSet, members, set_of};
use crate::dut::portmap::Port;
use crate::error::{Error, Result};
use crate::model::Level;
use crate::trace::Trace;

const SIGNATURE: &str = "lcd-cosim trace ";
const REVISION: &str = "1";
const SEPARATOR: &str = "; ";
const SAMPLE_PERIOD: &str = "sample ";

const FEATURES: &str = "has ";

/// The features that are one bit each, lowest first.
fn flags(features: &mut Features) -> impl Iterator<Item = &mut bool> {
    features.modes.iter_mut().chain([
        &mut features.half_bias,
        &mut features.third_bias,
        &mut features.blink,
        &mut features.banks,
        &mut features.display,
        &mut features.device_select,
    ])
}

/// `3:3f8:18`: in hex, the chips that are a design with less than its part, its flags, and its
/// columns. Its address is in the names of the scopes.
fn features_field(board: &Board) -> Option<String> {
    let is_reduced = |chip: &Chip| {
        Features {
            address: Features::ALL.address,
            ..chip.features
        } != Features::ALL
    };
    let chips = set_of(board.chips.iter().map(is_reduced));
    let mut chip = board.chips[members(chips).next()?];
    let flags = set_of(flags(&mut chip.features).map(|flag| *flag));
    Some(format!("{chips:x}:{flags:x}:{:x}", chip.columns()))
}

fn read_features(field: &str, board: &mut Board) -> Option<()> {
    let numbers = field
        .split(':')
        .map(|hex| u16::from_str_radix(hex, 16).ok());
    let [chips, bits, columns] = numbers.collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    let columns = u8::try_from(columns).ok()?;
    for index in members(chips) {
        let Chip { part, features, .. } = board.chips.get_mut(index)?;
        (0..)
            .zip(flags(features))
            .for_each(|(bit, flag)| *flag = bits >> bit & 1 != 0);
        features.columns = Some(columns).filter(|&count| usize::from(count) != part.columns());
        let most = (usize::from(part.spec().last_pointer()) + 1).min(32 * SEGMENT_WORDS);
        (1..=most).contains(&columns.into()).then_some(())?;
    }
    Some(())
}

/// The fields that say which chips lack a pin. Each ends in its set of chips, in hex.
fn absent_fields(absent: &mut AbsentPins) -> [(&'static str, &mut ChipSet); 3] {
    [
        ("no sync ", &mut absent.sync),
        ("no 1/2 ", &mut absent.half_bias),
        ("no 1/3 ", &mut absent.third_bias),
    ]
}

/// `lcd-cosim trace 1; clock external 1536; ff low; no sync 1`.
pub(crate) fn version(board: &Board, settings: Settings) -> String {
    let (mut absent, fixture) = (settings.absent, settings.fixture);
    let mut text = format!("{SIGNATURE}{REVISION}");
    if let ClockSource::External { hz } = board.clock {
        text += &format!("; clock external {hz}");
    }
    if board.ff_low {
        text += "; ff low";
    }
    if board.sdaack_open {
        text += "; sdaack open";
    }
    if board.overflow_at_40 {
        text += "; ov 40";
    }
    for (name, chips) in absent_fields(&mut absent) {
        if *chips != 0 {
            text += &format!("; {name}{chips:x}");
        }
    }
    text.extend(features_field(board).map(|field| format!("; {FEATURES}{field}")));
    if fixture.oscillator {
        text += "; osc";
    }
    if fixture.unfiltered {
        text += "; raw scl";
    }
    match fixture.outputs {
        OutputForm::OneHot => text += "; one-hot",
        OutputForm::Real { .. } => text += "; volts",
        OutputForm::Tap | OutputForm::Binary => {}
    }
    if fixture.sample_period != 0 {
        text += &format!("; {SAMPLE_PERIOD}{}", fixture.sample_period);
    }
    if settings.level == Level::Datasheet {
        text += "; datasheet";
    }
    text
}

/// The whole fields of a [`version`] that fit into `bytes`, and the rest.
pub(crate) fn cut(version: &str, bytes: usize) -> (&str, &str) {
    let ends = version.match_indices(SEPARATOR).map(|(end, _)| end);
    let fitting = ends.chain([version.len()]).filter(|&end| end <= bytes);
    version.split_at(fitting.max().unwrap_or(0))
}

/// `pca85262_38_0`.
pub(crate) fn scope_name(Chip { part, id, .. }: Chip) -> String {
    format!("{part}_{:02x}_{}", id.address, id.subaddress)
}

fn chip_of_scope(name: &str) -> Option<Chip> {
    let (part, id) = name.split_once('_')?;
    let mut chip = Chip::new(part.parse().ok()?, id.replace('_', ":").parse().ok()?);
    chip.features.address = chip.id.address & 0x7E;
    Some(chip)
}

/// The board of one of our own traces, and the settings that its run was checked with; `None` for a
/// trace that something else wrote.
pub(crate) fn board_of(trace: &Trace) -> Result<Option<(Board, Settings)>> {
    let remark = |start| {
        let mut remarks = trace.header.remarks.iter().map(|remark| remark.trim());
        remarks.find(|remark| remark.starts_with(start))
    };
    let Some(version) = remark(SIGNATURE) else {
        return Ok(None);
    };
    let version = [version, remark(SEPARATOR).unwrap_or_default()].concat();
    let chips = trace
        .header
        .variables
        .iter()
        .filter(|variable| variable.name == Port::HalfBias.name())
        .filter_map(|variable| chip_of_scope(variable.scope.rsplit('.').next()?));
    board(&version, chips.collect())
        .map(Some)
        .map_err(|error| error.in_file(trace.path.display()))
}

fn board(version: &str, chips: Vec<Chip>) -> Result<(Board, Settings)> {
    let unknown = |field: &str| {
        Error::new(format!(
            "the header says `{field}`, which this version of lcd-cosim does not know"
        ))
    };
    let mut fields = version[SIGNATURE.len()..].split(SEPARATOR);
    if fields.next() != Some(REVISION) {
        return Err(unknown(version));
    }
    let mut board = Board::single(Default::default());
    board.set_chips(chips)?;
    let mut absent = AbsentPins::default();
    let mut fixture = Fixture::default();
    let mut level = Level::Exact;
    for field in fields {
        let mut lacking = absent_fields(&mut absent).into_iter();
        let lacking = lacking.find_map(|(name, chips)| Some((field.strip_prefix(name)?, chips)));
        match field {
            "ff low" => board.ff_low = true,
            "sdaack open" => board.sdaack_open = true,
            "ov 40" => board.overflow_at_40 = true,
            _ if let Some((set, chips)) = lacking => {
                *chips = ChipSet::from_str_radix(set, 16).map_err(|_| unknown(field))?;
            }
            _ if let Some(features) = field.strip_prefix(FEATURES) => {
                read_features(features, &mut board).ok_or_else(|| unknown(field))?;
            }
            "datasheet" => level = Level::Datasheet,
            "osc" => fixture.oscillator = true,
            "raw scl" => fixture.unfiltered = true,
            "one-hot" => fixture.outputs = OutputForm::OneHot,
            // The trace holds taps, so the voltage no longer matters.
            "volts" => {
                fixture.outputs = OutputForm::Real {
                    v_lcd_millivolts: 0,
                }
            }
            _ if field.starts_with(SAMPLE_PERIOD) => {
                let period = field[SAMPLE_PERIOD.len()..].parse();
                fixture.sample_period = period.map_err(|_| unknown(field))?;
            }
            _ => {
                let hz = field
                    .strip_prefix("clock external ")
                    .and_then(|hz| hz.parse().ok())
                    .filter(|&hz| hz > 0)
                    .ok_or_else(|| unknown(field))?;
                board.clock = ClockSource::External { hz };
            }
        }
    }
    let settings = Settings::of_a_run(level, absent, fixture);
    Ok((board, settings))
}
