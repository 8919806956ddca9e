//! Writes the SystemVerilog that gives a user's design the ports that the shim drives.
//!
//! Two modules are needed because of `inout`s. The bench must see whether this chip pulls a line
//! that others pull too. Verilator answers a question about `z` from the drivers at and below the
//! module that asks, so the inner module asks, and the outer one feeds the line in.

use crate::chip::part::ROWS;
use crate::chip::pins::StrayDrive;
use crate::dut::connections::{Connections, Slice};
use crate::dut::file::DutFile;
use crate::dut::portmap::{Pad, Port};
use crate::dut::ports::{Direction, Shape, TopPort};
use crate::sim::Oscillator;
use crate::sim::shim::BENCH_TOP;

const TOP: &str = "lcd_cosim_top";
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

pub(in crate::sim) fn generate(file: &DutFile, connections: &Connections) -> String {
    let (mut outer, mut inner) = (Module::default(), Module::default());
    let width = |port: Port| {
        *port
            .widths(file.part, file.ports.columns(file.part), file.ports.outputs)
            .end()
    };
    for port in Port::ALL {
        let direction = if port.is_input() { "input" } else { "output" };
        let high = width(port) - 1;
        outer
            .ports
            .push(format!("{direction} wire [{high}:0] {}", port.name()));
    }

    inner.body.push("wire floating = 1'bz;".into());

    let mut pins = Vec::new();
    for (index, port) in connections.theirs.iter().enumerate() {
        let net = expose(index, port, connections, &mut outer, &mut inner);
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
    watch_strays(connections, &mut outer);

    for port in Port::ALL {
        if port.is_input() {
            feed(port, connections, &mut outer);
        } else {
            outer.body.push(format!(
                "assign {} = {};",
                port.name(),
                output(port, connections)
            ));
        }
    }
    for &(slice, value) in &connections.ties {
        outer.body.push(format!(
            "assign {} = {}'d{value};",
            select(slice),
            slice.width
        ));
    }
    format!(
        "`begin_keywords \"1800-2017\"\n// verilator coverage_off\n{}\n{}`end_keywords\n\
         `define LCD_BP_BITS {}\n`define LCD_SEG_BITS {}\n{BENCH_TOP}",
        inner.text(INNER),
        outer.text(TOP),
        width(Port::Backplanes),
        width(Port::Segments)
    )
}

/// Brings one of their ports to the outer module as the flat vector `p<index>`, with `driven<index>`
/// for an `inout`. Returns the net to connect to the design.
fn expose(
    index: usize,
    port: &TopPort,
    connections: &Connections,
    outer: &mut Module,
    inner: &mut Module,
) -> String {
    let Some(shape) = port.shape else {
        return connections
            .real_ties
            .get(&index)
            .map_or(String::new(), |real| format!("{real:?}"));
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
        // Verilator 5.006 cannot connect an array of reals, so reals are read where they stand.
        _ if port.is_real => {
            let elements = shape.elements().into_iter();
            let mut reals: Vec<_> = elements
                .map(|(index, offset)| (format!("[{index}]"), offset))
                .collect();
            if reals.is_empty() {
                reals.push(Default::default());
            }
            for (element, offset) in reals {
                inner.body.push(format!(
                    "assign {flat}[{offset}+:64] = $realtobits(dut.\\{} {element});",
                    port.name
                ));
            }
            String::new()
        }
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
            // Verilator 5 counts the bits that are not `z` instead. A net that floats shows which
            // way it counts. It cannot tell about a single bit of a vector.
            let count = |net: &str| format!("$countbits({net}, 1'bz)");
            let (bits, floating) = (count(&flat), count("floating"));
            inner.ports.push(format!("output wire driven{index}"));
            inner.body.push(format!(
                "assign driven{index} = {};",
                match shape.width() {
                    1 => format!("{bits} != {floating}"),
                    all => format!("{floating} == 0 ? {bits} != 0 : {bits} != {all}"),
                }
            ));
            outer.body.push(format!("wire driven{index};"));
            if is_open_drain(index, connections) {
                outer
                    .body
                    .push(format!("assign {flat} = driven{index} ? 1'bz : 1'b1;"));
            }
            flat
        }
        (_, Direction::Output) if is_open_drain(index, connections) => {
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
pub(in crate::sim) fn is_open_drain(index: usize, connections: &Connections) -> bool {
    let uses = connections.slices.iter();
    let mut uses = uses.filter(|(_, slices)| slices.iter().any(|slice| slice.port == index));
    let pulls = |(port, slices): (&Port, &Vec<Slice>)| {
        matches!(port, Port::SclLow | Port::SdaLow | Port::SyncLow) && slices[0].inverted
    };
    uses.next().is_some_and(pulls) && uses.all(pulls)
}

fn select(slice: Slice) -> String {
    format!("p{}[{}+:{}]", slice.port, slice.offset, slice.width)
}

fn sense(slice: Slice) -> &'static str {
    if slice.inverted { "~" } else { "" }
}

fn read(slice: &Slice) -> String {
    format!("{}{}", sense(*slice), select(*slice))
}

fn feed(port: Port, connections: &Connections, outer: &mut Module) {
    let mut offset = 0;
    for &slice in connections.slices.get(&port).into_iter().flatten() {
        let value = format!("{}{}[{offset}+:{}]", sense(slice), port.name(), slice.width);
        let index = slice.port;
        outer
            .body
            .push(match port.pad().and_then(|pad| connections.pad(pad)) {
                Some(_) => format!("assign p{index} = driven{index} ? 1'bz : {value};"),
                None => format!("assign {} = {value};", select(slice)),
            });
        offset += slice.width;
    }
}

fn output(port: Port, connections: &Connections) -> String {
    if let Port::SclLow | Port::SdaLow | Port::SyncLow = port
        && let Some(pad) = port.pad().and_then(|pad| connections.pad(pad))
    {
        // The line's own inout may pull as well as an output that is mapped beside it.
        let beside = connections.slices.get(&port).into_iter().flatten();
        let beside = beside.filter(|slice| slice.port != pad.port).map(read);
        let on_pad = format!("driven{} && !({})", pad.port, read(&pad));
        return beside.fold(on_pad, |all, pull| format!("{all} || {pull}"));
    }
    if let Some(slices) = connections.slices.get(&port) {
        let highest_first: Vec<_> = slices.iter().rev().map(read).collect();
        let value = format!("{{{}}}", highest_first.join(", "));
        return match port {
            // With binary outputs, BP0 alone may stand for all four.
            Port::Backplanes if slices.iter().map(|slice| slice.width).sum::<usize>() < ROWS => {
                format!("{{{ROWS}{value}}}")
            }
            Port::Idle if holds_scl_pulls(connections) => format!("{value} && !scl_was_low"),
            _ => value,
        };
    }
    if let Some(value) = connections.constants.get(&port) {
        return format!("64'd{value}");
    }
    let clock_pad = port.pad() == Some(Pad::Clk);
    match (port, port.pad().and_then(|pad| connections.pad(pad))) {
        _ if clock_pad && connections.oscillator() == Oscillator::Absent => "1'b0".into(),
        (Port::ClkEnable, None) => "!ext_clk_i".into(),
        (Port::ClkEnable, Some(pad)) => format!("driven{}", pad.port),
        (Port::ClkOut, Some(pad)) => format!("driven{} && ({})", pad.port, read(&pad)),
        (Port::ClkOut, None) if connections.oscillator_stands_for_clk() => "osc_i".into(),
        _ => "1'b0".into(),
    }
}

/// Outputs are read while the sample clock is high, so a pull in its other half has to be held.
fn holds_scl_pulls(connections: &Connections) -> bool {
    connections.has(Port::SampleClock)
        && (connections.has(Port::SclLow) || connections.pad(Pad::Scl).is_some())
}

/// Gives `stray_o` the number of the first [`StrayDrive`] that the design has, or 0.
fn watch_strays(connections: &Connections, outer: &mut Module) {
    let inouts = |port| {
        let slices = connections.slices.get(&port).into_iter().flatten();
        slices.filter(|slice| connections.theirs[slice.port].direction == Direction::Inout)
    };
    let mut strays = vec![(StrayDrive::SclLow, "scl_low_o".to_owned())];
    if holds_scl_pulls(connections) {
        outer.body.push("reg scl_was_low = 1'b0;".into());
        outer
            .body
            .push("always_latch if (!clk_i) scl_was_low = scl_low_o;".into());
        strays.push((StrayDrive::SclLow, "scl_was_low".into()));
    }
    for (drive, line, pull) in [
        (StrayDrive::SclHigh, Port::Scl, Port::SclLow),
        (StrayDrive::SdaHigh, Port::Sda, Port::SdaLow),
        (StrayDrive::SyncHigh, Port::Sync, Port::SyncLow),
    ] {
        let drains = inouts(pull).filter(|slice| is_open_drain(slice.port, connections));
        let drains = drains.map(|slice| (slice.port, select(*slice)));
        let pad = line.pad().and_then(|pad| connections.pad(pad));
        for (index, high) in pad.iter().map(|pad| (pad.port, read(pad))).chain(drains) {
            strays.push((drive, format!("driven{index} && {high}")));
        }
    }
    for (drive, strap) in [
        (StrayDrive::Sa0, Port::Sa0),
        (StrayDrive::Subaddress, Port::Subaddress),
        (StrayDrive::Osc, Port::ExternalClock),
        (StrayDrive::Ff, Port::Ff),
        (StrayDrive::SclHigh, Port::Scl),
    ] {
        if strap == Port::Scl && connections.pad(Pad::Scl).is_some() {
            continue;
        }
        let mut offset = 0;
        for slice in connections.slices.get(&strap).into_iter().flatten() {
            let given = format!("{}[{offset}+:{}]", strap.name(), slice.width);
            offset += slice.width;
            if connections.theirs[slice.port].direction == Direction::Inout {
                // In a vector that holds other things too, a drive shows only where it wins.
                strays.push(match connections.feeds_all_of(slice.port) {
                    true => (drive, format!("driven{}", slice.port)),
                    false => (drive, format!("({}) != {given}", read(slice))),
                });
            }
        }
    }
    let choice = |(drive, test): (StrayDrive, String)| format!("({test}) ? 4'd{} : ", drive as u8);
    let choices: String = strays.into_iter().map(choice).collect();
    outer.ports.push("output wire [3:0] stray_o".into());
    outer.body.push(format!("assign stray_o = {choices}4'd0;"));
}
