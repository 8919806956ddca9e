//! VCD, through wellen.

use std::sync::Arc;

use wellen::stream::{Filter, StreamError, StreamingWaveform};
use wellen::{Hierarchy, LoadOptions, SignalRef, SignalValueRef, Var, WellenError};

use super::contain;
use super::header::{Header, Signal, Variable};
use super::steps::{Ending, Steps, Timescale};
use super::vcd_feed::{Feed, Input, Progress};
use crate::error::{Error, Result};

pub(super) struct Body {
    waveform: StreamingWaveform<Feed>,
    progress: Arc<Progress>,
    /// By the id of a [`Signal`].
    references: Vec<SignalRef>,
}

/// Whether the text begins with a declaration. sigrok-cli may print a `META` line before it.
pub(super) fn begins(text: &str) -> bool {
    const FIRST_WORDS: [&str; 6] = [
        "$date",
        "$version",
        "$comment",
        "$timescale",
        "$scope",
        "$var",
    ];
    text.lines()
        .filter(|line| !line.starts_with("META "))
        .find_map(|line| line.split_whitespace().next())
        .is_some_and(|word| FIRST_WORDS.contains(&word))
}

pub(super) fn open(input: Input) -> Result<(Header, Body)> {
    let (feed, remarks) = Feed::new(input)?;
    let progress = feed.progress();
    let options = LoadOptions {
        multi_thread: false,
        remove_scopes_with_empty_name: true,
    };
    let waveform = contain::library(|| wellen::stream::read(feed, &options))?.map_err(damaged)?;
    let hierarchy = waveform.hierarchy();
    let vars = || hierarchy.all_vars().map(|var| &hierarchy[var]);
    let mut references: Vec<SignalRef> = vars().map(Var::signal_ref).collect();
    references.sort_unstable();
    references.dedup();
    let variables = vars()
        .map(|var| variable(var, hierarchy, &references))
        .collect();
    let body = Body {
        waveform,
        progress,
        references,
    };
    Ok((Header { variables, remarks }, body))
}

fn variable(var: &Var, hierarchy: &Hierarchy, references: &[SignalRef]) -> Variable {
    // wellen makes a scope of an array, with variables called `[0]`, `[1]` and so on.
    let path = var.full_name(hierarchy).replace(".[", "[");
    let own_name = var.name(hierarchy);
    let (scope, name) = match path.strip_suffix(own_name) {
        Some(scope) if !own_name.starts_with('[') => (scope.trim_end_matches('.'), own_name),
        _ => path.rsplit_once('.').unwrap_or(("", &path)),
    };
    let signal = Signal {
        id: references.partition_point(|&other| other < var.signal_ref()),
        width: var.length(hierarchy).unwrap_or(0),
    };
    Variable {
        scope: scope.to_owned(),
        name: name.to_owned(),
        range: var.index().map(|index| (index.msb(), index.lsb())),
        signal,
    }
}

fn damaged(error: WellenError) -> Error {
    let cause = match error {
        WellenError::FailedToLoad(_, cause) => cause.replace("[vcd] ", ""),
        other => other.to_string(),
    };
    Error::new(format!("the VCD is damaged: {cause}"))
}

impl Body {
    pub fn stream(mut self, signals: &[Signal], steps: &mut Steps) -> Result<Ending> {
        let scale = (self.waveform.hierarchy().timescale())
            .and_then(|scale| Timescale::new(scale.factor, scale.unit.to_exponent()?))
            .ok_or_else(|| {
                Error::new(
                    "the header does not give the unit of time; \
                     add a line such as `$timescale 1 ns $end`",
                )
            })?;
        let mut ids: Vec<usize> = signals.iter().map(|signal| signal.id).collect();
        ids.sort_unstable();
        ids.dedup();
        let wanted: Vec<SignalRef> = ids.iter().map(|&id| self.references[id]).collect();
        let progress = &self.progress;
        let each = |ticks, reference, value: SignalValueRef| {
            let (SignalValueRef::BitVec(bits), Ok(at)) = (value, wanted.binary_search(&reference))
            else {
                return Ok(());
            };
            let time = scale.nanos(ticks).map_err(Some)?;
            let changed = steps.change(time, progress.line(), ids[at], |value| {
                match bits.be_bytes() {
                    Some(bytes) => value.set_bytes(bytes),
                    None => value.set_letters(bits.iter_lsb_to_msb().map(|b| b.as_ascii() as u8)),
                }
            });
            changed.map_err(|_| None)
        };
        let filter = Filter::include_signals(&wanted);
        let failure = match contain::library(|| self.waveform.stream_changes(filter, each)) {
            Ok(Ok(()) | Err(StreamError::Callback(None))) => None,
            Ok(Err(StreamError::Wellen(error))) => Some(damaged(error)),
            Ok(Err(StreamError::Callback(Some(error)))) | Err(error) => Some(error),
        };
        if let Some(error) = failure {
            return Err(error.at_line(progress.line()));
        }
        let (ticks, truncated) = progress.end()?;
        Ok(Ending {
            time: scale.nanos(ticks)?,
            truncated,
        })
    }
}
