//! The command line: arguments to library calls, and results to exit codes.

mod check;
mod import;
mod init;
mod merge;
mod old_files;
mod parts;
mod progress;
mod regress;
mod run;
mod shared;
mod starter;
mod usage_error;
mod view;

use std::env;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use serde_json::json;

use self::shared::{Status, print, print_json, tell};
use crate::check::outcome::JSON_FORMAT;
use crate::error::Result;

const NAME: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (Verilator ",
    env!("LCD_COSIM_BUILT_WITH_VERSION"),
    ")"
);

/// Co-simulates NXP's I2C LCD segment drivers in Verilator and checks them against a golden model
#[derive(Parser)]
#[command(name = NAME, version = VERSION, after_help = "\
Examples:
  lcd-cosim init demo && cd demo        Get an example, the RTL and a DUT file
  lcd-cosim run hello.lcd               Run a script and check its VCD
  lcd-cosim view waves/hello.vcd        Open the trace in GTKWave
  lcd-cosim regress --dut dut.toml      Run the directed and random tests on your own RTL

Exit status: 0 for a pass, 1 for a failed check, 2 for unusable input or a tool error.")]
struct Cli {
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
enum Action {
    Run(run::RunArgs),
    Regress(regress::RegressArgs),
    Merge(merge::MergeArgs),
    Check(check::CheckArgs),
    Import(import::ImportArgs),
    View(view::ViewArgs),
    Init(init::InitArgs),
    #[command(hide = true)]
    Parts,
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let matches = Cli::command().try_get_matches().unwrap_or_else(|error| {
        let arguments: Vec<_> = env::args_os().skip(1).collect();
        if let Err(error) = usage_error::remove_old_reports(&arguments, &error) {
            tell(format_args!("error: {error}"));
        }
        error.exit()
    });
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match execute(cli.command) {
        Ok(Status::Pass) => ExitCode::SUCCESS,
        Ok(Status::Fail) => ExitCode::from(1),
        Err(error) => {
            format!("error: {error}").lines().for_each(tell);
            let json = matches
                .subcommand()
                .map(|(_, args)| args.try_get_one::<bool>("json"));
            if let Some(Ok(Some(true))) = json {
                let error = error.to_string();
                // There is nowhere left to report a failure to report.
                _ = print_json(&json!({"format": JSON_FORMAT, "verdict": "error", "error": error}));
            }
            ExitCode::from(2)
        }
    }
}

fn execute(command: Action) -> Result<Status> {
    match command {
        Action::Run(args) => run::execute(args),
        Action::Regress(args) => regress::execute(args),
        Action::Merge(args) => merge::execute(args),
        Action::Check(args) => check::execute(args),
        Action::Import(args) => import::execute(args),
        Action::View(args) => view::execute(args),
        Action::Init(args) => init::execute(args),
        Action::Parts => parts::execute(),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), NAME, &mut script);
            print(&String::from_utf8_lossy(&script)).map(|()| Status::Pass)
        }
    }
}
