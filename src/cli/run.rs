//! `lcd-cosim run`.

mod args;
mod report;
mod simulate;
mod supervised;
mod supervisor;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub use self::args::RunArgs;
use self::simulate::{Host, simulate};
use super::progress::TimeReached;
use super::shared::Status;
use crate::bench::{self, Options};
use crate::check::outcome::Outcome;
use crate::error::Result;
use crate::report::panel::View;
use crate::stimulus::statement::Script;

pub fn execute(args: RunArgs) -> Result<Status> {
    if args.supervised {
        return supervised::serve(&args).map(|()| Status::Pass);
    }
    args.remove_old_files()?;
    let report = if args.dut.is_some() || args.timeout.is_some() {
        supervisor::supervise(&args)?
    } else {
        simulate(&args, &View::for_stdout(), &ThisProcess::default())?
    };
    report.publish(&args)
}

/// Our own RTL has no C code and prints nothing, so it needs no process of its own.
#[derive(Default)]
struct ThisProcess {
    progress: Arc<AtomicU64>,
}

impl Host for ThisProcess {
    fn progress(&self) -> Arc<AtomicU64> {
        Arc::clone(&self.progress)
    }

    fn begin(&self, _: &Script, _: &Options) -> Result<()> {
        Ok(())
    }

    fn run(&self, script: &Script, options: &Options) -> Result<Outcome> {
        let _shown = TimeReached::of(self.progress());
        bench::run(script, options)
    }
}
