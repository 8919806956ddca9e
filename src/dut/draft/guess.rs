//! Which of a design's ports is which of ours, going by name, direction and width.

use std::collections::BTreeMap;

use super::pins::PinGroup;
use crate::dut::portmap::Port;
use crate::dut::tree::Direction::{self, Inout, Input, Output};

const ENABLE: &str = "oe en enable low pull drive drv dir t";

/// A port of ours, the direction of theirs, and lists of words: its name must have one of each.
type Clue = (Port, Direction, &'static [&'static str]);

/// The surer come first, and the first that fits takes the port.
const CLUES: [Clue; 31] = [
    (
        Port::Backplanes,
        Output,
        &["bp bps com coms common backplane backplanes"],
    ),
    (Port::Segments, Output, &["seg segs segment segments s"]),
    (Port::Scl, Input, &["scl"]),
    (Port::Scl, Inout, &["scl"]),
    (Port::SclLow, Output, &["scl", ENABLE]),
    (Port::Sda, Input, &["sda"]),
    (Port::Sda, Inout, &["sda"]),
    (Port::SdaLow, Output, &["sda", ENABLE]),
    (Port::SdaLow, Output, &["sda"]),
    (Port::SdaLow, Inout, &["sda", "ack"]),
    (Port::Sync, Inout, &["sync"]),
    (Port::Sync, Input, &["sync"]),
    (Port::SyncLow, Output, &["sync", ENABLE]),
    (Port::SyncLow, Output, &["sync"]),
    (Port::Reset, Input, &["rst reset por"]),
    (Port::Subaddress, Input, &["a sub subaddr subaddress addr"]),
    (Port::Sa0, Input, &["sa0 sa addr address"]),
    (Port::Ff, Input, &["ff"]),
    (Port::HalfBias, Output, &["bias half third thirds"]),
    (Port::ClkIn, Inout, &["clk"]),
    (Port::ClkEnable, Output, &["clk", ENABLE]),
    (Port::ClkOut, Output, &["clk clkout"]),
    (
        Port::ExternalClock,
        Input,
        &["osc ext clk", "cfg sel select strap mode use"],
    ),
    (Port::Oscillator, Input, &["rc xtal oscillator"]),
    (Port::Oscillator, Input, &["osc", "clk"]),
    (Port::ExternalClock, Input, &["osc"]),
    (Port::Oscillator, Input, &["osc"]),
    (
        Port::SampleClock,
        Input,
        &["clk", "sys system core main sample fast"],
    ),
    (
        Port::ClkIn,
        Input,
        &["clk", "lcd pad ext disp display frame"],
    ),
    (Port::SampleClock, Input, &["clk mclk pclk hclk aclk"]),
    (Port::ClkIn, Input, &["clk clkin"]),
];

/// What was found for our ports, and the design's ports that remain.
pub(super) struct Guesses {
    pub found: BTreeMap<Port, PinGroup>,
    pub others: Vec<PinGroup>,
}

impl Guesses {
    pub fn new(others: Vec<PinGroup>) -> Self {
        let mut guesses = Self {
            found: BTreeMap::new(),
            others,
        };
        // That the design may rest is the user's to claim.
        for port in Port::ALL.into_iter().filter(|&port| port != Port::Idle) {
            guesses.take(port, |pins| pins.term.eq_ignore_ascii_case(port.name()));
        }
        // As the datasheets write it, and the only clock: it is their pin.
        if guesses
            .others
            .iter()
            .filter(|pins| pins.says("clk"))
            .count()
            == 1
        {
            guesses.take(Port::ClkIn, |pins| {
                pins.term == "CLK" && pins.direction == Input
            });
        }
        for (port, direction, lists) in CLUES {
            guesses.take(port, |pins| {
                pins.direction == direction
                    && fits(port, pins.width)
                    && lists.iter().all(|words| pins.says(words))
            });
        }
        guesses
    }

    fn take(&mut self, port: Port, is_it: impl Fn(&PinGroup) -> bool) {
        let candidates = self
            .others
            .iter()
            .enumerate()
            .filter(|(_, pins)| is_it(pins));
        let widest = candidates.min_by_key(|(_, pins)| std::cmp::Reverse(pins.width));
        if let Some((at, _)) = widest.filter(|_| !self.is_settled(port)) {
            self.found.insert(port, self.others.remove(at));
        }
    }

    /// Whether it is found, or is a side of an `inout` that is.
    pub fn is_settled(&self, port: Port) -> bool {
        let input = port.pad().and_then(|pad| self.found.get(&pad.input()));
        self.found.contains_key(&port) || input.is_some_and(|pins| pins.direction == Inout)
    }
}

fn fits(port: Port, width: usize) -> bool {
    match port {
        Port::Backplanes => width > 0,
        Port::Segments => width >= 8,
        Port::Subaddress => (2..=3).contains(&width),
        _ => width == 1,
    }
}

/// Whether their port has the other sense than ours.
pub(super) fn is_inverted(port: Port, pins: &PinGroup) -> bool {
    // `t` is the tristate control of FPGA pads, high to release.
    let releases = pins.is_active_low() || pins.says("t");
    match port {
        Port::Reset => !pins.is_active_low(),
        Port::HalfBias => pins.says("third thirds") != pins.is_active_low(),
        Port::SdaLow | Port::SyncLow if !pins.says(ENABLE) => true,
        // In `sync_n_oe` it is the line that is active low.
        Port::SyncLow => releases && !pins.term.to_lowercase().contains("sync_n_"),
        Port::SdaLow | Port::SclLow | Port::ClkEnable => releases,
        _ => false,
    }
}

/// Whether an input looks like one that is held still outside production test.
pub(super) fn is_for_test(pins: &PinGroup) -> bool {
    pins.says("t t1 t2 test tst scan dft bist")
}
