//! Watches one chip display while its bus is idle, to find what keeps it awake and whether the signal
//! of its `[oscillator]` runs.

use std::path::Path;

use crate::bench::subscribers::Caller;
use crate::bench::test_run::TestRun;
use crate::bench::{Options, Trial};
use crate::check::outcome::Outcome;
use crate::check::rule::Rule;
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::{Nanos, Readable, SECOND};
use crate::dut::state::VisibleState;
use crate::error::Result;
use crate::sim::dut::Dut;
use crate::stimulus::parse::{UNNAMED, parse};
use crate::stimulus::statement::Script;
use crate::trace::Activity;

/// The periods of CLK in which the design settles, and then in which it is watched.
const SETTLING_CLOCKS: u32 = 3;
const WATCHED_CLOCKS: u32 = 4;
/// Enough to measure a divider that is many times too slow, which is for the tests to report.
const PATIENT_CLOCKS: u32 = 96;
/// A signal within this factor of the nominal rates is taken for the oscillator.
const RATE_MARGIN: f64 = 3.0;

/// What to tell the user, once, about the rest of the design in the options.
///
/// # Errors
/// If the signal of its `[oscillator]` does not run.
pub(crate) fn examine(options: &Options) -> Result<Option<String>> {
    let Some(dut) = &options.dut else {
        return Ok(None);
    };
    let advice = advise(dut, options)?;
    Ok(advice.map(|advice| format!("{}: {advice}", dut.path().display())))
}

fn advise(dut: &Dut, options: &Options) -> Result<Option<String>> {
    if options.full_rate || options.real_divider || !dut.has_sample_clock() {
        return Ok(None);
    }
    let options = Options {
        trust_rest: options.trust_rest,
        trial: Trial {
            cut_short: true,
            ..Trial::default()
        },
        ..Options::new().dut(dut.clone())
    };
    let mut settling = SETTLING_CLOCKS;
    if dut.design().stand_in && !is_held_within(settling + WATCHED_CLOCKS, dut, &options)? {
        settling = PATIENT_CLOCKS;
        if !is_held_within(settling, dut, &options)? {
            let clock_hz = idle_script(dut, 0, 0)?.board.clock_hz(None);
            let waited = (f64::from(settling) / clock_hz * SECOND as f64) as Nanos;
            let error = dut.rest().still_signal(&Readable(waited).to_string());
            return error.map_or(Ok(None), Err);
        }
    }
    if let Some(advice) = dut.rest().missing_claim() {
        return Ok(Some(advice));
    }
    if dut.design().visible_state == VisibleState::Nothing {
        return Ok(None);
    }
    if dut.design().stand_in {
        settling += WATCHED_CLOCKS;
    }
    watch(settling, dut, &options)
}

/// Whether the bench stands in for the divider within so many periods of CLK. A design that stops is
/// left for the tests to report.
fn is_held_within(clocks: u32, dut: &Dut, options: &Options) -> Result<bool> {
    let script = idle_script(dut, clocks, 0)?;
    let outcome = TestRun::start(&script, options, Caller::Nothing)?.finish()?;
    Ok(outcome.provenance.held_divider || has_stopped(&outcome))
}

fn has_stopped(outcome: &Outcome) -> bool {
    let mut mismatches = outcome.mismatches.iter();
    mismatches.any(|mismatch| mismatch.kind() == Some(Rule::DesignStopped))
}

fn watch(settling: u32, dut: &Dut, options: &Options) -> Result<Option<String>> {
    let script = idle_script(dut, settling, WATCHED_CLOCKS)?;
    let mut watcher = Watcher::default();
    TestRun::start(&script, options, Caller::Signals(&mut watcher))?.finish()?;

    let clock_hz = script.board.clock_hz(None);
    let seconds = f64::from(WATCHED_CLOCKS) / clock_hz;
    let sample_hz = f64::from(dut.design().sample_hz.unwrap_or(0));
    let oscillator_hz = f64::from(script.board.oscillator_hz());
    let oscillator_rates = clock_hz / RATE_MARGIN..=oscillator_hz * RATE_MARGIN;
    let mut restless = Vec::new();
    let mut oscillating = Vec::new();
    for (path, changes) in watcher.activity.changes() {
        let changes_per_second = changes as f64 / seconds;
        // Of a shift register with feedback, each bit changes in about half of all cycles.
        if changes_per_second > 0.4 * sample_hz {
            restless.push(path);
        } else if oscillator_rates.contains(&(changes_per_second / 2.0)) {
            oscillating.push(path);
        }
    }
    Ok(dut.rest().advice(&restless, &oscillating))
}

/// Some parts run their oscillator only while the display is enabled.
fn idle_script(dut: &Dut, settling: u32, watched: u32) -> Result<Script> {
    let enable = if dut.features().display {
        "mode 1:4 on\n"
    } else {
        ""
    };
    let text = format!("init\n{enable}wait {settling} clocks\nwait {watched} clocks\n");
    parse(&text, Path::new(UNNAMED), &dut.overrides())
}

/// Counts the changes of the design's signals during the last line of a script.
#[derive(Default)]
struct Watcher {
    activity: Activity,
}

impl Subscriber for Watcher {
    fn sample(&mut self, _: Nanos, _: &Pins) -> Result<()> {
        Ok(())
    }

    fn script_line(&mut self, _: Nanos, _: u32) -> Result<()> {
        self.activity.restart();
        Ok(())
    }

    fn design_dump(&mut self, _: Nanos, _: usize, text: &[u8]) -> Result<()> {
        self.activity.read(text);
        Ok(())
    }
}
