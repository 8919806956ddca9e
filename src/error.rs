//! The one error type: unusable input or a failed tool. A failed check is a verdict, not an error.

use std::fmt;
use std::io;
use std::panic::Location;
use std::path::Path;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What an [`Error`] is due to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, or the content of a script, DUT file, map or trace.
    Input,
    /// A file that cannot be read or written.
    Io,
    /// A design that cannot be built: a tool is missing, or the sources or ports are refused.
    Build,
    /// A run beyond the limit of simulated time.
    TimeLimit,
    /// A bench that another handle has finished.
    Finished,
}

/// Why a run could not be made. It prints as `file:line: cause`.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u32>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Input,
            file: None,
            line: None,
            cause: cause.into(),
        }
    }

    /// A failed file operation; `action` completes "cannot ...".
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot {action}: {error}"))
            .of_kind(ErrorKind::Io)
            .in_file(path.display())
    }

    /// Sets the kind, unless a narrower one than `Input` is set already.
    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        if self.kind == ErrorKind::Input {
            self.kind = kind;
        }
        self
    }

    /// Blames a line of the user's Rust, in place of any other.
    pub(crate) fn called_at(self, site: &Location) -> Self {
        Self {
            file: Some(site.file().to_owned()),
            line: Some(site.line()),
            ..self
        }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub(crate) fn at_line(mut self, line: u32) -> Self {
        self.line.get_or_insert(line);
        self
    }

    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub(crate) fn names_a_file(&self) -> bool {
        self.file.is_some()
    }

    /// Adds a line that says what to do about it.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub(crate) fn with_advice(mut self, advice: &str) -> Self {
        self.cause = format!("{}\n{advice}", self.cause);
        self
    }

    /// What it is due to.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The line of the input at fault, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

// `unwrap` and a test that returns `Err` print this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
