//! The bins that one part has at one level.

use serde::{Deserialize, Serialize};

use super::bin::{Answer, Bin};
use super::situation::{Endurance, SettingChange, SyncCase};
use super::summary::GroupCoverage;
use crate::chip::part::{CLOCKS_PER_FRAME, Framing, Part, Prescaler, ROWS};
use crate::model::Level;
use crate::model::{ByteKind, DriveMode};

use crate::chip::features::Features;
use crate::stimulus::design_pins::DesignPins;

const BOTH: [bool; 2] = [false, true];

pub(crate) struct CoverModel {
    part: Part,
    features: Features,
    /// Sorted.
    bins: Vec<Bin>,
}

/// One bit for each bin of a [`CoverModel`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Hits(Vec<u64>);

impl Hits {
    pub fn add(&mut self, other: &Hits) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
    }

    fn has(&self, index: usize) -> bool {
        let word = self.0.get(index / 64);
        word.is_some_and(|word| word >> (index % 64) & 1 != 0)
    }
}

impl CoverModel {
    /// Level `datasheet` has no bins for what the part's datasheet leaves open.
    pub fn new(part: Part, level: Level, design: DesignPins) -> Self {
        let mut model = Self {
            part,
            features: design.features,
            bins: Vec::new(),
        };
        let choices = level == Level::Exact;
        let overruns = choices || part.spec().carry_promised;
        model.add_commands(choices);
        model.add_display();
        model.add_ram(choices, overruns);
        model.add_answers(choices || part.spec().split_ack_promised);
        model.add_upsets();
        let bins = &mut model.bins;
        bins.extend(
            SettingChange::all(part.spec())
                .into_iter()
                .map(Bin::SettingChange),
        );
        bins.extend(Endurance::all().into_iter().map(Bin::Endurance));
        bins.extend(
            SyncCase::all(part.spec(), design.features.address)
                .into_iter()
                .map(Bin::Sync),
        );
        bins.extend((0..=u8::MAX).map(Bin::AddressByte));
        bins.retain(|bin| bin.is_within(design));
        bins.sort();
        model
    }

    fn add_commands(&mut self, choices: bool) {
        let (spec, bins) = (self.part.spec(), &mut self.bins);
        bins.push(Bin::DisplayOff);
        for first in BOTH {
            bins.extend(DriveMode::ALL.map(|mode| Bin::ModeSet {
                mode,
                bias_bit: first,
            }));
            bins.extend(BOTH.map(|output| Bin::BankSelect {
                input: first,
                output,
            }));
            bins.push(Bin::BlinkOff { alternate: first });
        }
        bins.extend((0..spec.subaddresses()).map(Bin::DeviceSelect));
        bins.extend((spec.framing == Framing::ContinuationBit).then_some(Bin::UnusedModeBit));
        if let Prescaler::Programmable { divisors, .. } = spec.prescaler {
            bins.extend((0..divisors.len() as u8).map(Bin::Frequency));
        }
        bins.extend(choices.then_some(Bin::UndefinedOpcode));
    }

    fn add_display(&mut self) {
        for alternate in [None, Some(false), Some(true)] {
            for (bias_bit, bank) in pairs() {
                self.bins.extend(DriveMode::ALL.map(|mode| Bin::Display {
                    mode,
                    bias_bit,
                    bank,
                    alternate,
                }));
            }
            if let Some(alternate) = alternate {
                let periods = (1..=3).map(|rate| Bin::BlinkPeriod { rate, alternate });
                self.bins.extend(periods);
            }
        }
    }

    fn add_ram(&mut self, choices: bool, overruns: bool) {
        let columns = self.columns() as u8;
        let (spec, bins) = (self.part.spec(), &mut self.bins);
        bins.extend((0..columns).map(Bin::Pointer));
        bins.extend((choices && spec.last_pointer() >= columns).then_some(Bin::PointerPastTheEnd));
        for mode in DriveMode::ALL {
            let whole = mode.columns_per_byte();
            for columns_left in 1..=whole {
                let defined = |&neighbour: &bool| overruns || !neighbour || columns_left == whole;
                bins.extend(
                    BOTH.into_iter()
                        .filter(defined)
                        .map(|neighbour| Bin::Boundary {
                            mode,
                            columns_left,
                            neighbour,
                        }),
                );
            }
        }
        for (row, column) in (0..ROWS as u8).flat_map(|row| (0..columns).map(move |c| (row, c))) {
            bins.extend(BOTH.map(|on| Bin::Cell { row, column, on }));
        }
    }

    fn add_answers(&mut self, split_bytes: bool) {
        let spec = self.part.spec();
        let mut answers = vec![
            Answer::OwnAddress(self.features.address),
            Answer::OwnAddress(self.features.address | 1),
            Answer::SiblingAddress,
            Answer::Read,
            Answer::GeneralCall,
            Answer::ForeignAddress,
            Answer::ForeignByte,
            Answer::Command,
            Answer::OthersData,
        ];
        let subaddresses = 0..spec.subaddresses();
        answers.extend(subaddresses.map(|subaddress| Answer::OwnData { subaddress }));
        answers.extend((spec.framing == Framing::ControlByte).then_some(Answer::Control));
        answers.extend(spec.sdaack_pin.then_some(Answer::SdaackOpen));
        if split_bytes {
            answers.extend([Answer::CarriedIn, Answer::CarriedOut]);
        }
        self.bins.extend(answers.into_iter().map(Bin::Answer));
    }

    fn add_upsets(&mut self) {
        let bins = &mut self.bins;
        let mut kinds = vec![ByteKind::Address, ByteKind::Command, ByteKind::Data];
        kinds.extend(
            (self.part.spec().framing == Framing::ControlByte).then_some(ByteKind::Control),
        );
        for (kind, bits) in kinds
            .into_iter()
            .flat_map(|kind| (0..8).map(move |n| (kind, n)))
        {
            bins.extend(BOTH.map(|by_stop| Bin::Abort {
                kind,
                bits,
                by_stop,
            }));
        }
        bins.extend((0..CLOCKS_PER_FRAME as u8).map(Bin::SyncFrom));
        bins.extend(BOTH.map(|after_clk| Bin::Race { after_clk }));
        bins.extend(pairs().map(|(on_scl, level)| Bin::Spike { on_scl, level }));
        bins.push(Bin::PowerCycle);
    }

    pub(super) fn part(&self) -> Part {
        self.part
    }

    pub(super) fn features(&self) -> Features {
        self.features
    }

    pub(super) fn columns(&self) -> usize {
        self.features.columns(self.part)
    }

    /// Bins that the model does not have are left out.
    pub(super) fn hits(&self, bins: impl Iterator<Item = Bin>) -> Hits {
        let mut words = vec![0; self.bins.len().div_ceil(64)];
        for index in bins.filter_map(|bin| self.bins.binary_search(&bin).ok()) {
            words[index / 64] |= 1 << (index % 64);
        }
        Hits(words)
    }

    /// The groups with their holes by name.
    pub fn report(&self, hits: &Hits) -> Vec<GroupCoverage> {
        let bins: Vec<(usize, &Bin)> = self.bins.iter().enumerate().collect();
        let groups = bins.chunk_by(|a, b| a.1.group() == b.1.group());
        let report = |bins: &[(usize, &Bin)]| {
            let holes = bins.iter().filter(|(index, _)| !hits.has(*index));
            let holes: Vec<String> = holes.map(|(_, bin)| bin.to_string()).collect();
            GroupCoverage {
                part: self.part,
                name: bins[0].1.group().to_owned(),
                hit: (bins.len() - holes.len()) as u64,
                total: bins.len() as u64,
                holes,
            }
        };
        groups.map(report).collect()
    }
}

fn pairs() -> impl Iterator<Item = (bool, bool)> {
    BOTH.into_iter().flat_map(|a| BOTH.map(|b| (a, b)))
}
