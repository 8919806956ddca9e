//! What is known about a design's rest before it runs, and what to tell its user about it.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::clocks::Rest;
use super::divider::Divider;
use super::file::DutFile;
use super::signal_graph::{SignalGraph, Vertex};
use super::state::{OutsideState, VisibleState};
use super::tree::Tree;
use crate::error::Error;

/// A message names no more registers than this.
const MOST_NAMED: usize = 6;

#[derive(Debug)]
pub(crate) struct RestFacts {
    file: PathBuf,
    claim: Rest,
    claim_line: Option<u32>,
    outside: Option<OutsideState>,
    pub divider: Option<Divider>,
    tree: Tree,
    /// Most runs never need it.
    graph: OnceLock<SignalGraph>,
}

impl RestFacts {
    /// `tree` is empty for a design that Verilator cannot read.
    pub fn new(file: &DutFile, tree: Tree) -> Self {
        let outside = if file.simulator.is_verilator() {
            OutsideState::find(&tree, file.timing)
        } else {
            Some(OutsideState::in_simulator(file.simulator.name()))
        };
        Self {
            file: file.path.clone(),
            claim: file.rest,
            claim_line: file.rest_line,
            outside,
            divider: file.divider.clone(),
            tree,
            graph: OnceLock::new(),
        }
    }

    pub fn visible_state(&self) -> VisibleState {
        let outside = self.outside.as_ref();
        outside.map_or(VisibleState::Whole, |outside| outside.visible)
    }

    /// The paths of the registers that the bench holds while it stands in for the divider.
    pub fn held_registers(&self) -> Vec<String> {
        let registers = self.divider.iter().flat_map(|divider| &divider.hold);
        registers.map(|register| register.path.clone()).collect()
    }

    /// What a verdict rests on if cycles are skipped on the word of the DUT file.
    pub fn claim_premise(&self) -> String {
        let why = match &self.outside {
            Some(outside) => &outside.cause,
            None => "--trust-rest",
        };
        format!("the claim of {}, which is not proved ({why})", self.claim())
    }

    /// What a verdict rests on if the bench has stood in for the divider.
    pub fn stand_in_premise(&self) -> Option<String> {
        let signal = &self.divider.as_ref()?.signal.path;
        Some(format!(
            "a stand-in for the divider: the bench held {} and drove `{signal}` at the rate that it measured",
            listed(&self.held_registers())
        ))
    }

    /// What to say of a design that must run every cycle for want of a claim.
    pub fn missing_claim(&self) -> Option<String> {
        let outside = self.outside.as_ref()?;
        (self.claim == Rest::Never).then(|| {
            format!(
                "every cycle of the sample clock runs, as the bench cannot see when this design \
                 rests: {}; to skip the idle ones, give `rest_cycles` or the port `idle_o`, and \
                 [oscillator] if it has a free-running divider",
                outside.cause
            )
        })
    }

    /// The warning about a claim of rest against which these signals have moved.
    pub fn refuted_claim(&self, moved: &[String]) -> String {
        let registers = self.paths(&self.registers_among(moved));
        let names = if registers.is_empty() {
            moved
        } else {
            &registers
        };
        let moving = match names {
            [] => "some state that no trace shows keeps moving".to_owned(),
            [_] => format!("{} keeps moving", listed(names)),
            _ => format!("{} keep moving", listed(names)),
        };
        let cause = format!(
            "the claim of {} is false: {moving}, so the bench ran every cycle; remove the claim, \
             or keep it with --trust-rest",
            self.claim()
        );
        self.about_the_claim(cause).to_string()
    }

    /// The error for a claim of rest that changes the pins.
    pub fn false_claim(&self, evidence: &str) -> Error {
        let (claim, remedy) = match self.claim {
            Rest::After(_) => (self.claim(), "raise it, or remove it"),
            _ => ("what `idle_o` reports".into(), "remove it"),
        };
        self.about_the_claim(format!(
            "{claim} is false: {evidence}; {remedy} to run every cycle"
        ))
    }

    /// The error for an `[oscillator]` whose signal has not moved regularly in this time.
    pub fn still_signal(&self, waited: &str) -> Option<Error> {
        let error = self.divider.as_ref()?.signal.error(&format!(
            "does not run: it gave no steady square wave or tick in {waited}, with the internal \
             clock chosen and the display enabled"
        ));
        Some(error.in_file(self.file.display()))
    }

    /// What to say of a design in which the signals `restless` move in most cycles while the bus is
    /// idle, and those in `oscillating` at about the rate of its oscillator.
    pub fn advice(&self, restless: &[String], oscillating: &[String]) -> Option<String> {
        let registers = self.registers_among(restless);
        let verb = match registers.len() {
            0 => return None,
            1 => "keeps",
            _ => "keep",
        };
        let mut advice = format!(
            "every cycle of the sample clock runs, as {} {verb} the design awake",
            listed(&self.paths(&registers))
        );
        if self.divider.is_none()
            && let Some(divider) = self.divider_of(&registers, oscillating)
        {
            advice += &format!(
                "; the bench can stand in for that divider if you add these lines to the end of \
                 the DUT file:\n{divider}"
            );
        }
        Some(advice)
    }

    fn divider_of(&self, restless: &[Vertex], oscillating: &[String]) -> Option<Divider> {
        let graph = self.graph();
        let any: Vec<Vertex> = oscillating
            .iter()
            .flat_map(|path| graph.find(path))
            .collect();
        // The wire that ends each count would do too, but wakes the design twice as often.
        Divider::around(graph, restless, &self.registers_among(oscillating))
            .or_else(|| Divider::around(graph, restless, &any))
    }

    fn claim(&self) -> String {
        match self.claim {
            Rest::After(cycles) => format!("rest_cycles = {cycles}"),
            Rest::Reported | Rest::Never => "`idle_o`".to_owned(),
        }
    }

    fn about_the_claim(&self, cause: String) -> Error {
        let error = Error::new(cause).in_file(self.file.display());
        self.claim_line.into_iter().fold(error, Error::at_line)
    }

    fn graph(&self) -> &SignalGraph {
        self.graph.get_or_init(|| SignalGraph::new(&self.tree))
    }

    /// A trace has a signal for each element of an array, and the graph one for the array.
    fn registers_among(&self, paths: &[String]) -> Vec<Vertex> {
        let graph = self.graph();
        let mut registers = Vec::new();
        for path in paths {
            let array = path.rsplit_once('[').map(|(array, _)| array);
            if let Some(vertex) = graph.find(path).or_else(|| graph.find(array?))
                && graph.signal(vertex).is_register
                && !registers.contains(&vertex)
            {
                registers.push(vertex);
            }
        }
        registers
    }

    fn paths(&self, vertices: &[Vertex]) -> Vec<String> {
        let signals = vertices.iter().map(|&vertex| self.graph().signal(vertex));
        signals.map(|signal| signal.path.clone()).collect()
    }
}

/// As in "`a`, `b` and 3 more".
fn listed(names: &[String]) -> String {
    let shown = names.iter().take(MOST_NAMED);
    let mut words: Vec<String> = shown.map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_NAMED {
        words.push(format!("{} more", names.len() - MOST_NAMED));
    }
    match words.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => words.concat(),
    }
}
