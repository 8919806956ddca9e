//! Doubts about the stimulus, which the golden model can raise without a simulation.

/// Something in the stimulus that would trouble a real board.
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
