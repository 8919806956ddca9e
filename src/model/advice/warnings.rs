//! A list of warnings in which repeats are counted.

use crate::time::Nanos;
use crate::warning::Warning;

/// When something happened, and on which line of the script.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Place {
    pub time: Nanos,
    pub line: Option<u32>,
}

/// One warning for each code.
#[derive(Debug, Clone, Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    #[cold]
    pub fn add(&mut self, place: Place, code: &str, message: impl FnOnce() -> String) {
        if let Some(first) = self.0.iter_mut().find(|old| old.code == code) {
            first.count += 1;
        } else {
            self.0.push(Warning {
                code: code.to_owned(),
                message: message(),
                time_ns: place.time,
                line: place.line,
                count: 1,
            });
        }
    }

    /// In order of time.
    pub fn into_list(mut self) -> Vec<Warning> {
        self.0
            .sort_by(|one, other| (one.time_ns, &one.code).cmp(&(other.time_ns, &other.code)));
        self.0
    }
}
