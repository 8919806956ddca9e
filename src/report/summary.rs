//! The result of a regression, for a person at a terminal.

use std::path::Path;

use super::html::HTML_FILE;
use super::junit::JUNIT_FILE;
use super::panel::{Harmless, Ink, View};
use super::terminal;
use super::wording::{counted, grouped, waived_in_all, waiver};
use crate::check::coverage::GroupCoverage;
use crate::check::outcome::{Mismatch, Verdict};
use crate::regress::results::{Ending, Failure};
use crate::regress::{RESULTS_FILE, Results};

/// The rest are in `results.json` and `report.html`.
const HOLES_SHOWN: usize = 3;
const SCRIPT_LINES_SHOWN: usize = 14;
const SCRIPT_COLUMNS_SHOWN: usize = 160;

/// Holes, failures, warnings, a line for each part, and the verdict last. `out` holds the results.
pub(crate) fn regression(results: &Results, out: &Path, view: &View) -> String {
    // A shard, a selection or a run that failed is bound to have holes, which would bury the rest.
    let whole = results.shard.is_none_or(|shard| shard.count == 1);
    let selected = !results.plan.filters.is_empty() && results.verdict == Verdict::Pass;
    let holes_matter = results.failed == 0 && whole && !selected;
    let groups = results.coverage.groups.iter().filter(|_| holes_matter);
    let mut sections = vec![groups.filter_map(|group| holes(group, view)).collect()];
    sections.extend(results.failures.iter().map(|one| failure(one, out, view)));
    let label = view.paint(Ink::Doubt, "warning:");
    let warning = |one| format!("{label} {}\n", Harmless(one));
    sections.push(results.warnings.iter().map(warning).collect());
    sections.extend([parts(results), verdict(results, out, view)]);
    sections.retain(|section: &String| !section.is_empty());
    sections.join("\n")
}

fn holes(group: &GroupCoverage, view: &View) -> Option<String> {
    let shown = group.holes.iter().take(HOLES_SHOWN).cloned();
    let names = shown.reduce(|names, name| format!("{names}; {name}"))?;
    let more = match group.holes.len().saturating_sub(HOLES_SHOWN) {
        0 => String::new(),
        more => format!("; and {more} more"),
    };
    let label = view.paint(Ink::Doubt, "hole:");
    Some(format!(
        "{label} {} {}: {names}{more}\n",
        group.part, group.name
    ))
}

fn failure(failure: &Failure, out: &Path, view: &View) -> String {
    let others = match failure.count {
        0 | 1 => String::new(),
        count => format!(" and {} more", grouped(count - 1)),
    };
    let (first, cause) = (Harmless(&failure.first), Harmless(&failure.cause));
    let mut text = format!(
        "{} {first}{others}: {cause}\n",
        view.paint(Ink::Bad, "FAIL")
    );
    let source = failure.example.as_ref().map(|e| out.join(&e.script_file));
    text += &match (&failure.mismatch, source) {
        (Some(mismatch), Some(source)) => terminal::mismatch(mismatch, &source, view),
        _ => format!("{}\n", Harmless(&failure.message)),
    };
    let Some(example) = &failure.example else {
        return text;
    };
    let blamed = failure.mismatch.as_ref().and_then(Mismatch::blamed_line);
    text += &format!("\n{}", script(&example.script, blamed, view));
    text += &format!("\n  replay: {}\n", Harmless(&example.replay));
    if let Some(trace) = &example.trace_file {
        let trace = out.join(trace);
        if let Ok(word) = shlex::try_quote(&trace.to_string_lossy()) {
            text += &format!("  open:   lcd-cosim view {}\n", Harmless(word));
        }
    }
    text
}

/// The script without its heading, or of a long one the lines that lead up to the `blamed` one.
fn script(script: &str, blamed: Option<u32>, view: &View) -> String {
    let total = script.lines().count();
    let last = blamed.map_or(0, |line| line as usize + 3).min(total);
    let skipped = last.saturating_sub(SCRIPT_LINES_SHOWN).max(1);
    let mut text = String::new();
    for (line, number) in script
        .lines()
        .zip(1..)
        .skip(skipped)
        .take(SCRIPT_LINES_SHOWN)
    {
        let margin = match Some(number) == blamed {
            true => view.paint(Ink::Bad, format!(">{number:3} |")),
            false => view.paint(Ink::Faint, format!("{number:4} |")),
        };
        let cut = line.char_indices().nth(SCRIPT_COLUMNS_SHOWN);
        let (line, more) = cut.map_or((line, ""), |(end, _)| (&line[..end], "..."));
        text += &format!("{margin} {}{more}\n", Harmless(line));
    }
    if total > SCRIPT_LINES_SHOWN + 1 {
        text += &view.paint(Ink::Faint, format!("     | ({total} lines in all)"));
        text.push('\n');
    }
    text
}

fn parts(results: &Results) -> String {
    let mut text = format!("{:8} {:>9} {:>9}  coverage\n", "part", "passed", "failed");
    for part in &results.parts {
        let coverage = results.coverage.of(part.part);
        text += &format!(
            "{:8} {:>9} {:>9}  {:6.2} % ({} of {} bins)\n",
            part.part,
            grouped(part.passed()),
            grouped(part.failed()),
            coverage.percent(),
            grouped(coverage.hit),
            grouped(coverage.total),
        );
    }
    text
}

/// So that a thin pass does not read like a full one.
fn coverage(results: &Results, view: &View) -> String {
    let coverage = &results.coverage;
    let words = format!("coverage {:.2} %", coverage.percent());
    match results.verdict {
        Verdict::Pass if coverage.hit < coverage.total => {
            format!(", {}", view.paint(Ink::Doubt, words))
        }
        Verdict::Pass => format!(", {words}"),
        Verdict::Fail => format!("; {words}"),
    }
}

fn verdict(results: &Results, out: &Path, view: &View) -> String {
    let mut text = match results.verdict {
        Verdict::Pass => {
            let passed = grouped(results.passed);
            format!(
                "{}: {passed} of {passed} tests passed",
                view.paint(Ink::Good, "PASS")
            )
        }
        Verdict::Fail => format!(
            "{}: {}",
            view.paint(Ink::Bad, "FAIL"),
            results.reasons.join("; ")
        ),
    };
    text += &coverage(results, view);
    text.extend(waived_in_all(&results.waived).map(|count| format!("; {count}")));
    if let count @ 1.. = results.warnings.len() as u64 {
        text += &format!("; {}", counted(count, "warning", "warnings"));
    }
    if results.ending == Ending::TimeBudget {
        text += "; the time budget is spent";
    }
    if results.not_run > 0 {
        text += &format!("; {} not run", grouped(results.not_run));
    }
    let shard = results
        .shard
        .map(|shard| format!("shard {shard}, "))
        .unwrap_or_default();
    let (plan, seconds) = (&results.plan, results.wall_seconds);
    text += &format!(
        " ({shard}seed {}, level {}, {seconds:.1} s)\n",
        plan.seed, plan.level
    );
    for what in results.left_out.iter().map(Harmless) {
        text += &format!("{} {what}\n", view.paint(Ink::Doubt, "left out:"));
    }
    for what in results.rests_on.iter().map(Harmless) {
        text += &format!("{} {what}\n", view.paint(Ink::Doubt, "rests on:"));
    }
    for one in &results.waived {
        let label = view.paint(Ink::Doubt, "waived:");
        text += &format!("{label} {}\n", Harmless(waiver(one)));
    }
    text + &format!(
        "{RESULTS_FILE}, {JUNIT_FILE} and {HTML_FILE} are in {}\n",
        Harmless(out.display())
    )
}
