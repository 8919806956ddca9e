//! The causes that move a chip's timing side, and every order in which close ones may act.

use crate::check::tolerance::windows::RACE;
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::Nanos;
use crate::model::{Picture, Timing};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RacingEdge {
    ClkRise,
    ClkFall,
    /// SYNC falls. `noise` means that no chip pulled it, and `faint` that it was low, or high
    /// before, for less than table 20 asks, so that a chip may miss it.
    Sync {
        noise: bool,
        faint: bool,
    },
    /// The bus has made the next picture.
    Write,
    /// CLK or SYNC did something that cannot be followed.
    Upset,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Cause {
    pub time: Nanos,
    pub edge: RacingEdge,
}

impl Cause {
    /// Whether a later cause may act before this one.
    fn yields_to(&self, later: &Self) -> bool {
        // A fall of SYNC that a chip made comes of the rise of CLK before it, and cannot overtake it.
        let races = match (self.edge, later.edge) {
            (RacingEdge::Write, RacingEdge::Write) => false,
            (RacingEdge::Write, _) | (_, RacingEdge::Write) => true,
            (RacingEdge::ClkRise, RacingEdge::Sync { noise, .. })
            | (RacingEdge::Sync { noise, .. }, RacingEdge::ClkRise) => noise,
            _ => false,
        };
        races && later.time - self.time <= RACE
    }
}

/// What a run of close causes consists of.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub rises: u64,
    pub writes: usize,
    pub sync: bool,
    /// The run cannot be followed, and may end in any state.
    pub upset: bool,
}

impl Tally {
    #[inline]
    pub fn of<'a>(causes: impl ExactSizeIterator<Item = &'a Cause>) -> Self {
        let mut tally = Self {
            upset: causes.len() > Race::LONGEST,
            ..Self::default()
        };
        for cause in causes {
            match cause.edge {
                RacingEdge::ClkRise => tally.rises += 1,
                RacingEdge::Write => tally.writes += 1,
                RacingEdge::Sync { .. } => tally.sync = true,
                RacingEdge::Upset => tally.upset = true,
                RacingEdge::ClkFall => {}
            }
        }
        tally
    }
}

/// How the frame under way has gone so far. Each is worse than the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FrameSoFar {
    Steady,
    /// The bus changed the picture.
    Rewritten,
    /// It began unseen, jumped or went wrong.
    Broken,
}

impl FrameSoFar {
    /// After causes that took the frame's clock from `from` to `to`.
    #[inline]
    pub fn after(self, tally: &Tally, from: Option<u8>, to: Option<u8>) -> Self {
        let counted = from.map(|clock| ((u64::from(clock) + tally.rises) % CLOCKS_PER_FRAME) as u8);
        let so_far = match to {
            _ if tally.upset || to != counted => Self::Broken,
            Some(0) if tally.rises > 0 => Self::Steady,
            _ => self,
        };
        if tally.writes > 0 {
            so_far.max(Self::Rewritten)
        } else {
            so_far
        }
    }
}

/// A run of close causes, and the pictures that its writes go through.
pub(super) struct Race<'a> {
    pub causes: &'a [Cause],
    pub pictures: &'a [Picture],
}

impl Race<'_> {
    /// More causes than this have too many orders to try.
    pub const LONGEST: usize = 6;

    /// Adds to `outcomes` every state that the causes can lead to from `state`.
    pub fn run(&self, state: Timing, outcomes: &mut Vec<Timing>) {
        self.explore(state, 0, 0, outcomes);
    }

    /// `done` has a bit for each cause that has acted, `written` of them writes.
    fn explore(&self, state: Timing, done: u32, written: usize, outcomes: &mut Vec<Timing>) {
        let waiting = || (self.causes.iter().enumerate()).filter(|(at, _)| done >> at & 1 == 0);
        if waiting().next().is_none() {
            return add(outcomes, state);
        }
        for (at, cause) in waiting() {
            let mut earlier = waiting().take_while(|&(before, _)| before < at);
            if earlier.all(|(_, earlier)| earlier.yields_to(cause)) {
                let written = written + usize::from(cause.edge == RacingEdge::Write);
                let (mut state, mut forks) = (state, Vec::new());
                act(&mut state, cause.edge, &self.pictures[written], &mut forks);
                for state in forks.into_iter().chain([state]) {
                    self.explore(state, done | 1 << at, written, outcomes);
                }
            }
        }
    }
}

/// Lets one cause act. For a write, `picture` is the new one.
#[inline(always)]
pub(super) fn act(
    state: &mut Timing,
    edge: RacingEdge,
    picture: &Picture,
    forks: &mut Vec<Timing>,
) {
    match edge {
        RacingEdge::ClkRise => state.rise(picture, forks),
        RacingEdge::ClkFall => state.fall(),
        RacingEdge::Sync { faint, .. } => {
            forks.extend(faint.then_some(*state));
            state.sync(picture, forks);
        }
        RacingEdge::Write => state.follow(picture),
        RacingEdge::Upset => {}
    }
}

/// Adds a state to a set of them.
pub(super) fn add(states: &mut Vec<Timing>, state: Timing) {
    if !states.iter_mut().any(|other| other.absorb(&state)) {
        states.push(state);
    }
}
