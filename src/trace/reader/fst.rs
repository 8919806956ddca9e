//! FST, through the `fst-reader` crate.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType,
    ReadSignalsError,
};

use super::header::{Header, MOST_BITS, Signal, Variable};
use super::steps::{Halt, Steps, Timescale, TraceEnd};
use super::{contain, gzip, on_disk};
use crate::chip::time::NEVER;
use crate::error::{Error, Result};

/// The kind and the length of the block that begins every FST.
const HEADER_BLOCK: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 0x49];
/// The one block of an FST that is compressed as a whole.
const WRAPPER_BLOCK: u8 = 254;
/// The block that a writer has yet to fill in.
const OPEN_BLOCK: u8 = 255;
/// The block that says when dumping was switched off and on.
const BLACKOUT_BLOCK: u8 = 2;
const NAME_BLOCKS: [u8; 3] = [4, 6, 7];

pub(super) struct FstBody {
    reader: FstReader<BufReader<File>>,
    unfinished: bool,
    /// When dumping was off, in ticks.
    gaps: Vec<Range<u64>>,
}

pub(super) fn begins(head: &[u8]) -> bool {
    head.starts_with(&HEADER_BLOCK) || head.starts_with(&[WRAPPER_BLOCK, 0, 0])
}

pub(super) fn open(file: File, path: &Path) -> Result<(Header, FstBody)> {
    let failed = |error| Error::io("read", path, &error);
    let mut file = unwrapped(BufReader::new(file)).map_err(failed)?;
    let mut gaps = Vec::new();
    let unfinished = !has_names(&mut file, &mut gaps).map_err(failed)?;
    file.rewind().map_err(failed)?;
    let mut reader = if unfinished {
        // Until a simulator closes its FST, the names are in a file beside it.
        let names = File::open(path.with_added_extension("hier")).map_err(|_| {
            Error::new(
                "is truncated, and an FST keeps its signal names at the end; let the simulator \
                 finish it, keep its `.hier` file beside it, or dump a VCD",
            )
        })?;
        contain::library(|| FstReader::open_incomplete(file, BufReader::new(names)))?
    } else {
        contain::library(|| FstReader::open(file))?
    }
    .map_err(damaged)?;

    let header = reader.get_header();
    let mut remarks = vec![header.version, header.date];
    let mut variables = Vec::new();
    let mut scopes = Vec::new();
    let each = |entry| match entry {
        FstHierarchyEntry::Scope { name, .. } => scopes.push(name),
        FstHierarchyEntry::UpScope => drop(scopes.pop()),
        FstHierarchyEntry::Comment { string } => remarks.push(string),
        FstHierarchyEntry::Var {
            tpe,
            name,
            length,
            handle,
            ..
        } => {
            let bitless =
                tpe.is_real() || matches!(tpe, FstVarType::GenericString | FstVarType::Event);
            let width = if bitless || length > MOST_BITS {
                0
            } else {
                length
            };
            let id = handle.get_index();

            let signal = Signal {
                id,
                width,
                is_real: tpe.is_real(),
            };
            variables.push(Variable::new(&scopes, &name, signal));
        }
        _ => {}
    };
    contain::library(|| reader.read_hierarchy(each))?.map_err(damaged)?;
    Ok((
        Header { variables, remarks },
        FstBody {
            reader,
            unfinished,
            gaps,
        },
    ))
}

/// An FST that is compressed as a whole has gzip data behind a kind and two lengths.
fn unwrapped(mut file: BufReader<File>) -> io::Result<BufReader<File>> {
    let mut head = Vec::new();
    file.rewind()?;
    (&mut file).take(17).read_to_end(&mut head)?;
    let [WRAPPER_BLOCK, ..] = head[..] else {
        return Ok(file);
    };
    on_disk(gzip::unpacked(file)).map(BufReader::new)
}

/// Walks the blocks, to see whether the one with the names is there in full. The library reads the
/// gaps too, but does not tell them.
fn has_names(file: &mut BufReader<File>, gaps: &mut Vec<Range<u64>>) -> io::Result<bool> {
    let size = file.seek(SeekFrom::End(0))?;
    let mut at = 0;
    let mut found = false;
    while at + 9 <= size {
        let (mut kind, mut length) = ([0], [0; 8]);
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut kind)?;
        file.read_exact(&mut length)?;
        let length = u64::from_be_bytes(length);
        if kind == [OPEN_BLOCK] && length == 0 {
            break;
        }
        if length < 8 || length >= size - at {
            return Ok(false);
        }
        if kind == [BLACKOUT_BLOCK] {
            *gaps = blackouts(file.take(length - 8).bytes().map_while(Result::ok));
        }
        found |= NAME_BLOCKS.contains(&kind[0]);
        at += 1 + length;
    }
    Ok(found)
}

/// The block has a count, and then for each switch whether it is on, and the ticks since the last.
fn blackouts(mut bytes: impl Iterator<Item = u8>) -> Vec<Range<u64>> {
    let mut number = || {
        let mut sum = 0;
        for shift in (0..64).step_by(7) {
            let byte = bytes.next()?;
            sum |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(sum);
            }
        }
        None
    };
    let (mut gaps, mut now, mut off) = (Vec::new(), 0u64, None);
    number();
    while let Some((on, ticks)) = number().zip(number()) {
        now = now.saturating_add(ticks);
        match on {
            0 => off = off.or(Some(now)),
            _ => gaps.extend(off.take().filter(|&off| off < now).map(|off| off..now)),
        }
    }
    gaps.extend(off.map(|off| off..u64::MAX));
    gaps
}

fn damaged(error: fst_reader::ReaderError) -> Error {
    Error::new(format!("the FST is damaged: {error}"))
}

impl FstBody {
    pub fn stream(mut self, signals: &[Signal], steps: &mut Steps) -> Result<TraceEnd> {
        let header = self.reader.get_header();
        let scale = Timescale::new(1, header.timescale_exponent)
            .ok_or_else(|| Error::new("the FST is damaged: its timescale is out of range"))?;
        let time = scale.nanos(header.end_time)?;
        let handles = signals.iter().map(|s| FstSignalHandle::from_index(s.id));
        let filter = FstFilter::filter_signals(handles.collect());
        let mut gaps = self.gaps.into_iter().peekable();
        let mut pause_up_to = |ticks: u64, steps: &mut Steps| -> Result<(), Halt> {
            while let Some(gap) = gaps.next_if(|gap| gap.start <= ticks) {
                let [off, on] = [gap.start, gap.end].map(|at| scale.nanos(at).unwrap_or(NEVER));
                steps.pause(off, on)?;
            }
            Ok(())
        };
        let read = contain::library(|| {
            self.reader.read_signals(&filter, |ticks, handle, value| {
                let Ok(time) = scale.nanos(ticks) else {
                    return Ok(());
                };
                pause_up_to(ticks, steps)?;
                steps.change(time, 0, handle.get_index(), |to| match value {
                    FstSignalValue::String(letters) => {
                        to.set_letters(letters.iter().rev().copied())
                    }
                    FstSignalValue::Real(real) => to.set_real(real),
                })
            })
        })?;
        match read {
            Err(ReadSignalsError::ReadError(error)) => return Err(damaged(error)),
            // `steps` keeps the reason for a halt.
            Err(_) => {}
            Ok(()) => drop(pause_up_to(header.end_time, steps)),
        }
        let truncated = self
            .unfinished
            .then(|| "the simulator did not close the file".to_owned());
        Ok(TraceEnd { time, truncated })
    }
}
