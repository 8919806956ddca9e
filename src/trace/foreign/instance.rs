//! One chip in a trace: where its ports are, and what they read.

use crate::chip::board::ChipId;
use crate::chip::features::Features;
use crate::chip::output_form::OutputForm;
use crate::chip::part::{Part, Prescaler, ROWS};
use crate::chip::pins::Drive;
use crate::dut::portmap::{Binding, Pad, Port, PortMap};
use crate::error::{Error, Result};
use crate::trace::{Probe, TimeStep, TraceNets};

const REQUIRED: [Port; 9] = [
    Port::Scl,
    Port::Sda,
    Port::Sa0,
    Port::Subaddress,
    Port::ClkIn,
    Port::Sync,
    Port::Backplanes,
    Port::Segments,
    Port::HalfBias,
];

/// The levels of the strap pins; `None` for a pin that the trace lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Straps {
    pub id: ChipId,
    pub external_clock: Option<bool>,
    pub ff: Option<bool>,
}

#[derive(Debug, Clone)]
pub(super) struct TracedChip {
    pub scope: String,
    pub part: Part,
    pub features: Features,
    pub outputs: OutputForm,
    pub scl: Probe,
    pub sda: Probe,
    pub clk: Probe,
    pub reset_n: Option<Probe>,
    pub sync: Option<Probe>,
    pub sda_low: Option<Probe>,
    pub scl_low: Option<Probe>,
    pub sync_low: Option<Probe>,
    pub clk_out: Option<Probe>,
    pub clk_oe: Option<Probe>,
    /// The map says that the chip has no output on SYNC.
    pub sync_absent: bool,
    /// The constant that the map gives for `half_bias_o`.
    pub fixed_half_bias: Option<bool>,
    sa0: Option<Probe>,
    subaddress: Option<Probe>,
    external_clock: Option<Probe>,
    ff: Option<Probe>,
    backplanes: Probe,
    segments: Probe,
    half_bias: Option<Probe>,
}

impl TracedChip {
    pub fn bind(scope: &str, part: Part, map: &PortMap, nets: &mut TraceNets) -> Result<Self> {
        let has_display = map.features(part, true)?.display;
        let find = |port| Ok((port, map.find(port, part, &nets.catalog, scope)?));
        let shows_bias = map.outputs.shows_bias();
        let is_read = |port: &Port| match port {
            Port::SampleClock | Port::Oscillator | Port::Idle => false,
            Port::HalfBias => !shows_bias,
            _ => true,
        };
        let mut found: Vec<(Port, Option<Binding>)> = Port::ALL
            .into_iter()
            .filter(is_read)
            .map(find)
            .collect::<Result<_>>()?;
        // Without a CLK pin, an oscillator that the part does not divide stands in for it.
        let is_clk = |(port, binding): &(Port, Option<Binding>)| {
            matches!(
                (port, binding),
                (
                    Port::ClkIn | Port::ClkOut,
                    Some(Binding::Pieces(_) | Binding::Constant(_))
                )
            )
        };
        if !found.iter().any(is_clk) && part.spec().prescaler == Prescaler::Fixed(1) && has_display
        {
            found.insert(0, (Port::ClkOut, find(Port::Oscillator)?.1));
        }
        let binding = |port| found.iter().find(|(other, _)| *other == port)?.1.as_ref();
        let present = |port| binding(port).is_some_and(|binding| *binding != Binding::Absent);

        let features = map.features(part, present(Port::Subaddress))?;
        let sync_absent = !features.display
            || map.is_absent(Port::SyncLow) && !map.has_pad(Pad::Sync)
            || map.is_absent(Port::Sync) && !present(Port::SyncLow);
        let fixed_half_bias = match binding(Port::HalfBias) {
            Some(Binding::Absent) => Some(false),
            Some(&Binding::Constant(level)) => Some(level != 0),
            _ => None,
        };

        // A lone chip's own outputs show all that there is on SYNC and CLK.
        let lacking = |&port: &Port| match port {
            Port::ClkIn => features.display && !present(port) && !present(Port::ClkOut),
            Port::Sync => !present(port) && !present(Port::SyncLow) && !sync_absent,
            Port::HalfBias if shows_bias => false,
            Port::Sa0 | Port::Subaddress | Port::HalfBias => binding(port).is_none(),
            _ => !present(port),
        };
        let missing: Vec<Port> = REQUIRED.into_iter().filter(lacking).collect();
        let at_rest = nets.probe(&Binding::Constant(0), 1);
        let mut probe = |port: Port| {
            let widths = port.widths(part, features.columns(part), map.outputs);
            nets.probe(binding(port)?, *widths.start())
        };
        let build = || {
            Some(Self {
                scope: scope.to_owned(),
                part,
                features,
                outputs: map.outputs,
                scl: probe(Port::Scl)?,
                sda: probe(Port::Sda)?,
                clk: probe(Port::ClkIn)
                    .or_else(|| probe(Port::ClkOut))
                    .or(at_rest)?,
                reset_n: probe(Port::Reset),
                sync: probe(Port::Sync),
                sda_low: probe(Port::SdaLow),
                scl_low: probe(Port::SclLow),
                sync_low: probe(Port::SyncLow),
                clk_out: probe(Port::ClkOut),
                clk_oe: probe(Port::ClkEnable),
                sync_absent,
                fixed_half_bias,
                sa0: probe(Port::Sa0),
                subaddress: probe(Port::Subaddress),
                external_clock: probe(Port::ExternalClock),
                ff: probe(Port::Ff),
                backplanes: probe(Port::Backplanes)?,
                segments: probe(Port::Segments)?,
                half_bias: probe(Port::HalfBias),
            })
        };
        let built = build().filter(|_| missing.is_empty());
        built.ok_or_else(|| match map.missing(&missing, &nets.catalog, scope) {
            error if error.names_a_file() => error,
            error => Error::new(format!(
                "{error}\n[ports] goes in a TOML file, given with --map"
            )),
        })
    }

    /// The scope, for a message.
    pub fn name(&self) -> &str {
        match self.scope.as_str() {
            "" => "the top scope",
            scope => scope,
        }
    }

    /// Fails with the strap that is undefined.
    pub fn straps(&self, step: &TimeStep) -> Result<Straps, Port> {
        let read = |probe: &Option<Probe>, port| {
            let number = probe.as_ref().map(|probe| probe.number(step).ok_or(port));
            number.transpose()
        };
        Ok(Straps {
            id: ChipId {
                address: self.features.address | read(&self.sa0, Port::Sa0)?.unwrap_or(0),
                subaddress: read(&self.subaddress, Port::Subaddress)?.unwrap_or(0),
            },
            external_clock: read(&self.external_clock, Port::ExternalClock)?.map(|osc| osc != 0),
            ff: read(&self.ff, Port::Ff)?.map(|ff| ff != 0),
        })
    }

    pub fn in_reset(&self, step: &TimeStep) -> Option<bool> {
        let reset_n = self.reset_n.as_ref();
        reset_n.map_or(Some(false), |probe| probe.level(step).map(|high| !high))
    }

    /// The indices into a step's values that [`TracedChip::drive`] reads.
    pub fn drive_places(&self) -> impl Iterator<Item = usize> {
        let probes = [&self.backplanes, &self.segments].into_iter();
        probes.chain(&self.half_bias).flat_map(Probe::places)
    }

    /// The LCD outputs, and a mask of those that are x, z or at no tap.
    pub fn drive(&self, step: &TimeStep) -> (Drive, Drive) {
        let (mut drive, mut undefined) = (Drive::default(), Drive::default());
        if let Some(probe) = &self.half_bias {
            drive.half_bias = probe.level(step) == Some(true);
            undefined.half_bias = probe.level(step).is_none();
        }
        if self.outputs != OutputForm::Tap {
            let read = |output: usize| match output.checked_sub(ROWS) {
                None => self.backplanes.field(step, output, self.outputs.bits()),
                Some(column) => self.segments.field(step, column, self.outputs.bits()),
            };
            let columns = self.features.columns(self.part);
            self.outputs
                .decode(columns, read, &mut drive, &mut undefined);
            return (drive, undefined);
        }
        for (at, bit) in self.backplanes.bits(step).enumerate() {
            drive.bp |= u8::from(bit == Some(true)) << at;
            undefined.bp |= u8::from(bit.is_none()) << at;
        }
        for (at, bit) in self.segments.bits(step).enumerate() {
            drive.seg[at / 64] |= u64::from(bit == Some(true)) << (at % 64);
            undefined.seg[at / 64] |= u64::from(bit.is_none()) << (at % 64);
        }

        (drive, undefined)
    }
}
