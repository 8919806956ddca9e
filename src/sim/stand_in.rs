//! Stands in for a design's free-running divider, so that the design can rest between the edges of
//! its oscillator.
//!
//! After each power-on or reset the real divider runs, and the bench notes the sample edges at which
//! its signal moves. Once those repeat, the bench holds the divider and carries the pattern on. So the
//! rate, the duty and the phase are the design's own, with this chip's straps. A tick is a square
//! wave whose high time is one cycle.

use super::ports::{input, when};

/// Two whole periods show that the signal repeats.
const LEAST_INTERVALS: usize = 4;
/// The periods of a fractional divider differ by a cycle. Over so many cycles, that changes the rate
/// by less than 0.05 %.
const LEAST_CYCLES: u64 = 2048;

#[derive(Debug, Default)]
pub(super) struct StandIn {
    level: bool,
    /// The signal has moved once. That may have been the doing of the reset, so it is not measured.
    has_started: bool,
    /// The sample edge at which the signal last moved.
    last_move: Option<u64>,
    /// The cycles from each move to the next, for as long as they have been regular.
    intervals: Vec<u64>,
    /// While the divider is held, the interval that is under way.
    playing: Option<usize>,
    /// Whether the divider has ever been held.
    pub has_held: bool,
}

impl StandIn {
    /// The sample edge after which the bench next moves the signal; `None` while the divider runs.
    pub fn due(&self) -> Option<u64> {
        Some(self.last_move? + self.intervals[self.playing?])
    }

    /// The bits that this gives to the chip's inputs.
    pub fn inputs(&self) -> u64 {
        match self.playing {
            Some(_) => input::STAND_IN | when(self.level, input::STAND_IN_LEVEL),
            None => input::DIVIDER_RUNS,
        }
    }

    /// Takes the level of the design's signal after a sample edge. Returns whether
    /// [`Self::inputs`] has changed.
    pub fn follow(&mut self, edge: u64, level: bool) -> bool {
        let Some(playing) = self.playing else {
            self.measure(edge, level);
            return self.playing.is_some();
        };
        if self.due() != Some(edge) {
            return false;
        }
        self.level = !self.level;
        self.last_move = Some(edge);
        self.playing = Some((playing + 1) % self.intervals.len());
        true
    }

    /// Lets the divider run, and measures it afresh.
    pub fn release(&mut self) {
        self.playing = None;
        self.has_started = false;
        self.last_move = None;
        self.intervals.clear();
    }

    fn measure(&mut self, edge: u64, level: bool) {
        if std::mem::replace(&mut self.level, level) == level {
            return;
        }
        if !std::mem::replace(&mut self.has_started, true) {
            return;
        }
        let Some(last_move) = self.last_move.replace(edge) else {
            return;
        };
        let interval = edge - last_move;
        if let [.., same_level, other_level] = self.intervals[..]
            && same_level.abs_diff(interval) > 1
        {
            self.intervals = vec![other_level];
        }
        self.intervals.push(interval);
        let count = self.intervals.len();
        let cycles: u64 = self.intervals.iter().sum();
        if count >= LEAST_INTERVALS && count.is_multiple_of(2) && cycles >= LEAST_CYCLES {
            self.playing = Some(0);
            self.has_held = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// Shows the stand-in a signal that moves at these edges, and returns its own next three moves.
    fn carried_on(moves: &[u64]) -> Vec<u64> {
        let mut stand_in = StandIn::default();
        stand_in.follow(0, true);
        for (index, &edge) in moves.iter().enumerate() {
            stand_in.follow(edge, index % 2 == 1);
        }
        let mut own = Vec::new();
        while let Some(due) = stand_in.due()
            && own.len() < 3
        {
            assert!(!stand_in.follow(due - 1, false));
            assert!(stand_in.follow(due, false));
            own.push(due);
        }
        own
    }

    #[rstest]
    #[case::square(&[10, 1260, 2510, 3760, 5010], &[6260, 7510, 8760])]
    #[case::tick(&[100, 101, 1350, 1351, 2600], &[2601, 3850, 3851])]
    #[case::fractional(&[0, 600, 1201, 1802, 2402], &[3002, 3603, 4204])]
    #[case::after_a_first_long_level(&[0, 9000, 9600, 10200, 10800, 11400], &[12000, 12600, 13200])]
    #[case::one_period_is_too_few(&[10, 1260, 2510, 3760], &[])]
    #[case::irregular(&[0, 600, 1200, 1900, 2500, 3300, 3900], &[])]
    fn the_pattern_is_carried_on_in_phase(#[case] moves: &[u64], #[case] expected: &[u64]) {
        assert_eq!(carried_on(moves), expected);
    }
}
