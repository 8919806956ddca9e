//! The declarations of a VCD. Simulators add kinds of scope and variable, attributes and names with
//! spaces, all of which the `vcd` crate refuses, so only what matters is taken from each.

use std::collections::HashMap;
use std::io::BufRead;

use super::header::{Header, MOST_BITS, Signal, Variable};
use super::steps::Timescale;
use super::vcd_words::{VcdWords, is_sigroks_own};
use crate::error::{Error, Result};

pub(super) struct VcdHeader {
    pub header: Header,
    pub timescale: Option<Timescale>,
    /// By the code that the file gives it.
    pub signals: HashMap<Vec<u8>, Signal>,
}

/// Whether the text begins with a declaration.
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
        .filter(|line| !is_sigroks_own(line.as_bytes()))
        .find_map(|line| line.split_whitespace().next())
        .is_some_and(|word| FIRST_WORDS.contains(&word))
}

/// The header of a VCD, and its signals by their codes.
pub(crate) fn vcd_declarations(
    input: Box<dyn BufRead>,
) -> Result<(Header, HashMap<Vec<u8>, Signal>)> {
    read(&mut VcdWords::new(input)).map(|read| (read.header, read.signals))
}

pub(super) fn read(words: &mut VcdWords) -> Result<VcdHeader> {
    let cut = || Error::new("is truncated: it ends inside its header, before any value");
    let (mut variables, mut remarks, mut scopes) = (Vec::new(), Vec::new(), Vec::new());
    let (mut timescale, mut signals) = (None, HashMap::new());
    loop {
        let keyword = String::from_utf8_lossy(words.next()?.ok_or_else(cut)?).into_owned();
        let line = words.line;

        if !keyword.starts_with('$') {
            let cause = format!("`{keyword:.40}` is not a VCD declaration");
            return Err(Error::new(cause).at_line(line));
        }
        let body = words.until_end()?.ok_or_else(cut)?;
        let damaged = || {
            Error::new(format!(
                "the VCD is damaged: cannot read `{keyword} {body:.60}`"
            ))
            .at_line(line)
        };
        match keyword.as_str() {
            "$version" | "$date" | "$comment" => remarks.push(body),
            "$timescale" => timescale = tick(&body),
            "$scope" if body.is_empty() => return Err(damaged()),
            "$scope" => scopes.push(body.split_once(' ').unwrap_or_default().1.to_owned()),
            "$upscope" => drop(scopes.pop()),
            "$var" if body.starts_with("port ") => {
                let cause = "is an extended VCD, from $dumpports; write a plain one with $dumpvars";
                return Err(Error::new(cause).at_line(line));
            }
            "$var" => variables.push(variable(&body, &scopes, &mut signals).ok_or_else(damaged)?),
            "$enddefinitions" => break,
            _ => {}
        }
    }
    Ok(VcdHeader {
        header: Header { variables, remarks },
        timescale,
        signals,
    })
}

/// From `10ps` or `1 ns`.
fn tick(text: &str) -> Option<Timescale> {
    const UNITS: [&str; 8] = ["s", "ms", "us", "ns", "ps", "fs", "as", "zs"];
    let (factor, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let thousandths = UNITS
        .iter()
        .position(|name| name.eq_ignore_ascii_case(unit))?;
    Timescale::new(factor.trim().parse().ok()?, -3 * thousandths as i8)
}

/// From `wire 8 ! name [7:0]`.
fn variable(
    text: &str,
    scopes: &[String],
    signals: &mut HashMap<Vec<u8>, Signal>,
) -> Option<Variable> {
    let mut words = text.splitn(4, ' ');
    let (kind, size) = (words.next()?, words.next()?.parse::<u32>().ok()?);
    let (code, name) = (words.next()?, words.next()?);
    let is_real = matches!(kind, "real" | "realtime" | "shortreal" | "real_parameter");
    let has_bits = !is_real && !matches!(kind, "string" | "event") && size <= MOST_BITS;
    let new = Signal {
        id: signals.len(),
        width: if has_bits { size } else { 0 },
        is_real,
    };
    let signal = *signals.entry(code.into()).or_insert(new);
    Some(Variable::new(scopes, name, signal))
}
