//! From a DUT file to a shared object: out of the cache if it is there, else through Verilator.

use std::env;
use std::time::Instant;

use super::cache::{CacheFolder, Manifest, Traits};
use super::compile::{self, Compiler};
use super::power_on;
use super::two_state::TwoStateOutputs;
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

/// Verilator reads the design on every call, which takes some hundredths of a second. Nothing else
/// knows for sure which files its search paths, extensions and variables lead to.
pub(in crate::sim) fn build(
    file: &DutFile,
    coverage: bool,
    progress: &mut dyn FnMut(&str),
) -> Result<Built> {
    let (tool, work) = (Tool::find()?, Scratch::new()?);
    let mut verilation = Verilation::new(&tool, file, &work)?;
    let design = verilation.elaborate()?;
    let connections = Connections::new(file, &design.ports, Some(&design.tree))?;
    let settings = file.digest();
    let recipe = [
        env!("CARGO_PKG_VERSION"),
        &tool.identity,
        &settings,
        &design.digest,
        // What a build finds out about the clock holds only for this port.
        connections.clock_port().unwrap_or_default(),
        &dpi::digest(file, &tool, &work)?,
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
    };
    if let Some(built) = builder.cached() {
        return Ok(built);
    }
    let _lock = builder
        .cache
        .lock(|| progress("waiting for another run that is building it"))?;
    match builder.cached() {
        Some(built) => Ok(built),
        None => builder.build(&mut verilation, &design.tree, progress),
    }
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
}

impl LibraryBuilder<'_> {
    fn cached(&self) -> Option<Built> {
        let built = self.describe(&self.cache.current_manifest(&self.file.sources)?);
        built.library.is_file().then_some(built)
    }

    /// The build that belongs to a manifest, whether it has been made or not.
    fn describe(&self, manifest: &Manifest) -> Built {
        let content = digest([&self.settings, &manifest.digest(), &self.wrapper]);
        let options = COVERAGE_OPTIONS.into_iter().filter(|_| self.coverage);
        let name = digest(
            options
                .chain(MODEL_OPTIONS)
                .chain([&*content, &compile::identity()]),
        );
        let library = self.cache.path(&format!("{name}.so"));
        Built::new(library, &self.connections, manifest.traits.clone(), content)
    }

    fn build(
        &self,
        verilation: &mut Verilation,
        tree: &Tree,
        progress: &mut dyn FnMut(&str),
    ) -> Result<Built> {
        let started = Instant::now();
        let mut traits = Traits::default();
        if let Some(clock) = self.connections.clock_port() {
            let ports = self.connections.theirs;
            traits.rising_edge_only = clocking::rising_edge_only(tree, clock, ports);
        }
        if !self.file.timing {
            let text = verilation.preprocess()?;
            traits.ignored_delays = delays::that_matter(tree, &text, &self.file.sources)?;
        }
        progress(&format!("running Verilator on {}", self.file.top));
        let generated = verilation.generate(&self.wrapper, self.coverage)?;
        power_on::randomise(&generated.folder, &TwoStateOutputs::new(tree))?;
        let probe = verilation.generate_probe(power_on::PROBE)?;
        let probe = power_on::randomise(&probe, &TwoStateOutputs::default())?;
        traits.not_random = power_on::shortfalls(&probe);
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

        let compiler = Compiler::new(
            self.tool,
            self.file,
            self.work,
            &generated.folder,
            self.coverage,
        );
        let library = compiler.build(&verilation.aliases, progress);
        let library = library.map_err(|error| error.in_file(self.file.path.display()))?;
        let built = self.describe(&manifest);
        let name = built
            .library
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        self.cache.store_file(&name, &library)?;
        self.cache.store_manifest(&manifest)?;
        progress(&format!(
            "built in {:.1} s",
            started.elapsed().as_secs_f64()
        ));
        Ok(built)
    }
}
