//! Cuts a failing script down to one that fails in the same way and has nothing to spare.
//!
//! The passes are greedy and repeat until none gains anything. Every change makes the script
//! smaller or easier to read, so they end; and they hold no chance, so a shard finds the same
//! script as a whole run.

#[cfg(test)]
mod tests;
mod writes;

use super::rewrite;
use crate::chip::board::{Board, ClockSource};
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::{MICROSECOND, MILLISECOND};
use crate::stimulus::statement::{PowerOn, Script, Span, Statement};

/// `still_fails` gives `None` when no more scripts may be tried.
pub(super) fn shrink(
    script: Script,
    still_fails: &mut dyn FnMut(&Script) -> Option<bool>,
) -> Script {
    let mut shrinker = Shrinker {
        best: script,
        still_fails,
    };
    // Out of attempts, the best so far stands.
    let _: Option<()> = shrinker.run();
    shrinker.best
}

struct Shrinker<'a> {
    best: Script,
    still_fails: &'a mut dyn FnMut(&Script) -> Option<bool>,
}

impl Shrinker<'_> {
    fn run(&mut self) -> Option<()> {
        // From zeros a script fails alike whatever the design becomes, and shows only what it writes.
        self.attempt(|script| (script.power_on, script.seed) = (PowerOn::Zeros, None))?;
        loop {
            let before = self.best.clone();
            self.drop_statements()?;
            self.simplify_board()?;
            self.join_transfers()?;
            self.name_commands()?;
            self.drop_items()?;
            self.skip_leading_data()?;
            self.reset_operands()?;
            self.simplify_statements()?;
            if self.best == before {
                self.drop_distant_pairs()?;
            }
            if self.best == before {
                return Some(());
            }
        }
    }

    /// Keeps a change if the script is still valid with it, and still fails.
    fn attempt(&mut self, change: impl FnOnce(&mut Script)) -> Option<bool> {
        let mut candidate = self.best.clone();
        change(&mut candidate);
        // A script that does not parse fails too, and might pass for a test that could not be run.
        let features = self.best.board.chips[0].features;
        let strays = || candidate.exceeds(features) && !self.best.exceeds(features);
        let is_valid = || candidate.can_be_read_back() && !strays();
        let kept = candidate != self.best && is_valid() && (self.still_fails)(&candidate)?;
        if kept {
            self.best = candidate;
        }
        Some(kept)
    }

    /// Tries to remove runs of the `length` items, long runs first and from the end.
    fn drop_runs(
        &mut self,
        mut length: usize,
        remove: impl Fn(&mut Script, std::ops::Range<usize>),
    ) -> Option<()> {
        let mut size = length;
        while size > 0 {
            // Short runs are tried at every offset: a command and its control byte go together.
            let stride = if size <= 3 && length <= 24 { 1 } else { size };
            let mut end = length;
            while end >= size {
                if self.attempt(|script| remove(script, end - size..end))? {
                    length -= size;
                    end -= size;
                } else {
                    end -= stride;
                }
            }
            size = if size <= 4 {
                size - 1
            } else {
                size.div_ceil(2)
            };
        }
        Some(())
    }

    fn drop_statements(&mut self) -> Option<()> {
        self.drop_runs(self.best.steps.len(), |script, run| {
            script.steps.drain(run);
        })
    }

    /// Two statements may undo each other, so that neither can go alone.
    fn drop_distant_pairs(&mut self) -> Option<()> {
        let length = self.best.steps.len().min(16);
        for (first, second) in (0..length).flat_map(|a| (a + 2..length).map(move |b| (a, b))) {
            let dropped = self.attempt(|script| {
                script.steps.remove(second);
                script.steps.remove(first);
            })?;
            if dropped {
                break;
            }
        }
        Some(())
    }

    fn simplify_board(&mut self) -> Option<()> {
        self.drop_runs(self.best.board.chips.len(), |script, run| {
            // The first chip's part names the test.
            let mut chips = script.board.chips.clone();
            chips.drain(run);
            if chips.first().map(|chip| chip.part) == Some(script.board.part()) {
                script.board.chips = chips;
            }
        })?;
        if self.best.board.chips[0].id.address & 1 != 0 {
            self.attempt(rewrite::swap_addresses)?;
        }
        self.attempt(rewrite::move_to_subaddress_zero)?;
        let first = self.best.board.chips[0];
        let plain = Board::single(first.part).chips[0].with(first.features);
        self.attempt(|script| script.board.chips = vec![plain])?;
        self.attempt(|script| script.board.clock = ClockSource::Internal)?;
        self.attempt(|script| script.board.ff_low = false)?;
        self.attempt(|script| script.board.sdaack_open = false)?;
        self.attempt(|script| script.board.overflow_at_40 = false)?;

        Some(())
    }

    /// Turns `start`, `bytes` and `stop` into one `write`.
    fn join_transfers(&mut self) -> Option<()> {
        let mut at = 0;
        while at + 1 < self.best.steps.len() {
            let [first, second] = [at, at + 1].map(|at| &self.best.steps[at].statement);
            let mut kept = false;
            for statement in joined(first, second) {
                kept = kept
                    || self.attempt(|script| {
                        script.steps[at].statement = statement;
                        script.steps.remove(at + 1);
                    })?;
            }
            at += usize::from(!kept);
        }
        Some(())
    }

    fn simplify_statements(&mut self) -> Option<()> {
        for at in 0..self.best.steps.len() {
            'again: loop {
                for statement in plainer(&self.best.steps[at].statement) {
                    if self.attempt(|script| script.steps[at].statement = statement)? {
                        continue 'again;
                    }
                }
                break;
            }
        }
        Some(())
    }
}

/// Single statements that may do the work of two.
fn joined(first: &Statement, second: &Statement) -> Vec<Statement> {
    use Statement::{Bytes, Start, Wait, Write};
    match (first, second) {
        (Start, Bytes(bytes)) if bytes.first().is_some_and(|byte| byte & 1 == 0) => vec![Write {
            address: bytes[0] >> 1,
            bytes: bytes[1..].to_vec(),
        }],
        (Bytes(head), Bytes(tail)) => vec![Bytes([&head[..], tail].concat())],
        (Wait(first), Wait(second)) => {
            let clocks = clocks(*first).zip(clocks(*second));
            Vec::from_iter(clocks.map(|(a, b)| Wait(Span::Clocks(a + b))))
        }
        _ => Vec::new(),
    }
}

fn clocks(span: Span) -> Option<u64> {
    match span {
        Span::Clocks(clocks) => Some(clocks),
        Span::Frames(frames) => Some(frames * CLOCKS_PER_FRAME),
        Span::Time(_) => None,
    }
}

/// Smaller or rounder forms of a statement, the plainest first.
fn plainer(statement: &Statement) -> Vec<Statement> {
    let less = |count: u64| {
        let smaller = [1, count / 2, count * 3 / 4, count * 7 / 8];
        smaller
            .into_iter()
            .filter(move |&n| (1..count).contains(&n))
    };
    match statement {
        Statement::Wait(Span::Frames(frames)) => less(*frames)
            .map(|frames| Statement::Wait(Span::Frames(frames)))
            .collect(),
        Statement::Wait(Span::Clocks(clocks)) => {
            let frames = Span::Frames(clocks / CLOCKS_PER_FRAME);
            let whole = (*clocks >= CLOCKS_PER_FRAME).then_some(frames);
            let spans = whole.into_iter().chain(less(*clocks).map(Span::Clocks));
            spans.map(Statement::Wait).collect()
        }
        Statement::Wait(Span::Time(time)) => [MILLISECOND, MICROSECOND]
            .into_iter()
            .flat_map(|unit| less(time.div_ceil(unit)).map(move |count| count * unit))
            .map(|time| Statement::Wait(Span::Time(time)))
            .collect(),
        &Statement::Read { address, count } => less(count.into())
            .map(|count| Statement::Read {
                address,
                count: count as u32,
            })
            .collect(),
        _ => Vec::new(),
    }
}
