//! The signals of a trace: their scopes, names and kinds, once for writing, reading and layout.

use std::collections::HashMap;

use super::description::scope_name;
use super::design::DesignSignals;
use crate::chip::board::{Board, Chip};
use crate::chip::part::ROWS;
use crate::dut::portmap::Port;
use crate::error::{Error, Result};
use crate::trace::reader::{DESIGN_SCOPE, Signal, Trace};

/// An index into [`Signals::all`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Id(pub usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignalKind {
    /// A line of the board, which a logic analyser would show as a channel.
    Line,
    /// A port or register of this many bits.
    Bits(u32),
    Real,
    Text,
}

impl SignalKind {
    /// `None` for what is not made of bits.
    pub fn width(self) -> Option<u32> {
        match self {
            SignalKind::Line => Some(1),
            SignalKind::Bits(width) => Some(width),
            SignalKind::Real | SignalKind::Text => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct OwnSignal {
    pub name: String,
    /// With its scopes: `board.pca85262_38_0.levels.S5`.
    pub path: String,
    pub kind: SignalKind,
    /// The index of its lowest bit.
    pub lowest: i64,
}

impl OwnSignal {
    /// Whether it comes from the model, not from a pin.
    pub fn is_expected(&self) -> bool {
        self.path.contains(".expected.")
    }

    /// `[7:0]` for a vector of this width in the file; otherwise nothing.
    pub fn range(&self, width: Option<u32>) -> String {
        match width {
            Some(width @ 2..) => {
                format!("[{}:{}]", self.lowest + i64::from(width) - 1, self.lowest)
            }
            _ => String::new(),
        }
    }

    /// The name to show, where no scope is shown with it.
    pub fn label(&self) -> String {
        match self.name.as_str() {
            "scl" | "sda" | "clk" => self.name.to_uppercase(),
            "sync_n" => "SYNC".into(),
            name if name == Port::SdaLow.name() => "chip pulls SDA".into(),
            name if name == Port::SyncLow.name() => "chip pulls SYNC".into(),
            "pulls_sda" | "pulls_sync" => "expected pull".into(),
            "BP0_minus_S0" => "BP0 - S0".into(),
            "frame_clock" | "script_line" => self.name.replace('_', " "),
            name if self.is_expected() => format!("expected {name}"),
            name => name.into(),
        }
    }

    /// The variables of `trace` that hold this signal, each with its lowest bit, the lowest first.
    /// Our VCD has one for each bit.
    pub fn pieces(&self, trace: &Trace) -> Result<Vec<(usize, Signal)>> {
        let variables = trace.header.variables.iter();
        let own =
            variables.filter(|variable| variable.name == self.name && variable.path() == self.path);
        let mut pieces: Vec<(usize, Signal)> = own
            .map(|variable| {
                (
                    variable.range.map_or(0, |(_, right)| right as usize),
                    variable.signal,
                )
            })
            .collect();
        pieces.sort_unstable();
        let bits = (pieces.iter()).try_fold(0, |next, &(lowest, signal)| {
            (lowest == next).then_some(next + signal.width as usize)
        });
        if pieces.is_empty() || bits != Some(self.kind.width().unwrap_or(0) as usize) {
            let cause = format!("is not a trace of this board: it lacks `{}`", self.path);
            return Err(Error::new(cause).in_file(trace.path.display()));
        }
        Ok(pieces)
    }
}

/// One entry of the header.
#[derive(Debug)]
pub(crate) enum Declaration {
    Scope(String),
    EndScope,
    Signal(Id),
    /// Another name for a signal declared earlier.
    Alias(String, Id),
}

/// The outputs of a chip as fractions of V_LCD.
#[derive(Debug)]
pub(crate) struct LevelSignals {
    pub bp: Vec<Id>,
    pub seg: Vec<Id>,
}

impl LevelSignals {
    pub fn all(&self) -> impl Iterator<Item = Id> {
        self.bp.iter().chain(&self.seg).copied()
    }
}

#[derive(Debug)]
pub(crate) struct ChipSignals {
    pub sda_low: Id,
    pub sa0: Id,
    pub subaddress: Id,
    pub external_clock: Id,
    pub clk: Id,
    pub clk_out: Id,
    pub clk_oe: Id,
    pub sync_low: Id,
    pub bp: Id,
    pub seg: Id,
    pub half_bias: Id,
    pub levels: LevelSignals,
    /// The voltage across the element at BP0 and S0.
    pub element: Id,
    pub expected: LevelSignals,
    pub expected_sda_low: Id,
    pub expected_sync_low: Id,
    pub frame_clock: Id,
    /// The design's own, by their codes in its simulator's VCD.
    pub design_codes: HashMap<Vec<u8>, Id>,
    /// The same by each of their paths.
    pub design_paths: Vec<(String, Id)>,
}

#[derive(Debug)]
pub(crate) struct Signals {
    pub all: Vec<OwnSignal>,
    pub header: Vec<Declaration>,
    pub traffic: Id,
    pub finding: Id,
    pub scl: Id,
    pub sda: Id,
    pub clk: Id,
    pub sync: Id,
    pub reset: Id,
    pub mismatch: Id,
    /// Rises as the very last change, so a trace without that is known to be cut short.
    pub end_of_run: Id,
    pub script_line: Id,
    /// Older traces lack it.
    pub stray: Id,
    pub chips: Vec<ChipSignals>,
}

impl Signals {
    pub fn of(board: &Board) -> Self {
        Self::with_designs(board, &[])
    }

    /// With the own signals of each chip's design.
    pub fn with_designs(board: &Board, designs: &[DesignSignals]) -> Self {
        let mut table = SignalTable::default();
        table.open("board");
        // Text comes first so that its VCD codes are `!` and `"`, which sigrok passes over.
        let traffic = table.add("traffic", SignalKind::Text);
        let finding = table.add("finding", SignalKind::Text);
        let [scl, sda, clk, sync, reset, mismatch, end_of_run] = [
            "scl",
            "sda",
            "clk",
            "sync_n",
            "power_on_n",
            "mismatch",
            "end_of_run",
        ]
        .map(|name| table.add(name, SignalKind::Line));
        let script_line = table.bits("script_line", 32);
        let mut chips = Vec::new();
        for (index, &chip) in board.chips.iter().enumerate() {
            table.open(&scope_name(chip));
            let mut inputs = vec![(Port::Scl, scl), (Port::Sda, sda), (Port::Sync, sync)];
            if chip.part.spec().power_on_reset {
                inputs.push((Port::Reset, reset));
            }
            for (port, line) in inputs {
                table
                    .header
                    .push(Declaration::Alias(port.name().into(), line));
            }
            let mut signals = table.chip(chip);
            if let Some(design) = designs
                .get(index)
                .filter(|design| !design.variables.is_empty())
            {
                table.scope(DESIGN_SCOPE, |table| table.design(design, &mut signals));
            }
            chips.push(signals);
            table.close();
        }
        let stray = table.bits("stray_drive", 8);
        table.close();
        Self {
            all: table.all,
            header: table.header,
            traffic,
            finding,
            scl,
            sda,
            clk,
            sync,
            reset,
            mismatch,
            end_of_run,
            script_line,
            stray,
            chips,
        }
    }

    /// The signals that the verdict rests on.
    pub fn ports(&self) -> Vec<Id> {
        let mut ports = vec![self.script_line, self.end_of_run, self.stray];
        ports.extend([self.scl, self.sda, self.sync, self.reset]);
        for c in &self.chips {
            ports.extend([c.clk, c.clk_out, c.clk_oe, c.sda_low, c.sync_low]);
            ports.extend([c.bp, c.seg, c.half_bias]);
        }
        ports
    }

    pub fn get(&self, id: Id) -> &OwnSignal {
        &self.all[id.0]
    }
}

#[derive(Default)]
struct SignalTable {
    all: Vec<OwnSignal>,
    header: Vec<Declaration>,
    scopes: Vec<String>,
}

impl SignalTable {
    fn open(&mut self, name: &str) {
        self.scopes.push(name.into());
        self.header.push(Declaration::Scope(name.into()));
    }

    fn close(&mut self) {
        self.scopes.pop();
        self.header.push(Declaration::EndScope);
    }

    fn scope<T>(&mut self, name: &str, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.open(name);
        let filled = fill(self);
        self.close();
        filled
    }

    fn add(&mut self, name: &str, kind: SignalKind) -> Id {
        let id = Id(self.all.len());
        self.all.push(OwnSignal {
            name: name.into(),
            path: format!("{}.{name}", self.scopes.join(".")),
            kind,
            lowest: 0,
        });
        self.header.push(Declaration::Signal(id));
        id
    }

    fn bits(&mut self, name: &str, width: usize) -> Id {
        self.add(name, SignalKind::Bits(width as u32))
    }

    fn levels(&mut self, columns: usize) -> LevelSignals {
        let mut row = |prefix: &str, count: usize| {
            (0..count)
                .map(|index| self.add(&format!("{prefix}{index}"), SignalKind::Real))
                .collect()
        };
        LevelSignals {
            bp: row("BP", ROWS),
            seg: row("S", columns),
        }
    }

    fn design(&mut self, design: &DesignSignals, chip: &mut ChipSignals) {
        let (depth, mut ids) = (self.scopes.len(), HashMap::new());
        for variable in &design.variables {
            let wanted: Vec<&str> = variable.scope.split_terminator('.').collect();
            let shared = self.scopes[depth..]
                .iter()
                .zip(&wanted)
                .take_while(|(open, wanted)| open == *wanted)
                .count();
            (depth + shared..self.scopes.len()).for_each(|_| self.close());
            wanted[shared..].iter().for_each(|scope| self.open(scope));
            let (signal, name) = (variable.signal, &variable.name);
            let lowest = variable
                .range
                .filter(|(left, right)| left > right)
                .map_or(0, |(_, right)| right);
            let id = match ids.get(&signal) {
                Some(&id) => {
                    self.header.push(Declaration::Alias(name.clone(), id));
                    id
                }
                None => {
                    let id = self.add(
                        name,
                        if signal.is_real {
                            SignalKind::Real
                        } else {
                            SignalKind::Bits(signal.width)
                        },
                    );
                    self.all[id.0].lowest = lowest;
                    *ids.entry(signal).or_insert(id)
                }
            };
            chip.design_paths
                .push((format!("{}.{name}", self.scopes.join(".")), id));
        }
        (depth..self.scopes.len()).for_each(|_| self.close());
        let codes = design
            .codes
            .iter()
            .filter_map(|(code, signal)| Some((code.clone(), *ids.get(signal)?)));
        chip.design_codes = codes.collect();
    }

    fn chip(&mut self, chip: Chip) -> ChipSignals {
        let (part, columns) = (chip.part, chip.columns());
        let (element, levels) = self.scope("levels", |table| {
            (
                table.add("BP0_minus_S0", SignalKind::Real),
                table.levels(columns),
            )
        });
        // No name here is that of a port, so that a search for ports by name finds each once.
        let (frame_clock, expected_sda_low, expected_sync_low, expected) =
            self.scope("expected", |table| {
                (
                    table.bits("frame_clock", 5),
                    table.bits("pulls_sda", 1),
                    table.bits("pulls_sync", 1),
                    table.levels(columns),
                )
            });
        let mut port = |port: Port| self.bits(port.name(), port.width(part, columns));
        ChipSignals {
            sda_low: port(Port::SdaLow),
            sa0: port(Port::Sa0),
            subaddress: port(Port::Subaddress),
            external_clock: port(Port::ExternalClock),
            clk: port(Port::ClkIn),
            clk_out: port(Port::ClkOut),
            clk_oe: port(Port::ClkEnable),
            sync_low: port(Port::SyncLow),
            bp: port(Port::Backplanes),
            seg: port(Port::Segments),
            half_bias: port(Port::HalfBias),
            levels,
            element,
            expected,
            expected_sda_low,
            expected_sync_low,
            frame_clock,
            design_codes: HashMap::new(),
            design_paths: Vec::new(),
        }
    }
}
