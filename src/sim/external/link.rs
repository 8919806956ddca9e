//! The pipes to one running simulator, and the watch that is kept on it.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::Testbench;
use super::holdable::Holdable;
use crate::error::{Error, Result};
use crate::tools::error_reports::ErrorScanner;
use crate::tools::process::{Job, LogTrimmer, SLOW_STEP};
use crate::tools::scratch::Scratch;

const POLL: Duration = Duration::from_millis(10);
/// What the watchdog writes among the answers, to end the wait for one.
const WAKE: &[u8] = b"!\n";
const LONGEST_ANSWER: u64 = 1 << 20;
/// Of what one chip prints, so much goes on to standard error.
const FORWARDED_BYTES: u64 = 1 << 20;

/// What became of a simulator, with its log.
struct Fate {
    is_clean_exit: bool,
    story: String,
}

/// The fields are dropped in order: the process ends before its folder goes.
pub(super) struct Link {
    requests: File,
    answers: BufReader<File>,
    answer: Vec<u8>,
    log: File,
    log_read: u64,
    trimmer: LogTrimmer,
    errors: ErrorScanner,
    /// While the design is in its power-on state, the reports that do not end the simulation.
    pub holdable: Option<Holdable>,
    /// The first of those that came.
    pub first_held: Option<String>,
    /// Goes up with each request and each answer, so it is odd while an answer is due.
    steps: Arc<AtomicU64>,
    watchdog: Option<JoinHandle<Option<Fate>>>,
    /// Dropping this ends the watchdog, and with it the simulator.
    _leash: mpsc::Sender<()>,
    _scratch: Scratch,
}

impl Link {
    pub fn open(bench: &Testbench) -> Result<Self> {
        let error_pattern = bench.commands.error_pattern().map_err(Error::new)?;
        let scratch = Scratch::new()?;
        let mkfifo = ["mkfifo", "requests", "answers"].map(Into::into);
        Job::start(&mkfifo, &scratch, Some(scratch.path()))?.complete()?;
        let failed = |error| Error::io("open the pipes in", scratch.path(), &error);
        // A pipe that is opened both ways never waits for its other end.
        let open = |name| {
            OpenOptions::new()
                .read(true)
                .write(true)
                .open(scratch.path().join(name))
        };
        let (requests, answers) = (
            open("requests").map_err(failed)?,
            open("answers").map_err(failed)?,
        );
        let job = bench
            .commands
            .start(&bench.values, &bench.build, &scratch)?;
        let (log, waker) = (
            job.log.try_clone().map_err(failed)?,
            answers.try_clone().map_err(failed)?,
        );
        let (steps, (leash, released)) = (Arc::new(AtomicU64::new(1)), mpsc::channel());
        let watched = Arc::clone(&steps);
        let mut link = Self {
            requests,
            answers: BufReader::new(answers),
            answer: Vec::new(),
            log,
            log_read: 0,
            trimmer: job.log_trimmer(),
            errors: ErrorScanner::new(error_pattern),
            holdable: Some(bench.holdable.clone()),
            first_held: None,
            steps,
            watchdog: Some(thread::spawn(move || {
                watch(job, &watched, &released, waker)
            })),
            _leash: leash,
            _scratch: scratch,
        };
        match link.read_answer() {
            true => Ok(link),
            false => Err(Error::new(format!(
                "the testbench did not start: {}",
                link.fate().story
            ))),
        }
    }

    pub fn send(&mut self, request: &str) {
        self.steps.fetch_add(1, Ordering::Relaxed);
        // This process holds the other end too, and there is never more than one request.
        self.requests.write_all(request.as_bytes()).ok();
    }

    /// The answer to the last request, or why the simulation is over.
    pub fn receive(&mut self) -> Result<&[u8], String> {
        let answered = self.read_answer();
        self.read_log()?;
        match answered {
            true => Ok(self.answer.trim_ascii()),
            false => Err(self.fate().story),
        }
    }

    /// Waits for the simulator to end, as it has been asked to.
    pub fn close(&mut self) -> Result<(), String> {
        let fate = self.fate();
        self.read_log()?;
        if fate.is_clean_exit {
            Ok(())
        } else {
            Err(fate.story)
        }
    }

    fn read_answer(&mut self) -> bool {
        self.answer.clear();
        let read = (&mut self.answers)
            .take(LONGEST_ANSWER)
            .read_until(b'\n', &mut self.answer);
        let answered = read.is_ok() && !self.answer.ends_with(WAKE);
        self.steps.fetch_add(answered.into(), Ordering::Relaxed);
        answered
    }

    fn fate(&mut self) -> Fate {
        let fate = self
            .watchdog
            .take()
            .and_then(|watchdog| watchdog.join().ok()?);
        fate.unwrap_or(Fate {
            is_clean_exit: false,
            story: "the simulator was lost".into(),
        })
    }

    /// Passes on the lines that have been printed, and fails at the first that reports an error.
    fn read_log(&mut self) -> Result<(), String> {
        let length = self.log.metadata().map_or(0, |log| log.len());
        if length <= self.log_read {
            return Ok(());
        }
        let mut text = vec![0; (length - self.log_read) as usize];
        (self.log.read_exact_at(&mut text, self.log_read))
            .map_err(|error| format!("its log cannot be read: {error}"))?;
        let room = FORWARDED_BYTES.saturating_sub(self.log_read) as usize;
        self.log_read = length;
        self.trimmer.trim(&self.log, length);
        let mut forwarded = String::from_utf8_lossy(&text[..text.len().min(room)]).into_owned();
        if room > 0 && text.len() >= room {
            forwarded += "\nnote: the rest of what this chip prints is not shown\n";
        }
        // GHDL notes every end of a simulation.
        for line in forwarded
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("simulation finished @"))
        {
            _ = io::stderr().write_all(line.as_bytes());
        }
        let report = self.errors.scan(&text, |report| {
            let is_held = self.holdable.as_ref().is_some_and(|it| it.includes(report));
            if is_held && self.first_held.is_none() {
                self.first_held = Some(report.to_owned());
            }
            !is_held
        });
        report.map_or(Ok(()), Err)
    }
}

/// Owns the simulator until that ends or misbehaves, or the link is dropped.
fn watch(
    mut job: Job,
    steps: &AtomicU64,
    released: &mpsc::Receiver<()>,
    mut waker: File,
) -> Option<Fate> {
    let (mut step, mut since) = (1, Instant::now());
    while released.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        let latest = steps.load(Ordering::Relaxed);
        if latest != step || latest.is_multiple_of(2) {
            (step, since) = (latest, Instant::now());
        }
        let limit = job.patience * if step == 1 { SLOW_STEP } else { 1 };
        let (is_clean_exit, event) = match job.poll(since.elapsed(), limit) {
            Ok(None) => continue,
            Ok(Some(status)) => (status.success(), format!("ended ({status})")),
            Err(trouble) => (false, trouble),
        };
        waker.write_all(WAKE).ok();
        let story = job.with_log(&event);
        return Some(Fate {
            is_clean_exit,
            story,
        });
    }
    None
}
