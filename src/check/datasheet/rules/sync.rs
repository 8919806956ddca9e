//! Rules `sync-count`, `sync-slot`, `sync-width` and `sync-ignored` (PCA85262 section 14.1). A chip
//! pulls SYNC once a frame, in the slot of the last backplane, and a frame after any pulse that it
//! sees from outside.

use crate::check::datasheet::phase::ReadHalfClock;
use crate::check::finding::OutputFault;
use crate::check::tolerance::windows::{FRAME, SYNC_ANSWER, SYNC_LOW_TIME, Tick};
use crate::check::tolerance::{AllowedSettings, Tolerance};
use crate::chip::time::Nanos;
use crate::model::DriveMode;

/// The longest time from one pull, or a pulse from outside, to the next pull.
const LONGEST_GAP: Tick = FRAME + SYNC_ANSWER;

/// Each with its time.
type Faults = Vec<(Nanos, OutputFault)>;

/// One bit for each half clock of a frame.
type Places = u64;
const ANYWHERE: Places = Places::MAX;

fn place(tick: Tick) -> Places {
    1 << (tick % FRAME)
}

/// A pull out of its place after a command. Only a frame that has moved accounts for it.
#[derive(Debug, Clone, Copy)]
struct StrayPull {
    time: Nanos,
    /// The half clock of the pull before, and that by which any jump has shown.
    after: Tick,
    due: Tick,
}

#[derive(Debug)]
pub(in crate::check::datasheet) struct SyncPulls {
    /// Where in the frame the next pull may begin.
    places: Places,
    /// By when it must have, unless a command has moved the frame.
    due: Tick,
    /// The places that follow from the last pulse from outside.
    answers: Places,
    /// The last half clock of that pulse.
    heard: Tick,
    /// The chip has yet to show that it took that pulse.
    must_answer: bool,
    stray: Option<StrayPull>,
    /// The last pull that was judged.
    pulled: Option<Tick>,
    /// The last pull or jump.
    synced: Option<Tick>,
    /// A pull that has begun and not ended.
    pulling: Option<(Nanos, Tick)>,
    /// How many pulls have begun in this half clock, and when the last did.
    begun: u32,
    began: Nanos,
    /// A pull of this half clock that was too short: when it began, and its length.
    short: Option<(Nanos, Nanos)>,
    /// A pull in the half clock before, which was not in the last slot.
    early: Option<Nanos>,
    /// A pull was left out in the dark half of a blink, so the frame may have stood.
    stood: bool,
}

impl SyncPulls {
    pub fn new() -> Self {
        Self {
            places: ANYWHERE,
            due: LONGEST_GAP,
            answers: 0,
            heard: 0,
            must_answer: false,
            stray: None,
            pulled: None,
            synced: None,
            pulling: None,
            begun: 0,
            began: 0,
            short: None,
            early: None,
            stood: false,
        }
    }

    pub fn has_stood(&self) -> bool {
        self.stood
    }

    /// The half clock in which the chip last pulled or jumped.
    pub fn last_synced(&self) -> Option<Tick> {
        self.synced
    }

    /// SYNC is low at `tick` without the chip's doing. The pulse may be `new`, and may be one that
    /// the chip `must` follow.
    pub fn hear(&mut self, tick: Tick, new: bool, must: bool) {
        if new {
            self.answers = 0;
        }
        for offset in FRAME - SYNC_ANSWER..=FRAME + SYNC_ANSWER {
            self.answers |= place(tick + offset);
        }
        self.heard = tick;
        self.places |= self.answers;
        self.due = self.due.max(tick + LONGEST_GAP);
        self.synced = Some(tick);
        if must {
            self.places = self.answers;
            self.must_answer = true;
        }
    }

    /// The chip begins or ends a pull.
    pub fn pull(&mut self, time: Nanos, tick: Tick, pulling: bool) {
        if pulling {
            self.pulling = Some((time, tick));
            self.synced = Some(tick);
            self.begun += 1;
            self.began = time;
        } else if let Some((began, _)) = self.pulling.take()
            && time - began < SYNC_LOW_TIME
        {
            self.short = Some((began, time - began));
        }
    }

    /// Judges a half clock. The backplanes have run in one mode, and without a jump, from
    /// `regular_since` on.
    #[inline]
    pub fn step(
        &mut self,
        half_clock: &ReadHalfClock,
        regular_since: Tick,
        tolerance: &mut Tolerance,
    ) -> Faults {
        let tick = half_clock.tick;
        let mut faults = Faults::new();
        if !tolerance.knows_sync(half_clock.ended) {
            self.forget(tick);
            return faults;
        }
        if half_clock.reading.blank {
            self.excuse_blank(tick, tolerance.settings());
        }
        let begun = std::mem::take(&mut self.begun);
        for _ in 0..begun {
            faults.extend(self.check_place(tolerance).map(|fault| (self.began, fault)));
        }
        if let Some(stray) = self.stray.take_if(|stray| tick >= stray.due)
            && regular_since + 2 * SYNC_ANSWER < stray.after
        {
            faults.push((stray.time, OutputFault::SyncUnexpected));
        }
        let restarting = tick <= tolerance.sync_restart_until();
        let short = self.short.take();
        if !restarting && !self.is_joining(tick) {
            if begun > 1 {
                faults.push((self.began, OutputFault::SyncUnexpected));
            }
            if let Some((began, width)) = short {
                faults.push((began, OutputFault::SyncTooShort(width)));
            }
        }
        // The outputs may follow SYNC by half a clock, where the two move on different edges.
        let early = self.early.take();
        if (begun > 0 || early.is_some()) && !restarting && !tolerance.may_restart() {
            let last = tolerance.picture().backplanes() - 1;
            if half_clock
                .reading
                .phase
                .is_some_and(|phase| phase.slot() != last)
            {
                self.early = (begun > 0).then_some(self.began);
                faults.extend(early.map(|began| (began, OutputFault::SyncSlot { last })));
            }
        }
        if let Some((began, since)) = self.pulling
            && tick - since > longest_pull(tolerance.settings(), restarting)
        {
            self.pulling = None;
            faults.push((began, OutputFault::SyncHeld));
        }
        if tick >= self.due.max(tolerance.sync_restart_until()) {
            self.places = ANYWHERE;
            self.due = tick + LONGEST_GAP;
            faults.push((half_clock.ended, OutputFault::SyncMissing));
        }
        faults
    }

    /// Nothing is known of the chip in the half clock `tick`.
    pub fn forget(&mut self, tick: Tick) {
        *self = Self {
            due: tick + LONGEST_GAP,
            pulling: self.pulling.map(|(time, _)| (time, tick)),
            ..Self::new()
        };
    }

    /// A blank display need not pull, and one that is blank by blinking may stop its frame.
    fn excuse_blank(&mut self, tick: Tick, settings: AllowedSettings) {
        self.due = self.due.max(tick + LONGEST_GAP);
        let blinks_dark = settings.blinks_dark() && settings.has(AllowedSettings::ENABLED);
        if blinks_dark && self.synced.is_none_or(|last| tick >= last + FRAME) {
            self.places = ANYWHERE;
            self.stood = true;
        }
    }

    /// Whether a pull at `tick` may be the chip's way to join the last pulse from outside.
    #[inline]
    fn is_joining(&self, tick: Tick) -> bool {
        self.answers != 0 && tick <= self.heard + SYNC_ANSWER
    }

    /// Judges the place of a pull that began in this half clock.
    fn check_place(&mut self, tolerance: &mut Tolerance) -> Option<OutputFault> {
        let tick = tolerance.tick();
        let joining = self.is_joining(tick);
        let must_answer = std::mem::take(&mut self.must_answer);
        let expected = self.places & place(tick) != 0;
        let before = self.pulled.replace(tick);
        self.places = place(tick) | if joining { self.answers } else { 0 };
        self.due = tick + LONGEST_GAP;
        self.stood = false;
        if expected {
            self.must_answer = must_answer && joining;
            None
        } else if tolerance.spend_stray_pull() {
            let moved = before.filter(|&before| place(before) != place(tick));
            self.stray = self.stray.or(moved.map(|after| StrayPull {
                time: self.began,
                after,
                due: tick + LONGEST_GAP,
            }));
            None
        } else if must_answer {
            Some(OutputFault::SyncIgnored)
        } else {
            Some(OutputFault::SyncUnexpected)
        }
    }
}

/// A pull may last for the longest slot that the chip can have, or two of them across a restart.
fn longest_pull(settings: AllowedSettings, restarting: bool) -> Tick {
    let slowest = settings.modes().next().unwrap_or(DriveMode::Static);
    let slot = 2 * Tick::from(slowest.slot_clocks());
    (slot + 1).min(FRAME - 1) << u8::from(restarting)
}
