//! Turns the first test of a failure into files that show it: a short script and its trace.

use std::path::Path;
use std::time::{Duration, Instant};

use super::folder::{self, FAILURES};
use super::needs::find_needs;
use super::pool::Runner;
use super::results::{Example, Failure, Plan, TestId};
use super::rewrite::without_expectations;
use super::shrink::shrink;
use super::worker::{Reply, Request};
use crate::bench::Trial;
use crate::error::Result;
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

pub(super) fn make(
    failure: &mut Failure,
    plan: &Plan,
    out: &Path,
    runner: &mut Runner,
    effort: Effort,
) -> Result<()> {
    let mut script = plan.script(&failure.first)?;
    let original_statements = script.steps.len();
    if effort == Effort::ShrinkAndTrace {
        script = shrunk(script, failure, plan, runner)?;
    }
    let stem = format!("{FAILURES}/{}", failure.first.file_stem());
    let script_file = format!("{stem}.lcd");
    let text = format!(
        "# {}: {}\n{}",
        failure.first,
        failure.cause,
        listing(&script)
    );
    let path = out.join(&script_file);
    folder::create(&out.join(FAILURES))?;
    folder::write_atomically(&path, |file| file.write_all(text.as_bytes()))?;

    let mut example = Example {
        script: text,
        statements: script.steps.len(),
        original_statements,
        replay: replay_command(plan, &failure.first, &path),
        script_file,
        trace_file: None,
        layout_file: None,
        excerpt: None,
    };
    if effort == Effort::ShrinkAndTrace
        && let Some((reply, _)) = runner.run(&Request::Trace(failure.first.clone(), path))?
        && let Some(fault) = reply.fault.filter(|fault| fault.cause() == failure.cause)
    {
        (failure.message, failure.mismatch) = (fault.message(), fault.mismatch().cloned());
        let written = |extension| {
            let file = format!("{stem}.{extension}");
            (failure.mismatch.is_some() && out.join(&file).exists()).then_some(file)
        };
        (example.trace_file, example.layout_file) = (written("vcd"), written(LAYOUT_EXTENSION));
        example.excerpt = reply.excerpt;
        if let Some(mismatch) = &mut failure.mismatch {
            let overrides = Overrides::design(script.board.part(), plan.pins.features);
            find_needs(
                mismatch,
                &parse(&example.script, Path::new(&example.script_file), &overrides)?,
                (plan, &failure.first.to_string()),
                runner.cancelled,
            );
        }
    }
    failure.example = Some(example);
    Ok(())
}

fn shrunk(original: Script, failure: &Failure, plan: &Plan, runner: &mut Runner) -> Result<Script> {
    let cause = &*failure.cause;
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
    let mut attempts = 0..MOST_ATTEMPTS;
    Ok(shrink(script, &mut |candidate| {
        attempts.next().filter(|_| started.elapsed() < MOST_TIME)?;
        let (reply, _) = runner.run(&request(candidate)).ok()??;
        let alike = fails_alike(&reply)
            && reply.warnings.iter().all(allowed)
            && (shape.is_none() || shape_of(&reply) == shape);
        Some(
            alike
                && match has_reference {
                    true => passes_on_our_rtl(candidate, runner)?,
                    false => {
                        reply.compared.acks >= first.compared.acks.min(1)
                            && candidate.steps.iter().any(|step| step.statement.uses_bus())
                    }
                },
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

/// For a POSIX shell, in the folder that this program was started in.
pub(super) fn replay_command(plan: &Plan, test: &TestId, script: &Path) -> String {
    let as_argument = |path: &str| match path.starts_with('-') {
        true => format!("./{path}"),
        false => path.to_owned(),
    };
    let program = std::env::args_os().next().unwrap_or("lcd-cosim".into());
    let mut words = vec![program.to_string_lossy().into_owned(), "run".to_owned()];
    words.push(as_argument(&script.to_string_lossy()));
    if let Some(dut) = &plan.dut {
        words.extend(["--dut".to_owned(), as_argument(dut)]);
    }
    if plan.waivers.iter().any(|waiver| !waiver.tests.is_empty()) {
        words.extend(["--as-test".to_owned(), test.to_string()]);
    }
    words.extend(["--level".to_owned(), plan.level.to_string()]);
    words.extend(plan.full_rate.then(|| "--full-rate".to_owned()));
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter
        .join(words.iter().map(String::as_str))
        .unwrap_or_default()
}
