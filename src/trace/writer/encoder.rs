//! Spells out each change of a run in the signals of the trace.

use std::fmt::{self, Write};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::dump::{Dump, Sixths};
use super::fst::FstDump;
use super::vcd::VcdDump;
use crate::check::Settings;
use crate::chip::board::{Board, ClockSource};
use crate::chip::pins::{Drive, Lines};
use crate::chip::time::{MICROSECOND, Nanos};
use crate::error::{Error, Result};
use crate::model::{ByteKind, Effect, Levels};
use crate::trace::own::description;
use crate::trace::own::design::{DesignSignals, value_and_code};
use crate::trace::own::format::Format;
use crate::trace::own::signals::{LevelSignals, Signals};

/// How long the flag stays high after a mismatch: enough to be seen among a few frames.
const FLAG_WIDTH: Nanos = 100 * MICROSECOND;

/// For this long before the end, the levels show their range and not the run.
pub(crate) const SWEEP: Nanos = 1;

/// Chips are named by their index on the board.
pub(crate) enum Record {
    /// These two come with their masks of what is undefined.
    Lines([Lines; 2]),
    Drive(usize, [Drive; 2]),
    ScriptLine(u32),
    /// Lines of the VCD of a design's own signals.
    Design(usize, Box<[u8]>),
    Traffic(Label),
    Clock(usize, Option<u8>),
    Expected(usize, Levels),
    ExpectedAck(usize, Option<bool>),
    NoAckExpected,
    ExpectedSync(usize, Option<bool>),
    Mismatch(Box<str>),
}

/// What is happening on the bus.
pub(crate) enum Label {
    Word(&'static str),
    Byte(Effect),
    /// A byte that ended after this many bits.
    Cut(u8),
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Word(word) => f.write_str(word),
            Label::Byte(Effect {
                kind: ByteKind::Address,
                value,
                ..
            }) => {
                let direction = if value & 1 == 0 { 'W' } else { 'R' };
                write!(f, "0x{:02X} {direction}", value >> 1)
            }
            Label::Byte(effect) => effect.fmt(f),
            Label::Cut(bits) => write!(f, "cut at bit {bits}"),
        }
    }
}

pub(crate) struct Encoder {
    path: PathBuf,
    signals: Signals,
    dump: Box<dyn Dump + Send>,
    now: Nanos,
    lines: Option<[Lines; 2]>,
    flag_falls: Option<Nanos>,
    label: String,
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::io("write the trace", path, error)
}

fn open(
    path: &Path,
    version: &str,
    signals: &Signals,
    format: Format,
) -> io::Result<Box<dyn Dump + Send>> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let file = File::create(path)?;
    let mut dump: Box<dyn Dump + Send> = match format {
        Format::Vcd => Box::new(VcdDump::new(file, version, signals)?),
        Format::Fst => Box::new(FstDump::new(file, version, signals)?),
    };
    dump.time(0)?;
    Ok(dump)
}

impl Encoder {
    pub fn create(
        path: &Path,
        board: &Board,
        settings: Settings,
        format: Format,
        designs: &[DesignSignals],
    ) -> Result<Self> {
        let signals = Signals::with_designs(board, designs);
        let version = description::version(board, settings);
        let mut dump = open(path, &version, &signals, format).map_err(|e| unwritable(path, &e))?;
        dump.bit(signals.end_of_run, false);
        dump.bit(signals.mismatch, false);
        dump.bits(signals.script_line, &[0], &[]);
        dump.text(signals.traffic, "");
        dump.text(signals.finding, "");
        for (index, (chip, ports)) in board.chips.iter().zip(&signals.chips).enumerate() {
            let follows = index > 0 || board.clock != ClockSource::Internal;
            dump.bit(ports.sa0, chip.id.address & 1 != 0);
            dump.bits(ports.subaddress, &[chip.id.subaddress.into()], &[]);
            dump.bit(ports.external_clock, follows);
        }
        Ok(Self {
            path: path.into(),
            signals,
            dump,
            now: 0,
            lines: None,
            flag_falls: None,
            label: String::new(),
        })
    }

    /// Writes a change at `time`, or at the time reached if that is later.
    pub fn write(&mut self, time: Nanos, change: &Record) -> Result<()> {
        self.advance(time)?;
        let (dump, signals) = (&mut *self.dump, &self.signals);
        match *change {
            Record::Lines(lines) => write_lines(dump, signals, lines, self.lines.replace(lines)),
            Record::Drive(chip, [ref drive, ref undefined]) => {
                let ports = &signals.chips[chip];
                dump.bits(ports.bp, &[drive.bp.into()], &[undefined.bp.into()]);
                dump.bits(ports.seg, &drive.seg, &undefined.seg);
                dump.bits(
                    ports.half_bias,
                    &[drive.half_bias.into()],
                    &[undefined.half_bias.into()],
                );
                write_levels(dump, &ports.levels, drive, undefined, |mask| mask == 0);
                let [bp, seg] = [drive.bp_tap(0), drive.seg_tap(0)].map(|tap| drive.sixths(tap));
                dump.level(ports.element, Some(bp as i8 - seg as i8));
            }
            Record::ScriptLine(line) => dump.bits(signals.script_line, &[line.into()], &[]),
            Record::Design(chip, ref changes) => write_design(dump, signals, chip, changes),
            Record::Traffic(ref label) => {
                self.label.clear();
                if write!(self.label, "{label}").is_ok() {
                    dump.text(signals.traffic, &self.label);
                }
            }
            Record::Clock(chip, clock) => dump.number(signals.chips[chip].frame_clock, clock),
            Record::Expected(
                chip,
                Levels {
                    ref drive,
                    ref known,
                },
            ) => {
                write_levels(dump, &signals.chips[chip].expected, drive, known, |mask| {
                    mask != 0
                });
            }
            Record::ExpectedAck(chip, ack) => {
                dump.number(signals.chips[chip].expected_sda_low, ack.map(u8::from));
            }
            Record::ExpectedSync(chip, pulls) => {
                dump.number(signals.chips[chip].expected_sync_low, pulls.map(u8::from));
            }
            Record::NoAckExpected => {
                for ports in &signals.chips {
                    dump.bit(ports.expected_sda_low, false);
                }
            }
            Record::Mismatch(ref finding) => {
                // Of many at one instant, the first is the one that the verdict leads with.
                if self.flag_falls.replace(self.now + FLAG_WIDTH) != Some(self.now + FLAG_WIDTH) {
                    dump.bit(signals.mismatch, true);
                    dump.text(signals.finding, finding);
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self, end: Nanos) -> Result<()> {
        // GTKWave scales each level to the range that it covers, which would draw an output and
        // its expected value differently. So every level covers its whole range at the very end.
        for (time, output, element) in [(end.saturating_sub(SWEEP), 0, -6), (end, 6, 6)] {
            self.advance(time)?;
            for chip in &self.signals.chips {
                for signal in chip.levels.all().chain(chip.expected.all()) {
                    self.dump.level(signal, Some(output));
                }
                self.dump.level(chip.element, Some(element));
            }
        }
        self.dump.bit(self.signals.end_of_run, true);
        let finished = self.dump.finish();
        finished.map_err(|error| unwritable(&self.path, &error))
    }

    fn advance(&mut self, time: Nanos) -> Result<()> {
        if let Some(falls) = self.flag_falls.take_if(|falls| *falls < time) {
            self.advance(falls)?;
            self.dump.bit(self.signals.mismatch, false);
        }
        if time > self.now {
            self.now = time;
            let stamped = self.dump.time(time);
            stamped.map_err(|error| unwritable(&self.path, &error))?;
        }
        Ok(())
    }
}

/// `lines` and `before` each come with their mask of what is undefined.
fn write_lines(
    dump: &mut dyn Dump,
    signals: &Signals,
    [lines, undefined]: [Lines; 2],
    before: Option<[Lines; 2]>,
) {
    let mut line = |signal, high: bool, undefined: bool| {
        dump.bits(signal, &[high.into()], &[undefined.into()])
    };
    line(signals.scl, lines.scl, undefined.scl);
    line(signals.sda, lines.sda, undefined.sda);
    line(signals.sync, lines.sync, undefined.sync);
    line(signals.reset, !lines.reset, false);
    line(signals.clk, lines.clk != 0, undefined.clk != 0);
    let sets = |l: Lines| [l.clk, l.clk_out, l.clk_oe, l.sda_low, l.sync_low];
    let (old, masks) = (before.map(|before| before.map(sets)), sets(undefined));
    for (kind, (set, mask)) in sets(lines).into_iter().zip(masks).enumerate() {
        if old.is_some_and(|[sets, masks]| (sets[kind], masks[kind]) == (set, mask)) {
            continue;
        }
        for (chip, p) in signals.chips.iter().enumerate() {
            let signal = [p.clk, p.clk_out, p.clk_oe, p.sda_low, p.sync_low][kind];
            line(signal, set >> chip & 1 != 0, mask >> chip & 1 != 0);
        }
    }
    if before.is_none_or(|[before, _]| before.stray != lines.stray) {
        dump.bits(signals.stray, &[lines.stray.0.into()], &[]);
    }
}

/// `mask` lies over `drive`, and `is_known` tells from an output's two bits of it whether to show it.
fn write_levels(
    dump: &mut dyn Dump,
    signals: &LevelSignals,
    drive: &Drive,
    mask: &Drive,
    is_known: fn(u8) -> bool,
) {
    let voltages = [0, 1, 2, 3].map(|tap| drive.sixths(tap) as i8);
    let level =
        |tap: u8, mask: u8| -> Sixths { is_known(mask).then_some(voltages[usize::from(tap)]) };
    for (index, &signal) in signals.bp.iter().enumerate() {
        dump.level(signal, level(drive.bp_tap(index), mask.bp_tap(index)));
    }
    for (index, &signal) in signals.seg.iter().enumerate() {
        dump.level(signal, level(drive.seg_tap(index), mask.seg_tap(index)));
    }
}

/// Copies value changes from a simulator's VCD, which has one on each line.
fn write_design(dump: &mut dyn Dump, signals: &Signals, chip: usize, changes: &[u8]) {
    let (mut words, mut unknown) = (Vec::new(), Vec::new());
    for line in changes.split(|&byte| byte == b'\n') {
        if line == b"$dumpoff" {
            write_unknown_design(dump, signals, chip);
        }
        let Some((value, code)) = value_and_code(line) else {
            continue;
        };
        let Some(&signal) = signals.chips[chip].design_codes.get(code) else {
            continue;
        };
        let Some(width) = signals.get(signal).kind.width() else {
            dump.real(
                signal,
                String::from_utf8_lossy(value).parse().unwrap_or(f64::NAN),
            );
            continue;
        };
        for plane in [&mut words, &mut unknown] {
            plane.clear();
            plane.resize(width.div_ceil(64) as usize, 0);
        }
        for (bit, &letter) in value.iter().rev().take(width as usize).enumerate() {
            words[bit / 64] |= u64::from(letter == b'1') << (bit % 64);
            unknown[bit / 64] |= u64::from(letter > b'1') << (bit % 64);
        }
        dump.bits(signal, &words, &unknown);
    }
}

/// Shows all of a design's own signals as unknown, as they are not recorded for a while.
fn write_unknown_design(dump: &mut dyn Dump, signals: &Signals, chip: usize) {
    // The order of a map would make the trace differ from run to run.
    let mut recorded: Vec<_> = signals.chips[chip].design_codes.iter().collect();
    recorded.sort_unstable_by_key(|&(code, _)| code);
    for (_, &signal) in recorded {
        match signals.get(signal).kind.width() {
            Some(width) => {
                let words = width.div_ceil(64) as usize;
                dump.bits(signal, &vec![0; words], &vec![!0; words]);
            }
            None => dump.real(signal, f64::NAN),
        }
    }
}
