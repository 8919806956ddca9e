//! From a DUT file to a shared object: out of the cache if it is there, else through Verilator.

use std::cell::OnceCell;
use std::env;
use std::time::Instant;

use super::cache::{CacheFolder, Manifest, Traits};
use super::compile::{Compiled, Compiler, Entry};
use super::cxx::{self, Cxx};
use super::power_on;
use super::subject::{Additions, Subject};
use super::two_state::TwoStateOutputs;
use super::units::Workload;
use super::{clocking, delays, dpi, wrapper};
use crate::dut::connections::Connections;
use crate::dut::file::DutFile;
use crate::dut::tree::Tree;
use crate::dut::verilate::{COVERAGE_OPTIONS, OPTIONS, Tool, Verilation};
use crate::error::Result;
use crate::sim::built::Built;
use crate::tools::digest::digest;
use crate::tools::scratch::Scratch;
use crate::tools::verilator::MODEL_OPTIONS;

/// Raise this whenever the same sources would be treated, or their C++ edited, in another way. No
/// build from before is then taken from a cache.
const REVISION: &str = "1";

/// Looks at a design before it is built, and refuses it or says what to add to it.
pub(super) type Treatment = fn(&Subject) -> Result<Additions>;

/// Verilator reads the design on every call, which takes some hundredths of a second. Nothing else
/// knows for sure which files its search paths, extensions and variables lead to.
pub(super) fn build(
    file: &DutFile,
    coverage: bool,
    workload: Workload,
    treatment: Treatment,
    progress: &mut dyn FnMut(&str),
) -> Result<Built> {
    let (tool, work) = (Tool::find()?, Scratch::new()?);
    let mut verilation = Verilation::new(&tool, file, &work)?;
    let design = verilation.elaborate()?;
    file.check_divider(&design.tree)?;
    let connections = Connections::new(file, &design.ports, Some(&design.tree))?;
    let settings = file.digest();
    let recipe = [
        env!("CARGO_PKG_VERSION"),
        REVISION,
        &tool.identity,
        &settings,
        &design.digest,
        // What a build finds out about the clock holds only for this port.
        connections.clock_port().unwrap_or_default(),
    ];
    let builder = LibraryBuilder {
        cache: CacheFolder::new("designs", &digest(recipe.into_iter().chain(OPTIONS)))?,
        tool: &tool,
        work: &work,
        file,
        wrapper: wrapper::generate(file, &connections),
        connections,
        settings,
        coverage,
        workload,
        treatment,
    };
    let (manifest, compiled) = match builder.cached() {
        Some(found) => found,
        None => {
            let _lock = builder
                .cache
                .lock(|| progress("waiting for another run that is building it"))?;
            match builder.cached() {
                Some(found) => found,
                None => builder.build(&mut verilation, &design.tree, progress)?,
            }
        }
    };
    let mut built = Built::new(
        compiled.path,
        &builder.connections,
        builder.content(&manifest),
    )?;
    built.is_optimised = compiled.is_optimised;
    built.rising_edge_only = manifest.traits.rising_edge_only;
    built.pins.random_state = manifest.traits.starts_at_random;
    built.premises.extend(manifest.traits.premises);
    if dpi::is_used(file) {
        let cxx = Cxx::new(&tool, &work, work.path())?;
        built.library = dpi::link(&cxx, file, &builder.cache, &built.library)
            .map_err(|error| error.in_file(file.path.display()))?;
    }
    built.tree = design.tree;
    Ok(built)
}

struct LibraryBuilder<'a> {
    cache: CacheFolder,
    tool: &'a Tool,
    work: &'a Scratch,
    file: &'a DutFile,
    connections: Connections<'a>,
    wrapper: String,
    settings: String,
    coverage: bool,
    workload: Workload,
    treatment: Treatment,
}

impl LibraryBuilder<'_> {
    fn cached(&self) -> Option<(Manifest, Compiled)> {
        let manifest = self.cache.current_manifest(&self.file.sources)?;
        let compiled = self.entry(&manifest).find()?;
        Some((manifest, compiled))
    }

    fn content(&self, manifest: &Manifest) -> String {
        digest([&self.settings, &manifest.digest(), &self.wrapper])
    }

    /// The place of the build that belongs to a manifest, whether it has been made or not.
    fn entry(&self, manifest: &Manifest) -> Entry<'_> {
        let content = self.content(manifest);
        let compiler = cxx::identity();
        let mut key = vec![&*content, &compiler];
        key.extend(MODEL_OPTIONS);
        if self.coverage {
            key.extend(COVERAGE_OPTIONS);
        }
        Entry {
            cache: &self.cache,
            name: digest(key),
            file: self.file,
            workload: self.workload,
        }
    }

    fn build(
        &self,
        verilation: &mut Verilation,
        tree: &Tree,
        progress: &mut dyn FnMut(&str),
    ) -> Result<(Manifest, Compiled)> {
        let started = Instant::now();
        let mut traits = Traits::default();
        if let Some(clock) = self.connections.clock_port() {
            let ports = self.connections.theirs;
            traits.rising_edge_only = clocking::rising_edge_only(tree, clock, ports);
        }
        let text = verilation.preprocess()?;
        if !self.file.timing {
            traits.premises = delays::that_matter(tree, &text, &self.file.sources)?;
        }
        let additions = (self.treatment)(&Subject {
            file: self.file,
            tree,
            text: &text,
            connections: &self.connections,
            version: &self.tool.verilator.version,
            graph: OnceCell::new(),
        })?;
        traits.premises.extend(additions.premises);
        progress(&format!("running Verilator on {}", self.file.top));
        let wrapper = self.wrapper.clone() + &additions.verilog;
        let generated = verilation.generate(&wrapper, &additions.configuration, self.coverage)?;
        power_on::randomise(&generated.folder, &TwoStateOutputs::new(tree))?;
        let probe = verilation.generate_probe(power_on::PROBE)?;
        let probe = power_on::randomise(&probe, &TwoStateOutputs::default())?;
        traits.starts_at_random = power_on::shortfalls(&probe).is_empty();
        let manifest = Manifest::new(&generated.read, &self.file.sources, traits);
        verilation.check_unchanged(&generated.read)?;
        let warnings = generated.warnings.matches("%Warning").count();
        if warnings > 0 {
            let log = format!("{}.log", manifest.digest());
            let log = self.cache.store(&log, generated.warnings.as_bytes())?;
            progress(&format!(
                "warnings from Verilator: {warnings}, in {}",
                log.display()
            ));
        }

        let cxx = Cxx::new(self.tool, self.work, &generated.folder)?;
        let compiled = Compiler::new(&cxx, self.file.timing, self.coverage)
            .and_then(|compiler| {
                compiler.build(&self.entry(&manifest), &verilation.aliases, progress)
            })
            .map_err(|error| error.in_file(self.file.path.display()))?;
        self.cache.store_manifest(&manifest)?;
        progress(&format!(
            "built in {:.1} s",
            started.elapsed().as_secs_f64()
        ));
        Ok((manifest, compiled))
    }
}
