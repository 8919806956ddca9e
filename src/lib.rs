//! A verification bench for NXP's I2C LCD segment drivers: Verilated RTL, driven over I2C and held
//! to a golden model.
//!
//! - [`Bench`] is a board that a test drives step by step: with the typed commands of
//!   [`TestBoard`], pin by pin, or through the `embedded-hal` traits.
//! - [`Dut`] puts your own RTL in place of ours.
//! - [`Outcome`] is what the checker found, and [`Outcome::assert_passed`] fails a test with it.
//! - [`TraceOptions`] checks a VCD or FST, and walks its pins.
//! - [`TestSuite`] has the directed and random tests of a regression.
//! - [`run`] takes a [`Script`] and [`Options`] to an outcome.
//! - [`ModelBoard`] is the golden model alone. With default features off it is all that is built,
//!   and needs neither Verilator nor C++.
//!
//! ```
//! # #[cfg(feature = "sim")] {
//! use lcd_cosim::{Bench, Bias, Command, DriveMode, ElementState, Options, Part, TestBoard};
//!
//! let mut bench = Bench::power_on(Part::Pca85262, &Options::new())?;
//! bench.init()?;
//! let on = Command::ModeSet { mode: DriveMode::Mux4, bias: Bias::Third, enable: true };
//! bench.send(&[on], &[0x81])?;
//! assert_eq!(bench.elements()?[3][1], ElementState::On);
//! bench.finish()?.assert_passed();
//! # }
//! # Ok::<(), lcd_cosim::Error>(())
//! ```

// Without the simulator, the links above lead nowhere.
#![cfg_attr(not(feature = "sim"), allow(rustdoc::broken_intra_doc_links))]

mod chip;
mod error;
mod model;

pub use chip::board::ChipId;
pub use chip::command::{Bank, Bias, BlinkMode, Command, DriveMode};
pub use chip::part::Part;
pub use chip::response::{Acknowledge, ElementState};
pub use error::{Error, ErrorKind};
pub use model::hal::{BusError, ModelBoard};
pub use model::warning::{Warning, WarningCode};
pub use stimulus::test_board::TestBoard;

#[cfg(feature = "sim")]
mod bench;
#[cfg(feature = "sim")]
mod check;
#[cfg(feature = "sim")]
mod dut;
#[cfg(feature = "sim")]
mod import;
#[cfg(feature = "sim")]
mod inputs;
#[cfg(feature = "sim")]
mod regress;
#[cfg(feature = "sim")]
mod report;
#[cfg(feature = "sim")]
mod sim;
#[cfg(feature = "sim")]
mod stimulus;
#[cfg(not(feature = "sim"))]
mod stimulus {
    pub(crate) mod command;
    pub(crate) mod test_board;
}
#[cfg(feature = "sim")]
mod text;
#[cfg(feature = "sim")]
mod tools;
#[cfg(feature = "sim")]
mod trace;

/// The binary's entry point, and no part of the library's interface.
#[cfg(feature = "sim")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "sim")]
pub use {
    bench::{Bench, ChipLevels, Options, PinLevels, TraceOptions, Voltage, run},
    check::outcome::{Compared, Mismatch, Origin, Outcome, Shown, Transfer, Verdict},
    check::rule::Rule,
    model::Level,
    regress::{TestCase, TestSuite},
    sim::dut::Dut,
    stimulus::board_setup::BoardSetup,
    stimulus::statement::{Landmark, Script, Span},
    trace::reader::Logic,
};
