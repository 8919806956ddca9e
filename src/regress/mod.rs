//! Many runs: directed scenarios and random tests, with coverage, shrinking and shards.

mod bus_conditions;
mod bus_needs;
mod cause;
mod conditions;
mod example;
mod failure_files;
mod folder;
mod index_set;
mod left_out;
mod merge;
mod needs;
mod order;
mod own_scripts;
mod plan;
mod pool;
mod power_on;
mod real_divider;
mod replay;
pub(crate) mod results;
mod rewrite;
mod run;
mod script_search;
mod short_set;
mod shrink;
mod spikes;
mod suite;
mod tally;
pub(crate) mod testplan;
mod traffic;
mod trials;
mod verdict;
mod worker;

pub(crate) use self::cause::TestFailure;
pub(crate) use self::folder::{RESULTS_FILE, write_atomically};
pub(crate) use self::merge::{files_of_shards, merge};
pub(crate) use self::needs::find_needs;
pub(crate) use self::plan::{MOST_SEEDS, fingerprint};
pub(crate) use self::power_on::{name_the_luck, unlucky_seed};
pub(crate) use self::results::Results;
pub(crate) use self::run::{Progress, Regression};

pub use self::suite::{TestCase, TestSuite};
pub(crate) use self::worker::serve;
