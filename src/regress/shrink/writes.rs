//! The passes that work inside a statement.

use std::ops::Range;

use super::Shrinker;
use crate::chip::command::Bias;
use crate::chip::part::Part;
use crate::regress::rewrite::{change_commands, clear_ab};
use crate::stimulus::command::{Command, DriveMode};
use crate::stimulus::decode::{self, PlainWrite};
use crate::stimulus::statement::{Script, Statement, Step};

impl Shrinker<'_> {
    /// Gives each command a transfer of its own, which a listing shows by name.
    pub(super) fn name_commands(&mut self) -> Option<()> {
        for at in (0..self.best.steps.len()).rev() {
            let statement = &self.best.steps[at].statement;
            if matches!(statement, Statement::Write { address: 0, .. }) {
                self.attempt(|script| script.steps[at].statement = Statement::Init)?;
            } else if let Some((address, part, bytes)) =
                decode::write_to(&self.best.board, statement)
                && let Some(writes) = PlainWrite::all_in(part, bytes).filter(|all| !all.is_empty())
            {
                self.attempt(|script| replace(script, at, (address, part), &writes))?;
            }
        }
        Some(())
    }

    /// Drops bytes, bits and edges. A write that reads as a command keeps doing so.
    pub(super) fn drop_items(&mut self) -> Option<()> {
        for at in 0..self.best.steps.len() {
            let length = match (plain_write(&self.best, at), &self.best.steps[at].statement) {
                (Some((_, write)), _) => write.data.len(),
                (_, Statement::Write { bytes, .. } | Statement::Bytes(bytes)) => bytes.len(),
                (_, Statement::Bits(levels) | Statement::Answer(levels)) => levels.len(),
                (_, Statement::Edges(edges)) => edges.len(),
                _ => 0,
            };
            match plain_write(&self.best, at) {
                Some(_) => self.drop_runs(length, |script, run| drop_data(script, at, run))?,
                None => self.drop_runs(length, |script, run| drop_raw(script, at, run))?,
            }
        }
        Some(())
    }

    /// Drops the first bytes of a write, and loads the pointer with the column of the rest.
    pub(super) fn skip_leading_data(&mut self) -> Option<()> {
        for at in (0..self.best.steps.len()).rev() {
            let length = |script: &Script| plain_write(script, at).map_or(0, |it| it.1.data.len());
            let mut count = length(&self.best).saturating_sub(1);
            while count > 0 {
                let mut kept = false;
                for mode in DriveMode::ALL {
                    kept = kept || self.attempt(|script| skip(script, at, count, mode))?;
                }
                count = if kept { count } else { count / 2 };
                count = count.min(length(&self.best).saturating_sub(1));
            }
        }
        Some(())
    }

    /// Gives B and AB their reset values, so that a script sets them only if the failure needs it.
    pub(super) fn reset_operands(&mut self) -> Option<()> {
        let third_bias = |command: &mut Command| {
            if let Command::ModeSet { bias, .. } = command {
                *bias = Bias::Third;
            }
        };
        self.attempt(|script| change_commands(script, third_bias))?;
        self.attempt(|script| change_commands(script, clear_ab))?;
        Some(())
    }
}

/// With the address, and the part there.
fn plain_write(script: &Script, at: usize) -> Option<((u8, Part), PlainWrite)> {
    let (address, part, bytes) = decode::write_to(&script.board, &script.steps[at].statement)?;
    Some(((address, part), PlainWrite::of(part, bytes)?))
}

fn replace(script: &mut Script, at: usize, (address, part): (u8, Part), writes: &[PlainWrite]) {
    let steps = writes.iter().map(|write| Step {
        line: 0,
        statement: Statement::Write {
            address,
            bytes: write.bytes(part),
        },
    });
    let steps: Vec<Step> = steps.collect();
    if steps.len() > 1 || steps[0].statement != script.steps[at].statement {
        script.steps.splice(at..=at, steps);
    }
}

fn drop_data(script: &mut Script, at: usize, run: Range<usize>) {
    if let Some((target, mut write)) = plain_write(script, at) {
        write.data.drain(run);
        if write != PlainWrite::default() {
            replace(script, at, target, &[write]);
        }
    }
}

fn drop_raw(script: &mut Script, at: usize, run: Range<usize>) {
    match &mut script.steps[at].statement {
        Statement::Write { bytes, .. } | Statement::Bytes(bytes) => drop(bytes.drain(run)),
        Statement::Bits(levels) | Statement::Answer(levels) => drop(levels.drain(run)),
        Statement::Edges(edges) => drop(edges.drain(run)),
        _ => {}
    }
}

/// Without a pointer of its own, the write is taken to begin at column 0.
fn skip(script: &mut Script, at: usize, count: usize, mode: DriveMode) {
    let Some((target, write)) = plain_write(script, at) else {
        return;
    };
    let (first, other) = match write.command {
        Some(Command::LoadDataPointer(column)) => (usize::from(column), None),
        other => (0, other),
    };
    let column = first + count * usize::from(mode.columns_per_byte());
    if column < target.1.columns() {
        let before = other.map(|command| PlainWrite {
            command: Some(command),
            data: Vec::new(),
        });
        let rest = PlainWrite {
            command: Some(Command::LoadDataPointer(column as u8)),
            data: write.data[count..].to_vec(),
        };
        replace(
            script,
            at,
            target,
            &Vec::from_iter(before.into_iter().chain([rest])),
        );
    }
}
