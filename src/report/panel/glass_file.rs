//! A user's own glass: which backplane and segment each element of it is wired to.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::Harmless;
use crate::chip::board::{Board, Chip};
use crate::chip::part::ROWS;
use crate::dut::portmap::Document;
use crate::error::{Error, Result};
use crate::stimulus::seven_segment::ELEMENTS;

const MAX_SYMBOL_CHARS: usize = 32;

/// A backplane and a column.
pub(super) type GlassPlace = (usize, usize);

#[derive(Debug, Clone)]
pub(super) enum DigitWiring {
    /// A digit as in PCA85262 figure 4, from this column on.
    Standard(usize),
    /// In the order of [`ELEMENTS`].
    Digit([Option<GlassPlace>; 8]),
    Symbol(String, GlassPlace),
}

#[derive(Debug, Clone)]
pub(super) struct Item {
    /// As in [`crate::Shown::id`].
    pub chip: String,
    pub wiring: DigitWiring,
}

/// The digits and symbols of a glass, top row first and each row from the left.
#[derive(Debug, Clone)]
pub(crate) struct GlassFile {
    pub(super) rows: Vec<Vec<Item>>,
}

type Field = Option<Spanned<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RawGlassFile {
    #[serde(default)]
    digit: Vec<Spanned<Digit>>,
    #[serde(default)]
    symbol: Vec<Spanned<Symbol>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Digit {
    row: Option<u32>,
    chip: Field,
    first: Field,
    a: Field,
    b: Field,
    c: Field,
    d: Field,
    e: Field,
    f: Field,
    g: Field,
    dp: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Symbol {
    row: Option<u32>,
    chip: Field,
    text: Spanned<String>,
    at: Spanned<String>,
}

impl GlassFile {
    /// Reads a glass that has to fit `board`.
    pub fn load(path: &Path, board: &Board) -> Result<Self> {
        let document = Document::read(path)?;
        // Neither UTF-8 nor UTF-16, so which code page the file is in can only be guessed.
        let legacy = |bytes: Vec<u8>| !bytes.contains(&0) && str::from_utf8(&bytes).is_err();
        let code_page = path.is_file() && std::fs::read(path).is_ok_and(legacy);
        let reader = GlassReader {
            document: &document,
            board,
            code_page,
        };
        reader
            .glass()
            .map_err(|error| error.in_file(path.display()))
    }
}

struct GlassReader<'a> {
    document: &'a Document,
    board: &'a Board,
    code_page: bool,
}

impl GlassReader<'_> {
    fn error(&self, span: Range<usize>, cause: impl std::fmt::Display) -> Error {
        self.document.error(span, Harmless(cause).to_string())
    }

    fn glass(&self) -> Result<GlassFile> {
        let file: RawGlassFile = self.document.parse()?;
        // By row, and within a row in the order of the file.
        let mut rows: BTreeMap<u32, BTreeMap<usize, Item>> = BTreeMap::new();
        let mut add = |row: Option<u32>, span: Range<usize>, chip: Chip, wiring| {
            let chip = chip.id.to_string();
            let row = rows.entry(row.unwrap_or(1)).or_default();
            row.insert(span.start, Item { chip, wiring });
        };
        for entry in &file.digit {
            let digit = entry.get_ref();
            let chip = self.chip(&digit.chip)?;
            add(digit.row, entry.span(), chip, self.digit(entry, chip)?);
        }
        for entry in &file.symbol {
            let symbol = entry.get_ref();
            let chip = self.chip(&symbol.chip)?;
            add(symbol.row, entry.span(), chip, self.symbol(symbol, chip)?);
        }
        if rows.is_empty() {
            return Err(Error::new("has no [[digit]] and no [[symbol]]"));
        }
        let rows = rows.into_values().map(|row| row.into_values().collect());
        Ok(GlassFile {
            rows: rows.collect(),
        })
    }

    fn chip(&self, field: &Field) -> Result<Chip> {
        let Some(name) = field else {
            return Ok(self.board.chips[0]);
        };
        let failed = |cause: String| self.error(name.span(), cause);
        let id = name.get_ref().parse();
        let id = id.map_err(|error: Error| failed(error.to_string()))?;
        let index = self.board.index_of(id);
        let index = index.ok_or_else(|| failed(format!("the board has no chip {id}")))?;
        Ok(self.board.chips[index])
    }

    fn digit(&self, entry: &Spanned<Digit>, chip: Chip) -> Result<DigitWiring> {
        let d = entry.get_ref();
        let fields = [&d.a, &d.b, &d.c, &d.d, &d.e, &d.f, &d.g, &d.dp];
        match (&d.first, fields.iter().any(|field| field.is_some())) {
            (Some(first), false) => {
                let column = pin(first.get_ref(), "S").ok_or_else(|| {
                    self.error(first.span(), "`first` is a segment output, as in \"S4\"")
                })?;
                Ok(DigitWiring::Standard(self.column(column, first, chip)?))
            }
            (None, true) => {
                let mut places = [None; 8];
                for (place, field) in places.iter_mut().zip(fields) {
                    let found = field.as_ref().map(|field| self.place(field, chip));
                    *place = found.transpose()?;
                }
                Ok(DigitWiring::Digit(places))
            }
            _ => Err(self.error(
                entry.span(),
                format!(
                    "a digit has either `first`, for the datasheet's wiring, or its elements {}",
                    ELEMENTS.join(", ")
                ),
            )),
        }
    }

    fn symbol(&self, symbol: &Symbol, chip: Chip) -> Result<DigitWiring> {
        let text = symbol.text.get_ref();
        if !(1..=MAX_SYMBOL_CHARS).contains(&text.chars().count()) {
            let cause = format!("the text of a symbol has 1 to {MAX_SYMBOL_CHARS} characters");
            return Err(self.error(symbol.text.span(), cause));
        }
        if self.code_page && !self.document.text()[symbol.text.span()].is_ascii() {
            let cause = "this text is in an unknown code page; save the file as UTF-8";
            return Err(self.error(symbol.text.span(), cause));
        }
        let place = self.place(&symbol.at, chip)?;
        Ok(DigitWiring::Symbol(Harmless(text).to_string(), place))
    }

    /// `S4/BP2`, either way round.
    fn place(&self, field: &Spanned<String>, chip: Chip) -> Result<GlassPlace> {
        let text = field.get_ref();
        let pins = text.split_once('/').and_then(|(left, right)| {
            let find = |prefix| pin(left, prefix).or(pin(right, prefix));
            find("BP").zip(find("S"))
        });
        let cause = match pins {
            Some((backplane, column)) if backplane < ROWS => {
                return Ok((backplane, self.column(column, field, chip)?));
            }
            Some((backplane, _)) => format!("there is no BP{backplane}; use BP0 to BP3"),
            None => format!("`{text}` is not an element; write it as in \"S4/BP2\""),
        };
        Err(self.error(field.span(), cause))
    }

    fn column(&self, column: usize, field: &Spanned<String>, chip: Chip) -> Result<usize> {
        let (part, last) = (chip.part, chip.columns() - 1);
        if column > last {
            let cause = format!("there is no S{column}; the {part} has S0 to S{last}");
            return Err(self.error(field.span(), cause));
        }
        Ok(column)
    }
}

/// The number of a pin such as `S12`.
fn pin(name: &str, prefix: &str) -> Option<usize> {
    let name = name.trim().to_ascii_uppercase();
    name.strip_prefix(prefix)?.parse().ok()
}
