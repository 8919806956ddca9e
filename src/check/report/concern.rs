//! The words for the checker's warnings.

use super::clock::{period, periods};
use crate::check::finding::Concern;
use crate::chip::board::{Board, ClockSource};
use crate::chip::bus_limits::Parameter;
use crate::chip::time::{Nanos, Readable};
use crate::model::warning::Warning;
use crate::model::{Place, Section};

/// The warning for a concern that first arose at `place`, and `count` times in all.
pub(in crate::check) fn warning(
    concern: Concern,
    place: Place,
    count: u64,
    board: &Board,
) -> Warning {
    let message = describe(concern, place.time, board);
    Warning {
        count,
        ..Warning::new(concern.code(), place.time, place.line, message)
    }
}

fn describe(concern: Concern, time: Nanos, board: &Board) -> String {
    let part = board.part();
    match concern {
        Concern::BusTiming { parameter, span } => describe_bus_timing(parameter, span),
        Concern::UndefinedBus => format!(
            "SCL or SDA is x, so what the chips make of the transfer is unknown ({}); drive both \
             open-drain, with pull-ups",
            Section::Protocol.of(part)
        ),
        Concern::TraceGap { until } => format!(
            "the trace has a gap, as dumping is off from {} to {}; after it, registers and RAM \
             are unknown and not compared until they are written again",
            Readable(time),
            Readable(until)
        ),
        Concern::ClockStopped => {
            let remedy = if board.clock == ClockSource::Internal {
                "the first chip gives CLK only while its own display is on, so enable it too"
            } else {
                "disable the display before stopping the clock"
            };
            format!(
                "CLK stands still with the display on, which leaves DC on the glass and harms it \
                 ({}); {remedy}",
                Section::Clock.of(part)
            )
        }
        Concern::ClockOutOfRange {
            part,
            hz,
            lowest,
            highest,
        } => format!(
            "CLK runs at {hz} Hz, but the {part} takes {lowest} to {highest} Hz ({}); change the clock",
            Section::Timing.of(part),
        ),
        Concern::ClockLevelShort(length) => format!(
            "CLK keeps a level for only {}, but needs 60 us ({}); slow the clock down",
            Readable(length),
            Section::Timing.of(part),
        ),
        Concern::OscillatorOutOfRange {
            shortest,
            longest,
            actual,
        } => format!(
            "CLK has a period of {}, but the internal clock has {} ({}); check the oscillator of \
             the testbench",
            period(actual as f64),
            periods(shortest, longest),
            Section::Clock.of(part)
        ),
        Concern::BlinkDuty { chip, share } => format!(
            "chip {} blinks dark, or shows its other bank, for {:.0} % of the period; no \
             datasheet gives the duty factor, but about half is usual",
            board.chips[chip].id,
            100.0 * share
        ),
        Concern::BlinkRestart { chip } => format!(
            "chip {} restarts its blinking on a mode-set that changes nothing, so under firmware \
             that sends mode-set with each refresh it blinks unevenly or not at all; let only \
             blink-select restart the period",
            board.chips[chip].id
        ),
        Concern::UnknownBank { chip } => format!(
            "the banks of chip {} are unknown, so its picture is not compared: a design may drop \
             a bank-select that comes in 1:3 or 1:4, as that of `init` does (PCA85262 table 10); \
             send `bank in 0 out 0` after choosing static or 1:2",
            board.chips[chip].id
        ),
        Concern::BlinkPhase { chip, other } => format!(
            "chip {} blinks against chip {}, although both took the same blink-select; start the \
             blink counter from that command",
            board.chips[chip].id, board.chips[other].id
        ),
        Concern::Bounce { chip, output } => format!(
            "{output} of chip {} moves more than once before it settles, so the analog switches \
             would glitch; take the outputs from registers",
            board.chips[chip].id
        ),
    }
}

fn describe_bus_timing(parameter: Parameter, span: Nanos) -> String {
    let name = match parameter {
        Parameter::Period => "the SCL period (f_SCL at most 400 kHz)",
        Parameter::Low => "the low time of SCL (t_LOW)",
        Parameter::High => "the high time of SCL (t_HIGH)",
        Parameter::DataSetup => "the data set-up time (t_SU;DAT)",
        Parameter::Free => "the time from STOP to START (t_BUF)",
        Parameter::StopSetup => "the STOP set-up time (t_SU;STO)",
        Parameter::StartHold => "the START hold time (t_HD;STA)",
        Parameter::StartSetup => "the START set-up time (t_SU;STA)",
        Parameter::Spike => "the calm between two spikes (t_w(spike))",
    };
    let span = Readable(span);
    let least = Readable(parameter.minimum());
    if parameter == Parameter::Spike {
        format!(
            "{name} is {span}; PCA85262 table 20 promises to ignore single spikes only, so keep \
             them at least {least} apart"
        )
    } else {
        format!(
            "{name} is {span}, but PCA85262 table 20 needs at least {least}; a chip may \
             misread the bus, so slow the controller down"
        )
    }
}
