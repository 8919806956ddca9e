//! Joins the port map to the ports that the design has, and refuses what cannot be wired.

use std::collections::BTreeMap;

use super::behavioural_clock;
use super::clocks::Oscillator;
use super::file::{DutFile, PadFeature};
use super::ports::{Shape, TopPort};
use super::premise::Premise;
use super::tree::{Direction, Tree};
use crate::chip::output_form::OutputForm;
use crate::chip::part::Prescaler;
use crate::dut::portmap::{Binding, Catalog, Pad, Piece, Port, Tie};
use crate::error::{Error, Result};
use crate::stimulus::design_pins::DesignPins;

/// Bits of one of their ports.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slice {
    /// An index into `Connections::theirs`.
    pub port: usize,
    pub offset: usize,
    pub width: usize,
    pub inverted: bool,
}

pub(crate) struct Connections<'a> {
    pub theirs: &'a [TopPort],
    /// Lowest bits first. A port that is absent or constant has no entry.
    pub slices: BTreeMap<Port, Vec<Slice>>,
    pub constants: BTreeMap<Port, u64>,
    pub ties: Vec<(Slice, u64)>,
    /// For their `real` inputs, by index.
    pub real_ties: BTreeMap<usize, f64>,
    /// CLK follows from an oscillator that is made of delays.
    has_behavioural_clock: bool,
    file: &'a DutFile,
    catalog: Catalog,
    /// For each signal of the catalog, its port and its offset there.
    origins: Vec<(usize, usize)>,
}

impl<'a> Connections<'a> {
    /// `tree` is the whole design, if Verilator can read it.
    pub fn new(file: &'a DutFile, theirs: &'a [TopPort], tree: Option<&Tree>) -> Result<Self> {
        let (mut signals, mut origins) = (Vec::new(), Vec::new());
        for (index, port) in theirs.iter().enumerate() {
            for (signal, offset) in port.signals() {
                signals.push(signal);
                origins.push((index, offset));
            }
        }
        let mut connections = Self {
            theirs,
            slices: BTreeMap::new(),
            constants: BTreeMap::new(),
            ties: Vec::new(),
            real_ties: BTreeMap::new(),
            has_behavioural_clock: false,
            file,
            catalog: Catalog::new(signals),
            origins,
        };
        let mut missing = Vec::new();
        for port in Port::ALL {
            if !connections.bind(port)? && connections.needs(port) {
                missing.push(port);
            }
        }
        if !missing.is_empty() {
            return Err(file.ports.missing(&missing, &connections.catalog, ""));
        }
        for tie in file.ports.ties() {
            connections.tie(tie)?;
        }
        connections.has_behavioural_clock = connections.finds_behavioural_clock(tree);
        connections.check_reset()?;
        connections.check_reals()?;
        connections.check_clocks()?;
        connections.check_drivers()?;
        Ok(connections)
    }

    pub fn has(&self, port: Port) -> bool {
        self.slices.contains_key(&port)
    }

    /// The bits on their side of one of our ports, lowest first.
    pub fn slices_of(&self, port: Port) -> &[Slice] {
        self.slices.get(&port).map_or(&[], Vec::as_slice)
    }

    /// The `inout` that carries a line both ways.
    pub fn pad(&self, pad: Pad) -> Option<Slice> {
        let slice = *self.slices.get(&pad.input())?.first()?;
        let theirs = &self.theirs[slice.port];
        (theirs.direction == Direction::Inout && theirs.width() == 1).then_some(slice)
    }

    /// Whether every bit of one of their ports is an input of ours.
    pub fn feeds_all_of(&self, port: usize) -> bool {
        let inputs = self.slices.iter().filter(|(ours, _)| ours.is_input());
        let slices = inputs
            .flat_map(|(_, slices)| slices)
            .filter(|slice| slice.port == port);
        slices.map(|slice| slice.width).sum::<usize>() == self.theirs[port].width()
    }

    /// What the design has, as far as its ports and its DUT file say.
    pub fn pins(&self) -> Result<DesignPins> {
        let DutFile { ports, part, .. } = self.file;
        let features = ports.features(*part, self.has(Port::Subaddress))?;
        let pulls_sync = self.has(Port::SyncLow) || self.pad(Pad::Sync).is_some();
        let shows_bias = self.has(Port::HalfBias) || ports.outputs.shows_bias();
        let is_always_half = self.constants.get(&Port::HalfBias) == Some(&1);
        Ok(DesignPins {
            sa0: self.has(Port::Sa0),
            subaddress: self.has(Port::Subaddress),
            // FF also reaches the design through the rate of the bench's oscillator.
            ff: self.has(Port::Ff) || self.oscillator() == Oscillator::Input,
            clk_in: self.follows_clk() || !features.display,
            oscillator: features.display && self.oscillator() != Oscillator::Absent,
            sync: features.display && self.has(Port::Sync) && pulls_sync,
            pulls_sync,
            half_bias: shows_bias || is_always_half,
            third_bias: shows_bias || !is_always_half,
            random_state: true,
            other_parts: false,
            features,
        })
    }

    /// What the bench does in place of the design's pads and of the board around it.
    pub fn premises(&self) -> Vec<Premise> {
        let pads = self.file.pads.iter().map(|pad| match pad {
            PadFeature::SpikeFilter => Premise::SpikeFilter,
            PadFeature::HoldDelay => Premise::HoldDelay,
        });
        let mut premises: Vec<Premise> = pads.collect();
        let ties = self.file.ports.ties().iter();
        let ties: Vec<String> = ties
            .map(|tie| format!("{} = {}", tie.name, tie.real))
            .collect();
        if !ties.is_empty() {
            premises.push(Premise::Ties(ties));
        }
        let mut open = Vec::new();
        for (index, port) in self.theirs.iter().enumerate() {
            let tied = self.ties.iter().map(|(slice, _)| slice);
            let mut slices = self.slices.values().flatten().chain(tied);
            if port.direction != Direction::Input && !slices.any(|slice| slice.port == index) {
                open.push(port.name.clone());
            }
        }
        if !open.is_empty() {
            premises.push(Premise::OpenOutputs(open));
        }
        premises
    }

    /// Whether it can run on a clock from outside: it reads CLK, and can be told to leave CLK alone.
    fn follows_clk(&self) -> bool {
        let enables = self.has(Port::ClkEnable) || self.pad(Pad::Clk).is_some();
        let always_drives = enables && !self.has(Port::ExternalClock);
        self.has(Port::ClkIn) && (!always_drives || self.oscillator() == Oscillator::Absent)
    }

    /// The design has no CLK pin, and its part would put the oscillator there undivided.
    pub fn oscillator_stands_for_clk(&self) -> bool {
        let undivided = matches!(self.file.part.spec().prescaler, Prescaler::Fixed(1));
        undivided && self.has(Port::Oscillator) && !self.has(Port::ClkIn) && !self.has(Port::ClkOut)
    }

    pub fn oscillator(&self) -> Oscillator {
        let on_pad = self.pad(Pad::Clk).is_some() && !self.file.ports.is_absent(Port::ClkOut);
        if !on_pad && !self.has(Port::ClkOut) && !self.oscillator_stands_for_clk() {
            Oscillator::Absent
        } else if self.has(Port::Oscillator) {
            Oscillator::Input
        } else if self.has(Port::SampleClock) || self.has_behavioural_clock {
            Oscillator::Own
        } else {
            Oscillator::Absent
        }
    }

    /// Without the tree, `timing = true` is the only sign that the design makes a clock from delays.
    fn finds_behavioural_clock(&self, tree: Option<&Tree>) -> bool {
        let output = self.slices_of(Port::ClkOut).first().copied();
        let Some(clk) = output.or(self.pad(Pad::Clk)) else {
            return false;
        };
        if self.has(Port::Oscillator) || self.has(Port::SampleClock) {
            return false;
        }
        match tree {
            Some(tree) => behavioural_clock::reaches(tree, &self.theirs[clk.port].name),
            None => self.file.timing,
        }
    }

    /// Returns whether the port is accounted for.
    fn bind(&mut self, port: Port) -> Result<bool> {
        let DutFile { ports, part, .. } = self.file;
        // Skipping cycles is a claim that the file has to make; a name alone does not make it.
        if port == Port::Idle && ports.line(port).is_none() {
            return Ok(true);
        }
        match ports.find(port, *part, &self.catalog, "")? {
            None => return Ok(false),
            Some(Binding::Absent) if is_essential(port) && self.needs_own_pin(port) => {
                let cause = format!("no design can do without `{}`", port.name());
                return Err(ports.error(port, cause));
            }
            Some(Binding::Absent) => {}
            Some(Binding::Constant(_)) if port.is_input() => {
                let name = port.name();
                let cause = format!(
                    "the bench drives `{name}`; write false if the design lacks it, \
                     and hold an input of yours with tie = {{ NAME = 0 }}"
                );
                return Err(ports.error(port, cause));
            }
            Some(Binding::Constant(value)) => _ = self.constants.insert(port, value),
            Some(Binding::Pieces(pieces)) => {
                let slices = pieces.iter().map(|piece| self.slice(port, piece));
                self.slices.insert(port, slices.collect::<Result<_>>()?);
            }
        }
        Ok(true)
    }

    /// Inputs are bound first, so what an output needs may depend on them.
    fn needs(&self, port: Port) -> bool {
        match port {
            Port::SampleClock => self.file.sample_hz.is_some(),
            Port::Reset => self.file.power_on_reset,
            Port::HalfBias => !self.file.ports.outputs.shows_bias(),
            Port::ExternalClock | Port::Ff | Port::Oscillator | Port::Idle | Port::SclLow => false,
            Port::ClkOut => self.has(Port::Oscillator) && self.needs_own_pin(port),
            Port::ClkEnable => self.has(Port::ClkOut),
            Port::SyncLow => !self.file.ports.is_absent(Port::Sync) && self.needs_own_pin(port),
            _ => self.needs_own_pin(port),
        }
    }

    fn needs_own_pin(&self, port: Port) -> bool {
        port.pad().and_then(|pad| self.pad(pad)).is_none()
    }

    fn slice(&self, port: Port, piece: &Piece) -> Result<Slice> {
        let (index, offset) = self.origins[piece.signal];
        let theirs = &self.theirs[index];
        // CLK alone may be a plain input: the design then needs an external clock.
        let both_ways = |pad| pad != Pad::Clk && self.file.ports.has_pad(pad);
        let fault = match (theirs.direction, port.is_input()) {
            (Direction::Output, true) => Some("an output"),
            (Direction::Input, false) => Some("an input"),
            (Direction::Input, _) if port.pad().is_some_and(both_ways) => {
                Some("an input, not an inout")
            }
            // SCL is only read, so it may share a vector.
            (Direction::Inout, _)
                if port.pad().is_some() && port != Port::Scl && theirs.width() > 1 =>
            {
                Some("an inout of several bits")
            }
            (Direction::Inout, true)
                if matches!(theirs.shape, Some(Shape::Array { packed: false, .. })) =>
            {
                Some("an unpacked array of inouts")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            let (ours, meaning) = (port.name(), port.meaning());
            let cause = format!(
                "`{}` is {fault}, so it cannot be `{ours}` ({meaning})",
                theirs.name
            );
            return Err(self.file.ports.error(port, cause));
        }
        Ok(Slice {
            port: index,
            offset: offset + piece.offset,
            width: piece.width,
            inverted: piece.inverted,
        })
    }

    fn tie(
        &mut self,
        Tie {
            name,
            value,
            real,
            line,
        }: &Tie,
    ) -> Result<()> {
        let fail = |cause: String| {
            let error = Error::new(format!("`tie`: {cause}")).at_line(*line);
            self.file.ports.place(error)
        };
        let is_real_input = |port: &TopPort| {
            port.is_real && port.direction == Direction::Input && port.name == *name
        };
        if let Some(port) = self.theirs.iter().position(is_real_input) {
            self.real_ties.insert(port, *real);
            return Ok(());
        }
        let value = value.ok_or_else(|| {
            fail(format!(
                "`{name}` is no real input, so it takes a whole number"
            ))
        })?;
        let piece = self.catalog.named(name).map_err(fail)?;
        let (port, offset) = self.origins[piece.signal];
        if self.theirs[port].direction == Direction::Output {
            return Err(fail(format!("`{name}` is an output")));
        }
        if (u64::BITS - value.leading_zeros()) as usize > piece.width {
            return Err(fail(format!("{value} does not fit in `{name}`")));
        }
        let slice = Slice {
            port,
            offset: offset + piece.offset,
            width: piece.width,
            inverted: false,
        };
        self.ties.push((slice, value));
        Ok(())
    }

    fn check_reset(&self) -> Result<()> {
        if self.file.power_on_reset
            && !self.file.part.spec().power_on_reset
            && !self.has(Port::Reset)
        {
            return Err(self.file.ports.error(
                Port::Reset,
                "`power_on_reset` is set, so `rst_ni` is needed",
            ));
        }
        Ok(())
    }

    /// With real outputs, bits are not volts, and a supply left open would make every output 0 V.
    fn check_reals(&self) -> Result<()> {
        if !matches!(self.file.ports.outputs, OutputForm::Real { .. }) {
            return Ok(());
        }
        for (&port, slices) in &self.slices {
            let wanted = matches!(port, Port::Backplanes | Port::Segments);
            let fits = |slice: &&Slice| {
                self.theirs[slice.port].is_real == wanted
                    && (!wanted
                        || !slice.inverted && (slice.offset | slice.width).is_multiple_of(64))
            };
            if let Some(slice) = slices.iter().find(|slice| !fits(slice)) {
                let (ours, theirs) = (port.name(), &self.theirs[slice.port].name);
                let kind = if wanted { "whole reals" } else { "bits" };
                return Err(self.file.ports.error(
                    port,
                    format!("`{ours}` takes {kind}, which `{theirs}` does not give"),
                ));
            }
        }
        let is_open = |&(index, port): &(usize, &TopPort)| {
            port.is_real
                && port.direction == Direction::Input
                && !self.real_ties.contains_key(&index)
        };
        match self.theirs.iter().enumerate().find(is_open) {
   Some((_, TopPort { name, .. })) => Err(self.file.ports.place(Error::new(format!("nothing drives the real input {name}; hold it with tie = {{ {name} = 5.0 }} under [ports]")))),
   None => Ok(()),
 }
    }

    /// The name of their port that is the sample clock and nothing else.
    pub fn clock_port(&self) -> Option<&str> {
        let slice = self.slices.get(&Port::SampleClock)?.first()?;
        let port = &self.theirs[slice.port];
        (!slice.inverted && port.width() == 1).then_some(&port.name)
    }

    fn check_clocks(&self) -> Result<()> {
        let (clocked, idle) = (self.has(Port::SampleClock), self.has(Port::Idle));
        let (port, cause) = match self.file.sample_hz {
            None if clocked => (
                Port::SampleClock,
                "the design has a sample clock; give its rate, as in sample_clock = \"20 MHz\"",
            ),
            None if idle => (Port::Idle, "`idle_o` needs a `sample_clock`"),
            Some(_) if !clocked => (
                Port::SampleClock,
                "`sample_clock` is given, so `clk_i` is needed",
            ),
            _ if !self.file.ports.has_display() => return Ok(()),
            _ if !self.has(Port::ClkIn) && self.oscillator() == Oscillator::Absent => (
                Port::ClkIn,
                "the checker counts frames in periods of CLK, which this design neither takes nor \
                 makes; map the clock that steps its display as `lcd_clk_i` or `lcd_clk_o`",
            ),
            _ => return Ok(()),
        };
        Err(self.file.ports.error(port, cause))
    }

    /// An input left floating, or driven twice, would make the verdict a matter of luck.
    fn check_drivers(&self) -> Result<()> {
        let mut drivers: Vec<_> = self
            .theirs
            .iter()
            .map(|port| vec![0; port.width()])
            .collect();
        let inputs = self.slices.iter().filter(|(port, _)| port.is_input());
        let tied = self.ties.iter().map(|(slice, _)| slice);
        for slice in inputs.flat_map(|(_, slices)| slices).chain(tied) {
            for count in &mut drivers[slice.port][slice.offset..][..slice.width] {
                *count += 1;
            }
        }
        let names = |faulty: fn(&TopPort, u32) -> bool| {
            let ports = self.theirs.iter().zip(&drivers);
            let ports = ports.filter(|(port, bits)| bits.iter().any(|&count| faulty(port, count)));
            ports
                .map(|(port, _)| port.name.as_str())
                .collect::<Vec<_>>()
        };
        let doubled = names(|_, count| count > 1);
        let floating = names(|port, count| count == 0 && port.direction == Direction::Input);
        let cause = if let Some(name) = doubled.first() {
            format!("two entries under [ports] drive `{name}`")
        } else if let Some(name) = floating.first() {
            format!(
                "nothing drives these inputs of {}, or some of their bits: {}\n\
                 map each under [ports], or hold it there with tie = {{ {name} = 0 }}",
                self.file.top,
                floating.join(", ")
            )
        } else {
            return Ok(());
        };
        Err(self.file.ports.place(Error::new(cause)))
    }
}

fn is_essential(port: Port) -> bool {
    matches!(
        port,
        Port::Scl | Port::Sda | Port::SdaLow | Port::Backplanes | Port::Segments
    )
}
