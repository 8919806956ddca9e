//! Records a run as a trace: the pins, and what the checker and the RTL say about them.

use std::collections::VecDeque;
use std::path::Path;

use super::encoder::{Encoder, Label, Record};
use crate::check::Settings;
use crate::check::{NOTE_LAG, Note, Topic};
use crate::chip::board::Board;
use crate::chip::pins::{Lines, Pins, Subscriber};
use crate::chip::time::{MILLISECOND, Nanos};
use crate::error::Result;
use crate::trace::own::design::{DesignSignals, time_of_stamp};
use crate::trace::own::format::Format;

/// A byte is labelled from its first bit on, but known only at its last, so changes wait this long
/// before they are written. What is noted later still is written at the earliest time left.
const HOLD: Nanos = NOTE_LAG + 10 * MILLISECOND;
/// Bounds the memory when changes are dense, and then bytes are short.
const MAX_HELD: usize = 2048;

/// A trace being written. One that is dropped before [`Recorder::finish`] reads as cut short.
pub(crate) struct Recorder {
    encoder: Encoder,
    /// In order of time, and of arrival within one time.
    held: VecDeque<(Nanos, Record)>,
    lines: Option<[Lines; 2]>,
    /// By chip, the last time stamp in the VCD of its own signals.
    design_times: Vec<Nanos>,
    /// When the byte or the acknowledge slot under way began.
    slot_start: Nanos,
}

impl Recorder {
    /// Creates the file and any folder missing above it.
    pub fn create(
        path: &Path,
        board: &Board,
        settings: Settings,
        format: Format,
        designs: &[DesignSignals],
    ) -> Result<Self> {
        Ok(Self {
            encoder: Encoder::create(path, board, settings, format, designs)?,
            held: VecDeque::new(),
            lines: None,
            design_times: vec![0; board.chips.len()],
            slot_start: 0,
        })
    }

    /// Annotates the trace. No note changes what is read back from it.
    pub fn note(&mut self, note: &Note) {
        let (time, slot_start) = (note.time, self.slot_start.min(note.time));
        match note.topic {
            Topic::Reset => self.label(time, Label::Word("")),
            Topic::Start { repeated } => {
                self.slot_start = time;
                let word = if repeated { "repeated START" } else { "START" };
                self.label(time, Label::Word(word));
            }
            Topic::Stop => self.label(time, Label::Word("STOP")),
            Topic::Cut {
                bits: bits @ 1..8, ..
            } => self.label(slot_start, Label::Cut(bits)),
            Topic::Byte { since, effect } => {
                self.slot_start = time;
                self.label(since, Label::Byte(effect));
            }
            Topic::Ack { acknowledged, .. } => {
                let word = if acknowledged { "ACK" } else { "NACK" };
                self.label(slot_start, Label::Word(word));
            }
            Topic::Taken { chip, effect } => {
                self.hold(slot_start, Record::ExpectedAck(chip, effect.ack));
            }
            Topic::AckEnd => self.slot_start = time,
            Topic::Clock { chip, clock } => self.hold(time, Record::Clock(chip, clock)),
            Topic::Sync { chip, pulls } => self.hold(time, Record::ExpectedSync(chip, pulls)),
            Topic::Levels { chip, levels } => self.hold(time, Record::Expected(chip, levels)),
            Topic::Mismatch {
                ref signal,
                ref rule,
                ..
            } => {
                let text = format!("{signal} {rule}");
                self.hold(time, Record::Mismatch(text.trim().into()));
            }
            _ => {}
        }
        if matches!(
            note.topic,
            Topic::AckEnd | Topic::Start { .. } | Topic::Stop | Topic::Reset
        ) {
            self.hold(time, Record::NoAckExpected);
        }
    }

    /// Writes what is held back, and marks the trace as whole.
    pub fn finish(mut self, end: Nanos) -> Result<()> {
        for (time, change) in &self.held {
            self.encoder.write(*time, change)?;
        }
        self.encoder.finish(end)
    }

    fn label(&mut self, time: Nanos, label: Label) {
        self.hold(time, Record::Traffic(label));
    }

    fn hold(&mut self, time: Nanos, change: Record) {
        if self.held.back().is_none_or(|&(last, _)| last <= time) {
            self.held.push_back((time, change));
        } else {
            let earlier = self.held.iter().rposition(|&(other, _)| other <= time);
            self.held
                .insert(earlier.map_or(0, |at| at + 1), (time, change));
        }
    }

    fn release(&mut self, now: Nanos) -> Result<()> {
        while let Some((time, change)) = self.held.front()
            && *time < now
            && (time + HOLD < now || self.held.len() > MAX_HELD)
        {
            self.encoder.write(*time, change)?;
            self.held.pop_front();
        }
        Ok(())
    }
}

impl Subscriber for Recorder {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        let lines = [pins.lines, pins.undefined_lines];
        if self.lines.replace(lines) != Some(lines) {
            self.hold(time, Record::Lines(lines));
        }
        for (chip, &drive) in pins.drives.iter().enumerate() {
            if pins.moved >> chip & 1 != 0 {
                self.hold(
                    time,
                    Record::Drive(chip, [drive, pins.undefined_drives[chip]]),
                );
            }
        }
        self.release(time)
    }

    fn design_dump(&mut self, now: Nanos, chip: usize, text: &[u8]) -> Result<()> {
        let mut changes = Vec::new();
        for line in text
            .split_inclusive(|&byte| byte == b'\n')
            .chain([&b"#"[..]])
        {
            if !line.starts_with(b"#") {
                changes.extend_from_slice(line);
                continue;
            }
            if !changes.is_empty() {
                self.hold(
                    self.design_times[chip].min(now),
                    Record::Design(chip, std::mem::take(&mut changes).into()),
                );
            }
            if let Some(time) = time_of_stamp(line) {
                self.design_times[chip] = time;
            }
        }
        self.release(now)
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.hold(time, Record::ScriptLine(line));
        self.release(time)
    }
}
