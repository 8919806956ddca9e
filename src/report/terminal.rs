//! The result of one run, for a person at a terminal.

use std::path::Path;

use super::panel::View;
use super::panel::{self, Comparison, Harmless, Ink};
use super::wording::{compared, counted, grouped, particulars, waived_in_all, waiver};
use crate::check::outcome::{Mismatch, Outcome};
use crate::chip::time::Readable;
use crate::model::warning::{Warning, WarningCode};
use crate::trace::LAYOUT_EXTENSION;

/// Later mismatches mostly follow from these.
const MISMATCHES_SHOWN: usize = 3;

/// The panel, warnings, mismatches, the verdict and the files. If the design is at fault, its
/// mismatches come first, and the rest is cut short. `source` is the file that lines refer to.
pub(crate) fn outcome(outcome: &Outcome, source: &Path, view: &View) -> String {
    let at_fault = outcome.mismatches.iter().any(Mismatch::blames_the_design);
    // Stimulus that breaks a time limit may be why a design fails.
    let matters = |warning: &&Warning| {
        let bears = |code: WarningCode| {
            code.is_about_the_design()
                || code.is_about_bus_timing()
                || code == WarningCode::TruncatedTrace
        };
        !at_fault || warning.kind().is_none_or(bears)
    };
    let (shown, others): (Vec<_>, Vec<_>) = outcome.warnings.iter().partition(matters);
    let mut warnings: String = shown.iter().map(|one| warning(one, source, view)).collect();
    if !others.is_empty() {
        let codes: Vec<&str> = others.iter().map(|warning| warning.code.as_str()).collect();
        let line = format!(
            "warnings that do not excuse the design: {} (see --json)",
            codes.join(", ")
        );
        warnings += &(view.paint(Ink::Faint, Harmless(line).to_string()) + "\n");
    }
    let (mismatches, end) = (
        mismatches(outcome, source, view),
        verdict(outcome, source, view) + &files(outcome, view),
    );
    let has_display = outcome.chips.iter().any(|chip| !chip.lit.is_empty());
    let sections = match at_fault {
        true => vec![mismatches, warnings, end],
        false => vec![
            panel::text::shown(if has_display { &outcome.chips } else { &[] }, view),
            warnings,
            mismatches,
            end,
        ],
    };
    let sections: Vec<String> = sections.into_iter().filter(|s| !s.is_empty()).collect();
    sections.join("\n")
}

/// `hello.lcd:4`, or the file alone.
fn place(source: &Path, line: Option<u32>) -> String {
    let file = Harmless(source.display());
    match line {
        Some(line) => format!("{file}:{line}"),
        None => file.to_string(),
    }
}

fn warning(warning: &Warning, source: &Path, view: &View) -> String {
    let times = match warning.count {
        0 | 1 => String::new(),
        count => format!(", {} times", grouped(count)),
    };
    let (code, time) = (Harmless(&warning.code), Readable(warning.time_ns));
    format!(
        "{} {}: {} {}\n",
        view.paint(Ink::Doubt, "warning:"),
        place(source, warning.line),
        Harmless(&warning.message),
        view.paint(Ink::Faint, format!("[{code}, at {time}{times}]"))
    )
}

/// The first mismatch in full, and a line for each of the next that say something else.
fn mismatches(outcome: &Outcome, source: &Path, view: &View) -> String {
    let Some(first) = outcome.mismatches.first() else {
        return String::new();
    };
    let mut shown = vec![first];
    for later in &outcome.mismatches {
        if shown.len() < MISMATCHES_SHOWN && shown.iter().all(|old| old.message != later.message) {
            shown.push(later);
        }
    }
    let more = (outcome.mismatches.len() - shown.len()) as u64 + outcome.mismatches_omitted;
    let then = shown[1..]
        .iter()
        .map(|later| headline("then:", later, source, view));
    let rest: String = then
        .chain((more > 0).then(|| format!("and {} more\n", grouped(more))))
        .collect();
    let gap = if rest.is_empty() { "" } else { "\n" };
    mismatch(first, source, view) + gap + &rest
}

/// One mismatch after its root causes, with its particulars, and the two panels if it shows on
/// the glass.
pub(crate) fn mismatch(mismatch: &Mismatch, source: &Path, view: &View) -> String {
    let label = view.paint(Ink::Bad, "cause:");
    let causes = mismatch
        .causes
        .iter()
        .map(|cause| format!("{label} {}\n", Harmless(cause)));
    let mut text: String = causes.collect();
    text += &headline("mismatch:", mismatch, source, view);
    for (label, value) in particulars(mismatch) {
        text += &detail(label, &value, view);
    }
    if let Some(sides) = Comparison::of(mismatch, &view.look) {
        text += &format!("\n{}", panel::text::comparison(&sides, view));
    }
    text
}

fn headline(label: &str, mismatch: &Mismatch, source: &Path, view: &View) -> String {
    format!(
        "{} {}: {}\n",
        view.paint(Ink::Bad, label),
        place(source, mismatch.blamed_line()),
        Harmless(&mismatch.message)
    )
}

fn detail(label: &str, value: &str, view: &View) -> String {
    let label = view.paint(Ink::Faint, format!("{label:<9}"));
    format!("  {label} {}\n", Harmless(value))
}

fn verdict(outcome: &Outcome, source: &Path, view: &View) -> String {
    let word = match outcome.passed() {
        true => view.paint(Ink::Good, "PASS"),
        false => view.paint(Ink::Bad, "FAIL"),
    };
    let mut facts = vec![outcome.part.to_string(), format!("level {}", outcome.level)];
    facts.extend(outcome.seed.map(|seed| format!("seed {seed}")));
    facts.push(format!("{} simulated", Readable(outcome.time_ns)));
    let mismatches = outcome.mismatches.len() as u64 + outcome.mismatches_omitted;
    let warnings = outcome.warnings.len() as u64;
    facts.extend((mismatches > 0).then(|| counted(mismatches, "mismatch", "mismatches")));
    facts.extend(waived_in_all(&outcome.waived));
    facts.extend((warnings > 0).then(|| counted(warnings, "warning", "warnings")));
    let left_out = outcome.left_out.iter();
    let left_out: String = left_out.map(|one| detail("left out", one, view)).collect();
    let rests_on = outcome.rests_on.iter();
    let rests_on: String = rests_on.map(|one| detail("rests on", one, view)).collect();
    let shares = outcome.chips.iter().map(|chip| chip.compared_share);
    let share = shares
        .reduce(f64::min)
        .filter(|_| outcome.compared.levels > 0);
    let share = share.map_or(String::new(), |least| {
        format!("; the display {} % of the time", (100.0 * least).floor())
    });
    format!("{word} {}: {}\n", place(source, None), facts.join(", "))
        + &detail("compared", &(compared(outcome.compared) + &share), view)
        + &left_out
        + &rests_on
        + &(outcome.waived.iter())
            .map(|one| detail("waived", &waiver(one), view))
            .collect::<String>()
}

fn files(outcome: &Outcome, view: &View) -> String {
    let trace = outcome.vcd.as_deref();
    let beside = |extension| {
        let path = trace.map(|trace| trace.with_extension(extension));
        path.filter(|path| path.is_file())
    };
    let layout = beside(LAYOUT_EXTENSION);
    let mut text = String::new();
    for (label, path) in [
        ("trace", outcome.vcd.clone()),
        ("layout", layout.clone()),
        ("panel", view.svg.clone().or_else(|| beside("svg"))),
    ] {
        text.extend(path.map(|path| detail(label, &path.to_string_lossy(), view)));
    }
    if let (Some(trace), Some(_)) = (trace, layout)
        && let Ok(word) = shlex::try_quote(&trace.to_string_lossy())
    {
        text += &detail("open", &format!("lcd-cosim view {word}"), view);
    }
    text
}
