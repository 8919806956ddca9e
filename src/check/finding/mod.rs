//! What the rules find, as data. The words for it are in [`super::report`].

mod ack;
mod clock;
mod concern;
mod exact;
mod output;
mod panels;
mod voltage;

use std::fmt;

pub(super) use ack::AckFault;
pub(super) use clock::ClockFault;
pub(super) use concern::Concern;
pub(super) use exact::{Manner, WrongLevel, WrongPull};
pub(super) use output::{Element, OutputFault};
pub(super) use panels::Panels;
pub(super) use voltage::{VoltageFault, WrongVoltage};

use super::byte::TakenByte;
use super::columns::Output;
use super::rule::Rule;
use crate::chip::pins::StrayDrive;
use crate::chip::time::Nanos;
use crate::model::Effect;

/// One breach of a rule. Its rule is final: no later stage changes a finding.
#[derive(Debug, Clone)]
pub(super) struct Finding {
    /// When the pins were first wrong.
    pub time: Nanos,
    /// The chip at fault, by its index on the board.
    pub chip: Option<usize>,
    pub fault: Fault,
}

#[derive(Debug, Clone)]
pub(super) enum Fault {
    Ack {
        fault: AckFault,
        /// How many acknowledge slots had opened by then.
        slot: u64,
        /// What the byte of the last slot did to the chip.
        byte: Option<Effect>,
    },
    Clock(ClockFault),
    /// The LCD outputs or SYNC, held to the datasheets.
    Output {
        fault: OutputFault,
        panels: Option<Panels>,
    },
    /// A blinking display went dark for a moment after a byte.
    PassingBlank {
        length: Nanos,
        frame: u64,
        after: TakenByte,
    },
    /// What an element gets over a whole frame.
    Voltage(WrongVoltage),
    /// An LCD output at level `exact`.
    Level(WrongLevel),
    /// The pull on SYNC at level `exact`.
    Pull(WrongPull),
    Stray(StrayDrive),
    /// The SYNC line is high although the chip pulls it.
    SyncLine,
    NothingCompared {
        bus_was_idle: bool,
    },
}

/// The pin at fault. It prints as its name in the datasheets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pin {
    Output(Output),
    Scl,
    Sda,
    Sync,
    Clk,
    Sa0,
    Subaddress,
    Osc,
    Ff,
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Output(output) => return output.fmt(f),
            Self::Scl => "SCL",
            Self::Sda => "SDA",
            Self::Sync => "SYNC",
            Self::Clk => "CLK",
            Self::Sa0 => "SA0",
            Self::Subaddress => "A0..A2",
            Self::Osc => "OSC",
            Self::Ff => "FF",
        })
    }
}

impl Finding {
    pub fn new(time: Nanos, chip: usize, fault: Fault) -> Self {
        Self {
            time,
            chip: Some(chip),
            fault,
        }
    }

    pub fn rule(&self) -> Rule {
        match &self.fault {
            Fault::Ack { fault, .. } => fault.rule(),
            Fault::Clock(fault) => fault.rule(),
            Fault::Output { fault, .. } => fault.rule(),
            Fault::PassingBlank { .. } => Rule::Lit,
            Fault::Voltage(wrong) => wrong.fault.rule(),
            Fault::Level(wrong) => wrong.rule(),
            Fault::Pull(wrong) => wrong.rule(),
            Fault::Stray(StrayDrive::SclLow | StrayDrive::SclHigh) => Rule::SclDriven,
            Fault::Stray(StrayDrive::SdaHigh | StrayDrive::SyncHigh) => Rule::OpenDrain,
            Fault::Stray(_) => Rule::StrapDriven,
            Fault::SyncLine => Rule::SyncLine,
            Fault::NothingCompared { .. } => Rule::NothingCompared,
        }
    }

    pub fn pin(&self) -> Pin {
        match &self.fault {
            Fault::Ack { .. } | Fault::NothingCompared { .. } => Pin::Sda,
            Fault::Clock(_) => Pin::Clk,
            Fault::Output { fault, .. } => fault.output().map_or(Pin::Sync, Pin::Output),
            Fault::PassingBlank { .. } => Pin::Output(Output::Segment(0)),
            Fault::Voltage(wrong) => Pin::Output(Output::Segment(wrong.element.column)),
            Fault::Level(wrong) => Pin::Output(wrong.output),
            Fault::Pull(_) | Fault::SyncLine => Pin::Sync,
            Fault::Stray(drive) => match drive {
                StrayDrive::SclLow | StrayDrive::SclHigh => Pin::Scl,
                StrayDrive::SdaHigh => Pin::Sda,
                StrayDrive::SyncHigh => Pin::Sync,
                StrayDrive::Sa0 => Pin::Sa0,
                StrayDrive::Subaddress => Pin::Subaddress,
                StrayDrive::Osc => Pin::Osc,
                StrayDrive::Ff => Pin::Ff,
            },
        }
    }

    /// The panel as it should have been and as it was, if the fault shows on it.
    pub fn panels(&self) -> Option<&Panels> {
        match &self.fault {
            Fault::Output { panels, .. } => panels.as_ref(),
            Fault::Level(wrong) => Some(&wrong.panels),
            _ => None,
        }
    }

    /// The element that is wrong on the panels, if any is. The one that the fault names comes first,
    /// then one on the pin at fault.
    pub fn wrong_element(&self) -> Option<Element> {
        let named = match &self.fault {
            Fault::Output { fault, .. } => fault.element(),
            _ => None,
        };
        self.panels()?.wrong_elements().min_by_key(|&element| {
            let segment = Pin::Output(Output::Segment(element.column));
            (Some(element) != named, segment != self.pin())
        })
    }
}
