//! The parent's end of a worker process: it starts one, times it, and replaces it when it dies.

use std::process::Stdio;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cause::TestFailure;
use super::worker::{Reply, Request, WorkerSetup};
use crate::error::{Error, Result};
use crate::tools::subprocess::{Child, Echo, Silence};

/// Runs requests one at a time, in a process that it starts when there is none.
pub(super) struct Runner<'a> {
    setup: &'a WorkerSetup,
    timeout: Duration,
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    process: Option<Child>,
}

impl<'a> Runner<'a> {
    pub fn new(
        setup: &'a WorkerSetup,
        timeout: Duration,
        cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Self {
            setup,
            timeout,
            cancelled,
            process: None,
        }
    }

    /// The reply and how long it took; `None` if the work was cancelled first.
    pub fn run(&mut self, request: &Request) -> Result<Option<(Reply, Duration)>> {
        let Some(mut process) = self
            .process
            .take()
            .map_or_else(|| self.start(), |p| Ok(Some(p)))?
        else {
            return Ok(None);
        };
        let started = Instant::now();
        let reply = match ask(&mut process, request, self.timeout, self.cancelled) {
            Ok(reply) => {
                self.process = Some(process);
                reply
            }
            Err(_) if (self.cancelled)() => return Ok(None),
            Err(Silence::Late) => TestFailure::Timeout(self.timeout).into(),
            Err(Silence::Dead) => TestFailure::Crash(process.post_mortem()).into(),
        };
        Ok(Some((reply, started.elapsed())))
    }

    fn start(&self) -> Result<Option<Child>> {
        let failed = |cause| Error::new(format!("cannot start a worker process: {cause}"));
        let mut process = Child::spawn(["regress", "--worker"], Stdio::null(), Echo::Nothing)
            .map_err(|error| failed(error.to_string()))?;
        match ask(&mut process, self.setup, Duration::MAX, self.cancelled) {
            Ok(None) => Ok(Some(process)),
            Ok(Some(error)) => Err(failed(error)),
            Err(_) if (self.cancelled)() => Ok(None),
            Err(_) => Err(failed(process.post_mortem())),
        }
    }
}

impl Drop for Runner<'_> {
    /// An idle worker gets to end by itself, and so to close its files.
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            process.let_end();
        }
    }
}

fn ask<T: DeserializeOwned>(
    worker: &mut Child,
    message: &impl Serialize,
    timeout: Duration,
    cancelled: &dyn Fn() -> bool,
) -> Result<T, Silence> {
    let started = Instant::now();
    worker.send(message)?;
    worker.receive(&|| started.elapsed() >= timeout || cancelled())
}
