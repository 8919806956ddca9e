//! Adds up how long a script will run, so that one beyond the limit is refused before it starts.

use super::statement::{Script, Span, Statement};
use super::timing::ControllerTiming;
use crate::chip::board::Board;
use crate::chip::time::{MILLISECOND, Nanos, SECOND};
use crate::error::{Error, ErrorKind, Result};

/// The most simulated time that one run may take.
pub(crate) const TIME_LIMIT: Nanos = 3600 * SECOND;

/// More bytes than `init` sends on any board.
const INIT_BYTES: usize = 24;

pub(crate) fn over_time() -> Error {
    Error::new("this takes the run beyond the limit of 1 hour of simulated time")
        .of_kind(ErrorKind::TimeLimit)
}

/// An estimate of what a script costs to simulate: its time, for each of its chips.
pub(crate) fn chip_time(script: &Script) -> Nanos {
    let mut budget = Budget::new(&script.board);
    let closing = Statement::Wait(Span::Frames(3));
    let statements = script.steps.iter().map(|step| &step.statement);
    let spent = statements
        .chain([&closing])
        .try_for_each(|statement| budget.spend(statement));
    spent.map_or(TIME_LIMIT, |()| budget.spent) * script.board.chips.len() as Nanos
}

/// An estimate of the time spent so far. The bench holds the run itself to the limit too.
#[derive(Debug, Clone)]
pub(super) struct Budget {
    clock_hz: f64,
    timing: ControllerTiming,
    spent: Nanos,
}

impl Budget {
    pub fn new(board: &Board) -> Self {
        Self {
            clock_hz: board.clock_hz(None),
            timing: ControllerTiming::default(),
            spent: 0,
        }
    }

    pub fn spend(&mut self, statement: &Statement) -> Result<()> {
        let bits = |count: usize| self.timing.longest_bit().saturating_mul(count as u64);
        let transfer = |bytes: usize| bits(9 * bytes + 2).saturating_add(self.timing.conditions());
        let time = match statement {
            Statement::Init => transfer(INIT_BYTES),
            Statement::Write { bytes, .. } => transfer(1 + bytes.len()),
            Statement::Read { count, .. } => transfer(1 + *count as usize),
            Statement::Start | Statement::Stop => transfer(0),
            Statement::Bytes(bytes) => bits(9 * bytes.len()),
            Statement::Bits(levels) => bits(levels.len()),
            Statement::Edges(edges) => edges.iter().map(|edge| edge.delay()).sum(),
            Statement::Wait(span) => span.nanos(self.clock_hz),
            Statement::Await(_) | Statement::Race { .. } => Span::Clocks(1).nanos(self.clock_hz),
            Statement::Reset { hold, .. } => MILLISECOND + hold.unwrap_or(0),
            other => {
                self.timing.apply(other);
                0
            }
        };
        self.spent = self.spent.saturating_add(time);
        if self.spent > TIME_LIMIT {
            Err(over_time())
        } else {
            Ok(())
        }
    }
}
