//! Rules `scan-order`, `frame-rate`, `rms` and `dc`: the order and the length of the phases
//! (PCA85262 sections 7.2.3, 7.3.5.1 and 7.8).
//!
//! The backplanes take their turns in order, and in any 24 clocks no backplane has more than its
//! share in either polarity. A full frame of that has equal shares, so there is no DC, and it
//! repeats every 24 clocks. Neither needs the frame's phase, nor a frame to have passed.

use std::collections::VecDeque;

use crate::check::datasheet::phase::{Phase, ReadHalfClock, Reading};
use crate::check::datasheet::symptom::Symptom;
use crate::check::finding::OutputFault;
use crate::check::tolerance::windows::{FRAME, Tick};
use crate::check::tolerance::{AllowedSettings, Tolerance};
use crate::chip::part::ROWS;
use crate::model::DriveMode;

/// Half clocks by slot and polarity.
type Shares = [[u8; 2]; ROWS];

fn share(shares: &mut Shares, phase: Phase) -> &mut u8 {
    &mut shares[phase.slot()][usize::from(phase.high)]
}

fn fair_share(mode: DriveMode) -> u8 {
    mode.slot_clocks()
}

/// The longest stretch up to now that is right for one mode.
#[derive(Debug, Default)]
struct Stretch {
    since: Tick,
    /// Its last frame at most.
    phases: VecDeque<Phase>,
    shares: Shares,
}

impl Stretch {
    fn restart(&mut self, since: Tick) {
        self.phases.clear();
        self.since = since;
        self.shares = Shares::default();
    }

    #[inline]
    fn push(&mut self, tick: Tick, phase: Phase, mode: DriveMode, any_order: bool) {
        if !any_order && (self.phases.back()).is_some_and(|&last| !in_order(last, phase, mode)) {
            self.restart(tick);
        }
        if self.phases.len() as Tick == FRAME {
            self.pop();
        }
        self.phases.push_back(phase);
        *share(&mut self.shares, phase) += 1;
        while *share(&mut self.shares, phase) > fair_share(mode) {
            self.pop();
            self.since = tick + 1 - self.phases.len() as Tick;
        }
    }

    fn pop(&mut self) {
        if let Some(oldest) = self.phases.pop_front() {
            *share(&mut self.shares, oldest) -= 1;
        }
    }
}

fn in_order(last: Phase, next: Phase, mode: DriveMode) -> bool {
    next.slot() == last.slot() || next.slot() == (last.slot() + 1) % mode.backplanes()
}

#[derive(Debug, Default)]
pub(in crate::check::datasheet) struct Scan {
    /// Since when the timing has had no right to jump.
    unbroken: Tick,
    by_mode: [Stretch; DriveMode::ALL.len()],
    blank_since: Tick,
    /// Since when they have not been blank, and have had only one mode to be in.
    one_mode_since: Tick,
    /// The last two frames, the latest first, to tell what is wrong.
    history: VecDeque<Option<Phase>>,
}

impl Scan {
    #[inline]
    pub fn step(
        &mut self,
        half_clock: &ReadHalfClock,
        tolerance: &mut Tolerance,
    ) -> Option<Symptom> {
        let tick = half_clock.tick;
        let Reading { phase, blank, .. } = half_clock.reading;
        let settings = tolerance.settings();
        let last = self.history.front().copied().flatten();
        self.history.truncate(2 * FRAME as usize - 1);
        self.history.push_front(phase);
        if !blank {
            self.blank_since = tick + 1;
        }
        if blank || settings.modes().nth(1).is_some() {
            self.one_mode_since = tick + 1;
        }
        let mut earliest = self.blank_since;
        let any_order = tolerance.any_scan_order();
        for (stretch, mode) in self.by_mode.iter_mut().zip(DriveMode::ALL) {
            match phase
                .filter(|phase| settings.has(AllowedSettings::mode(mode)) && phase.belongs_to(mode))
            {
                Some(phase) => stretch.push(tick, phase, mode, any_order),
                None => stretch.restart(tick + 1),
            }
            earliest = earliest.min(stretch.since);
        }
        // The levels were not compared or are wrong, or the design may stand while it is dark.
        let may_stand = settings.blinks_dark() || settings.has(AllowedSettings::CHANGING_WAVEFORM);
        if earliest > tick || blank && may_stand {
            self.unbroken = tick + 1;
        } else if earliest > self.unbroken {
            let jump = tolerance.spend_jump(earliest);
            self.unbroken = jump.unwrap_or(tick);
            if jump.is_none() {
                let disorder = if any_order {
                    None
                } else {
                    wrong_order(last, phase, settings)
                };
                return Some(disorder.unwrap_or(Symptom::Irregular));
            }
        } else if any_order && !tolerance.may_restart() {
            return wrong_order(last, phase, settings);
        }
        None
    }

    /// Since when the backplanes have run in one mode without a jump. A jump shows within a frame.
    pub fn regular_since(&self) -> Tick {
        self.unbroken.max(self.one_mode_since)
    }

    /// Equal shares also fit a frame that is repeated within the 24 clocks. Gives its clocks if so.
    pub fn short_frame(&self, tolerance: &Tolerance) -> Option<u64> {
        let whole = self.unbroken + FRAME <= tolerance.tick() + 1 && !tolerance.may_restart();
        match self.period() {
            Some(period @ 2..FRAME) if whole => Some(period / 2),
            _ => None,
        }
    }

    /// Says what is wrong, a frame after [`Symptom::Irregular`]. There is at least one fault.
    pub fn diagnose(&self, mode: Option<DriveMode>) -> Vec<OutputFault> {
        let mut faults = Vec::new();
        if let Some(mode) = mode {
            if self.period() == Some(1) {
                faults.push(OutputFault::Standing);
            } else if self.repeats_after_a_frame(mode) {
                faults = self.unfair_shares(mode);
            }
        }
        if faults.is_empty() {
            faults.push(OutputFault::FrameLength(None));
        }
        faults
    }

    fn repeats_after_a_frame(&self, mode: DriveMode) -> bool {
        let compared = usize::from(fair_share(mode)) + 1;
        let before = self.history.iter().skip(FRAME as usize).take(compared);
        before.eq(self.history.iter().take(compared))
    }

    /// The first slot of a wrong length in the last frame, and the first with unequal polarities.
    fn unfair_shares(&self, mode: DriveMode) -> Vec<OutputFault> {
        let mut shares = Shares::default();
        for &phase in self.history.iter().take(FRAME as usize).flatten() {
            *share(&mut shares, phase) += 1;
        }
        let slots = &shares[..mode.backplanes()];
        let mut faults = Vec::new();
        if let Some(backplane) = slots
            .iter()
            .position(|[low, high]| low + high != 2 * fair_share(mode))
        {
            faults.push(OutputFault::SlotLength {
                backplane,
                expected: fair_share(mode),
                half_clocks: slots[backplane].iter().sum(),
            });
        }
        if let Some(backplane) = slots.iter().position(|[low, high]| low != high) {
            faults.push(OutputFault::Dc {
                backplane,
                half_clocks: slots[backplane],
            });
        }
        faults
    }

    /// The shortest shift, of those that divide a frame, that leaves the last frame as it is.
    fn period(&self) -> Option<Tick> {
        let at = |offset: Tick| self.history.get((offset % FRAME) as usize);
        let repeats = |&shift: &Tick| (0..FRAME).all(|offset| at(offset) == at(offset + shift));
        let mut shifts = (1..=FRAME / 2).filter(|&shift| FRAME.is_multiple_of(shift));
        shifts.find(repeats)
    }
}

fn wrong_order(
    last: Option<Phase>,
    next: Option<Phase>,
    settings: AllowedSettings,
) -> Option<Symptom> {
    let last = last?;
    let next = next?;
    let mode = settings.modes().last()?;
    let wrong = last.belongs_to(mode) && next.belongs_to(mode) && !in_order(last, next, mode);
    wrong.then_some(Symptom::Fault(OutputFault::ScanOrder {
        after: last.slot(),
        expected: (last.slot() + 1) % mode.backplanes(),
        actual: next.slot(),
    }))
}
