//! A trace from someone else's testbench, as a board and its pins.

mod instance;
pub(crate) mod map;
mod scopes;
mod survey;

use std::ops::ControlFlow;
use std::path::PathBuf;

use self::instance::TracedChip;
pub(crate) use self::map::Search;
use self::survey::Survey;
use crate::chip::board::{Board, ClockSource};
use crate::chip::output_form::OutputForm;
use crate::chip::pins::{
    AbsentPins, ChipSet, Lines, Pins, Stray, StrayDrive, Subscriber, every_chip, set_of,
};
use crate::chip::time::{MICROSECOND, Nanos, Readable};
use crate::error::{Error, Result};
use crate::trace::{Probe, Signal, TimeStep, Trace, TraceEnd, TraceNets};

/// How long SCL may differ between chips before they cannot be on one bus.
const LONGEST_SKEW: Nanos = MICROSECOND;

/// The chips that were found in a trace.
pub(crate) struct Foreign {
    path: PathBuf,
    wanted: Vec<Signal>,
    survey: Survey,
}

impl Foreign {
    /// Finds the chips and reads their straps.
    pub fn find(trace: Trace, searches: &[Search]) -> Result<Self> {
        let path = trace.path.clone();
        let placed = |error: Error| error.in_file(path.display());
        let has_reals = |search: &Search| matches!(search.ports.outputs, OutputForm::Real { .. });
        let mut nets = TraceNets::of(&trace.header.variables, searches.iter().any(has_reals));
        let mut chips = Vec::new();
        for search in searches {
            let part = search.part.ok_or_else(|| {
                Error::new("the trace does not say which part it is of; name it with --part")
            });
            let part = part.map_err(placed)?;
            for scope in scopes::find(search, &nets.catalog).map_err(placed)? {
                chips.push(
                    TracedChip::bind(&scope, part, &search.ports, &mut nets).map_err(placed)?,
                );
            }
        }
        let survey = survey::survey(trace, &nets.wanted, chips).map_err(placed)?;
        Ok(Self {
            path,
            wanted: nets.wanted,
            survey,
        })
    }

    pub fn board(&self) -> &Board {
        &self.survey.board
    }

    /// Where each chip of the board was found.
    pub fn scopes(&self) -> impl Iterator<Item = &str> {
        self.chips().map(TracedChip::name)
    }

    /// The trace shows the SDA line, but not which chip pulls it.
    pub fn sda_pulls_hidden(&self) -> bool {
        self.chips().any(|chip| chip.sda_low.is_none())
    }

    pub fn outputs(&self) -> OutputForm {
        self.survey.chips[0].0.outputs
    }

    /// The pins that the map says the chips lack.
    pub fn absent_pins(&self) -> AbsentPins {
        let chips = |lacks: fn(&TracedChip) -> bool| set_of(self.chips().map(lacks));
        AbsentPins {
            sync: chips(|chip| chip.sync_absent),
            half_bias: chips(|chip| chip.fixed_half_bias == Some(false)),
            third_bias: chips(|chip| chip.fixed_half_bias == Some(true)),
        }
    }

    fn chips(&self) -> impl Iterator<Item = &TracedChip> {
        self.survey.chips.iter().map(|(chip, _)| chip)
    }

    /// Reads the trace from its start, and gives `subscriber` every change of the pins.
    pub fn replay(&self, subscriber: &mut impl Subscriber) -> Result<TraceEnd> {
        let mut driven_by: Vec<ChipSet> = vec![0; self.wanted.len()];
        for (index, chip) in self.chips().enumerate() {
            chip.drive_places()
                .for_each(|place| driven_by[place] |= 1 << index);
        }
        let mut pins = Pins::new(self.survey.chips.len());
        let mut apart_since = None;
        Trace::open(&self.path)?.stream(&self.wanted, |step| {
            if let Some(since) = step.gap_since {
                subscriber.gap(since, step.time);
                (pins.moved, apart_since) = (every_chip(pins.drives.len()), None);
            }
            self.require_same_board(step, &mut apart_since)
                .map_err(|cause| Error::new(cause).in_file(self.path.display()))?;
            let written = (step.changed.iter()).fold(pins.moved, |set, &at| set | driven_by[at]);
            for (index, chip) in self.chips().enumerate() {
                if written >> index & 1 != 0 {
                    let drive = chip.drive(step);
                    let moved = drive != (pins.drives[index], pins.undefined_drives[index]);
                    pins.moved |= ChipSet::from(moved) << index;
                    (pins.drives[index], pins.undefined_drives[index]) = drive;
                }
            }
            let lines = self.lines(step);
            if pins.moved != 0 || lines != (pins.lines, pins.undefined_lines) {
                (pins.lines, pins.undefined_lines) = lines;
                subscriber.sample(step.time, &pins)?;
                pins.moved = 0;
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    /// A verdict holds for one board, so straps must stay and the chips must share their bus.
    fn require_same_board(
        &self,
        step: &TimeStep,
        apart_since: &mut Option<Nanos>,
    ) -> Result<(), String> {
        let Survey {
            chips, strapped_at, ..
        } = &self.survey;
        if step.time < *strapped_at {
            return Ok(());
        }
        let changed = chips
            .iter()
            .find(|(chip, was)| chip.straps(step) != Ok(*was));
        if let Some((chip, _)) = changed {
            return Err(format!(
                "the straps of {} change at {}; a trace must keep one setting, so dump each by itself",
                chip.name(),
                Readable(step.time)
            ));
        }
        if let Some(since) = apart_since.filter(|since| step.time - since > LONGEST_SKEW) {
            return Err(format!(
                "{} do not share SCL (see {}), so they are no cascade; choose with --scope",
                self.scopes().collect::<Vec<_>>().join(" and "),
                Readable(since)
            ));
        }
        let scl = chips[0].0.scl.pulled_up(step);
        let apart = self.chips().any(|chip| chip.scl.pulled_up(step) != scl);
        *apart_since = apart.then(|| apart_since.unwrap_or(step.time));
        Ok(())
    }

    /// The one-bit signals, and a mask of those that are undefined.
    fn lines(&self, step: &TimeStep) -> (Lines, Lines) {
        let first = &self.survey.chips[0].0;
        let (mut lines, mut undefined) = (Lines::default(), Lines::default());
        let split = |level: Option<bool>, resting| (level.unwrap_or(resting), level.is_none());
        (lines.scl, undefined.scl) = split(first.scl.pulled_up(step), true);
        (lines.sda, undefined.sda) = split(first.sda.pulled_up(step), true);
        (lines.reset, undefined.reset) = split(first.in_reset(step), false);
        let sync = first.sync.as_ref().map(|probe| probe.pulled_up(step));
        let sda_pulls_hidden = self.sda_pulls_hidden();

        for (index, chip) in self.chips().enumerate() {
            let put = |set: &mut ChipSet, mask: &mut ChipSet, level: Option<bool>| {
                *set |= ChipSet::from(level == Some(true)) << index;
                *mask |= ChipSet::from(level.is_none()) << index;
            };
            let level = |probe: &Option<Probe>| probe.as_ref().map(|probe| probe.level(step));
            let pulls = |probe: &Option<Probe>| probe.as_ref().map(|probe| probe.pulls(step));

            // Where only a pad was dumped, the line stands in for what the chip does to it.
            let clk = chip.clk.level(step);
            let drives_clk = index == 0 && self.board().clock == ClockSource::Internal;
            let clk_oe = level(&chip.clk_oe).unwrap_or(Some(drives_clk));
            let clk_out = match clk_oe {
                Some(false) => Some(level(&chip.clk_out) == Some(Some(true))),
                _ => level(&chip.clk_out).unwrap_or(clk),
            };
            let sync_low = pulls(&chip.sync_low).unwrap_or(sync.flatten().map(|high| !high));
            let sync_low = sync_low.map(|low| low && !chip.sync_absent);
            let sda_low = pulls(&chip.sda_low).filter(|_| !sda_pulls_hidden);
            put(&mut lines.clk, &mut undefined.clk, clk);
            put(&mut lines.clk_oe, &mut undefined.clk_oe, clk_oe);
            put(&mut lines.clk_out, &mut undefined.clk_out, clk_out);
            put(&mut lines.sync_low, &mut undefined.sync_low, sync_low);
            put(
                &mut lines.sda_low,
                &mut undefined.sda_low,
                sda_low.unwrap_or(Some(false)),
            );
        }
        lines.stray = Stray::first_of(self.chips().map(|chip| {
            let pulls = chip.scl_low.as_ref().and_then(|probe| probe.pulls(step));
            u8::from(pulls == Some(true)) * StrayDrive::SclLow as u8
        }));
        (lines.sync, undefined.sync) = match sync {
            Some(level) => split(level, true),
            None => (lines.sync_low == 0, undefined.sync_low != 0),
        };
        (lines, undefined)
    }
}
