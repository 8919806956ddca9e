//! A user's own RTL: its DUT file, and its build for the simulator that the file names.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::built::Built;
use super::external::testbench;
use super::verilator;
use super::verilator::code_coverage::{self, CountMerger};
use super::verilator::units::Workload;
use crate::check::waiver::Waiver;
use crate::chip::board::Board;
use crate::chip::features::Features;
use crate::chip::lack::Lack;
use crate::chip::part::Part;
use crate::chip::time::{Nanos, SECOND};
use crate::dut::file::{DutFile, PadFeature};
use crate::dut::own_tests;
use crate::dut::premise::Premise;
use crate::dut::rest::RestFacts;
use crate::dut::search::Search;
use crate::error::{Error, ErrorKind, Result};
use crate::sim::{Design, Dumping, Rest, Simulator};
use crate::stimulus::budget::chip_time;
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::parse::Overrides;
use crate::stimulus::statement::Script;
use crate::tools::digest::digest;

/// Up to this much simulated time, a script with its trials ends sooner on a large design that is not
/// optimised. That design runs about five times as slowly, and builds in under half the time.
const BRIEF_SCRIPT: Nanos = SECOND;

/// A user's RTL, built and ready to take the place of ours. A clone shares the build.
#[derive(Debug, Clone)]
pub struct Dut(Arc<BuiltDut>);

#[derive(Debug)]
struct BuiltDut {
    path: PathBuf,
    design: Design,
    is_optimised: bool,
    simulator: Simulator,
    has_sample_clock: bool,
    premises: Vec<Premise>,
    rest: RestFacts,
    waivers: Vec<Waiver>,
    tests: Vec<own_tests::TestPath>,
    fingerprint: String,
    code_coverage: Option<PathBuf>,
    collector: Mutex<Option<CountMerger>>,
}

impl Dut {
    /// Reads a DUT file and builds its design, unless the cache holds that build already.
    /// `progress` gets a line for each step of a build.
    ///
    /// # Errors
    ///
    /// The file or its port map is wrong, or Verilator or the C++ compiler is missing or fails.
    pub fn load(path: impl AsRef<Path>, mut progress: impl FnMut(&str)) -> Result<Self> {
        Self::build(path.as_ref(), None, None, Workload::Long, &mut progress)
    }

    /// The part that the design implements.
    pub fn part(&self) -> Part {
        self.0.design.part
    }

    /// Loads with progress on standard error. With a folder, the design counts code coverage.
    pub(crate) fn open(
        path: &Path,
        simulator: Option<Simulator>,
        code_coverage: Option<&Path>,
    ) -> Result<Self> {
        Self::build(
            path,
            simulator,
            code_coverage,
            Workload::Long,
            &mut |step| tell(path, step),
        )
    }

    /// The same for one script, which [`Self::fit_for`] must get once it is known.
    pub(crate) fn open_for_one_script(
        path: &Path,
        simulator: Option<Simulator>,
        code_coverage: Option<&Path>,
    ) -> Result<Self> {
        Self::build(
            path,
            simulator,
            code_coverage,
            Workload::Brief,
            &mut |step| tell(path, step),
        )
    }

    /// This build, or an optimised one if the script is long enough to repay it.
    pub(crate) fn fit_for(self, script: &Script) -> Result<Self> {
        let built = &self.0;
        if built.is_optimised || chip_time(script) <= BRIEF_SCRIPT {
            return Ok(self);
        }
        tell(&built.path, "optimising the design, as the script is long");
        let coverage = built.code_coverage.as_deref();
        Self::build(
            &built.path,
            Some(built.simulator),
            coverage,
            Workload::Long,
            &mut |_| {},
        )
    }

    /// Loads what another process has just opened, and repeats none of its notes. Of the builds that
    /// are in the cache, it gets the quickest.
    pub(crate) fn reopen(
        path: &Path,
        simulator: Simulator,
        code_coverage: Option<&Path>,
    ) -> Result<Self> {
        Self::build(
            path,
            Some(simulator),
            code_coverage,
            Workload::Brief,
            &mut |_| {},
        )
    }

    fn build(
        path: &Path,
        simulator: Option<Simulator>,
        coverage: Option<&Path>,
        workload: Workload,
        progress: &mut dyn FnMut(&str),
    ) -> Result<Self> {
        let file = DutFile::read(path, simulator)?;
        file.sources.notes.iter().for_each(|note| progress(note));
        let coverage_folder = coverage.map(code_coverage::counts_folder);
        if let Some(folder) = &coverage_folder {
            fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))?;
        }
        let built = build(&file, coverage.is_some(), workload, progress)
            .map_err(|error| Search::new(&file.sources, &file.top).explain(error))
            .map_err(|error| error.of_kind(ErrorKind::Build))?;
        let features = built.pins.features;
        for premise in &built.premises {
            if let Premise::IgnoredDelay(place) = premise {
                progress(&format!(
                    "{place}: this delay is ignored; write timing = true to run it"
                ));
            }
        }
        let has_sample_clock = file.sample_hz.is_some();
        let (outputs, sample_hz) = (file.ports.outputs, testbench::sample_hz(&file));
        let rest_facts = RestFacts::new(&file, built.tree);
        let DutFile {
            power_on_reset,
            part,
            rest,
            pads,
            plusargs,
            ..
        } = file;
        let driving = format!(
            "{part} {sample_hz:?} {rest:?} {pads:?} {plusargs:?} {power_on_reset} {outputs:?}"
        );
        Ok(Self(Arc::new(BuiltDut {
            path: file.path,
            design: Design {
                part,
                library: Some(built.library),
                testbench: built.testbench,
                plusargs,
                sample_hz,
                rest,
                trusts_claim: false,
                visible_state: rest_facts.visible_state(),
                stand_in: file.divider.is_some(),
                oscillator: built.oscillator,
                reset_input: built.has_reset_input,
                pins: built.pins,
                power_on_reset,
                rising_edge_only: built.rising_edge_only,
                timing: file.timing && file.commands.is_none(),
                outputs,
                columns: features.columns(part),
                overflow_at_40: false,
                dumping: Dumping::Off,
                pad_filter: pads.contains(&PadFeature::SpikeFilter),
                pad_hold: pads.contains(&PadFeature::HoldDelay),
                coverage_folder,
            },
            is_optimised: built.is_optimised,
            simulator: file.simulator,
            has_sample_clock,
            premises: built.premises,
            rest: rest_facts,
            waivers: file.waivers,
            tests: file.tests,
            fingerprint: digest([built.content, driving, format!("{features:?}")]),
            code_coverage: coverage.map(Path::to_owned),
            collector: Mutex::default(),
        })))
    }

    pub(crate) fn design(&self) -> &Design {
        &self.0.design
    }

    pub(crate) fn simulator(&self) -> Simulator {
        self.0.simulator
    }

    pub(crate) fn tests(&self) -> &[own_tests::TestPath] {
        &self.0.tests
    }

    pub(crate) fn waivers(&self) -> &[Waiver] {
        &self.0.waivers
    }

    pub(crate) fn features(&self) -> Features {
        self.pins().features
    }

    /// How scripts are read for this design.
    pub(crate) fn overrides(&self) -> Overrides {
        Overrides::design(self.part(), self.features())
    }

    /// The DUT file, as it was named.
    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    pub(crate) fn has_sample_clock(&self) -> bool {
        self.0.has_sample_clock
    }

    /// What the design has.
    pub(crate) fn pins(&self) -> DesignPins {
        self.0.design.pins
    }

    /// What every verdict on this design rests on, in the words of the verdict.
    pub(crate) fn rests_on(&self) -> Vec<String> {
        self.0.premises.iter().map(ToString::to_string).collect()
    }

    /// What a script asks of this design on `board` and cannot have, each with its cause.
    pub(crate) fn left_out(&self, board: &Board) -> Vec<String> {
        let lacks = self.pins().lacks_on(board, self.part());
        let lacks = lacks.iter().map(Lack::in_a_run);
        lacks.chain(self.simulator().left_out()).collect()
    }

    /// Equal for equal sources and settings, on any machine.
    pub(crate) fn fingerprint(&self) -> &str {
        &self.0.fingerprint
    }

    pub(crate) fn rest(&self) -> &RestFacts {
        &self.0.rest
    }

    /// Counts code coverage afresh from now on, that of other processes included.
    pub(crate) fn clear_coverage(&self) -> Result<()> {
        let folder = self.0.code_coverage.as_deref();
        *self.collector() = folder.map(CountMerger::start).transpose()?;
        Ok(())
    }

    /// Writes the code coverage reports, if any were asked for, and sums them up on standard error.
    pub(crate) fn report_coverage(&self) -> Result<()> {
        let collector = self.collector().take();
        if let Some((collector, folder)) = collector.zip(self.0.code_coverage.as_ref()) {
            let base = self.path().with_file_name("");
            let summary = code_coverage::report(&collector.finish()?, folder, &base)?;
            let folder = folder.display();
            tell(
                self.path(),
                &format!("code coverage: {summary}; see {folder}"),
            );
        }
        Ok(())
    }

    fn collector(&self) -> MutexGuard<'_, Option<CountMerger>> {
        self.0
            .collector
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

fn build(
    file: &DutFile,
    coverage: bool,
    workload: Workload,
    progress: &mut dyn FnMut(&str),
) -> Result<Built> {
    let Some(commands) = &file.commands else {
        // Even a short script may take millions of cycles of a design that never rests.
        let may_be_busy = file.sample_hz.is_some() && file.rest == Rest::Never;
        let workload = if may_be_busy {
            Workload::Long
        } else {
            workload
        };
        return verilator::build(file, coverage, workload, progress);
    };
    let built = if coverage {
        Err(Error::new(
            "--code-coverage needs Verilator; other simulators count their own",
        ))
    } else {
        testbench::build(file, commands)
    };
    built.map_err(|error| error.in_file(file.path.display()))
}

/// Progress that nobody reads is no reason to stop.
fn tell(path: &Path, news: &str) {
    _ = writeln!(io::stderr(), "{}: {news}", path.display());
}
