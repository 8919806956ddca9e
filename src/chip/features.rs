//! How much of its part a design has: the `[features]` table of a DUT file.

use super::command::{Bank, Bias, BlinkMode, Command, DriveMode};
use super::part::{BASE_ADDRESS, Part};

/// The default is all of the part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "sim",
    derive(serde::Serialize, serde::Deserialize),
    serde(default)
)]
pub(crate) struct Features {
    /// In the order of [`DriveMode::ALL`].
    pub modes: [bool; 4],
    pub half_bias: bool,
    pub third_bias: bool,
    pub blink: bool,
    pub banks: bool,
    /// Without it, the design is an I2C target and no more.
    pub display: bool,
    /// It leaves data for other subaddresses unacknowledged, as any design with a display must.
    pub device_select: bool,
    /// `None` for as many as the part has.
    pub columns: Option<u8>,
    /// With SA0 low.
    pub address: u8,
}

impl Default for Features {
    fn default() -> Self {
        Self::ALL
    }
}

#[cfg_attr(not(feature = "sim"), expect(dead_code))]
impl Features {
    pub const ALL: Self = Self {
        modes: [true; 4],
        half_bias: true,
        third_bias: true,
        blink: true,
        banks: true,
        display: true,
        device_select: true,
        columns: None,
        address: BASE_ADDRESS,
    };

    pub fn columns(self, part: Part) -> usize {
        self.columns.map_or(part.columns(), usize::from)
    }

    pub fn has_mode(self, mode: DriveMode) -> bool {
        self.modes[mode.backplanes() - 1]
    }

    pub fn modes(self) -> impl DoubleEndedIterator<Item = DriveMode> + Clone {
        (DriveMode::ALL.into_iter()).filter(move |&mode| self.has_mode(mode))
    }

    pub fn has_bias(self, half: bool) -> bool {
        match half {
            true => self.half_bias,
            false => self.third_bias,
        }
    }

    /// Whether it has a second bank, and a mode that can show it.
    pub fn shows_banks(self) -> bool {
        self.banks && self.modes().any(DriveMode::has_banks)
    }

    /// Whether any of its modes needs a bias.
    pub fn multiplexes(self) -> bool {
        self.modes().any(|mode| mode != DriveMode::Static)
    }

    /// `mode` if the design has it. Else its lowest mode for one with banks, and its highest for
    /// one without.
    pub fn nearest_mode(self, mode: DriveMode) -> DriveMode {
        let nearest = match mode {
            _ if self.has_mode(mode) => None,
            _ if mode.has_banks() => self.modes().next(),
            _ => self.modes().next_back(),
        };
        nearest.unwrap_or(mode)
    }

    /// The mode that `init` sets.
    pub fn highest_mode(self) -> DriveMode {
        self.nearest_mode(DriveMode::Mux4)
    }

    pub fn nearest_bias(self, bias: Bias) -> Bias {
        let half = bias == Bias::Half;
        Bias::half_if(half == self.has_bias(half))
    }

    /// The command, with each field that asks for what the design lacks replaced.
    pub fn nearest(self, command: Command) -> Command {
        match command {
            Command::ModeSet { mode, bias, enable } => Command::ModeSet {
                mode: self.nearest_mode(mode),
                bias: self.nearest_bias(bias),
                enable,
            },
            Command::BankSelect { .. } if !self.banks => Command::BankSelect {
                input: Bank::Zero,
                output: Bank::Zero,
            },
            Command::BlinkSelect { mode, alternate } => Command::BlinkSelect {
                mode: if self.blink { mode } else { BlinkMode::Off },
                alternate: alternate && self.blink && self.banks,
            },
            _ => command,
        }
    }
}
