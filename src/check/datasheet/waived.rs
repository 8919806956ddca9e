//! Faults of a waived rule. They take a way of their own, so that none stands in for another fault.

use super::Tick;
use super::allowed::{Allowed, AllowedSettings};
use super::columns::{Columns, each_word};
use super::failure::OutputFailure;
use super::fault::OutputFault;
use super::scan::Scan;
use super::settling::HeldLevels;
use super::waveform::{self, Misreading, Reading};
use crate::check::findings::Findings;
use crate::check::rule::Rule;
use crate::check::waiver::RuleSet;
use crate::chip::part::{Part, ROWS};
use crate::chip::time::Nanos;
use crate::model::{DriveMode, Picture};

/// What a frame that does not repeat may turn out to break, a frame later.
const DIAGNOSES: [Rule; 3] = [Rule::FrameRate, Rule::Rms, Rule::Dc];

/// Those of one chip.
#[derive(Debug, Default)]
pub(super) struct WaivedFaults {
    pub rules: RuleSet,
    /// At most one a rule, so a fault that lasts counts once a frame. `None` awaits its diagnosis.
    waiting: Vec<(Option<Rule>, OutputFailure)>,
    diagnosed: Option<Rule>,
}

impl WaivedFaults {
    /// Takes a fault if its rule is waived, or may turn out to be.
    pub fn take(&mut self, time: Nanos, tick: Tick, fault: OutputFault, picture: &Picture) -> bool {
        let rule = (!matches!(fault, OutputFault::FrameLength(None))).then(|| fault.rule().0);
        let is_waived = |rule| self.rules.has(rule);
        let taken = rule.map_or(DIAGNOSES.into_iter().any(is_waived), is_waived);
        if taken && self.waiting.iter().all(|(other, _)| *other != rule) {
            self.waiting
                .push((rule, OutputFailure::new(time, tick, fault, picture)));
        }
        taken
    }

    /// Hands on the faults that are due at `tick`. One that turns out not to be waived fails the run,
    /// unless its frame was `disturbed` and so tells nothing: it then gets the diagnosis of the last.
    #[inline]
    pub fn report(
        &mut self,
        (tick, disturbed): (Tick, bool),
        (chip, part): (usize, Part),
        scan: &Scan,
        findings: &mut Findings,
    ) {
        while self
            .waiting
            .first()
            .is_some_and(|(_, first)| first.due <= tick)
        {
            let (rule, failure) = self.waiting.remove(0);
            let mismatch = failure.into_mismatch(part, scan);
            if rule.is_none() {
                if disturbed && self.diagnosed.is_some_and(|rule| findings.waives(rule)) {
                    continue;
                }
                self.diagnosed = mismatch.kind();
            }
            findings.mismatch(Some(chip), mismatch);
        }
    }

    /// Reads wrong levels again with their waived faults put right, to see what else they show.
    #[cold]
    pub fn read_past(
        &mut self,
        mut wrong: Misreading,
        (tick, picture): (Tick, &Picture),
        (mut levels, mut columns): (HeldLevels, Columns),
        allowed: &Allowed,
    ) -> Result<Reading, Misreading> {
        // Spare backplanes, the bias, and segments of two kinds.
        for _ in 0..4 {
            if !self.rules.has(wrong.fault.rule().0) || wrong.other_row {
                break;
            }
            match (wrong.fault, wrong.phase) {
                (OutputFault::Pairing { .. }, _) => {
                    let each = || allowed.settings.modes().map(|mode| paired(levels, mode));
                    let right = each().find(|it| waveform::read(it, allowed, &columns).is_ok());
                    levels = right.or(each().last()).unwrap_or(levels);
                }
                (OutputFault::Bias { half }, _) => levels.drive.half_bias = half,
                (OutputFault::Lit { .. } | OutputFault::Voltage { .. }, Some(phase)) => {
                    let (_, amiss) = waveform::closest(&levels, phase, allowed, &columns);
                    let (on, off) = phase.elements(&levels.drive);
                    let is_lit = matches!(wrong.fault, OutputFault::Lit { .. });
                    columns = each_word(|word| {
                        let on_ladder = on[word] | off[word];
                        columns[word] & !(amiss[word] & if is_lit { on_ladder } else { !on_ladder })
                    });
                }
                _ => break,
            }
            self.take(levels.since, tick, wrong.fault, picture);
            match waveform::read(&levels, allowed, &columns) {
                Ok(reading) => return Ok(reading),
                Err(next) => wrong = next,
            }
        }
        // While E changes, levels that are no phase at all are the design's idea of being disabled.
        if self.rules.has(Rule::Disabled)
            && allowed.settings.has(AllowedSettings::DISABLED)
            && wrong.phase.is_none()
            && let Err(not_disabled) = waveform::disabled(&levels, &columns)
        {
            return Err(not_disabled);
        }
        Err(wrong)
    }
}

/// The levels with each spare backplane at that of the one that it should repeat.
fn paired(mut levels: HeldLevels, mode: DriveMode) -> HeldLevels {
    let tap = |output| levels.drive.bp_tap(mode.source_of(output)) << (2 * output);
    levels.drive.bp = (0..ROWS).map(tap).sum();
    levels
}
