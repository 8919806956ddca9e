//! An I2C controller that works edge by edge (PCA85262 section 8).

use std::collections::VecDeque;

use super::statement::{Edge, Statement};
use super::timing::ControllerTiming;
use crate::chip::time::Nanos;
use crate::error::Result;

/// The two lines, as the controller has them.
pub(crate) trait Wire {
    /// `true` releases a line.
    fn drive(&mut self, scl: bool, sda: bool);
    fn wait(&mut self, time: Nanos) -> Result<()>;
    fn sda(&self) -> bool;
}

/// A wire that only keeps time.
#[derive(Debug, Default)]
struct Stopwatch(Nanos);

impl Wire for Stopwatch {
    fn drive(&mut self, _: bool, _: bool) {}

    fn wait(&mut self, time: Nanos) -> Result<()> {
        self.0 += time;
        Ok(())
    }

    fn sda(&self) -> bool {
        true
    }
}

/// Between calls SCL is low inside a transfer and high outside one.
///
/// Several methods take `next`, the level that SDA takes after them, if it is known. With a slow
/// SCL fall, SDA moves there before SCL is seen low.
#[derive(Debug, Clone)]
pub(crate) struct Controller {
    timing: ControllerTiming,
    scl: bool,
    sda: bool,
    /// What another device on the bus answers to the next bytes.
    answers: VecDeque<bool>,
}

impl Controller {
    pub fn new() -> Self {
        Self {
            timing: ControllerTiming::default(),
            scl: true,
            sda: true,
            answers: VecDeque::new(),
        }
    }

    /// Takes in `bus`, `timing` and `answer` statements.
    pub fn configure(&mut self, statement: &Statement) {
        match statement {
            Statement::Answer(answers) => self.answers = answers.iter().copied().collect(),
            other => self.timing.apply(other),
        }
    }

    /// What it drives on SCL and SDA.
    pub fn levels(&self) -> (bool, bool) {
        (self.scl, self.sda)
    }

    /// Sends every byte, acknowledged or not.
    pub fn write(&mut self, wire: &mut impl Wire, address: u8, bytes: &[u8]) -> Result<()> {
        self.address(wire, address << 1, Some(bytes.first().is_some_and(msb)))?;
        self.bytes(wire, bytes, Some(false))?;
        self.stop(wire)
    }

    pub fn read(&mut self, wire: &mut impl Wire, address: u8, count: u32) -> Result<()> {
        if self.address(wire, address << 1 | 1, None)? {
            for left in (0..count).rev() {
                self.receive(wire, left > 0)?;
            }
        }
        self.stop(wire)
    }

    pub fn receive(&mut self, wire: &mut impl Wire, acknowledge: bool) -> Result<u8> {
        let byte = self.eight_bits(wire, 0xFF, !acknowledge)?;
        self.bit(wire, !acknowledge, None)?;
        Ok(byte)
    }

    fn address(&mut self, wire: &mut impl Wire, byte: u8, next: Option<bool>) -> Result<bool> {
        self.start(wire, Some(msb(&byte)))?;
        self.byte(wire, byte, next)
    }

    pub fn start(&mut self, wire: &mut impl Wire, next: Option<bool>) -> Result<()> {
        if !(self.scl && self.sda) {
            self.rise(wire, true)?;
            wire.wait(self.timing.start_setup)?;
        }
        self.drive(wire, true, false);
        wire.wait(self.timing.start_hold)?;
        self.fall(wire, next)
    }

    pub fn stop(&mut self, wire: &mut impl Wire) -> Result<()> {
        self.rise(wire, false)?;
        wire.wait(self.timing.stop_setup)?;
        self.drive(wire, true, true);
        wire.wait(self.timing.free)
    }

    pub fn bytes(&mut self, wire: &mut impl Wire, bytes: &[u8], next: Option<bool>) -> Result<()> {
        for (index, &byte) in bytes.iter().enumerate() {
            self.byte(wire, byte, bytes.get(index + 1).map(msb).or(next))?;
        }
        Ok(())
    }

    /// Returns whether the byte was acknowledged.
    pub fn byte(&mut self, wire: &mut impl Wire, byte: u8, next: Option<bool>) -> Result<bool> {
        let released = self.answers.pop_front() != Some(true);
        self.eight_bits(wire, byte, released)?;
        Ok(!self.bit(wire, released, next)?)
    }

    pub fn bits(&mut self, wire: &mut impl Wire, levels: &[bool]) -> Result<()> {
        for (index, &level) in levels.iter().enumerate() {
            self.bit(wire, level, levels.get(index + 1).copied())?;
        }
        Ok(())
    }

    pub fn edges(&mut self, wire: &mut impl Wire, edges: &[Edge]) -> Result<()> {
        for edge in edges {
            wire.wait(edge.delay())?;
            self.drive(wire, edge.scl(), edge.sda());
        }
        Ok(())
    }

    /// How long after `statement` begins SCL falls behind the eighth bit of its last byte, which
    /// is when that byte takes effect. `None` unless it is `Write` or `Bytes`.
    pub fn time_to_effect(&self, statement: &Statement) -> Option<Nanos> {
        let (mut dry, mut watch) = (self.clone(), Stopwatch::default());
        let count = match statement {
            Statement::Write { bytes, .. } => {
                dry.start(&mut watch, None).ok()?;
                1 + bytes.len()
            }
            Statement::Bytes(bytes) => bytes.len(),
            _ => return None,
        };
        for _ in 1..9 * count {
            dry.bit(&mut watch, true, None).ok()?;
        }
        Some(watch.0)
    }

    /// Returns the byte as it was on SDA.
    fn eight_bits(&mut self, wire: &mut impl Wire, byte: u8, next: bool) -> Result<u8> {
        let levels = u16::from(byte) << 1 | u16::from(next);
        let level = |at: u32| levels >> at & 1 == 1;
        let mut seen = 0;
        for at in (0..8).rev() {
            seen |= u8::from(self.bit(wire, level(at + 1), Some(level(at)))?) << at;
        }
        Ok(seen)
    }

    /// One SCL pulse. Returns SDA as it was when SCL rose.
    fn bit(&mut self, wire: &mut impl Wire, level: bool, next: Option<bool>) -> Result<bool> {
        self.rise(wire, level)?;
        let seen = wire.sda();
        wire.wait(self.timing.high)?;
        self.fall(wire, next)?;
        Ok(seen)
    }

    /// A whole low phase, in which SDA goes to `level`.
    #[inline(always)]
    fn rise(&mut self, wire: &mut impl Wire, level: bool) -> Result<()> {
        let (before, after) = self.timing.low_phase();
        self.drive(wire, false, self.sda);
        if level == self.sda {
            wire.wait(before + after)?;
        } else {
            wire.wait(before)?;
            self.drive(wire, false, level);
            wire.wait(after)?;
        }
        self.drive(wire, true, level);
        Ok(())
    }

    #[inline(always)]
    fn fall(&mut self, wire: &mut impl Wire, next: Option<bool>) -> Result<()> {
        if let Some(lead) = self.timing.lead() {
            self.drive(wire, true, next.unwrap_or(self.sda));
            wire.wait(lead)?;
        }
        self.drive(wire, false, self.sda);
        Ok(())
    }

    #[inline(always)]
    pub fn drive(&mut self, wire: &mut impl Wire, scl: bool, sda: bool) {
        (self.scl, self.sda) = (scl, sda);
        wire.drive(scl, sda);
    }
}

fn msb(byte: &u8) -> bool {
    byte & 0x80 != 0
}
