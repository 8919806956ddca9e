//! The simulation with all that subscribes to it, and the I2C controller's wire to it.

use super::subscribers::Subscribers;
use crate::chip::pins::members;
use crate::chip::time::Nanos;
use crate::error::Result;
use crate::model::Place;
use crate::sim::{Simulation, Upset};
use crate::stimulus::budget::{TIME_LIMIT, over_time};
use crate::stimulus::controller::Wire;
use crate::stimulus::statement::{BusLine, Landmark, SpikeTrain};

pub(super) struct Environment<'a> {
    pub simulation: Simulation,
    pub subscribers: Subscribers<'a>,
    /// A train of spikes, and the time on the bus until its next one.
    pub spikes: Option<(SpikeTrain, Nanos)>,
}

impl Environment<'_> {
    /// Lets `time` pass, or less if `landmark` comes first.
    pub fn pass(&mut self, time: Nanos, landmark: Option<Landmark>) -> Result<()> {
        match landmark {
            None => self.pass_all(time),
            Some(_) => self.run(time, landmark),
        }
    }

    /// Most of a run is spent here, so it has a copy of the loop that looks for no landmark.
    #[inline(never)]
    fn pass_all(&mut self, time: Nanos) -> Result<()> {
        self.run(time, None)
    }

    #[inline(always)]
    fn run(&mut self, time: Nanos, landmark: Option<Landmark>) -> Result<()> {
        let end = self.simulation.now().saturating_add(time);
        if end > TIME_LIMIT {
            return Err(over_time());
        }
        if self.simulation.uninitialised() != 0 {
            self.follow_initialisation();
        }
        self.simulation
            .run_until(end, landmark, &mut self.subscribers)
    }

    /// Lets the assertions of each chip count once the golden model has seen it set up.
    #[cold]
    fn follow_initialisation(&mut self) {
        self.subscribers.catch_up(self.simulation.now());
        for chip in members(self.simulation.uninitialised()) {
            if self.subscribers.checker.is_set_up(chip) {
                self.simulation.note_initialised(chip);
            }
        }
    }

    #[inline(never)]
    fn pass_with_spikes(&mut self, mut time: Nanos) -> Result<()> {
        while let Some((train, due)) = self.spikes.filter(|_| self.simulation.fault().is_none()) {
            if due >= time {
                self.spikes = Some((train, due - time));
                break;
            }
            self.pass(due, None)?;
            self.spike(train.line, 0, train.width);
            self.spikes = Some((train, train.period));
            time -= due;
        }
        self.pass(time, None)
    }

    /// Brings the checker up to the present, and returns that.
    pub fn catch_up(&mut self, line: Option<u32>) -> Place {
        let time = self.simulation.now();
        self.subscribers.catch_up(time);
        Place { time, line }
    }

    pub fn spike(&mut self, line: BusLine, after: Nanos, width: Nanos) {
        let upset = match line {
            BusLine::Scl => Upset::InvertScl,
            BusLine::Sda => Upset::InvertSda,
        };
        self.simulation.schedule(upset, after, width);
    }
}

impl Wire for Environment<'_> {
    #[inline(always)]
    fn drive(&mut self, scl: bool, sda: bool) {
        self.simulation.drive_bus(scl, sda);
    }

    #[inline]
    fn wait(&mut self, time: Nanos) -> Result<()> {
        match self.spikes {
            None => self.pass_all(time),
            Some(_) => self.pass_with_spikes(time),
        }
    }

    fn sda(&self) -> bool {
        self.simulation.sda_without_spikes()
    }
}
