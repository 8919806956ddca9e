//! The delays that matter in a design that runs without `timing`, and so ignores them all.

use std::collections::BTreeSet;

use crate::dut::preprocessed::Preprocessed;
use crate::dut::sources::Sources;
use crate::dut::tree::{Assignment, Kind, Node, Process, Tree};
use crate::error::{Error, Result};

/// In the design's unit of time, the longest delays that only set a change apart from its cause in a
/// waveform: in `q <= #1 d`, and in a continuous assignment.
const COSMETIC_IN_A_REGISTER: f64 = 10.0;
const COSMETIC_ON_A_NET: f64 = 1.0;

/// The file and line of each, as `top.sv:4`.
///
/// # Errors
/// If a process has only delays to keep it from running for ever at one time.
pub(super) fn that_matter(
    tree: &Tree,
    text: &Preprocessed,
    sources: &Sources,
) -> Result<Vec<String>> {
    let mut places = BTreeSet::new();
    for delay in tree.nodes().filter(|node| node.kind() == Kind::Delay) {
        let Some(place) = delay.place() else {
            continue;
        };
        let holds_up_its_process = longest_cosmetic(delay).is_none();
        if holds_up_its_process && delay.ancestors().any(|node| is_endless(node, text)) {
            let cause =
                "this process cannot run without its delay; write timing = true in the DUT file";
            let file = sources.locate(place.file);
            return Err(Error::new(cause)
                .in_file(file.display())
                .at_line(place.line));
        }
        if !is_cosmetic(delay) {
            places.insert(place);
        }
    }
    Ok(places.iter().map(ToString::to_string).collect())
}

/// Whether a delay is too short to be meant for anything but the look of a waveform.
pub(super) fn is_cosmetic(delay: Node) -> bool {
    let longest = longest_cosmetic(delay).unwrap_or(0.0);
    let length = delay.value().and_then(Node::number);
    length.is_some_and(|length| length <= longest)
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
