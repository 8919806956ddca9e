//! Many runs: directed scenarios and random tests, with coverage, shrinking and shards.

mod index_set;
pub(crate) mod results;

pub(crate) use self::results::Results;
