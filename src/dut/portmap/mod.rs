//! The `[ports]` table, which says what our ports are called in a user's design or trace.
//!
//! ```toml
//! [ports]
//! scl_i = "SCL"              # another name; in a trace also "tb.dut.SCL"
//! rst_ni = "!reset"          # inverted sense
//! sda = "SDA"                # one bidirectional pad; also `scl`, `sync` and `lcd_clk`
//! sa0_i = "straps[2]"        # a bit or a slice of a vector
//! subaddr_i = ["A0", "A1"]   # many pins, lowest first
//! seg_o = "S{0..31}"         # the same as a pattern
//! half_bias_o = 0            # a constant
//! osc_i = false              # absent
//! tie = { T1 = 0 }           # constants for inputs that we do not have
//! ```

mod catalog;
mod document;
mod features;
mod outputs;
mod port;
mod term;
mod waivers;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use toml::{Spanned, Value};

pub(crate) use catalog::{Catalog, NamedSignal, Piece};
pub(crate) use document::Document;
pub(crate) use features::RawFeatures;
pub(crate) use port::{Pad, Port};
pub(crate) use term::{plain_name, selection};
pub(crate) use waivers::{RawWaiver, waivers};

use crate::chip::features::Features;
use crate::chip::output_form::OutputForm;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use features::FeatureTable;
use term::Term;

/// The table as TOML has it: a field of the file's own structure, for [`PortMap::new`].
pub(crate) type RawPorts = BTreeMap<Spanned<String>, Value>;

/// What one of our ports is, on their side.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Binding {
    /// Written as `false`, or an output that is part of a pad.
    Absent,
    Constant(u64),
    /// Lowest bits first.
    Pieces(Vec<Piece>),
}

/// A constant for one of their inputs.
#[derive(Debug, Clone)]
pub(crate) struct Tie {
    pub name: String,
    /// `None` for a number that only a `real` can take.
    pub value: Option<u64>,
    pub real: f64,
    pub line: u32,
}

#[derive(Debug, Clone)]
enum Mapped {
    Absent,
    Constant(u64),
    Terms(Vec<Term>),
}

#[derive(Debug, Clone)]
struct PortEntry {
    key: String,
    line: u32,
    source: Mapped,
}

/// A checked `[ports]` table. The default maps every port to its own name.
#[derive(Debug, Clone, Default)]
pub(crate) struct PortMap {
    file: Option<String>,
    entries: BTreeMap<Port, PortEntry>,
    ties: Vec<Tie>,
    /// They decide which ports a design needs, and how wide.
    features: FeatureTable,
    pub outputs: OutputForm,
}

impl PortMap {
    pub fn new(raw: &RawPorts, document: &Document) -> Result<Self> {
        let mut map = Self {
            file: Some(document.path().display().to_string()),
            outputs: outputs::read(document)?,
            ..Self::default()
        };
        for (key, value) in raw {
            let line = document.line(key.span());
            map.add(key.get_ref(), value, line)
                .map_err(|cause| document.error(key.span(), cause))?;
        }
        Ok(map)
    }

    /// The same map, for a design with the features of this table.
    pub fn with_features(self, raw: &RawFeatures, document: &Document) -> Result<Self> {
        let features = FeatureTable::new(raw, self.outputs, document)?;
        Ok(Self { features, ..self })
    }

    /// The features of a design of `part`, which has pins for a subaddress or not.
    pub fn features(&self, part: Part, subaddress_pins: bool) -> Result<Features> {
        let features = self.features.of(part).map_err(|error| self.place(error))?;
        let device_select = features.display || subaddress_pins;
        Ok(Features {
            device_select,
            ..features
        })
    }

    pub fn has_display(&self) -> bool {
        self.features.features.display
    }

    /// The segment outputs of a design of `part`.
    pub fn columns(&self, part: Part) -> usize {
        self.features.of(part).unwrap_or_default().columns(part)
    }

    /// What a port is if neither the table nor the design names it, and the features do not need it.
    fn unneeded(&self, port: Port) -> Option<Binding> {
        let features = self.features.features;
        let both = features.half_bias && features.third_bias;
        match port {
            Port::HalfBias if !both || !features.multiplexes() || !features.display => {
                Some(Binding::Constant(u64::from(!features.third_bias)))
            }
            _ if features.display => None,
            Port::Subaddress => Some(Binding::Absent),
            _ => matches!(port.pad(), Some(Pad::Clk | Pad::Sync)).then_some(Binding::Absent),
        }
    }

    /// A constant `half_bias_o` must leave the design a bias that its features name.
    fn check_bias(&self, half: bool) -> Result<()> {
        let features = self.features.features;
        if features.has_bias(half) || !features.multiplexes() {
            return Ok(());
        }
        let (level, shown) = if half { (1, "1/2") } else { (0, "1/3") };
        let cause = format!(
            "with `half_bias_o` at {level} the outputs show only {shown} bias, which is not among \
             `bias`; that leaves nothing to check"
        );
        Err(self.error(Port::HalfBias, cause))
    }

    fn add(&mut self, key: &str, value: &Value, line: u32) -> Result<(), String> {
        if key == "tie" {
            self.ties = ties(value, line)?;
            return Ok(());
        }
        let port = Port::of_key(key)?;
        let entry = PortEntry {
            key: key.to_owned(),
            line,
            source: source(value).map_err(|cause| format!("`{key}`: {cause}"))?,
        };
        match self.entries.insert(port, entry) {
            Some(other) => Err(format!(
                "`{key}` and `{}` both say where the line comes in; keep one",
                other.key
            )),
            None => Ok(()),
        }
    }

    /// Whether the line is given by its own key, as one bidirectional pin.
    pub fn has_pad(&self, pad: Pad) -> bool {
        let entry = self.entries.get(&pad.input());
        entry.is_some_and(|entry| entry.key == pad.key())
    }

    /// The line that maps a port, if one does.
    pub fn line(&self, port: Port) -> Option<u32> {
        self.entries.get(&port).map(|entry| entry.line)
    }

    /// Whether the table says `false` for the port.
    pub fn is_absent(&self, port: Port) -> bool {
        let entry = self.entries.get(&port);
        entry.is_some_and(|entry| matches!(entry.source, Mapped::Absent))
    }

    pub fn ties(&self) -> &[Tie] {
        &self.ties
    }

    /// The signal that the first name of a port stands for, whatever its width.
    pub fn first_signal(&self, port: Port, catalog: &Catalog, scope: &str) -> Option<usize> {
        let own_name = Term::plain(port.name());
        let term = match self.entries.get(&port).map(|entry| &entry.source) {
            Some(Mapped::Terms(terms)) => terms.first()?,
            Some(_) => return None,
            None => &own_name,
        };
        catalog.piece(term, scope).ok().map(|piece| piece.signal)
    }

    /// Looks a port up, first inside `scope` (such as `tb.dut`, or empty) and then from the top.
    /// `None` means that the table is silent and nothing has the port's own name.
    pub fn find(
        &self,
        port: Port,
        part: Part,
        catalog: &Catalog,
        scope: &str,
    ) -> Result<Option<Binding>> {
        let own_name = [Term::plain(port.name())];
        let source = self.entries.get(&port).map(|entry| &entry.source);
        match (port, source) {
            (Port::Backplanes | Port::Segments, _) if !self.has_display() => {
                return Ok(Some(Binding::Constant(0)));
            }
            (Port::HalfBias, Some(Mapped::Absent)) => self.check_bias(false)?,
            (Port::HalfBias, Some(&Mapped::Constant(level))) => self.check_bias(level != 0)?,
            _ => {}
        }
        let terms = match source {
            Some(Mapped::Absent) => return Ok(Some(Binding::Absent)),
            Some(&Mapped::Constant(value)) => return self.constant(port, part, value).map(Some),
            Some(Mapped::Terms(terms)) => terms.as_slice(),
            None if port.pad().is_some_and(|pad| self.has_pad(pad)) => {
                return Ok(Some(Binding::Absent));
            }
            None if catalog.position(port.name(), scope).is_none() => {
                return Ok(self.unneeded(port));
            }
            None => &own_name,
        };
        let pieces = terms.iter().map(|term| catalog.piece(term, scope));
        let pieces: Vec<Piece> = pieces.collect::<Result<_, _>>().map_err(|cause| {
            let found = catalog.listing(scope);
            self.error(port, format!("`{}`: {cause}\n{found}", self.key(port)))
        })?;
        let width: usize = pieces.iter().map(|piece| piece.width).sum();
        if !port
            .widths(part, self.columns(part), self.outputs)
            .contains(&width)
        {
            let cause = format!(
                "`{}` needs {}, but {} has {width}\n{}",
                self.key(port),
                port.describe_width(part, self.columns(part), self.outputs),
                term::summary(terms),
                catalog.listing(scope)
            );
            return Err(self.error(port, cause));
        }
        Ok(Some(Binding::Pieces(pieces)))
    }

    /// The error for ports that are needed and were not found.
    pub fn missing(&self, ports: &[Port], catalog: &Catalog, scope: &str) -> Error {
        let mut cause = String::from("missing ports; give their names under [ports]:");
        for port in ports {
            cause += &format!("\n  {:<13} {}", port.name(), port.meaning());
        }
        self.place(Error::new(format!("{cause}\n{}", catalog.listing(scope))))
    }

    /// An error at the line that maps `port`, if one does.
    pub fn error(&self, port: Port, cause: impl Into<String>) -> Error {
        let error = self.place(Error::new(cause));
        match self.line(port) {
            Some(line) => error.at_line(line),
            None => error,
        }
    }

    /// Names the file that the table came from.
    pub fn place(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    fn key(&self, port: Port) -> &str {
        let entry = self.entries.get(&port);
        entry.map_or(port.name(), |entry| &entry.key)
    }

    fn constant(&self, port: Port, part: Part, value: u64) -> Result<Binding> {
        if (u64::BITS - value.leading_zeros()) as usize > port.width(part, self.columns(part)) {
            let (key, width) = (
                self.key(port),
                port.describe_width(part, self.columns(part), self.outputs),
            );
            return Err(self.error(port, format!("`{key}` has {width}, too few for {value}")));
        }
        Ok(Binding::Constant(value))
    }
}

fn source(value: &Value) -> Result<Mapped, String> {
    match value {
        Value::Boolean(false) => Ok(Mapped::Absent),
        Value::Integer(_) => constant(value).map(Mapped::Constant),
        Value::String(text) => term::parse(text).map(Mapped::Terms),
        Value::Array(items) if !items.is_empty() => {
            let mut terms = Vec::new();
            for item in items {
                let text = item.as_str().ok_or("a list holds names in quotes")?;
                terms.extend(term::parse(text)?);
            }
            Ok(Mapped::Terms(terms))
        }
        _ => Err("write a name in quotes, a list of names, a number, or false if absent".into()),
    }
}

fn constant(value: &Value) -> Result<u64, String> {
    let number = value.as_integer().and_then(|n| u64::try_from(n).ok());
    number.ok_or_else(|| "a constant is a whole number, 0 or more".into())
}

fn ties(value: &Value, line: u32) -> Result<Vec<Tie>, String> {
    let table = value
        .as_table()
        .ok_or("`tie` is a table of inputs and constants, as in tie = { T1 = 0 }")?;
    let tie = |(name, value): (&String, &Value)| {
        let (value, real) = match value {
            Value::Float(real) if real.is_finite() => (None, *real),
            _ => {
                let whole = constant(value).map_err(|cause| format!("`tie.{name}`: {cause}"))?;
                (Some(whole), whole as f64)
            }
        };
        Ok(Tie {
            name: name.clone(),
            value,
            real,
            line,
        })
    };
    table.iter().map(tie).collect()
}
