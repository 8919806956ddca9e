//! What the bench does to make sure that skipping a design's idle cycles hides nothing.

mod idle_run;
mod spot_check;
#[cfg(test)]
mod tests;
mod verdict;

pub(crate) use self::idle_run::examine;
pub(crate) use self::spot_check::spot_check;
pub(crate) use self::verdict::confirm_failure;
pub(super) use self::verdict::false_claim_warning;
