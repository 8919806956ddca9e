//! The one table of what a design can lack, and of what a verdict then leaves out.

use super::command::DriveMode;
use super::features::Features;
use super::part::{BASE_ADDRESS, Part};

/// A pin or a feature of its part that a design does not have.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Lack {
    Display,
    DeviceSelect,
    Modes(Vec<DriveMode>),
    HalfBias,
    ThirdBias,
    Blink,
    Banks,
    /// It has only so many columns.
    Columns(usize),
    /// It answers at this address in place of its part's.
    Address(u8),
    Sa0Pin,
    SubaddressPins,
    FfPin,
    /// It cannot run on a clock from outside.
    ClkInput,
    Oscillator,
    SyncInput,
    SyncOutput,
    /// Its `half_bias_o` is a constant 0.
    HalfBiasPin,
    /// Its `half_bias_o` is a constant 1.
    ThirdBiasPin,
    /// Verilator does not start every register of it at random.
    RandomState,
}

impl Lack {
    /// The features of `part` that a design with `features` lacks.
    pub fn of_features(features: Features, part: Part) -> Vec<Self> {
        let modes = DriveMode::ALL.into_iter();
        let modes: Vec<_> = modes.filter(|&mode| !features.has_mode(mode)).collect();
        let columns = features.columns(part);
        Self::those_that_hold([
            (!features.display, Self::Display),
            (!features.device_select, Self::DeviceSelect),
            (!modes.is_empty(), Self::Modes(modes)),
            (!features.half_bias, Self::HalfBias),
            (!features.third_bias, Self::ThirdBias),
            (!features.blink, Self::Blink),
            (!features.banks, Self::Banks),
            (columns < part.columns(), Self::Columns(columns)),
            (
                features.address != BASE_ADDRESS,
                Self::Address(features.address),
            ),
        ])
    }

    /// The biases that a design has among its `features`, and that its pins cannot show.
    pub fn of_bias_pin(features: Features, shows_half: bool, shows_third: bool) -> Vec<Self> {
        let is_biased = features.display && features.multiplexes();
        Self::those_that_hold([
            (
                is_biased && features.half_bias && !shows_half,
                Self::HalfBiasPin,
            ),
            (
                is_biased && features.third_bias && !shows_third,
                Self::ThirdBiasPin,
            ),
        ])
    }

    pub fn those_that_hold(lacks: impl IntoIterator<Item = (bool, Self)>) -> Vec<Self> {
        let lacks = lacks.into_iter().filter(|&(holds, _)| holds);
        lacks.map(|(_, lack)| lack).collect()
    }

    /// What one run or trace leaves out, with the cause.
    pub fn in_a_run(&self) -> String {
        let text = match self {
            Self::Display => "the LCD outputs, CLK and SYNC (display = false)",
            Self::DeviceSelect => "the acknowledge of data for other subaddresses (no subaddr_i)",
            Self::Modes(modes) => {
                let names: Vec<String> = modes.iter().map(ToString::to_string).collect();
                &format!("drive in {} (not among `modes`)", names.join(", "))
            }
            Self::HalfBias => "1/2 bias (not among `bias`)",
            Self::ThirdBias => "1/3 bias (not among `bias`)",
            Self::Blink => "blinking (blink = false)",
            Self::Banks => "the second RAM bank (banks = false)",
            Self::Columns(columns) => &format!("columns from {columns} on (columns = {columns})"),
            Self::Address(address) => {
                &format!("the part's own address {BASE_ADDRESS:#04x} (address = {address:#04x})")
            }
            Self::Sa0Pin => "strapping SA0 high (no sa0_i)",
            Self::SubaddressPins => "strapping a subaddress (no subaddr_i)",
            Self::FfPin => "strapping FF low (no ff_i)",
            Self::ClkInput => "clocking the design from outside (no lcd_clk_i or no ext_clk_i)",
            Self::Oscillator => {
                "the internal clock (the design makes none, so the bench drives CLK)"
            }
            Self::SyncInput => "the answer to SYNC (no sync_ni)",
            Self::SyncOutput => "SYNC (the design does not drive it)",
            Self::HalfBiasPin => "outputs at 1/2 bias (half_bias_o is 0)",
            Self::ThirdBiasPin => "outputs at 1/3 bias (half_bias_o is 1)",
            Self::RandomState => {
                "random power-on state of some registers (this Verilator cannot give it)"
            }
        };
        text.to_owned()
    }

    /// What a regression leaves out. It does without whole kinds of board, where a run takes the
    /// board of its script.
    pub fn in_a_regression(&self) -> String {
        let text = match self {
            Self::Sa0Pin => "SA0 high (no sa0_i)",
            Self::SubaddressPins => "subaddresses other than 0 (no subaddr_i)",
            Self::FfPin => "FF low (no ff_i)",
            Self::ClkInput => "external clocks and cascades (no lcd_clk_i or no ext_clk_i)",
            Self::SyncInput | Self::SyncOutput => "SYNC and cascades (no sync_ni or no sync_low_o)",
            _ => return self.in_a_run(),
        };
        text.to_owned()
    }
}
