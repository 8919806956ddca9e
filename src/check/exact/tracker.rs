//! Follows the timing side of one chip, as the set of states that its pins have not ruled out.

use std::collections::VecDeque;

use super::closest;
use super::race::{Cause, FrameSoFar, Race, RacingEdge, Tally, act, add};
use super::sample::OutputSample;
use crate::check::finding::{Fault, Finding, Manner, WrongPull};
use crate::check::findings::Findings;
use crate::check::note::{Seen, Topic};
use crate::check::tolerance::windows::{RACE, SETTLING};
use crate::check::tolerance::{Allowed, Lately};
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::pins::{AbsentPins, Drive};
use crate::chip::time::{NEVER, Nanos};
use crate::model::{GoldenChip, Levels, Picture, Timing};

const LAST_CLOCK: u8 = CLOCKS_PER_FRAME as u8 - 1;

/// It runs a little behind the trace, so that it knows what else lies close to a cause.
#[derive(Debug)]
pub(super) struct Tracker {
    chip: usize,
    pub has_sync: bool,
    causes: VecDeque<Cause>,
    sights: VecDeque<OutputSample>,
    /// The picture in force, then one for each write in `causes`.
    pictures: Vec<Picture>,
    /// Never empty, and nearly always one.
    states: Vec<Timing>,
    spare: Vec<Timing>,
    /// What all the states agree on.
    expected: Levels,
    clock: Option<u8>,
    pulls: Option<bool>,
    sample: OutputSample,
    levels_moved: Nanos,
    /// When the levels, and the pull on SYNC, have to be right; `NEVER` once they have settled.
    levels_due: Nanos,
    pull_due: Nanos,
    /// Until then the chip is powering on.
    quiet_until: Nanos,
    rises: u64,
    last_rise: Option<Nanos>,
    /// The time that the outputs have to settle in.
    settle: Nanos,
    frame: FrameSoFar,
    /// The time up to which the compared share has been counted.
    counted: Nanos,
    /// The share of its elements that the picture in force knows.
    known_share: f64,
    lately: Lately,
}

impl Tracker {
    /// A chip that is awake from this sample on, and has been through a reset if `reset`.
    pub fn new(
        index: usize,
        chip: &GoldenChip,
        absent: AbsentPins,
        reset: bool,
        sample: OutputSample,
        findings: &mut Findings,
    ) -> Self {
        let due = sample.time.saturating_add(SETTLING);
        let picture = absent.showable(index, chip, chip.picture());
        let mut tracker = Self {
            chip: index,
            has_sync: absent.sync >> index & 1 == 0,
            causes: VecDeque::new(),
            sights: VecDeque::new(),
            pictures: vec![*picture],
            states: Timing::all(&picture, reset).collect(),
            spare: Vec::new(),
            expected: Levels::default(),
            clock: None,
            pulls: None,
            sample,
            levels_moved: sample.time,
            levels_due: due,
            pull_due: due,
            quiet_until: due,
            rises: 0,
            last_rise: None,
            settle: SETTLING,
            frame: FrameSoFar::Broken,
            counted: sample.time,
            known_share: picture.known_share(),
            lately: Lately::new(),
        };
        tracker.expect(sample.time, findings);
        tracker.follow_clock(sample.time, findings);
        tracker
    }

    #[inline(always)]
    pub fn cause(&mut self, time: Nanos, edge: RacingEdge) {
        let idle = |state: &Timing| state.pulling == Some(false);
        if edge == RacingEdge::ClkFall && self.causes.is_empty() && self.states.iter().all(idle) {
            return;
        }
        if self.causes.back().is_none_or(|last| last.time <= time) {
            return self.causes.push_back(Cause { time, edge });
        }
        self.insert(time, edge);
    }

    /// Bus events come late.
    fn insert(&mut self, time: Nanos, edge: RacingEdge) {
        let later = self
            .causes
            .iter()
            .rev()
            .take_while(|cause| cause.time > time);
        let at = self.causes.len() - later.count();
        self.causes.insert(at, Cause { time, edge });
    }

    /// Returns whether the picture is a new one.
    pub fn write(&mut self, time: Nanos, picture: &Picture) -> bool {
        let new = self.pictures.last() != Some(picture);
        if new {
            self.pictures.push(*picture);
            self.lately.allow(&Allowed::of(picture));
            self.cause(time, RacingEdge::Write);
        }
        new
    }

    /// A lost pulse of CLK, or SYNC from outside, may move the frame.
    pub fn upset(&mut self) {
        self.lately.upset();
    }

    /// What the chip has held since the last call, unless it was disturbed.
    pub fn take_lately(&mut self) -> Option<Allowed> {
        self.lately
            .take(&Allowed::of(&self.pictures[self.pictures.len() - 1]))
    }

    /// The fall of SYNC at `time` turns out to be too short to rely on.
    pub fn faint_sync(&mut self, time: Nanos) {
        for cause in self.causes.iter_mut().filter(|cause| cause.time == time) {
            if let RacingEdge::Sync { faint, .. } = &mut cause.edge {
                *faint = true;
            }
        }
    }

    #[inline]
    pub fn see(&mut self, sample: OutputSample) {
        self.sights.push_back(sample);
    }

    /// Whether a cause or a sample is waiting.
    pub fn has_work(&self) -> bool {
        !(self.causes.is_empty() && self.sights.is_empty())
    }

    /// Works through all that can be judged if everything before `horizon` has been given, and
    /// returns the time that the horizon has to pass for there to be more.
    pub fn advance(&mut self, horizon: Nanos, findings: &mut Findings) -> Nanos {
        loop {
            let cause = self.causes.front().map_or(NEVER, |cause| cause.time);
            let sample = self.sights.front().map_or(NEVER, |sample| sample.time);
            let due = self.levels_due.min(self.pull_due);
            if cause <= sample.min(due) && cause != NEVER {
                let (count, last) = self.race();
                if horizon <= last.saturating_add(RACE) {
                    return last.saturating_add(RACE);
                }
                self.run(count, findings);
            } else if horizon <= sample.min(due) {
                return sample.min(due);
            } else if sample <= due {
                self.look(findings);
            } else if due == self.pull_due {
                self.pull_due = NEVER;
                self.judge_pull(due, findings);
            } else {
                self.levels_due = NEVER;
                self.settled(due, findings);
            }
        }
    }

    /// Counts the time up to `time`. It was compared if the levels have settled since their cause.
    #[inline]
    pub fn count_share(&mut self, time: Nanos, findings: &mut Findings) {
        let span = time.saturating_sub(self.counted);
        self.counted += span;
        if self.pictures[0].registers.mode_set.is_some() {
            let compared = if self.levels_due == NEVER {
                self.known_share
            } else {
                0.0
            };
            findings.shares[self.chip].add(span, compared);
        }
    }

    /// How many causes follow closely on each other, and the time of the last.
    fn race(&self) -> (usize, Nanos) {
        let (mut count, mut last) = (1, self.causes[0].time);
        while let Some(next) = self
            .causes
            .get(count)
            .filter(|next| next.time - last <= RACE)
            && count <= Race::LONGEST
        {
            (count, last) = (count + 1, next.time);
        }
        (count, last)
    }

    /// Lets the first `count` causes act, and opens the time to settle for what they may move.
    fn run(&mut self, count: usize, findings: &mut Findings) {
        let (first, last) = (self.causes[0].time, self.causes[count - 1].time);
        self.count_share(first, findings);
        let tally = Tally::of(self.causes.range(..count));
        let (clock, pulling) = (self.clock, self.states[0].pulling);
        let (mode_set, was_sure) = (self.pictures[0].registers.mode_set, self.states.len() == 1);
        let rose = tally.rises > 0;
        if rose && let Some(before) = self.last_rise.replace(first) {
            // A CLK far faster than table 20 allows would leave no settled instant to compare.
            self.settle = (first.saturating_sub(before) / 3).clamp(2 * RACE, SETTLING);
        }
        let settled = last.saturating_add(self.settle);
        if rose && clock == Some(LAST_CLOCK) {
            self.end_frame(first, findings);
        }
        if tally.upset {
            self.states = Timing::all(&self.pictures[tally.writes], false).collect();
            self.quiet_until = settled;
        } else {
            self.step(count, tally.writes);
        }
        self.causes.drain(..count);
        self.pictures.drain(..tally.writes);
        self.rises += tally.rises;
        if tally.writes > 0 {
            self.known_share = self.pictures[0].known_share();
        }

        let (state, picture) = (&self.states[0], &self.pictures[0]);
        let in_doubt = !was_sure || self.states.len() > 1;
        let jumped = tally.sync && self.states.iter().all(|state| state.pulling == Some(false));
        let stepped = rose && (in_doubt || state.begins_phase(picture));
        if tally.upset || (rose && in_doubt) || state.pulling != pulling {
            self.pull_due = settled;
        }
        let (new_mode, mode) = (
            picture.registers.mode_set != mode_set,
            picture.registers.mode(),
        );
        if new_mode || stepped || tally.sync || tally.upset {
            let moved = self.expect(first, findings);
            if moved || new_mode || in_doubt || jumped {
                self.levels_due = settled;
            }
        }
        self.follow_clock(first, findings);
        if jumped && self.clock.is_some() {
            let (chip, from) = (self.chip, clock);
            findings.note(last, || Topic::SyncJump { chip, from, mode });
        }
        self.frame = self.frame.after(&tally, clock, self.clock);
    }

    /// Replaces the states by those that the first `count` causes lead to.
    #[inline]
    fn step(&mut self, count: usize, writes: usize) {
        if let (1, [state]) = (count, &mut self.states[..]) {
            act(
                state,
                self.causes[0].edge,
                &self.pictures[writes],
                &mut self.spare,
            );
            while let Some(fork) = self.spare.pop() {
                add(&mut self.states, fork);
            }
        } else {
            let race = Race {
                causes: &self.causes.make_contiguous()[..count],
                pictures: &self.pictures,
            };
            for state in self.states.drain(..) {
                race.run(state, &mut self.spare);
            }
            std::mem::swap(&mut self.states, &mut self.spare);
        }
    }

    /// Works out the levels that the states agree on, and returns whether they are new.
    fn expect(&mut self, time: Nanos, findings: &mut Findings) -> bool {
        let picture = &self.pictures[0];
        let mut levels = self.states[0].levels(picture);
        for state in &self.states[1..] {
            levels = levels.either(&state.levels(picture));
        }
        let new = levels != self.expected;
        if new {
            self.expected = levels;
            let chip = self.chip;
            findings.note(time, || Topic::Levels { chip, levels });
        }
        new
    }

    /// Works out the clock and the pull on SYNC that the states agree on.
    #[inline(always)]
    fn follow_clock(&mut self, time: Nanos, findings: &mut Findings) {
        let clock = self.states[0].clock();
        let clock = clock.filter(|_| self.states[1..].iter().all(|state| state.clock() == clock));
        if std::mem::replace(&mut self.clock, clock) != clock {
            let chip = self.chip;
            findings.note(time, || Topic::Clock { chip, clock });
        }
        let pulls = self.states[0].pulling;
        let pulls = pulls.filter(|_| self.states[1..].iter().all(|state| state.pulling == pulls));
        if std::mem::replace(&mut self.pulls, pulls) != pulls {
            let chip = self.chip;
            findings.note(time, || Topic::Sync { chip, pulls });
        }
    }

    fn end_frame(&mut self, time: Nanos, findings: &mut Findings) {
        let picture = &self.pictures[0];
        let compared = self.levels_due == NEVER && picture.registers.mode_set.is_some();
        if compared && self.frame < FrameSoFar::Broken {
            findings.compared.frames += 1;
            if let (FrameSoFar::Steady, [state]) = (self.frame, &self.states[..])
                && let Some(second_half) = state.second_half(picture)
            {
                self.note_frame(time, second_half, findings);
            }
        }
    }

    fn note_frame(&self, time: Nanos, second_half: bool, findings: &mut Findings) {
        findings.note(time, || Topic::Frame {
            chip: self.chip,
            seen: Seen::of(&self.pictures[0], second_half),
        });
    }

    /// Takes the next change of the chip's outputs.
    #[inline]
    fn look(&mut self, findings: &mut Findings) {
        let Some(sample) = self.sights.pop_front() else {
            return;
        };
        let before = std::mem::replace(&mut self.sample, sample);
        // Unlike a level, the pull has no excuse to move the wrong way while it settles.
        let settling = sample.pull.is_none() && self.pull_due != NEVER;
        if sample.pull != before.pull && sample.time >= self.quiet_until && !settling {
            self.judge_pull(sample.time, findings);
        }
        if (sample.drive, sample.undefined) != (before.drive, before.undefined) {
            self.levels_moved = sample.time;
            if self.levels_due == NEVER && !self.levels_fit(sample.time, findings) {
                self.wrong_level(sample.time, Manner::Uncaused, findings);
            }
        }
    }

    /// The time for the levels to settle is up.
    fn settled(&mut self, time: Nanos, findings: &mut Findings) {
        if !self.levels_fit(time, findings) {
            if time - self.levels_moved <= self.settle {
                self.wrong_level(self.levels_moved, Manner::Wrong, findings);
            } else {
                self.wrong_level(time, Manner::Unmoved, findings);
            }
        } else if self.pictures[0].registers.enabled() == Some(false) {
            self.note_frame(time, false, findings);
        }
        findings.compared.levels += u64::from(self.expected.count());
    }

    #[inline]
    fn levels_fit(&mut self, time: Nanos, findings: &mut Findings) -> bool {
        let OutputSample {
            drive, undefined, ..
        } = self.sample;
        let fit = |levels: &Levels| levels.differences(&drive, &undefined) == Drive::default();
        if self.states.len() == 1 {
            return fit(&self.expected);
        }
        let picture = self.pictures[0];
        self.keep(time, |state| fit(&state.levels(&picture)), findings)
    }

    fn judge_pull(&mut self, time: Nanos, findings: &mut Findings) {
        let pull = self.sample.pull;
        if self.has_sync
            && !self.keep(
                time,
                |state| state.pulling.is_none() || state.pulling == pull,
                findings,
            )
        {
            let clock = self.states[0].clock();
            let wrong = WrongPull {
                expected: self.states[0].pulling,
                actual: pull,
                frame: self.frame_number(clock),
                clock,
            };
            self.fail(time, Fault::Pull(wrong), findings);
        }
    }

    /// Drops the states that do not fit, unless none does. Returns whether any does.
    fn keep(
        &mut self,
        time: Nanos,
        fits: impl Fn(&Timing) -> bool,
        findings: &mut Findings,
    ) -> bool {
        let (any, before) = (self.states.iter().any(&fits), self.states.len());
        if any && before > 1 {
            self.states.retain(fits);
            if self.states.len() < before {
                self.expect(time, findings);
                self.follow_clock(time, findings);
            }
        }
        any
    }

    #[cold]
    fn wrong_level(&mut self, time: Nanos, manner: Manner, findings: &mut Findings) {
        // With the frame phase still open, right backplanes say what the segments should be.
        let (
            picture,
            OutputSample {
                drive, undefined, ..
            },
        ) = (self.pictures[0], self.sample);
        let in_phase =
            |state: &Timing| state.levels(&picture).differences(&drive, &undefined).bp == 0;
        self.keep(time, in_phase, findings);

        let wrong = closest::wrong_level(&picture, &self.states, &self.sample, manner, |clock| {
            self.frame_number(clock)
        });
        self.fail(time, Fault::Level(wrong), findings);
    }

    /// The number of the frame that is at this clock.
    fn frame_number(&self, clock: Option<u8>) -> u64 {
        let to_come = LAST_CLOCK - clock.unwrap_or(LAST_CLOCK);
        (self.rises + u64::from(to_come)) / CLOCKS_PER_FRAME
    }

    #[cold]
    fn fail(&mut self, time: Nanos, fault: Fault, findings: &mut Findings) {
        findings.add(Finding::new(time, self.chip, fault));
        self.frame = FrameSoFar::Broken;
    }
}
