//! Doubts about the stimulus or the design, which do not fail a run.

/// Something in the stimulus that would trouble a real board, or that is odd in a design.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "sim", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for the kind, such as `uninitialised-ram`.
    pub code: String,
    /// The cause, the datasheet section and the remedy.
    pub message: String,
    /// When it first happened.
    pub time_ns: u64,
    /// The script line last run then.
    pub line: Option<u32>,
    /// How often it happened.
    pub count: u64,
}

impl Warning {
    /// The first occurrence.
    pub(crate) fn new(code: WarningCode, time_ns: u64, line: Option<u32>, message: String) -> Self {
        Self {
            code: code.to_string(),
            message,
            time_ns,
            line,
            count: 1,
        }
    }

    /// [`code`](Self::code) as a value; `None` for a code that another release wrote.
    pub fn kind(&self) -> Option<WarningCode> {
        self.code.parse().ok()
    }
}

/// The kind of a [`Warning`].
///
/// It prints as in [`Warning::code`]. docs/warnings.md gives the cause of each.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::EnumIter,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the manual has them")]
pub enum WarningCode {
    NoInitialisation,
    BusTooEarly,
    DisplayNeverEnabled,
    UninitialisedRam,
    NotAddressed,
    EightBitAddress,
    ReadAttempt,
    DataLost,
    NoSuchSubaddress,
    PointerOutOfRange,
    PointerAfterAbort,
    UndefinedOpcode,
    WrongFraming,
    AbsentFeature,
    ClockStopped,
    ClockOutOfRange,
    BusSclFrequency,
    BusSclLow,
    BusSclHigh,
    BusDataSetup,
    BusStartHold,
    BusStartSetup,
    BusStopSetup,
    BusFreeTime,
    BusNoise,
    BlinkDuty,
    BlinkPhase,
    OutputBounce,
    FalseRestClaim,
    UndefinedBus,
    TruncatedTrace,
    TraceGap,
    DiffersFromCapture,
    UnknownBank,
    BlinkRestart,
}

#[cfg(feature = "sim")]
impl WarningCode {
    /// The others are about the stimulus.
    pub(crate) fn is_about_the_design(self) -> bool {
        matches!(
            self,
            Self::BlinkDuty
                | Self::BlinkPhase
                | Self::BlinkRestart
                | Self::OutputBounce
                | Self::FalseRestClaim
        )
    }

    /// Whether the controller broke a time limit of the datasheets.
    pub(crate) fn is_about_bus_timing(self) -> bool {
        matches!(
            self,
            Self::BusTooEarly
                | Self::BusSclFrequency
                | Self::BusSclLow
                | Self::BusSclHigh
                | Self::BusDataSetup
                | Self::BusStartHold
                | Self::BusStartSetup
                | Self::BusStopSetup
                | Self::BusFreeTime
                | Self::BusNoise
        )
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn the_manual_has_every_code() {
        let manual = include_str!("../../docs/warnings.md");
        let missing = WarningCode::iter().filter(|code| !manual.contains(&format!("| `{code}` |")));
        assert_eq!(missing.collect::<Vec<_>>(), []);
    }
}
