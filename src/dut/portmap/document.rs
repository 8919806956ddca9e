//! A user's TOML file, kept as text so that an error can name its line.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::text;

const LIMIT_MIB: u64 = 1;

pub(crate) struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(path, text::read(path, LIMIT_MIB)?))
    }

    pub fn new(path: &Path, text: String) -> Self {
        Self {
            path: path.to_owned(),
            text,
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let cause = error.message().replace(" field `", " key `");
            match error.span() {
                // A key that is missing at the top has no table, and so no line.
                Some(span) if !(span.is_empty() && cause.starts_with("missing key")) => {
                    self.error(span, cause)
                }
                _ => Error::new(cause).in_file(self.path.display()),
            }
        })
    }

    /// The line on which a span starts, counted from 1.
    pub fn line(&self, span: Range<usize>) -> u32 {
        let before = self.text.bytes().take(span.start);
        before.filter(|&byte| byte == b'\n').count() as u32 + 1
    }

    pub fn error(&self, span: Range<usize>, cause: impl Into<String>) -> Error {
        let error = Error::new(cause).in_file(self.path.display());
        error.at_line(self.line(span))
    }
}
