//! Typed commands for a board, be it simulated RTL or the golden model.

use std::collections::BTreeMap;
use std::panic::Location;

use super::command::{self, Command};
use crate::chip::board::{Board, ChipId};
use crate::chip::response::{Acknowledge, ElementState};
use crate::error::{Error, Result};
use crate::model::hal::{self, ModelBoard};

/// The line of a user's test that made a call.
pub(crate) type CallSite = &'static Location<'static>;

/// What a [`TestBoard`] is built on.
pub(crate) trait PoweredBoard {
    fn board(&self) -> Result<Board>;
    fn whole_transfer(
        &mut self,
        address: u8,
        bytes: &[u8],
        site: CallSite,
    ) -> Result<Vec<Acknowledge>>;
    /// The glass of a chip, as rows of `1`, `0` and `?`.
    fn glass(&mut self, chip: usize, site: CallSite) -> Result<Vec<String>>;
}

/// A board that takes typed commands: a [`Bench`](crate::Bench) or a [`ModelBoard`].
///
/// ```
/// use lcd_cosim::ElementState::{Off, On, Unknown};
/// use lcd_cosim::{Acknowledge, Bias, Command, DriveMode, ModelBoard, Part, TestBoard};
///
/// let mut board = ModelBoard::new(Part::Pca85262);
/// board.init()?;
/// let mux4 = Command::ModeSet { mode: DriveMode::Mux4, bias: Bias::Third, enable: true };
/// assert_eq!(board.send(&[mux4], &[0x80])?, [Acknowledge::Ack; 3]);
/// assert_eq!(board.elements()?[0][..3], [On, Off, Unknown]);
/// # Ok::<(), lcd_cosim::Error>(())
/// ```
///
/// # Errors
/// Every method fails if its arguments do not suit the board, and then sends nothing. On a
/// `Bench`, it also fails once the run has ended. A missing acknowledge is no error.
#[expect(private_bounds, reason = "only this crate may implement it")]
pub trait TestBoard: PoweredBoard {
    /// Sends the sequence of PCA85262 section 7.4 to every address on the board. It leaves 1:4,
    /// 1/3 bias, the display disabled, no blinking, and pointer, subaddress and banks at 0.
    /// A design that lacks 1:4 or 1/3 bias gets what it has. The RAM is not cleared.
    ///
    /// That sequence selects the banks in 1:4, where a design may ignore the command. So on a part
    /// without a power-on reset, one more transfer selects them in a mode that has banks.
    #[track_caller]
    fn init(&mut self) -> Result<()> {
        let (board, site) = (self.board()?, Location::caller());
        for chip in &board.chips {
            command::chip_at(&board, chip.id.address).map_err(|error| error.called_at(site))?;
        }
        for (address, bytes) in command::initialisation(&board) {
            self.send_bytes(address, &bytes)?;
        }
        let without_reset = board
            .chips
            .iter()
            .filter(|chip| !chip.part.spec().power_on_reset);
        let at_each_address: BTreeMap<_, _> =
            without_reset.map(|chip| (chip.id.address, chip)).collect();
        for (address, chip) in at_each_address {
            self.send_bytes(address, &command::bank_initialisation(chip))?;
        }
        Ok(())
    }

    /// [`send_to`](Self::send_to) the address of the first chip.
    #[track_caller]
    fn send(&mut self, commands: &[Command], data: &[u8]) -> Result<Vec<Acknowledge>> {
        let address = self.board()?.chips[0].id.address;
        self.send_to(address, commands, data)
    }

    /// Sends commands and then display data in one transfer, with the C bits or control bytes of
    /// the part at this address. Returns as [`send_bytes`](Self::send_bytes).
    #[track_caller]
    fn send_to(
        &mut self,
        address: u8,
        commands: &[Command],
        data: &[u8],
    ) -> Result<Vec<Acknowledge>> {
        let site = Location::caller();
        let bytes = command::chip_at(&self.board()?, address)
            .and_then(|chip| command::checked_transfer(chip.part, commands, data))
            .map_err(|error| error.called_at(site))?;
        self.send_bytes(address, &bytes)
    }

    /// Sends START, the 7-bit address for writing, every byte whether acknowledged or not, and
    /// STOP. Returns the acknowledge of each byte on the bus, the address first.
    #[track_caller]
    fn send_bytes(&mut self, address: u8, bytes: &[u8]) -> Result<Vec<Acknowledge>> {
        let site = Location::caller();
        hal::require_seven_bits(address).map_err(|error| error.called_at(site))?;
        self.whole_transfer(address, bytes, site)
    }

    /// [`elements_of`](Self::elements_of) the first chip.
    #[track_caller]
    fn elements(&mut self) -> Result<Vec<Vec<ElementState>>> {
        let first = self.board()?.chips[0].id;
        self.elements_of(first)
    }

    /// What a chip shows, by active backplane and then by column. A `Bench` first waits until the
    /// last change has been on the glass for a whole frame.
    #[track_caller]
    fn elements_of(&mut self, chip: ChipId) -> Result<Vec<Vec<ElementState>>> {
        let site = Location::caller();
        let absent = || Error::new(format!("chip {chip} is not on the board")).called_at(site);
        let index = self.board()?.index_of(chip).ok_or_else(absent)?;
        Ok(ElementState::rows(&self.glass(index, site)?))
    }
}

impl TestBoard for ModelBoard {}

impl PoweredBoard for ModelBoard {
    fn board(&self) -> Result<Board> {
        Ok(self.description())
    }

    fn whole_transfer(
        &mut self,
        address: u8,
        bytes: &[u8],
        _: CallSite,
    ) -> Result<Vec<Acknowledge>> {
        self.write_every_byte(address, bytes)
    }

    fn glass(&mut self, chip: usize, _: CallSite) -> Result<Vec<String>> {
        Ok(self.lit_by_index(chip))
    }
}
