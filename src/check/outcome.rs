//! What a run found, in the form that `--json` prints.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::rule::Rule;
use super::waiver::Waived;
use crate::chip::board::ChipId;
use crate::chip::part::Part;
use crate::chip::response::{Acknowledge, ElementState};
use crate::model::Level;
use crate::model::warning::Warning;

/// The version of every JSON object that the product prints or stores.
pub(crate) const JSON_FORMAT: u32 = 1;

/// Whether a run passed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Something was compared, and nothing differed.
    Pass,
    /// See the mismatches.
    Fail,
}

/// Everything one run found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The version of this structure as JSON.
    pub format: u32,
    /// A pass needs no mismatch, and a run that compared nothing has one that says so.
    pub verdict: Verdict,
    /// The part of the first chip.
    pub part: Part,
    /// The level checked.
    pub level: Level,
    /// The seed of the power-on state; `None` for a trace from another simulator.
    pub seed: Option<u64>,
    /// The trace that was checked, unless the run stayed in memory.
    pub vcd: Option<PathBuf>,
    /// Simulated time.
    pub time_ns: u64,
    /// How much the verdict rests on.
    pub compared: Compared,
    /// What was not checked because the design lacks a pin.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
    /// What the bench took on trust or stood in for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<String>,
    /// Every transfer on the bus, in order.
    pub transfers: Vec<Transfer>,
    /// What each chip shows at the end.
    pub chips: Vec<Shown>,
    /// Doubts about the stimulus or the design. They do not change the verdict.
    pub warnings: Vec<Warning>,
    /// The first mismatches, in order of time.
    pub mismatches: Vec<Mismatch>,
    /// How many more mismatches followed those listed.
    pub mismatches_omitted: u64,
    /// The waivers that held in this run, and what each kept out of the verdict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waived: Vec<Waived>,
    #[serde(skip)]
    pub(crate) provenance: Provenance,
}

/// What printing an outcome needs besides its JSON. Outcomes are equal whatever it holds.
#[derive(Debug, Clone, Default)]
pub(crate) struct Provenance {
    /// The file that line numbers refer to.
    pub source: PathBuf,
    /// The panel is best drawn as seven-segment digits.
    pub digits: bool,
    /// The bench stood in for the design's divider.
    pub held_divider: bool,
}

impl PartialEq for Provenance {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Outcome {
    /// Whether the verdict is a pass.
    pub fn passed(&self) -> bool {
        self.verdict == Verdict::Pass
    }

    /// Takes the line off each finding for which it would mislead.
    pub(crate) fn retain_lines(&mut self, keep: impl Fn(u32) -> bool) {
        let retain = |line: &mut Option<u32>| *line = line.filter(|&line| keep(line));
        for warning in &mut self.warnings {
            retain(&mut warning.line);
        }
        for mismatch in &mut self.mismatches {
            retain(&mut mismatch.line);
            mismatch
                .origin
                .iter_mut()
                .for_each(|origin| retain(&mut origin.line));
        }
    }

    /// Makes every warning a failure.
    pub(crate) fn deny_warnings(&mut self) {
        for warning in self.warnings.clone() {
            self.fail(Mismatch {
                time_ns: warning.time_ns,
                rule: Rule::Warning.to_string(),
                message: format!("the warning `{}` is denied", warning.code),
                actual: warning.code,
                line: warning.line,
                ..Mismatch::default()
            });
        }
    }

    /// Adds a failure that was found outside the checker.
    pub(crate) fn fail(&mut self, mismatch: Mismatch) {
        let at = self
            .mismatches
            .partition_point(|other| other.time_ns <= mismatch.time_ns);
        self.mismatches.insert(at, mismatch);
        if let (0, [new, old, ..]) = (at, &mut self.mismatches[..]) {
            new.causes.append(&mut old.causes);
        }
        self.verdict = Verdict::Fail;
    }
}

/// Counts of comparisons with a value that the model knew.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compared {
    /// Acknowledge slots, per chip.
    pub acks: u64,
    /// Levels of single backplane and segment outputs.
    pub levels: u64,
    /// Whole frames, per chip.
    pub frames: u64,
    /// `expect` statements.
    pub expectations: u64,
}

/// The bytes from a START to the next START or STOP.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Transfer {
    /// In hex, from the address byte as on the wire: `70 C8 00 FF`.
    pub bytes: String,
    /// `A` or `N` for each byte, as seen on SDA.
    pub acks: String,
}

impl Transfer {
    /// [`bytes`](Self::bytes) as numbers.
    pub fn values(&self) -> Vec<u8> {
        let words = self.bytes.split_whitespace();
        words
            .filter_map(|word| u8::from_str_radix(word, 16).ok())
            .collect()
    }

    /// [`acks`](Self::acks) as values.
    pub fn acknowledges(&self) -> Vec<Acknowledge> {
        self.acks
            .chars()
            .map(|symbol| Acknowledge::of(symbol == 'A'))
            .collect()
    }
}

/// What a panel on one chip shows, measured from the pins over the last whole frame.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shown {
    /// Address and subaddress: `0x38:0`.
    pub id: String,
    /// Which part the chip is.
    pub part: Part,
    /// One string per active backplane, column 0 first: `1`, `0`, or `?` where the model holds
    /// the value unknown.
    pub lit: Vec<String>,
    /// `None` while the backplanes stand still.
    pub frame_hz: Option<f64>,
    /// RMS voltage of a lit element as a fraction of V_LCD; `None` if none is lit.
    pub v_on: Option<f64>,
    /// The same for an element that is off.
    pub v_off: Option<f64>,
    /// The largest mean voltage across any element, as a fraction of V_LCD.
    pub v_dc: Option<f64>,
    /// The share of this chip's elements that were compared with a known value, from 0 to 1,
    /// averaged over the time in which the model knew its display. It is 0 if it never did.
    #[serde(default)]
    pub compared_share: f64,
}

impl Shown {
    /// [`id`](Self::id) as a value; `None` if it names no chip, as in the default.
    pub fn chip_id(&self) -> Option<ChipId> {
        self.id.parse().ok()
    }

    /// [`lit`](Self::lit) as values, by active backplane and then by column.
    pub fn elements(&self) -> Vec<Vec<ElementState>> {
        ElementState::rows(&self.lit)
    }
}

/// A difference between the pins and the model, or a failed `expect`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// When the pins were first wrong.
    pub time_ns: u64,
    /// A stable name for the rule broken, such as `level` or `ack-missing`.
    pub rule: String,
    /// The chip at fault, as in [`Shown::id`].
    pub chip: Option<String>,
    /// The pin by its datasheet name: `S5`, `BP0`, `SDA`, `SYNC`, `CLK`.
    pub signal: String,
    /// What the model wanted.
    pub expected: String,
    /// What the pins did.
    pub actual: String,
    /// The whole finding as one sentence, without the place.
    pub message: String,
    /// Frames since power-on.
    pub frame: Option<u64>,
    /// The clock within the frame, 0 to 23.
    pub clock: Option<u8>,
    /// The script line last run.
    pub line: Option<u32>,
    /// The datasheet section that the rule comes from.
    pub section: Option<String>,
    /// The panel that the model expected then, as in [`Shown::lit`]; empty if no output is at fault.
    pub expected_lit: Vec<String>,
    /// The panel that the pins gave.
    pub actual_lit: Vec<String>,
    /// What last set the expected value.
    #[serde(default)]
    pub origin: Option<Origin>,
    /// The common shape, such as `shifted by 1 column`, that explains every wrong element; or the
    /// rhythm that the frame or SYNC had instead of the right one.
    #[serde(default)]
    pub shape: Option<String>,
    /// Faults from which this one follows, such as a stuck SDA. Only the first mismatch has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<String>,
    /// The conditions without which the script passes. The command line tries them for the first
    /// mismatch; [`run`](crate::run) does not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<String>,
    /// The other conditions tried, under which it fails in the same way.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_fails: Vec<String>,
}

/// The byte, or the default after reset, that an expected value came from.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The script line that sent the byte.
    pub line: Option<u32>,
    /// In hex: `D2`. It is `None` for a default, as are the bit, the index and the time.
    pub byte: Option<String>,
    /// From 7, which is sent first, to 0; `None` if the byte is a command.
    pub bit: Option<u8>,
    /// The byte's place in its transfer, where the address has 0.
    pub index: Option<u32>,
    /// When its last bit had come.
    pub time_ns: Option<u64>,
    /// The same in words, without the line.
    pub message: String,
}

impl Mismatch {
    /// The line to look at first. An output may go wrong many lines after the one that set it.
    pub(crate) fn blamed_line(&self) -> Option<u32> {
        let origin = self.origin.as_ref().filter(|_| self.signal != "SDA");
        origin.and_then(|origin| origin.line).or(self.line)
    }

    /// Whether the design is at fault, and not the script or its expectations.
    pub(crate) fn blames_the_design(&self) -> bool {
        use Rule::{ExpectAcks, ExpectLit, NothingCompared, Warning};
        !self.causes.is_empty()
            || !matches!(
                self.kind(),
                Some(ExpectAcks | ExpectLit | NothingCompared | Warning)
            )
    }

    /// [`chip`](Self::chip) as a value.
    pub fn chip_id(&self) -> Option<ChipId> {
        self.chip.as_ref()?.parse().ok()
    }

    /// [`rule`](Self::rule) as a value; `None` for a rule that another release wrote.
    pub fn kind(&self) -> Option<Rule> {
        self.rule.parse().ok()
    }
}
