//! The checks that follow the pins by themselves, and need of the models only what they hold.

use super::bus::Event;
use super::bus_timing::BusTiming;
use super::clock::Clock;
use super::datasheet::Outputs;
use super::foresight::{Early, Foresight};
use super::waiver::RuleSet;
use super::{Findings, Settings};
use crate::chip::board::Board;
use crate::chip::pins::{AbsentPins, Pins};
use crate::chip::time::Nanos;
use crate::model::Level;
use crate::model::{Effect, GoldenChip, Opcode};

#[derive(Debug)]
pub(super) struct Monitors {
    bus_timing: BusTiming,
    /// Not for a design that is the bus alone.
    clock: Option<Clock>,
    /// At level `datasheet` only.
    outputs: Option<Outputs>,
    foresight: Foresight,
    /// By chip, the command behind the next update.
    commands: Vec<Option<Opcode>>,
    absent: AbsentPins,
}

impl Monitors {
    pub fn new(board: &Board, settings: Settings) -> Self {
        Self {
            bus_timing: BusTiming::default(),
            clock: board.has_display().then(|| Clock::new(board, settings)),
            outputs: (settings.level == Level::Datasheet && board.has_display())
                .then(|| Outputs::new(board, settings.absent.sync)),
            foresight: Foresight::default(),
            absent: settings.absent,
            commands: vec![None; board.chips.len()],
        }
    }

    pub fn waive(&mut self, rules: RuleSet) {
        if let Some(outputs) = &mut self.outputs {
            outputs.waive(rules);
        }
    }

    /// Nothing is held against the chips while the board powers on, as it does at first.
    pub fn set_awake(&mut self, time: Nanos, awake: bool) {
        if let Some(clock) = &mut self.clock {
            clock.set_awake(time, awake);
        }
        if let Some(outputs) = &mut self.outputs {
            outputs.set_awake(time, awake);
        }
    }

    /// Takes every bus event, before the models of `chips` do. `sda` is the filtered line.
    #[inline]
    pub fn event(
        &mut self,
        event: &Event,
        chips: &[GoldenChip],
        sda: bool,
        findings: &mut Findings,
    ) {
        self.advance(event.time, findings);
        self.bus_timing.event(event, findings);
        if let Some(clock) = &mut self.clock {
            clock.event(event);
        }
        let Some(outputs) = &mut self.outputs else {
            return;
        };
        outputs.event(event);
        if !self.foresight.event(event) {
            return;
        }
        for (index, chip) in chips.iter().enumerate() {
            let showable = |picture| self.absent.showable(index, chip, picture);
            match &self.foresight.early(chip, sda) {
                Some(Early::Data(picture)) => {
                    outputs.anticipate(event.time, index, &showable(picture));
                }
                Some(Early::Command(picture, by)) => {
                    outputs.update(event.time, index, &showable(picture), *by);
                }
                None => {}
            }
        }
    }

    /// What a byte did to each chip. An update follows.
    pub fn byte(&mut self, effects: &[Effect]) {
        for (command, effect) in self.commands.iter_mut().zip(effects) {
            *command = effect.command;
        }
    }

    /// The models may have changed.
    pub fn update(&mut self, time: Nanos, chips: &[GoldenChip]) {
        for (index, chip) in chips.iter().enumerate() {
            let command = self.commands[index].take();
            if let Some(clock) = &mut self.clock {
                clock.update(time, index, chip.picture());
            }
            if let Some(outputs) = &mut self.outputs {
                let picture = self.absent.showable(index, chip, chip.picture());
                outputs.update(time, index, &picture, command);
            }
        }
    }

    /// Takes every sample of the trace, after the events that it completes.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins, findings: &mut Findings) {
        self.bus_timing.sample(time, &pins.lines);
        if let Some(clock) = &mut self.clock {
            clock.sample(time, pins, findings);
        }
        if let Some(outputs) = &mut self.outputs {
            outputs.sample(time, pins, findings);
        }
    }

    /// No pin has changed before `time`.
    #[inline]
    pub fn advance(&mut self, time: Nanos, findings: &mut Findings) {
        if let Some(clock) = &mut self.clock {
            clock.advance(time, findings);
        }
        if let Some(outputs) = &mut self.outputs {
            outputs.advance(time, findings);
        }
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        if let Some(clock) = &mut self.clock {
            clock.advance(time, findings);
        }
        if let Some(outputs) = &mut self.outputs {
            outputs.finish(time, findings);
        }
    }
}
