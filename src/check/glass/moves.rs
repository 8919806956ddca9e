//! Every move of one chip's outputs, however brief.

use std::collections::VecDeque;

use crate::chip::pins::{Drive, widen};
use crate::chip::time::Nanos;

/// Enough for two frames in which each of 160 segments moves by itself, many times over.
const MOST_KEPT: usize = 1 << 16;

/// Each entry is a time and the outputs from then on. It is never empty.
#[derive(Debug, Clone)]
pub(super) struct Moves(VecDeque<(Nanos, Drive)>);

impl Moves {
    pub fn new() -> Self {
        Self(VecDeque::from([(0, Drive::default())]))
    }

    /// The outputs move at `time`. Nothing before `needed_from` will be asked for again.
    ///
    /// An output that is at no tap, such as between one switch and the next, counts as staying at
    /// its last, as the glass keeps its charge.
    #[inline]
    pub fn push(&mut self, time: Nanos, drive: &Drive, undefined: &Drive, needed_from: Nanos) {
        let mut held = *drive;
        if *undefined != Drive::default() {
            let (_, last) = self.0[self.0.len() - 1];
            let floating = widen(undefined.bp.into()) as u8;
            held.bp = held.bp & !floating | last.bp & floating;
            for (word, segments) in held.seg.iter_mut().enumerate() {
                let floating = widen(undefined.seg[word]);
                *segments = *segments & !floating | last.seg[word] & floating;
            }
        }
        self.0.push_back((time, held));
        while self.0.len() > 1 && (self.0[1].0 <= needed_from || self.0.len() > MOST_KEPT) {
            self.0.pop_front();
        }
    }

    /// The outputs at `time`, and when they next move; `None` if that is no longer kept.
    pub fn at(&self, time: Nanos) -> Option<(&Drive, Nanos)> {
        let next = self.0.partition_point(|&(since, _)| since <= time);
        let (_, drive) = &self.0[next.checked_sub(1)?];
        Some((
            drive,
            self.0.get(next).map_or(Nanos::MAX, |&(since, _)| since),
        ))
    }
}
