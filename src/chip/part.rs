//! The table of parts: all that differs between the chips, once.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::time::{Nanos, SECOND};
use crate::error::Error;

/// Rows of display RAM, and backplane outputs, on every part.
pub(crate) const ROWS: usize = 4;
/// Words that hold two bits for each of the 160 segments of the largest part.
pub(crate) const SEGMENT_WORDS: usize = 5;
/// CLK periods in one frame (PCA85262 section 7.2.3).
pub(crate) const CLOCKS_PER_FRAME: u64 = 24;
/// The fastest SCL (PCA85262 table 20: f_SCL), and one bit at that rate.
pub(crate) const FASTEST_SCL_HZ: u32 = 400_000;
pub(crate) const SHORTEST_BIT: Nanos = SECOND / FASTEST_SCL_HZ as Nanos;
/// The 7-bit bus address with SA0 low (PCA85262 table 17).
pub(crate) const BASE_ADDRESS: u8 = 0x38;

/// One chip of the family.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Part {
    /// 32 × 4, automotive, no power-on reset.
    #[default]
    Pca85262,
    /// 32 × 4.
    Pcf85162,
    /// 80 × 4, automotive, no power-on reset.
    Pca85233,
    /// 160 × 4, with a programmable frame frequency.
    Pcf85132,
    /// 40 × 4.
    Pcf8576d,
}

/// How a transfer tells commands from display data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Bit 7 of each command says whether another command follows.
    ContinuationBit,
    /// A control byte says what follows it.
    ControlByte,
}

/// How load-data-pointer carries the column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PointerFormat {
    /// One command with this many bits.
    Single(u8),
    /// Two commands of four bits each.
    Split,
}

/// What lies between the oscillator and pin CLK.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prescaler {
    /// The same divisor always; 1 where the oscillator is CLK.
    Fixed(u32),
    /// The divisors that frequency-ctrl selects. CLK runs only while the display is enabled.
    Programmable {
        divisors: [u32; 8],
        reset_select: u8,
    },
}

/// The datasheet that messages cite: the part's own, or else a sibling's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Datasheet {
    Pca85262,
    Pca85233,
    Pcf85132,
}

/// One row of the table.
#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "sim"), expect(dead_code))]
pub(crate) struct Spec {
    pub name: &'static str,
    pub datasheet: Datasheet,
    pub columns: usize,
    pub framing: Framing,
    pub pointer: PointerFormat,
    pub subaddress_pins: u8,
    pub power_on_reset: bool,
    pub oscillator_hz: u32,
    /// The oscillator with pin FF low, on a part that has the pin.
    pub oscillator_ff_low_hz: Option<u32>,
    /// The rates that the oscillator may have, as fractions of nominal.
    pub oscillator_tolerance: RangeInclusive<f64>,
    pub prescaler: Prescaler,
    /// `None` where no datasheet at hand gives the range.
    pub external_clock_hz: Option<RangeInclusive<u32>>,
    pub sdaack_pin: bool,
    /// The datasheet promises that data carries over into the next chip of a cascade.
    pub carry_promised: bool,
    /// It also says that a byte which is split so is acknowledged by the chip in which it ends.
    pub split_ack_promised: bool,
}

impl Spec {
    /// How many chips can share an address.
    pub const fn subaddresses(&self) -> u8 {
        1 << self.subaddress_pins
    }

    /// The most that load-data-pointer can carry, which may be past the last column.
    pub const fn last_pointer(&self) -> u8 {
        match self.pointer {
            PointerFormat::Single(bits) => (1 << bits) - 1,
            PointerFormat::Split => u8::MAX,
        }
    }

    /// Such a part also stops its CLK while the display is disabled.
    pub const fn has_frequency_ctrl(&self) -> bool {
        matches!(self.prescaler, Prescaler::Programmable { .. })
    }
}

/// f_clk(int) of PCA85262 table 20. It also stands in where a part's own range is not at hand.
const SLOWEST_OSCILLATOR: f64 = 3505.0 / 4800.0;
const FASTEST_OSCILLATOR: f64 = 6240.0 / 4800.0;

const PCA85262: Spec = Spec {
    name: "pca85262",
    datasheet: Datasheet::Pca85262,
    columns: 32,
    framing: Framing::ContinuationBit,
    pointer: PointerFormat::Single(5),
    subaddress_pins: 2,
    power_on_reset: false,
    oscillator_hz: 4800,
    oscillator_ff_low_hz: None,
    oscillator_tolerance: SLOWEST_OSCILLATOR..=FASTEST_OSCILLATOR,
    prescaler: Prescaler::Fixed(1),
    external_clock_hz: Some(960..=6720),
    sdaack_pin: false,
    carry_promised: false,
    split_ack_promised: false,
};

const PCF85162: Spec = Spec {
    name: "pcf85162",
    subaddress_pins: 3,
    power_on_reset: true,
    oscillator_hz: 1968,
    // Up to the fastest clock that the part takes from outside.
    oscillator_tolerance: SLOWEST_OSCILLATOR..=2640.0 / 1968.0,
    external_clock_hz: Some(960..=2640),
    ..PCA85262
};

const PCA85233: Spec = Spec {
    name: "pca85233",
    datasheet: Datasheet::Pca85233,
    columns: 80,
    framing: Framing::ControlByte,
    pointer: PointerFormat::Single(7),
    subaddress_pins: 2,
    power_on_reset: false,
    oscillator_hz: 64 * 3600,
    oscillator_ff_low_hz: Some(64 * 5280),
    oscillator_tolerance: SLOWEST_OSCILLATOR..=FASTEST_OSCILLATOR,
    prescaler: Prescaler::Fixed(64),
    external_clock_hz: None,
    sdaack_pin: true,
    carry_promised: true,
    split_ack_promised: true,
};

const PCF85132: Spec = Spec {
    name: "pcf85132",
    datasheet: Datasheet::Pcf85132,
    columns: 160,
    pointer: PointerFormat::Split,
    power_on_reset: true,
    oscillator_hz: 115_200,
    oscillator_ff_low_hz: None,
    // Calibrated within 3.9 % (PCF85132 section 7.1.6.2).
    oscillator_tolerance: 0.961..=1.039,
    split_ack_promised: false,
    prescaler: Prescaler::Programmable {
        divisors: [80, 74, 68, 64, 60, 56, 53, 64],
        reset_select: 3,
    },
    ..PCA85233
};

const PCF8576D: Spec = Spec {
    name: "pcf8576d",
    columns: 40,
    pointer: PointerFormat::Single(6),
    oscillator_hz: 1850,
    // PCF8576D revision 15.1, table 19.
    oscillator_tolerance: 1440.0 / 1850.0..=2640.0 / 1850.0,
    carry_promised: true,
    split_ack_promised: true,
    ..PCF85162
};

/// A name, and whether a part belongs.
type PartGroup = (&'static str, fn(&Spec) -> bool);

/// The scenarios and the testplan name these groups, and so take in a new part unchanged.
const PART_GROUPS: [PartGroup; 10] = [
    ("c-bit", |spec| spec.framing == Framing::ContinuationBit),
    ("control-byte", |spec| spec.framing == Framing::ControlByte),
    ("split-pointer", |spec| spec.pointer == PointerFormat::Split),
    ("carry", |spec| spec.carry_promised),
    ("frequency-ctrl", Spec::has_frequency_ctrl),
    ("reset", |spec| spec.power_on_reset),
    ("no-reset", |spec| !spec.power_on_reset),
    ("pin-a2", |spec| spec.subaddress_pins == 3),
    ("pin-ff", |spec| spec.oscillator_ff_low_hz.is_some()),
    ("pin-sdaack", |spec| spec.sdaack_pin),
];

/// The parts that these words name, each a part or a group, in the order of first mention.
#[cfg_attr(not(feature = "sim"), expect(dead_code))]
pub(crate) fn parts_named(words: &[String]) -> Result<Vec<Part>, Error> {
    let mut parts = Vec::new();
    for word in words {
        let named = match PART_GROUPS.iter().find(|(name, _)| name == word) {
            Some((_, holds)) => (Part::ALL.iter().copied())
                .filter(|part| holds(part.spec()))
                .collect(),
            None => vec![word.parse().map_err(|error| {
                let groups = PART_GROUPS.map(|(name, _)| name).join(", ");
                Error::new(format!("{error}, and their groups {groups}"))
            })?],
        };
        for part in named {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
    }
    Ok(parts)
}

impl Part {
    /// Every part.
    pub const ALL: &[Part] = &[
        Part::Pca85262,
        Part::Pcf85162,
        Part::Pca85233,
        Part::Pcf85132,
        Part::Pcf8576d,
    ];

    pub(crate) const fn spec(self) -> &'static Spec {
        match self {
            Part::Pca85262 => &PCA85262,
            Part::Pcf85162 => &PCF85162,
            Part::Pca85233 => &PCA85233,
            Part::Pcf85132 => &PCF85132,
            Part::Pcf8576d => &PCF8576D,
        }
    }

    /// The name in lower case, as scripts and the command line take it.
    pub const fn name(self) -> &'static str {
        self.spec().name
    }

    /// Columns of display RAM, and so segment outputs.
    pub const fn columns(self) -> usize {
        self.spec().columns
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What may follow a part's name on a reel: letters for the package, then after a slash the version
/// and packing, as in PCA85262ATT/AJ and PCF8576DU/2DA/2.
fn is_ordering_code(code: &str) -> bool {
    let package = code.split('/').next().unwrap_or_default();
    package.len() <= 3
        && package.chars().all(|c| "abghltu".contains(c))
        && code
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "/,".contains(c))
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let lower_case = name.to_ascii_lowercase();
        let named = |part: &&Part| {
            lower_case
                .strip_prefix(part.name())
                .is_some_and(is_ordering_code)
        };
        Part::ALL.iter().find(named).copied().ok_or_else(|| {
            let known: Vec<&str> = Part::ALL.iter().map(|part| part.name()).collect();
            Error::new(format!(
                "unknown part `{name}`; the parts are {}. For another chip, take the nearest, \
                 and say what differs under [features] in the DUT file",
                known.join(", ")
            ))
        })
    }
}

#[cfg(feature = "sim")]
impl serde::Serialize for Part {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[cfg(feature = "sim")]
impl<'de> serde::Deserialize<'de> for Part {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        name.parse().map_err(serde::de::Error::custom)
    }
}
