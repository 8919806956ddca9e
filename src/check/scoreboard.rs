//! Hands each bus event to the models, and what they make of it to the checks.

use super::acks::Acks;
use super::bus::{Event, Kind};
use super::bus_timing::BusTiming;
use super::clock::Clock;
use super::finding::Concern;
use super::findings::Findings;
use super::glass::Glass;
use super::note::Topic;
use super::outputs::Outputs;
use super::predictor::{Change, Predictor};
use super::settings::Settings;
use super::traffic::TrafficLog;
use super::waiver::{self, Waived};
use crate::chip::board::Board;
use crate::chip::pins::{Lines, Pins};
use crate::chip::time::Nanos;
use crate::model::Level;
use crate::model::{Advisor, DriveMode, GoldenChip, Strictness};

#[derive(Debug)]
pub(super) struct Scoreboard {
    pub findings: Findings,
    pub traffic: TrafficLog,
    pub acks: Acks,
    bus_timing: BusTiming,
    /// Not for a design that is the bus alone.
    clock: Option<Clock>,
    outputs: Outputs,
    /// What the chips hold may have changed since this was last cleared.
    pub rewritten: bool,
    /// The models that the pins are held to.
    judged: Predictor,
    /// Advice is the same at both levels, so at level `datasheet` it has models of its own.
    advised: Option<Predictor>,
    advisor: Advisor,
    /// The board is powering on, and nothing is held against the chips.
    asleep: bool,
}

impl Scoreboard {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let exact = settings.level == Level::Exact;
        let strictness = if exact {
            Strictness::Choices
        } else {
            Strictness::Datasheet
        };
        Self {
            findings: Findings::new(board, settings.notes),
            traffic: TrafficLog::default(),
            acks: Acks::new(board, settings.fixture),
            bus_timing: BusTiming::default(),
            clock: board.has_display().then(|| Clock::new(board, settings)),
            outputs: Outputs::new(board, settings),
            rewritten: true,
            judged: Predictor::new(board, strictness),
            advised: (!exact).then(|| Predictor::new(board, Strictness::Choices)),
            advisor: Advisor::new(board),
            asleep: true,
        }
    }

    pub fn waive(&mut self, waived: Vec<Waived>) {
        self.outputs.waive(&waiver::rules(&waived));
        self.findings.waived = waived;
    }

    pub fn chips(&self) -> &[GoldenChip] {
        &self.judged.chips
    }

    /// Power comes at `time`.
    pub fn power_on(&mut self, time: Nanos) {
        self.sleep(time);
        let findings = &mut self.findings;
        let chips = &self.advised.as_ref().unwrap_or(&self.judged).chips;
        self.advisor
            .power_on(findings.place(time), chips, &mut findings.advice);
        findings.note(time, || Topic::Reset);
    }

    /// The trace shows nothing from `since` to `until`, so the chips may have been sent anything.
    pub fn gap(&mut self, since: Nanos, until: Nanos) {
        self.sleep(since);
        self.join_late(since, true);
        self.findings.warn(since, Concern::TraceGap { until });
    }

    /// Stops checking until [`Self::wake`].
    fn sleep(&mut self, time: Nanos) {
        let findings = &mut self.findings;
        self.acks.advance(time, findings);
        self.acks.power_on(time, findings);
        self.traffic.power_on();
        if let Some(clock) = &mut self.clock {
            clock.set_awake(time, false);
        }
        self.outputs.sleep(time, findings);
        for history in &mut findings.histories {
            history.power_on(time);
        }
        self.asleep = true;
    }

    /// Puts the models into their power-on state; see [`Predictor::power_on`].
    pub fn reset_models(&mut self, board: &Board, time: Nanos, since: Nanos, released: Nanos) {
        self.each_receiver(|predictor| predictor.power_on(board, since, released));
        self.changed(time, Change::Doubt);
    }

    /// Starts checking, from these pins. `fresh` says that the board has just powered on.
    pub fn wake(&mut self, time: Nanos, fresh: bool, pins: &Pins) {
        self.asleep = false;
        if let Some(clock) = &mut self.clock {
            clock.set_awake(time, true);
        }
        self.outputs
            .wake(time, &self.judged.chips, fresh, pins, &mut self.findings);
        self.acks.advance(time, &mut self.findings);
        self.acks.set_free(time, self.judged.unknown());
    }

    /// The trace joins chips that have been running for an unknown time, perhaps with traffic.
    pub fn join_late(&mut self, time: Nanos, missed_traffic: bool) {
        self.each_receiver(|predictor| {
            for chip in &mut predictor.chips {
                chip.forget();
                chip.lose_track();
                chip.missed_traffic |= missed_traffic;
            }
        });
        self.changed(time, Change::Doubt);
    }

    /// SCL or SDA has no level.
    pub fn doubt(&mut self, time: Nanos) {
        self.acks.advance(time, &mut self.findings);
        self.each_receiver(|predictor| predictor.doubt(time));
        self.changed(time, Change::Doubt);
    }

    /// Takes every sample, with the lines of the one before.
    #[inline]
    pub fn sample(&mut self, time: Nanos, was: &Lines, pins: &Pins) {
        if was.scl && !pins.lines.scl {
            self.acks.scl_fell(time);
        }
        if self.findings.noting() {
            self.traffic
                .note_lines(time, was, &pins.lines, &mut self.findings);
        }
        self.bus_timing.sample(time, &pins.lines);
        if let Some(clock) = &mut self.clock {
            clock.sample(time, pins, &mut self.findings);
        }
        self.outputs.sample(time, pins, &mut self.findings);
    }

    /// Call after every 24 clocks, once the glass has the last edge.
    pub fn end_frame(&mut self, glass: &Glass) {
        self.outputs.end_frame(glass, &mut self.findings);
    }

    /// Every pin change and bus event before `horizon` has been given.
    #[inline(always)]
    pub fn advance(&mut self, horizon: Nanos) {
        self.acks.advance(horizon, &mut self.findings);
        if let Some(clock) = &mut self.clock {
            clock.advance(horizon, &mut self.findings);
        }
        self.outputs.advance(horizon, &mut self.findings);
    }

    pub fn event(&mut self, event: Event) {
        // A pull that moves with a falling SCL comes after it, and with any other edge before it.
        let before = match event.kind {
            Kind::Rise | Kind::Ack { .. } => event.time,
            Kind::Start { .. } => event.earliest + 1,
            _ => event.earliest,
        };
        self.acks.advance(before, &mut self.findings);
        self.acks.event(&event, &mut self.findings);
        self.bus_timing.event(&event, &mut self.findings);
        if let Some(clock) = &mut self.clock {
            clock.advance(event.time, &mut self.findings);
            clock.event(&event);
        }
        self.outputs.event(
            &event,
            &self.judged.chips,
            self.traffic.sda,
            &mut self.findings,
        );
        let held = self.acks.held();
        if let Kind::Stop { .. } = event.kind
            && !self.chips().iter().all(GoldenChip::bus_initialised)
            && self.traffic.ends_hidden_initialisation(event.time)
        {
            self.each_receiver(Predictor::initialise);
        }
        self.advise_before(&event);
        let change = self.judged.event(&event, held);
        if let Some(advised) = &mut self.advised {
            advised.event(&event, held);
        }
        if change != Change::None {
            self.take(&event, change);
        }
        // Where the pulls are hidden, only a chip can be holding SDA low outside a transfer.
        let held = held || (self.acks.pulls_hidden() && !self.traffic.is_open());
        self.traffic
            .event(&event, self.acks.slot(), held, &mut self.findings);
    }

    /// The trace ends, with SCL low if `scl_low`.
    pub fn finish(&mut self, end: Nanos, scl_low: bool) {
        self.advance(end.saturating_add(1));
        self.acks.finish(end, scl_low, &mut self.findings);
        self.outputs.finish(end, &mut self.findings);
        self.warn_of_unknown_banks_on_display(end);
        let chips = &self.advised.as_ref().unwrap_or(&self.judged).chips;
        self.advisor
            .clone()
            .finish(chips, &mut self.findings.advice);
    }

    #[inline]
    fn advise_before(&mut self, event: &Event) {
        let (advisor, findings) = (&mut self.advisor, &mut self.findings);
        let chips = &self.advised.as_ref().unwrap_or(&self.judged).chips;
        if let Kind::Start { cut: 1.., .. } | Kind::Stop { cut: 1.. } = event.kind {
            advisor.cut(chips);
        }
        match event.kind {
            Kind::Start { .. } => {
                advisor.start(findings.place(event.time), chips, &mut findings.advice);
            }
            Kind::Ack { acknowledged } => {
                advisor.acknowledge(acknowledged, chips, &mut findings.advice);
            }
            _ => {}
        }
    }

    fn take(&mut self, event: &Event, change: Change) {
        let (time, findings) = (event.time, &mut self.findings);
        match change {
            Change::Byte => {
                let Predictor { chips, effects, .. } =
                    self.advised.as_ref().unwrap_or(&self.judged);
                let place = findings.place(time);
                self.advisor
                    .byte(place, chips, effects, &mut findings.advice);
                let taken = self.judged.chips.iter().zip(&self.judged.effects);
                for (history, (chip, effect)) in findings.histories.iter_mut().zip(taken) {
                    history.byte(place, effect, chip.picture().registers);
                }
                self.traffic.byte(time, &self.judged.effects, findings);
                self.acks.open(&self.judged.effects);
                self.warn_of_data_for_unknown_banks(time);
            }
            Change::Cut { bits, kind } if self.traffic.is_open() => {
                let by_stop = matches!(event.kind, Kind::Stop { .. });
                findings.note(time, || Topic::Cut {
                    by_stop,
                    bits,
                    kind,
                });
            }
            _ => {}
        }
        self.changed(event.earliest, change);
    }

    fn warn_of_data_for_unknown_banks(&mut self, time: Nanos) {
        let mut effects = self.judged.effects.iter().enumerate();
        let misses = effects.position(|(chip, effect)| {
            let counter = effect.store.and_then(|store| store.counter);
            counter == Some(self.judged.chips[chip].id.subaddress)
                && self.may_have_dropped_banks(chip)
        });
        if let Some(chip) = misses {
            self.findings.warn(time, Concern::UnknownBank { chip });
        }
    }

    fn warn_of_unknown_banks_on_display(&mut self, end: Nanos) {
        let shows = self
            .judged
            .chips
            .iter()
            .enumerate()
            .position(|(index, chip)| {
                let registers = chip.picture().registers;
                registers.enabled() == Some(true)
                    && registers.output_bank.is_none()
                    && self.may_have_dropped_banks(index)
            });
        if let Some(chip) = shows {
            self.findings.warn(end, Concern::UnknownBank { chip });
        }
    }

    /// Whether a chip is in a mode with banks that are known by our choices, and not by the
    /// datasheets alone.
    fn may_have_dropped_banks(&self, index: usize) -> bool {
        let chip = &self.judged.chips[index];
        chip.features.shows_banks()
            && chip
                .picture()
                .registers
                .mode()
                .is_some_and(DriveMode::has_banks)
            && !chip.knows_banks()
            && self
                .advised
                .as_ref()
                .is_some_and(|advised| advised.chips[index].knows_banks())
    }

    /// Tells the checks that the models may have changed.
    fn changed(&mut self, time: Nanos, change: Change) {
        self.rewritten = true;
        let Predictor { chips, effects, .. } = &self.judged;
        if let Some(clock) = &mut self.clock {
            for (index, chip) in chips.iter().enumerate() {
                clock.update(time, index, chip.picture());
            }
        }
        let effects = if change == Change::Byte {
            &effects[..]
        } else {
            &[]
        };
        self.outputs.update(time, chips, effects);
        if !self.asleep {
            self.acks.set_free(time, self.judged.unknown());
        }
    }

    fn each_receiver(&mut self, action: impl FnMut(&mut Predictor)) {
        [&mut self.judged]
            .into_iter()
            .chain(&mut self.advised)
            .for_each(action);
    }
}
