//! The integration tests, as one binary.

mod advice;
mod captures;
mod checker;
mod commands;
mod datasheet_level;
mod dut;
mod firmware;
mod foreign_traces;
mod html_report;
mod panel;
mod regress;
mod seeded_bugs;
mod support;
mod viewers;
mod waves;
mod scenarios;
mod family;
mod power_on;
mod bus_limits;
mod scripts;
mod cli;
