//! Where every rule puts what it finds.
//!
//! A finding passes three stages here. It is dropped if it only repeats an earlier one, counted if
//! its rule is waived, and otherwise listed, up to a cap. [`super::explain`] and [`super::report`]
//! then work on the list.

use std::collections::VecDeque;

use super::explain::History;
use super::explanation::{Explanation, Listed};
use super::finding::{ClockFault, Concern, Fault, Finding, Pin};
use super::note::{Note, Topic};
use super::outcome::Compared;
use super::rule::Rule;
use super::share::Share;
use super::waiver::{self, Waived};
use crate::chip::board::{Board, ChipId};
use crate::chip::time::Nanos;
use crate::model::{Place, Warnings};

/// Later findings mostly follow from the first, so they are only counted.
const MOST_LISTED: usize = 20;
/// Script lines remembered, for findings that come some statements after their time.
const LINES_KEPT: usize = 256;

/// The first concern with its code, and how many had that code.
#[derive(Debug)]
pub(super) struct Raised {
    pub concern: Concern,
    pub place: Place,
    pub count: u64,
}

#[derive(Debug)]
pub(super) struct Findings {
    pub compared: Compared,
    /// By chip.
    pub shares: Vec<Share>,
    /// By chip.
    pub histories: Vec<History>,
    /// In order of time.
    pub listed: Vec<Listed>,
    /// How many findings did not fit on the list.
    pub omitted: u64,
    pub waived: Vec<Waived>,
    pub concerns: Vec<Raised>,
    /// What the model says about the stimulus.
    pub advice: Warnings,
    pub notes: Vec<Note>,
    noting: bool,
    repeats: Repeats,
    ids: Vec<ChipId>,
    lines: VecDeque<(Nanos, u32)>,
}

impl Findings {
    pub fn new(board: &Board, noting: bool) -> Self {
        Self {
            compared: Compared::default(),
            shares: vec![Share::default(); board.chips.len()],
            histories: board.chips.iter().map(|&chip| History::new(chip)).collect(),
            listed: Vec::new(),
            omitted: 0,
            waived: Vec::new(),
            concerns: Vec::new(),
            advice: Warnings::default(),
            notes: Vec::new(),
            noting,
            repeats: Repeats::default(),
            ids: board.chips.iter().map(|chip| chip.id).collect(),
            lines: VecDeque::new(),
        }
    }

    #[cold]
    pub fn add(&mut self, finding: Finding) {
        if self.repeats.holds(&finding) || self.count_if_waived(finding.rule()) {
            return;
        }
        self.repeats.record(&finding);
        self.note(finding.time, || Topic::Mismatch {
            chip: finding.chip,
            signal: finding.pin().to_string(),
            rule: finding.rule().to_string(),
        });
        self.list(finding);
    }

    /// Counts a breach of `rule` if that is waived, and returns whether it is.
    #[cold]
    pub fn count_if_waived(&mut self, rule: Rule) -> bool {
        waiver::count(&mut self.waived, &rule.to_string())
    }

    /// Records a concern. A repeat of its code is only counted.
    #[cold]
    pub fn warn(&mut self, time: Nanos, concern: Concern) {
        let mut raised = self.concerns.iter_mut();
        match raised.find(|first| first.concern.code() == concern.code()) {
            Some(first) => first.count += 1,
            None => self.concerns.push(Raised {
                concern,
                place: self.place(time),
                count: 1,
            }),
        }
    }

    pub fn script_line(&mut self, time: Nanos, line: u32) {
        // Of statements that start together, all but the last take no time.
        if self.lines.back().is_some_and(|last| last.0 == time) {
            self.lines.pop_back();
        } else if self.lines.len() == LINES_KEPT {
            self.lines.pop_front();
        }
        self.lines.push_back((time, line));
    }

    /// `time`, with the script line that was running then.
    pub fn place(&self, time: Nanos) -> Place {
        let running = self.lines.iter().rfind(|&&(start, _)| start <= time);
        let line = running.map(|&(_, line)| line);
        Place { time, line }
    }

    /// Whether anyone reads notes.
    pub fn noting(&self) -> bool {
        self.noting
    }

    #[inline]
    pub fn note(&mut self, time: Nanos, topic: impl FnOnce() -> Topic) {
        if self.noting {
            let topic = topic();
            self.notes.push(Note { time, topic });
        }
    }

    /// Takes a short level of CLK off the list if it is only half of a period that is listed as wrong.
    /// The rate is then the one fault.
    pub fn drop_levels_of_a_fast_clock(&mut self) {
        let period = self.listed.iter().find_map(|it| match it.finding.fault {
            Fault::Clock(ClockFault::Period { actual, .. }) => Some(actual),
            _ => None,
        });
        let Some(period) = period else {
            return;
        };
        self.listed.retain(|it| match it.finding.fault {
            Fault::Clock(ClockFault::ShortLevel(level)) => period.abs_diff(2 * level) > period / 10,
            _ => true,
        });
    }

    fn list(&mut self, finding: Finding) {
        let rank = self.rank(&finding);
        let at = self
            .listed
            .partition_point(|old| self.rank(&old.finding) <= rank);
        let explanation = Explanation {
            line: self.place(finding.time).line,
            ..Explanation::default()
        };
        self.listed.insert(
            at,
            Listed {
                finding,
                explanation,
            },
        );
        if self.listed.len() > MOST_LISTED {
            self.listed.pop();
            self.omitted += 1;
        }
    }

    /// The order of the list must not depend on which rule happened to run first.
    fn rank(&self, finding: &Finding) -> (Nanos, Option<(u8, u8)>, String) {
        let id = finding.chip.map(|chip| self.ids[chip]);
        let chip = id.map(|id| (id.address, id.subaddress));
        (finding.time, chip, finding.rule().to_string())
    }
}

/// What has been listed of the faults that come in bursts. Waived findings are not recorded here,
/// so they hide no other.
#[derive(Debug, Default)]
struct Repeats {
    /// The last acknowledge slot with a finding, and the chips that have had theirs in it.
    slot: u64,
    chips: Vec<Option<usize>>,
    /// A clock that is wrong is wrong on every edge, so each of its rules is listed once.
    clock_rules: Vec<Rule>,
    /// The chips with a wrong output. Wrong voltages follow from that, in every frame.
    wrong_outputs: Vec<Option<usize>>,
}

impl Repeats {
    fn holds(&self, finding: &Finding) -> bool {
        match finding.fault {
            Fault::Ack { slot, .. } => slot == self.slot && self.chips.contains(&finding.chip),
            Fault::Clock(fault) => self.clock_rules.contains(&fault.rule()),
            Fault::Voltage(_) => self.wrong_outputs.contains(&finding.chip),
            _ => false,
        }
    }

    fn record(&mut self, finding: &Finding) {
        match finding.fault {
            Fault::Ack { slot, .. } => {
                if slot != self.slot {
                    self.slot = slot;
                    self.chips.clear();
                }
                self.chips.push(finding.chip);
            }
            Fault::Clock(fault) => self.clock_rules.push(fault.rule()),
            Fault::Output { .. } | Fault::Level(_) | Fault::Voltage(_)
                if finding.pin() != Pin::Sync && !self.wrong_outputs.contains(&finding.chip) =>
            {
                self.wrong_outputs.push(finding.chip)
            }
            _ => {}
        }
    }
}
