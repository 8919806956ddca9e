//! What the skipping of cycles adds to a verdict.

use crate::bench::Options;
use crate::check::outcome::Outcome;
use crate::error::Result;
use crate::model::warning::{Warning, WarningCode};
use crate::sim::Remarks;
use crate::sim::dut::Dut;
use crate::trace::Activity;

/// Calls `run`, and calls it again on the real divider if the design fails on the stand-in. The stand-in
/// keeps one rate, which a divider that follows a register does not, so it may not fail a design.
pub(crate) fn confirm_failure(
    options: &Options,
    mut run: impl FnMut(&Options) -> Result<Outcome>,
) -> Result<Outcome> {
    let outcome = run(options)?;
    if outcome.passed() || !outcome.provenance.held_divider {
        return Ok(outcome);
    }
    run(&options.clone().real_divider(true))
}

/// The warning about a claim of rest that the design's state has shown to be false.
pub(in crate::bench) fn false_claim_warning(dut: &Dut, remarks: &Remarks) -> Option<Warning> {
    let mut activity = Activity::default();
    activity.read(remarks.claim_refutation.as_ref()?);
    let moved: Vec<String> = activity
        .changes()
        .into_iter()
        .map(|(path, _)| path)
        .collect();
    let message = dut.rest().refuted_claim(&moved);
    Some(Warning::new(
        WarningCode::FalseRestClaim,
        activity.time(),
        None,
        message,
    ))
}
