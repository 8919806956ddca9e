//! The declaration of a VHDL top. Its types stay text, for the simulator to work out.

use std::collections::HashMap;

use crate::dut::file::DutFile;
use crate::dut::hdl_text::{offset, outermost, read_source, span, tokens};
use crate::dut::tree::Direction;
use crate::error::{Error, Result};
use crate::tools::commands::Language;

const VECTORS: &str = "std_logic_vector std_ulogic_vector unsigned signed u_unsigned u_signed unresolved_unsigned unresolved_signed";

/// A generic or a port.
#[derive(Debug)]
pub(super) struct Interface {
    pub name: String,
    pub direction: Direction,
    pub subtype: String,
    pub value: Option<String>,
    /// How many indices lead to a `std_ulogic`; `None` for any other type.
    pub depth: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Entity {
    pub name: String,
    /// Its `library` and `use` clauses.
    pub context: String,
    pub generics: Vec<Interface>,
    pub ports: Vec<Interface>,
}

/// For each type that the sources declare, the one that it is made of, and the indices between them.
type Types = HashMap<String, (String, usize)>;

impl Entity {
    /// `None` if the top is no VHDL entity. The generics have the values that the DUT file gives.
    pub fn find(file: &DutFile) -> Result<Option<Self>> {
        let paths = file
            .sources
            .files()
            .filter(|path| Language::of(path) == Language::Vhdl);
        let paths: Vec<_> = paths.map(|path| file.sources.locate(path)).collect();
        let texts = paths
            .iter()
            .map(|path| read_source(path))
            .collect::<Result<Vec<_>>>()?;
        let types = texts.iter().flat_map(|text| types(text)).collect();
        let parse = |(path, text): (&std::path::PathBuf, &String)| {
            Self::parse(text, &file.top, &types)
                .map_err(|error| error.in_file(path.display()))
                .transpose()
        };
        let Some(mut entity) = paths.iter().zip(&texts).find_map(parse).transpose()? else {
            return Ok(None);
        };
        for (name, literal) in &file.parameters {
            let generic = entity
                .generics
                .iter_mut()
                .find(|generic| generic.name.eq_ignore_ascii_case(name));
            let generic = generic
                .ok_or_else(|| Error::new(format!("`{}` has no generic `{name}`", file.top)))?;
            generic.value = Some(generic.value_of(literal));
        }
        match entity
            .generics
            .iter()
            .find(|generic| generic.value.is_none())
        {
            Some(Interface { name, .. }) => Err(Error::new(format!(
                "the generic `{name}` has no default; give it under `parameters`"
            ))),
            None => Ok(Some(entity)),
        }
    }

    fn parse(text: &str, top: &str, types: &Types) -> Result<Option<Self>> {
        let tokens = tokens(text, Language::Vhdl);
        let begins =
            |words: &[&str]| is(words[0], "entity") && is(words[1], top) && is(words[2], "is");
        let Some(start) = tokens.windows(3).position(begins) else {
            return Ok(None);
        };
        let is_clause = |clause: &&[&str]| {
            clause
                .first()
                .is_none_or(|word| is(word, "library use context"))
        };
        let clauses = tokens[..start]
            .split_inclusive(|&word| word == ";")
            .rev()
            .take_while(is_clause);
        let context = span(
            text,
            &tokens[start - clauses.map(<[_]>::len).sum::<usize>()..start],
        );
        let mut rest = &tokens[start + 3..];
        let mut list = |keyword| match rest {
            [word, "(", list @ ..] if is(word, keyword) => {
                let end = outermost(list, &[")"])
                    .ok_or_else(|| at(text, word, "this list has no end"))?;
                rest = list.get(end + 2..).unwrap_or_default();
                interfaces(text, &list[..end], types)
            }
            _ => Ok(Vec::new()),
        };
        let (generics, ports) = (list("generic")?, list("port")?);
        let is_foreign = |port: &&Interface| {
            port.depth.is_none() && port.direction != Direction::Output && port.value.is_none()
        };
        if let Some(Interface { name, subtype, .. }) = ports.iter().find(is_foreign) {
            return Err(at(
                text,
                tokens[start],
                &format!(
                    "the port `{name}` is a `{subtype}`, and the bench drives only std_logic and arrays of it; \
                 wrap the design in an entity with such ports"
                ),
            ));
        }
        Ok(Some(Self {
            name: top.to_owned(),
            context: context.to_owned(),
            generics,
            ports,
        }))
    }
}

impl Interface {
    /// Turns the Verilog literal of a parameter into a value of this type.
    fn value_of(&self, literal: &str) -> String {
        let text = literal.trim_matches('"');
        let truth = ["1'b0", "1'b1", "0", "1"]
            .iter()
            .position(|&known| known == literal)
            .map(|at| at % 2);
        match (truth, literal.split_once('\'')) {
            (Some(truth), _) if self.depth == Some(0) => format!("'{truth}'"),
            (Some(truth), _) if is(&self.subtype, "boolean") => (truth == 1).to_string(),
            // Text is a string only where the type is one. Elsewhere it is VHDL, as in "10 ns".
            _ if text != literal
                && !self.subtype.to_lowercase().starts_with("string")
                && self.depth != Some(1) =>
            {
                text.to_owned()
            }
            (_, Some((size, digits))) if text == literal && !digits.is_empty() => {
                let (base, digits) = digits.split_at(1);
                format!("{size}{}\"{digits}\"", base.replace(['h', 'H'], "x"))
            }
            _ => literal.to_owned(),
        }
    }
}

/// Whether `word` is one of `words`, in any letter case.
fn is(word: &str, words: &str) -> bool {
    words
        .split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

fn at(text: &str, token: &str, cause: &str) -> Error {
    Error::new(cause).at_line(1 + text[..offset(text, token)].matches('\n').count() as u32)
}

fn interfaces(text: &str, mut list: &[&str], types: &Types) -> Result<Vec<Interface>> {
    let mut all = Vec::new();
    while let Some(first) = list.first() {
        let (one, rest) = list.split_at(outermost(list, &[";"]).unwrap_or(list.len()));
        list = rest.get(1..).unwrap_or_default();
        let colon = outermost(one, &[":"])
            .ok_or_else(|| at(text, first, "the bench reads only `name : type` here"))?;
        let mode = one
            .get(colon + 1)
            .filter(|word| is(word, "in out inout buffer"));
        let typed = &one[colon + 1 + usize::from(mode.is_some())..];
        let (subtype, value) = typed.split_at(outermost(typed, &[":"]).unwrap_or(typed.len()));
        let names = one[..colon]
            .iter()
            .filter(|word| !is(word, ", signal constant"));
        all.extend(names.map(|&name| Interface {
            name: name.to_owned(),
            direction: match mode {
                Some(word) if is(word, "out buffer") => Direction::Output,
                Some(word) if is(word, "inout") => Direction::Inout,
                _ => Direction::Input,
            },
            subtype: span(text, subtype).to_owned(),
            value: value.get(2..).map(|value| span(text, value).to_owned()),
            depth: depth(&type_mark(subtype), types),
        }));
    }
    Ok(all)
}

/// The simple name of the type in a subtype indication.
fn type_mark(subtype: &[&str]) -> String {
    let name = subtype
        .iter()
        .take_while(|word| !is(word, "( ; range"))
        .last();
    name.map(|name| name.to_lowercase()).unwrap_or_default()
}

fn types(text: &str) -> Types {
    let tokens = tokens(text, Language::Vhdl);
    let declared = |at: usize| match &tokens[at..] {
        [kind, name, _, rest @ ..] if is(kind, "subtype") => {
            Some((name.to_lowercase(), (type_mark(rest), 0)))
        }
        [kind, name, _, array, "(", rest @ ..] if is(kind, "type") && is(array, "array") => {
            let end = outermost(rest, &[")", ","]).filter(|&end| rest[end] == ")")?;
            Some((name.to_lowercase(), (type_mark(rest.get(end + 2..)?), 1)))
        }
        _ => None,
    };
    (0..tokens.len()).filter_map(declared).collect()
}

fn depth<'a>(mut mark: &'a str, types: &'a Types) -> Option<usize> {
    let mut depth = 0;
    for _ in 0..=types.len() {
        if is(mark, "std_logic std_ulogic") || is(mark, VECTORS) {
            return Some(depth + usize::from(is(mark, VECTORS))).filter(|&depth| depth <= 2);
        }
        let (element, indices) = types.get(mark)?;
        (mark, depth) = (element, depth + indices);
    }
    None
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const SOURCE: &str = "
        package p is subtype tap is unsigned(1 downto 0); type taps is array (natural range <>) of tap; end;
        LIBRARY ieee; use work.p.all; -- entity top is
        ENTITY Top IS
          generic (constant n : natural := (1 + 2); c : std_logic := ';'; on_time : time; b : boolean; v : signed(7 downto 0));
          port (signal a, b : ieee.std_logic_1164.std_logic := '0'; /* ; */ s : BUFFER taps(0 to n); i : out integer range 0 to 3);
        end;";

    fn entity() -> Entity {
        Entity::parse(SOURCE, "top", &types(SOURCE))
            .unwrap()
            .unwrap()
    }

    #[test]
    fn ports_keep_their_types_as_text() {
        let entity = entity();
        assert_eq!(entity.context, "LIBRARY ieee; use work.p.all;");
        assert_eq!(entity.generics[0].value.as_deref(), Some("(1 + 2)"));
        let ports: Vec<_> = entity
            .ports
            .iter()
            .map(|port| (&*port.name, port.direction, port.depth))
            .collect();
        let (input, output) = (Direction::Input, Direction::Output);
        assert_eq!(
            ports,
            [
                ("a", input, Some(0)),
                ("b", input, Some(0)),
                ("s", output, Some(2)),
                ("i", output, None)
            ]
        );
        assert_eq!(entity.ports[2].subtype, "taps(0 to n)");
    }

    #[rstest]
    #[case(0, "1", "1")]
    #[case(1, "1'b1", "'1'")]
    #[case(2, "\"10 ns\"", "10 ns")]
    #[case(3, "1'b0", "false")]
    #[case(4, "8'hFF", "8x\"FF\"")]
    fn a_parameter_becomes_a_value_of_its_generic(
        #[case] generic: usize,
        #[case] literal: &str,
        #[case] value: &str,
    ) {
        assert_eq!(entity().generics[generic].value_of(literal), value);
    }

    #[test]
    fn a_source_that_is_cut_anywhere_causes_no_panic() {
        let parsed = (0..SOURCE.len())
            .map(|end| Entity::parse(&SOURCE[..end], "top", &types(&SOURCE[..end])));
        assert!(parsed.filter(Result::is_err).count() > 100);
    }
}
