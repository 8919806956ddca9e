//! Explains a blank or garbled display from the traffic that led to it.

mod framing;
mod warnings;
mod watch;

pub(crate) use warnings::{Place, Warnings};
use watch::{Watch, pointer_beyond};

use super::warning::WarningCode;
use super::{ByteKind, Effect, GoldenChip, Opcode, RESET_TIME, Section};
use crate::chip::board::Board;
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::{Nanos, Readable, SECOND};

/// Follows the traffic beside chips of [`super::Strictness::Choices`], which its caller drives.
#[derive(Debug, Clone)]
pub(crate) struct Advisor {
    watches: Vec<Watch>,
    frame: Nanos,
    powered_on: Option<Nanos>,
    /// The START of the latest transfer, and of the latest one for our chips.
    started: Place,
    addressed: Option<Place>,
    /// The last byte for our chips, unless the displays have been looked at since.
    last_byte: Option<Nanos>,
    /// The address byte whose acknowledge is awaited.
    address_byte: Option<u8>,
    /// One bit for each 7-bit address seen.
    addresses: u128,
}

impl Advisor {
    pub fn new(board: &Board) -> Self {
        let frame = (CLOCKS_PER_FRAME * SECOND) as f64 / board.clock_hz(None);
        Self {
            watches: vec![Watch::default(); board.chips.len()],
            frame: frame as Nanos,
            powered_on: None,
            started: Place::default(),
            addressed: None,
            last_byte: None,
            address_byte: None,
            addresses: 0,
        }
    }

    /// Call it before the chips are powered on again.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn power_on(&mut self, place: Place, chips: &[GoldenChip], warnings: &mut Warnings) {
        self.start(place, chips, warnings);
        self.watches.iter_mut().for_each(Watch::power_on);
        self.powered_on = Some(place.time);
    }

    pub fn start(&mut self, place: Place, chips: &[GoldenChip], warnings: &mut Warnings) {
        self.end_transfer(chips, warnings);
        // What is on display for less than a frame, between the writes of one update, goes unseen.
        let seen = |last: &mut Nanos| place.time.saturating_sub(*last) >= self.frame;
        if self.last_byte.take_if(seen).is_some() {
            self.look(chips, warnings);
        }
        self.started = place;
    }

    /// Call it before the chips take a START or STOP that comes after part of a byte.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn cut(&mut self, chips: &[GoldenChip]) {
        for (watch, chip) in self.watches.iter_mut().zip(chips) {
            if chip.next_kind() == ByteKind::Data {
                watch.stale_pointer = u8::MAX;
            }
        }
    }

    /// Call it after the chips have taken a byte, with what it did to each.
    pub fn byte(
        &mut self,
        place: Place,
        chips: &[GoldenChip],
        effects: &[Effect],
        warnings: &mut Warnings,
    ) {
        let Some(telling) = Effect::most_telling(effects) else {
            return;
        };
        if telling.kind > ByteKind::Address {
            self.last_byte = Some(place.time);
        }
        for ((watch, chip), effect) in self.watches.iter_mut().zip(chips).zip(effects) {
            watch.take(place, chip, effect);
        }
        match telling.kind {
            ByteKind::Address => self.address(telling.value, chips, warnings),
            ByteKind::Command => command(place, chips, effects, warnings),
            ByteKind::Data => self.data(place, chips, effects, warnings),
            _ => {}
        }
    }

    /// Whether anyone on the bus acknowledged the last byte.
    pub fn acknowledge(
        &mut self,
        acknowledged: bool,
        chips: &[GoldenChip],
        warnings: &mut Warnings,
    ) {
        let Some(byte) = self.address_byte.take().filter(|_| !acknowledged) else {
            return;
        };
        let address = byte >> 1;
        if let Some(chip) = chips.iter().find(|chip| chip.id.address == address >> 1) {
            warnings.add(self.started, WarningCode::EightBitAddress, || {
                format!(
                    "no chip answers at {address:#04x}; that is the address byte of {0:#04x}, with \
                     the R/W bit ({1}), so give the 7-bit address {0:#04x}",
                    chip.id.address,
                    Section::Protocol.of(chip.part)
                )
            });
        }
    }

    /// Adds the warnings that the end of the run settles.
    pub fn finish(mut self, chips: &[GoldenChip], warnings: &mut Warnings) {
        self.end_transfer(chips, warnings);
        self.look(chips, warnings);
        match self.addressed {
            Some(place) => (self.watches.iter().zip(chips))
                .for_each(|(watch, chip)| watch.conclude(place, chip, warnings)),
            None => warnings.add(self.started, WarningCode::NotAddressed, || {
                self.unaddressed(chips)
            }),
        }
    }

    fn look(&mut self, chips: &[GoldenChip], warnings: &mut Warnings) {
        for (watch, chip) in self.watches.iter_mut().zip(chips) {
            watch.look(chip, warnings);
        }
    }

    fn end_transfer(&mut self, chips: &[GoldenChip], warnings: &mut Warnings) {
        let mut misframed = None;
        for (watch, chip) in self.watches.iter_mut().zip(chips) {
            misframed = misframed.or(watch.end_transfer(self.started, chip.part));
        }
        if let Some(message) = misframed {
            warnings.add(self.started, WarningCode::WrongFraming, || message);
        }
    }

    fn address(&mut self, byte: u8, chips: &[GoldenChip], warnings: &mut Warnings) {
        let place = self.started;
        self.address_byte = Some(byte);
        self.addresses |= 1 << (byte >> 1);
        let mut ours = chips.iter().filter(|chip| chip.id.address == byte >> 1);
        let Some(chip) = ours.clone().next() else {
            return;
        };
        if !chip.is_addressed_by(byte) {
            return warnings.add(place, WarningCode::ReadAttempt, || {
                format!(
                    "a read from {:#04x} gets no acknowledge, as the {} is write-only ({}); keep a \
                     copy of the RAM in the firmware, and probe with an empty write",
                    chip.id.address,
                    chip.part,
                    Section::Protocol.of(chip.part)
                )
            });
        }
        self.addressed = Some(place);
        if let Some(chip) = ours.clone().find(|chip| !chip.bus_initialised()) {
            warnings.add(place, WarningCode::NoInitialisation, || {
                format!(
                    "chip {} is addressed before its bus is initialised: the {} has no power-on \
                     reset ({}); begin with START, 00h, STOP and then all five commands, which is \
                     `init` in a script",
                    chip.id,
                    chip.part,
                    Section::Initialisation.of(chip.part)
                )
            });
        }
        let age = self.powered_on.map(|time| place.time.saturating_sub(time));
        if let Some(age) = age.filter(|&age| age < RESET_TIME)
            && let Some(chip) = ours.find(|chip| chip.part.spec().power_on_reset)
        {
            warnings.add(place, WarningCode::BusTooEarly, || {
                format!(
                    "chip {} is addressed {} after power-on, when its reset may not be over ({}); \
                     wait {} first",
                    chip.id,
                    Readable(age),
                    Section::Initialisation.of(chip.part),
                    Readable(RESET_TIME)
                )
            });
        }
    }

    fn data(
        &self,
        place: Place,
        chips: &[GoldenChip],
        effects: &[Effect],
        warnings: &mut Warnings,
    ) {
        let takers = || {
            let all = self.watches.iter().zip(chips).zip(effects);
            all.filter_map(|((watch, chip), effect)| Some((watch, chip, effect.store?)))
        };
        for (_, chip, store) in takers() {
            let set = chip.picture().registers.mode_set;
            if let (None, Some(set)) = (store.mode, set) {
                absent_feature(place, chip, Opcode::ModeSet(set), warnings);
            }
        }
        if takers().any(|(watch, chip, _)| watch.lacks_commands(place, chip, true, warnings)) {
            return;
        }
        if let Some((_, chip, _)) = takers().find(|(watch, ..)| watch.stale_pointer != 0) {
            warnings.add(place, WarningCode::PointerAfterAbort, || {
                format!(
                    "data follows a data byte that was cut short, which leaves the pointer unknown \
                     ({}); send load-data-pointer first",
                    Section::Pointer.of(chip.part)
                )
            });
        }
        // The last byte of a RAM may hang over its end, and loses nothing if the rest is zero.
        let mut stored = takers().fold(0, |bits, (.., store)| bits | store.stored);
        for (_, chip, store) in takers() {
            let selected = store.counter == Some(chip.id.subaddress);
            let dropped = if selected {
                store.past_the_ram(chip.picture().columns)
            } else {
                0
            };
            stored |= dropped;
            if effects[0].value & dropped != 0 {
                warnings.add(place, WarningCode::DataLost, || {
                    format!(
                        "display data is lost: chip {} has no RAM in columns {1} to 39 ({2}); load \
                         the pointer again after column {3}",
                        chip.id,
                        chip.picture().columns,
                        Section::Ram.of(chip.part),
                        chip.picture().columns - 1
                    )
                });
            }
        }
        let lost = stored == 0 || effects[0].value & !stored != 0;
        if lost
            && takers().all(|(.., store)| store.is_placed())
            && let Some((watch, chip, store)) = takers().next()
            && let Some(counter) = if stored == 0 {
                store.counter
            } else {
                chip.counter()
            }
        {
            watch.data_lost(place, chip, store.overflow, counter, warnings);
        }
    }

    fn unaddressed(&self, chips: &[GoldenChip]) -> String {
        let list = |addresses: u128| {
            let seen = (0..128).filter(|address| addresses >> address & 1 != 0);
            let seen: Vec<_> = seen.map(|address| format!("{address:#04x}")).collect();
            seen.join(", ")
        };
        let ours = chips.iter().fold(0, |set, chip| set | 1 << chip.id.address);
        if self.addresses & ours != 0 {
            return format!(
                "nothing is written to {}, only read from it, and the {} is write-only ({}); clear \
                 the R/W bit",
                list(self.addresses & ours),
                chips[0].part,
                Section::Protocol.of(chips[0].part)
            );
        }
        if self.addresses == 0 {
            return format!(
                "nothing is written to {}: the bus carries no address at all; check that SCL and \
                 SDA are not swapped, and that the first START does not come during power-on",
                list(ours)
            );
        }
        let seen = format!("the addresses seen are {}", list(self.addresses));
        format!(
            "nothing is written to {}: {seen}; a chip answers at {:#04x} with pin SA0 low and at {:#04x} \
             with it high ({}), so check the address, or name the chips with `chips` or --chips",
            list(ours),
            chips[0].features.address,
            chips[0].features.address | 1,
            Section::Protocol.of(chips[0].part)
        )
    }
}

fn absent_feature(place: Place, chip: &GoldenChip, command: Opcode, warnings: &mut Warnings) {
    if let Some(feature) = command.lacking(chip.features) {
        warnings.add(place, WarningCode::AbsentFeature, || {
            format!(
                "chip {} is set to {feature}, which [features] says it lacks, so nothing that \
                 depends on that is checked; keep to what the design has",
                chip.id
            )
        });
    }
}

/// Parts may be mixed at one address, so a command is wrong only if it is wrong for all of them.
fn command(place: Place, chips: &[GoldenChip], effects: &[Effect], warnings: &mut Warnings) {
    let all = chips.iter().zip(effects);
    let mut takers = all.filter_map(|(chip, effect)| Some((chip, effect.command?)));
    let Some((chip, command)) = takers.clone().next() else {
        return;
    };
    let part = chip.part;
    for (chip, command) in takers.clone() {
        absent_feature(place, chip, command, warnings);
    }
    if let Opcode::Undefined(byte) = command
        && takers.clone().all(|(_, other)| other == command)
    {
        warnings.add(place, WarningCode::UndefinedOpcode, || {
            format!(
                "{byte:02X}h is no command of the {part} ({}), so what it does to a real chip is \
                 unknown; check the part, and that data is not sent where a command is due",
                Section::Commands.of(part)
            )
        });
    } else if let Some(column) = pointer_beyond(chip, command)
        && takers.all(|(chip, command)| pointer_beyond(chip, command).is_some())
    {
        warnings.add(place, WarningCode::PointerOutOfRange, || {
            format!(
                "the pointer is loaded with {column}, past the last column of the {part}, so data \
                 has nowhere to go ({}); load 0 to {}",
                Section::Pointer.of(part),
                chip.picture().columns - 1
            )
        });
    }
}
