//! A first look at the start of a trace, to learn how the board is strapped and clocked.

use std::ops::ControlFlow;

use super::instance::{Straps, TracedChip};
use crate::chip::board::{Board, Chip, ClockSource};
use crate::chip::time::{Nanos, Readable, SECOND};
use crate::dut::portmap::Port;
use crate::error::{Error, Result};
use crate::trace::{Signal, TimeStep, Trace};

/// How many CLK periods the frequency is the median of.
const PERIODS: usize = 9;
/// The straps count from this SCL fall on: a testbench's first may be its bus coming out of x.
const STRAPPED_AT_FALL: u32 = 2;

pub(super) struct Survey {
    pub board: Board,
    /// In the order of the board's chips.
    pub chips: Vec<(TracedChip, Straps)>,
    /// When the straps were read.
    pub strapped_at: Nanos,
}

#[derive(Default)]
struct TraceStart {
    scl: Option<bool>,
    scl_falls: u32,
    clk: Option<bool>,
    clk_rises: Vec<Nanos>,
    straps: Vec<Result<Straps, Port>>,
    drives_clk: Vec<Option<bool>>,
    strapped_at: Nanos,
    /// Whether SDA was low when a chip first acknowledged.
    ack_reached_sda: Option<bool>,
}

impl TraceStart {
    fn step(&mut self, chips: &[TracedChip], step: &TimeStep) -> ControlFlow<()> {
        let first = &chips[0];
        let running = first.in_reset(step) == Some(false);
        let (scl, clk) = (first.scl.pulled_up(step), first.clk.level(step));
        if self.scl_falls < STRAPPED_AT_FALL {
            self.scl_falls += u32::from(running && (self.scl, scl) == (Some(true), Some(false)));
            self.straps = chips.iter().map(|chip| chip.straps(step)).collect();
            let enabled = |chip: &TracedChip| chip.clk_oe.as_ref()?.level(step);
            self.drives_clk = chips.iter().map(enabled).collect();
            self.strapped_at = step.time;
        } else if (self.scl, scl) == (Some(false), Some(true)) && self.ack_reached_sda.is_none() {
            let pulls = |chip: &TracedChip| {
                let pin = chip
                    .sda_low
                    .as_ref()
                    .filter(|_| chip.part.spec().sdaack_pin);
                pin.is_some_and(|probe| probe.pulls(step) == Some(true))
            };
            if chips.iter().any(pulls) {
                self.ack_reached_sda = first.sda.pulled_up(step).map(|high| !high);
            }
        }
        let rose = running && (self.clk, clk) == (Some(false), Some(true));
        if rose && self.clk_rises.len() <= PERIODS {
            self.clk_rises.push(step.time);
        }
        (self.scl, self.clk) = (scl, clk);

        let has_sdaack = |chip: &TracedChip| chip.part.spec().sdaack_pin && chip.sda_low.is_some();
        let seen_enough = self.scl_falls >= STRAPPED_AT_FALL
            && self.clk_rises.len() > PERIODS
            && (self.ack_reached_sda.is_some() || !chips.iter().any(has_sdaack));
        match seen_enough {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn clk_hz(&self) -> Option<f64> {
        let mut periods: Vec<Nanos> = self.clk_rises.windows(2).map(|w| w[1] - w[0]).collect();
        periods.sort_unstable();
        let median = periods.get(periods.len() / 2)?;
        Some(SECOND as f64 / *median as f64)
    }
}

pub(super) fn survey(trace: Trace, wanted: &[Signal], chips: Vec<TracedChip>) -> Result<Survey> {
    let mut watch = TraceStart::default();
    let ending = trace.stream(wanted, |step| Ok(watch.step(&chips, step)))?;
    if watch.straps.is_empty() {
        return Err(Error::new(match ending.truncated {
            Some(why) => format!("is truncated before its first values: {why}"),
            None => "holds no values for the chip's ports, so there is nothing to compare".into(),
        }));
    }

    let mut strapped = Vec::new();
    for ((chip, straps), drives_clk) in chips.into_iter().zip(&watch.straps).zip(&watch.drives_clk)
    {
        let straps = straps.map_err(|port| {
            Error::new(format!(
                "strap `{}` of {} is x or z at {}; drive it, or give it as a number in a map",
                port.name(),
                chip.name(),
                Readable(watch.strapped_at)
            ))
        })?;
        let external = straps.external_clock.or(drives_clk.map(|drives| !drives));
        strapped.push((external, chip, straps));
    }
    // The chip that drives CLK comes first on a board.
    strapped
        .sort_by_key(|(external, _, straps)| (external.map_or(1, |e| 2 * u8::from(e)), straps.id));
    let names: Vec<&str> = strapped.iter().map(|(_, chip, _)| chip.name()).collect();
    let not_a_board = |cause: String| {
        let names = names.join(", ");
        Error::new(format!(
            "{cause}\nthe chips found are {names}; choose among them with --scope"
        ))
    };

    let (external, first, straps) = &strapped[0];
    let mut board = Board::single(first.part);
    let ids = strapped.iter().map(|(_, chip, straps)| Chip {
        part: chip.part,
        id: straps.id,
        features: chip.features,
    });
    board
        .set_chips(ids.collect())
        .map_err(|error| not_a_board(error.to_string()))?;
    if strapped
        .get(1)
        .is_some_and(|second| second.0 == Some(false))
    {
        return Err(not_a_board(
            "two chips have OSC low, but only one may drive CLK".into(),
        ));
    }
    board.sdaack_open = watch.ack_reached_sda == Some(false);
    let measured = watch.clk_hz();
    if *external == Some(true) {
        let hz = measured.unwrap_or_else(|| board.clock_hz(None));
        board.clock = ClockSource::External {
            hz: (hz.round() as u32).max(1),
        };
    } else if first.part.spec().oscillator_ff_low_hz.is_some() {
        let ff_high_hz = board.clock_hz(None);
        board.ff_low = true;
        let midway = ff_high_hz.midpoint(board.clock_hz(None));
        board.ff_low = straps
            .ff
            .map_or(measured.is_some_and(|hz| hz > midway), |ff| !ff);
    }
    Ok(Survey {
        board,
        chips: strapped
            .into_iter()
            .map(|(_, chip, straps)| (chip, straps))
            .collect(),
        strapped_at: watch.strapped_at,
    })
}
