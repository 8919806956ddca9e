//! Adds to each finding what leads to its cause: its place in the frame, the origin of the
//! expected value, and the shape of a wrong picture. Nothing here bears on the verdict.

mod history;
mod no_tap;
mod origin;
mod reversal;
mod rhythm;
pub(super) mod root_cause;
mod shape;
#[cfg(test)]
mod tests;

pub(super) use history::History;
pub(super) use no_tap::NoTaps;
use reversal::Reversal;
use shape::{Panel, Replay};

use super::explanation::Listed;
use super::finding::{Element, Fault, Panels};
use super::findings::Findings;
use super::glass::Glass;
use super::rule::Rule;
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::Nanos;
use crate::model::Registers;

/// Clocks after the last byte at which the glass has a whole frame of it, however late the design
/// follows; and the fewest that will do at the end of a run.
const SETTLED: u64 = 4 * CLOCKS_PER_FRAME;
const NEARLY_SETTLED: u64 = 5 * CLOCKS_PER_FRAME / 2;

/// The rules that a design may break first if a bus of outputs is in reverse order.
const REVERSAL_BREAKS: [Rule; 6] = [
    Rule::Lit,
    Rule::Level,
    Rule::Rms,
    Rule::ScanOrder,
    Rule::BackplanePairing,
    Rule::SyncSlot,
];

/// A wrong picture, which waits for the glass to settle before it gets a shape.
#[derive(Debug)]
struct WrongPicture {
    time: Nanos,
    chip: usize,
    element: Element,
    /// What was expected of that element.
    lit: bool,
    registers: Option<Registers>,
    /// Each row that was wrong was wholly dark.
    blank: bool,
    /// From the mismatch's own panel, which may have been taken in the middle of a write.
    first_guess: Option<String>,
}

#[derive(Debug, Default)]
pub(super) struct Explainer {
    picture: Option<WrongPicture>,
    /// Only the first wrong picture gets a shape: later ones mostly follow from it.
    has_picture: bool,
    /// The first finding that reversed buses could explain, until a settled picture has told.
    reversal: Option<(Nanos, usize, Rule)>,
    has_reversal: bool,
}

impl Explainer {
    /// Call it at each rise of CLK, while the glass still holds the time of new mismatches.
    #[inline]
    pub fn clock(&mut self, now: Nanos, glass: &Glass, findings: &mut Findings) {
        if !findings.listed.is_empty() {
            self.look(now, SETTLED, glass, findings);
            self.name_reversal(now, SETTLED, glass, findings);
        }
    }

    pub fn finish(&mut self, end: Nanos, glass: &Glass, findings: &mut Findings) {
        self.look(end, NEARLY_SETTLED, glass, findings);
        if let Some(picture) = self.picture.take() {
            picture.name(picture.first_guess.clone(), findings);
        }
        self.name_reversal(end, NEARLY_SETTLED, glass, findings);
    }

    /// Waits for a wrong picture to get its own shape first, as both may fit.
    #[cold]
    fn name_reversal(&mut self, now: Nanos, quiet: u64, glass: &Glass, all: &mut Findings) {
        let (Some((time, chip, rule)), None) = (self.reversal, &self.picture) else {
            return;
        };
        let history = &all.histories[chip];
        let entries = history.until(now).unwrap_or_default();
        let changed = entries.last().map_or(0, |entry| entry.place.time);
        let Some(replay) = Replay::of(entries, history.columns) else {
            return;
        };
        if glass.rises_since(changed) < quiet {
            return;
        }
        self.reversal = None;
        let frame = glass.frame(now, chip, chip);
        let actual = std::array::from_fn(|output| frame.lit(output));
        let Some(reversal) = Reversal::of(&replay.expected(), replay.mode(), &actual) else {
            return;
        };
        let name = reversal.describe(history.columns);
        let first = all.listed.iter_mut().find(|Listed { finding, .. }| {
            (finding.time, finding.chip, finding.rule()) == (time, Some(chip), rule)
        });
        if let Some(Listed { explanation, .. }) = first {
            explanation.shape = Some(match explanation.shape.take() {
                // Rows that are swapped in the RAM give the same picture, in the right scan order.
                Some(other) if reversal == Reversal::Backplanes && rule != Rule::SyncSlot => other,
                Some(other) if rule != Rule::SyncSlot => format!("{name}; or {other}"),
                _ => name,
            });
        }
    }

    #[cold]
    fn look(&mut self, now: Nanos, quiet: u64, glass: &Glass, all: &mut Findings) {
        for listed in &mut all.listed {
            if !listed.explanation.begun {
                listed.explanation.begun = true;
                self.explain(listed, glass, &all.histories);
            }
        }
        let Some(picture) = &self.picture else { return };
        let history = &all.histories[picture.chip];
        let entries = history.until(now).unwrap_or_default();
        let changed = entries.last().map_or(0, |entry| entry.place.time);
        // A blank may last for a frame or two after the mismatch.
        let has_passed = glass.rises_since(picture.time) >= NEARLY_SETTLED;
        if glass.rises_since(changed) >= quiet && (has_passed || quiet < SETTLED) {
            let frame = glass.frame(now, picture.chip, picture.chip);
            let unchanged = entries.last().map(|entry| entry.registers) == picture.registers;
            let replay = Replay::of(entries, history.columns).filter(|_| unchanged);
            let settled = replay.and_then(|replay| {
                let row = |backplane| frame.lit(backplane).into_iter().map(Some).collect();
                let rows = frame
                    .backplanes
                    .filter(|&rows| rows == replay.backplanes())?;
                picture.shape(&replay, &(0..rows).map(row).collect(), has_passed)
            });
            let shape = settled.unwrap_or_else(|| picture.first_guess.clone());
            picture.name(shape, all);
            self.picture = None;
        }
    }

    fn explain(&mut self, listed: &mut Listed, glass: &Glass, histories: &[History]) {
        let Listed {
            finding,
            explanation,
        } = listed;
        let Some(chip) = finding.chip else { return };
        let time = finding.time;
        let (frame, clock) = match &finding.fault {
            Fault::PassingBlank { frame, after, .. } => {
                explanation.frame = Some(*frame);
                explanation.line = after.place.line;
                explanation.origin = Some(origin::of_blank(after));
                explanation.shape = Some(shape::PASSING_BLANK.to_owned());
                return;
            }
            Fault::Level(wrong) => (Some(wrong.frame), wrong.clock),
            Fault::Pull(wrong) => (Some(wrong.frame), wrong.clock),
            _ => (glass.frame_number(time), None),
        };
        let history = &histories[chip];
        explanation.frame = frame;
        explanation.clock = clock.or_else(|| glass.clock_in_frame(time, chip));
        explanation.shape = rhythm::of(finding.rule(), chip, &history.pulls, glass);
        let Some(entries) = history.until(time) else {
            return;
        };
        explanation.origin = origin::of(finding, entries, history.part);
        if !self.has_reversal && REVERSAL_BREAKS.contains(&finding.rule()) {
            self.has_reversal = true;
            self.reversal = Some((time, chip, finding.rule()));
        }
        if !self.has_picture
            && matches!(finding.rule(), Rule::Lit | Rule::Level)
            && let Some(panels) = finding.panels()
            && let Some(element) = finding.wrong_element()
        {
            // At level `exact` the panel has only one row from the pins.
            let whole = finding.rule() == Rule::Lit;
            let replay = if whole {
                Replay::of(entries, history.columns)
            } else {
                None
            };
            let mut rows = panels.expected.iter().zip(&panels.actual);
            self.has_picture = true;
            self.picture = Some(WrongPicture {
                time,
                chip,
                element,
                registers: entries.last().map(|entry| entry.registers),
                lit: panels.should_be_lit(element),
                blank: rows.all(|(expected, actual)| {
                    expected == actual || actual.on.iter().all(|&word| word == 0)
                }),
                first_guess: replay.and_then(|replay| replay.shape(&actual_panel(panels))),
            });
        }
    }
}

fn actual_panel(panels: &Panels) -> Panel {
    let rows = panels.actual.iter();
    rows.map(|row| (0..panels.columns).map(|column| row.get(column)).collect())
        .collect()
}

impl WrongPicture {
    /// The shape of a settled panel, if it has one; `None` if that panel is of something else.
    /// `has_passed` says that all of it was taken after the mismatch.
    fn shape(&self, replay: &Replay, settled: &Panel, has_passed: bool) -> Option<Option<String>> {
        let at = |panel: &Panel| {
            *panel
                .get(self.element.backplane)?
                .get(self.element.column)?
        };
        let expected = replay.expected();
        at(&expected).filter(|&lit| lit == self.lit)?;
        let mut pairs = expected.iter().flatten().zip(settled.iter().flatten());
        if at(settled) != Some(self.lit) {
            Some(replay.shape(settled))
        } else if has_passed
            && pairs.all(|(expected, actual)| expected.is_none() || expected == actual)
        {
            let passing = "a passing fault: the picture is right again once it has settled";
            let blank = self.blank.then_some(shape::PASSING_BLANK);
            Some(Some(blank.unwrap_or(passing).to_owned()))
        } else {
            None
        }
    }

    fn name(&self, shape: Option<String>, findings: &mut Findings) {
        for Listed {
            finding,
            explanation,
        } in &mut findings.listed
        {
            if finding.time == self.time
                && finding.chip == Some(self.chip)
                && finding.panels().is_some()
            {
                explanation.shape = shape;
                return;
            }
        }
    }
}
