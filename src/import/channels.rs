//! Finds SCL and SDA among the signals of a capture.

use super::settings::ImportOptions;
use crate::dut::portmap::{Catalog, NamedSignal, plain_name, selection};
use crate::error::{Error, Result};

const MOST_LISTED: usize = 12;

/// An index into the signals, and a bit of that signal.
type Channel = (usize, usize);

pub(super) struct Channels {
    pub scl: Channel,
    pub sda: Channel,
    /// Which signals they are, as a clause.
    pub names: String,
}

impl Channels {
    /// `same` says whether two signals are one net under two names.
    pub fn among(
        catalog: &Catalog,
        same: impl Fn(usize, usize) -> bool,
        settings: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let scl = find(catalog, &same, "scl", settings.scl.as_deref())?;
        let sda = find(catalog, &same, "sda", settings.sda.as_deref())?;
        let [scl_path, sda_path] = [scl, sda].map(|(at, _)| &catalog.signals()[at].name);
        if same(scl.0, sda.0) && scl.1 == sda.1 {
            return Err(Error::new(format!("SCL and SDA are both {scl_path}")));
        }
        let names = format!("with {scl_path} as SCL and {sda_path} as SDA");
        if catalog.signals().len() > 2 {
            notes.push(format!("read {names}"));
        }
        Ok(Self { scl, sda, names })
    }

    /// The same among the channels of a logic analyser.
    pub fn named<'a>(
        names: impl Iterator<Item = &'a str>,
        settings: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let catalog = Catalog::new(
            names
                .map(|name| NamedSignal::new(plain_name(name), 1))
                .collect(),
        );
        Self::among(&catalog, |one, other| one == other, settings, notes)
    }
}

/// `line` is `scl` or `sda`. A name that was `asked` for is a path or the end of one, and may pick a
/// bit of a vector.
fn find(
    catalog: &Catalog,
    same: impl Fn(usize, usize) -> bool,
    line: &str,
    asked: Option<&str>,
) -> Result<Channel> {
    let signals = catalog.signals();
    let asked = asked.map(plain_name);
    let asked = asked.as_deref();
    let asked_bit = asked
        .and_then(selection)
        .filter(|(_, left, right)| left == right);
    // The better the name and the shallower the scope, the lower the rank.
    let candidate = |at: usize| {
        let signal = &signals[at];
        let path = signal.name.as_str();
        let (fit, offset) = match (asked, asked_bit) {
            (None, _) if signal.width() == 1 => (likeness(path, line)?, 0),
            (Some(name), _) if signal.width() == 1 && ending(path, name).is_some() => {
                (ending(path, name)?, 0)
            }
            (_, Some((name, bit, _))) => (ending(path, name)?, signal.offset(bit)?),
            _ => return None,
        };
        Some(((fit, path.matches('.').count()), at, offset))
    };
    let mut found: Vec<_> = (0..signals.len()).filter_map(candidate).collect();
    found.sort_unstable();
    let upper = line.to_uppercase();
    let Some(&(rank, signal, offset)) = found.first() else {
        let cause = match asked {
            Some(name) => format!("--{line}: there is no one-bit signal `{name}`"),
            None => format!("no signal is called {upper}; name the lines with --scl and --sda"),
        };
        return Err(Error::new(format!("{cause}\n{}", catalog.listing(""))));
    };
    found.retain(|other| other.0 == rank);
    if found.iter().any(|other| !same(other.1, signal)) {
        let listed = found.iter().take(MOST_LISTED);
        let names: Vec<&str> = listed.map(|other| signals[other.1].name.as_str()).collect();
        return Err(Error::new(format!(
            "{upper} could be any of {}; choose with --{line}",
            names.join(", ")
        )));
    }
    Ok((signal, offset))
}

/// How well a path ends in `name`: whole and to the letter is best.
fn ending(path: &str, name: &str) -> Option<u8> {
    let lower = format!(".{}", path.to_lowercase());
    let fit = u8::from(path != name) + u8::from(!path.ends_with(name));
    (lower.ends_with(&format!(".{}", name.to_lowercase()))).then_some(fit)
}

/// How much a signal's name looks like the line: `SCL`, then `scl_i`, then `i2c_scl` or `SCL1`,
/// and last an output such as `scl_oe`, which is seldom the whole line.
fn likeness(path: &str, line: &str) -> Option<u8> {
    let name = path.rsplit('.').next()?.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
    let drives = |word: &&str| ["o", "oe", "oen", "out", "en", "t", "low"].contains(word);
    match name.strip_prefix(line) {
        Some("") => Some(0),
        Some("_i") => Some(1),
        _ => words
            .contains(&line)
            .then(|| 2 + u8::from(words.iter().any(drives))),
    }
}
