//! Joins the shards of a regression into the results that one run would have given.
//!
//! Shards are checked against each other and not against this program's scenarios and cover bins, so
//! that those of another release can be merged.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::folder::{self, FAILURES, RESULTS_FILE};
use super::results::{Ending, Failure, PartResults, Plan, ReplayOptions, Results, Shard};
use super::tally::{add_failure, add_warning};
use super::{failure_files, replay};
use crate::check::coverage::{Coverage, GroupCoverage};
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::inputs::Inputs;

/// The files that a merge of these shards reads.
///
/// # Errors
/// If `out` is one of the shards.
pub(crate) fn files_of_shards(folders: &[PathBuf], out: &Path) -> Result<Inputs> {
    let mut files = Vec::new();
    for folder in folders {
        if Inputs::new([folder]).holds(out) {
            let cause = "is also --out, and its results would be lost";
            return Err(Error::new(cause).in_file(folder.display()));
        }
        // A shard that is named by its results file is refused later, and must not be lost.
        files.push(folder.clone());
        files.push(folder.join(RESULTS_FILE));
        let examples = fs::read_dir(folder.join(FAILURES)).into_iter().flatten();
        files.extend(examples.flatten().map(|entry| entry.path()));
    }
    Ok(Inputs::new(files))
}

/// Reads every shard, and copies the examples of failure into `out`. `min_coverage` replaces the
/// gate that the shards were given.
pub(crate) fn merge(
    folders: &[PathBuf],
    out: &Path,
    min_coverage: Option<f64>,
    inputs: &Inputs,
) -> Result<Results> {
    let shards = load_all(folders)?;
    let plan = shards[0].1.plan.clone();
    let gates = shards.iter().filter_map(|(_, shard)| shard.min_coverage);
    let mut merged = Results::new(plan, None, min_coverage.or(gates.reduce(f64::max)));
    let mut groups = shards[0].1.coverage.groups.clone();
    for (_, shard) in &shards {
        merged.not_run = merged.not_run.saturating_add(shard.not_run);
        if let (Some(sum), Some(counts)) = (&mut merged.divider, shard.divider) {
            sum.add(counts);
        }
        // One shard may have trusted a claim that the others checked.
        for premise in &shard.plan.rests_on {
            if shard.plan.replay.trust_rest && !merged.plan.rests_on.contains(premise) {
                merged.plan.rests_on.push(premise.clone());
            }
        }
        merged.ending = merged.ending.max(shard.ending);
        merged.wall_seconds = merged.wall_seconds.max(shard.wall_seconds);
        for (sum, part) in merged.parts.iter_mut().zip(&shard.parts) {
            sum.absorb(part);
        }
        for (sum, group) in groups.iter_mut().zip(&shard.coverage.groups) {
            let holes: BTreeSet<&String> = group.holes.iter().collect();
            sum.holes.retain(|hole| holes.contains(hole));
            sum.hit = sum.total - sum.holes.len() as u64;
        }
        for failure in &shard.failures {
            add_failure(&mut merged.failures, failure.clone());
        }
        for (sum, more) in merged.waived.iter_mut().zip(&shard.waived) {
            sum.count = sum.count.saturating_add(more.count);
        }
        for warning in &shard.warnings {
            add_warning(&mut merged.warnings, warning.clone());
        }
    }
    merged.coverage = Coverage::new(groups);
    merged.conclude();

    folder::create(out)?;
    failure_files::remove_old(out, inputs)?;
    for (from, shard) in &shards {
        let is_here = |f: &&mut Failure| shard.failures.iter().any(|own| own.first == f.first);
        for failure in merged.failures.iter_mut().filter(is_here) {
            copy_example(failure, from, out, inputs)?;
            renew_replay(failure, &merged.plan, shard.plan.replay, out);
        }
    }
    Ok(merged)
}

/// Each shard of one regression exactly once, in order.
fn load_all(folders: &[PathBuf]) -> Result<Vec<(&Path, Results)>> {
    let mut shards: BTreeMap<u32, (&Path, Results)> = BTreeMap::new();
    let mut scenarios = BTreeSet::new();
    for folder in folders {
        let refuse = |cause: String| Error::new(cause).in_file(folder.display());
        let results = Results::load(folder)?;
        let shard = shard_of(&results);
        if let Some((other_folder, other)) = shards.values().next() {
            let counts = (shard.count != shard_of(other).count).then_some("number of shards");
            let bins = (!bins(&results).eq(bins(other))).then_some("cover bins");
            if let Some(what) = difference(&results.plan, &other.plan).or(counts).or(bins) {
                return Err(refuse(format!(
                    "is from another regression than {}: they differ in the {what}",
                    other_folder.display()
                )));
            }
        }
        if let Some((twin, _)) = shards.get(&shard.index) {
            let twin = twin.display();
            return Err(refuse(format!(
                "holds shard {shard}, a duplicate of {twin}"
            )));
        }
        check(&results, folder).map_err(|error| error.in_file(folder.display()))?;
        let mut tests = (results.parts.iter())
            .flat_map(|part| part.directed.keys().map(|name| (part.part, name.clone())));
        if let Some((part, name)) = tests.find(|test| !scenarios.insert(test.clone())) {
            return Err(refuse(format!(
                "holds {part}/{name}, as does another shard"
            )));
        }
        shards.insert(shard.index, (folder, results));
    }
    let count = shards.values().next().map_or(1, |(_, r)| shard_of(r).count);
    let missing = (1..=count).filter(|index| !shards.contains_key(index));
    let named: Vec<String> = missing.take(10).map(|i| format!("{i}/{count}")).collect();
    if !named.is_empty() {
        let more = if count as usize - shards.len() > named.len() {
            " and more"
        } else {
            ""
        };
        return Err(Error::new(format!(
            "missing shard {}{more}; give the --out folder of every shard",
            named.join(", ")
        )));
    }
    Ok(shards.into_values().collect())
}

fn shard_of(results: &Results) -> Shard {
    results.shard.unwrap_or(Shard::WHOLE)
}

fn bins(results: &Results) -> impl Iterator<Item = (Part, &str, u64)> {
    let groups = results.coverage.groups.iter();
    groups.map(|group| (group.part, &*group.name, group.total))
}

/// The path of the DUT file may differ between machines. The fingerprint speaks for its content.
fn difference(a: &Plan, b: &Plan) -> Option<&'static str> {
    let differences = [
        (a.version != b.version, "version of lcd-cosim"),
        (a.seed != b.seed, "base seed"),
        (a.seeds != b.seeds, "number of seeds"),
        (a.parts != b.parts, "parts"),
        (a.level != b.level, "level"),
        (a.filters != b.filters, "name filter"),
        (!terms(a).eq(terms(b)), "waivers"),
        (!scripts(a).eq(scripts(b)), "scripts of your own"),
        (a.full_rate != b.full_rate, "use of --full-rate"),
        (a.real_divider != b.real_divider, "use of --real-divider"),
        (
            a.fingerprint != b.fingerprint,
            "design under test or the build of lcd-cosim",
        ),
    ];
    differences
        .into_iter()
        .find_map(|(differs, what)| differs.then_some(what))
}

/// The waivers without their lines, which a comment may have moved.
fn terms(plan: &Plan) -> impl Iterator<Item = impl PartialEq> {
    (plan.waivers.iter()).map(|waiver| (&waiver.rule, &waiver.tests, &waiver.reason))
}

/// The user's scripts without their paths, which may differ between machines.
fn scripts(plan: &Plan) -> impl Iterator<Item = impl PartialEq> {
    (plan.scripts.iter()).map(|own| (&own.name, &own.digest, own.always))
}

/// Whether a shard is whole, and holds what it says that it holds.
fn check(results: &Results, folder: &Path) -> Result<()> {
    let shard = shard_of(results);
    let refuse = |cause: &str| Err(Error::new(format!("shard {shard} {cause}")));
    if results.ending == Ending::Interrupted {
        return refuse("was interrupted; run it again");
    }
    if !shard.is_valid() || !adds_up(results) {
        return refuse(&format!("does not add up: {RESULTS_FILE} was changed"));
    }
    let examples = results.failures.iter().filter_map(|f| f.example.as_ref());
    for file in examples.flat_map(|example| example.files()) {
        let name = file
            .strip_prefix(FAILURES)
            .and_then(|rest| rest.strip_prefix('/'));
        if name.is_none_or(|name| name.contains('/')) || !folder.join(file).is_file() {
            return refuse(&format!("lacks its file {file}; copy its whole folder"));
        }
    }
    Ok(())
}

fn adds_up(results: &Results) -> bool {
    let (plan, shard) = (&results.plan, shard_of(results));
    let sum = |count: fn(&PartResults) -> u64| results.parts.iter().map(count).sum::<u64>();
    let (passed, failed) = (sum(PartResults::passed), sum(PartResults::failed));
    let share = plan.share(shard);
    let complete = results.ending == Ending::Complete && plan.seeds.is_some();
    let own_tests = results.parts.iter().all(|part| {
        let mut runs = part.random_passed.runs().chain(part.random_failed.runs());
        let count = part.random_passed.count() + part.random_failed.count();
        runs.all(|run| share.contains(run.start()) && share.contains(run.end()))
            && (!complete || count == plan.random_count(shard, part.part))
    });
    let counted = |group: &GroupCoverage| {
        group.hit.checked_add(group.holes.len() as u64) == Some(group.total)
    };
    let grouped = results
        .failures
        .iter()
        .try_fold(0u64, |sum, f| sum.checked_add(f.count));
    own_tests
        && results.waived.len() == plan.waivers.len()
        && results.parts.iter().map(|part| &part.part).eq(&plan.parts)
        && results.coverage.groups.iter().all(counted)
        && (passed, failed) == (results.passed, results.failed)
        && grouped == Some(failed)
        && (!complete || results.not_run == 0)
}

fn copy_example(failure: &Failure, from: &Path, out: &Path, inputs: &Inputs) -> Result<()> {
    let Some(example) = &failure.example else {
        return Ok(());
    };
    folder::create(&out.join(FAILURES))?;
    for file in example.files() {
        let to = out.join(file);
        inputs.protect_from(&to)?;
        fs::copy(from.join(file), &to).map_err(|error| Error::io("write", &to, &error))?;
    }
    Ok(())
}

/// Has the command name the copy of the script in `out`.
fn renew_replay(failure: &mut Failure, plan: &Plan, options: ReplayOptions, out: &Path) {
    if let Some(mut example) = failure.example.take() {
        example.replay = replay::command(plan, options, failure, &out.join(&example.script_file));
        failure.example = Some(example);
    }
}
