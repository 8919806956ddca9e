//! The facts that every other module shares: the table of parts, boards, pins and time.

pub(crate) mod board;
#[cfg(feature = "sim")]
pub(crate) mod bus_limits;
pub(crate) mod command;
pub(crate) mod features;
#[cfg(feature = "sim")]
pub(crate) mod lack;
#[cfg(feature = "sim")]
pub(crate) mod output_form;
pub(crate) mod part;
#[cfg(feature = "sim")]
pub(crate) mod pins;
pub(crate) mod response;
pub(crate) mod time;
