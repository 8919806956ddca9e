//! The words for a wrong output or a wrong pull on SYNC at level `exact`.

use super::output::level_name;
use super::wording::Wording;
use crate::check::columns::Output;
use crate::check::finding::{Manner, WrongLevel, WrongPull};

pub(super) fn describe_level(wrong: &WrongLevel) -> Wording {
    let output = wrong.output;
    let expected = name(output, wrong.expected);
    let actual = wrong.actual.map_or("x", |level| name(output, level));
    let verb = match wrong.manner {
        Manner::Wrong => "is",
        Manner::Unmoved => "does not follow its cause in time: it is",
        Manner::Uncaused => "moves without a cause: it is",
    };
    let others = match wrong.others {
        0 => String::new(),
        1 => ", and 1 more output is wrong".to_owned(),
        more => format!(", and {more} more outputs are wrong"),
    };
    let message = format!("{output} {verb} {actual} and should be {expected}{others}");
    Wording::new(expected, actual, message)
}

pub(super) fn describe_pull(wrong: &WrongPull) -> Wording {
    let message = match wrong.actual {
        Some(true) => "the chip pulls SYNC outside the high phase of its SYNC clock",
        Some(false) => {
            "the chip does not pull SYNC at the onset of its last backplane, until CLK falls"
        }
        None => "the chip's pull on SYNC is x or z",
    };
    Wording::new(pull_name(wrong.expected), pull_name(wrong.actual), message)
}

fn name(output: Output, level: u8) -> &'static str {
    match (output, level) {
        (Output::HalfBias, 0) => "0",
        (Output::HalfBias, _) => "1",
        _ => level_name(level),
    }
}

fn pull_name(pull: Option<bool>) -> &'static str {
    match pull {
        Some(true) => "low",
        Some(false) => "released",
        None => "x",
    }
}
