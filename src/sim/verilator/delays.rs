//! The delays that matter in a design that runs without `timing`, and so ignores them all.

use std::collections::BTreeSet;

use crate::dut::premise::Premise;
use crate::dut::preprocessed::Preprocessed;
use crate::dut::sources::Sources;
use crate::dut::tree::{Assignment, Kind, Node, Process, Tree};
use crate::error::{Error, Result};

/// In nanoseconds, the longest delays that only set a change apart from its cause in a
/// waveform: in `q <= #1 d`, and in a continuous assignment.
const COSMETIC_IN_A_REGISTER: f64 = 10.0;
const COSMETIC_ON_A_NET: f64 = 1.0;

/// One premise for each line that has such a delay.
///
/// # Errors
/// If a process has only delays to keep it from running for ever at one time.
pub(super) fn that_matter(
    tree: &Tree,
    text: &Preprocessed,
    sources: &Sources,
) -> Result<Vec<Premise>> {
    let mut places = BTreeSet::new();
    for delay in tree.nodes().filter(|node| node.kind() == Kind::Delay) {
        let Some(place) = delay.place() else {
            continue;
        };
        if holds_up_its_process(delay) && delay.ancestors().any(|node| is_endless(node, text)) {
            let cause =
                "this process cannot run without its delay; write timing = true in the DUT file";
            let file = sources.locate(place.file);
            return Err(Error::new(cause)
                .in_file(file.display())
                .at_line(place.line));
        }
        if !is_cosmetic(delay, text) {
            places.insert(place);
        }
    }
    let places = places.iter().map(ToString::to_string);
    Ok(places.map(Premise::IgnoredDelay).collect())
}

/// Whether a delay is too short to be meant for anything but the look of a waveform.
pub(super) fn is_cosmetic(delay: Node, text: &Preprocessed) -> bool {
    let longest = longest_cosmetic(delay).unwrap_or(0.0);
    length_in_ns(delay, text).is_some_and(|length| length <= longest)
}

/// `None` for a delay that is no constant.
pub(super) fn length_in_ns(delay: Node, text: &Preprocessed) -> Option<f64> {
    Some(delay.value()?.number()? * text.time_unit_in_ns(delay.place()?))
}

pub(super) fn holds_up_its_process(delay: Node) -> bool {
    longest_cosmetic(delay).is_none()
}

/// `None` for a delay that holds up its process.
fn longest_cosmetic(delay: Node) -> Option<f64> {
    match delay.parent()?.kind() {
        Kind::Assignment(Assignment::Nonblocking) => Some(COSMETIC_IN_A_REGISTER),
        Kind::Assignment(Assignment::Continuous) | Kind::Variable(_) => Some(COSMETIC_ON_A_NET),
        _ => None,
    }
}

/// Whether a statement begins again as soon as it ends. The tree has the same form for `always`
/// and `always @*`, and for `forever` and `while`, so the text decides.
fn is_endless(node: Node, text: &Preprocessed) -> bool {
    let words = node.place().into_iter();
    let mut words = words.flat_map(|place| text.words_from(place));
    match node.kind() {
        Kind::Process(Process::Always) => {
            let mut from_keyword = words.skip_while(|word| !word.starts_with("always"));
            from_keyword.next() == Some("always") && from_keyword.next() != Some("@")
        }
        Kind::Loop => {
            let keywords = ["forever", "while", "for", "repeat", "foreach", "do"];
            words.find(|word| keywords.contains(word)) == Some("forever")
        }
        _ => false,
    }
}
