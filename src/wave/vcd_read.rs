//! Streams one of our own VCD files through the `vcd` crate's parser.
//!
//! Most lines are annotations or one-bit changes. Those are taken straight from the read buffer,
//! several times faster; the parser gets the header and every other line.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use vcd::{Command, IdCode, Parser, ReferenceIndex, ScopeItem, Value};

use super::player::Player;
use super::signals::{Id, Signal};
use crate::error::{Error, Result};
use crate::pins::Sink;
use crate::time::Readable;

const BUFFER_BYTES: usize = 1 << 16;

/// Three characters name more signals than the largest board has.
const MAX_CODE_CHARS: usize = 3;

/// The port and the bit that each code stands for, by [`index`].
struct Targets(Vec<Option<(Id, usize)>>);

#[inline]
fn index(code: &[u8]) -> Option<usize> {
    if code.is_empty() || code.len() > MAX_CODE_CHARS {
        return None;
    }
    code.iter().rev().try_fold(0, |index, &byte| {
        byte.is_ascii_graphic()
            .then(|| index * 94 + usize::from(byte - b' '))
    })
}

fn index_of(code: IdCode) -> Option<usize> {
    index(code.to_string().as_bytes())
}

impl Targets {
    fn find<S: Sink>(header: &vcd::Header, player: &Player<S>) -> Result<Self> {
        let declared = Declared::in_header(header);
        let mut targets = Vec::new();
        for port in player.ports() {
            let signal = player.signals.get(port);
            for (bit, code) in declared.codes(signal)?.into_iter().enumerate() {
                let index = index_of(code).ok_or_else(|| signal.lacking())?;
                if targets.len() <= index {
                    targets.resize(index + 1, None);
                }
                targets[index] = Some((port, bit));
            }
        }
        Ok(Self(targets))
    }

    #[inline]
    fn get(&self, index: usize) -> Option<(Id, usize)> {
        *self.0.get(index)?
    }
}

/// The code of every variable, by its path and bit.
#[derive(Default)]
pub(super) struct Declared(HashMap<(String, i32), IdCode>);

impl Declared {
    pub fn in_header(header: &vcd::Header) -> Self {
        let mut declared = Self::default();
        declared.add(&header.items, "");
        declared
    }

    fn add(&mut self, items: &[ScopeItem], scope: &str) {
        for item in items {
            match item {
                ScopeItem::Scope(inner) => {
                    self.add(&inner.items, &format!("{scope}{}.", inner.identifier));
                }
                ScopeItem::Var(var) => {
                    let bit = match var.index {
                        Some(ReferenceIndex::BitSelect(bit)) => bit,
                        _ => 0,
                    };
                    self.0
                        .insert((format!("{scope}{}", var.reference), bit), var.code);
                }
                _ => {}
            }
        }
    }

    /// One for each bit, the lowest first; a level or a text has one.
    pub fn codes(&self, signal: &Signal) -> Result<Vec<IdCode>> {
        let code = |bit| self.0.get(&(signal.path.clone(), bit)).copied();
        let codes: Option<_> = (0..signal.kind.width().unwrap_or(1) as i32)
            .map(code)
            .collect();
        codes.ok_or_else(|| signal.lacking())
    }
}

pub(super) fn read<S: Sink>(path: &Path, player: &mut Player<S>) -> Result<()> {
    let unreadable = |error| Error::io("read the trace", path, &error);
    let file = File::open(path).map_err(unreadable)?;
    let mut parser = Parser::new(BufReader::with_capacity(BUFFER_BYTES, file));
    let header = parser.parse_header().map_err(unreadable)?;
    let targets = Targets::find(&header, player)?;
    loop {
        let reader = parser.reader();
        let taken = plain_lines(reader.fill_buf().map_err(unreadable)?, &targets, player)?;
        reader.consume(taken);
        match parser.next() {
            Some(Ok(command)) => apply(&command, &targets, player)?,
            // The player knows by the missing end mark that the file was cut.
            None => return Ok(()),
            Some(Err(error)) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(()),
            Some(Err(error)) if error.kind() == io::ErrorKind::InvalidData => {
                let time = Readable(player.now());
                return Err(Error::new(format!("the trace is damaged at {time}")));
            }
            Some(Err(error)) => return Err(unreadable(error)),
        }
    }
}

/// Plays whole lines for as long as they are of the plainest kinds, and returns the bytes used.
fn plain_lines<S: Sink>(buffer: &[u8], targets: &Targets, player: &mut Player<S>) -> Result<usize> {
    let mut rest = buffer;
    while let Some(end) = rest.iter().position(|&byte| byte == b'\n') {
        match &rest[..end] {
            [level @ (b'0' | b'1'), code @ ..] => {
                let Some(index) = index(code) else { break };
                if let Some((port, bit)) = targets.get(index) {
                    player.bit(port, bit, Some(*level == b'1'))?;
                }
            }
            [b'#', digits @ ..] => {
                let Some(time) = decimal(digits) else { break };
                player.time(time)?;
            }
            [b'r' | b's', ..] => {}
            _ => break,
        }
        rest = &rest[end + 1..];
    }
    Ok(buffer.len() - rest.len())
}

fn decimal(digits: &[u8]) -> Option<u64> {
    if !(1..20).contains(&digits.len()) {
        return None;
    }
    digits.iter().try_fold(0, |number, &byte| {
        byte.is_ascii_digit()
            .then(|| number * 10 + u64::from(byte - b'0'))
    })
}

fn apply<S: Sink>(command: &Command, targets: &Targets, player: &mut Player<S>) -> Result<()> {
    match *command {
        Command::Timestamp(time) => player.time(time)?,
        Command::ChangeScalar(code, value) => {
            if let Some((port, bit)) = index_of(code).and_then(|index| targets.get(index)) {
                let level = match value {
                    Value::V0 => Some(false),
                    Value::V1 => Some(true),
                    Value::X | Value::Z => None,
                };
                player.bit(port, bit, level)?;
            }
        }
        _ => {}
    }
    Ok(())
}
