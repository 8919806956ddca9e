//! Keeps an examiner on a thread of its own, and passes it a simulation's pins in batches.

use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{mem, panic};

use super::examiner::Examiner;
use crate::error::{Error, Result};
use crate::pins::{ChipSet, Drive, Internals, members};
use crate::sim::PackedLines;
use crate::time::Nanos;

const BATCH_ENTRIES: usize = 2048;
/// About as long as it takes to fill two batches.
const NAP: Duration = Duration::from_micros(500);
/// Enough for the largest cascade to fill one.
const NAPS: usize = 40;
/// The simulation waits once it is this far ahead, which bounds the memory.
const BATCHES_AHEAD: usize = 16;

enum Entry {
    /// With the chips whose outputs moved.
    Sample(PackedLines, ChipSet),
    ScriptLine(u32),
    Internals(u8, Internals),
}

#[derive(Default)]
struct Batch {
    entries: Vec<(Nanos, Entry)>,
    /// For each sample in turn, the outputs that moved.
    drives: Vec<Drive>,
}

/// The examiner is told what it would have been told on this thread, in the same order.
pub(super) struct Relay {
    batch: Batch,
    /// `None` once the examiner has been recalled.
    full: Option<SyncSender<Batch>>,
    empty: Receiver<Batch>,
    thread: Option<JoinHandle<Result<Box<Examiner>>>>,
}

impl Relay {
    /// Takes the examiner, unless no thread is to be had.
    pub fn start(examiner: &mut Option<Box<Examiner>>) -> Option<Self> {
        let (hand_over, handed) = mpsc::channel();
        let (full, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let (give_back, empty) = mpsc::channel();
        let work = move || {
            let mut examiner: Box<Examiner> = handed.recv().map_err(|_| lost())?;
            while let Some(mut batch) = next(&batches) {
                examine(&mut examiner, &mut batch)?;
                _ = give_back.send(batch);
            }
            Ok(examiner)
        };
        let thread = thread::Builder::new().spawn(work).ok()?;
        _ = hand_over.send(examiner.take()?);
        Some(Self {
            batch: Batch::default(),
            full: Some(full),
            empty,
            thread: Some(thread),
        })
    }

    #[inline(always)]
    pub fn sample(
        &mut self,
        time: Nanos,
        lines: PackedLines,
        moved: ChipSet,
        drives: &[Drive],
    ) -> Result<()> {
        for chip in members(moved) {
            self.batch.drives.push(drives[chip]);
        }
        self.add(time, Entry::Sample(lines, moved))
    }

    pub fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.add(time, Entry::ScriptLine(line))
    }

    pub fn internals(&mut self, time: Nanos, chip: usize, internals: Internals) -> Result<()> {
        self.add(time, Entry::Internals(chip as u8, internals))
    }

    /// Waits until the examiner has been told everything, and gives it back.
    pub fn recall(&mut self) -> Result<Box<Examiner>> {
        if let Some(full) = self.full.take() {
            // If the thread has ended, joining it tells why.
            _ = full.send(mem::take(&mut self.batch));
        }
        let thread = self.thread.take().ok_or_else(lost)?;
        thread.thread().unpark();
        thread
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    #[inline(always)]
    fn add(&mut self, time: Nanos, entry: Entry) -> Result<()> {
        self.batch.entries.push((time, entry));
        if self.batch.entries.len() < BATCH_ENTRIES {
            return Ok(());
        }
        self.send()
    }

    #[cold]
    fn send(&mut self) -> Result<()> {
        let batch = mem::replace(&mut self.batch, self.empty.try_recv().unwrap_or_default());
        self.batch.entries.reserve(BATCH_ENTRIES);
        match self.full.as_ref().map(|full| full.send(batch)) {
            Some(Ok(())) => Ok(()),
            _ => self.recall().and(Err(lost())),
        }
    }
}

/// So that nothing goes on writing a trace after its run has ended.
impl Drop for Relay {
    fn drop(&mut self) {
        if !thread::panicking() {
            _ = self.recall();
        }
    }
}

/// Waking a thread that waits on a channel would cost the simulation a system call for each batch,
/// so it waits there only once the simulation seems to have paused.
fn next(batches: &Receiver<Batch>) -> Option<Batch> {
    for _ in 0..NAPS {
        match batches.try_recv() {
            Err(TryRecvError::Empty) => thread::park_timeout(NAP),
            batch => return batch.ok(),
        }
    }
    batches.recv().ok()
}

/// Tells the examiner a whole batch, and empties it.
fn examine(examiner: &mut Examiner, batch: &mut Batch) -> Result<()> {
    let mut drives = batch.drives.drain(..);
    for (time, entry) in batch.entries.drain(..) {
        match entry {
            Entry::Sample(lines, moved) => {
                let drive_of = |_| drives.next().unwrap_or_default();
                examiner.sample(time, (lines, moved), drive_of, &mut ())?;
            }
            Entry::ScriptLine(line) => examiner.script_line(time, line, &mut ())?,
            Entry::Internals(chip, internals) => {
                examiner.internals(time, chip.into(), internals, &mut ());
            }
        }
    }
    Ok(())
}

pub(super) fn lost() -> Error {
    Error::new("the run cannot go on after an earlier error")
}
