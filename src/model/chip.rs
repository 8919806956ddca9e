//! The bus side of one chip: framing, commands, and filling the RAM.

use super::cursor::Cursor;
use super::{Banks, ByteKind, DriveMode, Effect, Opcode, Picture, Registers, Store, Strictness};
use crate::chip::board::{self, Board, ChipId};
use crate::chip::features::Features;
use crate::chip::part::{Framing, Part, Spec};

/// How far the bus initialisation of PCA85262 section 7.4 has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Initialisation {
    Awaited,
    ZeroSent,
    Done,
}

/// The model of one chip, from byte to byte.
#[derive(Debug, Clone)]
pub(crate) struct GoldenChip {
    pub part: Part,
    pub id: ChipId,
    pub features: Features,
    /// That of the part, with the columns of the design.
    spec: Spec,
    strictness: Strictness,
    picture: Picture,
    cursor: Cursor,
    /// The column at which the pointer returns to 0.
    overflow: u8,
    /// I of bank-select.
    input_bank: Option<bool>,
    initialisation: Initialisation,
    /// Some of the traffic since power-on is not in the trace, so nothing can be said to be missing
    /// from it. A write to the chip is taken to come after its initialisation.
    pub missed_traffic: bool,
    next: ByteKind,
    /// A control byte comes after the next byte.
    control_follows: bool,
    /// The chip may have missed the last START.
    start_in_doubt: bool,
    /// The kind of the last byte in this transfer.
    last: Option<ByteKind>,
}

impl GoldenChip {
    /// The chip just after power-on.
    pub fn new(chip: board::Chip, strictness: Strictness) -> Self {
        let mut new = Self {
            part: chip.part,
            id: chip.id,
            features: chip.features,
            spec: Spec {
                columns: chip.columns(),
                ..chip.part.spec().clone()
            },
            strictness,
            picture: Picture::unknown(chip.columns()),
            cursor: Cursor::UNKNOWN,
            overflow: chip.columns() as u8,
            input_bank: None,
            initialisation: Initialisation::Awaited,
            missed_traffic: false,
            next: ByteKind::Unknown,
            control_follows: false,
            start_in_doubt: false,
            last: None,
        };
        if chip.part.spec().power_on_reset {
            new.picture.registers = Registers::reset(chip.part);
            (new.cursor, new.input_bank) = (Cursor::RESET, Some(false));
            new.initialisation = Initialisation::Done;
            new.next = ByteKind::Ignored;
        }
        new
    }

    /// The chips of a board just after power-on. Where a 32-column pointer overflows is a choice, so
    /// by the datasheets alone it stays open, whatever the board says.
    pub fn all_on(board: &Board, strictness: Strictness) -> Vec<Self> {
        let model = |&chip| {
            let mut new = Self::new(chip, strictness);
            if board.overflow_at_40 && !new.part.spec().carry_promised && !new.datasheet() {
                new.overflow = 40;
            }
            new
        };
        board.chips.iter().map(model).collect()
    }

    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    pub fn pointer(&self) -> Option<u8> {
        self.cursor.pointer()
    }

    /// The subaddress counter.
    pub fn counter(&self) -> Option<u8> {
        self.cursor.subaddress()
    }

    /// Whether I and O of bank-select are both known.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn knows_banks(&self) -> bool {
        self.input_bank.is_some() && self.picture.registers.output_bank.is_some()
    }

    /// What the next byte will be.
    pub fn next_kind(&self) -> ByteKind {
        self.next
    }

    /// Whether the chip has had a power-on reset, or START, 00h and STOP.
    pub fn bus_initialised(&self) -> bool {
        self.initialisation == Initialisation::Done
    }

    /// Whether the chip has had the whole sequence of PCA85262 section 7.4, or the controller has gone
    /// on to display data without the rest of it.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn is_set_up(&self) -> bool {
        let registers = self.picture.registers;
        // In 1:3 and 1:4 the banks stay unknown after bank-select, so that command is not asked for.
        let has_all_commands = registers.mode_set.is_some()
            && registers.blink.is_some()
            && self.pointer().is_some()
            && self.counter().is_some();
        self.bus_initialised() && (has_all_commands || self.last == Some(ByteKind::Data))
    }

    /// Whether it is known when the chip may pull SDA. By our choice any START or STOP is enough.
    pub fn bus_known(&self) -> bool {
        self.next != ByteKind::Unknown && (self.bus_initialised() || !self.datasheet())
    }

    /// A START or repeated START. Call [`Self::cut`] first if it ends a byte early.
    pub fn start(&mut self) {
        (self.next, self.last) = (ByteKind::Address, None);
        self.start_in_doubt = false;
        if !self.bus_initialised() {
            self.initialisation = Initialisation::Awaited;
        }
    }

    /// A START that the chip may miss, as it is still powering on.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn perhaps_start(&mut self) {
        if self.next == ByteKind::Ignored {
            self.start();
            self.start_in_doubt = true;
        } else {
            self.lose_track();
        }
    }

    /// A STOP. Call [`Self::cut`] first if it ends a byte early.
    pub fn stop(&mut self) {
        (self.next, self.last) = (ByteKind::Ignored, None);
        if self.initialisation == Initialisation::ZeroSent {
            self.initialisation = Initialisation::Done;
        }
    }

    /// A START or STOP comes after `bits` whole bits of a byte, 8 meaning in its acknowledge slot.
    /// Returns the kind of that byte.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn cut(&mut self, bits: u8) -> ByteKind {
        let kind = match bits {
            8 => self.last.unwrap_or(self.next),
            _ => self.next,
        };
        match (kind, bits) {
            (_, 0) => {}
            (ByteKind::Unknown, _) => self.forget(),
            _ if !self.datasheet() => {}
            // SCL has risen eight times, and a design may act anywhere from then to the slot's end.
            (ByteKind::Command, 7..) => self.forget_registers(),
            (ByteKind::Data, _) => self.cut_data(bits),
            _ => {}
        }
        kind
    }

    /// The bus did something that the chip may have read in more than one way. Nothing is known of
    /// the bytes from here to the next START, and each may change anything.
    pub fn lose_track(&mut self) {
        self.next = ByteKind::Unknown;
    }

    /// Makes every register and the whole RAM unknown.
    pub fn forget(&mut self) {
        self.forget_registers();
        self.picture.ram = Default::default();
    }

    /// Takes a byte, at the fall of SCL after its eighth bit.
    pub fn byte(&mut self, value: u8) -> Effect {
        if self.next == ByteKind::Address && self.start_in_doubt && self.is_addressed_by(value) {
            self.lose_track();
        }
        if self.next == ByteKind::Address && self.missed_traffic && self.is_addressed_by(value) {
            self.initialisation = Initialisation::Done;
        }
        let mut effect = Effect {
            value,
            kind: self.next,
            ack: Some(true),
            command: None,
            store: None,
        };
        let ack_known = self.bus_known();
        match self.next {
            ByteKind::Ignored => effect.ack = Some(false),
            ByteKind::Unknown => self.forget(),
            ByteKind::Address => effect.ack = Some(self.address(value)),
            ByteKind::Control => {
                self.control_follows = value & 0x80 != 0;
                self.next = command_unless(value & 0x40 != 0);
            }
            ByteKind::Command => self.command(&mut effect),
            ByteKind::Data => self.data(&mut effect),
        }
        let was_payload = matches!(effect.kind, ByteKind::Command | ByteKind::Data);
        if self.control_follows && was_payload && self.next != ByteKind::Unknown {
            self.next = ByteKind::Control;
        }
        if !self.bus_initialised() {
            self.forget();
        }
        self.last = Some(effect.kind);
        effect.ack = effect.ack.filter(|_| ack_known);
        effect
    }

    /// The chips are write-only, so the address byte of a read is not theirs.
    pub fn is_addressed_by(&self, address_byte: u8) -> bool {
        address_byte == self.id.address << 1
    }

    pub fn datasheet(&self) -> bool {
        self.strictness == Strictness::Datasheet
    }

    fn forget_registers(&mut self) {
        (self.picture.registers, self.cursor) = (Registers::default(), Cursor::UNKNOWN);
        self.input_bank = None;
    }

    fn address(&mut self, value: u8) -> bool {
        if value == 0 && !self.bus_initialised() {
            self.initialisation = Initialisation::ZeroSent;
        }
        let ours = self.is_addressed_by(value);
        self.control_follows = false;
        self.next = match self.part.spec().framing {
            _ if !ours => ByteKind::Ignored,
            Framing::ContinuationBit => ByteKind::Command,
            Framing::ControlByte => ByteKind::Control,
        };
        ours
    }

    fn command(&mut self, effect: &mut Effect) {
        let command = Opcode::decode(self.part, effect.value);
        effect.command = Some(command);
        if self.part.spec().framing == Framing::ContinuationBit {
            self.next = command_unless(effect.value & 0x80 == 0);
        }
        let registers = &mut self.picture.registers;
        match command {
            Opcode::ModeSet(set) => registers.mode_set = Some(set),
            Opcode::BankSelect(banks) => self.select_banks(banks),
            Opcode::BlinkSelect(blink) => registers.blink = Some(blink),
            Opcode::FrequencyCtrl(select) => registers.frequency = Some(select),
            Opcode::LoadPointer(column) => self.cursor.load(Some(column)),
            Opcode::LoadPointerHigh(bits) => self.cursor.high = Some(bits),
            Opcode::LoadPointerLow(bits) => self.cursor.low = Some(bits),
            Opcode::DeviceSelect(subaddress) => self.cursor.select(subaddress),
            Opcode::Undefined(_) if self.datasheet() => {
                effect.ack = None;
                self.forget();
                self.lose_track();
            }
            Opcode::Undefined(_) => {}
        }
    }

    /// The command "has no effect" in 1:3 and 1:4 (PCA85262 table 10). By one reading its bits are
    /// kept for a later mode, as ours are, and by the other they are dropped.
    fn select_banks(&mut self, banks: Banks) {
        let has_banks = (self.picture.registers.mode()).is_some_and(DriveMode::has_banks);
        let kept = has_banks || !self.datasheet() || !self.features.banks;
        let take = |bank: &mut Option<bool>, new| {
            *bank = (kept || *bank == Some(new)).then_some(new);
        };
        take(&mut self.input_bank, banks.input);
        take(&mut self.picture.registers.output_bank, banks.output);
    }

    /// The mode that fills the RAM. What a design makes of one that it lacks is unknown.
    fn filling_mode(&self) -> Option<DriveMode> {
        (self.picture.registers.mode()).filter(|&mode| self.features.has_mode(mode))
    }

    /// The same for the input bank.
    fn filling_bank(&self) -> Option<bool> {
        self.input_bank.filter(|&bank| !bank || self.features.banks)
    }

    fn data(&mut self, effect: &mut Effect) {
        let before = self.cursor;
        let mut store = Store {
            mode: self.filling_mode(),
            input_bank: self.filling_bank(),
            pointer: self.pointer(),
            counter: self.counter(),
            overflow: self.overflow,
            stored: 0,
            ack_is_shared: false,
        };
        let beyond = |pointer| pointer >= self.overflow;
        (store.stored, effect.ack) = if !self.datasheet() && store.pointer.is_some_and(beyond) {
            (0, Some(false))
        } else {
            self.lay_down(Some(effect.value))
        };
        store.ack_is_shared = self.datasheet()
            && self.spec.carry_promised
            && !self.spec.split_ack_promised
            && self.has_part_of_byte(&before);
        if store.ack_is_shared {
            effect.ack = None;
        }
        effect.store = Some(store);
        if !self.features.display {
            // Without a RAM, a design need not count columns, and so its counter may stay.
            let selected = before.selects(self.id.subaddress);
            self.cursor.counter |= before.counter;
            let agreed = effect.ack.filter(|_| effect.ack == selected);
            effect.ack = agreed.filter(|&ack| ack || self.features.device_select);
        }
    }

    /// Whether the byte that moved the cursor on from `before` may have been split between this chip
    /// and another subaddress.
    fn has_part_of_byte(&self, before: &Cursor) -> bool {
        let (Some(mode), Some(pointer)) = (self.filling_mode(), before.pointer()) else {
            return false;
        };
        let runs_over =
            pointer < self.overflow && pointer + mode.columns_per_byte() > self.overflow;
        let subaddress = self.id.subaddress;
        runs_over && before.selects(subaddress) != self.cursor.selects(subaddress)
    }

    /// Fills the RAM by figure 4 of the PCA85262, and moves the cursor on. Returns the bits stored
    /// and the acknowledge.
    fn lay_down(&mut self, byte: Option<u8>) -> (u8, Option<bool>) {
        let (spec, subaddress) = (&self.spec, self.id.subaddress);
        let mode = self.filling_mode();
        let Some(mode) = mode.filter(|_| self.cursor.is_traceable(self.overflow)) else {
            return (0, self.lay_down_anywhere());
        };
        let rows = mode.backplanes();
        let first_rows: &[usize] = match self.filling_bank() {
            _ if !mode.has_banks() => &[0],
            Some(true) => &[2],
            Some(false) => &[0],
            None => &[0, 2],
        };
        let (mut stored, mut owner) = (0, None);
        for first_bit in (0..8).step_by(rows) {
            owner = self.cursor.selects(subaddress);
            let certain = owner == Some(true) && first_rows.len() == 1;
            for column in self.cursor.columns(spec, subaddress) {
                for bit in (first_bit..8).take(rows) {
                    let cell = byte.map(|byte| byte << bit & 0x80 != 0);
                    for first_row in first_rows {
                        let row = &mut self.picture.ram[first_row + bit - first_bit];
                        let sure = certain || row.get(column) == cell;
                        row.set(column, cell.filter(|_| sure));
                    }
                    stored |= u8::from(certain) << (7 - bit);
                }
            }
            self.cursor.advance(spec, self.overflow, self.strictness);
        }
        (stored, owner)
    }

    /// A data byte whose columns are unknown. Returns the acknowledge.
    fn lay_down_anywhere(&mut self) -> Option<bool> {
        let mode = self.filling_mode();
        (self.cursor).advance_blindly(&self.spec, self.overflow, mode, self.strictness);
        let selected = self.cursor.selects(self.id.subaddress);
        if selected != Some(false) {
            self.picture.ram = Default::default();
        }
        selected
    }

    /// The pointer is unknown afterwards (PCA85262 section 7.3.1), and as data is stored while it
    /// arrives (section 7.3), so are the cells that the byte was meant for.
    fn cut_data(&mut self, bits: u8) {
        let before = self.cursor.counter;
        if bits < 8 {
            self.lay_down(None);
        }
        self.cursor.counter |= before;
        self.cursor.load(None);
    }
}

fn command_unless(data: bool) -> ByteKind {
    if data {
        ByteKind::Data
    } else {
        ByteKind::Command
    }
}
