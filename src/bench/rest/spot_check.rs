//! Tests a DUT file's claim that its design comes to rest, where its state cannot show that:
//! skipping must change no pin.

use crate::bench::{Options, run_into};
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::{MILLISECOND, Nanos, Readable};
use crate::error::{Error, Result};
use crate::stimulus::statement::{Script, Span, Statement};

/// Several frames, and a fraction of a second of work at full rate.
const SPAN: Nanos = 40 * MILLISECOND;

/// The same for other simulators, which also run one chip only.
const SLOW_SPAN: Nanos = 2 * MILLISECOND;

/// Runs the start of the script with the claim and without. Its waits are cut to a frame, so that
/// more of its traffic fits.
///
/// # Errors
/// If the pins differ. There is nothing to do unless the options hold a DUT whose skipping depends on
/// its claim, and do not trust that.
pub(crate) fn spot_check(script: &Script, options: &Options) -> Result<()> {
    let Some(dut) = &options.dut else {
        return Ok(());
    };
    if options.trust_rest || !options.adapt(dut.design()).depends_on_claim() {
        return Ok(());
    }
    let mut script = hurried(script);
    let mut until = SPAN;
    if !dut.simulator().is_verilator() {
        let theirs = script
            .board
            .chips
            .iter()
            .find(|chip| chip.part == dut.part())
            .copied();
        script.board.chips = theirs.map_or(script.board.chips, |chip| vec![chip]);
        until = SLOW_SPAN;
    }
    let mut without_claim = options.clone();
    without_claim.trial.ignore_claim = true;
    let skipping = record(&script, options, until)?;
    let full_rate = record(&script, &without_claim, until)?;
    match first_difference(&skipping, &full_rate) {
        None => Ok(()),
        Some((time, pin)) => Err(dut.rest().false_claim(&format!(
            "with idle cycles skipped, {pin} differs from a full-rate run at {}",
            Readable(time)
        ))),
    }
}

pub(super) fn hurried(script: &Script) -> Script {
    let mut script = script.clone();
    let frame = Span::Frames(1).nanos(script.board.clock_hz(None));
    script
        .steps
        .retain(|step| !matches!(step.statement, Statement::Expect { .. }));
    for step in &mut script.steps {
        if let Statement::Wait(span) = &mut step.statement {
            *span = Span::Time(span.nanos(script.board.clock_hz(None)).min(frame));
        }
    }
    script
}

type Samples = Vec<(Nanos, Pins)>;

struct PinLog {
    samples: Samples,
    until: Nanos,
    complete: bool,
}

impl Subscriber for PinLog {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        self.script_line(time, 0)?;
        self.samples.push((time, pins.clone()));
        Ok(())
    }

    fn script_line(&mut self, time: Nanos, _: u32) -> Result<()> {
        self.complete = time > self.until;
        if self.complete {
            // An error is how a subscriber ends a run.
            return Err(Error::new("the recording is complete"));
        }
        Ok(())
    }
}

pub(super) fn record(script: &Script, options: &Options, until: Nanos) -> Result<Samples> {
    let options = Options {
        out: None,
        ..options.clone()
    };
    let mut recording = PinLog {
        samples: Vec::new(),
        until,
        complete: false,
    };
    match run_into(script, &options, &mut recording) {
        Err(error) if !recording.complete => Err(error),
        _ => Ok(recording.samples),
    }
}

/// When two recordings first part, and in which pin.
pub(super) fn first_difference(one: &Samples, other: &Samples) -> Option<(Nanos, &'static str)> {
    let mut times: Vec<Nanos> = one.iter().chain(other).map(|&(time, _)| time).collect();
    times.sort_unstable();
    times.into_iter().find_map(|time| {
        let pin = differing_pin(pins_at(one, time)?, pins_at(other, time)?)?;
        Some((time, pin))
    })
}

fn pins_at(samples: &Samples, time: Nanos) -> Option<&Pins> {
    let past = samples.partition_point(|&(sampled, _)| sampled <= time);
    samples[..past].last().map(|(_, pins)| pins)
}

fn differing_pin(one: &Pins, other: &Pins) -> Option<&'static str> {
    let (a, b) = (one.lines, other.lines);
    let pins = [
        ("SDA", a.sda_low != b.sda_low),
        ("SYNC", a.sync_low != b.sync_low),
        ("CLK", (a.clk_out, a.clk_oe) != (b.clk_out, b.clk_oe)),
        ("a pin that no chip may drive", a.stray != b.stray),
        ("an LCD output", one.drives != other.drives),
    ];
    pins.into_iter()
        .find_map(|(name, differs)| differs.then_some(name))
}
