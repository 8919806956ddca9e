//! The value changes of a VCD, through the `vcd` crate.
//!
//! The crate gets one whole time step at a time, with only the signals that are wanted, and with
//! VHDL's levels turned into Verilog's. So a file that is cut short loses no more than its last step.

use std::collections::{BTreeMap, HashMap};
use std::io::BufRead;

use vcd::{Command, IdCode, Parser};

use super::header::{Header, Signal};
use super::steps::{Halt, Steps, Timescale, TraceEnd, Value};
use super::vcd_header::{self, VcdHeader};
use super::vcd_words::VcdWords;
use crate::chip::time::Nanos;
use crate::error::{Error, Result};

/// A time step larger than this is handed over in pieces.
const LARGEST_PIECE: usize = 1 << 20;

pub(super) struct VcdBody {
    words: VcdWords,
    timescale: Option<Timescale>,
    signals: HashMap<Vec<u8>, Signal>,
}

pub(super) fn open(input: Box<dyn BufRead>) -> Result<(Header, VcdBody)> {
    let mut words = VcdWords::new(input);
    let VcdHeader {
        header,
        timescale,
        signals,
    } = vcd_header::read(&mut words)?;
    Ok((
        header,
        VcdBody {
            words,
            timescale,
            signals,
        },
    ))
}

impl VcdBody {
    pub fn stream(self, wanted: &[Signal], steps: &mut Steps) -> Result<TraceEnd> {
        let scale = self.timescale.ok_or_else(|| {
            Error::new("the header does not give the unit of time; add a line such as `$timescale 1 ns $end`")
        })?;
        let ids = wanted
            .iter()
            .map(|signal| (IdCode::from(signal.id as u64), signal.id))
            .collect();
        let mut filter = StepFilter::new(self, wanted);
        loop {
            let (ticks, line) = (filter.now, filter.line);
            let end = filter.next_piece()?;
            let time = scale.nanos(ticks).map_err(|error| error.at_line(line))?;
            for command in Parser::new(&filter.piece[..]) {
                let damaged =
                    |_| Error::new("the VCD is damaged: a value cannot be read").at_line(line);
                if apply(&command.map_err(damaged)?, &ids, time, line, steps).is_err() {
                    return Ok(TraceEnd {
                        time,
                        truncated: None,
                    });
                }
            }
            // The next value ends the gap, as `$dumpon` writes every signal again.
            if std::mem::take(&mut filter.switched_off) && steps.pause(time, time + 1).is_err() {
                return Ok(TraceEnd {
                    time,
                    truncated: None,
                });
            }
            if let Some(truncated) = end {
                let unpacked = filter
                    .words
                    .broken_off
                    .then(|| "its gzip data breaks off".into());
                return Ok(TraceEnd {
                    time: (scale.nanos(filter.now)).map_err(|error| error.at_line(filter.line))?,
                    truncated: truncated.or(unpacked),
                });
            }
        }
    }
}

fn apply(
    command: &Command,
    ids: &BTreeMap<IdCode, usize>,
    time: Nanos,
    line: u32,
    steps: &mut Steps,
) -> Result<(), Halt> {
    let letter = |value: vcd::Value| b"01xz"[value as usize];
    let mut change =
        |code: &IdCode, write: &dyn Fn(&mut Value)| steps.change(time, line, ids[code], write);
    match command {
        Command::ChangeScalar(code, bit) => {
            change(code, &|to| to.set_letters([letter(*bit)].into_iter()))
        }
        Command::ChangeVector(code, bits) => {
            let letters: Vec<u8> = bits.iter().map(letter).collect();
            change(code, &|to| to.set_letters(letters.iter().rev().copied()))
        }
        Command::ChangeReal(code, real) => change(code, &|to| to.set_real(*real)),
        Command::ChangeString(code, text) => change(code, &|to| text[1..].clone_into(&mut to.text)),
        _ => Ok(()),
    }
}

/// Cuts the file into pieces of plain VCD, in which a signal's code is its id.
struct StepFilter {
    words: VcdWords,
    /// Each signal that is wanted, with its new code and a line end, by its code in the file.
    codes: HashMap<Vec<u8>, (Signal, Vec<u8>)>,
    /// By [`short`]: whether a code may be among those. Most are not, and hashing is slow.
    maybe: Vec<bool>,
    piece: Vec<u8>,
    /// The last time stamp, and its line.
    now: u64,
    line: u32,
    /// The piece ends in `$dumpoff`.
    switched_off: bool,
}

fn short(code: &[u8]) -> usize {
    (code.iter())
        .fold(0u16, |sum, &byte| {
            sum.wrapping_mul(97).wrapping_add(byte.into())
        })
        .into()
}

impl StepFilter {
    fn new(VcdBody { words, signals, .. }: VcdBody, wanted: &[Signal]) -> Self {
        let (mut codes, mut maybe) = (HashMap::new(), vec![false; 1 << 16]);
        for (code, signal) in signals
            .into_iter()
            .filter(|(_, signal)| wanted.contains(signal))
        {
            maybe[short(&code)] = true;
            let new = format!("{}\n", IdCode::from(signal.id as u64));
            codes.insert(code, (signal, new.into_bytes()));
        }
        Self {
            line: words.line,
            words,
            codes,
            maybe,
            piece: Vec::new(),
            now: 0,
            switched_off: false,
        }
    }

    /// Reads up to the next time stamp. At the end of the file, returns why it is known to stop short.
    fn next_piece(&mut self) -> Result<Option<Option<String>>> {
        self.piece.clear();
        let cut = |line| Some(format!("the file ends in the middle of line {line}"));
        let mut in_dump = false;
        // Where a value begins that still waits for its code.
        let mut value = None;
        let truncated = loop {
            if self.piece.len() > LARGEST_PIECE && value.is_none() {
                return Ok(None);
            }
            let start = self.piece.len();
            match self.words.next()? {
                Some(word) => self.piece.extend_from_slice(word),
                None => break cut(self.words.line).filter(|_| in_dump || value.is_some()),
            }
            let (word, line) = (&mut self.piece[start..], self.words.line);
            if self.words.cut && word != b"$end" {
                if word[0] != b'#' || value.is_some() {
                    break cut(line);
                }
                // The step before this stamp is whole, and so is a stamp that comes after it.
                self.now = time_stamp(word, self.now).unwrap_or(self.now);
                self.piece.truncate(start);
                return Ok(Some(cut(line)));
            }
            if let Some(value) = value.take() {
                self.keep_if_wanted(value, start)?;
                continue;
            }
            word[0].make_ascii_lowercase();
            let first = word[0];
            match first {
                b'#' => {
                    let time = time_stamp(word, self.now).map_err(|error| error.at_line(line))?;

                    (self.now, self.line) = (time, line);
                    self.piece.truncate(start);
                    return Ok(None);
                }
                letter if let Some(level) = plain(letter) => {
                    word[0] = level;
                    self.keep_if_wanted(start, start + 1)?;
                }
                kind @ (b'b' | b'r' | b's') if kind != b'b' || make_plain(&mut word[1..]) => {
                    value = Some(start);
                    self.piece.push(b' ');
                }
                _ => {
                    let keyword = String::from_utf8_lossy(word).into_owned();
                    self.piece.truncate(start);
                    match keyword.as_str() {
                        "$dumpvars" | "$dumpall" | "$dumpon" => in_dump = true,
                        "$end" => in_dump = false,
                        "$dumpoff" => {
                            self.words.until_end()?;
                            self.switched_off = true;
                            return Ok(None);
                        }
                        "$comment" | "$vcdclose" => {
                            if self.words.until_end()?.is_none() {
                                break cut(self.words.line);
                            }
                        }
                        _ => {
                            let cause = format!("`{keyword:.40}` is not a VCD value change");
                            return Err(Error::new(cause).at_line(line));
                        }
                    }
                }
            }
        };
        if truncated.is_some() {
            self.piece.clear();
        }
        Ok(Some(truncated))
    }

    /// The piece ends in a change whose value and code begin at these places.
    fn keep_if_wanted(&mut self, value: usize, code: usize) -> Result<()> {
        let old = &self.piece[code..];
        let wanted = self.maybe[short(old)].then(|| self.codes.get(old));
        let Some((signal, new)) = wanted.flatten() else {
            self.piece.truncate(value);
            return Ok(());
        };
        self.piece.truncate(code);
        let word = self.piece[value..].trim_ascii_end();
        let levels = word.strip_prefix(b"b").unwrap_or(word);
        let is_levels = !matches!(word[0], b'r' | b's');
        if !(is_levels && (1..=signal.width as usize).contains(&levels.len())) {
            let usual =
                usual_form(word, *signal).map_err(|error| error.at_line(self.words.line))?;
            self.piece.truncate(value);
            self.piece.extend(usual.bytes().chain([b' ']));
        }
        self.piece.extend_from_slice(new);
        Ok(())
    }
}

/// A value other than levels that fit their signal, as the crate takes it. A string gets a quote
/// in front, as the crate cannot read an empty one.
fn usual_form(word: &[u8], signal: Signal) -> Result<String> {
    let text = String::from_utf8_lossy(word);
    let levels = text.strip_prefix('b').unwrap_or(&text);
    let usual = match (word[0], signal.width, signal.is_real) {
        (b's', 0, false) => Some(format!("s'{}", &text[1..])),
        (b'r', _, true) => (text[1..].parse().ok()).map(|real: f64| format!("r{real:e}")),
        (b'r' | b's', ..) | (_, 0, false) => None,
        (_, _, true) => (!levels.contains(['0', '1'])).then(|| "rNaN".into()),
        (_, 1, _) if levels.is_empty() => Some("b0".into()),
        (_, width, _) => levels.len().checked_sub(width as usize).and_then(|extra| {
            // Padding on the left says nothing new.
            let (padding, kept) = levels.split_at(extra);
            let fill = kept.chars().next().filter(|&first| first != '1');
            let pads = |level| level == '0' || Some(level) == fill;
            padding.chars().all(pads).then(|| format!("b{kept}"))
        }),
    };
    usual.ok_or_else(|| {
        let declared = match (signal.width, signal.is_real) {
            (_, true) => "a real number".into(),
            (0, _) => "a string".into(),
            (1, _) => "one bit".into(),
            (width, _) => format!("{width} bits"),
        };
        Error::new(format!(
            "the trace is damaged: `{text:.40}` is no value for {declared}"
        ))
    })
}

/// VHDL's weak levels count as 0 and 1, and its other values as x.
fn plain(level: u8) -> Option<u8> {
    match level.to_ascii_lowercase() {
        b'0' | b'l' => Some(b'0'),
        b'1' | b'h' => Some(b'1'),
        b'z' => Some(b'z'),
        b'x' | b'u' | b'w' | b'-' => Some(b'x'),
        _ => None,
    }
}

/// Returns whether all of the letters are levels.
fn make_plain(levels: &mut [u8]) -> bool {
    levels
        .iter_mut()
        .all(|level| plain(*level).map(|plain| *level = plain).is_some())
}

fn time_stamp(word: &[u8], now: u64) -> Result<u64> {
    let text = String::from_utf8_lossy(&word[1..]);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let cause = match whole.parse() {
        Ok(_) if fraction.bytes().any(|digit| digit != b'0') => format!(
            "time stamp #{text:.40} is fractional, which VCD does not allow; \
             write the trace with a finer timescale"
        ),
        Ok(time) if time < now => format!("time runs backwards, from #{now} to #{time}"),
        Ok(time) => return Ok(time),
        Err(_) => format!("`#{text:.40}` is not a time stamp"),
    };
    Err(Error::new(cause))
}
