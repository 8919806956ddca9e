//! What the checker warns of: stimulus that leaves the datasheets, and designs that a reviewer
//! would query although no datasheet forbids them.

use crate::check::columns::Output;
use crate::chip::bus_limits::Parameter;
use crate::chip::part::Part;
use crate::chip::time::Nanos;
use crate::model::warning::WarningCode;

/// Chips are named by their index on the board.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum Concern {
    /// The controller keeps a time of table 20 for only `span`.
    BusTiming {
        parameter: Parameter,
        span: Nanos,
    },
    UndefinedBus,
    TraceGap {
        until: Nanos,
    },
    ClockStopped,
    /// A chip of this part gets CLK at a rate that it does not take.
    ClockOutOfRange {
        part: Part,
        hz: u32,
        lowest: u32,
        highest: u32,
    },
    /// An external CLK keeps a level only for this long.
    ClockLevelShort(Nanos),
    /// The oscillator of a testbench gives CLK a period outside the part's tolerance.
    OscillatorOutOfRange {
        shortest: f64,
        longest: f64,
        actual: Nanos,
    },
    /// The second half has this `share` of the blink period.
    BlinkDuty {
        chip: usize,
        share: f64,
    },
    BlinkRestart {
        chip: usize,
    },
    /// The chip uses banks, and its last bank-select may not have acted.
    UnknownBank {
        chip: usize,
    },
    /// `other` shows the opposite half of the blink period.
    BlinkPhase {
        chip: usize,
        other: usize,
    },
    Bounce {
        chip: usize,
        output: Output,
    },
}

impl Concern {
    pub fn code(self) -> WarningCode {
        match self {
            Self::BusTiming { parameter, .. } => match parameter {
                Parameter::Period => WarningCode::BusSclFrequency,
                Parameter::Low => WarningCode::BusSclLow,
                Parameter::High => WarningCode::BusSclHigh,
                Parameter::DataSetup => WarningCode::BusDataSetup,
                Parameter::Free => WarningCode::BusFreeTime,
                Parameter::StopSetup => WarningCode::BusStopSetup,
                Parameter::StartHold => WarningCode::BusStartHold,
                Parameter::StartSetup => WarningCode::BusStartSetup,
                Parameter::Spike => WarningCode::BusNoise,
            },
            Self::UndefinedBus => WarningCode::UndefinedBus,
            Self::TraceGap { .. } => WarningCode::TraceGap,
            Self::ClockStopped => WarningCode::ClockStopped,
            Self::ClockOutOfRange { .. }
            | Self::ClockLevelShort(_)
            | Self::OscillatorOutOfRange { .. } => WarningCode::ClockOutOfRange,
            Self::BlinkDuty { .. } => WarningCode::BlinkDuty,
            Self::BlinkRestart { .. } => WarningCode::BlinkRestart,
            Self::UnknownBank { .. } => WarningCode::UnknownBank,
            Self::BlinkPhase { .. } => WarningCode::BlinkPhase,
            Self::Bounce { .. } => WarningCode::OutputBounce,
        }
    }
}
