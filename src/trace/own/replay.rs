//! Reads one of our own traces back as pins, from the port signals alone.

use std::ops::ControlFlow;
use std::path::Path;

use super::signals::{Id, Signals};
use crate::chip::board::Board;
use crate::chip::part::SEGMENT_WORDS;
use crate::chip::pins::{ChipSet, Drive, Lines, Pins, Stray, Subscriber};
use crate::chip::time::{Nanos, Readable};
use crate::error::{Error, Result};
use crate::trace::reader::{Logic, TimeStep, Trace, TraceEnd};

/// Plays a trace that was recorded of `board` into `subscriber`, and returns the time at which the
/// run ended. A trace that is cut short is an error.
pub(crate) fn replay(
    path: &Path,
    board: &Board,
    subscriber: &mut impl Subscriber,
) -> Result<Nanos> {
    let TraceEnd { time, truncated } = replay_trace(Trace::open(path)?, board, subscriber)?;
    match truncated {
        None => Ok(time),
        Some(why) => {
            let cause = format!("the trace is cut short after {}: {why}", Readable(time));
            Err(Error::new(cause).in_file(path.display()))
        }
    }
}

/// As [`replay`], for a trace that is open already and may be cut short.
pub(crate) fn replay_trace(
    trace: Trace,
    board: &Board,
    subscriber: &mut impl Subscriber,
) -> Result<TraceEnd> {
    let signals = Signals::of(board);
    let (mut wanted, mut places) = (Vec::new(), Vec::new());
    for port in signals.ports() {
        let pieces = match signals.get(port).pieces(&trace) {
            Err(_) if port == signals.stray => continue,
            pieces => pieces?,
        };
        for (lowest_bit, signal) in pieces {
            wanted.push(signal);
            places.push((port, lowest_bit, signal.width as usize));
        }
    }
    let mut player = Player {
        signals: &signals,
        subscriber,
        values: vec![PortBits::default(); signals.all.len()],
        pins: Pins::new(board.chips.len()),
        now: 0,
        pins_changed: false,
        line_changed: false,
        last_sample: None,
    };
    let read = trace.stream(&wanted, |step| {
        if step.gap_since.is_some() {
            return Ok(ControlFlow::Break(()));
        }
        // The last instant of a file that is cut short may be incomplete, so each waits for the next.
        player.deliver()?;
        player.take(step, &places);
        Ok(ControlFlow::Continue(()))
    })?;
    let whole = player.values[signals.end_of_run.0].high[0] != 0;
    if whole {
        player.deliver()?;
    }
    let unmarked = (!whole).then(|| "the mark at the end of the run is missing".into());
    Ok(TraceEnd {
        time: if whole {
            player.now
        } else {
            player.last_sample.unwrap_or(0)
        },
        truncated: read.truncated.or(unmarked),
    })
}

#[derive(Clone, Copy, Default)]
struct PortBits {
    high: [u64; SEGMENT_WORDS],
    undefined: [u64; SEGMENT_WORDS],
}

/// Turns each step of the trace into one sample.
struct Player<'a, S> {
    signals: &'a Signals,
    subscriber: &'a mut S,
    values: Vec<PortBits>,
    pins: Pins,
    now: Nanos,
    pins_changed: bool,
    line_changed: bool,
    last_sample: Option<Nanos>,
}

impl<S: Subscriber> Player<'_, S> {
    /// `places` has the port, the lowest bit and the width of each value of the step.
    fn take(&mut self, step: &TimeStep, places: &[(Id, usize, usize)]) {
        self.now = step.time;
        for &index in &step.changed {
            let (port, lowest, width) = places[index];
            let (from, to) = (&step.values[index], &mut self.values[port.0]);
            for bit in 0..width {
                let (word, shift) = ((lowest + bit) / 64, (lowest + bit) % 64);
                let level = from.bit(bit as u32);
                let put = |word: &mut u64, set: bool| {
                    *word = *word & !(1 << shift) | u64::from(set) << shift
                };
                put(&mut to.high[word], level == Logic::High);
                put(
                    &mut to.undefined[word],
                    matches!(level, Logic::X | Logic::Z),
                );
            }
            self.line_changed |= port == self.signals.script_line;
            self.pins_changed |=
                port != self.signals.script_line && port != self.signals.end_of_run;
        }
    }

    fn deliver(&mut self) -> Result<()> {
        let line = self.values[self.signals.script_line.0].high[0] as u32;
        if std::mem::take(&mut self.line_changed) && line != 0 {
            self.subscriber.script_line(self.now, line)?;
        }
        self.sample()
    }

    fn sample(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.pins_changed) {
            return Ok(());
        }
        let first = self.last_sample.is_none();
        self.pins.lines = self.lines(|value| &value.high);
        self.pins.undefined_lines = self.lines(|value| &value.undefined);
        self.pins.lines.reset = !(self.pins.lines.reset || self.pins.undefined_lines.reset);
        self.pins.lines.stray = Stray(self.values[self.signals.stray.0].high[0] as u8);
        self.pins.moved = 0;
        for chip in 0..self.pins.drives.len() {
            let drive = self.drive(chip, |value| &value.high);
            let undefined = self.drive(chip, |value| &value.undefined);
            let pins = &mut self.pins;
            if first || drive != pins.drives[chip] || undefined != pins.undefined_drives[chip] {
                (pins.drives[chip], pins.undefined_drives[chip]) = (drive, undefined);
                pins.moved |= 1 << chip;
            }
        }
        self.last_sample = Some(self.now);
        self.subscriber.sample(self.now, &self.pins)
    }

    fn lines(&self, plane: impl Fn(&PortBits) -> &[u64; SEGMENT_WORDS]) -> Lines {
        let bit = |signal: Id| plane(&self.values[signal.0])[0] != 0;
        let mut lines = Lines {
            scl: bit(self.signals.scl),
            sda: bit(self.signals.sda),
            sync: bit(self.signals.sync),
            reset: bit(self.signals.reset),
            ..Lines::default()
        };
        for (chip, ports) in self.signals.chips.iter().enumerate() {
            let member = |signal| ChipSet::from(bit(signal)) << chip;
            lines.clk |= member(ports.clk);
            lines.clk_out |= member(ports.clk_out);
            lines.clk_oe |= member(ports.clk_oe);
            lines.sda_low |= member(ports.sda_low);
            lines.sync_low |= member(ports.sync_low);
        }
        lines
    }

    fn drive(&self, chip: usize, plane: impl Fn(&PortBits) -> &[u64; SEGMENT_WORDS]) -> Drive {
        let words = |signal: Id| plane(&self.values[signal.0]);
        let ports = &self.signals.chips[chip];
        Drive {
            bp: words(ports.bp)[0] as u8,
            seg: *words(ports.seg),
            half_bias: words(ports.half_bias)[0] != 0,
        }
    }
}
