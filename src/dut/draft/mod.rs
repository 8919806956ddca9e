//! The first draft of a DUT file, from the ports of a design.

mod guess;
mod pins;

use std::path::Path;

use toml::Value;

use self::guess::Guesses;
use super::file::DutFile;
use super::search::Search;
use super::state::OutsideState;
use super::tree::{Direction, Kind, Tree};
use super::verilate::{Tool, Verilation};
use crate::chip::part::{Part, ROWS};
use crate::dut::portmap::{Document, Port};
use crate::error::{Error, Result};
use crate::tools::scratch::Scratch;

const GUESS: &str = "# guess";
const FILL_IN: &str = "# fill in";

pub(crate) struct Draft {
    pub text: String,
    pub guesses: usize,
    pub gaps: usize,
}

impl Draft {
    /// Drafts the file at `path`, whose folder exists. `sources` count from that folder.
    pub fn new(path: &Path, sources: &[String], top: &str, part: Option<Part>) -> Result<Self> {
        let design = format!(
            "top = {}\nsources = {}\n",
            Value::from(top),
            Value::from(sources.to_vec())
        );
        // With these outputs, ports of type `real` are described too.
        let least = format!(
            "{design}part = '{}'\noutputs = 'real'\nv_lcd = 5.0\ntiming = true",
            Part::default()
        );
        // The file is not written yet, so an error names the option that it comes from.
        let file = DutFile::parse(Document::new(&path.with_file_name("--from"), least), None);
        let file = file.map_err(|error| without_place(error, path))?;
        let (tool, work) = (Tool::find()?, Scratch::new()?);
        let elaborated = Verilation::new(&tool, &file, &work)?
            .elaborate()
            .map_err(|error| Search::new(&file.sources, top).explain(error))
            .map_err(|error| without_place(error, path))?;
        let guesses = Guesses::new(pins::groups(&elaborated.ports));

        let mut draft = Self {
            text: "# Drafted from the names of the design's ports. Check each guess.\n".into(),
            guesses: 0,
            gaps: 0,
        };
        let (part, columns) = draft.part(&guesses, top, part);
        draft.text += &design;
        draft.keys(&guesses, &elaborated.tree, part);
        draft.text += "\n[ports]\n";
        Port::ALL
            .into_iter()
            .for_each(|port| draft.port(port, &guesses, part));
        draft.other_inputs(&guesses);
        match columns {
            Some(columns) if columns != part.columns() => {
                draft.text += "\n[features]\n";
                draft.guess("columns", columns as i64, "from the width of the segments");
            }
            Some(_) => {}
            None => draft.text += "\n# For an I2C target alone:\n# [features]\n# display = false\n",
        }
        Ok(draft)
    }

    fn guess(&mut self, key: &str, value: impl Into<Value>, why: &str) {
        self.guesses += 1;
        self.text += &format!(
            "{:<32}  {GUESS}: {why}\n",
            format!("{key} = {}", value.into())
        );
    }

    fn gap(&mut self, key: &str, value: &str, what: &str) {
        self.gaps += 1;
        self.text += &format!("{:<32}  {FILL_IN}: {what}\n", format!("# {key} = {value}"));
    }

    /// The part, and the columns that the design has.
    fn part(&mut self, guesses: &Guesses, top: &str, given: Option<Part>) -> (Part, Option<usize>) {
        let segments = guesses.found.get(&Port::Segments);
        let columns = segments.map(|pins| pins.width / outputs(guesses).0);
        let parts = || Part::ALL.iter().copied();
        let named = parts().find(|part| top.to_lowercase().contains(part.name()));
        let large_enough = parts().filter(|part| Some(part.columns()) >= columns);
        let by_size = large_enough.min_by_key(|part| part.columns());
        let part = given.or(named).or(by_size).unwrap_or_default();
        match (given, named) {
            (Some(_), _) => self.text += &format!("part = \"{part}\"\n"),
            (_, Some(_)) => self.guess("part", part.name(), "from the name of the top"),
            _ => self.guess("part", part.name(), "from the number of segments"),
        }
        (part, columns)
    }

    fn keys(&mut self, guesses: &Guesses, tree: &Tree, part: Part) {
        if !guesses.is_settled(Port::SampleClock) {
            let why = "with no sample clock, the design leaves these to its pads";
            self.guess("pads", vec!["spike-filter", "hold-delay"], why);
        } else if let Some((name, hz)) = clock_parameter(tree) {
            let rate = format!("{} MHz", hz / 1e6);
            self.guess("sample_clock", rate, &format!("from the parameter {name}"));
        } else {
            self.gap("sample_clock", "\"20 MHz\"", "the rate of clk_i");
        }
        if guesses.is_settled(Port::SampleClock)
            && let Some(outside) = OutsideState::find(tree, false)
        {
            self.text += &format!(
                "# The bench cannot see when this design rests, as {}.\n\
                 # rest_cycles = 64                # far faster, if nothing changes so long after an input moves\n",
                outside.cause.escape_debug()
            );
        }
        if guesses.is_settled(Port::Reset) && !part.spec().power_on_reset {
            let why = format!("the design has a reset, although the {part} has none");
            self.guess("power_on_reset", true, &why);
        }
        if let (_, Some(form)) = outputs(guesses) {
            self.guess("outputs", form, "from the width of the backplanes");
            if form == "real" {
                self.gap("v_lcd", "5.0", "the top of the ladder, in volts");
            }
        }
    }

    fn port(&mut self, port: Port, guesses: &Guesses, part: Part) {
        let meaning = port.meaning().split([';', ',']).next().unwrap_or_default();
        if let Some(pins) = guesses.found.get(&port) {
            let pad = port
                .pad()
                .filter(|_| port.is_input() && pins.direction == Direction::Inout);
            let sense = if guess::is_inverted(port, pins) {
                "!"
            } else {
                ""
            };
            if !pins.term.eq_ignore_ascii_case(port.name()) {
                let key = pad.map_or(port.name(), |pad| pad.key());
                self.guess(
                    key,
                    format!("{sense}{}", pins.term),
                    meaning.trim_end_matches(" as seen"),
                );
            }
            return;
        }
        let absent = match port {
            _ if guesses.is_settled(port) => return,
            Port::Scl | Port::Sda | Port::SdaLow | Port::Backplanes | Port::Segments => None,
            Port::Sa0 | Port::Subaddress | Port::ClkIn | Port::Sync | Port::SyncLow => {
                Some(false.into())
            }
            Port::Reset if part.spec().power_on_reset => Some(false.into()),
            Port::ClkOut
                if guesses.is_settled(Port::Oscillator) && guesses.is_settled(Port::ClkIn) =>
            {
                None
            }
            Port::ClkOut if guesses.is_settled(Port::Oscillator) => Some(false.into()),
            Port::ClkEnable if guesses.is_settled(Port::ClkOut) => Some(false.into()),
            Port::HalfBias if matches!(outputs(guesses).0, 2 | 4) => Some(Value::Integer(0)),
            _ => return,
        };
        let wrong_way = if port.is_input() {
            Direction::Output
        } else {
            Direction::Input
        };
        let could_be_it = |pins: &pins::PinGroup| {
            pins.direction != wrong_way && pins.width <= 3 && !guess::is_for_test(pins)
        };
        match absent {
            Some(absent) if !guesses.others.iter().any(could_be_it) => {
                self.guess(port.name(), absent, "the design has none")
            }
            Some(absent) => self.gap(
                port.name(),
                "\"\"",
                &format!("{}; {absent} if there is none", port.meaning()),
            ),
            None => self.gap(port.name(), "\"\"", port.meaning()),
        }
    }

    fn other_inputs(&mut self, guesses: &Guesses) {
        let mut open = Vec::new();
        for pins in &guesses.others {
            for name in &pins.names {
                let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                let key = if is_bare {
                    name.clone()
                } else {
                    Value::from(&**name).to_string()
                };
                let key = format!("tie.{key}");
                match pins.direction {
                    Direction::Input if guess::is_for_test(pins) => {
                        self.guess(&key, i64::from(pins.is_active_low()), "a test pin")
                    }
                    Direction::Input => self.gap(&key, "0", "hold this input, or name it above"),
                    _ => open.push(&**name),
                }
            }
        }
        if !open.is_empty() {
            self.text += &format!("# Left open: {}\n", open.join(", "));
        }
    }
}

/// The bits of each LCD output, and the key `outputs` unless that has its default.
fn outputs(guesses: &Guesses) -> (usize, Option<&'static str>) {
    match guesses.found.get(&Port::Backplanes).map(|pins| pins.width) {
        Some(..=ROWS) => (1, Some("binary")),
        Some(width) if width == 4 * ROWS => (4, Some("one-hot")),
        Some(width) if width == 64 * ROWS => (64, Some("real")),
        _ => (2, None),
    }
}

fn without_place(error: Error, path: &Path) -> Error {
    let text = error.to_string();
    let place = path.with_file_name("--from").display().to_string();
    match text
        .strip_prefix(&place)
        .and_then(|rest| rest.split_once(": "))
    {
        Some((_, cause)) => Error::new(cause),
        None => error,
    }
}

/// A parameter of the top such as `SYS_HZ = 12_000_000`, with its value.
fn clock_parameter(tree: &Tree) -> Option<(&str, f64)> {
    tree.top()?.children().find_map(|node| {
        let name = node.name().to_lowercase();
        let is_rate = name.contains("hz") || name.contains("freq");
        if node.kind() != Kind::Parameter || !is_rate {
            return None;
        }
        let hz = node.value()?.number()?;
        (2e6..=1e9).contains(&hz).then_some((node.name(), hz))
    })
}
