//! `lcd-cosim view`.

use std::path::PathBuf;

use super::shared::{OUT, Status, print};
use crate::error::Result;
use crate::report::panel::Harmless;
use crate::trace::{Opened, RunFiles};

/// Open the trace of a run in GTKWave, with its layout
#[derive(clap::Args)]
pub struct ViewArgs {
    /// A trace, its layout, the script or name of a run, or a folder for its newest trace
    /// [default: the newest trace in --out]
    run: Option<PathBuf>,
    /// The folder that the run wrote to
    #[arg(long, value_name = "DIR", default_value = OUT)]
    out: PathBuf,
}

pub fn execute(args: ViewArgs) -> Result<Status> {
    let run = RunFiles::find(args.run.as_ref().unwrap_or(&args.out), &args.out)?;
    print(&format!("trace   {}\n", Harmless(run.trace.display())))?;
    if let Some(layout) = &run.layout {
        print(&format!("layout  {}\n", Harmless(layout.display())))?;
    }
    print(match run.open()? {
        Opened::Closed => "",
        Opened::NoGtkwave => {
            "GTKWave is not installed (no `gtkwave` on PATH). Install it, or open the trace in \
             Surfer or PulseView.\n"
        }
        Opened::NoDisplay => {
            "There is no display for GTKWave (DISPLAY and WAYLAND_DISPLAY are not set). Copy the \
             folder to a desktop, and open the layout there.\n"
        }
    })?;
    Ok(Status::Pass)
}
