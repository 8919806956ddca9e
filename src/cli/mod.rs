//! The command line: arguments to library calls, and results to exit codes.

mod check;
mod import;
mod merge;
mod regress;
mod run;
mod shared;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::shared::Status;

/// Co-simulates NXP's I2C LCD segment drivers in Verilator and checks them against a golden model
#[derive(Parser)]
#[command(name = "lcd-cosim")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Regress(regress::Args),
    Merge(merge::Args),
    Check(check::Args),
    Import(import::Args),
    View(view::Args),
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let status = match Cli::parse().command {
        Command::Run(args) => run::execute(args),
        Command::Regress(args) => regress::execute(args),
        Command::Merge(args) => merge::execute(args),
        Command::Check(args) => check::execute(args),
        Command::Import(args) => import::execute(args),
        Command::View(args) => view::execute(args),
    };
    match status {
        Ok(Status::Pass) => ExitCode::SUCCESS,
        Ok(Status::Fail) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
