//! The times that the I2C controller keeps.

use super::statement::{BusTime, Statement};
use crate::chip::part::FASTEST_SCL_HZ;
use crate::chip::time::{Nanos, SECOND};

const STANDARD_MODE_HZ: u32 = 100_000;

/// When SDA takes the value of the next bit.
#[derive(Debug, Clone, Copy)]
enum DataPoint {
    AfterFall(Nanos),
    BeforeRise(Nanos),
    BeforeFall(Nanos),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ControllerTiming {
    low: Nanos,
    pub high: Nanos,
    data: DataPoint,
    pub start_hold: Nanos,
    pub start_setup: Nanos,
    pub stop_setup: Nanos,
    pub free: Nanos,
}

impl Default for ControllerTiming {
    fn default() -> Self {
        Self::at(FASTEST_SCL_HZ)
    }
}

impl ControllerTiming {
    /// At 400 kHz, t_LOW, t_BUF and the START and STOP times are the minima of PCA85262 table 20.
    /// At 100 kHz, all meet the standard mode of the I2C specification.
    fn at(hz: u32) -> Self {
        let period = SECOND.div_ceil(hz.into());
        let low = period * 13 / 25;
        let high = period - low;
        let condition = if hz > STANDARD_MODE_HZ {
            high / 2
        } else {
            high
        };
        Self {
            low,
            high,
            data: DataPoint::AfterFall(low / 13),
            start_hold: condition,
            start_setup: condition,
            stop_setup: condition,
            free: low,
        }
    }

    /// Takes in `bus` and `timing`, and ignores other statements.
    pub fn apply(&mut self, statement: &Statement) {
        match *statement {
            Statement::Bus { hz } => *self = Self::at(hz),
            Statement::Timing(which, time) => match which {
                BusTime::Low => self.low = time,
                BusTime::High => self.high = time,
                BusTime::Hold => self.data = DataPoint::AfterFall(time),
                BusTime::Setup => self.data = DataPoint::BeforeRise(time),
                BusTime::Lead => self.data = DataPoint::BeforeFall(time),
                BusTime::StartHold => self.start_hold = time,
                BusTime::StartSetup => self.start_setup = time,
                BusTime::StopSetup => self.stop_setup = time,
                BusTime::Free => self.free = time,
            },
            _ => {}
        }
    }

    /// The low phase of SCL, before and after SDA moves. A longer hold or set-up stretches it.
    pub fn low_phase(&self) -> (Nanos, Nanos) {
        match self.data {
            DataPoint::AfterFall(hold) => (hold, self.low.saturating_sub(hold)),
            DataPoint::BeforeRise(setup) => (self.low.saturating_sub(setup), setup),
            DataPoint::BeforeFall(_) => (0, self.low),
        }
    }

    /// How long SCL takes to be seen low, if SDA moves as it starts to fall.
    pub fn lead(&self) -> Option<Nanos> {
        match self.data {
            DataPoint::BeforeFall(lead) => Some(lead),
            _ => None,
        }
    }

    pub fn longest_bit(&self) -> Nanos {
        let (before, after) = self.low_phase();
        before + after + self.high + self.lead().unwrap_or(0)
    }

    /// What a START and a STOP add to their SCL pulses.
    pub fn conditions(&self) -> Nanos {
        self.start_setup + self.start_hold + self.stop_setup + self.free
    }
}
