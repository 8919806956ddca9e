//! What the checker leaves out because a design lacks a pin or a feature.

use std::borrow::Cow;

use crate::chip::board::Board;
use crate::chip::command::Bias;
use crate::chip::features::Features;
use crate::chip::lack::Lack;
use crate::chip::pins::{AbsentPins, ChipSet};
use crate::model::{Banks, DriveMode, GoldenChip, ModeSet, Opcode, Picture, Registers};

impl AbsentPins {
    /// The checks that are left out on `board`, each with its cause.
    pub(super) fn left_out(self, board: &Board) -> Vec<String> {
        let mut chips = board.chips.iter();
        let reduced = chips.find(|chip| chip.features != Features::ALL);
        let features = reduced.map_or(Features::ALL, |chip| chip.features);
        let part = reduced.map_or(board.part(), |chip| chip.part);
        let mut lacks = Lack::of_features(features, part);
        if features.display && self.sync != 0 {
            lacks.push(Lack::SyncOutput);
        }
        lacks.extend(Lack::of_bias_pin(
            features,
            self.half_bias == 0,
            self.third_bias == 0,
        ));
        lacks.iter().map(Lack::in_a_run).collect()
    }

    /// Whether the pins of a chip can show the bias of this mode-set. Static drive needs none.
    fn can_show(self, chip: usize, set: Option<ModeSet>) -> bool {
        let lacking: ChipSet = match set {
            Some(set) if set.half_bias() => self.half_bias,
            Some(set) if set.mode != DriveMode::Static => self.third_bias,
            _ => 0,
        };
        lacking >> chip & 1 == 0
    }

    /// The picture that the LCD outputs of `chip` are held to when its model has `picture`. A
    /// register counts as unknown while it asks for what the design lacks.
    #[inline]
    pub(super) fn showable<'a>(
        self,
        index: usize,
        chip: &GoldenChip,
        picture: &'a Picture,
    ) -> Cow<'a, Picture> {
        let mut picture = Cow::Borrowed(picture);
        if chip.features != Features::ALL {
            keep_to_features(&mut picture.to_mut().registers, chip);
        }
        if !self.can_show(index, picture.registers.mode_set) {
            picture.to_mut().registers.mode_set = None;
        }
        picture
    }
}

fn keep_to_features(registers: &mut Registers, chip: &GoldenChip) {
    let features = chip.features;
    let has = |command: Opcode| command.lacking(features).is_none();
    registers.mode_set = registers.mode_set.and_then(|set| match set {
        _ if !features.display => None,
        _ if has(Opcode::ModeSet(set)) => Some(set),
        // A reset leaves any design blank. Its lowest mode gives SYNC the most room.
        ModeSet { enabled: false, .. } if chip.datasheet() => Some(ModeSet {
            enabled: false,
            bias_bit: features.nearest_bias(Bias::half_if(set.bias_bit)) == Bias::Half,
            mode: features.nearest_mode(DriveMode::Static),
        }),
        _ => None,
    });
    registers
        .blink
        .take_if(|&mut blink| !has(Opcode::BlinkSelect(blink)));
    let has_banks = registers.mode().is_none_or(DriveMode::has_banks);
    registers.output_bank.take_if(|&mut output| {
        let input = false;
        has_banks && !has(Opcode::BankSelect(Banks { input, output }))
    });
}
