//! Rules `dc`, `rms` and `lit`, from the voltage that each element really gets.
//!
//! The other rules read the outputs once they have settled, and read them as phases. This one
//! integrates every move over a whole cycle of the backplanes, and knows nothing of phases. So it
//! sees what glitches cost, and it still judges a design whose waveform is waived.
//!
//! Two tolerances of the PCA85262 bound the error: an output may be 100 mV off its tap (table 19),
//! and 30 us late (table 20).

use std::collections::VecDeque;

use super::columns::{Columns, each_word, has_column};
use super::finding::{Element, VoltageFault, WrongVoltage};
use super::glass::{Cycle, Glass, LONGEST_CYCLE, Voltage};
use super::tolerance::windows::{FRAME, SETTLING};
use super::tolerance::{Allowed, AllowedSettings, Cells};
use crate::chip::pins::Drive;
use crate::chip::time::{MICROSECOND, Nanos};
use crate::model::DriveMode;

/// Both ends of an element 100 mV off their taps, as a fraction of the highest V_LCD, 8 V. What a
/// glitch costs grows with V_LCD, so that is where it has the least room.
const OFF_THE_TAP: f64 = 2.0 * 0.1 / 8.0;
/// A cycle in which the periods of CLK differ by more than this says nothing about the design.
const WIDEST_CLOCK_SPREAD: f64 = 0.1;
/// The frames that two of the longest cycles take.
const FRAMES_KEPT: usize = 2 * LONGEST_CYCLE / FRAME as usize;

/// The rule for one chip.
#[derive(Debug)]
pub(super) struct Voltages {
    chip: usize,
    columns: usize,
    /// What the chip was allowed to show in each frame since it was last disturbed, the latest first.
    frames: VecDeque<Allowed>,
    /// The last cycle that was right. Most cycles repeat it, and need not be integrated again.
    right: Option<RightCycle>,
}

#[derive(Debug)]
struct RightCycle {
    spans: Vec<(Nanos, Drive)>,
    allowed: Allowed,
    left_out: Columns,
}

impl Voltages {
    pub fn new(chip: usize, columns: usize) -> Self {
        Self {
            chip,
            columns,
            frames: VecDeque::new(),
            right: None,
        }
    }

    /// Call after every 24 clocks, with what the chip was `allowed` to show in them, or `None` if
    /// it was disturbed. Gives the first wrong element under each rule, and the time.
    pub fn step(&mut self, allowed: Option<Allowed>, glass: &Glass) -> Vec<(Nanos, WrongVoltage)> {
        let Some(allowed) = allowed else {
            self.frames.clear();
            return Vec::new();
        };
        self.frames.truncate(FRAMES_KEPT - 1);
        self.frames.push_front(allowed);
        let Some(cycle) = glass.cycle(self.chip, self.frames.len() * FRAME as usize) else {
            return Vec::new();
        };
        let faults = self.judge(&cycle).into_iter();
        faults.map(|wrong| (cycle.end(), wrong)).collect()
    }

    fn judge(&mut self, cycle: &Cycle) -> Vec<WrongVoltage> {
        let mut allowed = Allowed::default();
        for frame in self
            .frames
            .iter()
            .take(cycle.reach().div_ceil(FRAME as usize))
        {
            allowed.add(frame);
        }
        let clock_spread = cycle.clock_spread();
        let Some((mode, half_bias)) = allowed.settings.only_waveform() else {
            return Vec::new();
        };
        if clock_spread > WIDEST_CLOCK_SPREAD {
            return Vec::new();
        }
        let changing = allowed.columns_where(Cells::undecided);
        let unsteady = cycle.unsteady_columns();
        let this = RightCycle {
            spans: cycle.spans().collect(),
            allowed,
            left_out: each_word(|word| changing[word] | unsteady[word]),
        };
        if self
            .right
            .as_ref()
            .is_some_and(|right| right.is_like(&this))
        {
            return Vec::new();
        }
        let limits = Limits {
            cycle,
            clock_spread,
            settings: allowed.settings,
            v_on: rms_of(mode, half_bias, true),
            v_off: rms_of(mode, half_bias, false),
        };
        let frame = cycle.voltages();
        let mut faults: Vec<WrongVoltage> = Vec::new();
        for backplane in 0..mode.backplanes() {
            let lit = allowed.elements(backplane, false).on;
            for column in (0..self.columns).filter(|&column| !has_column(&this.left_out, column)) {
                let element = Element { backplane, column };
                let voltage = frame.elements[backplane][column];
                let dc = limits.check_dc(element, voltage);
                let rms = limits.check_rms(element, voltage);
                let lit = limits.check_lit(voltage, has_column(&lit, column));
                for fault in [dc, rms, lit].into_iter().flatten() {
                    if faults
                        .iter()
                        .all(|first| first.fault.rule() != fault.rule())
                    {
                        faults.push(WrongVoltage { element, fault });
                    }
                }
            }
        }
        self.right = faults.is_empty().then_some(this);
        faults
    }
}

impl RightCycle {
    /// Edges fall on the grid of a sample clock, so like cycles differ by a little.
    fn is_like(&self, other: &Self) -> bool {
        let mut pairs = self.spans.iter().zip(&other.spans);
        self.allowed == other.allowed
            && self.left_out == other.left_out
            && self.spans.len() == other.spans.len()
            && pairs
                .all(|(one, other)| one.1 == other.1 && one.0.abs_diff(other.0) <= MICROSECOND / 4)
    }
}

/// What the elements are held to in one cycle.
struct Limits<'a> {
    cycle: &'a Cycle<'a>,
    /// An uneven CLK makes uneven phases, which is not the doing of the outputs.
    clock_spread: f64,
    settings: AllowedSettings,
    v_on: f64,
    v_off: f64,
}

impl Limits<'_> {
    /// The share of the cycle by which one step may be late.
    fn lateness(&self) -> f64 {
        SETTLING as f64 / self.cycle.duration() as f64
    }

    /// At worst, every step of the element's ends in one direction is late, and none in the other.
    fn check_dc(&self, element: Element, voltage: Voltage) -> Option<VoltageFault> {
        let actual = voltage.dc.abs();
        if actual <= OFF_THE_TAP {
            return None;
        }
        let steps = self.cycle.steps(element.backplane, element.column);
        let limit = OFF_THE_TAP + steps.rise * self.lateness() + self.clock_spread / 2.0;
        (actual > limit).then_some(VoltageFault::Dc { actual, limit })
    }

    /// At worst, the element has all of V_LCD, or nothing, for as long as each step is late.
    fn check_rms(&self, element: Element, voltage: Voltage) -> Option<VoltageFault> {
        let actual = voltage.rms;
        let nearer_on = actual > f64::midpoint(self.v_on, self.v_off);
        let expected = if nearer_on { self.v_on } else { self.v_off };
        // The dark half of a blink may have any drive that lights nothing.
        let dark = self.settings.blinks_dark() && actual <= self.v_off;
        if dark || self.cycle.stands || (actual - expected).abs() <= OFF_THE_TAP {
            return None;
        }
        let steps = self.cycle.steps(element.backplane, element.column);
        let share = f64::from(steps.count) * self.lateness() + self.clock_spread * expected.powi(2);
        let highest = (expected.powi(2) + share).sqrt() + OFF_THE_TAP;
        let lowest = (expected.powi(2) - share).max(0.0).sqrt() - OFF_THE_TAP;
        (!(lowest..=highest).contains(&actual)).then_some(VoltageFault::Rms { expected, actual })
    }

    /// While the display blinks, only the rules that follow its halves know what should be lit.
    fn check_lit(&self, voltage: Voltage, on: bool) -> Option<VoltageFault> {
        let wrong = !self.settings.blinks() && !self.cycle.stands && voltage.is_lit() != on;
        wrong.then_some(VoltageFault::Lit {
            on,
            rms: voltage.rms,
        })
    }
}

/// V_on or V_off as a fraction of V_LCD (PCA85262 equations 1 and 2).
fn rms_of(mode: DriveMode, half_bias: bool, on: bool) -> f64 {
    if mode == DriveMode::Static {
        return f64::from(u8::from(on));
    }
    let n = mode.backplanes() as f64;
    let a = if half_bias { 1.0 } else { 2.0 };
    let cross_term = if on { 2.0 * a } else { -2.0 * a };
    ((a * a + cross_term + n) / (n * (1.0 + a) * (1.0 + a))).sqrt()
}
