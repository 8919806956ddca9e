//! A [`Bench`] as firmware sees it: typed commands, and the `embedded-hal` traits for a driver crate.

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorType, I2c, Operation};

use super::interactive::Bench;
use crate::chip::board::Board;
use crate::chip::response::Acknowledge;
use crate::chip::time::{MICROSECOND, MILLISECOND, Nanos};
use crate::error::Result;
use crate::model::hal::{self, BusError, ByteBus};
use crate::stimulus::test_board::{CallSite, PoweredBoard, TestBoard};

struct Transaction<'a> {
    bench: &'a Bench,
    /// The bytes sent since the last START, address first.
    sent: Vec<u8>,
}

impl Transaction<'_> {
    fn end_transfer(&mut self) -> Result<()> {
        let sent = std::mem::take(&mut self.sent);
        self.bench.with(|test_run| {
            if let Some((address, bytes)) = sent.split_first() {
                test_run.note_frequency(address >> 1, bytes);
            }
            test_run.quiet_since = test_run.env.simulation.now();
            Ok(())
        })
    }
}

impl ByteBus for Transaction<'_> {
    fn start(&mut self) -> Result<()> {
        self.end_transfer()?;
        self.bench
            .with(|test_run| test_run.controller.start(&mut test_run.env, None))
    }

    fn send(&mut self, byte: u8) -> Result<bool> {
        self.sent.push(byte);
        self.bench
            .with(|test_run| test_run.controller.byte(&mut test_run.env, byte, None))
    }

    fn receive(&mut self, acknowledge: bool) -> Result<u8> {
        self.bench
            .with(|test_run| test_run.controller.receive(&mut test_run.env, acknowledge))
    }

    fn stop(&mut self) -> Result<()> {
        self.end_transfer()?;
        self.bench
            .with(|test_run| test_run.controller.stop(&mut test_run.env))
    }
}

impl TestBoard for Bench {}

impl PoweredBoard for Bench {
    fn board(&self) -> Result<Board> {
        self.with(|test_run| Ok(test_run.board.clone()))
    }

    fn whole_transfer(
        &mut self,
        address: u8,
        bytes: &[u8],
        site: CallSite,
    ) -> Result<Vec<Acknowledge>> {
        self.with_site(site, |test_run| {
            test_run.expectations.transfer_began = test_run.env.simulation.now();
            Ok(())
        })?;
        let mut bus = Transaction {
            bench: self,
            sent: Vec::new(),
        };
        hal::write_every_byte(&mut bus, address, bytes)
    }

    fn glass(&mut self, chip: usize, site: CallSite) -> Result<Vec<String>> {
        Ok(self.settled(site)?.swap_remove(chip).lit)
    }
}

impl ErrorType for Bench {
    type Error = BusError;
}

impl I2c for Bench {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), BusError> {
        let mut bus = Transaction {
            bench: self,
            sent: Vec::new(),
        };
        hal::transaction(&mut bus, address, operations)
    }
}

impl Bench {
    fn delay(&mut self, time: Nanos) {
        self.with_deferred_error(|test_run| test_run.env.pass(time, None));
    }
}

impl DelayNs for Bench {
    fn delay_ns(&mut self, ns: u32) {
        self.delay(ns.into());
    }

    fn delay_us(&mut self, us: u32) {
        self.delay(Nanos::from(us) * MICROSECOND);
    }

    fn delay_ms(&mut self, ms: u32) {
        self.delay(Nanos::from(ms) * MILLISECOND);
    }
}
