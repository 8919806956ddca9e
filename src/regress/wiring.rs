//! The pins that a design has. A user's RTL may leave some out, and its tests then do without them.

use serde::{Deserialize, Serialize};

use crate::board::{Board, ClockSource};
use crate::dut::Dut;
use crate::part::BASE_ADDRESS;
use crate::portmap::Port;
use crate::stimulus::statement::{Script, Statement};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Wiring {
    pub sa0: bool,
    pub subaddress: bool,
    pub ff: bool,
    pub clk_in: bool,
    pub sync: bool,
    /// There are designs of the other parts to share a board with.
    pub other_parts: bool,
}

impl Default for Wiring {
    fn default() -> Self {
        Self::BUILT_IN
    }
}

impl Wiring {
    pub const BUILT_IN: Self = Self {
        sa0: true,
        subaddress: true,
        ff: true,
        clk_in: true,
        sync: true,
        other_parts: true,
    };

    pub fn of(dut: &Dut) -> Self {
        Self {
            sa0: dut.has(Port::Sa0),
            subaddress: dut.has(Port::Subaddress),
            ff: dut.has(Port::Ff),
            clk_in: dut.has(Port::ClkIn),
            sync: dut.has(Port::Sync),
            other_parts: false,
        }
    }

    /// The nearest board that can be built.
    pub(super) fn fit(self, mut board: Board) -> Board {
        let part = board.part();
        let mut chips = std::mem::take(&mut board.chips);
        if !(self.clk_in && self.sync) {
            chips.truncate(1);
        }
        for mut chip in chips {
            if !self.sa0 {
                chip.id.address = BASE_ADDRESS;
            }
            if !self.subaddress {
                chip.id.subaddress = 0;
            }
            if board.index_of(chip.id).is_none() && (self.other_parts || chip.part == part) {
                board.chips.push(chip);
            }
        }
        if !self.clk_in {
            board.clock = ClockSource::Internal;
        }
        board.ff_low &= self.ff;
        board
    }

    pub(super) fn can_run(self, script: &Script) -> bool {
        let usable = |statement: &Statement| match statement {
            Statement::SyncNoise { .. } => self.sync,
            Statement::DropClock(_) => self.clk_in,
            _ => true,
        };
        self.fit(script.board.clone()) == script.board
            && script.steps.iter().all(|step| usable(&step.statement))
    }
}
