//! Times the bench in a process of its own, by running this program again.

use std::path::Path;
use std::process::Command;

use lcd_cosim::Options;

use crate::placement::current_core;
use crate::workload::Workload;
use crate::{Result, ours, output_of};

/// The first argument of such a process.
pub const WORD: &str = "solo";

/// The arguments that run a workload so many times.
pub fn arguments(workload: Workload, repeats: u32) -> [String; 3] {
    [WORD.to_owned(), workload.name(), repeats.to_string()]
}

/// The seconds that `program`, a copy of this one, takes for a workload, and the core it used.
pub fn time(program: &Path, workload: Workload) -> Result<(f64, usize)> {
    let said = output_of(Command::new(program).args(arguments(workload, 1)))?;
    let (seconds, core) = said.trim().split_once(' ').ok_or("the bench is silent")?;
    Ok((seconds.parse()?, core.parse()?))
}

/// Takes the arguments after [`WORD`], and answers [`time`].
pub fn serve(arguments: &[String]) -> Result<()> {
    let [name, repeats] = arguments else {
        return Err(format!("`{WORD}` takes the name of a workload and a count").into());
    };
    let workload = Workload::named(name).ok_or(format!("no workload is called `{name}`"))?;
    for _ in 0..repeats.parse::<u32>()? {
        let seconds = ours::time(workload, workload.sizes().fast, &Options::new())?;
        println!("{seconds} {}", current_core()?);
    }
    Ok(())
}
