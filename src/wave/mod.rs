//! Our own traces: writing them, reading them back as pins, and laying them out for GTKWave.

mod description;
mod dump;
mod excerpt;
mod focus;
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

use std::path::Path;

pub(crate) use description::board_of;
pub(crate) use excerpt::{Excerpt, Form, Lane, Role, excerpt};
pub(crate) use layout::write_layout;
pub(crate) use recorder::Recorder;
pub(crate) use replay::{replay, replay_trace};
pub(crate) use viewer::{Opened, Run};

/// The file format of a trace.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Text that every viewer reads.
    #[default]
    Vcd,
    /// Compressed, for long runs.
    Fst,
}

impl Format {
    /// By the name of one of our own traces.
    fn of(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("fst") => Format::Fst,
            _ => Format::Vcd,
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Format::Vcd => "vcd",
            Format::Fst => "fst",
        }
    }
}
