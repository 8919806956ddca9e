//! The times at which edges reach a design in another simulator.

use std::fs;

use rstest::rstest;
use tempfile::TempDir;

use super::run;
use crate::support::stderr;

/// Both designs print the picoseconds of each edge from the first spike on, and end after 100 spikes.
const VERILOG: &str = "`timescale 1ps / 1ps
module probe (input scl_i, sda_i, tick, output sda_low_o);
  assign sda_low_o = 0;
  integer seen = 0;
  always @(scl_i) if ($time > 0) begin $display(\"scl %0d\", $time); seen = seen + 1; end
  always @(tick) if (seen > 0) $display(\"clk %0d\", $time);
  initial wait (seen == 200) $finish;
endmodule";
const VHDL: &str = "library ieee; use ieee.std_logic_1164.all;
entity probe is port (scl_i, sda_i, tick : in std_logic; sda_low_o : out std_logic := '0'); end;
architecture a of probe is begin
  process (scl_i, tick)
    variable seen : natural := 0;
  begin
    if scl_i'event and now > 0 ps then report \"scl \" & to_string(now / 1 ps); seen := seen + 1; end if;
    if tick'event and seen > 0 then report \"clk \" & to_string(now / 1 ps); end if;
    if seen = 200 then std.env.finish; end if;
  end process;
end;";
const NO_CLOCK: &str = "ports.tie.tick = 0";

/// The times at which the design saw `signal` move.
fn edges(log: &str, signal: &str) -> Vec<u64> {
    log.lines()
        .filter_map(|line| line.rsplit_once(signal)?.1.trim().parse().ok())
        .collect()
}

#[rstest]
#[case::no_clock(NO_CLOCK, None)]
#[case::watched(&format!("timing = true\n{NO_CLOCK}"), None)]
#[case::clock("ports.clk_i = 'tick'\nsample_clock = '20 MHz'", Some(25_000))]
#[case::resting_clock("ports.clk_i = 'tick'\nsample_clock = '12 MHz'\nrest_cycles = 4", None)]
#[ignore = "run by make simulators"]
fn every_edge_comes_at_its_time(
    #[case] keys: &str,
    #[case] half_period: Option<u64>,
    #[values(("icarus", "probe.v", VERILOG), ("ghdl", "probe.vhd", VHDL))] design: (
        &str,
        &str,
        &str,
    ),
    #[values(7, 50)] width: u64,
) {
    let (simulator, name, source) = design;
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), source).unwrap();
    let file = format!(
        "part = 'pcf85162'\ntop = 'probe'\nsources = '{name}'\nsimulator = '{simulator}'\n\
         features.display = false\nports.sa0_i = false\nports.rst_ni = false\n{keys}"
    );
    fs::write(folder.path().join("dut.toml"), file).unwrap();
    // The period shares no factor with those of the clocks, so the spikes meet every phase.
    let script: String = (1..=100)
        .map(|count| format!("spike scl {width} ns after {} ns\n", 1237 * count))
        .collect();
    let log = stderr(&run(folder.path(), &script, "--dut dut.toml --no-wave"));

    // A claim of rest is checked by further runs, which print too.
    let mut scl = edges(&log, "scl ");
    scl.truncate(200);
    assert_eq!(scl.len(), 200, "{log:.2000}");
    let widths = [1000 * width, 1000 * (1237 - width)];
    for pair in scl.windows(2) {
        assert!(widths.contains(&(pair[1] - pair[0])), "SCL at {pair:?}");
    }
    if let Some(half_period) = half_period {
        let clock = edges(&log, "clk ");
        assert!(clock.len() > 4000, "{}", clock.len());
        for pair in clock.windows(2) {
            assert_eq!(pair[1] - pair[0], half_period, "the clock at {pair:?}");
        }
    }
}
