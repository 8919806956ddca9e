//! Holds one chip's scan, blinking and SYNC to their timing.

use std::ops::RangeInclusive;

use super::{ChipOutputs, Judged};
use crate::check::datasheet::allowed::AllowedSettings;
use crate::check::datasheet::blink::BlinkTimer;
use crate::check::datasheet::sync::Context;
use crate::check::datasheet::waveform::Phase;
use crate::check::datasheet::{FRAME, Tick};
use crate::check::findings::Findings;
use crate::check::query::Query;
use crate::chip::time::Nanos;
use crate::model::DriveMode;

/// The share of a blink period that its second half may have without a warning.
const USUAL_DUTY: RangeInclusive<f64> = 1.0 / 3.0..=2.0 / 3.0;

impl ChipOutputs {
    #[inline]
    pub(super) fn check_timing(
        &mut self,
        began: Nanos,
        time: Nanos,
        in_leeway: bool,
        findings: &mut Findings,
    ) {
        let (tick, settings) = (self.tick, self.settings());
        let (phase, blank, second_half) = match self.ended {
            Some(Judged::Right(reading)) => (reading.phase, reading.blank, reading.second_half),
            Some(Judged::Wrong(phase)) => (phase, false, None),
            None => (None, false, None),
        };
        self.stale
            .take_if(|stale| Some(stale.0) != phase.map(Phase::slot));
        if let Err(fault) = (self.scan).step(tick, (phase, blank), settings, &mut self.leeway) {
            self.fail(began, fault);
        }

        let rate = self.picture.registers.blink.map_or(0, |blink| blink.rate);
        if let Some(half) = second_half.filter(|_| !in_leeway && rate != 0) {
            findings.histories[self.index].blink_half(began, tick, half);
        }
        match second_half {
            _ if in_leeway || rate == 0 => self.blink = BlinkTimer::default(),
            None => {}
            Some(half) => match self.blink.step(tick, half, (16 * FRAME) << rate) {
                Ok(Some(duty)) if !USUAL_DUTY.contains(&duty) => {
                    findings.query(began, self.index, Query::BlinkDuty(duty));
                }
                Ok(_) => {}
                Err(fault) => {
                    self.blink = BlinkTimer::default();
                    self.fail(began, fault);
                }
            },
        }

        let known =
            self.is_known(time) && !self.in_reset && !settings.has(AllowedSettings::UNKNOWN);
        let last = self.picture.backplanes() - 1;
        let Some(sync) = &mut self.sync else { return };
        if !known {
            return sync.forget(tick);
        }
        let slowest = settings.modes().next().unwrap_or(DriveMode::Static);
        let context = Context {
            tick,
            blank,
            blinks_dark: settings.blinks_dark() && settings.has(AllowedSettings::ENABLED),
            outside_last_slot: (phase.filter(|phase| !in_leeway && phase.slot() != last))
                .map(|_| last),
            slot_length: 2 * Tick::from(slowest.slot_clocks()),
            regular_since: self.scan.regular_since(),
        };
        for (time, fault) in sync.step(time, context) {
            self.fail(time, fault);
        }
    }
}
