//! Which elements of the glass the model can vouch for.

use std::array;
use std::collections::VecDeque;

use super::glass::Frame;
use super::outcome::Shown;
use crate::chip::part::{CLOCKS_PER_FRAME, ROWS};
use crate::model::{GoldenChip, Picture, Row};

/// The last whole frame began at most this many clocks ago.
const REACH: u64 = 2 * CLOCKS_PER_FRAME + 1;

/// By backplane output. Only whether a cell is known matters.
type Mask = [Row; ROWS];

/// What the model has known of one chip over the last two frames.
#[derive(Debug, Clone, Default)]
pub(super) struct Certainty {
    /// Each mask with the clock from which it held.
    past: VecDeque<(u64, Mask)>,
}

impl Certainty {
    /// The picture at the `clock`th rise of CLK, where it may have changed.
    pub fn record(&mut self, clock: u64, picture: &Picture) {
        while self.past.get(1).is_some_and(|next| next.0 + REACH <= clock) {
            self.past.pop_front();
        }
        self.past.push_back((clock, mask(picture)));
    }

    /// The glass of `chip` after `clock` rises of CLK, with `?` where it may show unknown cells.
    pub fn shown(&self, clock: u64, chip: &GoldenChip, frame: &Frame) -> Shown {
        let picture = chip.picture();
        let mut known = mask(picture);
        let blank = frame.backplanes.is_none() && picture.registers.enabled() == Some(false);
        for (from, mask) in self.past.iter().rev().filter(|_| !blank) {
            known = array::from_fn(|backplane| known[backplane].where_known(&mask[backplane]));
            if from + REACH <= clock {
                break;
            }
        }
        let text = |backplane: usize| {
            let mut row = Row::default();
            for (column, lit) in frame.lit(backplane).into_iter().enumerate() {
                row.set(column, Some(lit));
            }
            row.where_known(&known[backplane]).text(picture.columns)
        };
        let backplanes = picture.registers.mode().and(frame.backplanes);
        Shown {
            id: chip.id.to_string(),
            part: chip.part,
            lit: (0..backplanes.unwrap_or(picture.backplanes()))
                .map(text)
                .collect(),
            frame_hz: frame.hz,
            v_on: frame.v_on(),
            v_off: frame.v_off(),
            v_dc: frame.v_dc(),
            ..Shown::default()
        }
    }
}

/// The glass says which half of a blink period it shows, so an element has to be known in both.
fn mask(picture: &Picture) -> Mask {
    let mode = picture.registers.mode();
    array::from_fn(|output| {
        let backplane = mode.map_or(output, |mode| mode.source_of(output));
        (picture.lit(backplane, false)).where_known(&picture.lit(backplane, true))
    })
}
