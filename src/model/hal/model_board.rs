//! The golden model alone as a board for firmware tests.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorType, I2c, Operation};

use super::{BusError, ByteBus, transaction, write_every_byte};
use crate::chip::board::{self, Board, ChipId};
use crate::chip::part::{CLOCKS_PER_FRAME, Part, SHORTEST_BIT};
use crate::chip::response::Acknowledge;
use crate::chip::time::{Nanos, SECOND};
use crate::error::Result;
use crate::model::warning::Warning;
use crate::model::{Advisor, GoldenChip, Place, Strictness, Warnings};

/// Nine clocks at 400 kHz.
const BYTE_TIME: Nanos = 9 * SHORTEST_BIT;

/// Chips on an I2C bus, as the golden model has them. It needs neither Verilator nor C++.
///
/// Clones are handles to the same board, so a driver can own one as its bus and another as its
/// delay while the test keeps a third. The board starts with its power-on reset over.
/// It takes typed commands as a [`TestBoard`](crate::TestBoard).
///
/// ```
/// use embedded_hal::i2c::I2c;
/// use lcd_cosim::{ModelBoard, Part};
///
/// let mut board = ModelBoard::new(Part::Pcf85162);
/// // Static drive with the display on, the pointer at 0, and one byte of data.
/// board.write(0x38, &[0xC9, 0x00, 0xA5])?;
/// assert!(board.lit()[0].starts_with("10100101????"));
/// assert_eq!(board.warnings()[0].code, "uninitialised-ram");
/// # Ok::<(), lcd_cosim::BusError>(())
/// ```
#[derive(Debug, Clone)]
pub struct ModelBoard(Arc<Mutex<BoardState>>);

impl ModelBoard {
    /// One chip at 0x38:0.
    pub fn new(part: Part) -> Self {
        Self::of(Board::single(part))
    }

    /// A cascade, named as in a script: `0x38:0 0x38:1`, or `0x39:0=pcf85132` for another part.
    ///
    /// # Errors
    ///
    /// If no such board can be built.
    pub fn with_chips(part: Part, chips: &str) -> Result<Self> {
        let chips = chips.split_whitespace();
        let chips = chips.map(|chip| board::Chip::parse(chip, part));
        let mut board = Board::single(part);
        board.set_chips(chips.collect::<Result<_>>()?)?;
        Ok(Self::of(board))
    }

    /// A new board with these chips, as after `overflow 40` in a script: the pointer of a 32-column
    /// chip runs on to column 39, so filling its RAM leaves the subaddress counter alone.
    #[must_use]
    pub fn overflow_at_40(self) -> Self {
        let board = self.state().board.clone();
        Self::of(Board {
            overflow_at_40: true,
            ..board
        })
    }

    /// As [`with_chips`](Self::with_chips), for chips of one part.
    ///
    /// # Errors
    ///
    /// If no such board can be built.
    pub fn cascade(part: Part, chips: impl IntoIterator<Item = ChipId>) -> Result<Self> {
        let ids: Vec<String> = chips.into_iter().map(|id| id.to_string()).collect();
        Self::with_chips(part, &ids.join(" "))
    }

    /// What the first chip shows now: a string for each active backplane, column 0 first, of `1`,
    /// `0`, and `?` where the datasheet leaves the element undefined.
    pub fn lit(&self) -> Vec<String> {
        self.state().lit(0)
    }

    /// The same for any chip, such as `0x38:1`; `None` if the board has no such chip.
    pub fn lit_on(&self, chip: &str) -> Option<Vec<String>> {
        let state = self.state();
        Some(state.lit(state.board.index_of(chip.parse().ok()?)?))
    }

    /// Why the display may be blank or garbled, if the firmware were to stop here.
    pub fn warnings(&self) -> Vec<Warning> {
        let state = self.state();
        let mut warnings = state.warnings.clone();
        state.advisor.clone().finish(&state.chips, &mut warnings);
        warnings.into_list()
    }

    pub(crate) fn description(&self) -> Board {
        self.state().board.clone()
    }

    pub(crate) fn lit_by_index(&self, chip: usize) -> Vec<String> {
        self.state().lit(chip)
    }

    pub(crate) fn write_every_byte(&self, address: u8, bytes: &[u8]) -> Result<Vec<Acknowledge>> {
        write_every_byte(&mut *self.state(), address, bytes)
    }

    fn of(board: Board) -> Self {
        Self(Arc::new(Mutex::new(BoardState {
            chips: GoldenChip::all_on(&board, Strictness::Choices),
            blink_frames: vec![0.0; board.chips.len()],
            advisor: Advisor::new(&board),
            warnings: Warnings::default(),
            now: Place::default(),
            board,
        })))
    }

    fn state(&self) -> MutexGuard<'_, BoardState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ErrorType for ModelBoard {
    type Error = BusError;
}

impl I2c for ModelBoard {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), BusError> {
        transaction(&mut *self.state(), address, operations)
    }
}

impl DelayNs for ModelBoard {
    fn delay_ns(&mut self, ns: u32) {
        self.state().pass(ns.into());
    }
}

#[derive(Debug)]
struct BoardState {
    board: Board,
    chips: Vec<GoldenChip>,
    /// How long each chip has been blinking.
    blink_frames: Vec<f64>,
    advisor: Advisor,
    warnings: Warnings,
    now: Place,
}

impl BoardState {
    fn pass(&mut self, span: Nanos) {
        self.now.time = self.now.time.saturating_add(span);
        let master = self.chips[0].picture().registers;
        let gated = master.frequency.is_some() && master.enabled() == Some(false);
        let hz = if gated {
            0.0
        } else {
            self.board.clock_hz(master.frequency)
        };
        let frames = span as f64 * hz / (CLOCKS_PER_FRAME * SECOND) as f64;
        for (chip, count) in self.chips.iter().zip(&mut self.blink_frames) {
            let blink = chip.picture().registers.blink.unwrap_or_default();
            *count = if blink.rate == 0 {
                0.0
            } else {
                *count + frames
            };
        }
    }

    fn lit(&self, chip: usize) -> Vec<String> {
        let picture = self.chips[chip].picture();
        let blink = picture.registers.blink.unwrap_or_default();
        picture.text(blink.is_second_half(self.blink_frames[chip] as u64))
    }
}

impl ByteBus for BoardState {
    fn start(&mut self) -> Result<()> {
        self.advisor
            .start(self.now, &self.chips, &mut self.warnings);
        self.chips.iter_mut().for_each(GoldenChip::start);
        Ok(())
    }

    fn send(&mut self, byte: u8) -> Result<bool> {
        self.pass(BYTE_TIME);
        let effects: Vec<_> = self.chips.iter_mut().map(|chip| chip.byte(byte)).collect();
        // A chip in an undefined state gets the benefit of the doubt, and the firmware a warning.
        let acknowledged = effects.iter().any(|effect| effect.ack != Some(false));
        let (chips, warnings) = (&self.chips, &mut self.warnings);
        self.advisor.byte(self.now, chips, &effects, warnings);
        self.advisor.acknowledge(acknowledged, chips, warnings);
        Ok(acknowledged)
    }

    /// No chip ever transmits, so SDA stays high.
    fn receive(&mut self, _acknowledge: bool) -> Result<u8> {
        Ok(u8::MAX)
    }

    fn stop(&mut self) -> Result<()> {
        self.chips.iter_mut().for_each(GoldenChip::stop);
        Ok(())
    }
}
