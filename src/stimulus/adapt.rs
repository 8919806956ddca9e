//! Rewrites the traffic of a script that was written for a whole part, for a design that has less.

use super::command::Command;
use super::statement::{Expectation, Script, Statement, Step};
use crate::chip::board::{Chip, ChipId};
use crate::chip::command::Bias;
use crate::chip::features::Features;
use crate::chip::part::{BASE_ADDRESS, Part};
use crate::model::{self, Opcode, Strictness};

/// What [`Script::keep_to`] found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Adapted {
    /// A command asked for what the design lacks.
    pub lacking: bool,
    /// The script showed a drive mode that the design lacks, and now shows another.
    pub other_mode: bool,
    /// It loads the pointer with a column of the part that the design lacks.
    pub absent_column: bool,
}

impl Script {
    /// Gives the chips of `part` these features. If that moves them from 0x38 and 0x39, those
    /// addresses change places with the new ones wherever the script names them.
    pub(crate) fn move_to(&mut self, part: Part, features: Features) {
        let ours = |chip: &Chip| chip.part == part;
        let at_home = |chip: &Chip| ours(chip) && chip.features.address == BASE_ADDRESS;
        if features.address != BASE_ADDRESS && self.board.chips.iter().any(at_home) {
            self.exchange_with(features.address);
        }
        for chip in self.board.chips.iter_mut().filter(|chip| ours(chip)) {
            chip.features = features;
        }
    }

    /// The script for whole chips, at 0x38 and 0x39.
    pub(crate) fn for_whole_chips(&self) -> Self {
        let mut script = self.clone();
        script.exchange_with(self.board.chips[0].features.address);
        (script.board.chips.iter_mut()).for_each(|chip| chip.features = Features::ALL);
        script
    }

    /// Whether a command asks for what these features lack.
    pub(crate) fn exceeds(&self, features: Features) -> bool {
        features != Features::ALL && self.clone().keep_to(features).lacking
    }

    /// 0x38 and 0x39 change places with `other` and the address after it.
    fn exchange_with(&mut self, other: u8) {
        self.exchange(|address| match address & !1 {
            BASE_ADDRESS => other | address & 1,
            even if even == other => BASE_ADDRESS | address & 1,
            _ => address,
        });
    }

    /// Replaces each address, on the board and in the traffic.
    pub(crate) fn exchange(&mut self, new: impl Fn(u8) -> u8) {
        let rename = |id: &mut ChipId| id.address = new(id.address);
        (self.board.chips.iter_mut()).for_each(|chip| rename(&mut chip.id));
        for step in &mut self.steps {
            match &mut step.statement {
                Statement::Read { address, .. } => *address = new(*address),
                Statement::DropClock(id) => rename(id),
                Statement::Expect {
                    expectation:
                        Expectation::Lit {
                            chip, backplane_of, ..
                        },
                    ..
                } => [chip, backplane_of].into_iter().for_each(rename),
                _ => {}
            }
        }
        rewrite(&mut self.steps, |index, byte| match index {
            0 => new(byte >> 1) << 1 | byte & 1,
            _ => byte,
        });
    }

    /// Replaces each command by the nearest that `features` allow. If any changes, what the script
    /// expects no longer holds and is dropped, which leaves the checker as the judge.
    pub(crate) fn keep_to(&mut self, features: Features) -> Adapted {
        let (mut adapted, mut changed) = (Adapted::default(), false);
        let model = |&chip| model::GoldenChip::new(chip, Strictness::Choices);
        let mut chips: Vec<model::GoldenChip> = self.board.chips.iter().map(model).collect();
        for chip in &mut chips {
            chip.start();
            chip.byte(0);
            chip.stop();
        }
        rewrite(&mut self.steps, |index, byte| {
            let mut new = byte;
            for chip in &mut chips {
                if index == 0 {
                    chip.start();
                }
                let Some(opcode) = chip.byte(byte).command else {
                    continue;
                };
                adapted.lacking |= opcode.lacking(features).is_some();
                let absent = chip.picture().columns..chip.part.columns();
                match opcode {
                    Opcode::ModeSet(set) => {
                        adapted.other_mode |= set.enabled && !features.has_mode(set.mode);
                    }
                    Opcode::LoadPointer(_)
                    | Opcode::LoadPointerHigh(_)
                    | Opcode::LoadPointerLow(_) => {
                        let is_absent = |column| absent.contains(&usize::from(column));
                        adapted.absent_column |= chip.pointer().is_some_and(is_absent);
                    }
                    _ => {}
                }
                if let Some(command) = setting(opcode) {
                    let encode = |command: Command| command.opcodes(chip.part)[0];
                    new = byte ^ encode(command) ^ encode(features.nearest(command));
                }
            }
            changed |= new != byte;
            new
        });
        if changed {
            (self.steps).retain(|step| !matches!(step.statement, Statement::Expect { .. }));
        }
        adapted
    }
}

/// The command, if it is one that depends on a feature.
fn setting(opcode: Opcode) -> Option<Command> {
    Some(match opcode {
        Opcode::ModeSet(set) => Command::ModeSet {
            mode: set.mode,
            bias: Bias::half_if(set.bias_bit),
            enable: set.enabled,
        },
        Opcode::BankSelect(banks) => Command::banks(banks.input, banks.output),
        Opcode::BlinkSelect(blink) => Command::blink(blink.alternate, blink.rate),
        _ => return None,
    })
}

/// Replaces each whole byte that follows a START. `new` also gets its index in the transfer.
fn rewrite(steps: &mut [Step], mut new: impl FnMut(usize, u8) -> u8) {
    // The index of the next byte, in an open transfer.
    let mut next: Option<usize> = None;
    // The clocks that `bits` statements have given of that byte.
    let mut bits: Vec<&mut bool> = Vec::new();
    for step in steps {
        match (&mut step.statement, &mut next) {
            (Statement::Start, _) => (next, bits) = (Some(0), Vec::new()),
            (Statement::Write { address, bytes }, _) => {
                *address = new(0, *address << 1) >> 1;
                (1..)
                    .zip(bytes)
                    .for_each(|(index, byte)| *byte = new(index, *byte));
                next = None;
            }
            (Statement::Bytes(bytes), Some(index)) if bits.is_empty() => {
                for byte in bytes {
                    *byte = new(*index, *byte);
                    *index += 1;
                }
            }
            (Statement::Bits(levels), Some(index)) => {
                for level in levels {
                    bits.push(level);
                    if bits.len() == 8 {
                        let old = bits.iter().fold(0, |byte, bit| byte << 1 | u8::from(**bit));
                        let byte = new(*index, old);
                        (0..)
                            .zip(&mut bits)
                            .for_each(|(at, bit)| **bit = byte << at & 0x80 != 0);
                    } else if bits.len() == 9 {
                        bits.clear();
                        *index += 1;
                    }
                }
            }
            (Statement::Reset { .. }, _) => next = None,
            (other, _) if other.uses_bus() => next = None,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const STATIC_AT_3E: Features = Features {
        modes: [true, false, false, false],
        blink: false,
        banks: false,
        address: 0x3E,
        ..Features::ALL
    };

    #[rstest]
    #[case::commands("write 0x38 D8 FB 71 48", "write 0x3E D9 F8 70 48")]
    #[case::another_device("write 0x3F 48\nread 0x38", "write 0x39 48\nread 0x3E")]
    #[case::open_transfer("start\nbyte 70\nbyte 48 48", "start\nbyte 7C\nbyte 49 48")]
    #[case::bit_by_bit(
        "start\nbits 01110\nbits 0001 0100\nbits 10101",
        "start\nbits 01111\nbits 1001 0100\nbits 10011"
    )]
    #[case::no_start("byte 70 48", "byte 70 48")]
    #[case::expectations_go("mode 1:4\nexpect acks AA", "write 0x3E 49")]
    #[case::expectations_stay("mode static\nexpect acks AA", "write 0x3E 49\nexpect acks AA")]
    fn traffic_is_rewritten(#[case] written: &str, #[case] wanted: &str) {
        let statements = |script: Script| -> Vec<Statement> {
            script
                .steps
                .into_iter()
                .map(|step| step.statement)
                .collect()
        };
        let mut script = Script::parse(written).unwrap();
        script.keep_to(STATIC_AT_3E);
        script.move_to(Part::Pca85262, STATIC_AT_3E);
        assert_eq!(script.board.chips[0].id.address, 0x3E);
        assert_eq!(
            statements(script),
            statements(Script::parse(wanted).unwrap())
        );
    }
}
