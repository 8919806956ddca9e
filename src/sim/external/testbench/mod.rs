//! Builds a design for another simulator: finds its ports, writes a testbench, and compiles both.

mod entity;
mod layout;
mod verilog;
mod vhdl;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::entity::Entity;
use self::layout::BitLayout;
use crate::dut::connections::Connections;
use crate::dut::file::DutFile;
use crate::dut::outline;
use crate::dut::search::Search;
use crate::dut::sources::{Argument, Sources};
use crate::dut::wiring::Wiring;
use crate::error::{Error, Result};
use crate::sim::built::Built;
use crate::sim::external::holdable::Holdable;
use crate::sim::external::{Phases, Testbench};
use crate::tools::commands::{Commands, Language, Simulator, Values};
use crate::tools::digest::{digest, digest_file};
use crate::tools::scratch::Scratch;

/// How often the outputs are looked at, of a design that has delays and no sample clock.
const WATCH_HZ: u32 = 10_000_000;

/// The rate of the sample clock, or of what stands in for it.
pub(in crate::sim) fn sample_hz(file: &DutFile) -> Option<u32> {
    file.sample_hz
        .or((file.timing && file.commands.is_some()).then_some(WATCH_HZ))
}

/// Nothing is cached, as only the simulator knows which files it reads.
pub(in crate::sim) fn build(file: &DutFile, commands: &Commands) -> Result<Built> {
    let values = values(file)?;
    let phases = Phases::new(sample_hz(file));
    let entity = Entity::find(file)?;
    if entity.is_none() && file.simulator == Simulator::Ghdl {
        return Err(Error::new(format!(
            "no VHDL source declares the entity `{}`",
            file.top
        )));
    }
    let (ports, inner) = match &entity {
        Some(entity) => {
            let (probe, values) = compile(commands, &values, Language::Vhdl, &vhdl::probe(entity))?;
            commands.start(&values, &probe, &probe)?.complete()?;
            let path = probe.path().join(vhdl::PORTS_FILE);
            let bounds =
                fs::read_to_string(&path).map_err(|error| Error::io("read", &path, &error))?;
            vhdl::ports(entity, &bounds)?
        }
        None => (outline::ports(file)?, Vec::new()),
    };
    let tree = match (&entity, &file.divider) {
        (None, _) => outline::whole_design(file),
        (Some(_), None) => None,
        (Some(_), Some(divider)) => {
            let cause = "cannot be driven: the bench stands in only for a divider in Verilog";
            return Err(divider.signal.error(cause));
        }
    };
    if let Some(tree) = &tree {
        file.check_divider(tree)?;
    }
    let connections = Connections::new(file, &ports, tree.as_ref())?;
    let layout = BitLayout::new(&connections, file.divider.is_some());
    let (language, text) = match &entity {
        Some(entity) => (
            Language::Vhdl,
            vhdl::testbench(entity, (&ports, &inner), &layout, phases),
        ),
        None => (
            Language::Verilog,
            verilog::testbench(file, &connections, &layout, phases),
        ),
    };
    let wiring = layout.place(&Wiring::new(&connections), &ports);
    let settings = [
        file.digest(),
        format!("{commands:?} {wiring:?}"),
        headers(&file.sources),
    ];
    let content = digest(settings.iter().chain([&text]));
    let (build, values) = compile(commands, &values, language, &text)?;
    let folder = build.path().to_owned();
    let testbench = Testbench {
        build,
        commands: commands.clone(),
        values,
        wiring,
        phases,
        holdable: Holdable::new(file.simulator, tree.as_ref()),
    };
    Ok(Built {
        tree: tree.unwrap_or_default(),
        testbench: Some(Arc::new(testbench)),
        ..Built::new(folder, &connections, content)?
    })
}

/// Returns the build, and the values with the testbench among the sources.
fn compile(
    commands: &Commands,
    values: &Values,
    language: Language,
    testbench: &str,
) -> Result<(Scratch, Values)> {
    let (build, mut values) = (Scratch::new()?, values.clone());
    // In Verilog it comes first, to give its timescale to files that have none.
    let (name, place) = match language {
        Language::Verilog => ("lcd_cosim_bench.sv", 0),
        Language::Vhdl => ("lcd_cosim_bench.vhd", values.sources.len()),
    };
    let path = build.path().join(name);
    fs::write(&path, testbench).map_err(|error| Error::io("write", &path, &error))?;
    values.sources.insert(place, path.into());
    commands.build(&values, &build)?;
    Ok((build, values))
}

fn values(file: &DutFile) -> Result<Values> {
    let sources = &file.sources;
    let here = sources.locate(Path::new(""));
    let here = fs::canonicalize(&here).map_err(|error| Error::io("find", &here, &error))?;
    if let Some(path) = sources.c_files.first() {
        let path = path.display();
        return Err(Error::new(format!(
            "{path} is compiled only for Verilator; name it in a table of commands"
        )));
    }
    let absolute = |path: &Path| OsString::from(here.join(path).components().collect::<PathBuf>());
    let defines = sources
        .arguments
        .iter()
        .flat_map(|argument| match argument {
            Argument::Text(text) => match text.strip_prefix("+define+") {
                Some(list) => list.split('+').filter(|one| !one.is_empty()).collect(),
                None => Vec::from_iter(text.strip_prefix("-D")),
            },
            Argument::File(_) => Vec::new(),
        });
    let mut files: Vec<_> = sources.files().map(absolute).collect();
    let mut folders: Vec<_> = sources.named_folders().map(absolute).collect();
    if file.simulator == Simulator::Icarus {
        let search = Search::new(sources, &file.top);
        files.extend(search.hidden_modules().into_iter().map(absolute));
        folders.extend(search.needed_folders().chain([Path::new("")]).map(absolute));
    } else {
        // How a user's simulator searches is not known, so it gets every folder.
        folders.extend(sources.implied_folders().into_iter().map(absolute));
    }
    Ok(Values {
        sources: files,
        include_dirs: folders,
        defines: defines.map(OsString::from).collect(),
        plusargs: file.plusargs.iter().map(OsString::from).collect(),
        here,
    })
}

/// Names the contents of the Verilog files that the simulator may find by itself.
fn headers(sources: &Sources) -> String {
    let entries = sources
        .named_folders()
        .chain(sources.implied_folders())
        .flat_map(|folder| fs::read_dir(sources.locate(folder)))
        .flatten()
        .flatten();
    let is_verilog = |path: &PathBuf| {
        path.extension()
            .is_some_and(|found| ["v", "sv", "vh", "svh"].iter().any(|known| found == *known))
    };
    let mut contents: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(is_verilog)
        .filter_map(|path| digest_file(&path))
        .collect();
    contents.sort();
    digest(contents)
}
