//! A set of things that a chip may show: the values that its registers and RAM cells may have.

use std::array;

use crate::check::columns::{Columns, each_word};
use crate::chip::part::ROWS;
use crate::model::{DriveMode, Picture, Row};

/// What each cell of a row may be. An unknown cell may be on, off or x.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::check) struct Cells {
    pub on: Columns,
    pub off: Columns,
    pub unknown: Columns,
}

impl Cells {
    fn of(row: &Row, columns: &Columns) -> Self {
        let unknown = each_word(|word| columns[word] & !row.known[word]);
        Self {
            on: each_word(|word| row.on[word] | unknown[word]),
            off: each_word(|word| columns[word] & !row.on[word]),
            unknown,
        }
    }

    fn add(&mut self, other: &Self) {
        for word in 0..self.on.len() {
            self.on[word] |= other.on[word];
            self.off[word] |= other.off[word];
            self.unknown[word] |= other.unknown[word];
        }
    }

    /// The cells that may be on and may be off.
    pub fn undecided(&self) -> Columns {
        each_word(|word| self.on[word] & self.off[word])
    }
}

/// One bit for each value of each register that bears on the outputs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::check) struct AllowedSettings(u16);

impl AllowedSettings {
    /// Mode-set is unknown, so the outputs may do anything.
    pub const UNKNOWN: Self = Self(1);
    pub const DISABLED: Self = Self(1 << 1);
    pub const ENABLED: Self = Self(1 << 2);
    const NORMAL_BLINKING: Self = Self(1 << 3);
    const BANK_BLINKING: Self = Self(1 << 4);
    /// A command has changed the mode or the bias, and no datasheet says what shows meanwhile.
    pub const CHANGING_WAVEFORM: Self = Self(1 << 13);

    pub fn bias(half: bool) -> Self {
        Self(1 << 5 << u8::from(half))
    }

    pub fn mode(mode: DriveMode) -> Self {
        Self(1 << 6 << mode.backplanes())
    }

    fn output_bank(bank: bool) -> Self {
        Self(1 << 11 << u8::from(bank))
    }

    pub fn of(picture: &Picture) -> Self {
        let registers = picture.registers;
        let mut settings = Self::default();
        let mut allow = |value: Self, allowed: bool| settings.0 |= value.0 * u16::from(allowed);
        match registers.mode_set {
            None => allow(Self::UNKNOWN, true),
            Some(set) => {
                allow(Self::ENABLED, set.enabled);
                allow(Self::DISABLED, !set.enabled);
                allow(Self::mode(set.mode), true);
                // In static drive a design may or may not pass B on to its ladder.
                allow(Self::bias(set.bias_bit), true);
                allow(Self::bias(set.half_bias()), true);
            }
        }
        for value in [false, true] {
            let bank = registers.output_bank.is_none_or(|bank| bank == value);
            allow(Self::output_bank(value), bank);
        }
        let blinks = |alternate| {
            (registers.blink).is_none_or(|blink| blink.rate != 0 && blink.alternate == alternate)
        };
        allow(Self::NORMAL_BLINKING, blinks(false));
        allow(Self::BANK_BLINKING, blinks(true));
        settings
    }

    pub fn has(self, value: Self) -> bool {
        self.0 & value.0 != 0
    }

    pub fn modes(self) -> impl Iterator<Item = DriveMode> + Clone {
        (DriveMode::ALL.into_iter()).filter(move |&mode| self.has(Self::mode(mode)))
    }

    pub fn multiplexes(self) -> bool {
        self.modes().any(|mode| mode != DriveMode::Static)
    }

    /// The mode and whether the bias is 1/2, if these allow only one waveform.
    pub fn only_waveform(self) -> Option<(DriveMode, bool)> {
        let mut modes = self.modes();
        let mode = modes.next()?;
        let half_bias = self.has(Self::bias(true));
        let both_biases = half_bias && self.has(Self::bias(false)) && mode != DriveMode::Static;
        (modes.next().is_none() && !both_biases).then_some((mode, half_bias))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn blinks(self) -> bool {
        self.has(Self::NORMAL_BLINKING) || self.has(Self::BANK_BLINKING)
    }

    /// Whether the second half of a blink period may be dark (PCA85262 table 11, note 1).
    pub fn blinks_dark(self) -> bool {
        self.has(Self::NORMAL_BLINKING)
            || self.has(Self::BANK_BLINKING) && self.modes().any(|mode| !mode.has_banks())
    }
}

/// Each register and each cell may have any of its values, whatever the others have.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::check) struct Allowed {
    pub settings: AllowedSettings,
    pub ram: [Cells; ROWS],
}

impl Allowed {
    pub fn of(picture: &Picture) -> Self {
        let columns = Row::dark(picture.columns).known;
        Self {
            settings: AllowedSettings::of(picture),
            ram: array::from_fn(|row| Cells::of(&picture.ram[row], &columns)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.settings.0 |= other.settings.0;
        for (own, other) in self.ram.iter_mut().zip(&other.ram) {
            own.add(other);
        }
    }

    /// The same, less the freedom of an unknown mode.
    pub fn in_known_modes(mut self) -> Self {
        self.settings.0 &= !AllowedSettings::UNKNOWN.0;
        self
    }

    /// What the elements on one backplane may be, in one half of the blink period.
    pub fn elements(&self, backplane: usize, second_half: bool) -> Cells {
        let settings = self.settings;
        let mut cells = Cells::default();
        let mut dark =
            settings.has(AllowedSettings::DISABLED) || second_half && settings.blinks_dark();
        for mode in settings.modes() {
            // The backplane is not in use in this mode, so it has nothing of its own to show.
            dark |= backplane >= mode.backplanes();
            if second_half && !(mode.has_banks() && settings.has(AllowedSettings::BANK_BLINKING)) {
                continue;
            }
            for bank in [false, true] {
                if settings.has(AllowedSettings::output_bank(bank)) {
                    let first_row = 2 * usize::from(mode.has_banks() && bank != second_half);
                    cells.add(&self.ram[first_row + mode.source_of(backplane)]);
                }
            }
        }
        if dark {
            let row = &self.ram[0];
            cells.off = each_word(|word| row.on[word] | row.off[word]);
        }
        cells
    }

    /// The columns that have an element, in view now or after a blink, for which `test` holds.
    pub fn columns_where(&self, test: impl Fn(&Cells) -> Columns) -> Columns {
        let backplanes = self.settings.modes().map(DriveMode::backplanes).max();
        let halves = [false, self.settings.blinks()];
        let rows = (0..backplanes.unwrap_or(0)).flat_map(|at| halves.map(|half| (at, half)));
        rows.fold(Columns::default(), |found, (backplane, half)| {
            let more = test(&self.elements(backplane, half));
            each_word(|word| found[word] | more[word])
        })
    }
}
