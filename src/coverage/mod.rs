//! Functional coverage, collected from the checker's notes.

mod summary;

pub(crate) use self::summary::{Coverage, GroupCoverage};
