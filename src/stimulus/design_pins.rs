//! The pins and features of a design. A user's RTL may lack some, and its tests then do without.

use serde::{Deserialize, Serialize};

use super::statement::{Script, Statement};
use crate::chip::board::{Board, ClockSource};
use crate::chip::features::Features;
use crate::chip::lack::Lack;
use crate::chip::part::Part;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct DesignPins {
    pub sa0: bool,
    pub subaddress: bool,
    pub ff: bool,
    /// It can run on a clock from outside.
    pub clk_in: bool,
    /// It can make its own.
    pub oscillator: bool,
    /// It both hears and pulls SYNC.
    pub sync: bool,
    /// It has an output on SYNC, whether it hears the line or not.
    pub pulls_sync: bool,
    pub half_bias: bool,
    pub third_bias: bool,
    /// Every register without an initial value starts at random.
    pub random_state: bool,
    /// There are designs of the other parts to share a board with.
    pub other_parts: bool,
    pub features: Features,
}

impl Default for DesignPins {
    fn default() -> Self {
        Self::BUILT_IN
    }
}

impl DesignPins {
    pub const BUILT_IN: Self = Self {
        sa0: true,
        subaddress: true,
        ff: true,
        clk_in: true,
        oscillator: true,
        sync: true,
        pulls_sync: true,
        half_bias: true,
        third_bias: true,
        random_state: true,
        other_parts: true,
        features: Features::ALL,
    };

    /// The features, less a bias that the pins cannot show.
    pub fn usable_features(self) -> Features {
        let mut features = self.features;
        if features.display && features.multiplexes() {
            features.half_bias &= self.half_bias;
            features.third_bias &= self.third_bias;
        }
        features
    }

    /// All that a design of these parts lacks.
    pub fn lacks(self, parts: &[Part]) -> Vec<Lack> {
        let display = self.features.display;
        let needs_ff = display
            && parts
                .iter()
                .any(|part| part.spec().oscillator_ff_low_hz.is_some());
        let mut lacks = Vec::new();
        for &part in parts {
            lacks.extend(Lack::of_features(self.features, part));
        }
        lacks.extend(Lack::those_that_hold([
            (!self.sa0, Lack::Sa0Pin),
            (!self.subaddress, Lack::SubaddressPins),
            (needs_ff && !self.ff, Lack::FfPin),
            (!self.clk_in, Lack::ClkInput),
            (display && !self.oscillator, Lack::Oscillator),
            (display && !self.sync && self.pulls_sync, Lack::SyncInput),
            (display && !self.pulls_sync, Lack::SyncOutput),
        ]));
        lacks.extend(Lack::of_bias_pin(
            self.features,
            self.half_bias,
            self.third_bias,
        ));
        if !self.random_state {
            lacks.push(Lack::RandomState);
        }
        lacks
    }

    /// What `board` asks of the inputs of a design of `part`, and the design lacks. The checker
    /// reports the features and the outputs that it lacks, as it does for a trace.
    pub fn lacks_on(self, board: &Board, part: Part) -> Vec<Lack> {
        let chips = board.chips.iter().enumerate();
        let ours: Vec<_> = chips.filter(|(_, chip)| chip.part == part).collect();
        let is_internal = board.clock == ClockSource::Internal;
        let is_master = is_internal && board.part() == part;
        let mut lacks = self.lacks(&[part]);
        lacks.retain(|lack| match lack {
            Lack::Sa0Pin => ours.iter().any(|(_, chip)| chip.id.address & 1 != 0),
            Lack::SubaddressPins => ours.iter().any(|(_, chip)| chip.id.subaddress != 0),
            Lack::FfPin => is_master && board.ff_low && self.oscillator,
            Lack::ClkInput => ours.iter().any(|&(index, _)| index > 0 || !is_internal),
            Lack::Oscillator => is_master,
            Lack::SyncInput | Lack::RandomState => true,
            _ => false,
        });
        lacks
    }

    /// Whether several such chips can share a board.
    pub fn cascades(self) -> bool {
        self.clk_in && self.sync || !self.features.display
    }

    /// Whether they can also share an address.
    pub fn has_neighbours(self) -> bool {
        self.cascades() && self.subaddress
    }

    /// The nearest board that can be built.
    pub fn fit(self, mut board: Board) -> Board {
        let part = board.part();
        let mut chips = std::mem::take(&mut board.chips);
        if !self.cascades() {
            chips.truncate(1);
        }
        for mut chip in chips {
            if !self.sa0 {
                chip.id.address &= !1;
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

    pub fn can_run(self, script: &Script) -> bool {
        let usable = |statement: &Statement| match statement {
            Statement::SyncNoise { .. } => self.sync,
            Statement::DropClock(_) => self.clk_in,
            _ => true,
        };
        self.fit(script.board.clone()) == script.board
            && script.steps.iter().all(|step| usable(&step.statement))
    }
}
