//! The commands and data that a chip has taken, so that a wrong output can be traced to its byte.

use std::collections::HashSet;
use std::mem::discriminant;

use super::rhythm::LatestPulls;
use crate::check::byte::TakenByte;
use crate::chip::board::Chip;
use crate::chip::part::Part;
use crate::chip::time::Nanos;
use crate::model::{ByteKind, Effect, Place, Registers};

/// At this length, older entries go unless the chip still holds something of them.
const MOST_ENTRIES: usize = 2048;
const RECENT_ENTRIES: usize = 512;

#[derive(Debug, Clone)]
pub(in crate::check) struct History {
    pub(super) part: Part,
    pub(super) columns: usize,
    entries: Vec<TakenByte>,
    /// What the chip held before then can no longer be told.
    whole_from: Nanos,
    power_ons: Vec<Nanos>,
    transfer: u32,
    index: u32,
    pub pulls: LatestPulls,
}

impl History {
    pub fn new(chip: Chip) -> Self {
        Self {
            part: chip.part,
            columns: chip.columns(),
            entries: Vec::new(),
            whole_from: 0,
            power_ons: Vec::new(),
            transfer: 0,
            index: 0,
            pulls: LatestPulls::default(),
        }
    }

    pub fn power_on(&mut self, time: Nanos) {
        self.power_ons.push(time);
    }

    /// Takes every byte on the bus.
    #[inline]
    pub fn byte(&mut self, place: Place, effect: &Effect, registers: Registers) {
        self.index = self.index.saturating_add(1);
        match effect.kind {
            ByteKind::Address => (self.transfer, self.index) = (self.transfer.wrapping_add(1), 0),
            ByteKind::Command | ByteKind::Data => {
                if self.entries.len() == MOST_ENTRIES {
                    self.thin_out();
                }
                self.entries.push(TakenByte {
                    place,
                    transfer: self.transfer,
                    index: self.index,
                    effect: *effect,
                    registers,
                });
            }
            _ => {}
        }
    }

    #[inline]
    pub fn last_byte(&self) -> Option<&TakenByte> {
        self.entries.last()
    }

    /// What the chip had taken by `time` since it powered on; `None` if that is no longer known.
    pub(super) fn until(&self, time: Nanos) -> Option<&[TakenByte]> {
        let power_on = self.power_ons.iter().rfind(|&&since| since <= time);
        let count = |time| (self.entries).partition_point(|entry| entry.place.time <= time);
        let first = power_on.map_or(0, |&since| count(since));
        (time >= self.whole_from).then(|| &self.entries[first..count(time)])
    }

    #[cold]
    fn thin_out(&mut self) {
        let recent = self.entries.split_off(MOST_ENTRIES - RECENT_ENTRIES);
        let mut written = HashSet::new();
        let mut commands = Vec::new();
        self.whole_from = self.entries.last().map_or(0, |entry| entry.place.time);
        self.entries.reverse();
        self.entries.retain(|entry| {
            let kind = entry.effect.command.as_ref().map(discriminant);
            let mut holds = kind.is_some() && !commands.contains(&kind);
            commands.extend(holds.then_some(kind));
            for (row, column, _) in entry.cells() {
                holds |= written.insert((row, column));
            }
            holds
        });
        self.entries.reverse();
        self.entries.extend(recent);
    }
}
