//! One run, from power-on to the verdict.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use super::environment::Environment;
use super::expectations::Expectations;
use super::hindsight::{Hindsight, name_unknown_sync};
use super::options::Options;
use super::rest::false_claim_warning;
use super::subscribers::{Caller, Subscribers};
use crate::check::outcome::{Mismatch, Outcome, Provenance};
use crate::check::rule::Rule;
use crate::check::waiver::Waived;
use crate::check::{Checker, Settings};
use crate::chip::board::{Board, ClockSource, Fixture};
use crate::chip::pins::Subscriber;
use crate::chip::time::{Nanos, SECOND};
use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::model::Level;
use crate::sim::dut::Dut;
use crate::sim::{Design, DesignStop, Dumping, Oscillator, Simulation};
use crate::stimulus::controller::Controller;
use crate::stimulus::statement::{Script, Span};
use crate::trace::{self, DesignSignals, LAYOUT_EXTENSION, Recorder};

/// Run after the last statement, so that what it did reaches the glass.
const CLOSING_FRAMES: u64 = 3;

pub(super) struct TestRun<'a> {
    pub env: Environment<'a>,
    pub controller: Controller,
    pub board: Board,
    pub level: Level,
    pub expectations: Expectations,
    /// The last frequency-ctrl value sent to the chip that drives CLK.
    pub frequency: Option<u8>,
    /// The offset of a `race` that waits for its transfer.
    pub race: Option<i64>,
    /// When the stimulus last did something that could change the display.
    pub quiet_since: Nanos,
    pub source: PathBuf,
    /// The run was dropped unfinished, perhaps after the folder of its trace. What the checker found
    /// then stands without the trace.
    pub abandoned: bool,
    digits: bool,
    /// Of the checker that reads the trace back.
    settings: Settings,
    /// What the script asks for and the design has no pin for.
    left_out: Vec<String>,
    dut: Option<Dut>,
    /// Cycles are skipped on the word of the DUT file.
    rests_on_claim: bool,
    hindsight: Hindsight,
    seed: u64,
    trace: Option<PathBuf>,
    design_signals: Vec<DesignSignals>,
    deny_warnings: bool,
    closing_frames: u64,
}

impl<'a> TestRun<'a> {
    /// Powers the script's board on and runs its statements.
    pub fn start(script: &Script, options: &Options, caller: Caller<'a>) -> Result<Self> {
        let script = &*suited(script, options)?;
        let (board, designs) = populate(&script.board, options, dumping(options, &caller))?;
        let seed = options.effective_seed(script);
        let fixture = fixture(&board, &designs);
        let level = options.effective_level();
        let trace = trace_path(&script.source, options)?;
        let absent = Design::absent_pins(&designs);
        let hindsight = Hindsight::new(script, &designs);
        let theirs = designs.iter().find(|design| design.library.is_some());
        let rests_on_claim = theirs.is_some_and(Design::depends_on_claim);
        let held: Vec<Vec<String>> = designs
            .iter()
            .map(|it| held_registers(it, options))
            .collect();
        let mut simulation = Simulation::new(&board, designs, script.power_on, seed)?;
        let dumps = simulation.first_dumps();
        let mut design_signals = Vec::new();
        for (vcd, held) in dumps.iter().zip(&held) {
            let mut signals = DesignSignals::declared_in(vcd);
            signals.hide(held);
            design_signals.push(signals);
        }
        let settings = Settings::of_a_run(level, absent, fixture);
        let recorder = (trace.as_ref())
            .map(|path| Recorder::create(path, &board, settings, options.format, &design_signals));
        let notes = matches!(caller, Caller::Notes(_)) || trace.is_some();
        let mut checker = Checker::new(&board, Settings { notes, ..settings });
        checker.waive(options.waived(script));
        checker.progress = options.progress.clone();
        let mut subscribers = Subscribers {
            checker,
            recorder: recorder.transpose()?,
            caller,
        };
        for (chip, vcd) in dumps.iter().enumerate() {
            subscribers.design_dump(0, chip, vcd)?;
        }
        let mut test_run = Self {
            env: Environment {
                simulation,
                subscribers,
                spikes: None,
            },
            controller: Controller::new(),
            board,
            level,
            expectations: Expectations::new(options.waived(script)),
            frequency: None,
            race: None,
            quiet_since: 0,
            source: script.source.clone(),
            abandoned: false,
            digits: script.digits,
            settings,
            left_out: options
                .dut
                .iter()
                .flat_map(|dut| dut.left_out(&script.board))
                .collect(),
            dut: options.dut.clone(),
            rests_on_claim,
            hindsight,
            seed,
            trace,
            design_signals,
            deny_warnings: options.deny_warnings,
            closing_frames: match options.trial.cut_short {
                true => 0,
                false => CLOSING_FRAMES,
            },
        };
        test_run.complete_power_on(None, true)?;
        test_run.execute(&script.steps)?;
        Ok(test_run)
    }

    /// How long `span` lasts at the nominal frequency of CLK.
    pub fn nominal(&self, span: Span) -> Nanos {
        span.nanos(self.board.clock_hz(self.frequency))
    }

    pub fn finish(self) -> Result<Outcome> {
        let closing = self.env.simulation.now() + self.nominal(Span::Frames(self.closing_frames));
        let Environment {
            mut simulation,
            mut subscribers,
            ..
        } = self.env;
        simulation.run_until(closing, None, &mut subscribers)?;
        simulation.flush(&mut subscribers)?;
        simulation.finish()?;
        let (end, fault) = (simulation.now(), simulation.fault().cloned());

        subscribers.catch_up(end);
        let fault = fault.map(|fault| subscribers.checker.locate(stopped(&fault, &self.board)));
        let mut outcome = subscribers.checker.finish(end);
        if let Some((recorder, trace)) = subscribers.recorder.zip(self.trace) {
            let written = recorder.finish(end);
            match written.and_then(|()| read_back(trace, &self.board, self.settings, &outcome)) {
                Ok(read) => outcome = read,
                Err(_) if self.abandoned => {}
                Err(error) => return Err(error),
            }
        }
        let remarks = simulation.remarks();
        outcome.provenance = Provenance {
            source: self.source,
            digits: self.digits,
            held_divider: remarks.held_divider,
        };
        outcome.seed = Some(self.seed);
        outcome.left_out.extend(self.left_out);
        outcome.left_out.extend(remarks.held_failure.clone());
        if let Some(dut) = &self.dut {
            outcome.rests_on.extend(dut.rests_on());
            if self.rests_on_claim {
                outcome.rests_on.push(dut.rest().claim_premise());
            }
            if remarks.held_divider {
                outcome.rests_on.extend(dut.rest().stand_in_premise());
            }
            outcome.warnings.extend(false_claim_warning(dut, remarks));
        }
        self.expectations.add_to(&mut outcome);
        if let Some(fault) = fault {
            outcome
                .mismatches
                .retain(|mismatch| mismatch.kind() != Some(Rule::NothingCompared));
            outcome.fail(fault);
        }
        self.hindsight.add_to(&mut outcome);
        if let Some(time) = simulation.unknown_sync() {
            name_unknown_sync(&mut outcome, time);
        }
        if self.deny_warnings {
            outcome.deny_warnings();
        }
        if let Some(trace) = &outcome.vcd {
            trace::write_layout(trace, &self.board, &self.design_signals, &outcome)?;
        }
        Ok(outcome)
    }
}

fn fixture(board: &Board, designs: &[Design]) -> Fixture {
    let master = Some(&designs[0]).filter(|_| board.clock == ClockSource::Internal);
    let sample_hz = master.and_then(|design| design.sample_hz);
    Fixture {
        oscillator: master.is_some_and(|design| design.oscillator == Oscillator::Input),
        sample_period: sample_hz.map_or(0, |hz| SECOND.div_ceil(hz.into())),
        unfiltered: designs.iter().all(|design| !design.pad_filter),
        outputs: designs
            .iter()
            .find(|design| design.library.is_some())
            .map(|design| design.outputs)
            .unwrap_or_default(),
    }
}

/// The script with the features of the design on its board, if it was read without them.
fn suited<'a>(script: &'a Script, options: &Options) -> Result<Cow<'a, Script>> {
    let mut script = Cow::Borrowed(script);
    let Some((part, features)) = (options.dut.as_ref()).map(|dut| (dut.part(), dut.features()))
    else {
        return Ok(script);
    };
    let mut chips = script.board.chips.iter();
    if chips.any(|chip| chip.part == part && chip.features != features) {
        let script = script.to_mut();
        script.move_to(part, features);
        script.board.set_chips(script.board.chips.clone())?;
    }
    if !features.display && script.board.chips.iter().any(|chip| chip.part != part) {
        let cause = "a design with display = false cannot share its board with other parts";
        return Err(Error::new(cause).in_file(script.source.display()));
    }
    Ok(script)
}

fn dumping(options: &Options, caller: &Caller) -> Dumping {
    let is_traced = options.out.is_some() && !options.pins_only;
    if matches!(caller, Caller::Signals(_)) || is_traced && options.full_rate {
        Dumping::EveryCycle
    } else if is_traced {
        Dumping::Bounded
    } else {
        Dumping::Off
    }
}

/// The registers to which the bench gives a value that they would not have.
fn held_registers(design: &Design, options: &Options) -> Vec<String> {
    match &options.dut {
        Some(dut) if design.stand_in => dut.rest().held_registers(),
        _ => Vec::new(),
    }
}

/// The design of each chip, and the board as those designs can run it.
fn populate(board: &Board, options: &Options, dumping: Dumping) -> Result<(Board, Vec<Design>)> {
    let theirs = options.dut.as_ref().map(|dut| dut.design());
    if let Some(design) =
        theirs.filter(|design| board.chips.iter().all(|chip| chip.part != design.part))
    {
        return Err(Error::new(format!(
            "the design is a {0}, and the board has no such chip; begin the script with `part {0}`",
            design.part
        )));
    }
    let mut designs: Vec<Design> = (board.chips.iter())
        .map(|chip| match theirs {
            Some(design) if design.part == chip.part => options.adapt(design),
            _ => options.adapt(&Design::built_in(chip.part)),
        })
        .collect();
    for design in &mut designs {
        design.overflow_at_40 = board.overflow_at_40 && design.part.columns() == 32;
        design.dumping = dumping;
    }
    let mut board = board.clone();
    if designs[0].oscillator == Oscillator::Absent {
        let hz = board.clock_hz(None).round() as u32;
        board.clock = ClockSource::External { hz };
    }
    Ok((board, designs))
}

fn trace_path(source: &Path, options: &Options) -> Result<Option<PathBuf>> {
    let Some(folder) = &options.out else {
        return Ok(None);
    };
    fs::create_dir_all(folder).map_err(|error| Error::io("create the folder", folder, &error))?;
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let name = options.name.as_deref().unwrap_or(&stem);
    let extension = options.format.extension();
    let name = Inputs::new([source]).spare_name(folder, name, &[extension, LAYOUT_EXTENSION]);
    Ok(Some(folder.join(format!("{name}.{extension}"))))
}

/// Checks the trace on disk afresh. It must tell the same story as the run that wrote it.
fn read_back(trace: PathBuf, board: &Board, settings: Settings, live: &Outcome) -> Result<Outcome> {
    let mut checker = Checker::new(board, settings);
    let afresh = |waived: &Waived| Waived {
        count: 0,
        ..waived.clone()
    };
    checker.waive(live.waived.iter().map(afresh).collect());
    let end = trace::replay(&trace, board, &mut checker)?;
    let outcome = checker.finish(end);
    if outcome != *live {
        let cause = "does not hold the run that was written to it; is another run writing it too?";
        return Err(Error::new(cause).in_file(trace.display()));
    }
    Ok(Outcome {
        vcd: Some(trace),
        ..outcome
    })
}

fn stopped(fault: &DesignStop, board: &Board) -> Mismatch {
    Mismatch {
        time_ns: fault.time,
        rule: Rule::DesignStopped.to_string(),
        chip: Some(board.chips[fault.chip].id.to_string()),
        expected: "a running design".into(),
        actual: fault.cause.clone(),
        message: format!("the design stopped the simulation: {}", fault.cause),
        ..Mismatch::default()
    }
}
