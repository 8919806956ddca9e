//! The rules of level `datasheet`, and the words for breaking them.

use std::fmt;

use super::FRAME;
use super::target::{Columns, first_column};
use crate::check::{SETTLE, SYNC_LOW_TIME};
use crate::model::Section;
use crate::outcome::Mismatch;
use crate::part::{CLOCKS_PER_FRAME, Part};
use crate::time::{Nanos, Readable};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Backplane(usize),
    Segment(usize),
    HalfBias,
}

impl Output {
    /// The first output that has a bit set.
    pub fn first(backplanes: u8, segments: &Columns) -> Option<Self> {
        match backplanes {
            0 => first_column(segments).map(Self::Segment),
            _ => Some(Self::Backplane(backplanes.trailing_zeros() as usize / 2)),
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Backplane(index) => write!(f, "BP{index}"),
            Self::Segment(index) => write!(f, "S{index}"),
            Self::HalfBias => f.write_str("half_bias"),
        }
    }
}

/// Where a backplane and a segment cross.
#[derive(Debug, Clone, Copy)]
pub(super) struct Element {
    pub backplane: usize,
    pub column: usize,
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element BP{}/S{}", self.backplane, self.column)
    }
}

/// Voltages are sums over the samples of a frame, in sixths of V_LCD.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    Undefined(Output),
    NotDisabled(Output),
    Pairing {
        output: usize,
        source: usize,
    },
    /// The backplanes repeat after this many clocks, or not within a frame.
    FrameLength(Option<u64>),
    Standing,
    Lit {
        element: Element,
        on: bool,
    },
    Rms {
        element: Element,
        expected: i32,
        actual: i32,
    },
    Dc {
        element: Element,
        sum: i32,
    },
    Late {
        output: Output,
        delay: Nanos,
    },
    BlinkPeriod {
        column: usize,
        expected: u64,
        actual: Option<u64>,
    },
    SyncCount(u32),
    SyncSlot {
        last: usize,
    },
    SyncWidth(Nanos),
    SyncOutOfStep,
    BackplaneOutOfStep(Output),
}

/// The rule, its section, the pin, what the message is about, and expected and actual values.
struct Words(&'static str, Section, String, String, String, String);

impl Fault {
    pub fn shows_on_the_panel(self) -> bool {
        matches!(self, Self::Lit { .. } | Self::Rms { .. } | Self::Dc { .. })
    }

    pub fn mismatch(self, time_ns: Nanos, part: Part) -> Mismatch {
        let Words(rule, section, signal, subject, expected, actual) = self.words();
        Mismatch {
            time_ns,
            rule: rule.to_owned(),
            signal,
            message: format!("{subject} should be {expected}, but is {actual}"),
            expected,
            actual,
            section: Some(section.of(part).to_string()),
            ..Mismatch::default()
        }
    }

    fn words(self) -> Words {
        type Text<'a> = &'a dyn fmt::Display;
        let words = |rule, section, signal: Text, subject: Text, expected: Text, actual: Text| {
            let [signal, subject, expected, actual] =
                [signal, subject, expected, actual].map(ToString::to_string);
            Words(rule, section, signal, subject, expected, actual)
        };
        let of_element = |rule, section, element: Element, what, expected: Text, actual: Text| {
            let (signal, subject) = (Output::Segment(element.column), format!("{what}{element}"));
            words(rule, section, &signal, &subject, expected, actual)
        };
        let of_sync = |rule, subject: &str, expected: Text, actual: Text| {
            words(rule, Section::Cascade, &"SYNC", &subject, expected, actual)
        };
        let volts = |sixths: f64| format!("{:.3} V_LCD", sixths / 6.0);
        let mean = |sum: i32| f64::from(sum) / FRAME as f64;
        let clocks = |count: Option<u64>, otherwise: &str| {
            count.map_or(otherwise.to_owned(), |count| format!("{count} clocks"))
        };
        match self {
            Self::Undefined(pin) => words(
                "undefined-output",
                Section::Waveforms,
                &pin,
                &pin,
                &"driven",
                &"x or z",
            ),
            Self::NotDisabled(pin) => {
                let subject = format!("with the display disabled, {pin}");
                words(
                    "disabled",
                    Section::ModeSet,
                    &pin,
                    &subject,
                    &"at V_LCD",
                    &"lower",
                )
            }
            Self::Pairing { output, source } => {
                let (pin, same) = (Output::Backplane(output), format!("the same as BP{source}"));
                words(
                    "backplane-pairing",
                    Section::Backplanes,
                    &pin,
                    &pin,
                    &same,
                    &"different",
                )
            }
            Self::FrameLength(length) => {
                let (subject, actual) = (
                    "the period of the backplanes",
                    clocks(length, "something else"),
                );
                words(
                    "frame-rate",
                    Section::Clock,
                    &"BP0",
                    &subject,
                    &clocks(Some(CLOCKS_PER_FRAME), ""),
                    &actual,
                )
            }
            Self::Standing => {
                let subject = "with the display enabled, BP0";
                words(
                    "frame-rate",
                    Section::Clock,
                    &"BP0",
                    &subject,
                    &"alternating",
                    &"standing still",
                )
            }
            Self::Lit { element, on } => {
                let [expected, actual] = if on { ["lit", "off"] } else { ["off", "lit"] };
                of_element("lit", Section::Ram, element, "", &expected, &actual)
            }
            Self::Rms {
                element,
                expected,
                actual,
            } => {
                let [expected, actual] = [expected, actual].map(|sum| volts(mean(sum).sqrt()));
                of_element(
                    "rms",
                    Section::Bias,
                    element,
                    "the RMS voltage of ",
                    &expected,
                    &actual,
                )
            }
            Self::Dc { element, sum } => {
                let (what, actual) = ("over a frame, the mean voltage of ", volts(mean(sum)));
                of_element("dc", Section::Waveforms, element, what, &"0", &actual)
            }
            Self::Late { output, delay } => {
                let subject = format!("the delay from CLK to {output} (t_PD(drv))");
                let actual = Readable(delay);
                words(
                    "settling",
                    Section::Timing,
                    &output,
                    &subject,
                    &format!("at most {}", Readable(SETTLE)),
                    &actual,
                )
            }
            Self::BlinkPeriod {
                column,
                expected,
                actual,
            } => {
                let (expected, actual) = (clocks(Some(expected), ""), clocks(actual, "longer"));
                let subject = "the blink period";
                words(
                    "blink-period",
                    Section::Blinking,
                    &Output::Segment(column),
                    &subject,
                    &expected,
                    &actual,
                )
            }
            Self::SyncCount(count) => of_sync(
                "sync-count",
                "the number of SYNC pulses in a frame",
                &1,
                &count,
            ),
            Self::SyncSlot { last } => {
                let expected = format!("in the slot of BP{last}");
                of_sync("sync-slot", "the SYNC pulse", &expected, &"outside it")
            }
            Self::SyncWidth(width) => {
                let (subject, actual) = ("the SYNC low time (t_SYNC_NL)", Readable(width));
                words(
                    "sync-width",
                    Section::Timing,
                    &"SYNC",
                    &subject,
                    &format!("at least {}", Readable(SYNC_LOW_TIME)),
                    &actual,
                )
            }
            Self::SyncOutOfStep => {
                let subject = "two frames after the last upset, the chip's SYNC pulse";
                of_sync(
                    "cascade-step",
                    subject,
                    &"in step with the cascade",
                    &"out of step",
                )
            }
            Self::BackplaneOutOfStep(pin) => {
                let expected = "in step with the cascade";
                words(
                    "cascade-step",
                    Section::Cascade,
                    &pin,
                    &pin,
                    &expected,
                    &"out of step",
                )
            }
        }
    }
}
