//! Where a construct stands in a design, and what can be done about it there.

use std::ops::RangeInclusive;

use crate::dut::premise::Premise;
use crate::dut::tree::{Node, Place};
use crate::sim::verilator::subject::{Additions, Subject};

pub(super) struct Site<'a> {
    pub place: Place<'a>,
    pub cure: Option<Cure<'a>>,
}

pub(super) enum Cure<'a> {
    /// Runs these lines of the site's file without their delays, which are too short to matter.
    DropDelays(RangeInclusive<u32>),
    /// Gives this net one more driver, which is always z. That changes no level, but makes
    /// Verilator follow the z of the net's other drivers.
    Float(Node<'a>),
}

impl<'a> Site<'a> {
    pub fn incurable(node: Node<'a>) -> Option<Self> {
        let place = node.place()?;
        Some(Self { place, cure: None })
    }
}

impl Cure<'_> {
    /// What [`Cure::Float`] binds into a design.
    pub const MODULES: &'static str = "// verilator coverage_off
module lcd_cosim_float #(parameter Width = 1) (inout wire [Width-1:0] net);
  // verilator tracing_off
  assign net = {Width{1'bz}};
endmodule
";

    pub fn add_to(&self, additions: &mut Additions, site: &Site, subject: &Subject) {
        match self {
            Cure::DropDelays(lines) => {
                additions.configuration += &format!(
                    "timing_off -file \"{}\" -lines {}-{}\n",
                    subject.tree.name_as_read(site.place.file),
                    lines.start(),
                    lines.end()
                );
                let premise = Premise::DroppedDelay(site.place.to_string());
                if !additions.premises.contains(&premise) {
                    additions.premises.push(premise);
                }
            }
            Cure::Float(net) => {
                let module = net.module().map_or("", Node::name);
                let net = net.name();
                let bind = format!(
                    "bind \\{module} lcd_cosim_float #($bits(\\{net} )) \
                     \\lcd_cosim_float_{net} (\\{net} );\n"
                );
                // A module is in the tree once for each set of parameters, but is bound to only once.
                if !additions.verilog.contains(&bind) {
                    additions.verilog += &bind;
                }
            }
        }
    }
}
