//! `lcd-cosim merge`.

use std::path::PathBuf;

use super::old_files;
use super::regress::{parse_percent, publish};
use super::shared::{OUT, Status};
use crate::error::Result;
use crate::regress;

/// Join the shards of a regression into the results of one run
#[derive(clap::Args)]
pub struct MergeArgs {
    /// The --out folder of every shard
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where results.json, junit.xml, report.html and failures go
    #[arg(long, value_name = "DIR", default_value = OUT)]
    out: PathBuf,
    /// Fail unless each part reaches this functional coverage [default: as the shards were run]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    min_coverage: Option<f64>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn execute(args: MergeArgs) -> Result<Status> {
    let inputs = regress::files_of_shards(&args.folders, &args.out)?;
    old_files::remove_reports(&args.out, &inputs)?;
    let results = regress::merge(&args.folders, &args.out, args.min_coverage, &inputs)?;
    publish(&results, &args.out, args.json)
}
