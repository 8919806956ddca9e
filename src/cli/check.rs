//! `lcd-cosim check`.

use std::path::PathBuf;

use super::old_files::{self, PICTURE_EXTENSION};
use super::progress::TimeReached;
use super::shared::{Status, print, print_json, tell, write_picture};
use crate::bench::TraceOptions;
use crate::bench::trace_check::check_trace;
use crate::chip::part::Part;
use crate::error::Result;
use crate::inputs::Inputs;
use crate::model::Level;
use crate::report::{panel, terminal};

/// Check a VCD or FST trace from any simulator against the golden model
#[derive(clap::Args)]
pub struct CheckArgs {
    /// A trace that has the chip's ports in it
    trace: PathBuf,
    /// The part that was simulated; our own traces say it themselves
    #[arg(long)]
    part: Option<Part>,
    /// A TOML file that says what our ports are called in the trace; a DUT file will do
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Look for chips only here, as in tb.dut; may be given for each chip of a cascade
    #[arg(long, value_name = "PATH")]
    scope: Vec<String>,
    /// How closely to check [default: datasheet, or for our own traces that of their run]
    #[arg(long)]
    level: Option<Level>,
    /// Fail on a warning, such as that the trace is truncated
    #[arg(long)]
    deny_warnings: bool,
    /// Print one JSON object and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    panel: panel::PanelArgs,
}

pub fn execute(args: CheckArgs) -> Result<Status> {
    if let Some(picture) = &args.panel.svg {
        let named = args.map.iter().chain(&args.panel.panel);
        let inputs = Inputs::new(named.chain([&args.trace]));
        old_files::make_way(picture, PICTURE_EXTENSION, &inputs)?;
    }
    let progress = TimeReached::show();
    let options = TraceOptions {
        progress: Some(progress.nanos.clone()),
        part: args.part,
        map: args.map,
        scope: args.scope,
        level: args.level,
        deny_warnings: args.deny_warnings,
    };
    let path = &args.trace;
    let mut note = |note: &str| tell(format_args!("note: {note}"));
    let (board, outcome) = check_trace(path, &options, &mut note, None)?;
    drop(progress);
    let view = args.panel.view(&board, false)?;
    if let Some(path) = &view.svg {
        write_picture(path, &panel::svg::outcome(&outcome, &view.look))?;
    }
    if args.json {
        print_json(&outcome)?;
    } else {
        print(&terminal::outcome(&outcome, path, &view))?;
    }
    Ok(Status::of(outcome.passed()))
}
