//! One name on the right-hand side, and patterns that stand for many.

/// More pins than any port has bits.
const MOST_PINS: u64 = 1024;

/// A signal, or a part of one, as the user wrote it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Term {
    pub name: String,
    pub inverted: bool,
}

impl Term {
    pub fn plain(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            inverted: false,
        }
    }
}

/// Splits `bus[7:4]` or `bus[3]` into the name and its left and right index.
pub(crate) fn selection(name: &str) -> Option<(&str, i64, i64)> {
    let (name, indices) = name.trim_end().strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = indices.split_once(':').unwrap_or((indices, indices));
    let index = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    Some((name.trim_end(), index(left)?, index(right)?))
}

/// One spelling for the names that simulators write: without the backslashes of an escaped name, and
/// with `(3)`, `<3>` or `(7 downto 0)` at the end in square brackets.
pub(crate) fn plain_name(name: &str) -> String {
    let name = name.replace('\\', "");
    let (mut base, mut indices) = (name.trim_end(), Vec::new());
    while let Some((rest, index)) = last_index(base) {
        indices.push(index);
        base = rest.trim_end();
    }
    indices.push(base.to_owned());
    indices.into_iter().rev().collect()
}

fn last_index(name: &str) -> Option<(&str, String)> {
    let brackets = [('[', ']'), ('(', ')'), ('<', '>')].into_iter();
    let mut found =
        brackets.filter_map(|(open, close)| name.strip_suffix(close)?.rsplit_once(open));
    let (rest, inside) = found.next()?;
    let inside = inside.replace("downto", ":").replace("to", ":");
    let index = format!("[{}]", inside.replace(' ', ""));
    selection(&index).is_some().then_some((rest, index))
}

/// Reads `name`, `!name` or `~name`. A range such as `{0..31}` or `{31..00}` in it gives many.
pub(super) fn parse(text: &str) -> Result<Vec<Term>, String> {
    let text = text.trim();
    let bare = text.strip_prefix(['!', '~']);
    let name = bare.unwrap_or(text).trim_start();
    if name.is_empty() {
        return Err("the name is empty; write false for a port that is absent".into());
    }
    let names = if name.contains(['{', '}']) {
        expand(name)?
    } else {
        vec![name.to_owned()]
    };
    let inverted = bare.is_some();
    let term = |name| Term { name, inverted };
    Ok(names.into_iter().map(term).collect())
}

fn expand(pattern: &str) -> Result<Vec<String>, String> {
    let (before, ends, after) = split_pattern(pattern).ok_or_else(|| {
        format!("`{pattern}` is not a pattern; it takes one range of pins, as in \"S{{0..31}}\"")
    })?;
    let padded = ends.iter().filter(|end| end.starts_with('0'));
    let digits = padded.map(|end| end.len()).max().unwrap_or(0).min(10);
    let (first, last) = match ends.map(str::parse::<u64>) {
        [Ok(first), Ok(last)] if first.abs_diff(last) < MOST_PINS => (first, last),
        _ => {
            return Err(format!(
                "`{pattern}` stands for too many pins; the limit of a pattern is {MOST_PINS}"
            ));
        }
    };
    let name = |step| {
        let index = if first < last {
            first + step
        } else {
            first - step
        };
        format!("{before}{index:0digits$}{after}")
    };
    Ok((0..=first.abs_diff(last)).map(name).collect())
}

/// The text before the range, the digits of its two ends, and the text after it.
fn split_pattern(pattern: &str) -> Option<(&str, [&str; 2], &str)> {
    let (before, rest) = pattern.split_once('{')?;
    let (range, after) = rest.split_once('}')?;
    let (first, last) = range.split_once("..")?;
    let ends = [first.trim(), last.trim()];
    let are_numbers = ends
        .iter()
        .all(|end| !end.is_empty() && end.bytes().all(|byte| byte.is_ascii_digit()));
    (are_numbers && !after.contains(['{', '}'])).then_some((before, ends, after))
}

/// Names the terms briefly, for a message.
pub(super) fn summary(terms: &[Term]) -> String {
    match terms {
        [first, .., last] => format!("the list from `{}` to `{}`", first.name, last.name),
        [only] => format!("`{}`", only.name),
        [] => "the empty list".into(),
    }
}
