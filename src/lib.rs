//! A verification bench for NXP's I2C LCD segment drivers.

mod board;
mod error;
mod model;
mod part;
mod time;
mod warning;

pub use error::Error;
pub use hal::{BusError, ModelBoard};
pub use part::Part;
pub use warning::Warning;

/// Marks items as needing the feature `sim`.
macro_rules! with_sim {
    ($($item:item)*) => { $(#[cfg(feature = "sim")] $item)* };
}

mod hal;

#[cfg(feature = "sim")]
mod bench;
#[cfg(feature = "sim")]
mod bus;
#[cfg(feature = "sim")]
mod capture;
#[cfg(feature = "sim")]
mod check;
#[cfg(feature = "sim")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "sim")]
mod coverage;
#[cfg(feature = "sim")]
mod dut;
#[cfg(feature = "sim")]
mod glass;
#[cfg(feature = "sim")]
mod outcome;
#[cfg(feature = "sim")]
mod panel;
mod pins;
#[cfg(feature = "sim")]
mod portmap;
#[cfg(feature = "sim")]
mod regress;
#[cfg(feature = "sim")]
mod report;
#[cfg(feature = "sim")]
mod sim;
#[cfg(feature = "sim")]
mod starter;
#[cfg(feature = "sim")]
mod stimulus;
#[cfg(feature = "sim")]
mod testplan;
#[cfg(feature = "sim")]
mod text;
#[cfg(feature = "sim")]
mod trace;
#[cfg(feature = "sim")]
mod wave;
#[cfg(feature = "sim")]
mod wiring;

with_sim! {
    pub use dut::Dut;
    pub use bench::{Bench, Options, run};
    pub use outcome::{Compared, Level, Mismatch, Outcome, Shown, Transfer, Verdict};
    pub use stimulus::statement::Script;
}
