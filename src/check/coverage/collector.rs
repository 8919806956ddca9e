//! Turns the notes of one run into bins. A bin waits until the pins have shown its effect.

mod circumstances;

use std::collections::BTreeSet;

use super::bin::{Answer, Bin};
use super::endurance::BusWatch;
use super::lit::LitWatch;
use super::model::{CoverModel, Hits};
use super::situation::SettingChange;
use crate::check::{Note, Seen, Topic};
use crate::chip::board::{Board, ChipId, ClockSource};
use crate::chip::part::{Framing, ROWS};
use crate::chip::time::Nanos;
use crate::model::{Banks, ByteKind, DriveMode, Effect, Opcode, Registers, Row, Store};
use crate::stimulus::statement::BusLine;

pub(crate) struct Collector<'a> {
    model: &'a CoverModel,
    board: &'a Board,
    hit: BTreeSet<Bin>,
    /// By chip index. Chips of other parts earn nothing.
    chips: Vec<Option<ChipState>>,
    /// The cells seen off and seen on, in the `known` masks.
    cells: [[Row; ROWS]; 2],
    traffic_seen: bool,
}

/// A RAM cell, as row and column.
type Cell = (usize, usize);

#[derive(Default)]
struct ChipState {
    /// Bins that the chip's next frame confirms.
    until_frame: BTreeSet<Bin>,
    /// Bins that a frame confirms if it shows this cell before it is written again.
    until_cell: Vec<(Cell, Bin)>,
    /// Commands that the next data byte depends on.
    pointer_loaded: bool,
    selected: bool,
    banks: Option<Banks>,
    blink: BlinkWatch,
    lit: LitWatch,
    bus: BusWatch,
    /// The address byte of another device's transfer under way, which came to a lit display.
    ignoring: Option<u8>,
    /// Bins that the next frame confirms if no command or data has come to repair the display.
    until_untouched_frame: Vec<Bin>,
    /// When the chip last followed SYNC, until its next frame.
    jumped: Option<Nanos>,
    last_jump: Option<Nanos>,
}

/// Follows the halves of the blink period while the registers stay as they are.
#[derive(Default)]
struct BlinkWatch {
    registers: Registers,
    second_half: bool,
    changes: u32,
    lit: bool,
}

impl<'a> Collector<'a> {
    pub fn new(model: &'a CoverModel, board: &'a Board) -> Self {
        let state = |part| (part == model.part()).then(ChipState::default);
        Self {
            model,
            board,
            hit: BTreeSet::new(),
            chips: board.chips.iter().map(|chip| state(chip.part)).collect(),
            cells: Default::default(),
            traffic_seen: false,
        }
    }

    pub fn note(&mut self, note: &Note) {
        for (chip, state) in self.chips.iter_mut().enumerate() {
            if let Some(ChipState {
                bus, until_frame, ..
            }) = state
            {
                bus.note(&note.topic, chip, |bin| {
                    _ = until_frame.insert(Bin::Endurance(bin))
                });
            }
        }
        match note.topic {
            Topic::Reset => {
                for state in self.chips.iter_mut().flatten() {
                    let was_lit = std::mem::take(state).lit.shown().is_some();
                    state
                        .until_frame
                        .extend(was_lit.then_some(Bin::SettingChange(SettingChange::Reset)));
                }
                if self.traffic_seen {
                    self.after_a_frame(Bin::PowerCycle);
                }
            }
            Topic::Cut {
                by_stop,
                bits,
                kind,
            } => self.after_a_frame(Bin::Abort {
                kind,
                bits,
                by_stop,
            }),
            Topic::Spike { line, level } => self.after_a_frame(Bin::Spike {
                on_scl: line == BusLine::Scl,
                level,
            }),
            Topic::Race { offset } => self.after_a_frame(Bin::Race {
                after_clk: offset >= 0,
            }),
            Topic::SyncJump { chip, from, .. } => self.sync_jump(note.time, chip, from),
            Topic::Taken { chip, effect } => {
                self.follow_display(note.time, chip, effect);
                self.byte(chip, effect);
            }
            Topic::Frame { chip, ref seen } => self.frame(chip, seen),
            _ => {}
        }
    }

    pub fn finish(self) -> Hits {
        let columns = self.model.columns();
        let cells = (0..ROWS).flat_map(|row| (0..columns).map(move |column| (row, column)));
        let cells = cells.flat_map(|(row, column)| {
            let seen = move |&on: &bool| self.cells[usize::from(on)][row].get(column).is_some();
            [false, true]
                .into_iter()
                .filter(seen)
                .map(move |on| Bin::Cell {
                    row: row as u8,
                    column: column as u8,
                    on,
                })
        });
        self.model.hits(self.hit.into_iter().chain(cells))
    }

    fn after_a_frame(&mut self, bin: Bin) {
        for state in self.chips.iter_mut().flatten() {
            state.until_frame.insert(bin);
        }
    }

    fn byte(&mut self, chip: usize, effect: Effect) {
        self.traffic_seen = true;
        let Some(state) = &mut self.chips[chip] else {
            return;
        };
        let c_bit = self.model.part().spec().framing == Framing::ContinuationBit;
        match effect.command {
            Some(Opcode::ModeSet(_)) if c_bit && effect.value & 0x10 != 0 => {
                state.until_frame.insert(Bin::UnusedModeBit);
            }
            // The bit has shown nothing if its command was replaced first.
            Some(Opcode::ModeSet(_)) => _ = state.until_frame.remove(&Bin::UnusedModeBit),
            Some(Opcode::Undefined(_)) => _ = state.until_frame.insert(Bin::UndefinedOpcode),
            Some(Opcode::DeviceSelect(_)) => state.selected = true,
            Some(Opcode::BankSelect(banks)) => state.banks = Some(banks),
            Some(
                Opcode::LoadPointer(_) | Opcode::LoadPointerHigh(_) | Opcode::LoadPointerLow(_),
            ) => state.pointer_loaded = true,
            _ => {}
        }
        // Without a display, what confirms a bin is that the chip still answers.
        let addressed = effect.kind == ByteKind::Address && effect.ack == Some(true);
        if addressed && !self.model.features().display {
            self.hit.append(&mut state.until_frame);
            self.hit.extend(state.until_untouched_frame.drain(..));
        }
        if let Some(store) = effect.store {
            self.data(chip, store, effect.ack.is_some());
        }
        if let Some(ack) = effect.ack {
            let answer = Answer::of(self.board.chips[chip].id, effect, ack);
            self.hit.extend(answer.map(Bin::Answer));
            if ack && !self.board.ack_connected(chip) {
                self.hit.insert(Bin::Answer(Answer::SdaackOpen));
            }
        }
    }

    fn data(&mut self, chip: usize, store: Store, ack_compared: bool) {
        let Some(state) = &mut self.chips[chip] else {
            return;
        };
        let pointer_loaded = std::mem::take(&mut state.pointer_loaded);
        let selected = std::mem::take(&mut state.selected);
        let banked = store.mode.is_some_and(DriveMode::has_banks);
        let Some(mode) = store.mode.filter(|_| !banked || store.input_bank.is_some()) else {
            return state.until_cell.clear();
        };
        // Such a byte leaves a cell as it was or makes it unknown, and then no frame shows it.
        let Some(pointer) = store.pointer else {
            return;
        };
        let columns = self.model.columns();
        if ack_compared {
            let counter = store.counter.filter(|_| selected);
            self.hit.extend(counter.map(Bin::DeviceSelect));
            if usize::from(pointer) >= columns {
                state.until_frame.insert(Bin::PointerPastTheEnd);
            }
        }

        let mut cells = (store.cells()).map(|(row, column, _)| (row, column));
        (state.until_cell).retain(|(cell, _)| !cells.clone().any(|written| written == *cell));
        let Some(cell) = cells.next() else {
            return;
        };

        let mut wait = |bin| state.until_cell.push((cell, bin));
        let begins_here = store.stored & 0x80 != 0;
        if pointer_loaded && begins_here {
            wait(Bin::Pointer(pointer));
        }
        if let Some(banks) = state.banks.take_if(|_| banked) {
            wait(Bin::bank_select(banks));
        }
        let columns_left = store.overflow - pointer;
        if columns_left <= mode.columns_per_byte() {
            let id = self.board.chips[chip].id;
            let next = ChipId {
                subaddress: (id.subaddress + 1) % 8,
                ..id
            };
            let neighbour = !begins_here || self.board.index_of(next).is_some();
            // A byte that is split between two chips counts where it ends.
            if !neighbour || store.stored & 1 != 0 && (ack_compared || store.ack_is_shared) {
                wait(Bin::Boundary {
                    mode,
                    columns_left,
                    neighbour,
                });
            }
        }
    }

    fn frame(&mut self, chip: usize, seen: &Seen) {
        let Some(state) = &mut self.chips[chip] else {
            return;
        };
        let registers = seen.registers;
        let Some(set) = registers.mode_set else {
            return;
        };
        let lit = seen.cells.iter().any(|row| row.on != Row::default().on);
        self.hit.extend(state.lit.frame(seen, lit));
        if !set.enabled {
            self.hit.insert(Bin::DisplayOff);
            return;
        }
        let changes = state.blink.follow(seen, lit);
        let (mode, bias_bit) = (set.mode, set.bias_bit);
        let only_bank = (!self.model.features().shows_banks()).then_some(false);
        if let (Some(bank), Some(blink)) = (only_bank.or(registers.output_bank), registers.blink) {
            let display = |alternate| Bin::Display {
                mode,
                bias_bit,
                bank,
                alternate,
            };
            let alternate = blink.alternate;
            match (blink.rate, changes) {
                (0, _) if lit => self
                    .hit
                    .extend([display(None), Bin::BlinkOff { alternate }]),
                (0, _) | (_, 0) => {}
                (_, 1) => _ = self.hit.insert(display(Some(alternate))),
                _ => self
                    .hit
                    .extend([display(Some(alternate)), Bin::blink_period(blink)]),
            }
        }
        if !lit {
            return;
        }
        self.hit.insert(Bin::ModeSet { mode, bias_bit });
        if chip == 0 && self.board.clock == ClockSource::Internal {
            self.hit.extend(registers.frequency.map(Bin::Frequency));
        }
        self.hit.extend(std::mem::take(&mut state.until_frame));
        self.hit.extend(state.until_untouched_frame.drain(..));
        let shown =
            |&mut ((row, column), _): &mut (Cell, Bin)| seen.cells[row].get(column).is_some();
        self.hit
            .extend(state.until_cell.extract_if(.., shown).map(|(_, bin)| bin));
        let [off, on] = &mut self.cells;
        for (row, cells) in seen.cells.iter().enumerate() {
            for word in 0..cells.known.len() {
                on[row].known[word] |= cells.on[word];
                off[row].known[word] |= cells.known[word] & !cells.on[word];
            }
        }
        self.cascade_frame(chip, seen);
    }
}

impl BlinkWatch {
    /// How often the half has changed, once something lit has been there to blink.
    fn follow(&mut self, seen: &Seen, lit: bool) -> u32 {
        if self.registers == seen.registers {
            self.changes += u32::from(self.second_half != seen.second_half);
            self.lit |= lit;
        } else {
            (self.registers, self.changes, self.lit) = (seen.registers, 0, lit);
        }
        self.second_half = seen.second_half;
        if self.lit { self.changes } else { 0 }
    }
}
