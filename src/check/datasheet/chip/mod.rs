//! One chip's outputs, from half clock to half clock.

mod levels;
mod tally;
mod timing;

use super::allowed::AllowedSettings;
use super::blink::BlinkTimer;
use super::changes::Changes;
use super::columns::{Columns, count};
use super::failure::OutputFailure;
use super::fault::OutputFault;
use super::leeway::Leeway;
use super::scan::Scan;
use super::settling::{HeldLevels, Settling};
use super::sync::SyncPulls;
use super::waived::WaivedFaults;
use super::waveform::{Phase, Reading};
use super::{FRAME, Tick};
use crate::check::Topic;
use crate::check::findings::Findings;
use crate::check::waiver::RuleSet;
use crate::chip::board;
use crate::chip::part::{CLOCKS_PER_FRAME, Part, ROWS};
use crate::chip::time::Nanos;
use crate::model::{Blink, DriveMode, Picture, Row};

/// What became of the levels of a half clock.
#[derive(Debug, Clone, Copy)]
enum Judged {
    Right(Reading),
    Wrong(Option<Phase>),
}

#[derive(Debug)]
pub(super) struct ChipOutputs {
    index: usize,
    part: Part,
    columns: Columns,
    picture: Picture,
    /// The number of the half clock under way, by the edges that have reached this chip.
    tick: Tick,
    /// Until then the chip is powering on for the first time.
    waking_until: Nanos,
    /// The display has been disabled for two frames' time, although CLK may have stood.
    must_be_blank: bool,
    /// The board is powering on again.
    pub in_reset: bool,
    /// `changes` still has the RAM as it was before a reset.
    ram_hidden: bool,
    changes: Changes,
    leeway: Leeway,
    /// A command that may restart the frame is on the bus.
    restart_in_flight: bool,
    settling: Settling,
    scan: Scan,
    blink: BlinkTimer,
    /// `None` for a design without the pin.
    sync: Option<SyncPulls>,
    /// The last levels judged in this half clock, and in the one before.
    judged: Option<Judged>,
    ended: Option<Judged>,
    /// Levels that were right, as long as the same is allowed. Most half clocks repeat the last.
    right: Option<(HeldLevels, Reading)>,
    /// The slot in which the display register holds another's row, and since when.
    stale: Option<(usize, Tick)>,
    /// Half clocks in a row that were compared, and in which nothing was changing.
    compared: Tick,
    steady: Tick,
    /// The time for which the display has been known in this half clock, up to when.
    known: (Nanos, Nanos),
    failure: Option<Box<OutputFailure>>,
    /// One fault is enough until the picture changes.
    failed: bool,
    waived: WaivedFaults,
}

impl ChipOutputs {
    pub fn new(index: usize, chip: board::Chip, has_sync: bool) -> Self {
        let (part, picture) = (chip.part, Picture::unknown(chip.columns()));
        Self {
            index,
            part,
            columns: Row::dark(picture.columns).known,
            picture,
            tick: 0,
            waking_until: Nanos::MAX,
            must_be_blank: false,
            in_reset: false,
            ram_hidden: false,
            changes: Changes::new(&picture),
            leeway: Leeway::default(),
            restart_in_flight: false,
            settling: Settling::default(),
            scan: Scan::default(),
            blink: BlinkTimer::default(),
            sync: has_sync.then(SyncPulls::new),
            judged: None,
            ended: None,
            right: None,
            stale: None,
            compared: 0,
            steady: 0,
            known: (0, 0),
            failure: None,
            failed: false,
            waived: WaivedFaults::default(),
        }
    }

    pub fn waive(&mut self, rules: RuleSet) {
        (self.waived.rules, self.scan.waived) = (rules, rules);
    }

    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    /// Equal for chips that must be in step.
    pub fn stride(&self) -> Option<(Part, DriveMode)> {
        let known = self.sync.is_some() && !self.settings().has(AllowedSettings::UNKNOWN);
        Some((self.part, self.picture.registers.mode().filter(|_| known)?))
    }

    /// What the backplanes did in the last half clock, unless the display was blank.
    pub fn phase(&self) -> Option<Phase> {
        match self.ended? {
            Judged::Right(reading) => reading.phase.filter(|_| !reading.blank),
            Judged::Wrong(phase) => phase,
        }
    }

    /// How the chip blinks, and whether it shows the second half of the period.
    pub fn blink_phase(&self) -> Option<(Blink, bool)> {
        (self.picture.registers.blink).zip(self.blink.second_half(self.tick))
    }

    /// Whether its frame may have stood in the dark half of a blink.
    pub fn has_stood(&self) -> bool {
        self.sync.as_ref().is_some_and(SyncPulls::has_stood)
    }

    /// The first power-on is over by `time`. It leaves no old value to show.
    pub fn wake(&mut self, time: Nanos) {
        self.waking_until = time;
        self.changes = Changes::new(&self.picture);
    }

    /// Takes what the chip holds from `time` on. Call [`Self::commit`] once it must have.
    pub fn update(&mut self, time: Nanos, picture: &Picture) {
        if *picture != self.picture {
            self.look(time);
            self.must_be_blank &= picture.registers.enabled() == Some(false);
            // What a reset leaves in the RAM is not to be seen, as it also disables the display.
            let hidden = self.in_reset && picture.registers.mode_set.is_some();
            if std::mem::replace(&mut self.ram_hidden, hidden) && !hidden {
                // Until this change the cells were unknown, and they may show so for two frames.
                self.changes.replace(&self.picture);
            }
            let ram = if hidden {
                self.picture.ram
            } else {
                picture.ram
            };
            self.changes.replace(&Picture { ram, ..*picture });
            (self.picture, self.right, self.failed) = (*picture, None, false);
        }
    }

    /// The chip may come to hold `picture` before the byte on the bus is over.
    pub fn anticipate(&mut self, time: Nanos, picture: &Picture) {
        self.look(time);
        self.must_be_blank &= picture.registers.enabled() == Some(false);
        self.changes.anticipate(picture);
        self.right = None;
    }

    /// The frame and the blink period may restart, from now until two frames after the next
    /// [`Self::commit`].
    pub fn may_restart(&mut self) {
        if !std::mem::replace(&mut self.restart_in_flight, true) {
            self.leeway.grant(self.tick);
            self.sync
                .iter_mut()
                .for_each(|sync| sync.restart(self.tick));
        }
    }

    /// Any design has acted on what came so far. Returns whether its timing may move for it.
    pub fn commit(&mut self, time: Nanos) -> bool {
        self.look(time);
        self.changes.commit(self.tick);
        self.right = None;
        std::mem::take(&mut self.restart_in_flight)
    }

    /// With no CLK to count frames by, the time for going to V_LCD is up.
    pub fn must_be_blank(&mut self, time: Nanos, findings: &mut Findings) {
        self.look(time);
        (self.must_be_blank, self.right) = (true, None);
        self.settling.renew(time);
        self.look(time);
        if let Some(Judged::Right(_)) = self.judged {
            findings.compared.levels += ROWS as u64 + count(&self.columns);
            self.note_frame(time, findings);
        }
        self.report(findings);
    }

    /// SYNC is low without the chip's doing: with a `new` pulse, and so that it `must` jump.
    pub fn may_jump(&mut self, time: Nanos, new: bool, must: bool, findings: &mut Findings) {
        let Some(sync) = &mut self.sync else { return };
        let since_sync = sync.may_jump(self.tick, new);
        if must {
            sync.must_jump();
        }
        if !new {
            return self.leeway.extend(self.tick);
        }
        self.leeway.grant(self.tick);
        // The chip's own SYNC is taken to be at the onset of the slot.
        let (chip, mode) = (self.index, self.picture.registers.mode());
        let clocks = since_sync
            .filter(|&ticks| ticks <= FRAME + 1)
            .map(|ticks| ticks / 2);
        let from = (clocks.zip(mode)).map(|(clocks, mode)| {
            ((u64::from(mode.sync_clock()) + clocks) % CLOCKS_PER_FRAME) as u8
        });
        findings.note(time, || Topic::SyncJump { chip, from, mode });
    }

    pub fn pull(&mut self, time: Nanos, pulling: bool) {
        if let Some(sync) = &mut self.sync {
            sync.pull(time, self.tick, pulling);
        }
    }

    /// The outputs move to `levels`. `cause` is when an input other than CLK last moved.
    #[inline]
    pub fn moved(&mut self, levels: HeldLevels, cause: Nanos) {
        self.look(levels.since);
        self.settling.moved(levels, cause);
    }

    /// An edge of CLK reaches the chip.
    #[inline]
    pub fn edge(&mut self, time: Nanos, findings: &mut Findings) {
        if self.restart_in_flight {
            self.leeway.extend(self.tick + 1);
            (self.sync.iter_mut()).for_each(|sync| sync.extend_restart(self.tick + 1));
        }
        self.look(time);
        let half_clock = self.settling.end_half_clock(time);
        let in_leeway = self.leeway.covers(self.tick);
        if let Some(levels) = half_clock.unsettled.filter(|_| self.is_known(time)) {
            self.judge(&levels);
        }
        self.account(findings);
        self.ended = self.judged.take();
        if self.ended.is_some() && !in_leeway && half_clock.began >= self.waking_until {
            self.check_moves(&half_clock, findings);
        }
        self.check_timing(half_clock.began, time, in_leeway, findings);
        self.count(time, in_leeway, findings);
        if (self.failure.as_ref()).is_some_and(|failure| failure.due <= self.tick) {
            self.report(findings);
        }
        (self.waived).report(
            (self.tick, in_leeway),
            (self.index, self.part),
            &self.scan,
            findings,
        );
        self.tick += 1;
        if self.changes.expire(self.tick) {
            self.right = None;
        }
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        self.look(time);
        self.account(findings);
        self.report(findings);
        (self.waived).report(
            (Tick::MAX, true),
            (self.index, self.part),
            &self.scan,
            findings,
        );
    }

    #[cold]
    pub fn fail(&mut self, time: Nanos, fault: OutputFault) {
        if self.waived.take(time, self.tick, fault, &self.picture) {
            return;
        }
        if self.failure.is_none() && !std::mem::replace(&mut self.failed, true) {
            self.failure = Some(OutputFailure::new(time, self.tick, fault, &self.picture).into());
        }
        (self.compared, self.steady) = (0, 0);
    }

    fn settings(&self) -> AllowedSettings {
        self.changes.allowed().settings
    }

    /// Whether the model knew the display just before `time`.
    fn is_known(&self, time: Nanos) -> bool {
        time >= self.waking_until
            && (self.must_be_blank || !self.settings().has(AllowedSettings::UNKNOWN))
    }

    fn report(&mut self, findings: &mut Findings) {
        if let Some(failure) = self.failure.take() {
            findings.mismatch(
                Some(self.index),
                failure.into_mismatch(self.part, &self.scan),
            );
        }
    }
}
