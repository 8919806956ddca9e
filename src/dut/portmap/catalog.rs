//! Their side: the ports of a design, or the signals of a trace.

use std::collections::HashMap;

use super::term::{Term, plain_name, selection};

/// The most signals that a message lists.
const MOST_LISTED: usize = 60;

/// One of their signals.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NamedSignal {
    /// The whole path, joined by dots, without the range.
    pub name: String,
    /// The declared index of the highest bit.
    pub left: i64,
    /// The declared index of the lowest bit.
    pub right: i64,
}

impl NamedSignal {
    /// A signal declared `[width-1:0]`.
    pub fn new(name: impl Into<String>, width: usize) -> Self {
        Self {
            name: name.into(),
            left: width.max(1) as i64 - 1,
            right: 0,
        }
    }

    pub fn width(&self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    /// How far a declared index lies above the lowest bit.
    pub fn offset(&self, index: i64) -> Option<usize> {
        let declared = self.left.min(self.right)..=self.left.max(self.right);
        let inside = declared.contains(&index);
        inside.then(|| index.abs_diff(self.right) as usize)
    }
}

/// Adjacent bits of one of their signals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Piece {
    /// An index into the signals that the catalog was made from.
    pub signal: usize,
    /// Counted from the signal's lowest (rightmost) bit, whatever its declared range.
    pub offset: usize,
    pub width: usize,
    pub inverted: bool,
}

/// Signals by name. Letter case matters only between names that differ in nothing else, since
/// VHDL simulators change it.
#[derive(Debug)]
pub(crate) struct Catalog {
    signals: Vec<NamedSignal>,
    by_lower_case: HashMap<String, Vec<usize>>,
}

impl Catalog {
    pub fn new(signals: Vec<NamedSignal>) -> Self {
        let mut by_lower_case = HashMap::<_, Vec<_>>::new();
        for (index, signal) in signals.iter().enumerate() {
            let name = plain_name(&signal.name).to_ascii_lowercase();
            by_lower_case.entry(name).or_default().push(index);
        }
        Self {
            signals,
            by_lower_case,
        }
    }

    pub fn signals(&self) -> &[NamedSignal] {
        &self.signals
    }

    /// Finds a name inside `scope`, or else from the top.
    pub fn position(&self, name: &str, scope: &str) -> Option<usize> {
        let named = |name: &str| {
            let alike = self
                .by_lower_case
                .get(&plain_name(name).to_ascii_lowercase())?;
            let exact = alike.iter().find(|&&at| self.signals[at].name == name);
            exact
                .or(alike.first().filter(|_| alike.len() == 1))
                .copied()
        };
        named(&format!("{scope}.{name}")).or_else(|| named(name))
    }

    /// A signal or a part of one, from the top. The error lists what there is.
    pub fn named(&self, name: &str) -> Result<Piece, String> {
        let piece = self.piece(&Term::plain(name), "");
        piece.map_err(|cause| format!("{cause}\n{}", self.listing("")))
    }

    pub(super) fn piece(&self, term: &Term, scope: &str) -> Result<Piece, String> {
        let piece = |signal, offset, width| Piece {
            signal,
            offset,
            width,
            inverted: term.inverted,
        };
        // An element of an array has its index in its name, so the whole name goes first.
        if let Some(at) = self.position(&term.name, scope) {
            return Ok(piece(at, 0, self.signals[at].width()));
        }
        let missing = |name: &str| format!("there is no `{name}`");
        let plain = plain_name(&term.name);
        let (name, left, right) = selection(&plain).ok_or_else(|| missing(&term.name))?;
        let at = self.position(name, scope).ok_or_else(|| missing(name))?;
        let signal = &self.signals[at];
        match (signal.offset(left), signal.offset(right)) {
            (Some(high), Some(low)) if high >= low => Ok(piece(at, low, high - low + 1)),
            _ => Err(format!(
                "`{}` does not fit `{name}`, which is declared [{}:{}]",
                term.name, signal.left, signal.right
            )),
        }
    }

    /// A line that says what there is in `scope`, with numbered pins folded into patterns.
    pub fn listing(&self, scope: &str) -> String {
        let prefix = format!("{scope}.");
        let inside = |signal: &'_ NamedSignal| match scope {
            "" => Some(NumberedPins::new(&signal.name, signal)),
            _ => Some(NumberedPins::new(
                signal.name.strip_prefix(&prefix)?,
                signal,
            )),
        };
        let mut runs: Vec<NumberedPins> = Vec::new();
        for run in self.signals.iter().filter_map(inside) {
            if !runs.last_mut().is_some_and(|last| last.absorb(&run)) {
                runs.push(run);
            }
        }
        let mut names: Vec<String> = runs
            .iter()
            .take(MOST_LISTED)
            .map(NumberedPins::text)
            .collect();
        if runs.len() > MOST_LISTED {
            names.push(format!("and {} more", runs.len() - MOST_LISTED));
        } else if runs.is_empty() {
            names.push("nothing".into());
        }
        match scope {
            "" => format!("found: {}", names.join(", ")),
            _ => format!("found in {scope}: {}", names.join(", ")),
        }
    }
}

/// Signals of one shape whose names count upward.
struct NumberedPins {
    stem: String,
    first: String,
    last: String,
    tail: &'static str,
    range: (i64, i64),
}

impl NumberedPins {
    fn new(name: &str, signal: &NamedSignal) -> Self {
        let (name, tail) = name
            .strip_suffix(']')
            .map_or((name, ""), |open| (open, "]"));
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Self {
            stem: stem.to_owned(),
            first: name[stem.len()..].to_owned(),
            last: name[stem.len()..].to_owned(),
            tail,
            range: (signal.left, signal.right),
        }
    }

    fn absorb(&mut self, next: &NumberedPins) -> bool {
        let number = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
        let follows = number(&self.last).is_some_and(|last| number(&next.first) == Some(last + 1));
        let absorbed = follows && self.stem == next.stem && self.range == next.range;
        if absorbed {
            self.last.clone_from(&next.last);
        }
        absorbed
    }

    fn text(&self) -> String {
        let mut text = self.stem.clone();
        if self.first == self.last {
            text += &self.first;
        } else {
            text += &format!("{{{}..{}}}", self.first, self.last);
        }
        text += self.tail;
        match self.range {
            (left, right) if left == right => text,
            (left, right) => format!("{text}[{left}:{right}]"),
        }
    }
}
