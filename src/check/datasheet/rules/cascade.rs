//! Cascaded chips share their backplanes, so these must be alike (rule `cascade-step`, PCA85262
//! section 14.1). The chips should blink alike too (warning `blink-phase`).

use crate::check::datasheet::phase::Phase;
use crate::check::finding::OutputFault;
use crate::check::tolerance::windows::{FRAME, Tick};
use crate::chip::part::Part;
use crate::model::{Blink, DriveMode};

/// Chips that show opposite halves of the blink period for this long blink against each other.
const OPPOSED: Tick = 4 * FRAME;

/// What one chip did in the last half clock.
#[derive(Debug, Clone, Copy)]
pub(in crate::check::datasheet) struct Pace {
    pub address: u8,
    /// Equal for chips that must be in step; `None` if the chip need not be.
    pub stride: Option<(Part, DriveMode)>,
    /// What the backplanes did, unless the display was blank.
    pub phase: Option<Phase>,
    /// How the chip blinks, and whether it shows the second half of the period.
    pub blink: Option<(Blink, bool)>,
}

/// Compares one chip with those before it on the board.
#[derive(Debug, Clone, Default)]
pub(in crate::check::datasheet) struct Cascade {
    /// For how long the chip has blinked against another.
    opposed: Tick,
}

#[derive(Debug)]
pub(in crate::check::datasheet) struct Apart {
    pub backplanes: Option<OutputFault>,
    /// The chip that it blinks against, given once.
    pub blinks_against: Option<usize>,
}

impl Cascade {
    /// `in_step` says that the cascade has had the time to fall in step.
    #[inline]
    pub fn step(&mut self, own: &Pace, earlier: &[Pace], in_step: bool) -> Apart {
        let opponent = opponent(own, earlier);
        self.opposed = if opponent.is_some() {
            self.opposed + 1
        } else {
            0
        };
        Apart {
            backplanes: if in_step {
                compare_backplanes(own, earlier)
            } else {
                None
            },
            blinks_against: if self.opposed == OPPOSED {
                opponent
            } else {
                None
            },
        }
    }
}

fn opponent(own: &Pace, earlier: &[Pace]) -> Option<usize> {
    let (blink, half) = own.blink?;
    let mut earlier = earlier.iter();
    earlier.position(|other| other.address == own.address && other.blink == Some((blink, !half)))
}

fn compare_backplanes(own: &Pace, earlier: &[Pace]) -> Option<OutputFault> {
    let stride = own.stride?;
    let mut peers = earlier.iter().filter(|other| other.stride == Some(stride));
    let output = own
        .phase?
        .first_difference(peers.find_map(|peer| peer.phase)?)?;
    Some(OutputFault::BackplaneOutOfStep(output))
}
