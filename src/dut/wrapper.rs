//! Writes the SystemVerilog that gives a user's design the ports that the shim drives.
//!
//! Two modules are needed because of `inout`s. The bench must see whether this chip pulls a line
//! that others pull too. Verilator answers a question about `z` from the drivers at and below the
//! module that asks, so the inner module asks, and the outer one feeds the line in.

use super::file::DutFile;
use super::ports::{Direction, Shape, TopPort};
use super::wiring::{Slice, Wiring};
use crate::portmap::{Pad, Port};
use crate::sim::Oscillator;

pub(super) const FILE: &str = "lcd_cosim_wrapper.sv";
pub(super) const TOP: &str = "lcd_cosim_top";
const INNER: &str = "lcd_cosim_pads";

/// The ports of one module and its body, line by line.
#[derive(Default)]
struct Module {
    ports: Vec<String>,
    body: Vec<String>,
}

impl Module {
    fn text(&self, name: &str) -> String {
        let (ports, body) = (self.ports.join(",\n    "), self.body.join("\n  "));
        format!("module {name} (\n    {ports}\n);\n  {body}\nendmodule\n")
    }
}

pub(super) fn generate(file: &DutFile, wiring: &Wiring) -> String {
    let (mut outer, mut inner) = (Module::default(), Module::default());
    for port in Port::ALL {
        let direction = if port.is_input() { "input" } else { "output" };
        let high = port.widths(file.part).end() - 1;
        outer
            .ports
            .push(format!("{direction} wire [{high}:0] {}", port.name()));
    }
    outer.ports.push("output wire [63:0] internals_o".into());
    outer.body.push("assign internals_o = '0;".into());
    inner.body.push("wire floating = 1'bz;".into());

    let mut pins = Vec::new();
    for (index, port) in wiring.theirs.iter().enumerate() {
        let net = expose(index, port, wiring, &mut outer, &mut inner);
        pins.push(format!(".\\{} ({net})", port.name));
    }
    let parameters = file.parameters.iter();
    let parameters: Vec<_> = parameters
        .map(|(name, value)| format!(".{name}({value})"))
        .collect();
    inner.body.push(format!(
        "{} #({}) dut (\n      {}\n  );",
        file.top,
        parameters.join(", "),
        pins.join(",\n      ")
    ));
    outer.body.push(format!("{INNER} pads (.*);"));

    for port in Port::ALL {
        if port.is_input() {
            feed(port, wiring, &mut outer);
        } else {
            outer.body.push(format!(
                "assign {} = {};",
                port.name(),
                output(port, wiring)
            ));
        }
    }
    for &(slice, value) in &wiring.ties {
        outer.body.push(format!(
            "assign {} = {}'d{value};",
            select(slice),
            slice.width
        ));
    }
    format!(
        "`begin_keywords \"1800-2017\"\n// verilator coverage_off\n{}\n{}`end_keywords\n",
        inner.text(INNER),
        outer.text(TOP)
    )
}

/// Brings one of their ports to the outer module as the flat vector `p<index>`, with `driven<index>`
/// for an `inout`. Returns the net to connect to the design.
fn expose(
    index: usize,
    port: &TopPort,
    wiring: &Wiring,
    outer: &mut Module,
    inner: &mut Module,
) -> String {
    let Some(shape) = port.shape else {
        return String::new();
    };
    let (flat, range) = (format!("p{index}"), format!("[{}:0]", shape.width() - 1));
    let direction = match port.direction {
        Direction::Input => "input",
        Direction::Output => "output",
        Direction::Inout => "inout",
    };
    inner.ports.push(format!("{direction} wire {range} {flat}"));
    outer.body.push(format!("wire {range} {flat};"));
    match (shape, port.direction) {
        (
            Shape::Array {
                bounds: (left, right),
                element_width: width,
                packed: false,
            },
            _,
        ) => {
            let array = format!("array{index}");
            inner
                .body
                .push(format!("wire [{}:0] {array} [{left}:{right}];", width - 1));
            for (element, offset) in shape.elements() {
                let mut sides = [
                    format!("{flat}[{offset}+:{width}]"),
                    format!("{array}[{element}]"),
                ];
                if port.direction == Direction::Input {
                    sides.reverse();
                }
                inner
                    .body
                    .push(format!("assign {} = {};", sides[0], sides[1]));
            }
            array
        }
        (_, Direction::Inout) => {
            // Verilator 5 counts the bits that are not `z` instead. A comparison with a net
            // that floats is right either way.
            let count = |net: &str| format!("$countbits({net}, 1'bz)");
            inner.ports.push(format!("output wire driven{index}"));
            inner.body.push(format!(
                "assign driven{index} = {} != {};",
                count(&flat),
                count("floating")
            ));
            outer.body.push(format!("wire driven{index};"));
            if is_open_drain(index, wiring) {
                outer
                    .body
                    .push(format!("assign {flat} = driven{index} ? 1'bz : 1'b1;"));
            }
            flat
        }
        (_, Direction::Output) if is_open_drain(index, wiring) => {
            inner.body.push(format!("tri1 {range} pulled_up{index};"));
            inner
                .body
                .push(format!("assign {flat} = pulled_up{index};"));
            format!("pulled_up{index}")
        }
        _ => flat,
    }
}

/// Whether the port only pulls a line low, as SDAACK does, and may float otherwise.
fn is_open_drain(index: usize, wiring: &Wiring) -> bool {
    let uses = wiring.slices.iter();
    let mut uses = uses.filter(|(_, slices)| slices.iter().any(|slice| slice.port == index));
    let pulls = |(port, slices): (&Port, &Vec<Slice>)| {
        matches!(port, Port::SdaLow | Port::SyncLow) && slices[0].inverted
    };
    uses.next().is_some_and(pulls) && uses.all(pulls)
}

fn select(slice: Slice) -> String {
    format!("p{}[{}+:{}]", slice.port, slice.offset, slice.width)
}

fn sense(slice: Slice) -> &'static str {
    if slice.inverted { "~" } else { "" }
}

fn feed(port: Port, wiring: &Wiring, outer: &mut Module) {
    let mut offset = 0;
    for &slice in wiring.slices.get(&port).into_iter().flatten() {
        let value = format!("{}{}[{offset}+:{}]", sense(slice), port.name(), slice.width);
        let index = slice.port;
        outer
            .body
            .push(match port.pad().and_then(|pad| wiring.pad(pad)) {
                Some(_) => format!("assign p{index} = driven{index} ? 1'bz : {value};"),
                None => format!("assign {} = {value};", select(slice)),
            });
        offset += slice.width;
    }
}

fn output(port: Port, wiring: &Wiring) -> String {
    let read = |slice: &Slice| format!("{}{}", sense(*slice), select(*slice));
    if let Some(slices) = wiring.slices.get(&port) {
        let highest_first: Vec<_> = slices.iter().rev().map(read).collect();
        return format!("{{{}}}", highest_first.join(", "));
    }
    if let Some(value) = wiring.constants.get(&port) {
        return format!("64'd{value}");
    }
    let clock_pad = port.pad() == Some(Pad::Clk);
    match (port, port.pad().and_then(|pad| wiring.pad(pad))) {
        _ if clock_pad && wiring.oscillator() == Oscillator::Absent => "1'b0".into(),
        (Port::ClkEnable, None) => "!ext_clk_i".into(),
        (Port::ClkEnable, Some(pad)) => format!("driven{}", pad.port),
        (Port::ClkOut, Some(pad)) => format!("driven{} && ({})", pad.port, read(&pad)),
        (_, Some(pad)) => format!("driven{} && !({})", pad.port, read(&pad)),
        (_, None) => "1'b0".into(),
    }
}
