//! Firmware in the loop: boards behind the `embedded-hal` traits.

mod transaction;

pub use transaction::BusError;
pub(crate) use transaction::{ByteBus, transaction};
