//! Writes a design's wiring as the SystemVerilog that gives it the ports that the shim drives.
//!
//! Two modules are needed because of `inout`s. The bench must see whether this chip pulls a line
//! that others pull too. Verilator answers a question about `z` from the drivers at and below the
//! module that asks, so the inner module asks, and the outer one feeds the line in.

use crate::chip::pins::StrayDrive;
use crate::dut::connections::{Connections, Slice};
use crate::dut::divider::Divider;
use crate::dut::file::DutFile;
use crate::dut::portmap::{Pad, Port};
use crate::dut::ports::{Shape, TopPort};
use crate::dut::tree::Direction;
use crate::dut::wiring::{PortBit, Term, Wiring};
use crate::sim::shim::BENCH_TOP;

const TOP: &str = "lcd_cosim_top";
const INNER: &str = "lcd_cosim_pads";
/// The instances from the top of a simulation down to the module that holds the design as `dut`.
pub(super) const PATH_TO_PADS: &str = "lcd_cosim_bench.wrapper.pads.";

/// The ports of one module and its body, line by line.
#[derive(Default)]
struct Module {
    ports: Vec<String>,
    body: Vec<String>,
}

impl Module {
    fn port(&mut self, declaration: impl Into<String>) {
        self.ports.push(declaration.into());
    }

    fn line(&mut self, text: impl Into<String>) {
        self.body.push(text.into());
    }

    fn text(&self, name: &str) -> String {
        let ports = self.ports.join(",\n    ");
        let body = self.body.join("\n  ");
        format!("module {name} (\n    {ports}\n);\n  {body}\nendmodule\n")
    }
}

struct Wrapper<'a> {
    connections: &'a Connections<'a>,
    wiring: Wiring,
    outer: Module,
    inner: Module,
}

pub(super) fn generate(file: &DutFile, connections: &Connections) -> String {
    let mut wrapper = Wrapper {
        connections,
        wiring: Wiring::new(connections),
        outer: Module::default(),
        inner: Module::default(),
    };
    for port in Port::ALL {
        let direction = if port.is_input() { "input" } else { "output" };
        let high = width(file, port) - 1;
        let name = port.name();
        wrapper
            .outer
            .port(format!("{direction} wire [{high}:0] {name}"));
    }
    wrapper.instantiate(file);
    wrapper.feed_inputs();
    wrapper.read_outputs();
    wrapper.watch_strays();
    let mut stand_in = "";
    if let Some(divider) = &file.divider {
        wrapper.stand_in_for(divider);
        stand_in = "`define LCD_STAND_IN\n";
    }
    format!(
        "`begin_keywords \"1800-2017\"\n// verilator coverage_off\n{}\n{}`end_keywords\n\
         `define LCD_BP_BITS {}\n`define LCD_SEG_BITS {}\n{stand_in}{BENCH_TOP}",
        wrapper.inner.text(INNER),
        wrapper.outer.text(TOP),
        width(file, Port::Backplanes),
        width(file, Port::Segments)
    )
}

/// The width that one of our ports has for this design.
fn width(file: &DutFile, port: Port) -> usize {
    let columns = file.ports.columns(file.part);
    *port.widths(file.part, columns, file.ports.outputs).end()
}

impl Wrapper<'_> {
    fn instantiate(&mut self, file: &DutFile) {
        self.inner.line("wire floating = 1'bz;");
        let mut pins = Vec::new();
        for (index, port) in self.connections.theirs.iter().enumerate() {
            let net = self.expose(index, port);
            pins.push(format!(".\\{} ({net})", port.name));
        }
        let parameters = file.parameters.iter();
        let parameters: Vec<_> = parameters
            .map(|(name, value)| format!(".{name}({value})"))
            .collect();
        self.inner.line(format!(
            "{} #({}) dut (\n      {}\n  );",
            file.top,
            parameters.join(", "),
            pins.join(",\n      ")
        ));
        self.outer.line(format!("{INNER} pads (.*);"));
    }

    /// Brings one of their ports to the outer module as the flat vector `p<index>`, with
    /// `driven<index>` for an `inout`. Returns the net to connect to the design.
    fn expose(&mut self, index: usize, port: &TopPort) -> String {
        let Some(shape) = port.shape else {
            let tie = self.connections.real_ties.get(&index);
            return tie.map_or(String::new(), |real| format!("{real:?}"));
        };
        let flat = format!("p{index}");
        let range = format!("[{}:0]", shape.width() - 1);
        let direction = match port.direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Inout => "inout",
        };
        self.inner.port(format!("{direction} wire {range} {flat}"));
        self.outer.line(format!("wire {range} {flat};"));
        match (shape, port.direction) {
            _ if port.is_real => {
                self.read_reals(&flat, port, shape);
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
                self.inner
                    .line(format!("wire [{}:0] {array} [{left}:{right}];", width - 1));
                for (element, offset) in shape.elements() {
                    let part = format!("{flat}[{offset}+:{width}]");
                    self.inner.line(match port.direction {
                        Direction::Input => format!("assign {array}[{element}] = {part};"),
                        _ => format!("assign {part} = {array}[{element}];"),
                    });
                }
                array
            }
            (_, Direction::Inout) => {
                self.sense_drive(index, shape.width());
                flat
            }
            (_, Direction::Output) if self.wiring.open_drains.contains(&index) => {
                self.inner.line(format!("tri1 {range} pulled_up{index};"));
                self.inner
                    .line(format!("assign {flat} = pulled_up{index};"));
                format!("pulled_up{index}")
            }
            _ => flat,
        }
    }

    /// Verilator 5.006 cannot connect an array of reals, so reals are read where they stand.
    fn read_reals(&mut self, flat: &str, port: &TopPort, shape: Shape) {
        let elements = shape.elements().into_iter();
        let mut reals: Vec<_> = elements
            .map(|(index, offset)| (format!("[{index}]"), offset))
            .collect();
        if reals.is_empty() {
            reals.push((String::new(), 0));
        }
        for (element, offset) in reals {
            self.inner.line(format!(
                "assign {flat}[{offset}+:64] = $realtobits(dut.\\{} {element});",
                port.name
            ));
        }
    }

    /// Makes `driven<index>` say whether the design drives any bit of an `inout`.
    fn sense_drive(&mut self, index: usize, width: usize) {
        // Asked for the bits that are z, Verilator 5 counts the others. A net that floats shows which
        // way it counts.
        let bits = format!("$countbits(p{index}, 1'bz)");
        let floating = "$countbits(floating, 1'bz)";
        let driven = match width {
            1 => format!("{bits} != {floating}"),
            all => format!("{floating} == 0 ? {bits} != 0 : {bits} != {all}"),
        };
        self.inner.port(format!("output wire driven{index}"));
        self.inner.line(format!("assign driven{index} = {driven};"));
        self.outer.line(format!("wire driven{index};"));
    }

    fn feed_inputs(&mut self) {
        for (bit, term) in &self.wiring.feeds {
            let value = self.text(term);
            let index = bit.port;
            self.outer.line(if self.carries_a_line(index) {
                format!("assign p{index} = driven{index} ? 1'bz : {value};")
            } else {
                format!("assign p{index}[{}] = {value};", bit.offset)
            });
        }
    }

    /// Whether a port is an `inout` of one bit that the design may pull against the bench's feed.
    fn carries_a_line(&self, index: usize) -> bool {
        let port = &self.connections.theirs[index];
        let mut pads = [Pad::Scl, Pad::Sda, Pad::Sync, Pad::Clk].into_iter();
        let is_pad = pads.any(|pad| {
            self.connections
                .pad(pad)
                .is_some_and(|pad| pad.port == index)
        });
        let is_open_drain =
            self.wiring.open_drains.contains(&index) && port.direction == Direction::Inout;
        is_pad || is_open_drain && port.width() == 1
    }

    fn read_outputs(&mut self) {
        for (port, term) in &self.wiring.lines {
            let mut value = self.text(term);
            if *port == Port::Idle && self.holds_scl_pulls() {
                value += " && !scl_was_low";
            }
            self.outer
                .line(format!("assign {} = {value};", port.name()));
        }
        for (port, slices) in [
            (Port::Backplanes, &self.wiring.backplanes),
            (Port::Segments, &self.wiring.segments),
        ] {
            let highest_first: Vec<_> = slices.iter().rev().map(read).collect();
            let value = match self.connections.constants.get(&port) {
                Some(constant) => format!("64'd{constant}"),
                None if slices.is_empty() => "'0".to_owned(),
                None => format!("{{{}}}", highest_first.join(", ")),
            };
            self.outer
                .line(format!("assign {} = {value};", port.name()));
        }
    }

    /// Outputs are read while the sample clock is high, so a pull in its other half has to be held.
    fn holds_scl_pulls(&self) -> bool {
        let connections = self.connections;
        connections.has(Port::SampleClock)
            && (connections.has(Port::SclLow) || connections.pad(Pad::Scl).is_some())
    }

    /// Gives `stray_o` the number of the first [`StrayDrive`] that the design has, or 0.
    fn watch_strays(&mut self) {
        let mut choices = String::new();
        if self.holds_scl_pulls() {
            self.outer.line("reg scl_was_low = 1'b0;");
            self.outer
                .line("always_latch if (!clk_i) scl_was_low = scl_low_o;");
            choices += &format!("scl_was_low ? 4'd{} : ", StrayDrive::SclLow as u8);
        }
        for (drive, term) in &self.wiring.strays {
            choices += &format!("{} ? 4'd{} : ", self.text(term), *drive as u8);
        }
        self.outer.port("output wire [3:0] stray_o");
        self.outer.line(format!("assign stray_o = {choices}4'd0;"));
    }

    fn stand_in_for(&mut self, divider: &Divider) {
        for module in [&mut self.outer, &mut self.inner] {
            module.port("input wire stand_in_i");
            module.port("input wire stand_in_level_i");
            module.port("output wire divided_o");
        }
        self.inner.body.extend(divider.forces());
    }

    /// A term as an expression of the outer module.
    fn text(&self, term: &Term) -> String {
        match term {
            Term::Constant(level) => format!("1'b{}", u8::from(*level)),
            Term::Ours(port, bit) => format!("{}[{bit}]", port.name()),
            Term::Level(bit) => format!("p{}[{}]", bit.port, bit.offset),
            Term::Driven(bit) => self.driven(*bit),
            Term::Not(term) => format!("(!{})", self.text(term)),
            Term::All(terms) => self.joined(terms, " && ", "1'b1"),
            Term::Any(terms) => self.joined(terms, " || ", "1'b0"),
            Term::Surely(term) => self.text(term),
        }
    }

    fn joined(&self, terms: &[Term], operator: &str, of_none: &str) -> String {
        if terms.is_empty() {
            return of_none.to_owned();
        }
        let texts: Vec<_> = terms.iter().map(|term| self.text(term)).collect();
        format!("({})", texts.join(operator))
    }

    /// Verilator cannot tell which bit of a vector is driven. In a vector that holds other things
    /// than our inputs, a drive therefore shows only where it wins against the feed.
    fn driven(&self, bit: PortBit) -> String {
        let is_shared = self.connections.theirs[bit.port].width() > 1
            && !self.connections.feeds_all_of(bit.port);
        let feed = self.wiring.feeds.iter().find(|(fed, _)| *fed == bit);
        match feed {
            Some((_, feed)) if is_shared => {
                format!("({} != {})", self.text(&Term::Level(bit)), self.text(feed))
            }
            _ => format!("driven{}", bit.port),
        }
    }
}

fn read(slice: &Slice) -> String {
    let sense = if slice.inverted { "~" } else { "" };
    format!("{sense}p{}[{}+:{}]", slice.port, slice.offset, slice.width)
}
