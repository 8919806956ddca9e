//! Writes the testbench for a Verilog top.

use super::layout::{Bit, BitLayout};
use crate::dut::connections::Connections;
use crate::dut::file::DutFile;
use crate::dut::ports::{Shape, TopPort};
use crate::dut::tree::Direction;
use crate::sim::external::Phases;

const LINK: &str = include_str!("link.sv");

pub(super) fn testbench(
    file: &DutFile,
    connections: &Connections,
    layout: &BitLayout,
    phases: Phases,
) -> String {
    let BitLayout {
        inputs,
        outputs,
        pads,
        ..
    } = layout;
    let Phases {
        high,
        low,
        after_edge,
        ..
    } = phases;
    let mut body = vec![
        format!("localparam Inputs = {inputs}, Outputs = {outputs}, Pads = {pads};"),
        format!("localparam High = {high}, Low = {low}, AfterEdge = {after_edge};"),
        "reg clk = 0;".into(),
        "reg [0:Inputs-1] inputs;".into(),
        "reg [24*Pads-1:0] strengths;".into(),
        "wire pad0;".into(),
    ];
    let (mut pins, mut watched) = (Vec::new(), vec!["1'b0".to_owned()]);
    for (index, (port, bits)) in connections.theirs.iter().zip(&layout.bits).enumerate() {
        let net = match port.shape {
            Some(shape) => connect(index, port, shape, bits, &mut body),
            None => connections
                .real_ties
                .get(&index)
                .map_or(String::new(), |real| format!("{real:?}")),
        };
        pins.push(format!(".\\{} ({net})", port.name));
        let read = bits
            .iter()
            .enumerate()
            .filter(|(_, bit)| matches!(bit, Bit::Output(_)));
        watched.extend(read.map(|(offset, _)| format!("p{index}[{offset}]")));
    }
    if let (Some(divider), Some(bits)) = (&file.divider, layout.stand_in) {
        body.push(format!("wire stand_in_i = inputs[{}] === 1'b1;", bits.hold));
        body.push(format!("wire stand_in_level_i = inputs[{}];", bits.level));
        body.push("wire divided_o;".into());
        body.extend(divider.forces());
        watched.push("divided_o".into());
    }
    let parameters: Vec<_> = file
        .parameters
        .iter()
        .map(|(name, value)| format!(".{name}({value})"))
        .collect();
    let parameters = if parameters.is_empty() {
        String::new()
    } else {
        format!("#({}) ", parameters.join(", "))
    };
    let pad_names: String = (0..*pads).map(|pad| format!(", pad{pad}")).collect();
    body.extend([
        format!("wire [0:Outputs-1] outputs = {{{}}};", watched.join(", ")),
        format!(
            "{} {parameters}dut (\n    {}\n  );",
            file.top,
            pins.join(",\n    ")
        ),
        format!(
            "task read_strengths; $sformat(strengths, \"{}\"{pad_names}); endtask",
            "%v".repeat(*pads)
        ),
    ]);
    format!(
        "`timescale 1ps / 1ps\nmodule lcd_cosim_bench;\n  {}\n\n{LINK}endmodule\n`timescale 1ns / 1ps\n",
        body.join("\n  ")
    )
}

/// Declares the nets of a port, and returns what to connect to it. An output is read as `p<index>`.
fn connect(
    index: usize,
    port: &TopPort,
    shape: Shape,
    bits: &[Bit],
    body: &mut Vec<String>,
) -> String {
    let (flat, array) = (format!("p{index}"), format!("array{index}"));
    let mut sources = Vec::new();
    for &bit in bits.iter().rev() {
        match bit {
            Bit::Clock { inverted } => {
                sources.push(if inverted { "!clk" } else { "clk" }.to_owned())
            }
            Bit::Input(input) => sources.push(format!("inputs[{input}]")),
            // The design's own drive is stronger, and so shows in the strength.
            Bit::Inout { pad, input } => {
                body.push(format!("wire pad{pad};"));
                body.push(format!("assign (pull0, pull1) pad{pad} = inputs[{input}];"));
                sources.push(format!("pad{pad}"));
            }
            Bit::Output(_) | Bit::Open => {}
        }
    }
    let sources = match &sources[..] {
        [one] => one.clone(),
        many => format!("{{{}}}", many.join(", ")),
    };
    body.push(format!("wire [{}:0] {flat};", bits.len() - 1));
    match port.direction {
        Direction::Inout => return sources,
        Direction::Input => body.push(format!("assign {flat} = {sources};")),
        Direction::Output => {}
    }
    let read = |net: String| {
        if port.is_real {
            format!("$realtobits({net})")
        } else {
            net
        }
    };
    match shape {
        Shape::Array {
            bounds: (left, right),
            element_width: width,
            packed: false,
        } => {
            let kind = if port.is_real {
                "real".to_owned()
            } else {
                format!("wire [{}:0]", width - 1)
            };
            body.push(format!("{kind} {array} [{left}:{right}];"));
            for (element, offset) in shape.elements() {
                let (part, element) = (
                    format!("{flat}[{offset}+:{width}]"),
                    format!("{array}[{element}]"),
                );
                body.push(match port.direction {
                    Direction::Input => format!("assign {element} = {part};"),
                    _ => format!("assign {part} = {};", read(element)),
                });
            }
            array
        }
        _ if port.is_real => {
            body.push(format!("real volts{index};"));
            body.push(format!(
                "assign {flat} = {};",
                read(format!("volts{index}"))
            ));
            format!("volts{index}")
        }
        _ => flat,
    }
}
