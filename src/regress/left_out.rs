//! What a regression does without, because the design lacks it.

use super::results::Plan;

use super::testplan::{self, Need, Scenario};
use crate::chip::command::DriveMode;
use crate::chip::features::Features;
use crate::chip::lack::Lack;
use crate::chip::part::Part;
use crate::error::Result;
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::parse::{self, Overrides};
use crate::stimulus::statement::Script;

impl Plan {
    /// What the tests do without because of the design, each with its cause.
    pub fn left_out(&self) -> Vec<String> {
        let pins = self.pins;
        let lacks = pins.lacks(&self.parts);
        let mut left_out: Vec<String> = lacks.iter().map(Lack::in_a_regression).collect();
        if !left_out.is_empty() {
            let scenarios = testplan::scenarios().iter().filter(|scenario| {
                let mut parts = self
                    .parts
                    .iter()
                    .filter(|part| scenario.parts.contains(part));
                parts.any(|&part| matches!(scenario.script_for(part, pins), Ok(None)))
            });
            let names: Vec<&str> = scenarios.map(|scenario| scenario.name).collect();
            if !names.is_empty() {
                left_out.push(format!("the scenarios {}", names.join(", ")));
            }
        }
        left_out.extend(self.own_left_out());
        left_out.extend(self.simulator.left_out());
        left_out.extend(self.short_set_left_out());
        left_out
    }
}

impl Scenario {
    /// The script, rewritten for what the design has; `None` if it is about what the design lacks.
    pub fn script_for(&self, part: Part, design: DesignPins) -> Result<Option<Script>> {
        let (mut script, features) = (self.script(part)?, design.usable_features());
        let requirements = testplan::requirements().iter();
        let requirements =
            requirements.filter(|line| line.scenarios.iter().any(|s| s == self.name));
        let needs: Vec<Need> = requirements.flat_map(|line| line.needs.clone()).collect();
        let is_met = |need: &Need| match need {
            _ if !features.display => false,
            Need::Display | Need::Modes => true,
            Need::Blink => features.blink,
            Need::Banks => features.shows_banks(),
            Need::Oscillator => design.oscillator,
        };
        if !needs.iter().all(is_met) || !design.can_run(&script) {
            return Ok(None);
        }
        if features == Features::ALL {
            return Ok(Some(script));
        }
        if features.columns.is_some() || !features.has_mode(DriveMode::Mux4) || !features.display {
            // What it expects is that of another RAM, so the checker alone is the judge.
            let is_kept = |line: &&str| !line.trim_start().starts_with("expect ");
            let lines: Vec<&str> = self.text.lines().filter(is_kept).collect();
            let address = Features::ALL.address;
            let overrides = Overrides::design(
                part,
                Features {
                    address,
                    ..features
                },
            );
            match parse::parse(&lines.join("\n"), &script.source, &overrides) {
                Ok(reduced) => script = reduced,
                // It counts back over more columns than there are.
                Err(_) => return Ok(None),
            }
        }
        let adapted = script.keep_to(features);
        script.move_to(part, design.features);
        let lost = adapted.absent_column || adapted.other_mode && needs.contains(&Need::Modes);
        Ok((!lost).then_some(script))
    }
}
