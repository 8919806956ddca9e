//! The conditions that a script sets, each with a script that does without it.

use std::ops::Range;

use super::rewrite::{self, change_commands};
use crate::chip::board::ClockSource;
use crate::chip::bus_limits::Parameter;
use crate::chip::command::{Bank, Bias, BlinkMode, Command};
use crate::chip::features::Features;
use crate::chip::part::{FASTEST_SCL_HZ, Framing};
use crate::chip::time::{MICROSECOND, Nanos, Readable};
use crate::stimulus::command::transfer;
use crate::stimulus::decode::{self, PlainWrite};
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::statement::{BusTime, Script, Span, Statement, Step};

/// Longer than any limit of Standard-mode.
const AMPLE: Nanos = 5 * MICROSECOND;

pub(super) struct Condition {
    /// Follows "only", if the eased script passes.
    pub needed: String,
    /// Follows "also fails", if it does not.
    pub without: Option<&'static str>,
    pub eased: Script,
    /// Places of earlier conditions in its list. If one of them is needed, this would only repeat it.
    pub unless: Range<usize>,
}

/// Gathers conditions, and leaves out those that the script does not set.
struct ConditionList<'a>(&'a Script, Vec<Condition>);

impl ConditionList<'_> {
    fn add(&mut self, needed: &str, without: Option<&'static str>, ease: impl FnOnce(&mut Script)) {
        let mut eased = self.0.clone();
        ease(&mut eased);
        if eased != *self.0 {
            let needed = needed.to_owned();
            self.1.push(Condition {
                needed,
                without,
                eased,
                unless: 0..0,
            });
        }
    }

    fn without(&mut self, needed: &str, without: &'static str, is_it: impl Fn(&Statement) -> bool) {
        self.add(needed, Some(without), |script| {
            script.steps.retain(|step| !is_it(&step.statement));
        });
    }

    fn with_commands(&mut self, needed: &str, without: &'static str, ease: impl Fn(&mut Command)) {
        self.add(needed, Some(without), |script| {
            change_commands(script, ease)
        });
    }
}

/// The bias, the banks, blinking, the pointer and the frequency.
pub(super) fn of_commands(script: &Script, features: Features) -> Vec<Condition> {
    use Command::{BankSelect, BlinkSelect, FrequencyCtrl, LoadDataPointer, ModeSet};
    let (mut list, all) = (ConditionList(script, Vec::new()), rewrite::commands(script));
    let half = all.iter().any(|it| {
        matches!(
            it,
            ModeSet {
                bias: Bias::Half,
                ..
            }
        )
    });
    let biases = ["at 1/3 bias", "at 1/2 bias"];
    if features.multiplexes() {
        list.with_commands(
            biases[usize::from(half)],
            biases[usize::from(!half)],
            |it| {
                if let ModeSet { bias, .. } = it {
                    *bias = Bias::half_if(!half);
                }
            },
        );
    }
    let first_bank = list.1.len();
    list.with_commands("with input bank 1", "with input bank 0", |it| {
        if let BankSelect { input, .. } = it {
            *input = Bank::Zero;
        }
    });
    list.with_commands("with output bank 1", "with output bank 0", |it| {
        if let BankSelect { output, .. } = it {
            *output = Bank::Zero;
        }
    });
    if all.contains(&Command::banks(true, true)) {
        let each_bank = first_bank..list.1.len();
        list.with_commands("with bank 1", "with bank 0", |it| {
            if *it == Command::banks(true, true) {
                *it = Command::banks(false, false);
            }
        });
        if let Some(both) = list.1.get_mut(each_bank.end) {
            both.unless = each_bank;
        }
    }
    list.with_commands("while blinking", "without blinking", |it| {
        if let BlinkSelect { mode, .. } = it {
            *mode = BlinkMode::Off;
        }
    });
    list.with_commands(
        "with alternate-bank blinking (AB = 1)",
        "with AB = 0",
        rewrite::clear_ab,
    );
    let loads = (0..script.steps.len()).filter_map(|at| {
        let (address, part, bytes) = decode::write_to(&script.board, &script.steps[at].statement)?;
        let mut write = PlainWrite::of(part, bytes)?;
        let Some(LoadDataPointer(column @ 1..)) = write.command.replace(LoadDataPointer(0)) else {
            return None;
        };
        Some((
            at,
            column,
            Statement::Write {
                address,
                bytes: write.bytes(part),
            },
        ))
    });
    if let Ok([(at, column, from_zero)]) = <[_; 1]>::try_from(loads.collect::<Vec<_>>()) {
        list.add(
            &format!("with `pointer {column}`"),
            Some("from column 0"),
            |script| {
                script.steps[at].statement = from_zero;
            },
        );
    }
    if let Some(&FrequencyCtrl(last)) = all.iter().rfind(|it| matches!(it, FrequencyCtrl(_))) {
        let needed = format!("with frequency-ctrl {last}");
        list.with_commands(&needed, "at another frequency", |it| {
            if let FrequencyCtrl(select) = it {
                *select = if last == 3 { 4 } else { 3 };
            }
        });
    }
    list.1
}

/// Transfers that hold more than they must.
pub(super) fn of_framing(script: &Script) -> Vec<Condition> {
    let mut list = ConditionList(script, Vec::new());
    let needed = match script.board.part().spec().framing {
        Framing::ContinuationBit => "when commands share a transfer (C = 1)",
        Framing::ControlByte => "when a transfer has more than one command, or a command and data",
    };
    list.add(needed, None, |eased| {
        eased.steps.clear();
        for old in &script.steps {
            let write = decode::write_to(&script.board, &old.statement);
            let apart = write.and_then(|(address, part, bytes)| {
                let mut transfers = Vec::new();
                for PlainWrite { command, data } in PlainWrite::all_in(part, bytes)? {
                    if part.spec().framing == Framing::ControlByte
                        && command.is_some()
                        && !data.is_empty()
                    {
                        transfers.extend([
                            transfer(part, command.as_slice(), &[]),
                            transfer(part, &[], &data),
                        ]);
                    } else {
                        transfers.push(transfer(part, command.as_slice(), &data));
                    }
                }
                (transfers.len() > 1).then_some(
                    transfers
                        .into_iter()
                        .map(move |bytes| Step::added(Statement::Write { address, bytes })),
                )
            });
            match apart {
                Some(steps) => eased.steps.extend(steps),
                None => eased.steps.push(old.clone()),
            }
        }
    });
    list.1
}

/// The straps, the cascade and the clock. `chip` is the index of the one at fault.
pub(super) fn of_the_board(script: &Script, chip: usize, pins: DesignPins) -> Vec<Condition> {
    let (mut list, board) = (ConditionList(script, Vec::new()), &script.board);
    let id = board.chips[chip].id;
    let needed = format!("at {:#04x}", id.address);
    list.add(
        &needed,
        Some("at the other address"),
        rewrite::swap_addresses,
    );
    if chip == 0 {
        let needed = format!("at subaddress {}", id.subaddress);
        list.add(
            &needed,
            Some("at subaddress 0"),
            rewrite::move_to_subaddress_zero,
        );
    }
    list.add("in a cascade", Some("on one chip"), |script| {
        script.board.chips = vec![board.chips[chip]];
    });
    match board.clock {
        _ if !(pins.clk_in && pins.oscillator) => {}
        ClockSource::External { .. } => {
            list.add(
                "on an external clock",
                Some("on the internal clock"),
                |script| {
                    script.board.clock = ClockSource::Internal;
                },
            );
        }
        ClockSource::Internal => {
            let hz = board.clock_hz(None).round() as u32;
            list.add(
                "on the internal clock",
                Some("on an external clock"),
                |script| {
                    script.board.clock = ClockSource::External { hz };
                },
            );
        }
    }
    list.add("with pin FF low", None, |script| {
        script.board.ff_low = false
    });
    list.add("with SDAACK open", None, |script| {
        script.board.sdaack_open = false
    });
    list.1
}

/// Noise, lost clocks and resets.
pub(super) fn of_upsets(script: &Script) -> Vec<Condition> {
    let mut list = ConditionList(script, Vec::new());
    list.without(
        "after a pulse on SYNC from outside",
        "without noise on SYNC",
        |it| matches!(it, Statement::SyncNoise { .. }),
    );
    list.without(
        "after a chip has missed a pulse of CLK",
        "without the lost pulse",
        |it| matches!(it, Statement::DropClock(_)),
    );
    list.without("when CLK stops", "with CLK running", |it| {
        matches!(it, Statement::ClockRunning(_))
    });
    list.without("after a second power-on", "without the reset", |it| {
        matches!(it, Statement::Reset { .. })
    });
    list.without(
        "when a byte lands on an edge of CLK",
        "without the race",
        |it| matches!(it, Statement::Race { .. }),
    );
    list.1
}

/// The script at 100 kHz, with no bus time of its own.
pub(super) fn on_a_slow_bus(script: &Script) -> Script {
    let mut slow = script.clone();
    (slow.steps)
        .retain(|it| !matches!(it.statement, Statement::Bus { .. } | Statement::Timing(..)));
    slow.steps
        .insert(0, Step::added(Statement::Bus { hz: 100_000 }));
    slow
}

/// The script, begun a little later against CLK.
pub(super) fn delayed(script: &Script, by: Nanos) -> Script {
    let mut later = script.clone();
    later
        .steps
        .insert(0, Step::added(Statement::Wait(Span::Time(by))));
    later
}

/// When SDA moves against SCL.
pub(super) fn of_the_data_point(script: &Script) -> Vec<Condition> {
    let mut list = ConditionList(script, Vec::new());
    for which in [BusTime::Lead, BusTime::Hold, BusTime::Setup] {
        let Some(time) = last_set(script, which) else {
            continue;
        };
        let needed = match (which, Readable(time)) {
            (BusTime::Lead, time) => format!(
                "when SDA moves {time} ahead of SCL: the design needs an internal hold time"
            ),
            (BusTime::Hold, time) => format!("when SDA moves {time} after SCL falls (t_HD;DAT)"),
            (_, time) => format!("when SDA moves {time} before SCL rises (t_SU;DAT)"),
        };
        list.add(&needed, None, |script| {
            (script.steps)
                .retain(|it| !matches!(it.statement, Statement::Timing(set, _) if set == which));
        });
    }
    list.1
}

/// Each of the other bus times, made ample.
pub(super) fn of_bus_times(script: &Script) -> Vec<Condition> {
    let mut list = ConditionList(script, Vec::new());
    let fastest = (script.steps.iter())
        .all(|it| !matches!(it.statement, Statement::Bus { hz } if hz != FASTEST_SCL_HZ));
    for (which, parameter, symbol) in [
        (BusTime::StartHold, Parameter::StartHold, "t_HD;STA"),
        (BusTime::StartSetup, Parameter::StartSetup, "t_SU;STA"),
        (BusTime::StopSetup, Parameter::StopSetup, "t_SU;STO"),
        (BusTime::Free, Parameter::Free, "t_BUF"),
        (BusTime::Low, Parameter::Low, "t_LOW"),
        (BusTime::High, Parameter::High, "t_HIGH"),
    ] {
        // At 400 kHz the controller keeps every time but t_HIGH at its minimum.
        let by_default = (fastest && which != BusTime::High).then_some(parameter.minimum());
        let needed = match last_set(script, which).or(by_default) {
            Some(time) if time == parameter.minimum() => {
                format!("at the minimum {symbol} of {}", Readable(time))
            }
            Some(time) => format!("at a {symbol} of {}", Readable(time)),
            None => format!("at a short {symbol}"),
        };
        list.add(&needed, None, |eased| {
            *eased = with_time(script, which, AMPLE)
        });
    }
    list.1
}

/// The script with one bus time set from start to end.
pub(super) fn with_time(script: &Script, which: BusTime, time: Nanos) -> Script {
    let setting = Step::added(Statement::Timing(which, time));
    let mut steps = vec![setting.clone()];
    for old in &script.steps {
        steps.push(old.clone());
        if matches!(old.statement, Statement::Bus { .. } | Statement::Timing(..)) {
            steps.push(setting.clone());
        }
    }
    Script {
        steps,
        ..script.clone()
    }
}

fn last_set(script: &Script, which: BusTime) -> Option<Nanos> {
    script
        .steps
        .iter()
        .rev()
        .find_map(|step| match step.statement {
            Statement::Timing(set, time) if set == which => Some(time),
            _ => None,
        })
}
