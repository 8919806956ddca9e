//! What a verdict on a design rests on, besides the design's sources and the checker.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that the bench modelled, held or passed over in place of the design. Every report of a
/// run or a regression lists those that apply, under `rests_on`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Premise {
    /// The bench filters spikes on SCL and SDA for the design.
    SpikeFilter,
    /// The bench delays SDA behind a falling SCL for the design.
    HoldDelay,
    /// These inputs are held, each with its value, as in `T1 = 0`.
    Ties(Vec<String>),
    /// Nothing reads these ports.
    OpenOutputs(Vec<String>),
    /// The delay at this file and line does not run, as the DUT file has no `timing`.
    IgnoredDelay(String),
    /// The short delay at this file and line does not run, as Verilator would get it wrong.
    DroppedDelay(String),
}

impl fmt::Display for Premise {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::SpikeFilter => {
                write!(
                    formatter,
                    "the bench's own spike filter on SCL and SDA (pads)"
                )
            }
            Self::HoldDelay => write!(formatter, "the bench's own hold delay on SDA (pads)"),
            Self::Ties(ties) => write!(formatter, "inputs that are tied: {}", ties.join(", ")),
            Self::OpenOutputs(names) => {
                write!(formatter, "ports that are left open: {}", names.join(", "))
            }
            Self::IgnoredDelay(place) => {
                write!(
                    formatter,
                    "ignoring the delay at {place} (no timing = true)"
                )
            }
            Self::DroppedDelay(place) => write!(
                formatter,
                "running {place} without its short delay, which this Verilator gets wrong"
            ),
        }
    }
}
