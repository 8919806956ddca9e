//! `lcd-cosim import`, and the options with which `run` reads a capture too.

use std::path::{Path, PathBuf};

use super::shared::{Status, print, tell};
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::import::{self, Capture, ImportOptions, Loaded};
use crate::report::panel::Harmless;
use crate::stimulus::parse::{self, Overrides};
use crate::stimulus::statement::Script;

/// Print a capture as a script that you can edit and run
#[derive(clap::Args)]
pub struct ImportArgs {
    /// A VCD or FST, a sigrok session or I2C decode, a CSV export of Saleae Logic, or i2c-tools lines
    #[arg(value_name = "CAPTURE")]
    path: PathBuf,
    /// The part on the board [default: pca85262]
    #[arg(long)]
    part: Option<Part>,
    /// The chips on the board, as in 0x38:0,0x38:1 [default: 0x38:0]
    #[arg(long)]
    chips: Option<String>,
    /// Keep every edge of a pin-level capture, as `run` does, instead of printing its transfers
    #[arg(long)]
    edges: bool,
    #[command(flatten)]
    capture: CaptureArgs,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct CaptureArgs {
    /// The clock line of a pin-level capture, if it is not called SCL
    #[arg(long, value_name = "SIGNAL", help_heading = "Captures")]
    scl: Option<String>,
    /// The data line of a pin-level capture, if it is not called SDA
    #[arg(long, value_name = "SIGNAL", help_heading = "Captures")]
    sda: Option<String>,
    /// The Saleae analyzer, sigrok decoder or Linux bus to take, where the file has several
    #[arg(long, value_name = "NAME", help_heading = "Captures")]
    bus: Option<String>,
    /// Initialise the chips first, for a capture that begins after the firmware did so
    #[arg(long, help_heading = "Captures")]
    init: bool,
}

impl CaptureArgs {
    /// Reads a script or a capture to be run, and prints the notes on it to standard error.
    pub(super) fn load(&self, path: &Path, overrides: &Overrides) -> Result<Script> {
        let settings = self.settings(false);
        match import::load(path, &settings, overrides)? {
            Loaded::Capture(capture) => {
                print_notes(path, &capture.notes);
                Ok(capture.script)
            }
            Loaded::Text(text) => {
                let mut script = parse::parse(&text, path, overrides)?;
                settings.initialise(&mut script);
                Ok(script)
            }
        }
    }

    fn settings(&self, readable: bool) -> ImportOptions {
        ImportOptions {
            scl: self.scl.clone(),
            sda: self.sda.clone(),
            bus: self.bus.clone(),
            init: self.init,
            readable,
        }
    }
}

fn print_notes(path: &Path, notes: &[String]) {
    for note in notes {
        tell(format_args!("note: {}: {note}", path.display()));
    }
}

pub fn execute(args: ImportArgs) -> Result<Status> {
    let overrides = Overrides {
        part: args.part,
        chips: args.chips,
        ..Overrides::default()
    };
    let Capture {
        script,
        kind,
        notes,
    } = match import::load(&args.path, &args.capture.settings(!args.edges), &overrides)? {
        Loaded::Capture(capture) => capture,
        Loaded::Text(_) => {
            let cause = "is not a capture; `import` reads a VCD or FST, a sigrok session or \
                         I2C decode, a CSV export of Saleae Logic, or i2c-tools lines";
            return Err(Error::new(cause).in_file(args.path.display()));
        }
    };
    print_notes(&args.path, &notes);
    let mut comments = format!(
        "# Imported from {}, {kind}.\n",
        Harmless(args.path.display())
    );
    for note in notes {
        comments += &format!("# Note: {}.\n", Harmless(note));
    }
    print(&format!("{comments}{script}"))?;
    Ok(Status::Pass)
}
