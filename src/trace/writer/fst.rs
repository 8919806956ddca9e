//! Writes FST, a block at a time.

use std::io::{self, BufWriter, Seek, Write};

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType, FstWriteError,
};

use super::dump::{Dump, Sixths, fraction, letter};
use crate::chip::time::Nanos;
use crate::trace::own::description;
use crate::trace::own::signals::{Declaration, Id, SignalKind, Signals};

/// Changes held in memory before they are compressed and written.
const BLOCK_BYTES: usize = 4 << 20;

/// What the header's version string holds.
const VERSION_BYTES: usize = 127;

/// `fst-writer` has no strings, so text is a vector of this many ASCII characters.
pub(crate) const TEXT_CHARS: usize = 48;

pub(crate) struct FstDump<W: Write + Seek> {
    body: FstBodyWriter<BufWriter<W>>,
    /// The handle and the width in bits of each signal.
    handles: Vec<(FstSignalId, usize)>,
    /// One character a bit, the highest first.
    spelled: Vec<u8>,
    failure: Option<FstWriteError>,
}

fn io_error(error: FstWriteError) -> io::Error {
    match error {
        FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

/// The width of a signal in the file; `None` for a real.
pub(crate) fn width(kind: SignalKind) -> Option<u32> {
    match kind {
        SignalKind::Text => Some(8 * TEXT_CHARS as u32),
        _ => kind.width(),
    }
}

impl<W: Write + Seek> FstDump<W> {
    pub fn new(out: W, version: &str, signals: &Signals) -> io::Result<Self> {
        Self::start(out, version, signals).map_err(io_error)
    }

    fn start(out: W, version: &str, signals: &Signals) -> Result<Self, FstWriteError> {
        let (version, rest) = description::cut(version, VERSION_BYTES);
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -9,
            version: version.into(),
            date: rest.into(),
            file_type: FstFileType::Verilog,
        };
        let mut header = FstHeaderWriter::new(BufWriter::new(out), &info)?;
        let mut handles: Vec<(FstSignalId, usize)> = Vec::new();
        let direction = FstVarDirection::Implicit;
        for declaration in &signals.header {
            let (name, id, alias_of) = match declaration {
                Declaration::Scope(name) => {
                    header.scope(name, "", FstScopeType::Module)?;
                    continue;
                }
                Declaration::EndScope => {
                    header.up_scope()?;
                    continue;
                }
                Declaration::Alias(name, id) => (name, *id, Some(handles[id.0].0)),
                Declaration::Signal(id) => (&signals.get(*id).name, *id, None),
            };
            let signal = signals.get(id);
            let width = width(signal.kind);
            let (form, var_type) = match width {
                Some(width) => (FstSignalType::bit_vec(width), FstVarType::Wire),
                None => (FstSignalType::real(), FstVarType::Real),
            };
            let name = format!("{name} {}", signal.range(width));
            let handle = header.var(name.trim_end(), form, var_type, direction, alias_of)?;
            if alias_of.is_none() {
                handles.push((handle, width.unwrap_or(0) as usize));
            }
        }
        Ok(Self {
            body: header.finish()?,
            handles,
            spelled: Vec::new(),
            failure: None,
        })
    }

    fn change(&mut self, signal: Id) {
        let handle = self.handles[signal.0].0;
        if let Err(error) = self.body.signal_change(handle, &self.spelled) {
            self.failure.get_or_insert(error);
        }
    }

    fn check(&mut self) -> io::Result<()> {
        self.failure.take().map(io_error).map_or(Ok(()), Err)
    }
}

impl<W: Write + Seek> Dump for FstDump<W> {
    fn time(&mut self, time: Nanos) -> io::Result<()> {
        self.check()?;
        if self.body.size() >= BLOCK_BYTES {
            self.body.flush().map_err(io_error)?;
        }
        self.body.time_change(time).map_err(io_error)
    }

    fn bits(&mut self, signal: Id, words: &[u64], unknown: &[u64]) {
        let spell = |bit: usize| {
            letter(
                words[bit / 64],
                unknown.get(bit / 64).copied().unwrap_or(0),
                bit % 64,
            )
        };
        self.spelled.clear();
        self.spelled
            .extend((0..self.handles[signal.0].1).rev().map(spell));
        self.change(signal);
    }

    fn level(&mut self, signal: Id, level: Sixths) {
        self.real(signal, fraction(level));
    }

    fn real(&mut self, signal: Id, real: f64) {
        self.spelled.clear();
        self.spelled.extend(real.to_le_bytes());
        self.change(signal);
    }

    fn text(&mut self, signal: Id, text: &str) {
        let printable = |c: char| if c.is_ascii_graphic() { c as u8 } else { b' ' };
        let padded = text.chars().map(printable).chain(std::iter::repeat(b' '));
        self.spelled.clear();
        for byte in padded.take(TEXT_CHARS) {
            self.spelled
                .extend((0..8).rev().map(|bit| b'0' + (byte >> bit & 1)));
        }
        self.change(signal);
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.check()?;
        self.body.finish().map_err(io_error)?.flush()
    }
}
