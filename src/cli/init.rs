//! `lcd-cosim init`.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::shared::{Status, print};
use super::starter;
use crate::chip::part::Part;
use crate::dut::draft::Draft;
use crate::error::{Error, Result};
use crate::report::panel::Harmless;

/// Start a project: a DUT file for your design or for our RTL, an example, and jobs for CI
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcd-cosim init demo
  lcd-cosim init --from rtl/*.v --top lcd_top")]
pub struct InitArgs {
    /// The folder; no file in it is overwritten [default with --from: .]
    #[arg(value_name = "DIR", required_unless_present = "from")]
    folder: Option<PathBuf>,
    /// Your sources or file lists. Without them you get our RTL and the directed scenarios
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "top")]
    from: Vec<PathBuf>,
    /// The top module of your design
    #[arg(long, value_name = "NAME", requires = "from")]
    top: Option<String>,
    /// The part that your design implements [default: a guess]
    #[arg(long, requires = "from")]
    part: Option<Part>,
}

pub fn execute(args: InitArgs) -> Result<Status> {
    let folder = args.folder.unwrap_or_else(|| ".".into());
    let said = match &args.top {
        Some(top) => for_design(&folder, &args.from, top, args.part)?,
        None => format!(
            "wrote {} files to {}. In that folder, try:\n  lcd-cosim run hello.lcd\n",
            starter::write(&folder)?,
            Harmless(folder.display())
        ),
    };
    print(&(said + "  lcd-cosim regress --dut dut.toml\n"))?;
    Ok(Status::Pass)
}

fn for_design(folder: &Path, sources: &[PathBuf], top: &str, part: Option<Part>) -> Result<String> {
    let path = folder.join("dut.toml");
    if starter::exists(&path) {
        let cause = "is there already, so nothing was written; name another folder";
        return Err(Error::new(cause).in_file(path.display()));
    }
    fs::create_dir_all(folder).map_err(|error| Error::io("make the folder", folder, &error))?;
    let sources = sources.iter().map(|source| seen_from(folder, source));
    let draft = Draft::new(&path, &sources.collect::<Result<Vec<_>>>()?, top, part)?;
    starter::create(&path, &draft.text)?;
    let mut written = vec!["dut.toml"];
    written.extend(starter::write_companions(folder)?);
    Ok(format!(
        "wrote {} to {}\nLines of dut.toml: {} guessed, {} to fill in. Check them, then try in that folder:\n  \
         lcd-cosim run hello.lcd --dut dut.toml\n",
        written.join(", "),
        Harmless(folder.display()),
        draft.guesses,
        draft.gaps,
    ))
}

/// A path from `folder` to `source`, unless the user gave an absolute one.
fn seen_from(folder: &Path, source: &Path) -> Result<String> {
    let real =
        |path: &Path| fs::canonicalize(path).map_err(|error| Error::io("read", path, &error));
    real(source)?;
    let (folder, here) = (real(folder)?, real(Path::new("."))?);
    let path: PathBuf = match here.join(source).strip_prefix(&folder) {
        Ok(inside) => inside.into(),
        Err(_) if source.is_absolute() => source.into(),
        Err(_) => {
            let shared = folder.iter().zip(&here).take_while(|(a, b)| a == b).count();
            let up = folder.iter().skip(shared).map(|_| Component::ParentDir);
            let down = here.components().skip(shared).chain(source.components());
            up.chain(down).collect()
        }
    };
    let not_text = || Error::new("has a name that is not UTF-8").in_file(source.display());
    path.to_str().map(str::to_owned).ok_or_else(not_text)
}
