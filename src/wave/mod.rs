//! Our own traces: writing them, reading them back as pins, and laying them out for GTKWave.

mod description;
mod dump;
mod excerpt;
mod focus;
mod format;
mod fst_dump;
mod layout;
mod player;
mod recorder;
mod replay;
mod scribe;
mod signals;
#[cfg(test)]
mod tests;
mod vcd_dump;
mod vcd_read;
mod viewer;

pub(crate) use description::board_of;
pub(crate) use excerpt::{Excerpt, Form, Lane, Role, excerpt};
pub(crate) use format::{Format, LAYOUT_EXTENSION};
pub(crate) use layout::write_layout;
pub(crate) use recorder::Recorder;
pub(crate) use replay::{replay, replay_trace};
pub(crate) use viewer::{Opened, Run};
