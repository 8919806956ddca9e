//! The owner of the two levels: hands the pins and the models to the one that judges the LCD
//! outputs and SYNC.

use super::bus::Event;
use super::datasheet::Datasheet;
use super::exact::Exact;
use super::finding::{Fault, Finding};
use super::findings::Findings;
use super::glass::Glass;
use super::rule::Rule;
use super::settings::Settings;
use super::tolerance::{Early, Foresight};
use super::voltages::Voltages;
use crate::chip::board::Board;
use crate::chip::pins::{AbsentPins, Pins};
use crate::chip::time::Nanos;
use crate::model::{Effect, GoldenChip, Level};

#[derive(Debug)]
enum Judge {
    /// The design is the bus alone.
    NoDisplay,
    Exact(Exact),
    Datasheet(Box<Datasheet>),
}

#[derive(Debug)]
pub(super) struct Outputs {
    judge: Judge,
    /// By chip, at either level.
    voltages: Vec<Voltages>,
    absent: AbsentPins,
    foresight: Foresight,
}

impl Outputs {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let absent = settings.absent;
        let judge = match settings.level {
            _ if !board.has_display() => Judge::NoDisplay,
            Level::Exact => Judge::Exact(Exact::new(absent)),
            Level::Datasheet => Judge::Datasheet(Box::new(Datasheet::new(board, absent.sync))),
        };
        Self {
            judge,
            voltages: board
                .chips
                .iter()
                .enumerate()
                .map(|(index, chip)| Voltages::new(index, chip.columns()))
                .collect(),
            absent,
            foresight: Foresight::default(),
        }
    }

    pub fn waive(&mut self, rules: &[Rule]) {
        if let Judge::Datasheet(datasheet) = &mut self.judge {
            datasheet.waive(rules);
        }
    }

    /// The board begins to power on, as it does at first.
    pub fn sleep(&mut self, time: Nanos, findings: &mut Findings) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.sleep(time, findings),
            Judge::Datasheet(datasheet) => datasheet.set_awake(time, false),
        }
    }

    /// Starts checking, from these pins. `fresh` says that the board has just powered on.
    pub fn wake(
        &mut self,
        time: Nanos,
        chips: &[GoldenChip],
        fresh: bool,
        pins: &Pins,
        findings: &mut Findings,
    ) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.wake(time, chips, fresh, pins, findings),
            Judge::Datasheet(datasheet) => datasheet.set_awake(time, true),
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
        let Judge::Datasheet(datasheet) = &mut self.judge else {
            return;
        };
        datasheet.advance(event.time, findings);
        datasheet.event(event);
        if !self.foresight.event(event) {
            return;
        }
        for (index, chip) in chips.iter().enumerate() {
            match &self.foresight.early(chip, sda) {
                Some(Early::Data(picture)) => {
                    let picture = self.absent.showable(index, chip, picture);
                    datasheet.anticipate(event.time, index, &picture);
                }
                Some(Early::Command(picture, by)) => {
                    let picture = self.absent.showable(index, chip, picture);
                    datasheet.update(event.time, index, &picture, *by);
                }
                None => {}
            }
        }
    }

    /// The models may have changed. `effects` are those of the byte that did it, if a byte did.
    pub fn update(&mut self, time: Nanos, chips: &[GoldenChip], effects: &[Effect]) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.update(time, chips),
            Judge::Datasheet(datasheet) => {
                for (index, chip) in chips.iter().enumerate() {
                    let command = effects.get(index).and_then(|effect| effect.command);
                    let picture = self.absent.showable(index, chip, chip.picture());
                    datasheet.update(time, index, &picture, command);
                }
            }
        }
    }

    /// Takes every sample of the trace, after the events that it completes.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins, findings: &mut Findings) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.sample(time, pins),
            Judge::Datasheet(datasheet) => datasheet.sample(time, pins, findings),
        }
    }

    /// Every pin change and bus event before `horizon` has been given.
    #[inline]
    pub fn advance(&mut self, horizon: Nanos, findings: &mut Findings) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.advance(horizon, findings),
            Judge::Datasheet(datasheet) => datasheet.advance(horizon, findings),
        }
    }

    /// Call after every 24 clocks, once the glass has the last edge.
    pub fn end_frame(&mut self, glass: &Glass, findings: &mut Findings) {
        for (chip, voltages) in self.voltages.iter_mut().enumerate() {
            let allowed = match &mut self.judge {
                Judge::NoDisplay => None,
                Judge::Exact(exact) => exact.take_lately(chip),
                Judge::Datasheet(datasheet) => datasheet.take_lately(chip),
            };
            for (time, wrong) in voltages.step(allowed, glass) {
                findings.add(Finding::new(time, chip, Fault::Voltage(wrong)));
            }
        }
    }

    /// The trace ends at `time`.
    pub fn finish(&mut self, time: Nanos, findings: &mut Findings) {
        match &mut self.judge {
            Judge::NoDisplay => {}
            Judge::Exact(exact) => exact.finish(time, findings),
            Judge::Datasheet(datasheet) => datasheet.finish(time, findings),
        }
    }
}
