//! A script after parsing: the board, and the few primitive statements that all others become.

use std::path::PathBuf;
use std::time::Duration;

use crate::chip::board::{Board, ChipId};
use crate::chip::part::{CLOCKS_PER_FRAME, Part};
use crate::chip::time::{Nanos, SECOND};

/// Stimulus and expectations for one board, checked and ready to run.
#[derive(Debug, Clone, PartialEq)]
pub struct Script {
    /// Where the text came from, for messages and for naming the trace.
    pub(crate) source: PathBuf,
    pub(crate) board: Board,
    pub(crate) power_on: PowerOn,
    pub(crate) seed: Option<u64>,
    /// The parts that the script is written for; empty if it suits all.
    pub(crate) only: Vec<Part>,
    /// The panel is best drawn as seven-segment digits.
    pub(crate) digits: bool,
    pub(crate) steps: Vec<Step>,
    pub(crate) joined_lines: Vec<JoinedLine>,
}

/// One of the lines that make up a single transfer, as `pointer` and `data` do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct JoinedLine {
    /// The line of the [`Step`].
    pub step: u32,
    /// Where this line's bytes begin in the transfer, counting the address.
    pub first_byte: u32,
    pub line: u32,
}

/// What the flip-flops and the RAM hold at power-on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum PowerOn {
    #[default]
    Random,
    Zeros,
    Ones,
}

/// A statement and the line it came from, counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Step {
    pub line: u32,
    pub statement: Statement,
}

impl Step {
    /// A step that stands on no line of the script.
    pub fn added(statement: Statement) -> Self {
        Self { line: 0, statement }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Statement {
    /// The sequence of PCA85262 section 7.4 for every address on the board. It leaves 1:4 and
    /// 1/3 bias, or the nearest that a design has, the display off, and all else at 0.
    Init,
    /// START, address, every byte whether acknowledged or not, STOP.
    Write {
        address: u8,
        bytes: Vec<u8>,
    },
    /// START, address for reading, `count` bytes if it was acknowledged, STOP.
    Read {
        address: u8,
        count: u32,
    },
    /// A START, repeated if a transfer is open. It leaves SCL low.
    Start,
    Stop,
    /// Eight bits and an acknowledge clock for each byte.
    Bytes(Vec<u8>),
    /// Another device acknowledges, or not, each of the next bytes that the controller sends.
    Answer(Vec<bool>),
    /// One SCL pulse for each bit; `true` releases SDA.
    Bits(Vec<bool>),
    /// The controller's own levels, edge by edge.
    Edges(Vec<Edge>),
    /// Sets every bus time for this SCL frequency.
    Bus {
        hz: u32,
    },
    /// Overrides one bus time until the next `Bus`.
    Timing(BusTime, Nanos),
    /// Inverts a line once, `after` from now, while the following statements run.
    Spike {
        line: BusLine,
        width: Nanos,
        after: Nanos,
    },
    /// Inverts a line again and again while the controller is at work; `None` ends it.
    Spikes(Option<SpikeTrain>),
    /// Pulls SYNC low once, `after` from now, while the following statements run.
    SyncNoise {
        width: Nanos,
        after: Nanos,
    },
    /// The next CLK pulse does not reach this chip.
    DropClock(ChipId),
    /// Stops the external clock, or lets it run again.
    ClockRunning(bool),
    /// Powers the board on afresh, and waits the 1 ms that a reset takes unless `wait` is false.
    Reset {
        /// How long the reset is held, if that is more than a pulse.
        hold: Option<Nanos>,
        wait: bool,
    },
    Wait(Span),
    /// Waits for the next rising CLK or falling SYNC, at most two nominal frames.
    Await(Landmark),
    /// Delays the next `Write` or `Bytes` until the SCL fall that completes its last byte comes
    /// `offset` nanoseconds after a rising CLK, or before it if negative.
    Race {
        offset: i64,
    },
    /// `choice` marks an expectation that holds at level `exact` alone.
    Expect {
        expectation: Expectation,
        choice: bool,
        /// Look at the last frame at once, without waiting for a settled one.
        now: bool,
    },
    /// The acknowledges that a capture recorded for the last transfer. A difference is a warning.
    Recorded(Vec<Option<bool>>),
}

impl Statement {
    /// Whether the controller moves SCL or SDA for it.
    pub fn uses_bus(&self) -> bool {
        use Statement::{Bits, Bytes, Edges, Init, Read, Start, Stop, Write};
        matches!(
            self,
            Init | Write { .. } | Read { .. } | Start | Stop | Bytes(_) | Bits(_) | Edges(_)
        )
    }

    pub(super) fn asks_about_last_transfer(&self) -> bool {
        match self {
            Statement::Expect { expectation, .. } => matches!(expectation, Expectation::Acks(_)),
            other => matches!(other, Statement::Recorded(_)),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Expectation {
    /// Of the last transfer, address first; `None` is either.
    Acks(Vec<Option<bool>>),
    /// The segments of `chip` against a backplane of `backplane_of`, from column `first`.
    Lit {
        chip: ChipId,
        backplane_of: ChipId,
        backplane: usize,
        first: usize,
        elements: Vec<Option<bool>>,
    },
}

/// A length of simulated time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Span {
    /// Nanoseconds.
    Time(Nanos),
    /// Periods of CLK at its nominal frequency.
    Clocks(u64),
    /// Frames of 24 such periods.
    Frames(u64),
}

impl From<Duration> for Span {
    fn from(time: Duration) -> Self {
        Self::Time(time.as_nanos().try_into().unwrap_or(Nanos::MAX))
    }
}

impl Span {
    /// How long it lasts with CLK at `clock_hz`.
    pub(crate) fn nanos(self, clock_hz: f64) -> Nanos {
        let clocks = match self {
            Span::Time(time) => return time,
            Span::Clocks(clocks) => clocks,
            Span::Frames(frames) => frames.saturating_mul(CLOCKS_PER_FRAME),
        };
        (clocks as f64 * SECOND as f64 / clock_hz).round() as Nanos
    }
}

/// An edge to wait for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Landmark {
    /// CLK rises.
    Clk,
    /// SYNC falls, which it does once a frame.
    Sync,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BusLine {
    Scl,
    Sda,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct SpikeTrain {
    pub line: BusLine,
    pub width: Nanos,
    pub period: Nanos,
}

/// The times that the controller keeps (PCA85262 table 20).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BusTime {
    /// t_LOW.
    Low,
    /// t_HIGH.
    High,
    /// SDA moves this long after SCL falls. This, `Setup` and `Lead` replace each other.
    Hold,
    /// SDA moves this long before SCL rises.
    Setup,
    /// SDA moves this long before a slow SCL is seen to fall.
    Lead,
    /// t_HD;STA.
    StartHold,
    /// t_SU;STA.
    StartSetup,
    /// t_SU;STO.
    StopSetup,
    /// t_BUF.
    Free,
}

/// After a delay, the controller drives these levels. Four bytes, as a capture holds millions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edge(u32);

impl Edge {
    /// The longest delay of one edge. A longer gap needs a `Wait` first.
    pub const MAX_DELAY: Nanos = (1 << 30) - 1;

    pub fn new(delay: Nanos, scl: bool, sda: bool) -> Option<Self> {
        (delay <= Self::MAX_DELAY)
            .then(|| Self((delay as u32) << 2 | u32::from(scl) << 1 | u32::from(sda)))
    }

    pub fn delay(self) -> Nanos {
        Nanos::from(self.0 >> 2)
    }

    pub fn scl(self) -> bool {
        self.0 & 2 != 0
    }

    pub fn sda(self) -> bool {
        self.0 & 1 != 0
    }
}
