//! Finds and runs other programs, in folders that they leave nothing in.

pub(crate) mod commands;
pub(crate) mod digest;
pub(crate) mod error_reports;
pub(crate) mod host;
pub(crate) mod process;
pub(crate) mod scratch;
pub(crate) mod subprocess;
pub(crate) mod verilator;

/// The Verilator that the built-in RTL was compiled with.
/// A wheel is built with `LCD_COSIM_PORTABLE`, as a path of that machine means nothing on another.
pub(crate) const BUILT_WITH: &str = match option_env!("LCD_COSIM_PORTABLE") {
    Some(_) => "",
    None => env!("LCD_COSIM_BUILT_WITH"),
};
