//! `[oscillator]` of the DUT file: a free-running divider for which the bench may stand in.

use std::fmt;

use serde::Deserialize;
use toml::Spanned;

use super::portmap::Document;
use super::signal_graph::{SignalGraph, Vertex};
use crate::error::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RawDivider {
    signal: Spanned<String>,
    hold: Spanned<Vec<Spanned<String>>>,
}

/// A signal of the design, from below its top, and the line of the DUT file that names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NamedSignal {
    pub path: String,
    pub line: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Divider {
    /// A square wave, or a tick of one sample cycle.
    pub signal: NamedSignal,
    /// The registers that only make that signal.
    pub hold: Vec<NamedSignal>,
}

impl Divider {
    pub(super) fn read(raw: &RawDivider, has_clock: bool, document: &Document) -> Result<Self> {
        if !has_clock {
            let cause = "[oscillator] is for a divider of `sample_clock`, which is not given";
            return Err(document.error(raw.signal.span(), cause));
        }
        let signal = NamedSignal::read(&raw.signal, document)?;
        let mut hold = Vec::new();
        for name in raw.hold.get_ref() {
            let register = NamedSignal::read(name, document)?;
            // The signal is held in any case.
            if register.path != signal.path {
                hold.push(register);
            }
        }
        if hold.is_empty() {
            let cause = "`hold` lists the divider's registers, as in hold = [\"u_clk.div\"]";
            return Err(document.error(raw.hold.span(), cause));
        }
        Ok(Self { signal, hold })
    }

    /// Makes sure that the design has these names, and that holding the registers takes nothing from
    /// it but the signal. An error has its line, and not yet its file.
    pub(super) fn check(&self, graph: &SignalGraph) -> Result<()> {
        let signal = self.signal.find_in(graph)?;
        if graph.signal(signal).width != Some(1) {
            return Err(self.signal.error(
                "is not one bit wide; name the wire that carries the square wave or the tick",
            ));
        }
        let mut registers = Vec::new();
        for named in &self.hold {
            let register = named.find_in(graph)?;
            if graph.signal(register).width.is_none() {
                return Err(named.error("is not a plain vector, so it cannot be held"));
            }
            registers.push(register);
        }
        for (named, &register) in self.hold.iter().zip(&registers) {
            let reached = graph.reached_from(&[register], Some(signal));
            if let Some(other) = other_effect(graph, &reached, signal, &registers) {
                return Err(named.error(&format!(
                    "does not only make `{}`: it also reaches the pins, through `{}`, and holding \
                     it would hide that",
                    self.signal.path,
                    graph.signal(other).path
                )));
            }
        }
        Ok(())
    }

    /// The divider that these registers belong to, if all that they do goes through one of
    /// `candidates`.
    pub(super) fn around(
        graph: &SignalGraph,
        registers: &[Vertex],
        candidates: &[Vertex],
    ) -> Option<Self> {
        // The nearest candidate that will do leaves the most of the design running.
        for signal in graph.reached_from(registers, None) {
            if !candidates.contains(&signal) || graph.signal(signal).width != Some(1) {
                continue;
            }
            let mut divider = Self {
                signal: NamedSignal::at(graph, signal),
                hold: Vec::new(),
            };
            for vertex in graph.reached_from(registers, Some(signal)) {
                if vertex != signal && graph.signal(vertex).is_register {
                    divider.hold.push(NamedSignal::at(graph, vertex));
                }
            }
            if divider.check(graph).is_ok() {
                return Some(divider);
            }
        }
        None
    }

    /// The Verilog that holds the divider of the instance `dut` while `stand_in_i` is high, gives its
    /// signal the level `stand_in_level_i`, and otherwise shows that signal as `divided_o`.
    pub fn forces(&self) -> Vec<String> {
        let signal = &self.signal.path;
        let mut lines = vec![
            format!("assign divided_o = !stand_in_i && dut.{signal};"),
            "always @(posedge stand_in_i or negedge stand_in_i".to_owned(),
            "         or posedge stand_in_level_i or negedge stand_in_level_i)".to_owned(),
            "  if (stand_in_i) begin".to_owned(),
        ];
        for register in &self.hold {
            // Any constant will do. A counter is least likely to act on this one.
            lines.push(format!("    force dut.{} = 1;", register.path));
        }
        // Verilator 5.006 and Icarus 11 work out the value of a force only once.
        lines.push(format!(
            "    if (stand_in_level_i) force dut.{signal} = 1'b1;"
        ));
        lines.push(format!("    else force dut.{signal} = 1'b0;"));
        lines.push("  end else begin".to_owned());
        for forced in self.hold.iter().chain([&self.signal]) {
            lines.push(format!("    release dut.{};", forced.path));
        }
        lines.push("  end".to_owned());
        lines
    }
}

/// The lines of a DUT file.
impl fmt::Display for Divider {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let hold: Vec<&str> = self.hold.iter().map(|named| &*named.path).collect();
        let signal = &self.signal.path;
        write!(
            formatter,
            "[oscillator]\nsignal = {signal:?}\nhold = {hold:?}"
        )
    }
}

/// If `reached` has a pin, the first register or pin in it that is no part of the divider.
fn other_effect(
    graph: &SignalGraph,
    reached: &[Vertex],
    signal: Vertex,
    registers: &[Vertex],
) -> Option<Vertex> {
    let others = reached.iter().copied().filter(|&vertex| vertex != signal);
    let pin = others.clone().find(|&vertex| graph.signal(vertex).is_pin)?;
    let mut unheld = others.filter(|vertex| !registers.contains(vertex));
    let first = unheld.find(|&vertex| vertex == pin || graph.signal(vertex).is_register);
    first.or(Some(pin))
}

impl NamedSignal {
    fn read(raw: &Spanned<String>, document: &Document) -> Result<Self> {
        let path = raw.get_ref();
        if !path.split('.').all(is_plain_name) {
            let cause = format!("`{path}` is not the name of a signal, such as \"u_clk.osc\"");
            return Err(document.error(raw.span(), cause));
        }
        Ok(Self {
            path: path.clone(),
            line: document.line(raw.span()),
        })
    }

    fn at(graph: &SignalGraph, vertex: Vertex) -> Self {
        Self {
            path: graph.signal(vertex).path.clone(),
            line: 0,
        }
    }

    fn find_in(&self, graph: &SignalGraph) -> Result<Vertex> {
        if let Some(vertex) = graph.find(&self.path) {
            return Ok(vertex);
        }
        if self.path.ends_with(']') {
            return Err(self.error("is part of a variable; name a whole one"));
        }
        let name = last_name(&self.path);
        Err(match graph.paths().find(|path| last_name(path) == name) {
            Some(other) => self.error(&format!("is not in the design; is it `{other}`?")),
            None => self.error("is not in the design; names count from below the top"),
        })
    }

    pub fn error(&self, fault: &str) -> Error {
        Error::new(format!("[oscillator]: `{}` {fault}", self.path)).at_line(self.line)
    }
}

fn last_name(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

/// Whether this is a Verilog name, perhaps with an index, and so is safe in the text of a testbench.
fn is_plain_name(text: &str) -> bool {
    let (name, index) = match text.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
        Some((name, index)) => (name, index),
        None => (text, "0"),
    };
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
        && index.parse::<u32>().is_ok()
}
