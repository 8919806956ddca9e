//! Our ports: the keys of the table.

use std::ops::RangeInclusive;

use crate::chip::output_form::OutputForm;
use crate::chip::part::{Part, ROWS};

/// A design made for the whole family may have this many subaddress pins on any part.
const MOST_SUBADDRESS_PINS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Port {
    SampleClock,
    Reset,
    Scl,
    Sda,
    Sa0,
    Subaddress,
    ExternalClock,
    Ff,
    Oscillator,
    ClkIn,
    Sync,
    SdaLow,
    SclLow,
    ClkOut,
    ClkEnable,
    SyncLow,
    Backplanes,
    Segments,
    HalfBias,
    Idle,
}

/// A line that a design may have as one `inout`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pad {
    Scl,
    Sda,
    Sync,
    Clk,
}

impl Pad {
    pub const ALL: [Pad; 4] = [Pad::Scl, Pad::Sda, Pad::Sync, Pad::Clk];

    pub fn key(self) -> &'static str {
        match self {
            Pad::Scl => "scl",
            Pad::Sda => "sda",
            Pad::Sync => "sync",
            Pad::Clk => "lcd_clk",
        }
    }

    /// The port that reads the line.
    pub fn input(self) -> Port {
        match self {
            Pad::Scl => Port::Scl,
            Pad::Sda => Port::Sda,
            Pad::Sync => Port::Sync,
            Pad::Clk => Port::ClkIn,
        }
    }
}

impl Port {
    /// Inputs first.
    pub const ALL: [Port; 20] = [
        Port::SampleClock,
        Port::Reset,
        Port::Scl,
        Port::Sda,
        Port::Sa0,
        Port::Subaddress,
        Port::ExternalClock,
        Port::Ff,
        Port::Oscillator,
        Port::ClkIn,
        Port::Sync,
        Port::SdaLow,
        Port::SclLow,
        Port::ClkOut,
        Port::ClkEnable,
        Port::SyncLow,
        Port::Backplanes,
        Port::Segments,
        Port::HalfBias,
        Port::Idle,
    ];

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Port::SampleClock => ("clk_i", "the sample clock"),
            Port::Reset => ("rst_ni", "power-on reset, active low"),
            Port::Scl => ("scl_i", "SCL"),
            Port::Sda => ("sda_i", "SDA as seen; `sda` names an inout"),
            Port::Sa0 => ("sa0_i", "strap SA0"),
            Port::Subaddress => ("subaddr_i", "straps A0 and up"),
            Port::ExternalClock => ("ext_clk_i", "strap OSC, high for an external clock"),
            Port::Ff => ("ff_i", "strap FF"),
            Port::Oscillator => ("osc_i", "from the oscillator"),
            Port::ClkIn => ("lcd_clk_i", "CLK as seen; `lcd_clk` names an inout"),
            Port::Sync => ("sync_ni", "SYNC as seen; `sync` names an inout"),
            Port::SdaLow => ("sda_low_o", "high to pull SDA low"),
            Port::SclLow => ("scl_low_o", "high to pull SCL low, which no chip may"),
            Port::ClkOut => ("lcd_clk_o", "the level to drive on CLK"),
            Port::ClkEnable => ("lcd_clk_oe_o", "high to drive CLK"),
            Port::SyncLow => ("sync_low_o", "high to pull SYNC low"),
            Port::Backplanes => ("bp_o", "the backplanes, by default two bits each"),
            Port::Segments => ("seg_o", "the segments, by default two bits each"),
            Port::HalfBias => ("half_bias_o", "high at 1/2 bias"),
            Port::Idle => ("idle_o", "high while the sample clock changes nothing"),
        }
    }

    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub fn meaning(self) -> &'static str {
        self.words().1
    }

    pub fn is_input(self) -> bool {
        self < Port::SdaLow
    }

    /// The pad that this port is a side of.
    pub fn pad(self) -> Option<Pad> {
        match self {
            Port::Scl | Port::SclLow => Some(Pad::Scl),
            Port::Sda | Port::SdaLow => Some(Pad::Sda),
            Port::Sync | Port::SyncLow => Some(Pad::Sync),
            Port::ClkIn | Port::ClkOut | Port::ClkEnable => Some(Pad::Clk),
            _ => None,
        }
    }

    /// The widths that their side may have.
    pub fn widths(self, part: Part, columns: usize, form: OutputForm) -> RangeInclusive<usize> {
        let bits = form.bits();
        match self {
            Port::Subaddress => usize::from(part.spec().subaddress_pins)..=MOST_SUBADDRESS_PINS,
            Port::Backplanes if form == OutputForm::Binary => 1..=ROWS,
            Port::Backplanes => bits * ROWS..=bits * ROWS,
            Port::Segments => bits * columns..=bits * columns,
            _ => 1..=1,
        }
    }

    /// The width on our side.
    pub fn width(self, part: Part, columns: usize) -> usize {
        *self.widths(part, columns, OutputForm::Tap).start()
    }

    pub(super) fn describe_width(self, part: Part, columns: usize, form: OutputForm) -> String {
        let bits = *self.widths(part, columns, form).start();
        let whose = match self == Port::Segments && columns != part.columns() {
            true => format!("for columns = {columns}"),
            false => format!("on the {part}"),
        };
        let each = match form {
            OutputForm::Tap => "two",
            OutputForm::OneHot => "four",
            OutputForm::Binary => "one",
            OutputForm::Real { .. } => "a real of 64",
        };
        match self {
            Port::Subaddress => format!("{bits} bits {whose}"),
            Port::Backplanes if form == OutputForm::Binary => "1 to 4 bits, one an output".into(),
            Port::Backplanes | Port::Segments => format!("{bits} bits {whose}, {each} an output"),
            _ => "1 bit".into(),
        }
    }

    /// The port that a key of the table maps.
    pub(super) fn of_key(key: &str) -> Result<Port, String> {
        let ports = Port::ALL.map(|port| (port.name(), port));
        let pads = Pad::ALL.map(|pad| (pad.key(), pad.input()));
        let keys = || ports.iter().chain(&pads);
        if let Some(&(_, port)) = keys().find(|(name, _)| *name == key) {
            return Ok(port);
        }
        let names: Vec<&str> = keys().map(|(name, _)| *name).collect();
        Err(format!(
            "`{key}` is not a key of [ports]; our name goes on the left and yours on the right, \
             as in scl_i = \"SCL\"\nthe keys are {}, tie",
            names.join(", ")
        ))
    }
}
