//! Builds and runs a tiny design, to see whether the installed Verilator simulates it right.

use std::fs;

use crate::chip::time::{MICROSECOND, Nanos};
use crate::dut::file::DutFile;
use crate::error::{Error, Result};
use crate::sim::chip_model::ChipModel;
use crate::sim::design::Design;
use crate::sim::ports::{input, output};
use crate::sim::verilator::build;
use crate::sim::verilator::chip::Verilated;
use crate::sim::verilator::subject::Additions;
use crate::sim::verilator::units::Workload;
use crate::stimulus::statement::PowerOn;
use crate::tools::scratch::Scratch;

const DUT_FILE: &str = "
part = 'pca85262'
top = 'probe'
sources = 'probe.sv'
features.display = false
ports = { scl_i = 'scl', sda_i = 'sda', sda_low_o = '!pad', sa0_i = false, subaddr_i = false, tie.never = 0 }
";

/// What a probe of delays reacts to: `step` rises at 200 ns, and `pulse` is high from then for 20 ns.
const STIMULUS_OF_DELAYS: &str = "
reg step = 0, pulse = 0;
initial begin #200 {step, pulse} = 2'b11; #20 pulse = 0; end
";

/// What a probe may instantiate.
const CELLS: &str = "
module pass (input wire i, output wire o); assign o = i; endmodule
module weak_high (inout wire io); assign (weak0, weak1) io = 1'b1; endmodule
";

/// The body of a module that, simulated right, pulls its output `pad` low just while `scl` is low.
pub(super) struct Probe {
    body: &'static str,
    has_delays: bool,
}

impl Probe {
    /// For a construct that no probe can clear. It never pulls the pad, and so fails.
    pub const NONE: Self = Self::of_a_pad("assign pad = 1'bz;");

    pub const fn of_a_pad(body: &'static str) -> Self {
        Self {
            body,
            has_delays: false,
        }
    }

    /// This body drives no pad. Simulated right, it has set `right` within a microsecond.
    pub const fn of_delays(body: &'static str) -> Self {
        Self {
            body,
            has_delays: true,
        }
    }

    fn source(&self) -> String {
        let body = if self.has_delays {
            format!(
                "{STIMULUS_OF_DELAYS}{}\nassign pad = !scl && right ? 1'b0 : 1'bz;",
                self.body
            )
        } else {
            self.body.to_owned()
        };
        format!(
            "module probe (input wire scl, sda, never, output wire pad);\n{body}\nendmodule{CELLS}"
        )
    }

    /// The probe is built as a user's design is, so the cache keeps it.
    pub fn passes(&self) -> Result<bool> {
        let folder = Scratch::new()?;
        let dut_file = format!("timing = {}{DUT_FILE}", self.has_delays);
        for (name, text) in [("probe.sv", self.source()), ("probe.toml", dut_file)] {
            let path = folder.path().join(name);
            fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
        }
        let file = DutFile::read(&folder.path().join("probe.toml"), None)?;
        let library = match build::build(
            &file,
            false,
            Workload::Brief,
            |_| Ok(Additions::default()),
            &mut |_| {},
        ) {
            Ok(built) => built.library,
            Err(error) if error.to_string().contains("%Error") => return Ok(false),
            Err(error) => return Err(error),
        };
        let design = Design {
            library: Some(library),
            sample_hz: None,
            timing: self.has_delays,
            ..Design::built_in(file.part)
        };
        let mut chip = Verilated::new(&design, PowerOn::Zeros, 1, input::bus(true, true), 0)?;
        Ok(pulls_while_scl_is_low(&mut chip))
    }
}

fn pulls_while_scl_is_low(chip: &mut Verilated) -> bool {
    let mut now: Nanos = 0;
    [false, true, false, true].into_iter().all(|scl| {
        now += MICROSECOND;
        let outputs = chip.settle(input::bus(scl, true), now);
        (outputs & output::SDA_LOW != 0) != scl && outputs & output::FAULT == 0
    })
}
