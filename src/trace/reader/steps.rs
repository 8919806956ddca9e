//! Gathers the value changes of either format into steps of whole nanoseconds.

use std::ops::ControlFlow;

use super::contain;
use super::header::Signal;
use crate::chip::time::Nanos;
use crate::error::{Error, Result};

/// About 146 years. It leaves room for the sums that the checker makes.
const LAST_NANOSECOND: Nanos = 1 << 62;

/// One bit. VHDL's weak levels count as 0 and 1, and its other values as x.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    /// 0.
    Low,
    /// 1.
    High,
    /// Undefined.
    X,
    /// Not driven.
    Z,
}

/// The bits of a signal in words, rightmost bit lowest. Each bit is in one mask at most.
#[derive(Debug, Clone)]
pub(crate) struct Value {
    width: u32,
    pub ones: Vec<u64>,
    pub x: Vec<u64>,
    pub z: Vec<u64>,
    /// For a signal without bits. Until it is written, it is NaN and empty. The bits of a real are
    /// in the masks too, and x for NaN.
    pub real: f64,
    pub text: String,
}

impl Value {
    fn unknown(&Signal { width, is_real, .. }: &Signal) -> Self {
        let zeros = vec![0; width.div_ceil(64).max(1) as usize];
        let mut value = Self {
            ones: zeros.clone(),
            x: zeros.clone(),
            z: zeros,
            width,
            real: f64::NAN,
            text: String::new(),
        };
        value.set_letters((0..width).map(|_| b'x'));
        if is_real {
            value.set_real(f64::NAN);
        }
        value
    }

    pub(super) fn set_real(&mut self, real: f64) {
        self.real = real;
        (self.ones[0], self.x[0]) = if real.is_nan() {
            (0, u64::MAX)
        } else {
            (real.to_bits(), 0)
        };
    }

    pub fn bit(&self, bit: u32) -> Logic {
        let set = |mask: &[u64]| mask[bit as usize / 64] >> (bit % 64) & 1 != 0;
        if set(&self.ones) {
            Logic::High
        } else if set(&self.x) {
            Logic::X
        } else if set(&self.z) {
            Logic::Z
        } else {
            Logic::Low
        }
    }

    /// Takes the letters of a value, rightmost first. As in a VCD, x or z on the left fills the rest.
    pub(super) fn set_letters(&mut self, mut letters: impl Iterator<Item = u8>) {
        for mask in [&mut self.ones, &mut self.x, &mut self.z] {
            mask.fill(0);
        }
        let mut fill = b'0';
        for bit in 0..self.width as usize {
            let letter = letters.next();
            if letter.is_none() && fill == b'0' {
                break;
            }
            let (mask, rest) = match letter.unwrap_or(fill).to_ascii_lowercase() {
                b'0' | b'l' => (None, b'0'),
                b'1' | b'h' => (Some(&mut self.ones), b'0'),
                b'z' => (Some(&mut self.z), b'z'),
                _ => (Some(&mut self.x), b'x'),
            };
            fill = rest;
            if let Some(mask) = mask {
                mask[bit / 64] |= 1 << (bit % 64);
            }
        }
    }
}

/// The signals after everything that was written within one nanosecond.
#[derive(Debug)]
pub(crate) struct TimeStep {
    pub time: Nanos,
    /// The line of the time stamp; 0 in a format without lines.
    pub line: u32,
    /// In the order in which the signals were asked for; x until first written.
    pub values: Vec<Value>,
    /// The indices into `values` that were written, each once.
    pub changed: Vec<usize>,
    /// Dumping was off from this time up to the step.
    pub gap_since: Option<Nanos>,
}

/// Where a trace ends.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TraceEnd {
    pub time: Nanos,
    /// Why the trace is known to stop short, as a clause: "the file ends in the middle of a line".
    pub truncated: Option<String>,
}

/// The length of a tick, as a fraction of a nanosecond.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timescale {
    nanos: u128,
    per: u128,
}

impl Timescale {
    /// A tick of `factor` × 10^`exponent` seconds.
    pub fn new(factor: u32, exponent: i8) -> Option<Self> {
        let power = |exponent: i8| 10u128.pow(exponent.max(0).unsigned_abs().into());
        (factor > 0 && (-21..=2).contains(&exponent)).then(|| Self {
            nanos: u128::from(factor) * power(exponent + 9),
            per: power(-exponent - 9),
        })
    }

    /// To the nearest nanosecond.
    pub fn nanos(self, ticks: u64) -> Result<Nanos> {
        u128::from(ticks)
            .checked_mul(self.nanos)
            .and_then(|scaled| match self.per {
                1 => Some(scaled),
                per => Some(scaled.checked_add(per / 2)? / per),
            })
            .and_then(|nanos| Nanos::try_from(nanos).ok())
            .filter(|&nanos| nanos <= LAST_NANOSECOND)
            .ok_or_else(|| {
                Error::new(format!(
                    "time stamp {ticks} is over a century; check the timescale"
                ))
            })
    }
}

/// The receiver wants no more steps, or has failed.
pub(super) struct Halt;

pub(super) struct Steps<'a> {
    each: &'a mut dyn FnMut(&TimeStep) -> Result<ControlFlow<()>>,
    /// The signals' ids and their places in the step, sorted.
    places: Vec<(usize, usize)>,
    written: Vec<bool>,
    step: TimeStep,
    halted: Option<Result<()>>,
    /// What is written before this time falls into a gap, and is not delivered.
    resumes: Nanos,
    begun: bool,
}

impl<'a> Steps<'a> {
    pub fn new(
        signals: &[Signal],
        each: &'a mut dyn FnMut(&TimeStep) -> Result<ControlFlow<()>>,
    ) -> Self {
        let mut places: Vec<_> = signals.iter().map(|signal| signal.id).zip(0..).collect();
        places.sort_unstable();
        Self {
            each,
            places,
            written: vec![false; signals.len()],
            step: TimeStep {
                time: 0,
                line: 0,
                values: signals.iter().map(Value::unknown).collect(),
                changed: Vec::new(),
                gap_since: None,
            },
            halted: None,
            resumes: 0,
            begun: false,
        }
    }

    /// Lets `write` give the signal `id` its value from `time` on.
    pub fn change(
        &mut self,
        time: Nanos,
        line: u32,
        id: usize,
        write: impl Fn(&mut Value),
    ) -> Result<(), Halt> {
        if time > self.step.time {
            self.deliver()?;
            self.step.time = time;
        }
        if self.step.changed.is_empty() {
            self.step.line = line;
        }
        let first = self.places.partition_point(|&(other, _)| other < id);
        for &(_, place) in self.places[first..].iter().take_while(|pair| pair.0 == id) {
            write(&mut self.step.values[place]);
            if !std::mem::replace(&mut self.written[place], true) {
                self.step.changed.push(place);
            }
        }
        Ok(())
    }

    /// Dumping is off from `time` until `resumes`. If nothing came before, the trace just begins later.
    pub fn pause(&mut self, time: Nanos, resumes: Nanos) -> Result<(), Halt> {
        if time > self.step.time {
            self.deliver()?;
        }
        if self.begun {
            self.step.gap_since.get_or_insert(time);
        }
        self.resumes = resumes;
        Ok(())
    }

    fn deliver(&mut self) -> Result<(), Halt> {
        if self.step.changed.is_empty() || self.step.time < self.resumes {
            return Ok(());
        }
        let flow = contain::ours(|| (self.each)(&self.step));
        (self.begun, self.step.gap_since) = (true, None);
        for place in self.step.changed.drain(..) {
            self.written[place] = false;
        }
        if matches!(flow, Ok(ControlFlow::Continue(()))) {
            return Ok(());
        }
        self.halted = Some(flow.map(drop));
        Err(Halt)
    }

    /// Delivers the last step, unless reading failed.
    pub fn finish(mut self, read: Result<TraceEnd>) -> Result<TraceEnd> {
        if self.halted.is_none() {
            let mut ending = read?;
            ending.time = ending.time.max(self.step.time);
            if self.deliver().is_ok() {
                return Ok(match self.step.gap_since {
                    Some(time) => TraceEnd {
                        time,
                        truncated: Some("dumping is switched off, and never on again".into()),
                    },
                    None => ending,
                });
            }
        }
        self.halted.transpose()?;
        Ok(TraceEnd {
            time: self.step.time,
            truncated: None,
        })
    }
}
