//! Which scopes of a trace are chips. A testbench, a chip and the chip's core often all have
//! signals by the ports' names.

use std::collections::BTreeSet;

use super::map::Search;
use crate::dut::portmap::{Catalog, Port};
use crate::error::{Error, Result};

/// The ports that tell a whole chip from a part of one.
const MARKS: [Port; 3] = [Port::Scl, Port::Backplanes, Port::Segments];
const MOST_LISTED: usize = 40;

/// One scope for each chip. Where there is no whole chip, the scope that comes nearest to one.
pub(super) fn find(search: &Search, catalog: &Catalog) -> Result<Vec<String>> {
    let mut scopes = BTreeSet::from([""]);
    for signal in catalog.signals() {
        let dots = signal.name.match_indices('.');
        scopes.extend(dots.map(|(at, _)| &signal.name[..at]));
    }
    let roots = match &search.scope {
        Some(name) => named(name, &scopes)?,
        None => vec![""],
    };

    // The catalog falls back on names from the top, which must not make a chip of every scope.
    let own = |port, scope: &str| {
        let signal = search.ports.first_signal(port, catalog, scope);
        signal.is_some_and(|at| encloses(scope, &catalog.signals()[at].name))
    };
    let reached = |port, scope: &str| search.ports.first_signal(port, catalog, scope).is_some();
    let score = |scope: &str| Port::ALL.iter().filter(|&&port| own(port, scope)).count();
    let is_chip = |scope: &str| match search.ports.has_display() {
        true => own(Port::Segments, scope) && MARKS.iter().all(|&port| reached(port, scope)),
        false => own(Port::Sa0, scope) && reached(Port::Scl, scope) && reached(Port::Sda, scope),
    };
    // `min_by_key` keeps the first of equals, which is the outermost.
    let best = |scopes: &mut dyn Iterator<Item = &str>| {
        let scope = scopes.min_by_key(|scope| Port::ALL.len() - score(scope));
        scope.unwrap_or_default().to_owned()
    };

    let mut found = Vec::new();
    for root in roots {
        let under = || (scopes.iter().copied()).filter(|s| *s == root || encloses(root, s));
        let mut chips: Vec<&str> = under().filter(|scope| is_chip(scope)).collect();
        if search.scope.is_some() && chips.first() == Some(&root) && innermost(&chips).len() == 1 {
            chips.truncate(1);
        }
        let cores = innermost(&chips);
        if cores.is_empty() {
            found.push(best(&mut under()));
        }
        for core in &cores {
            let holds = |scope: &str, core: &str| scope == core || encloses(scope, core);
            let alone = |scope: &str| cores.iter().filter(|core| holds(scope, core)).count() == 1;
            let around = |scope: &&str| holds(scope, core) && alone(scope);
            // A wrapper and its core may give the outputs in different forms, by one name.
            let fits = |scope: &&str| {
                search.part.is_some_and(|part| {
                    search
                        .ports
                        .find(Port::Segments, part, catalog, scope)
                        .is_ok()
                })
            };
            let (fitting, others): (Vec<&str>, Vec<&str>) =
                chips.iter().copied().filter(around).partition(fits);
            found.push(best(
                &mut if fitting.is_empty() { others } else { fitting }.into_iter(),
            ));
        }
    }
    Ok(found)
}

fn innermost<'a>(scopes: &[&'a str]) -> Vec<&'a str> {
    let empty = |outer: &&str| !scopes.iter().any(|inner| encloses(outer, inner));
    scopes.iter().copied().filter(empty).collect()
}

fn encloses(scope: &str, path: &str) -> bool {
    let rest = path.strip_prefix(scope);
    rest.is_some_and(|rest| rest.starts_with('.') || scope.is_empty() && !rest.is_empty())
}

/// The scope with this path, or else those whose paths end so.
fn named<'a>(name: &str, scopes: &BTreeSet<&'a str>) -> Result<Vec<&'a str>> {
    let path = name.trim_matches('/').replace('/', ".");
    if let Some(scope) = scopes.get(path.as_str()) {
        return Ok(vec![scope]);
    }
    let tail = format!(".{}", path.to_lowercase());
    let alike = |scope: &&str| format!(".{}", scope.to_lowercase()).ends_with(&tail);
    let found: Vec<&str> = scopes.iter().copied().filter(alike).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let mut all: Vec<&str> = scopes.iter().copied().skip(1).collect();
    all.sort_by_key(|scope| scope.matches('.').count());
    let more = if all.len() > MOST_LISTED { ", ..." } else { "" };
    all.truncate(MOST_LISTED);
    Err(Error::new(format!(
        "there is no scope `{name}`\nfound: {}{more}",
        all.join(", ")
    )))
}
