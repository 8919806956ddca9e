//! The DUT file, checked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::{Spanned, Value};

use super::clocks::Rest;
use super::divider::{Divider, RawDivider};
use super::file_list;
use super::own_tests::{self, TestPath};
use super::signal_graph::SignalGraph;
use super::sources::{Argument, Sources};
use super::tree::Tree;
use crate::check::waiver::Waiver;
use crate::chip::part::Part;
use crate::dut::portmap::{Document, Port, PortMap, RawFeatures, RawPorts, RawWaiver, waivers};
use crate::error::Result;
use crate::tools::commands::{Commands, Simulator};
use crate::tools::digest::{digest, digest_file};

/// Time runs in whole nanoseconds.
const FASTEST_SAMPLE_HZ: f64 = 1e9;

type KeyTable = BTreeMap<Spanned<String>, Value>;
type List = Option<Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Raw {
    part: Part,
    top: Spanned<String>,
    sources: Spanned<Value>,
    include_dirs: List,
    #[serde(default)]
    defines: KeyTable,
    #[serde(default)]
    parameters: KeyTable,
    sample_clock: Option<Spanned<Value>>,
    rest_cycles: Option<Spanned<u32>>,
    oscillator: Option<RawDivider>,
    #[serde(default)]
    timing: bool,
    power_on_reset: Option<Spanned<bool>>,
    /// The port map reads these two.
    #[serde(rename = "outputs")]
    _outputs: Option<IgnoredAny>,
    #[serde(rename = "v_lcd")]
    _v_lcd: Option<IgnoredAny>,
    #[serde(default)]
    pads: Vec<PadFeature>,
    plusargs: List,
    tests: List,
    verilator_args: List,
    simulator: Option<Spanned<Value>>,
    #[serde(default)]
    ports: RawPorts,
    #[serde(default)]
    features: RawFeatures,
    #[serde(default)]
    waive: Vec<RawWaiver>,
}

/// What a design leaves to its analog pads (PCA85262 section 8.6).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PadFeature {
    SpikeFilter,
    HoldDelay,
}

pub(crate) struct DutFile {
    pub path: PathBuf,
    pub part: Part,
    pub top: String,
    pub sources: Sources,
    pub simulator: Simulator,
    /// `None` for Verilator.
    pub commands: Option<Commands>,
    /// Names and Verilog literals.
    pub parameters: Vec<(String, String)>,
    pub sample_hz: Option<u32>,
    pub rest: Rest,
    /// The line that claims `rest`.
    pub rest_line: Option<u32>,
    /// From `[oscillator]`.
    pub divider: Option<Divider>,
    pub timing: bool,
    /// By its part, or by the key.
    pub power_on_reset: bool,
    pub pads: Vec<PadFeature>,
    pub plusargs: Vec<String>,
    pub ports: PortMap,
    pub waivers: Vec<Waiver>,
    pub tests: Vec<TestPath>,
}

impl DutFile {
    /// A simulator that is `chosen` takes the place of the file's.
    pub fn read(path: &Path, chosen: Option<Simulator>) -> Result<Self> {
        Self::parse(Document::read(path)?, chosen)
    }

    pub fn parse(document: Document, chosen: Option<Simulator>) -> Result<Self> {
        let path = document.path();
        let raw: Raw = document.parse()?;
        let ports = PortMap::new(&raw.ports, &document)?.with_features(&raw.features, &document)?;
        ports.features(raw.part, true)?;
        let sample_clock = raw.sample_clock.as_ref();
        let sample_hz = sample_clock.map(|value| check(&document, value, frequency));
        let (rest, rest_line) = rest(&raw, &ports, &document)?;
        let divider = match &raw.oscillator {
            Some(table) => Some(Divider::read(table, sample_hz.is_some(), &document)?),
            None => None,
        };
        let locate = |value: &Value| own_tests::locate(strings(value)?, path);
        let tests = raw
            .tests
            .as_ref()
            .map(|list| check(&document, list, locate));
        let parameter = |(name, value)| {
            let checked = |name: &String| Ok((identifier(name)?, literal(value)?));
            check(&document, name, checked)
        };
        let (simulator, commands) = simulator(&raw, &document, chosen)?;
        let sources = sources(&raw, &document, simulator)?;
        let mut parameters = sources.parameters.clone();
        parameters.extend(
            raw.parameters
                .iter()
                .map(parameter)
                .collect::<Result<Vec<_>>>()?,
        );
        Ok(Self {
            path: path.to_owned(),
            part: raw.part,
            top: check(&document, &raw.top, |name| identifier(name))?,
            sources,
            simulator,
            commands,
            parameters: parameters.into_iter().collect(),
            sample_hz: sample_hz.transpose()?,
            rest,
            rest_line,
            divider,
            plusargs: optional_list(&document, &raw.plusargs, plusarg)?,
            waivers: waivers(&raw.waive, &document)?,
            tests: tests.transpose()?.unwrap_or_default(),
            timing: raw.timing,
            power_on_reset: power_on_reset(&raw, &document)?,
            pads: raw.pads,
            ports,
        })
    }

    /// Makes sure that the design has the divider that `[oscillator]` describes, if there is one.
    pub fn check_divider(&self, tree: &Tree) -> Result<()> {
        let Some(divider) = &self.divider else {
            return Ok(());
        };
        let checked = divider.check(&SignalGraph::new(tree));
        checked.map_err(|error| error.in_file(self.path.display()))
    }

    /// Names the options, and the contents of the sources that the file lists.
    pub fn digest(&self) -> String {
        let sources = &self.sources;
        let mut parts = Vec::new();
        for argument in &sources.arguments {
            parts.push(match argument {
                Argument::Text(text) => text.clone(),
                Argument::File(path) => digest_file(&sources.locate(path)).unwrap_or_default(),
            });
        }
        for (name, value) in &self.parameters {
            parts.push(format!("{name}={value}"));
        }
        parts.push(self.top.clone());
        for path in &sources.c_files {
            parts.extend(digest_file(&sources.locate(path)));
        }
        if self.timing {
            parts.push("timing".to_owned());
        }
        digest(parts)
    }
}

/// Converts a value, and blames its line if that fails.
fn check<T, U>(
    document: &Document,
    value: &Spanned<T>,
    convert: impl FnOnce(&T) -> Result<U, String>,
) -> Result<U> {
    convert(value.get_ref()).map_err(|cause| document.error(value.span(), cause))
}

/// One string, or a list of them.
fn strings(value: &Value) -> Result<Vec<String>, String> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    let strings = items.iter().map(|item| item.as_str().map(str::to_owned));
    let strings: Option<_> = strings.collect();
    strings.ok_or_else(|| "write a list of strings, as in [\"a\", \"b\"]".into())
}

fn optional_list(
    document: &Document,
    list: &List,
    convert: fn(String) -> Result<String, String>,
) -> Result<Vec<String>> {
    let all = |value: &Value| strings(value)?.into_iter().map(convert).collect();
    list.as_ref()
        .map_or(Ok(Vec::new()), |list| check(document, list, all))
}

fn simulator(
    raw: &Raw,
    document: &Document,
    chosen: Option<Simulator>,
) -> Result<(Simulator, Option<Commands>)> {
    let read = |value: &Value| match value {
        Value::Table(table) => {
            let commands = table.clone().try_into::<Commands>().map_err(|error| format!("`simulator`: {}; `run` is a list of arguments, and `build` a list of such lists", error.message()))?;
            Ok((Simulator::Commands, Some(commands.check()?)))
        }
        _ => match value.as_str().map(|name| Simulator::from_str(name, true)) {
            Some(Ok(simulator)) => Ok((simulator, None)),
            _ => {
                Err(r#"`simulator` is "verilator", "icarus", "ghdl" or a table of commands"#.into())
            }
        },
    };
    let written = raw
        .simulator
        .as_ref()
        .map(|value| check(document, value, read));
    let (written, table) = written.transpose()?.unwrap_or_default();
    Ok(match chosen.unwrap_or(written) {
        Simulator::Commands => (written, table),
        simulator => (simulator, Commands::of(simulator)),
    })
}

fn sources(raw: &Raw, document: &Document, simulator: Simulator) -> Result<Sources> {
    let mut sources = Sources::new(document.path());
    sources.takes_vhdl = matches!(simulator, Simulator::Ghdl | Simulator::Commands);
    let place = |list: &Spanned<Value>, result: Result<()>| {
        result.map_err(|error| {
            if error.names_a_file() {
                return error;
            }
            let error = error.in_file(document.path().display());
            error.at_line(document.line(list.span()))
        })
    };
    if let Some(list) = &raw.include_dirs {
        for folder in check(document, list, strings)? {
            place(list, sources.add_folder(folder.into()))?;
        }
    }
    for (name, value) in &raw.defines {
        let option = check(document, name, |name| define(name, value))?;
        sources.arguments.extend(option.map(Argument::Text));
    }
    if let Some(list) = &raw.verilator_args {
        let arguments = check(document, list, strings)?;
        place(list, file_list::add_arguments(arguments, &mut sources))?;
    }
    for path in check(document, &raw.sources, strings)? {
        place(&raw.sources, file_list::add(path.into(), &mut sources))?;
    }
    if sources.files().next().is_none() {
        return Err(document.error(raw.sources.span(), "`sources` names no Verilog file"));
    }
    Ok(sources)
}

fn rest(raw: &Raw, ports: &PortMap, document: &Document) -> Result<(Rest, Option<u32>)> {
    let idle = ports
        .line(Port::Idle)
        .filter(|_| !ports.is_absent(Port::Idle));
    let Some(cycles) = &raw.rest_cycles else {
        return Ok((idle.map_or(Rest::Never, |_| Rest::Reported), idle));
    };
    let claim = |&cycles: &u32| match cycles {
        _ if idle.is_some() => Err("give either `rest_cycles` or the port `idle_o`".into()),
        _ if raw.sample_clock.is_none() => {
            Err("`rest_cycles` counts cycles of `sample_clock`, which is not given".into())
        }
        0 => Err("`rest_cycles` is at least 1".into()),
        _ => Ok(Rest::After(cycles)),
    };
    let line = document.line(cycles.span());
    Ok((check(document, cycles, claim)?, Some(line)))
}

fn power_on_reset(raw: &Raw, document: &Document) -> Result<bool> {
    let by_part = raw.part.spec().power_on_reset;
    let checked = |&wanted: &bool| match by_part && !wanted {
        true => Err(format!(
            "the {} has a power-on reset; if your design makes its own, write rst_ni = false under [ports]",
            raw.part
        )),
        false => Ok(wanted),
    };
    (raw.power_on_reset.as_ref()).map_or(Ok(by_part), |key| check(document, key, checked))
}

fn frequency(value: &Value) -> Result<u32, String> {
    let with_unit = |text: &str| {
        let text = text.to_ascii_lowercase().replace('_', "");
        let units = [
            ("ghz", 1e9),
            ("mhz", 1e6),
            ("khz", 1e3),
            ("hz", 1.0),
            ("", 1.0),
        ];
        units.into_iter().find_map(|(unit, scale)| {
            let number: f64 = text.trim().strip_suffix(unit)?.trim().parse().ok()?;
            Some(number * scale)
        })
    };
    let hz = match value {
        Value::Integer(hz) => Some(*hz as f64),
        Value::Float(hz) => Some(*hz),
        other => other.as_str().and_then(with_unit),
    };
    let hz = hz.filter(|hz| (1e3..=FASTEST_SAMPLE_HZ).contains(hz));
    hz.map(|hz| hz.round() as u32)
        .ok_or_else(|| "`sample_clock` is a frequency from 1 kHz to 1 GHz, as in \"20 MHz\"".into())
}

fn identifier(name: &str) -> Result<String, String> {
    let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    if starts_well
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
    {
        Ok(name.to_owned())
    } else {
        Err(format!("`{name}` is not a Verilog name"))
    }
}

fn literal(value: &Value) -> Result<String, String> {
    let is_number = |text: &str| {
        text.split_once('\'').is_some_and(|(size, digits)| {
            size.chars().all(|c| c.is_ascii_digit())
                && digits
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '_')
        })
    };
    match value {
        Value::Boolean(truth) => Ok(format!("1'b{}", u8::from(*truth))),
        Value::Integer(number) if i32::try_from(*number).is_ok() => Ok(number.to_string()),
        Value::Integer(number) => Ok(format!("64'sh{number:x}")),
        Value::Float(number) if number.is_finite() => Ok(format!("{number:?}")),
        Value::String(text) if is_number(text) => Ok(text.clone()),
        Value::String(text) if !text.contains(['"', '\\', '\n']) => Ok(format!("\"{text}\"")),
        _ => Err(
            "a parameter is a number, true or false, a literal such as \"8'hFF\", \
                  or text without quotes and backslashes in it"
                .into(),
        ),
    }
}

fn define(name: &str, value: &Value) -> Result<Option<String>, String> {
    let name = identifier(name)?;
    match value {
        Value::Boolean(defined) => Ok(defined.then(|| format!("-D{name}"))),
        Value::Integer(number) => Ok(Some(format!("-D{name}={number}"))),
        Value::String(text) if !text.contains('\n') => Ok(Some(format!("-D{name}={text}"))),
        _ => Err("a define is true, false, a whole number or one line of text".into()),
    }
}

fn plusarg(text: String) -> Result<String, String> {
    if text.starts_with('+') && !text.contains(['\n', '\0']) {
        Ok(text)
    } else {
        Err(format!(
            "`{text}` is not a plusarg; write one line such as \"+verbose\""
        ))
    }
}
