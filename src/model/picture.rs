//! All that the bus sets and the outputs depend on.

use super::{Blink, DriveMode, ModeSet, Row};
use crate::chip::part::{Part, Prescaler, ROWS};

/// The registers, by the command that sets them. The default is all unknown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Registers {
    pub mode_set: Option<ModeSet>,
    /// O of bank-select.
    pub output_bank: Option<bool>,
    pub blink: Option<Blink>,
    /// F. Always `None` on a part without frequency-ctrl.
    pub frequency: Option<u8>,
}

impl Registers {
    /// After a power-on reset (PCF85132 section 7.2).
    pub(super) fn reset(part: Part) -> Self {
        Self {
            mode_set: Some(ModeSet {
                enabled: false,
                bias_bit: false,
                mode: DriveMode::Mux4,
            }),
            output_bank: Some(false),
            blink: Some(Blink::default()),
            frequency: match part.spec().prescaler {
                Prescaler::Programmable { reset_select, .. } => Some(reset_select),
                Prescaler::Fixed(_) => None,
            },
        }
    }

    pub fn mode(&self) -> Option<DriveMode> {
        self.mode_set.map(|set| set.mode)
    }

    /// E.
    pub fn enabled(&self) -> Option<bool> {
        self.mode_set.map(|set| set.enabled)
    }

    /// The RAM row that BP0 shows in one half of the blink period; `None` if it is unknown or the
    /// display is dark then.
    pub fn first_row(&self, second_half: bool) -> Option<usize> {
        let has_banks = self.mode()?.has_banks();
        let swapped = second_half && self.blink?.rate != 0;
        if swapped && !(has_banks && self.blink?.alternate) {
            return None;
        }
        Some(2 * usize::from(has_banks && self.output_bank? != swapped))
    }
}

/// The registers and the display RAM of one chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Picture {
    pub columns: usize,
    pub registers: Registers,
    pub ram: [Row; ROWS],
}

impl Picture {
    pub fn unknown(columns: usize) -> Self {
        Self {
            columns,
            registers: Registers::default(),
            ram: [Row::default(); ROWS],
        }
    }

    /// What the display register takes for an active backplane, in the first or second half of the
    /// blink period. E plays no part, and without blinking the halves are alike.
    pub fn row(&self, backplane: usize, second_half: bool) -> Row {
        let Registers {
            output_bank, blink, ..
        } = self.registers;
        let Some(mode) = self.registers.mode() else {
            return Row::default();
        };
        let bank = |swapped: bool| match output_bank {
            _ if !mode.has_banks() => self.ram[backplane],
            Some(bank) => self.ram[backplane + 2 * usize::from(bank != swapped)],
            None => self.ram[backplane].either(&self.ram[backplane + 2]),
        };
        match blink {
            None => bank(false)
                .either(&bank(true))
                .either(&Row::dark(self.columns)),
            Some(blink) if blink.rate == 0 || !second_half => bank(false),
            Some(blink) if blink.alternate && mode.has_banks() => bank(true),
            Some(_) => Row::dark(self.columns),
        }
    }

    /// The elements lit on an active backplane in one half of the blink period.
    pub fn lit(&self, backplane: usize, second_half: bool) -> Row {
        match self.registers.enabled() {
            Some(false) => Row::dark(self.columns),
            _ => self.row(backplane, second_half),
        }
    }

    /// The active backplanes; all four while the mode is unknown.
    pub fn backplanes(&self) -> usize {
        self.registers.mode().map_or(ROWS, DriveMode::backplanes)
    }

    /// The share of the elements on the active backplanes that are known, in both halves of the
    /// blink period. A disabled display is known to be dark.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn known_share(&self) -> f64 {
        let mut known_bits = 0;
        for backplane in 0..self.backplanes() {
            let row = self
                .lit(backplane, false)
                .where_known(&self.lit(backplane, true));
            known_bits += row.known.iter().map(|word| word.count_ones()).sum::<u32>();
        }
        // A row has two bits for each column.
        f64::from(known_bits / 2) / (self.backplanes() * self.columns).max(1) as f64
    }

    /// [`Self::lit`] as text, one string for each active backplane.
    pub fn text(&self, second_half: bool) -> Vec<String> {
        (0..self.backplanes())
            .map(|backplane| self.lit(backplane, second_half).text(self.columns))
            .collect()
    }
}
