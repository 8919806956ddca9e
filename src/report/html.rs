//! report.html: the results of a regression as one page that needs no other file and no script.

#[cfg(test)]
mod tests;
mod waveform;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::panel::{self, Comparison, Harmless, Look};
use super::wording::{compared, grouped, particulars, waiver};
use crate::check::coverage::GroupCoverage;
use crate::check::outcome::Mismatch;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::regress::results::{Example, Failure, Results};

pub(crate) const HTML_FILE: &str = "report.html";

// The page stays small however much fails; results.json has the rest.
const MAX_CAUSES: usize = 100;
const MAX_PICTURED_CAUSES: usize = 10;
const MAX_TESTS_OF_A_CAUSE: usize = 12;
const MAX_SCRIPT_LINES: usize = 60;
const MAX_SCENARIOS: usize = 500;
const MAX_HOLES: usize = 20_000;
const MAX_CHARS: usize = 400;

/// Writes `report.html` into `folder`, and returns its path.
pub(crate) fn write(results: &Results, folder: &Path) -> Result<()> {
    let path = folder.join(HTML_FILE);
    let page =
        render(results).map_err(|error| Error::new(format!("cannot make the report: {error}")))?;
    std::fs::write(&path, page).map_err(|error| Error::io("write", &path, &error))
}

fn render(results: &Results) -> Result<String, minijinja::Error> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.add_filter("grouped", grouped);
    templates.add_filter("clipped", clipped);
    templates.add_filter("link", link);
    templates.set_formatter(|out, state, value| match value.as_str() {
        Some(text) if !value.is_safe() => {
            minijinja::escape_formatter(out, state, &Harmless(text).to_string().into())
        }
        _ => minijinja::escape_formatter(out, state, value),
    });
    // Names that end in .html are what turns escaping on.
    templates.add_template("style.css", include_str!("html/style.css"))?;
    templates.add_template("failure.html", include_str!("html/failure.html"))?;
    templates.add_template("page.html", include_str!("html/page.html"))?;
    templates.get_template("page.html")?.render(page(results))
}

fn clipped(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// The URL of a file beside the page. No name can make it point anywhere else on the web.
fn link(name: &str) -> String {
    let encoded = name.bytes().map(|byte| match byte {
        b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("./{}", encoded.collect::<String>())
}

fn page(results: &Results) -> Value {
    let parts: Vec<Part> = results.parts.iter().map(|part| part.part).collect();
    let summary = results.parts.iter().map(|part| {
        let coverage = results.coverage.of(part.part);
        context! {
            name => part.part.name(),
            passed => part.passed(),
            failed => part.failed(),
            percent => coverage.percent(),
            compared => compared(part.compared),
        }
    });
    let requirements = results.requirements.iter().map(|requirement| {
        let on = |&part| requirement.parts.iter().find(|on| on.part == part);
        let cells: Vec<_> = parts.iter().map(on).collect();
        context! { about => Serde(requirement), cells => Serde(cells) }
    });
    let failures = results.failures.iter().take(MAX_CAUSES).enumerate();
    context! {
        verdict => Serde(results.verdict),
        reasons => Serde(&results.reasons),
        left_out => &results.left_out,
        rests_on => &results.rests_on,
        warnings => results.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        waived => results.waived.iter().map(waiver).collect::<Vec<_>>(),
        passed => results.passed,
        failed => results.failed,
        not_run => results.not_run,
        plan => Serde(&results.plan),
        shard => results.shard.map(|shard| shard.to_string()),
        seconds => format!("{:.1}", results.wall_seconds),
        min_coverage => results.min_coverage,
        hit => results.coverage.hit,
        total => results.coverage.total,
        percent => results.coverage.percent(),
        parts => summary.collect::<Vec<_>>(),
        requirements => requirements.collect::<Vec<_>>(),
        groups => groups(&results.coverage.groups, &parts),
        scenarios => scenarios(results),
        causes => results.failures.len(),
        failures => failures.map(|(index, one)| failure(one, index)).collect::<Vec<_>>(),
    }
}

/// A row for each cover group, with a cell for each part.
fn groups(groups: &[GroupCoverage], parts: &[Part]) -> Vec<Value> {
    let with_holes = groups.iter().filter(|group| !group.holes.is_empty());
    let share = MAX_HOLES / with_holes.count().max(1);
    let mut seen = BTreeSet::new();
    let names = groups.iter().map(|group| &group.name);
    let row = |name: &String| {
        let cell = |&part| {
            let group = groups.iter().find(|g| g.part == part && g.name == *name)?;
            Some(context! {
                part => part.name(),
                hit => group.hit,
                total => group.total,
                holes => Serde(&group.holes[..group.holes.len().min(share)]),
            })
        };
        context! { name => name.as_str(), cells => parts.iter().map(cell).collect::<Vec<_>>() }
    };
    names.filter(|name| seen.insert(*name)).map(row).collect()
}

/// A row for each directed test, those that failed first, with a cell for each part.
fn scenarios(results: &Results) -> Vec<Value> {
    let mut rows: BTreeMap<&str, Vec<Option<bool>>> = BTreeMap::new();
    for (index, part) in results.parts.iter().enumerate() {
        for (name, test) in &part.directed {
            let cells = rows.entry(name).or_insert(vec![None; results.parts.len()]);
            cells[index] = Some(test.passed);
        }
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|(_, cells)| !cells.contains(&Some(false)));
    let rows = rows.into_iter().take(MAX_SCENARIOS);
    rows.map(|(name, cells)| context! { name, cells }).collect()
}

fn failure(failure: &Failure, index: usize) -> Value {
    let pictured = index < MAX_PICTURED_CAUSES;
    let mismatch = failure.mismatch.as_ref();
    let sides = mismatch.and_then(|mismatch| Comparison::of(mismatch, &Look::Dots));
    let line = mismatch.and_then(Mismatch::blamed_line);
    let tests = failure.test_ids().take(MAX_TESTS_OF_A_CAUSE);
    context! {
        cause => failure.cause.as_str(),
        count => failure.count,
        first => failure.first.to_string(),
        causes => Serde(mismatch.map_or(&[][..], |mismatch| &mismatch.causes)),
        message => failure.message.as_str(),
        particulars => Serde(mismatch.map(particulars).unwrap_or_default()),
        tests => tests.map(|test| test.to_string()).collect::<Vec<_>>(),
        panels => sides
            .filter(|_| pictured)
            .map(|sides| Value::from_safe_string(panel::svg::comparison(&sides))),
        example => failure
            .example
            .as_ref()
            .filter(|_| pictured)
            .map(|one| example(one, line)),
    }
}

/// `failing` is the line of the script to highlight.
fn example(example: &Example, failing: Option<u32>) -> Value {
    let total = example.script.lines().count();
    // Of a long script, the lines that lead up to the failure.
    let last = failing.map_or(0, |line| line as usize + 3);
    let skipped = last.min(total).saturating_sub(MAX_SCRIPT_LINES);
    let lines = example.script.lines().zip(1u32..).skip(skipped);
    let lines = lines
        .take(MAX_SCRIPT_LINES)
        .map(|(text, number)| context! { text, number, failing => Some(number) == failing });
    let files = [
        Some(&example.script_file),
        example.trace_file.as_ref(),
        example.layout_file.as_ref(),
    ];
    context! {
        lines => lines.collect::<Vec<_>>(),
        total_lines => total,
        statements => example.statements,
        original_statements => example.original_statements,
        replay => example.replay.as_str(),
        files => Serde(files.into_iter().flatten().collect::<Vec<_>>()),
        waveform => example
            .excerpt
            .as_ref()
            .map(|excerpt| Value::from_safe_string(waveform::svg(excerpt))),
    }
}
