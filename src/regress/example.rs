//! Turns the first test of a failure into files that show it: a short script and its trace.

use std::path::Path;
use std::time::{Duration, Instant};

use super::cause::{TestFailure, cause_of};
use super::folder::{self, FAILURES};
use super::needs::find_needs;
use super::pool::Runner;
use super::results::{Example, Failure, Plan};
use super::rewrite::without_expectations;
use super::shrink::shrink;
use super::worker::{Reply, Request};
use super::{bus_needs, failure_files, replay};
use crate::bench::Trial;
use crate::error::{Error, Result};
use crate::model::warning::Warning;
use crate::stimulus::listing::listing;
use crate::stimulus::parse::{Overrides, parse};
use crate::stimulus::statement::Script;
use crate::trace::LAYOUT_EXTENSION;

/// The count keeps shrinking repeatable. The time bounds it on a slow design.
const MOST_ATTEMPTS: u32 = 2000;
const MOST_TIME: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    ScriptOnly,
    ShrinkAndTrace,
}

/// Gives `failure` its example. After an error it keeps what was finished by then: a script that is
/// not shrunk, a script without a trace, or nothing.
pub(super) fn make(
    failure: &mut Failure,
    plan: &Plan,
    out: &Path,
    runner: &mut Runner,
    effort: Effort,
) -> Result<()> {
    let original = plan.script(&failure.first)?;
    let statements = original.steps.len();
    save(&original, statements, failure, plan, out)?;
    if effort == Effort::ShrinkAndTrace {
        let script = shrunk(original, failure, plan, runner)?;
        save(&script, statements, failure, plan, out)?;
        trace(failure, plan, out, runner)?;
    }
    Ok(())
}

/// Writes `script` into `out`, and makes it the example of `failure`.
fn save(
    script: &Script,
    original_statements: usize,
    failure: &mut Failure,
    plan: &Plan,
    out: &Path,
) -> Result<()> {
    let stem = failure_files::stem(&failure.first, &out.join(FAILURES), &plan.inputs());
    let script_file = format!("{FAILURES}/{stem}.lcd");
    let text = format!(
        "# {}: {}\n{}",
        failure.first,
        failure.cause,
        listing(script)
    );
    let path = out.join(&script_file);
    folder::create(&out.join(FAILURES))?;
    folder::write_atomically(&path, |file| file.write_all(text.as_bytes()))?;
    failure.example = Some(Example {
        script: text,
        statements: script.steps.len(),
        original_statements,
        replay: replay::command(plan, plan.replay, failure, &path),
        script_file,
        trace_file: None,
        layout_file: None,
        excerpt: None,
    });
    Ok(())
}

/// Runs the example's script with a trace, and takes the diagnosis from that run.
fn trace(failure: &mut Failure, plan: &Plan, out: &Path, runner: &mut Runner) -> Result<()> {
    let cause = cause_in_one_run(failure);
    let Some(example) = &mut failure.example else {
        return Ok(());
    };
    let script_file = Path::new(&example.script_file);
    let request = Request::Trace(failure.first.clone(), out.join(script_file));
    let Some((reply, _)) = runner.run(&request)? else {
        return Ok(());
    };
    let fault = match reply.fault {
        Some(fault) if fault.cause() == cause => fault,
        Some(TestFailure::Error(message)) => return Err(Error::new(message)),
        _ => return Ok(()),
    };
    failure.message = fault.message();
    failure.mismatch = fault.mismatch().cloned();
    let Some(mismatch) = &mut failure.mismatch else {
        return Ok(());
    };
    example.trace_file = written(out, &script_file.with_extension("vcd"));
    example.layout_file = written(out, &script_file.with_extension(LAYOUT_EXTENSION));
    example.excerpt = reply.excerpt;
    let overrides = Overrides::design(failure.first.part, plan.pins.features);
    let script = parse(&example.script, script_file, &overrides)?;
    let test = failure.first.to_string();
    find_needs(mismatch, &script, (plan, &test), runner.cancelled);
    Ok(())
}

/// The cause without the bus conditions that it needs.
fn cause_in_one_run(failure: &Failure) -> String {
    match &failure.mismatch {
        Some(mismatch) => cause_of(mismatch),
        None => failure.cause.clone(),
    }
}

fn written(out: &Path, file: &Path) -> Option<String> {
    out.join(file).exists().then(|| file.display().to_string())
}

fn shrunk(original: Script, failure: &Failure, plan: &Plan, runner: &mut Runner) -> Result<Script> {
    let cause = cause_in_one_run(failure);
    let request = |script: &Script| {
        Request::Script(
            failure.first.to_string(),
            script.to_string(),
            Trial::default(),
        )
    };
    let started = Instant::now();
    let script = without_expectations(&original);
    let fails_alike = |reply: &Reply| reply.fault.as_ref().is_some_and(|f| f.cause() == cause);
    let first = runner.run(&request(&script))?;
    let Some((first, _)) = first.filter(|(reply, _)| fails_alike(reply)) else {
        return Ok(original);
    };
    // A script that newly breaks the bus timing would blame the design for its stimulus.
    let had = |code| first.warnings.iter().any(|old| old.kind() == Some(code));
    let allowed =
        |new: &Warning| (new.kind()).is_none_or(|code| !code.is_about_bus_timing() || had(code));
    // What is left must show the same shape, and pass on a correct design.
    let shape = shape_of(&first);
    let has_reference = plan.dut.is_some() && passes_on_our_rtl(&script, runner) == Some(true);
    // It must also need the same bus conditions, or it may show another bug under the same rule.
    let test = failure.first.to_string();
    let needs = bus_needs::of_reply(&first, &script, (plan, &test), runner);
    let mut attempts = 0..MOST_ATTEMPTS;
    Ok(shrink(script, &mut |candidate| {
        attempts.next().filter(|_| started.elapsed() < MOST_TIME)?;
        let (reply, _) = runner.run(&request(candidate)).ok()??;
        let alike = fails_alike(&reply)
            && reply.warnings.iter().all(allowed)
            && (shape.is_none() || shape_of(&reply) == shape);
        if !alike {
            return Some(false);
        }
        let is_fair = if has_reference {
            passes_on_our_rtl(candidate, runner)?
        } else {
            reply.compared.acks >= first.compared.acks.min(1)
                && candidate.steps.iter().any(|step| step.statement.uses_bus())
        };
        Some(
            is_fair
                && needs.as_ref().is_none_or(|needs| {
                    let found = bus_needs::of_reply(&reply, candidate, (plan, &test), runner);
                    found.unwrap_or_default() == *needs
                }),
        )
    }))
}

fn passes_on_our_rtl(script: &Script, runner: &mut Runner) -> Option<bool> {
    let (reply, _) = runner
        .run(&Request::Reference(script.for_whole_chips().to_string()))
        .ok()??;
    Some(reply.fault.is_none())
}

/// The name of the shape without its particulars, unless more than one shape fits.
fn shape_of(reply: &Reply) -> Option<String> {
    let shape = reply.fault.as_ref()?.mismatch()?.shape.as_ref()?;
    let name = shape.split(':').next().filter(|_| !shape.contains("; or "));
    name.map(str::to_owned)
}
