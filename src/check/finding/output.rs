//! The ways in which the LCD outputs and SYNC can break the datasheets.

use crate::check::columns::Output;
use crate::check::rule::Rule;
use crate::chip::part::ROWS;
use crate::chip::time::Nanos;
use crate::model::DriveMode;

/// Where a backplane and a segment cross.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::check) struct Element {
    pub backplane: usize,
    pub column: usize,
}

/// Voltages are in sixths of V_LCD.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum OutputFault {
    Undefined(Output),
    NotDisabled(Output),
    /// Every output is at V_LCD with the display enabled.
    Blank,
    Lit {
        element: Element,
        on: bool,
    },
    Voltage {
        element: Element,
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

impl OutputFault {
    pub fn rule(self) -> Rule {
        match self {
            Self::Undefined(_) => Rule::UndefinedOutput,
            Self::NotDisabled(_) => Rule::Disabled,
            Self::Blank | Self::Lit { .. } => Rule::Lit,
            Self::Voltage { .. }
            | Self::Bias { .. }
            | Self::Backplanes { .. }
            | Self::SlotLength { .. } => Rule::Rms,
            Self::Pairing { .. } => Rule::BackplanePairing,
            Self::ScanOrder { .. } => Rule::ScanOrder,
            Self::FrameLength(_) | Self::Standing => Rule::FrameRate,
            Self::Dc { .. } => Rule::Dc,
            Self::Late { .. } => Rule::Settling,
            Self::BlinkPeriod { .. } => Rule::BlinkPeriod,
            Self::SyncMissing | Self::SyncUnexpected => Rule::SyncCount,
            Self::SyncIgnored => Rule::SyncIgnored,
            Self::SyncSlot { .. } => Rule::SyncSlot,
            Self::SyncTooShort(_) | Self::SyncHeld => Rule::SyncWidth,
            Self::SyncOutOfStep | Self::BackplaneOutOfStep(_) => Rule::CascadeStep,
        }
    }

    /// `None` for SYNC.
    pub fn output(self) -> Option<Output> {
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

    /// The element that the fault names.
    pub fn element(self) -> Option<Element> {
        match self {
            Self::Lit { element, .. } | Self::Voltage { element, .. } => Some(element),
            _ => None,
        }
    }

    pub fn shows_on_the_panel(self) -> bool {
        matches!(self, Self::Blank | Self::Lit { .. } | Self::Voltage { .. })
    }
}
