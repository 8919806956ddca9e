//! The files of one of our own traces, by their extensions.

use std::path::Path;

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
    pub(super) fn of(path: &Path) -> Self {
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
