//! Says why an output is undefined, where the design gives switches or volts and not taps.

use crate::check::columns::Output;
use crate::check::explanation::NoTapReason;
use crate::check::finding::{Finding, Pin};
use crate::check::rule::Rule;
use crate::check::tolerance::windows::SETTLING;
use crate::chip::output_form::{NoTap, OutputForm};
use crate::chip::pins::{Drive, Pins, members};
use crate::chip::time::Nanos;

#[derive(Debug)]
pub(in crate::check) struct NoTaps {
    form: OutputForm,
    /// By chip: since when its mask of undefined outputs has stood, and that mask.
    present: Vec<(Nanos, Drive)>,
    /// The first masks to stand for a while, with their chips and the times at which they ended.
    lasting: Vec<(usize, Nanos, Drive)>,
}

/// Far more than there are mismatches in an outcome.
const MOST_KEPT: usize = 10_000;

impl NoTaps {
    /// `None` for a form in which only x and z are undefined.
    pub fn new(form: OutputForm, chips: usize) -> Option<Self> {
        matches!(form, OutputForm::OneHot | OutputForm::Real { .. }).then(|| Self {
            form,
            present: vec![Default::default(); chips],
            lasting: Vec::new(),
        })
    }

    pub fn sample(&mut self, time: Nanos, pins: &Pins) {
        for chip in members(pins.moved) {
            let (since, mask) = self.present[chip];
            if mask != pins.undefined_drives[chip] {
                if mask != Drive::default()
                    && time - since > SETTLING / 10
                    && self.lasting.len() < MOST_KEPT
                {
                    self.lasting.push((chip, time, mask));
                }
                self.present[chip] = (time, pins.undefined_drives[chip]);
            }
        }
    }

    /// `None` unless the finding is of an output at no tap, and not just at x or z.
    pub fn reason(&self, finding: &Finding) -> Option<NoTapReason> {
        let Pin::Output(output) = finding.pin() else {
            return None;
        };
        if finding.rule() != Rule::UndefinedOutput || output == Output::HalfBias {
            return None;
        }
        let chip = finding.chip?;
        let later = self
            .lasting
            .iter()
            .filter(|&&(of, until, _)| of == chip && until >= finding.time);
        let masks = later
            .map(|(_, _, mask)| mask)
            .chain([&self.present[chip].1]);
        let code = masks.map(|mask| output.tap(mask)).find(|&code| code != 0);
        match (self.form, code) {
            (_, Some(code)) if code == NoTap::Unknown as u8 => None,
            (OutputForm::OneHot, Some(code)) if code == NoTap::Open as u8 => {
                Some(NoTapReason::NoSwitch)
            }
            (OutputForm::OneHot, Some(_)) => Some(NoTapReason::SeveralSwitches),
            (OutputForm::OneHot, None) => Some(NoTapReason::NoneOrSeveral),
            _ => Some(NoTapReason::OffTheLadder),
        }
    }
}
