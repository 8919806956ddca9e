//! Names buses whose outputs are in reverse order, as after flattening an array declared (0 to n).

use super::shape::Panel;
use crate::chip::part::ROWS;
use crate::model::DriveMode;

/// Fewer known elements might fit a mirrored panel by chance.
const FEWEST_KNOWN: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reversal {
    Backplanes,
    Segments,
    Both,
}

impl Reversal {
    /// The simplest reversal that explains every known element. `expected` has a row for each active
    /// backplane, and `actual` one for each backplane output.
    pub fn of(expected: &Panel, mode: DriveMode, actual: &[Vec<bool>; ROWS]) -> Option<Self> {
        let known = expected.iter().flatten().flatten().count();
        let lit = expected
            .iter()
            .flatten()
            .flatten()
            .filter(|&&on| on)
            .count();
        let lit_on_the_glass = actual.iter().flatten().filter(|&&on| on).count();
        // Any mirror fits a picture of one value, unless nothing else on the glass has that value.
        let is_telling = lit > 0 && (lit < known || lit_on_the_glass == lit);
        if known < FEWEST_KNOWN || !is_telling || fits(None, expected, mode, actual) {
            return None;
        }
        [Self::Backplanes, Self::Segments, Self::Both]
            .into_iter()
            .find(|&reversal| fits(Some(reversal), expected, mode, actual))
    }

    pub fn describe(self, columns: usize) -> String {
        let backplanes = "BP0 has the waveform of BP3";
        let segments = format!("S0 has the waveform of S{}", columns - 1);
        match self {
            Self::Backplanes => format!("backplanes reversed: {backplanes}, and so on"),
            Self::Segments => format!("segments reversed: {segments}, and so on"),
            Self::Both => format!("both buses reversed: {backplanes}, {segments}, and so on"),
        }
    }
}

fn fits(
    reversal: Option<Reversal>,
    expected: &Panel,
    mode: DriveMode,
    actual: &[Vec<bool>; ROWS],
) -> bool {
    (0..ROWS).all(|output| {
        let mut shown = match reversal {
            Some(Reversal::Backplanes | Reversal::Both) => actual[ROWS - 1 - output].clone(),
            _ => actual[output].clone(),
        };
        if matches!(reversal, Some(Reversal::Segments | Reversal::Both)) {
            shown.reverse();
        }
        let mut elements = expected[mode.source_of(output)].iter().zip(shown);
        elements.all(|(expected, shown)| expected.is_none_or(|lit| lit == shown))
    })
}
