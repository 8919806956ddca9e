//! The rules of level `datasheet`, and the words for breaking them.

use std::fmt::{self, Display};

use super::columns::Output;
use crate::check::outcome::Mismatch;
use crate::check::rule::Rule;
use crate::check::{SETTLE, SYNC_LOW_TIME};
use crate::chip::part::{CLOCKS_PER_FRAME, Part, ROWS};
use crate::chip::time::{Nanos, Readable};
use crate::model::{DriveMode, Section};

/// Where a backplane and a segment cross.
#[derive(Debug, Clone, Copy)]
pub(super) struct ElementPlace {
    pub backplane: usize,
    pub column: usize,
}

impl Display for ElementPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element BP{}/S{}", self.backplane, self.column)
    }
}

/// Voltages are in sixths of V_LCD.
#[derive(Debug, Clone, Copy)]
pub(super) enum OutputFault {
    Undefined(Output),
    NotDisabled(Output),
    /// Every output is at V_LCD with the display enabled.
    Blank,
    Lit {
        element: ElementPlace,
        on: bool,
    },
    Voltage {
        element: ElementPlace,
        expected: u8,
        actual: u8,
    },
    Bias {
        half: bool,
    },
    Backplanes {
        /// E has just changed, so all outputs may be at V_LCD instead.
        or_disabled: bool,
        mode: DriveMode,
        levels: [u8; ROWS],
    },
    Pairing {
        output: usize,
        source: usize,
    },
    ScanOrder {
        after: usize,
        expected: usize,
        actual: usize,
    },
    /// The backplanes repeat after this many clocks, or not after 24.
    FrameLength(Option<u64>),
    Standing,
    /// A slot should have `expected` clocks.
    SlotLength {
        backplane: usize,
        expected: u8,
        half_clocks: u8,
    },
    /// In a frame the backplane is at V_SS, and at V_LCD, for so long.
    Dc {
        backplane: usize,
        half_clocks: [u8; 2],
    },
    Late {
        output: Output,
        delay: Nanos,
    },
    BlinkPeriod {
        expected: u64,
        actual: Option<u64>,
    },
    SyncMissing,
    SyncUnexpected,
    SyncIgnored,
    SyncSlot {
        last: usize,
    },
    SyncTooShort(Nanos),
    SyncHeld,
    SyncOutOfStep,
    BackplaneOutOfStep(Output),
}

/// "`subject` should be `expected`, but is `actual`".
struct Sentence {
    subject: String,
    expected: String,
    actual: String,
}

fn sentence(subject: impl Display, expected: impl Display, actual: impl Display) -> Sentence {
    Sentence {
        subject: subject.to_string(),
        expected: expected.to_string(),
        actual: actual.to_string(),
    }
}

fn volts(sixths: u8) -> &'static str {
    ["0", "", "1/3 V_LCD", "1/2 V_LCD", "2/3 V_LCD", "", "V_LCD"]
        .get(usize::from(sixths))
        .unwrap_or(&"")
}

fn clocks(half_clocks: u8) -> String {
    format!("{} clocks", f64::from(half_clocks) / 2.0)
}

impl OutputFault {
    pub fn shows_on_the_panel(self) -> bool {
        matches!(self, Self::Blank | Self::Lit { .. } | Self::Voltage { .. })
    }

    pub fn mismatch(self, time_ns: Nanos, part: Part) -> Mismatch {
        let ((rule, section), sentence) = (self.rule(), self.sentence());
        Mismatch {
            time_ns,
            rule: rule.to_string(),
            signal: (self.output()).map_or("SYNC".to_owned(), |output| output.to_string()),
            message: format!(
                "{} should be {}, but is {}",
                sentence.subject, sentence.expected, sentence.actual
            ),
            expected: sentence.expected,
            actual: sentence.actual,
            section: Some(section.of(part).to_owned()),
            ..Mismatch::default()
        }
    }

    pub fn rule(self) -> (Rule, Section) {
        match self {
            Self::Undefined(_) => (Rule::UndefinedOutput, Section::Waveforms),
            Self::NotDisabled(_) => (Rule::Disabled, Section::ModeSet),
            Self::Blank => (Rule::Lit, Section::ModeSet),
            Self::Lit { .. } => (Rule::Lit, Section::Ram),
            Self::Voltage { .. }
            | Self::Bias { .. }
            | Self::Backplanes { .. }
            | Self::SlotLength { .. } => (Rule::Rms, Section::Bias),
            Self::Pairing { .. } => (Rule::BackplanePairing, Section::Backplanes),
            Self::ScanOrder { .. } => (Rule::ScanOrder, Section::ScanOrder),
            Self::FrameLength(_) | Self::Standing => (Rule::FrameRate, Section::Clock),
            Self::Dc { .. } => (Rule::Dc, Section::Waveforms),
            Self::Late { .. } => (Rule::Settling, Section::Timing),
            Self::BlinkPeriod { .. } => (Rule::BlinkPeriod, Section::Blinking),
            Self::SyncMissing | Self::SyncUnexpected => (Rule::SyncCount, Section::Cascade),
            Self::SyncIgnored => (Rule::SyncIgnored, Section::Cascade),
            Self::SyncSlot { .. } => (Rule::SyncSlot, Section::Cascade),
            Self::SyncTooShort(_) => (Rule::SyncWidth, Section::Timing),
            Self::SyncHeld => (Rule::SyncWidth, Section::Cascade),
            Self::SyncOutOfStep | Self::BackplaneOutOfStep(_) => {
                (Rule::CascadeStep, Section::Cascade)
            }
        }
    }

    /// `None` for SYNC.
    fn output(self) -> Option<Output> {
        Some(match self {
            Self::Undefined(output)
            | Self::NotDisabled(output)
            | Self::Late { output, .. }
            | Self::BackplaneOutOfStep(output) => output,
            Self::Lit { element, .. } | Self::Voltage { element, .. } => {
                Output::Segment(element.column)
            }
            Self::Pairing { output: index, .. }
            | Self::ScanOrder { actual: index, .. }
            | Self::SlotLength {
                backplane: index, ..
            }
            | Self::Dc {
                backplane: index, ..
            } => Output::Backplane(index),
            Self::Bias { .. } => Output::HalfBias,
            Self::Blank | Self::Backplanes { .. } | Self::FrameLength(_) | Self::Standing => {
                Output::Backplane(0)
            }
            Self::BlinkPeriod { .. } => Output::Segment(0),
            Self::SyncMissing
            | Self::SyncUnexpected
            | Self::SyncIgnored
            | Self::SyncSlot { .. }
            | Self::SyncTooShort(_)
            | Self::SyncHeld
            | Self::SyncOutOfStep => return None,
        })
    }

    fn sentence(self) -> Sentence {
        let in_step = "in step with the cascade";
        match self {
            Self::Undefined(pin) => sentence(pin, "driven", "x or z"),
            Self::NotDisabled(pin) => sentence(
                format_args!("with the display disabled, {pin}"),
                "at V_LCD",
                "lower",
            ),
            Self::Blank => sentence("the display", "enabled", "blank, all at V_LCD"),
            Self::Lit { element, on: true } => sentence(element, "lit", "off"),
            Self::Lit { element, on: false } => sentence(element, "off", "lit"),
            Self::Voltage {
                element,
                expected,
                actual,
            } => sentence(
                format_args!("in its slot, the voltage across {element}"),
                volts(expected),
                volts(actual),
            ),
            Self::Bias { half: true } => sentence("the bias", "1/2", "1/3"),
            Self::Bias { half: false } => sentence("the bias", "1/3", "1/2"),
            Self::Backplanes {
                mode,
                or_disabled,
                levels,
            } => sentence(
                "the pattern on BP0 to BP3",
                format_args!(
                    "that of a phase in {mode} drive{}",
                    if or_disabled {
                        " or of a disabled display, all at V_LCD"
                    } else {
                        ""
                    }
                ),
                levels
                    .map(|level| if level == 0 { "V_SS" } else { volts(level) })
                    .join(", "),
            ),
            Self::Pairing { output, source } => sentence(
                Output::Backplane(output),
                format_args!("the same as BP{source}"),
                "different",
            ),
            Self::ScanOrder {
                after,
                expected,
                actual,
            } => sentence(
                format_args!("the backplane selected after BP{after}"),
                Output::Backplane(expected),
                Output::Backplane(actual),
            ),
            Self::FrameLength(length) => sentence(
                "the period of the backplanes",
                format_args!("{CLOCKS_PER_FRAME} clocks"),
                length.map_or("something else".into(), |count| format!("{count} clocks")),
            ),
            Self::Standing => sentence(
                "with the display enabled, BP0",
                "alternating",
                "standing still",
            ),
            Self::SlotLength {
                backplane,
                expected,
                half_clocks,
            } => sentence(
                format_args!("the time that BP{backplane} is selected in a frame"),
                clocks(2 * expected),
                clocks(half_clocks),
            ),
            Self::Dc {
                backplane,
                half_clocks: [low, high],
            } => sentence(
                format_args!("to keep DC off the glass, BP{backplane}"),
                "at V_SS and at V_LCD equally long",
                format_args!("there for {} and {} of a frame", clocks(low), clocks(high)),
            ),
            Self::Late { output, delay } => sentence(
                format_args!("the delay from CLK to {output} (t_PD(drv))"),
                format_args!("at most {}", Readable(SETTLE)),
                Readable(delay),
            ),
            Self::BlinkPeriod { expected, actual } => sentence(
                "the blink period",
                format_args!("{expected} clocks"),
                actual.map_or("longer".into(), |count| format!("{count} clocks")),
            ),
            Self::SyncMissing => sentence("SYNC", "pulled once a frame", "not pulled"),
            Self::SyncUnexpected => sentence(
                "SYNC",
                "pulled once a frame, always in the same place",
                "pulled at another time",
            ),
            Self::SyncIgnored => sentence(
                "after a SYNC pulse from outside, the chip's own next pulse",
                "a frame later",
                "not in step with it",
            ),
            Self::SyncSlot { last } => sentence(
                "the SYNC pulse",
                format_args!("in the slot of BP{last}"),
                "outside it",
            ),
            Self::SyncTooShort(width) => sentence(
                "the SYNC low time (t_SYNC_NL)",
                format_args!("at least {}", Readable(SYNC_LOW_TIME)),
                Readable(width),
            ),
            Self::SyncHeld => sentence("SYNC", "released within a slot", "still pulled"),
            Self::SyncOutOfStep => sentence(
                "two frames after the last upset, the chip's SYNC pulse",
                in_step,
                "out of step",
            ),
            Self::BackplaneOutOfStep(pin) => sentence(pin, in_step, "out of step"),
        }
    }
}
