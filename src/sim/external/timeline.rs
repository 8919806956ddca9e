//! The simulator's time, and the requests that move it. `testbench/link.sv` describes a request.
//!
//! The simulator has to run a little past an edge for delayed outputs to follow it, and it cannot go
//! back. So it never runs past the horizon, the earliest time at which the board may move an input.

use std::fmt;

use super::Phases;
use crate::chip::time::{Nanos, SECOND};
use crate::sim::clocks::SampleClock;

/// A time of the simulator, or a span of it.
type Picos = u64;

const PICOS_PER_NANO: Picos = 1000;
/// Long enough for logic without delays to settle. The sample clock leads the board's by this much,
/// so that an input at the time of an edge is too late for that edge and yet on time.
const INSTANT: Picos = 1;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub(super) struct Request {
    pub pause: Picos,
    /// Unless this is 0, the clock falls after the pause, and this much more time passes.
    low: Picos,
    /// With no cycles, the inputs are applied.
    cycles: i64,
    /// From the last edge, or from the inputs, until the outputs are read.
    look: Picos,
}

impl Request {
    pub const END: Self = Self {
        pause: 0,
        low: 0,
        cycles: -1,
        look: 0,
    };
}

impl fmt::Display for Request {
    /// The pause has two fields, as an integer of VHDL has 32 bits.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let micros = self.pause / 1_000_000;
        let picos = self.pause % 1_000_000;
        write!(
            out,
            "{micros} {picos} {} {} {}",
            self.low, self.cycles, self.look
        )
    }
}

#[derive(Debug)]
pub(super) struct Timeline {
    phases: Phases,
    sample_hz: Option<u32>,
    /// The board's time at the simulator's time 0.
    origin: Nanos,
    time: Picos,
    horizon: Picos,
    /// Until then, outputs may still follow the last edge or input.
    settles_at: Picos,
}

impl Timeline {
    pub fn new(phases: Phases, sample_hz: Option<u32>, origin: Nanos) -> Self {
        Self {
            phases,
            sample_hz,
            origin,
            time: 0,
            horizon: 0,
            settles_at: 0,
        }
    }

    pub fn set_horizon(&mut self, horizon: Nanos) {
        self.horizon = self.picos(horizon);
    }

    /// Whether the outputs were last read late enough to have followed every edge and input.
    pub fn is_settled(&self) -> bool {
        self.time >= self.settles_at
    }

    /// Applies the inputs at `now`. If the clock is due to fall before that, it falls on the way.
    pub fn apply_inputs(&mut self, now: Nanos) -> Request {
        let start = self.picos(now).max(self.time);
        let fall = self
            .edge_after(now)
            .map_or(start, |edge| edge.saturating_sub(self.phases.low))
            .clamp(self.time, start);
        let settled = self.picos(now) + self.phases.after_inputs;
        self.settles_at = self.settles_at.max(settled);
        let request = Request {
            pause: fall - self.time,
            low: start - fall,
            cycles: 0,
            look: self.look(start, settled),
        };
        self.time = start + request.look;
        request
    }

    /// Goes on with a look that the horizon has cut short, if there is now room for that.
    pub fn look_further(&mut self) -> Option<Request> {
        let end = self.settles_at.min(self.horizon);
        if end <= self.time {
            return None;
        }
        let look = end - self.time;
        self.time = end;
        Some(Request {
            look,
            ..Request::default()
        })
    }

    /// Runs the sample edge at `first`, and more up to `cycles`. [`Self::has_run`] must follow.
    pub fn run_cycles(&mut self, first: Nanos, cycles: u64) -> Request {
        let edge = self.edge_after(first.saturating_sub(1)).unwrap_or(0);
        let edge = edge.max(self.time + INSTANT);
        let low = self.phases.low.min(edge - self.time);
        let last = edge + (cycles - 1) * self.phases.period();
        Request {
            pause: edge - low - self.time,
            low,
            cycles: cycles as i64,
            look: self.look(last, last + self.phases.after_edge),
        }
    }

    /// Takes the number of cycles that the simulator ran of a request.
    pub fn has_run(&mut self, request: Request, ran: u64) {
        let edge = self.time + request.pause + request.low + (ran - 1) * self.phases.period();
        self.settles_at = edge + self.phases.after_edge;
        self.time = if ran as i64 == request.cycles {
            edge + request.look
        } else {
            self.settles_at
        };
    }

    fn look(&self, from: Picos, until: Picos) -> Picos {
        until.min(self.horizon).saturating_sub(from).max(INSTANT)
    }

    fn picos(&self, time: Nanos) -> Picos {
        (time - self.origin).saturating_mul(PICOS_PER_NANO)
    }

    /// The next rising edge of the sample clock, without the board's rounding to nanoseconds.
    fn edge_after(&self, time: Nanos) -> Option<Picos> {
        let hz = self.sample_hz?;
        let (edge, _) = SampleClock::new(Some(hz)).edge_after(time);
        let exact = u128::from(edge) * u128::from(SECOND * PICOS_PER_NANO) / u128::from(hz);
        let since_origin = (exact as Picos).saturating_sub(self.origin * PICOS_PER_NANO);
        Some(since_origin.saturating_sub(INSTANT))
    }
}
