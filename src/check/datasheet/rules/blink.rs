//! Rule `blink-period` (PCA85262 table 12). The datasheets give neither the phase of blinking nor
//! its duty factor.
//!
//! Only a half clock whose levels fit one half of the period and not the other says anything, so
//! the start of a half is known to lie between two such half clocks.

use std::ops::RangeInclusive;

use crate::check::datasheet::phase::ReadHalfClock;
use crate::check::datasheet::symptom::Symptom;
use crate::check::tolerance::Tolerance;
use crate::check::tolerance::windows::{FRAME, Tick};

/// The share of a blink period that its second half may have without a warning.
const USUAL_DUTY: RangeInclusive<f64> = 1.0 / 3.0..=2.0 / 3.0;

/// A half began after `after`, and by `by`.
#[derive(Debug, Clone, Copy)]
struct Onset {
    after: Tick,
    by: Tick,
}

pub(in crate::check::datasheet) enum Beat {
    Wrong(Symptom),
    /// A period has ended, of which the second half had this share.
    UnusualDuty(f64),
}

#[derive(Debug, Default)]
pub(in crate::check::datasheet) struct Blink {
    /// Which half last showed, and when.
    last: Option<(bool, Tick)>,
    /// Since when the halves could be told apart in every frame.
    since: Tick,
    /// By half.
    onsets: [Option<Onset>; 2],
}

impl Blink {
    #[inline]
    pub fn step(&mut self, half_clock: &ReadHalfClock, tolerance: &Tolerance) -> Option<Beat> {
        let Some(period) = tolerance.blink_period() else {
            *self = Self::default();
            return None;
        };
        let beat = self.time(half_clock.tick, half_clock.reading.second_half?, period);
        if matches!(beat, Some(Beat::Wrong(_))) {
            *self = Self::default();
        }
        beat
    }

    /// The half that has shown within the last frame.
    pub fn second_half(&self, tick: Tick) -> Option<bool> {
        let recent = self.last.filter(|&(_, seen)| tick - seen <= FRAME);
        recent.map(|(half, _)| half)
    }

    /// Whether a half was first seen at `tick`.
    pub fn has_just_turned(&self, tick: Tick) -> bool {
        self.onsets.iter().flatten().any(|onset| onset.by == tick)
    }

    /// One half shows at `tick`.
    #[inline]
    fn time(&mut self, tick: Tick, second_half: bool, period: Tick) -> Option<Beat> {
        let recent = self.last.replace((second_half, tick));
        let Some((before, after)) = recent.filter(|&(_, seen)| tick - seen <= FRAME) else {
            self.since = tick;
            self.onsets = [None; 2];
            return None;
        };
        let other = self.onsets[usize::from(!second_half)];
        if before == second_half {
            // A design that has just taken blink-select may begin to count at its next frame.
            let overdue = tick >= other.map_or(self.since + FRAME, |onset| onset.by) + period;
            return overdue.then(|| off_beat(period, None));
        }
        if tick <= self.since + FRAME {
            // Such a design may also come in here, in the middle of a half of a counter that runs freely.
            return None;
        }
        let last = self.onsets[usize::from(second_half)].replace(Onset { after, by: tick })?;
        if tick - last.after <= period {
            return Some(off_beat(period, Some(tick - last.by)));
        }
        let ended = (tick - other?.by) as f64 / period as f64;
        let duty = if second_half { 1.0 - ended } else { ended };
        (!USUAL_DUTY.contains(&duty)).then_some(Beat::UnusualDuty(duty))
    }
}

fn off_beat(expected: Tick, actual: Option<Tick>) -> Beat {
    Beat::Wrong(Symptom::OffBeat {
        expected: expected / 2,
        actual: actual.map(|half_clocks| half_clocks / 2),
    })
}
