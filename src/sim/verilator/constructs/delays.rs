//! Finds the kinds of delay that some Verilator gets wrong. Without `timing` no delay runs, and
//! none of these finds any.

use super::site::{Cure, Site};
use crate::dut::tree::{Assignment, Edge, Kind, Node, Process};
use crate::sim::verilator::delays::{holds_up_its_process, is_cosmetic, length_in_ns};
use crate::sim::verilator::subject::Subject;

/// `for (...) q[i] <= #1 d;`, of which only the last turn may act.
pub(super) fn in_loops<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for (delay, assignment) in delayed(subject, Assignment::Nonblocking) {
        let mut loops = assignment
            .ancestors()
            .filter(|outer| outer.kind() == Kind::Loop);
        // A loop that waits runs each turn at a time of its own.
        let repeats_at_once = loops.next().is_some_and(|inner| !waits(inner));
        let is_a_part = assignment.destination().map(Node::kind) != Some(Kind::Reference);
        if repeats_at_once && is_a_part {
            sites.extend(dropped_if_cosmetic(delay, subject));
        }
    }
    sites
}

/// `always @(a) late <= #60 a;`, and a register whose delay is longer than a cycle. A later value may
/// take the place of one that is still on its way.
pub(super) fn overlapping<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let cycle = subject.file.sample_hz.map(|hz| 1e9 / f64::from(hz));
    let mut sites = Vec::new();
    for (delay, assignment) in delayed(subject, Assignment::Nonblocking) {
        let process = assignment
            .ancestors()
            .find(|outer| matches!(outer.kind(), Kind::Process(_)));
        let is_clocked = process.is_some_and(|process| {
            let mut inside = process.subtree();
            inside.any(|node| matches!(node.kind(), Kind::Trigger(Edge::Rising | Edge::Falling)))
        });
        let length = length_in_ns(delay, subject.text).unwrap_or(f64::INFINITY);
        let may_overlap = !is_clocked || cycle.is_some_and(|cycle| length > cycle);
        if may_overlap && !is_cosmetic(delay, subject.text) {
            sites.extend(Site::incurable(delay));
        }
    }
    sites
}

/// `assign #60 y = x;` or `wire #60 y;`, which must swallow a pulse that is shorter than its delay.
pub(super) fn inertial<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for delay in delays(subject) {
        if let Some(Kind::Assignment(Assignment::Continuous) | Kind::Variable(_)) =
            delay.parent().map(Node::kind)
        {
            sites.extend(dropped_if_cosmetic(delay, subject));
        }
    }
    sites
}

/// `always @* late = #60 a;`, which must miss a change that comes while it waits.
pub(super) fn in_combinational_processes<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for delay in delays(subject).filter(|&delay| holds_up_its_process(delay)) {
        let is_long = length_in_ns(delay, subject.text).is_none_or(|length| length > 1.0);
        let mut processes = delay
            .ancestors()
            .filter(|outer| outer.kind() == Kind::Process(Process::Always));
        if is_long && processes.any(|process| has_implicit_sensitivity(process, subject)) {
            sites.extend(Site::incurable(delay));
        }
    }
    sites
}

fn has_implicit_sensitivity(process: Node, subject: &Subject) -> bool {
    let words = process.place().into_iter();
    let words = words.flat_map(|place| subject.text.words_from(place));
    let words = words.skip_while(|word| !word.starts_with("always"));
    let words: Vec<&str> = words.take(4).collect();
    matches!(words[..], [_, "@", "*", ..] | [_, "@", "(", "*"])
}

/// `wire #60 y;` where an instance drives `y`, so that no assignment has the delay.
pub(super) fn on_nets_of_pins<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for delay in delays(subject).filter(|&delay| !is_cosmetic(delay, subject.text)) {
        let Some(net) = delay
            .parent()
            .filter(|net| matches!(net.kind(), Kind::Variable(_)))
        else {
            continue;
        };
        let statements = net.module().into_iter().flat_map(Node::subtree);
        let mut destinations = statements
            .filter(|node| node.kind() == Kind::Assignment(Assignment::Continuous))
            .filter_map(Node::destination);
        if !destinations.any(|destination| destination.selected_variables().contains(&net)) {
            sites.extend(Site::incurable(delay));
        }
    }
    sites
}

/// `assign #(5, 60) y = x;`. The tree has only the value that Verilator took, so the text decides.
pub(super) fn rise_and_fall<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for delay in delays(subject) {
        let words = delay.place().into_iter();
        let words = words.flat_map(|place| subject.text.words_from(place));
        let mut words = words.skip_while(|&word| word != "#").skip(1);
        if words.next() != Some("(") {
            continue;
        }
        let inside: Vec<&str> = words.take_while(|&word| word != ")").collect();
        // The commas of a call separate no delays.
        let is_plain = !inside.contains(&"(");
        let values: Vec<&[&str]> = inside.split(|&word| word == ",").collect();
        if is_plain && values.iter().any(|value| *value != values[0]) {
            sites.extend(Site::incurable(delay));
        }
    }
    sites
}

fn delays<'a>(subject: &Subject<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    let runs = subject.file.timing;
    let nodes = subject.tree.nodes();
    nodes.filter(move |node| runs && node.kind() == Kind::Delay)
}

/// Each delay within an assignment of this kind, with that assignment.
fn delayed<'a>(
    subject: &Subject<'a>,
    kind: Assignment,
) -> impl Iterator<Item = (Node<'a>, Node<'a>)> + use<'a> {
    let pairs = delays(subject).filter_map(|delay| Some((delay, delay.parent()?)));
    pairs.filter(move |(_, parent)| parent.kind() == Kind::Assignment(kind))
}

/// Whether a statement holds up its process.
fn waits(statement: Node) -> bool {
    statement.subtree().any(|node| match node.kind() {
        Kind::Delay => holds_up_its_process(node),
        _ => matches!(node.tag(), "eventcontrol" | "wait"),
    })
}

/// Verilator drops delays by the line, so all that takes time on the delay's lines must be cosmetic.
fn dropped_if_cosmetic<'a>(delay: Node<'a>, subject: &Subject<'a>) -> Option<Site<'a>> {
    let place = delay.place()?;
    let assignment = delay
        .parent()?
        .place()
        .filter(|other| other.file == place.file);
    let other_line = assignment.map_or(place.line, |other| other.line);
    let lines = place.line.min(other_line)..=place.line.max(other_line);
    let mut on_those_lines = delay.module()?.subtree().filter(|node| {
        let other = node.place();
        other.is_some_and(|other| lines.contains(&other.line) && other.file == place.file)
    });
    let is_harmless = on_those_lines.all(|node| match node.kind() {
        Kind::Delay => is_cosmetic(node, subject.text),
        _ => !matches!(node.tag(), "eventcontrol" | "wait"),
    });
    let cure = is_harmless.then_some(Cure::DropDelays(lines));
    Some(Site { place, cure })
}
