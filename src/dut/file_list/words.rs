//! The words of a list, without its comments and with its `$VARIABLES` replaced.

use std::env;

use crate::error::{Error, Result};

/// Splits at white space outside double quotes. Each word comes with its line.
pub(super) fn words(text: &str) -> Result<Vec<(u32, String)>> {
    let mut words = Vec::new();
    let mut in_comment = false;
    for (line, mut rest) in (1..).zip(text.lines()) {
        loop {
            if in_comment {
                let Some((_, after)) = rest.split_once("*/") else {
                    break;
                };
                (rest, in_comment) = (after, false);
            }
            rest = rest.trim_start();
            if let Some(comment) = rest.strip_prefix("/*") {
                (rest, in_comment) = (comment, true);
            } else if matches!(rest, "" | "\\") || rest.starts_with('#') || rest.starts_with("//") {
                break;
            } else {
                let (word, after) = first_word(rest).map_err(|error| error.at_line(line))?;
                words.push((line, word));
                rest = after;
            }
        }
    }
    Ok(words)
}

fn first_word(text: &str) -> Result<(String, &str)> {
    let mut word = String::new();
    let mut quoted = false;
    let mut rest = text;
    while let Some(c) = rest.chars().next().filter(|c| quoted || !c.is_whitespace()) {
        rest = &rest[c.len_utf8()..];
        match c {
            '\\' if rest.starts_with(['"', '$', ' ']) => {
                word += &rest[..1];
                rest = &rest[1..];
            }
            '"' => quoted = !quoted,
            '$' => word += &variable(&mut rest)?,
            _ => word.push(c),
        }
    }
    if quoted {
        return Err(Error::new("a quote is not closed"));
    }
    Ok((word, rest))
}

/// Replaces the variables in a path that has not been through [`words`].
pub(super) fn expand(mut rest: &str) -> Result<String> {
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('$') {
        rest = after;
        text = text + before + &variable(&mut rest)?;
    }
    Ok(text + rest)
}

/// Takes `NAME`, `{NAME}` or `(NAME)` off the front of `rest`, and gives its value.
fn variable(rest: &mut &str) -> Result<String> {
    let bracketed = [('{', '}'), ('(', ')')]
        .into_iter()
        .find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close));
    let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let (name, after) = bracketed.unwrap_or(rest.split_at(end.unwrap_or(rest.len())));
    *rest = after;
    env::var(name).map_err(|_| Error::new(format!("the environment variable `{name}` is not set")))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::words;

    #[rstest]
    #[case::comments("a.v // b.v\n# c.v\n/* d.v\ne.v */ f.v", &[(1, "a.v"), (4, "f.v")])]
    #[case::quotes(r#""my rtl/a.v" it's.v b\ \"c.v"#, &[(1, "my rtl/a.v"), (1, "it's.v"), (1, "b \"c.v")])]
    #[case::slashes_in_a_path("rtl//a.v \\\nb.v", &[(1, "rtl//a.v"), (2, "b.v")])]
    #[case::variables("$CARGO_PKG_NAME/a ${CARGO_PKG_NAME}b $(CARGO_PKG_NAME)",
        &[(1, "lcd-cosim/a"), (1, "lcd-cosimb"), (1, "lcd-cosim")])]
    fn a_list_splits_into_words(#[case] text: &str, #[case] expected: &[(u32, &str)]) {
        let words = words(text).unwrap();
        let words: Vec<_> = words.iter().map(|(n, word)| (*n, word.as_str())).collect();
        assert_eq!(words, expected);
    }
}
