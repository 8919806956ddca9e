//! File lists as projects have them, and `verilator_args`: files and the options of any simulator.

mod kind;
mod nesting;
mod options;
#[cfg(test)]
mod tests;
mod words;

use std::iter::Peekable;
use std::path::{Path, PathBuf};
use std::vec;

use self::kind::FileKind;
use self::nesting::Nesting;
use self::options::Meaning;
use super::sources::{Argument, Sources};
use crate::error::{Error, Result};
use crate::text;

const LIMIT_MIB: u64 = 16;

/// Adds an entry of `sources`: a source, or all that a list names.
pub(super) fn add(path: PathBuf, sources: &mut Sources) -> Result<()> {
    let path = sources.existing_file(path)?;
    match kind::of(&sources.locate(&path))? {
        FileKind::List => read(&path, sources, &mut Nesting::default()),
        FileKind::Source | FileKind::Testbench => sources.add_file(path),
    }
}

/// Adds `verilator_args`. Its folders are searched after all others that are named.
pub(super) fn add_arguments(arguments: Vec<String>, sources: &mut Sources) -> Result<()> {
    let words = arguments.into_iter().map(|word| (0, word)).collect();
    let mut nesting = Nesting::default();
    sources.searching_late(|sources| ListReader::new(None, words, sources, &mut nesting).read())
}

fn read(list: &Path, sources: &mut Sources, nesting: &mut Nesting) -> Result<()> {
    let location = sources.locate(list);
    nesting.enter(&location)?;
    let text = text::read(&location, LIMIT_MIB)?;
    let words = words::words(&text).map_err(|error| error.in_file(location.display()))?;
    ListReader::new(Some(list), words, sources, nesting).read()?;
    nesting.leave();
    Ok(())
}

struct ListReader<'a> {
    /// `None` for `verilator_args`.
    list: Option<&'a Path>,
    words: Peekable<vec::IntoIter<(u32, String)>>,
    sources: &'a mut Sources,
    nesting: &'a mut Nesting,
    left_out: Vec<String>,
}

impl<'a> ListReader<'a> {
    fn new(
        list: Option<&'a Path>,
        words: Vec<(u32, String)>,
        sources: &'a mut Sources,
        nesting: &'a mut Nesting,
    ) -> Self {
        let words = words.into_iter().peekable();
        Self {
            list,
            words,
            sources,
            nesting,
            left_out: Vec::new(),
        }
    }

    fn read(mut self) -> Result<()> {
        while let Some((line, word)) = self.words.next() {
            let added = match word.starts_with(['-', '+']) {
                true => self.option(&word),
                false => self.file(&word),
            };
            added.map_err(|error| match self.list.filter(|_| error.line().is_none()) {
                Some(list) => error
                    .in_file(self.sources.locate(list).display())
                    .at_line(line),
                None => error,
            })?;
        }
        if !self.left_out.is_empty() {
            let options = self.left_out.join(", ");
            self.note(&format!(
                "left out, as for another build or simulator: {options}"
            ));
        }
        Ok(())
    }

    fn note(&mut self, note: &str) {
        let origin = self.list.unwrap_or(Path::new("verilator_args")).display();
        let note = format!("note: {origin}: {note}");
        self.sources.notes.push(note.replace(char::is_control, "?"));
    }

    /// A path counts from the list's folder if it exists there, and otherwise from the DUT file's.
    fn path(&self, name: &str) -> Result<PathBuf> {
        let Some(list) = self.list else {
            return words::expand(name).map(PathBuf::from);
        };
        let folder = list.with_file_name("");
        let spellings = [name.to_owned(), name.replace('\\', "/")];
        let mut paths = spellings
            .iter()
            .flat_map(|name| [folder.join(name), name.into()]);
        Ok(paths
            .find(|path| self.sources.locate(path).exists())
            .unwrap_or(name.into()))
    }

    fn file(&mut self, name: &str) -> Result<()> {
        let path = self.sources.existing_file(self.path(name)?)?;
        match kind::of(&self.sources.locate(&path))? {
            FileKind::Source => self.sources.add_file(path),
            FileKind::List => read(&path, self.sources, self.nesting),
            FileKind::Testbench => {
                self.left_out.push(format!("{name} (it has a `main`)"));
                Ok(())
            }
        }
    }

    fn option(&mut self, word: &str) -> Result<()> {
        let (meaning, name, attached) = options::parse(word);
        let next = match meaning {
            _ if attached.is_some() => None,
            Meaning::Flag => None,
            Meaning::LeftOut if word.starts_with("--") || word.starts_with('+') => None,
            Meaning::LeftOut => self.take_foreign_value(),
            _ => {
                let missing = || Error::new(format!("`{word}` needs a value"));
                Some(self.words.next().ok_or_else(missing)?.1)
            }
        };
        let value = attached.or(next.as_deref()).unwrap_or_default();
        match meaning {
            Meaning::Flag => self.pass(word),
            Meaning::Setting => {
                self.pass(&format!("--{name}"));
                self.pass(value);
            }
            Meaning::Joined(prefix) => self.pass(&format!("{prefix}{value}")),
            Meaning::Folder => {
                let is_list = |c| c == '+' && word.starts_with('+');
                for folder in value.split(is_list).filter(|folder| !folder.is_empty()) {
                    if let Err(absent) = self.sources.add_folder(self.path(folder)?) {
                        self.note(&format!("{absent}, so it is not searched"));
                    }
                }
            }
            Meaning::Library => {
                self.pass("-v");
                self.sources.add_file(self.path(value)?)?;
            }
            Meaning::List => {
                let list = self.sources.existing_file(self.path(value)?)?;
                read(&list, self.sources, self.nesting)?;
            }
            Meaning::CompilerFlags => self.sources.c_flags.push((name.into(), value.into())),
            Meaning::Parameter => {
                let (name, literal) = parameter(value).ok_or_else(|| {
                    Error::new(format!("`{word}` sets no parameter; write -GNAME=VALUE"))
                })?;
                self.sources.parameters.insert(name, literal);
            }
            Meaning::LeftOut | Meaning::LeftOutWithValue => {
                let whole = next.map_or(word.to_owned(), |value| format!("{word} {value}"));
                let instead = options::instead(name).map(|hint| format!(" ({hint})"));
                self.left_out.push(whole + &instead.unwrap_or_default());
            }
        }
        Ok(())
    }

    /// The next word, unless it is an option or a file.
    fn take_foreign_value(&mut self) -> Option<String> {
        let (_, next) = self.words.peek().cloned()?;
        let is_file = |path: PathBuf| {
            kind::is_named_as_a_source(&path) || self.sources.locate(&path).is_file()
        };
        if next.starts_with(['-', '+']) || self.path(&next).map_or(true, is_file) {
            return None;
        }
        self.words.next().map(|(_, word)| word)
    }

    fn pass(&mut self, text: &str) {
        self.sources.arguments.push(Argument::Text(text.to_owned()));
    }
}

/// The name and the Verilog literal of `NAME=VALUE`. A list may have lost the quotes of a string.
fn parameter(setting: &str) -> Option<(String, String)> {
    let (name, value) = setting.split_once('=')?;
    let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_number = value.starts_with(|c: char| c.is_ascii_digit() || "-'".contains(c))
        && value
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_'.+-".contains(c));
    let text = value.trim_matches('"');
    let literal = if is_number {
        value.to_owned()
    } else {
        format!("\"{text}\"")
    };
    (is_name && !text.contains(['"', '\\', '\n'])).then(|| (name.to_owned(), literal))
}
