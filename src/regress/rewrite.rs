//! Changes to a whole script, for the shrinker and for finding what a failure needs.

use crate::chip::command::{Bias, BlinkMode};
use crate::stimulus::command::{self, Command, DriveMode};
use crate::stimulus::decode::{self, ByteRole};
use crate::stimulus::statement::{Expectation, Script, Span, Statement, Step};

/// Swaps the two addresses, on the board and in the traffic.
pub(super) fn swap_addresses(script: &mut Script) {
    let odd = script.board.chips[0].id.address | 1;
    script.exchange(|address| address ^ u8::from(address | 1 == odd));
}

/// Swaps the first chip's subaddress with 0, on the board and in each device-select.
pub(super) fn move_to_subaddress_zero(script: &mut Script) {
    let first = script.board.chips[0].id.subaddress;
    let swap = |value: u8| {
        if value == first || value == 0 {
            first - value
        } else {
            value
        }
    };
    for chip in &mut script.board.chips {
        chip.id.subaddress = swap(chip.id.subaddress);
    }
    for step in &mut script.steps {
        if let Statement::DropClock(id) = &mut step.statement {
            id.subaddress = swap(id.subaddress);
        }
    }
    change_commands(script, |command| {
        if let Command::DeviceSelect(subaddress) = command {
            *subaddress = swap(*subaddress);
        }
    });
}

/// Every command of one byte in the script's writes.
pub(super) fn commands(script: &Script) -> Vec<Command> {
    let mut all = Vec::new();
    change_commands(&mut script.clone(), |command| all.push(*command));
    all
}

/// Changes those commands in place, so that the framing stays as it is.
pub(super) fn change_commands(script: &mut Script, mut change: impl FnMut(&mut Command)) {
    for at in 0..script.steps.len() {
        change_in_step(script, at, &mut change);
    }
}

/// Has a blink-select blink the whole display.
pub(super) fn clear_ab(command: &mut Command) {
    if let Command::BlinkSelect { alternate, .. } = command {
        *alternate = false;
    }
}

/// Returns how many data bytes end the write.
fn change_in_step(script: &mut Script, at: usize, change: &mut dyn FnMut(&mut Command)) -> usize {
    let statement = &mut script.steps[at].statement;
    let part = decode::write_to(&script.board, statement).map(|(_, part, _)| part);
    let (Some(part), Statement::Write { bytes, .. }) = (part, statement) else {
        return 0;
    };
    let roles = decode::roles(part, bytes);
    for (byte, _) in (bytes.iter_mut().zip(&roles)).filter(|(_, role)| **role == ByteRole::Command)
    {
        if let Some(old) = decode::command_in(part, *byte) {
            let mut new = old;
            change(&mut new);
            // The C bit and any unused bit stay as they are.
            *byte ^= old.opcodes(part)[0] ^ new.opcodes(part)[0];
        }
    }
    roles
        .iter()
        .rev()
        .take_while(|&&role| role == ByteRole::Data)
        .count()
}

/// Puts one drive mode in place of another. Data is cut or repeated to cover the same columns.
pub(super) fn change_mode(script: &mut Script, from: DriveMode, to: DriveMode) {
    let mut changed = false;
    for at in 0..script.steps.len() {
        changed &= !matches!(
            script.steps[at].statement,
            Statement::Init | Statement::Reset { .. }
        );
        let count = change_in_step(script, at, &mut |command| {
            if let Command::ModeSet { mode, .. } = command {
                changed = *mode == from;
                *mode = if changed { to } else { *mode };
            }
        });
        let statement = &mut script.steps[at].statement;
        let part = decode::write_to(&script.board, statement).map(|(_, part, _)| part);
        if let (true, 1.., Some(part), Statement::Write { bytes, .. }) =
            (changed, count, part, statement)
        {
            let data = bytes.split_off(bytes.len() - count);
            // One byte more could run over the end of the RAM.
            let [old, new] = [from, to].map(|mode| usize::from(mode.columns_per_byte()));
            let covered = count * old;
            let bytes_needed = match covered + new > part.columns() {
                true => covered / new,
                false => covered.div_ceil(new),
            };
            bytes.extend(data.iter().cycle().take(bytes_needed));
        }
    }
    if to.has_banks() && !from.has_banks() {
        select_banks_after_init(script);
    }
}

/// A design may drop the bank-select of `init`, as that comes in 1:4.
fn select_banks_after_init(script: &mut Script) {
    let mut chips = script.board.chips.clone();
    chips.sort_by_key(|chip| chip.id);
    chips.dedup_by_key(|chip| chip.id.address);
    for step in std::mem::take(&mut script.steps) {
        let (is_init, line) = (step.statement == Statement::Init, step.line);
        script.steps.push(step);
        for chip in chips.iter().filter(|_| is_init) {
            let statement = Statement::Write {
                address: chip.id.address,
                bytes: command::bank_initialisation(chip),
            };
            script.steps.push(Step { line, statement });
        }
    }
}

/// Adds a wait, so that a change which only delays a failure does not pass for a cure.
pub(super) fn run_on(script: &mut Script) {
    let blink_period = |command: &Command| match *command {
        Command::BlinkSelect { mode, .. } if mode != BlinkMode::Off => Some(16 << mode as u8),
        _ => None,
    };
    let frames = 3 + commands(script)
        .iter()
        .filter_map(blink_period)
        .max()
        .unwrap_or(0);
    let statement = Statement::Wait(Span::Frames(frames));
    script.steps.push(Step::added(statement));
}

/// The script with a mode-set ahead of data that it writes in the 1:4 of `init` or a reset.
pub(super) fn with_first_mode_named(script: &Script) -> Script {
    let mut named = script.clone();
    for (at, step) in script.steps.iter().enumerate() {
        let mut sets_mode = false;
        let data = change_in_step(&mut named, at, &mut |it| {
            sets_mode |= matches!(it, Command::ModeSet { .. })
        });
        if let (false, 1.., Some((address, part, _))) = (
            sets_mode,
            data,
            decode::write_to(&script.board, &step.statement),
        ) {
            let bytes = command::transfer(part, &[disabled_in(DriveMode::Mux4)], &[]);
            named
                .steps
                .insert(at, Step::added(Statement::Write { address, bytes }));
        }
        if sets_mode || data > 0 {
            break;
        }
    }
    named
}

fn disabled_in(mode: DriveMode) -> Command {
    Command::ModeSet {
        mode,
        bias: Bias::Third,
        enable: false,
    }
}

/// An `expect` would fail on any design once the statements that it rests on are gone.
pub(super) fn without_expectations(script: &Script) -> Script {
    let mut script = script.clone();
    script.steps.retain_mut(|step| match &step.statement {
        Statement::Expect {
            expectation: Expectation::Lit { .. },
            ..
        } => {
            step.statement = Statement::Wait(Span::Frames(4));
            true
        }
        statement => !matches!(statement, Statement::Expect { .. }),
    });
    script
}
