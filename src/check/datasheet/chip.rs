//! Joins up the observer, the tolerance, the rules and the triage of one chip. It judges nothing.

use super::observer::{HalfClock, HeldLevels, OutputObserver};
use super::phase::{Phase, ReadHalfClock, Reading};
use super::rules::blanks::Blanks;
use super::rules::blink::{Beat, Blink};
use super::rules::blink_restart::BlinkRestart;
use super::rules::cascade::Pace;
use super::rules::scan::Scan;
use super::rules::settling::{self, Unsettled};
use super::rules::sync::SyncPulls;
use super::rules::waveform::Waveform;
use super::symptom::Symptom;
use super::tally::Tally;
use super::triage::{Triage, Witnesses};
use crate::check::finding::{Concern, OutputFault};
use crate::check::findings::Findings;
use crate::check::note::{Seen, Topic};
use crate::check::rule::Rule;
use crate::check::tolerance::windows::FRAME;
use crate::check::tolerance::{AllowedSettings, Tolerance};
use crate::chip::board::Chip;
use crate::chip::part::{CLOCKS_PER_FRAME, Part};
use crate::chip::time::Nanos;
use crate::model::{DriveMode, Picture, Row};

/// What became of a set of levels.
#[derive(Debug, Clone, Copy)]
struct Judged {
    reading: Reading,
    /// They broke no rule that is in force.
    right: bool,
}

#[derive(Debug)]
struct Rules {
    waveform: Waveform,
    scan: Scan,
    blink: Blink,
    blanks: Blanks,
    blink_restart: BlinkRestart,
    /// `None` for a design without the pin.
    sync: Option<SyncPulls>,
}

impl Rules {
    fn witnesses(&self) -> Witnesses<'_> {
        Witnesses {
            scan: &self.scan,
            blanks: &self.blanks,
        }
    }
}

#[derive(Debug)]
pub(super) struct ChipChecker {
    index: usize,
    chip: Chip,
    observer: OutputObserver,
    pub tolerance: Tolerance,
    rules: Rules,
    triage: Triage,
    tally: Tally,
    /// The last levels judged in this half clock.
    judged: Option<Judged>,
    /// What the backplanes did in the half clock before, unless the display was blank.
    last_phase: Option<Phase>,
    /// The last levels that were right, with the revision of the tolerance. Most half clocks
    /// repeat the one before.
    remembered: Option<(u64, HeldLevels, Reading)>,
}

impl ChipChecker {
    pub fn new(index: usize, chip: Chip, has_sync: bool) -> Self {
        let columns = Row::dark(chip.columns()).known;
        Self {
            index,
            chip,
            observer: OutputObserver::default(),
            tolerance: Tolerance::new(chip.columns()),
            rules: Rules {
                waveform: Waveform::new(columns),
                scan: Scan::default(),
                blink: Blink::default(),
                blanks: Blanks::default(),
                blink_restart: BlinkRestart::default(),
                sync: has_sync.then(SyncPulls::new),
            },
            triage: Triage::new(index),
            tally: Tally::new(index, columns),
            judged: None,
            last_phase: None,
            remembered: None,
        }
    }

    pub fn waive(&mut self, rules: &[Rule]) {
        self.triage.waive(rules);
        if rules.contains(&Rule::ScanOrder) {
            self.tolerance.allow_any_scan_order();
        }
    }

    /// Takes what the model holds from `time` on.
    pub fn change(&mut self, time: Nanos, picture: &Picture) {
        self.look(time);
        self.tolerance.change(picture);
        self.triage.model_changed();
    }

    /// The outputs move to `levels`. `cause` is when an input other than CLK last moved.
    #[inline]
    pub fn moved(&mut self, levels: HeldLevels, cause: Nanos) {
        self.look(levels.since);
        self.observer.moved(levels, cause);
    }

    /// Judges the levels that stand at `time`, if they have settled. Call it before they or the
    /// tolerance change.
    #[inline]
    pub fn look(&mut self, time: Nanos) {
        self.tally.pass_time(time, &self.tolerance);
        if let Some(&levels) = self.observer.take_settled(time)
            && self.tolerance.knows_display(time)
        {
            self.judge(&levels);
        }
    }

    /// With no CLK to count frames by, the time for going to V_LCD is up.
    pub fn close_blank_window(&mut self, findings: &mut Findings) {
        let time = self.tolerance.blank_by();
        let disabled = self.tolerance.picture().registers.enabled() == Some(false);
        if disabled {
            self.look(time);
        }
        self.tolerance.close_blank_window();
        if !disabled {
            return;
        }
        self.observer.renew(time);
        self.look(time);
        if self.judged.is_some_and(|judged| judged.right) {
            self.tally.count_blank(findings);
            self.note_frame(time, findings);
        }
        self.triage.close_now(&self.rules.witnesses(), findings);
    }

    /// SYNC is low without the chip's doing: with a `new` pulse, and so that it `must` jump.
    pub fn sync_pulse(&mut self, time: Nanos, new: bool, must: bool, findings: &mut Findings) {
        let Some(sync) = &mut self.rules.sync else {
            return;
        };
        let tick = self.tolerance.tick();
        let synced = sync.last_synced();
        sync.hear(tick, new, must);
        self.tolerance.sync_pulse(new);
        if new {
            // The chip's own SYNC is taken to be at the onset of the slot.
            let mode = self.tolerance.picture().registers.mode();
            let recent = synced.filter(|&synced| tick - synced <= FRAME + 1);
            let from = recent.zip(mode).map(|(synced, mode)| {
                ((u64::from(mode.sync_clock()) + (tick - synced) / 2) % CLOCKS_PER_FRAME) as u8
            });
            let chip = self.index;
            findings.note(time, || Topic::SyncJump { chip, from, mode });
        }
    }

    /// The chip begins or ends a pull on SYNC.
    pub fn pull(&mut self, time: Nanos, pulling: bool) {
        if let Some(sync) = &mut self.rules.sync {
            sync.pull(time, self.tolerance.tick(), pulling);
            // CLK may stand until long after a reset, and what came before its end is not judged then.
            if !self.tolerance.knows_sync(time) {
                sync.forget(self.tolerance.tick());
            }
        }
    }

    /// An edge of CLK reaches the chip.
    #[inline]
    pub fn edge(&mut self, time: Nanos, findings: &mut Findings) {
        self.tolerance.end_half_clock();
        self.look(time);
        let half_clock = self.observer.end_half_clock(time);
        if let Some(levels) = &half_clock.unsettled
            && self.tolerance.knows_display(time)
            && !self.tolerance.may_be_unreset(time)
        {
            self.judge(levels);
        }
        let judged = self.judged.take();
        self.tally
            .add_to_share(judged.is_some(), &self.tolerance, findings);
        if judged.is_some() {
            self.step_settling(&half_clock, findings);
        }
        let reading = judged.map(|judged| judged.reading).unwrap_or_default();
        let read = ReadHalfClock {
            tick: self.tolerance.tick(),
            began: half_clock.began,
            ended: time,
            reading,
        };
        if let Some(symptom) = self.rules.scan.step(&read, &mut self.tolerance) {
            self.report(read.began, symptom);
        }
        self.step_blink(&read, findings);
        self.step_sync(&read);
        if judged.is_some_and(|judged| judged.right) && !self.triage.has_failed() {
            self.count_right(&read, findings);
        } else {
            self.tally.break_off();
        }
        self.triage
            .step(&self.tolerance, &self.rules.witnesses(), findings);
        self.last_phase = if reading.blank { None } else { reading.phase };
        self.tolerance
            .begin_half_clock(reading.phase.map(Phase::slot));
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        self.look(time);
        self.tally
            .add_to_share(self.judged.is_some(), &self.tolerance, findings);
        self.triage.finish(&self.rules.witnesses(), findings);
    }

    /// Hands a symptom to the triage, and returns whether it is sure to fail the run.
    #[cold]
    pub fn report(&mut self, time: Nanos, symptom: Symptom) -> bool {
        let fails = self.triage.add(time, symptom, &self.tolerance);
        if fails {
            self.tally.break_off();
        }
        fails
    }

    /// Equal for chips that must be in step.
    pub fn stride(&self) -> Option<(Part, DriveMode)> {
        if self.rules.sync.is_none() || self.tolerance.settings().has(AllowedSettings::UNKNOWN) {
            return None;
        }
        Some((self.chip.part, self.tolerance.picture().registers.mode()?))
    }

    /// Whether the backplanes ran in the last half clock.
    pub fn is_running(&self) -> bool {
        self.last_phase.is_some()
    }

    #[inline]
    pub fn pace(&self) -> Pace {
        let half = self.rules.blink.second_half(self.tolerance.tick());
        Pace {
            address: self.chip.id.address,
            stride: self.stride(),
            phase: self.last_phase,
            blink: self.tolerance.picture().registers.blink.zip(half),
        }
    }

    /// Whether its frame may have stood in the dark half of a blink.
    pub fn has_stood(&self) -> bool {
        self.rules.sync.as_ref().is_some_and(SyncPulls::has_stood)
    }

    #[inline]
    fn judge(&mut self, levels: &HeldLevels) {
        let revision = self.tolerance.revision();
        if let Some((remembered_revision, remembered, reading)) = &self.remembered
            && *remembered_revision == revision
            && remembered.are_same(levels)
        {
            self.judged = Some(Judged {
                reading: *reading,
                right: true,
            });
            return;
        }
        self.judge_anew(levels);
    }

    /// The first fault that fails the run ends the reading. Past a waived one, it goes on.
    fn judge_anew(&mut self, levels: &HeldLevels) {
        let judgement = self.rules.waveform.step(levels, &mut self.tolerance);
        let mut judged = Judged {
            reading: judgement.reading,
            right: judgement.readable,
        };
        for wrong in &judgement.faults {
            let mut faults = wrong.or_else.into_iter().map(Symptom::Fault);
            let waived = faults.find(|&symptom| self.triage.may_be_waived(symptom));
            let time = levels.since.max(self.tolerance.waking_until());
            if self.report(time, waived.unwrap_or(Symptom::Fault(wrong.fault))) {
                judged.right = false;
                judged.reading = Reading {
                    phase: wrong.phase,
                    ..Reading::default()
                };
                break;
            }
        }
        let stale = judged.right && judgement.stale;
        self.remembered = None;
        if judged.right && !stale {
            self.remembered = Some((self.tolerance.revision(), *levels, judged.reading));
        }
        if !stale && let Some(phase) = judged.reading.phase {
            let columns = self.rules.waveform.columns();
            self.triage.see(levels, phase, &self.tolerance, columns);
        }
        self.judged = Some(judged);
    }

    #[inline]
    fn step_settling(&mut self, half_clock: &HalfClock, findings: &mut Findings) {
        match settling::step(half_clock, &self.tolerance) {
            Some((time, Unsettled::Late(fault))) => {
                self.report(time, Symptom::Fault(fault));
            }
            Some((time, Unsettled::Bounced(output))) if !self.triage.has_failed() => {
                let chip = self.index;
                findings.warn(time, Concern::Bounce { chip, output });
            }
            _ => {}
        }
    }

    #[inline]
    fn step_blink(&mut self, read: &ReadHalfClock, findings: &mut Findings) {
        if let Some(half) = read.reading.second_half
            && self.tolerance.blink_period().is_some()
        {
            let last_byte = findings.histories[self.index].last_byte();
            self.rules
                .blanks
                .step(read.began, read.tick, half, last_byte);
        }
        if self.rules.blink_restart.step(read, &self.tolerance) && !self.triage.has_failed() {
            findings.warn(read.began, Concern::BlinkRestart { chip: self.index });
        }
        match self.rules.blink.step(read, &self.tolerance) {
            Some(Beat::Wrong(symptom)) => {
                self.report(read.began, symptom);
            }
            Some(Beat::UnusualDuty(share)) => {
                let chip = self.index;
                findings.warn(read.began, Concern::BlinkDuty { chip, share });
            }
            None => {}
        }
    }

    #[inline]
    fn step_sync(&mut self, read: &ReadHalfClock) {
        let Some(sync) = &mut self.rules.sync else {
            return;
        };
        for (time, fault) in sync.step(read, self.rules.scan.regular_since(), &mut self.tolerance) {
            self.report(time, Symptom::Fault(fault));
        }
    }

    #[inline]
    fn count_right(&mut self, read: &ReadHalfClock, findings: &mut Findings) {
        if self
            .tally
            .count_right(read.reading, &self.tolerance, findings)
            && let Some(clocks) = self.rules.scan.short_frame(&self.tolerance)
        {
            self.report(
                read.ended,
                Symptom::Fault(OutputFault::FrameLength(Some(clocks))),
            );
            return;
        }
        let steady =
            self.tolerance.is_undisturbed() && !self.rules.blink.has_just_turned(read.tick);
        if self.tally.count_steady(steady) {
            self.note_frame(read.ended, findings);
        }
    }

    fn note_frame(&self, time: Nanos, findings: &mut Findings) {
        let second_half = self.rules.blink.second_half(self.tolerance.tick());
        findings.note(time, || Topic::Frame {
            chip: self.index,
            seen: Seen::of(self.tolerance.picture(), second_half == Some(true)),
        });
    }
}
