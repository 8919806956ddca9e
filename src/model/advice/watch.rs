//! What the advisor remembers about one chip, and the warnings about what that chip shows.

use super::framing::{Likeness, Opening};
use super::{Place, Warnings};
use crate::chip::part::Part;
use crate::chip::time::Readable;
use crate::model::warning::WarningCode;
use crate::model::{ByteKind, DriveMode, Effect, GoldenChip, Opcode, Row, Section};

/// Which commands have come since the bus was initialised.
#[derive(Debug, Clone, Copy, Default)]
struct Sent {
    mode: bool,
    pointer: bool,
    device: bool,
    banks: bool,
    blink: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Watch {
    /// The subaddress last selected, and where the counter left it.
    selected: u8,
    moved_on: Option<Place>,
    /// Bits of the pointer not loaded since a data byte was cut short.
    pub stale_pointer: u8,
    sent: Sent,

    /// The last command that changed what is shown.
    configured: Place,
    ever_enabled: bool,
    /// The cells of row 2 that a byte in 1:3 has passed over. Panels leave them unconnected.
    passed_over: Row,
    shows_unwritten: bool,
    shows_uninitialised: bool,
    opening: Opening,
    /// The first transfer that may have been meant for the other framing.
    suspect: Option<(Place, Opening)>,
}

impl Watch {
    /// The chip has powered on again.
    pub fn power_on(&mut self) {
        *self = Self {
            ever_enabled: self.ever_enabled,
            ..Self::default()
        };
    }

    pub fn take(&mut self, place: Place, chip: &GoldenChip, effect: &Effect) {
        if effect.kind > ByteKind::Address {
            self.opening.push(effect);
        }
        if let Some(command) = effect.command {
            self.command(place, command);
            if !chip.bus_initialised() {
                self.sent = Sent::default();
            }
        }
        if let Some(store) = effect.store {
            if store.counter != chip.counter() {
                self.moved_on.get_or_insert(place);
            }
            if let (Some(DriveMode::Mux3), Some(pointer), 1) =
                (store.mode, store.pointer, store.stored & 1)
            {
                let column = (usize::from(pointer) + 2) % usize::from(store.overflow);
                self.passed_over.set(column, Some(false));
            }
        }
    }

    fn command(&mut self, place: Place, command: Opcode) {
        match command {
            Opcode::ModeSet(set) => {
                (self.sent.mode, self.configured) = (true, place);
                self.ever_enabled |= set.enabled;
            }
            Opcode::BankSelect(_) => (self.sent.banks, self.configured) = (true, place),
            Opcode::BlinkSelect(_) => (self.sent.blink, self.configured) = (true, place),
            Opcode::DeviceSelect(subaddress) => {
                (self.sent.device, self.selected, self.moved_on) = (true, subaddress, None);
            }
            Opcode::LoadPointer(_) => (self.sent.pointer, self.stale_pointer) = (true, 0),
            Opcode::LoadPointerHigh(_) => self.stale_pointer &= 0x0F,
            Opcode::LoadPointerLow(_) => self.stale_pointer &= 0xF0,
            Opcode::FrequencyCtrl(_) | Opcode::Undefined(_) => {}
        }
    }

    /// The commands that display data, or else the display, depends on and that have not come.
    fn missing(&self, chip: &GoldenChip, for_data: bool) -> Vec<&'static str> {
        let features = chip.features;
        if chip.part.spec().power_on_reset
            || !chip.bus_initialised()
            || !features.display
            || chip.missed_traffic
        {
            return Vec::new();
        }
        let has_banks = (chip.picture().registers.mode()).is_none_or(DriveMode::has_banks);
        let needs = [
            ("mode-set", !self.sent.mode),
            ("load-data-pointer", for_data && !self.sent.pointer),
            ("device-select", for_data && !self.sent.device),
            (
                "bank-select",
                has_banks && features.banks && !self.sent.banks,
            ),
            (
                "blink-select",
                !for_data && features.blink && !self.sent.blink,
            ),
        ];
        let missing = needs.into_iter().filter(|need| need.1);
        missing.map(|need| need.0).collect()
    }

    /// Warns if the chip lacks a command that data, or else the display, depends on.
    pub fn lacks_commands(
        &self,
        place: Place,
        chip: &GoldenChip,
        for_data: bool,
        warnings: &mut Warnings,
    ) -> bool {
        let missing = self.missing(chip, for_data);
        if !missing.is_empty() {
            warnings.add(place, WarningCode::NoInitialisation, || {
                let what = if for_data { "takes data" } else { "runs" };
                format!(
                    "chip {} {what} without {}: the {} has no power-on reset, so a register is \
                     undefined until its command ({}); send all five commands first",
                    chip.id,
                    missing.join(", "),
                    chip.part,
                    Section::Initialisation.of(chip.part)
                )
            });
        }
        !missing.is_empty()
    }

    /// Warns of data that went to subaddress `counter`, where there is no chip.
    pub fn data_lost(
        &self,
        place: Place,
        chip: &GoldenChip,
        overflow: u8,
        counter: u8,
        warnings: &mut Warnings,
    ) {
        let (address, section) = (chip.id.address, Section::Counter.of(chip.part));
        match self.moved_on.filter(|_| counter != self.selected) {
            Some(moved) => warnings.add(place, WarningCode::DataLost, || {
                let when = match moved.line {
                    Some(line) => format!("on line {line}"),
                    None => format!("at {}", Readable(moved.time)),
                };
                let doubt = match overflow {
                    32 => {
                        ". Real chips may forgive this, as their pointer seems to overflow later; \
                           `overflow 40` in a script has it do so"
                    }
                    _ => "",
                };
                format!(
                    "display data is lost: the pointer passed the last column {when}, so the \
                     subaddress counter moved on, and there is no chip {address:#04x}:{counter} \
                     ({section}); send device-select again after filling the RAM{doubt}"
                )
            }),
            None => warnings.add(place, WarningCode::NoSuchSubaddress, || {
                format!(
                    "display data is lost: the subaddress counter selects chip \
                     {address:#04x}:{counter}, and there is none ({section}); send device-select \
                     with the value on the chip's subaddress pins"
                )
            }),
        }
    }

    /// The transfer that began at `place` has ended. Returns it if it is plainly framed wrongly.
    pub fn end_transfer(&mut self, place: Place, part: Part) -> Option<String> {
        let likeness = self.opening.likeness(part);
        if likeness == Likeness::Possible && self.suspect.is_none() {
            self.suspect = Some((place, self.opening.clone()));
        }
        let message = (likeness == Likeness::Plain).then(|| self.opening.message(part));
        self.opening.clear();
        message
    }

    /// The chip has been left alone for long enough that someone could see what it shows.
    pub fn look(&mut self, chip: &GoldenChip, warnings: &mut Warnings) {
        let enabled = (chip.picture().registers.enabled()).filter(|_| chip.features.display);
        self.shows_uninitialised = self.shows_uninitialised
            || (enabled == Some(true)
                && self.lacks_commands(self.configured, chip, false, warnings));
        let mut unwritten = self.unwritten(chip).filter(|_| enabled == Some(true));
        let first = unwritten.next();
        if let Some((row, column)) = first.filter(|_| !self.shows_unwritten && !chip.missed_traffic)
        {
            warnings.add(self.configured, WarningCode::UninitialisedRam, || {
                format!(
                    "chip {} shows RAM that was never written, in {} of its elements from column \
                     {column} of row {row}: RAM is undefined at power-on ({}); write all {} columns before \
                     enabling the display",
                    chip.id,
                    1 + unwritten.count(),
                    Section::Ram.of(chip.part), chip.picture().columns
                )
            });
        }
        self.shows_unwritten = first.is_some();
    }

    /// The cells on display that hold no known value, as row and column.
    fn unwritten<'a>(
        &self,
        chip: &'a GoldenChip,
    ) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let picture = chip.picture();
        let [first, second] = [false, true].map(|half| picture.registers.first_row(half));
        let mux3 = picture.registers.mode() == Some(DriveMode::Mux3);
        let passed_over = self.passed_over;
        (first.into_iter().chain(second.filter(|_| second != first)))
            .flat_map(|first| first..first + picture.backplanes())
            .filter(|&row| picture.ram[row].known != Row::dark(picture.columns).known)
            .flat_map(|row| (0..picture.columns).map(move |column| (row, column)))
            .filter(move |&(row, column)| {
                let unconnected = mux3 && row == 2 && passed_over.get(column).is_some();
                picture.ram[row].get(column).is_none() && !unconnected
            })
    }

    /// The warnings that only the end of the run can settle. `place` is the last transfer.
    pub fn conclude(&self, place: Place, chip: &GoldenChip, warnings: &mut Warnings) {
        let enabled = chip.picture().registers.enabled();
        if let Some((place, opening)) = self.suspect.as_ref().filter(|_| enabled != Some(true)) {
            warnings.add(*place, WarningCode::WrongFraming, || {
                opening.message(chip.part)
            });
        }
        if enabled.is_none() && !self.sent.mode {
            self.lacks_commands(place, chip, false, warnings);
        }
        if enabled == Some(false)
            && !self.ever_enabled
            && chip.features.display
            && !chip.missed_traffic
        {
            warnings.add(place, WarningCode::DisplayNeverEnabled, || {
                format!(
                    "chip {} stays blank, as no mode-set had E = 1 ({}); send one, such as C8h for \
                     1:4",
                    chip.id,
                    Section::ModeSet.of(chip.part)
                )
            });
        }
    }
}

/// The column that a command points at, if it alone puts the pointer past the last one.
pub(super) fn pointer_beyond(chip: &GoldenChip, command: Opcode) -> Option<usize> {
    let column = match command {
        Opcode::LoadPointer(column) => usize::from(column),
        Opcode::LoadPointerHigh(bits) => usize::from(bits) << 4,
        _ => return None,
    };
    (column >= chip.picture().columns).then_some(column)
}
