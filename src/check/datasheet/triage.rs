//! Turns one chip's symptoms into findings.
//!
//! A symptom waits for a frame, as that frame says more about it: what the whole panel showed, or
//! how the timing is wrong. A wrong output is wrong in every frame, so one finding is enough until
//! the model changes. Symptoms that may be waived wait in a queue of their own, so that none of
//! them takes the place of another fault.

use super::observer::HeldLevels;
use super::phase::Phase;
use super::rules::blanks::Blanks;
use super::rules::scan::Scan;
use super::rules::waveform::closest;
use super::symptom::Symptom;
use crate::check::columns::{Columns, each_word};
use crate::check::finding::{Fault, Finding, OutputFault, Panels};
use crate::check::findings::Findings;
use crate::check::rule::Rule;
use crate::check::tolerance::Tolerance;
use crate::check::tolerance::windows::{FRAME, Tick};
use crate::chip::part::ROWS;
use crate::chip::time::Nanos;
use crate::model::{Picture, Row};

/// A symptom that waits.
#[derive(Debug)]
struct Case {
    time: Nanos,
    symptom: Symptom,
    /// The half clock at whose end its frame is over.
    due: Tick,
    picture: Picture,
    /// By backplane, the first row since the symptom: as it should have been, and as it was.
    rows: [Option<[Row; 2]>; ROWS],
}

/// The rules whose state tells what a symptom comes from.
pub(super) struct Witnesses<'a> {
    pub scan: &'a Scan,
    pub blanks: &'a Blanks,
}

#[derive(Debug)]
pub(super) struct Triage {
    chip: usize,
    waived: Vec<Rule>,
    case: Option<Box<Case>>,
    /// There has been a case since the model last changed.
    failed: bool,
    /// At most one of each kind, so a fault that lasts counts once a frame.
    maybe_waived: Vec<Case>,
    /// The rule that the last of those turned out to break, if its frame was irregular.
    last_diagnosis: Option<Rule>,
    /// Cases that wait longer, for the end of a dark spell.
    in_the_dark: Vec<Case>,
}

impl Triage {
    pub fn new(chip: usize) -> Self {
        Self {
            chip,
            waived: Vec::new(),
            case: None,
            failed: false,
            maybe_waived: Vec::new(),
            last_diagnosis: None,
            in_the_dark: Vec::new(),
        }
    }

    pub fn waive(&mut self, rules: &[Rule]) {
        self.waived = rules.to_vec();
    }

    /// Whether the outputs have failed since the model last changed.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn model_changed(&mut self) {
        self.failed = false;
    }

    pub fn may_be_waived(&self, symptom: Symptom) -> bool {
        self.waived.iter().any(|&rule| symptom.may_break(rule))
    }

    /// Takes a symptom, and returns whether it is sure to fail the run.
    #[cold]
    pub fn add(&mut self, time: Nanos, symptom: Symptom, tolerance: &Tolerance) -> bool {
        if self.may_be_waived(symptom) {
            if !self
                .maybe_waived
                .iter()
                .any(|case| case.symptom.is_like(symptom))
            {
                self.maybe_waived.push(Case::new(time, symptom, tolerance));
            }
            return false;
        }
        if self.case.is_none() && !self.failed {
            self.failed = true;
            self.case = Some(Box::new(Case::new(time, symptom, tolerance)));
        }
        true
    }

    /// Takes the levels of a phase, for the panels of the case that waits.
    #[inline]
    pub fn see(
        &mut self,
        levels: &HeldLevels,
        phase: Phase,
        tolerance: &Tolerance,
        columns: &Columns,
    ) {
        if let Some(case) = &mut self.case {
            case.see(levels, phase, tolerance, columns);
        }
    }

    /// A half clock has ended. Makes findings of the cases whose frame is over.
    #[inline]
    pub fn step(&mut self, tolerance: &Tolerance, witnesses: &Witnesses, findings: &mut Findings) {
        if self.case.is_some() || !self.maybe_waived.is_empty() || !self.in_the_dark.is_empty() {
            self.close_due(
                tolerance.tick(),
                tolerance.may_restart(),
                witnesses,
                findings,
            );
        }
    }

    /// CLK stands, so the case that waits will get no further frame.
    pub fn close_now(&mut self, witnesses: &Witnesses, findings: &mut Findings) {
        if let Some(case) = self.case.take() {
            findings.add(self.conclude(&case, witnesses));
        }
    }

    /// The trace ends.
    pub fn finish(&mut self, witnesses: &Witnesses, findings: &mut Findings) {
        self.close_due(Tick::MAX, true, witnesses, findings);
    }

    /// `disturbed` says that the frame may have jumped since the cases began.
    #[cold]
    fn close_due(
        &mut self,
        tick: Tick,
        disturbed: bool,
        witnesses: &Witnesses,
        findings: &mut Findings,
    ) {
        let mut due = std::mem::take(&mut self.in_the_dark);
        due.extend(self.case.take_if(|case| case.due <= tick).map(|case| *case));
        while self
            .maybe_waived
            .first()
            .is_some_and(|case| case.due <= tick)
        {
            let case = self.maybe_waived.remove(0);
            if matches!(case.symptom, Symptom::Irregular) {
                // A disturbed frame tells nothing, so the case is taken to be like the last.
                if disturbed
                    && self
                        .last_diagnosis
                        .is_some_and(|rule| findings.count_if_waived(rule))
                {
                    continue;
                }
                self.last_diagnosis = Some(self.conclude(&case, witnesses).rule());
            }
            due.push(case);
        }
        for case in due {
            let off_beat = matches!(case.symptom, Symptom::OffBeat { .. });
            if off_beat && witnesses.blanks.is_undecided(case.time, tick) {
                self.in_the_dark.push(case);
            } else {
                findings.add(self.conclude(&case, witnesses));
            }
        }
    }

    fn conclude(&self, case: &Case, witnesses: &Witnesses) -> Finding {
        let fault = match case.symptom {
            Symptom::Fault(fault) => fault,
            Symptom::Irregular => {
                let faults = witnesses.scan.diagnose(case.picture.registers.mode());
                let unwaived = faults
                    .iter()
                    .find(|fault| !self.waived.contains(&fault.rule()));
                *unwaived.unwrap_or(&faults[0])
            }
            Symptom::OffBeat { expected, actual } => {
                if let Some((began, blank)) = witnesses.blanks.behind(case.time) {
                    return Finding::new(began, self.chip, blank);
                }
                OutputFault::BlinkPeriod { expected, actual }
            }
        };
        let panels = fault.shows_on_the_panel().then(|| case.panels());
        Finding::new(case.time, self.chip, Fault::Output { fault, panels })
    }
}

impl Case {
    fn new(time: Nanos, symptom: Symptom, tolerance: &Tolerance) -> Self {
        let picture = *tolerance.picture();
        let mut rows = [None; ROWS];
        if matches!(symptom, Symptom::Fault(OutputFault::Blank)) {
            for (backplane, row) in rows[..picture.backplanes()].iter_mut().enumerate() {
                *row = Some([picture.lit(backplane, false), Row::dark(picture.columns)]);
            }
        }
        Self {
            time,
            symptom,
            due: tolerance.tick() + FRAME,
            picture,
            rows,
        }
    }

    #[cold]
    fn see(&mut self, levels: &HeldLevels, phase: Phase, tolerance: &Tolerance, columns: &Columns) {
        self.rows[phase.slot()].get_or_insert_with(|| {
            let (cells, wrong) = closest(levels, phase, tolerance.allowed(), columns);
            let (lit, _) = phase.elements(&levels.drive);
            let known = each_word(|word| columns[word] & !cells.unknown[word]);
            let expected =
                each_word(|word| lit[word] & !wrong[word] | cells.on[word] & wrong[word]);
            [expected, lit].map(|on| Row {
                on: each_word(|word| on[word] & known[word]),
                known,
            })
        });
    }

    /// A row that has not shown since the symptom is taken to be right.
    fn panels(&self) -> Panels {
        let rows = (0..self.picture.backplanes()).map(|backplane| {
            let [expected, actual] =
                self.rows[backplane].unwrap_or([self.picture.lit(backplane, false); 2]);
            (expected, actual)
        });
        let (expected, actual) = rows.unzip();
        Panels {
            columns: self.picture.columns,
            expected,
            actual,
        }
    }
}
