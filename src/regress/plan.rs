//! Which tests a plan holds, and which of them fall to one shard.

use std::ops::Range;
use std::str::FromStr;

use sha2::{Digest, Sha256};

use super::own_scripts::OwnScript;
use super::results::{Plan, ReplayOptions, Shard, Test, TestId};
use super::testplan::{self, Scenario};

use crate::bench::{DEFAULT_SEED, Options};
use crate::check::waiver;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::model::Level;
use crate::sim;
use crate::sim::dut::Dut;
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::generator::{Constraints, generate};
use crate::stimulus::statement::Script;
use crate::tools::digest::name_of;

/// The most random tests a part can have, and the number that a time budget draws on.
pub(crate) const MOST_SEEDS: u32 = 1_000_000_000;

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    pub(super) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Shard {
                index: index.trim().parse().ok()?,
                count: count.trim().parse().ok()?,
            })
        });
        shard
            .filter(|shard| shard.is_valid())
            .ok_or_else(|| Error::new("write I/N with I from 1 to N, as in 1/4"))
    }
}

impl Plan {
    /// Every test for the design in `options`, or else for every part of our RTL.
    pub fn new(options: &Options, seeds: Option<u32>) -> Self {
        let dut = options.dut.as_ref();
        let mut plan = Self {
            scripts: Vec::new(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            fingerprint: fingerprint(dut, &[]),
            parts: dut.map_or(Part::ALL.to_vec(), |dut| vec![dut.part()]),
            seed: options.seed.unwrap_or(DEFAULT_SEED),
            seeds,
            level: options.effective_level(),
            dut: dut.map(|dut| dut.path().display().to_string()),
            pins: dut.map_or(DesignPins::BUILT_IN, Dut::pins),
            full_rate: options.full_rate,
            real_divider: options.real_divider,
            real_divider_tests: Vec::new(),
            rests_on: dut.map(Dut::rests_on).unwrap_or_default(),
            waivers: dut.map(Dut::waivers).unwrap_or_default().to_vec(),
            filters: Vec::new(),
            simulator: dut.map(Dut::simulator).unwrap_or_default(),
            short_set: Vec::new(),
            skipped: Vec::new(),
            replay: ReplayOptions {
                trust_rest: options.trust_rest,
                ..ReplayOptions::default()
            },
        };
        if let Some(dut) = dut {
            let design = options.adapt(dut.design());
            if design.depends_on_claim() {
                plan.rests_on.push(dut.rest().claim_premise());
            }
            if design.stand_in {
                plan.rests_on.extend(dut.rest().stand_in_premise());
                plan.real_divider_tests = plan.choose_real_divider_tests();
            }
        }
        plan
    }

    /// The tests of a shard in the order of [`TestId`]: the scenarios, then the random tests with
    /// the parts in rotation, so that a run cut short has treated all parts alike.
    pub fn tests(&self, shard: Shard) -> impl Iterator<Item = TestId> + Send + '_ {
        let random = self.share(shard).flat_map(move |index| {
            self.parts.iter().map(move |&part| TestId {
                test: Test::Random(index),
                part,
            })
        });
        let random = random.filter(|id| self.admits(id));
        self.directed(shard).into_iter().chain(random)
    }

    /// How many tests a shard holds; `None` if only the time budget ends them.
    pub fn count(&self, shard: Shard) -> Option<u64> {
        self.seeds?;
        let random = (self.parts.iter()).map(|&part| self.random_count(shard, part));
        Some(self.directed(shard).len() as u64 + random.sum::<u64>())
    }

    /// How many random tests a shard holds for one part.
    pub(super) fn random_count(&self, shard: Shard, part: Part) -> u64 {
        let admitted = |&index: &u32| {
            let test = Test::Random(index);
            self.admits(&TestId { test, part })
        };
        match self.filters.is_empty() && self.short_set.is_empty() {
            true => self.share(shard).len() as u64,
            false => self.share(shard).filter(admitted).count() as u64,
        }
    }

    /// The scenarios of a shard, in order.
    pub(super) fn directed(&self, shard: Shard) -> Vec<TestId> {
        let mut tests = Vec::new();
        for scenario in testplan::scenarios() {
            let parts = self
                .parts
                .iter()
                .filter(|&&part| self.suits(scenario, part));
            tests.extend(parts.map(|&part| TestId {
                test: Test::Directed(scenario.name.to_owned()),
                part,
            }));
        }
        tests.extend(self.own_tests());
        tests.retain(|id| self.admits(id));
        tests.sort();
        let from_ours = tests.into_iter().skip(shard.index as usize - 1);
        from_ours.step_by(shard.count as usize).collect()
    }

    /// The indices of a shard's random tests. They are consecutive, so that results stay small.
    pub(super) fn share(&self, shard: Shard) -> Range<u32> {
        let seeds = u64::from(self.seeds.unwrap_or(MOST_SEEDS));
        let bound = |index| (seeds * u64::from(index) / u64::from(shard.count)) as u32;
        bound(shard.index - 1)..bound(shard.index)
    }

    /// A script that does not parse counts as suited, so that it fails as a test.
    fn suits(&self, scenario: &Scenario, part: Part) -> bool {
        scenario.parts.contains(&part)
            && (self.pins == DesignPins::BUILT_IN
                || !matches!(scenario.script_for(part, self.pins), Ok(None)))
    }

    fn admits(&self, id: &TestId) -> bool {
        if !self.short_set.is_empty() {
            return self.short_set.contains(id) || self.own_script(&id.test).is_some();
        }
        self.filters.is_empty()
            || self.own_script(&id.test).is_some_and(|own| own.always)
            || waiver::admits(&self.filters, &id.to_string())
    }

    /// The script of a test.
    pub fn script(&self, id: &TestId) -> Result<Script> {
        match &id.test {
            Test::Random(index) => {
                let constraints = Constraints::new(id.part, self.level, self.pins);
                Ok(generate(constraints, self.seed, *index))
            }
            Test::Directed(name) => {
                let scenario = testplan::scenarios().iter().find(|s| s.name == name);
                let missing = || Error::new(format!("there is no scenario `{name}`"));
                let mut script = match self.own_script(&id.test) {
                    Some(own) => own.script(id.part, self.pins)?,
                    None => (scenario.ok_or_else(missing)?)
                        .script_for(id.part, self.pins)?
                        .ok_or_else(missing)?,
                };
                script.seed.get_or_insert(self.seed);
                Ok(script)
            }
        }
    }

    pub(super) fn options(&self, dut: Option<Dut>) -> Options {
        let options = Options::new()
            .level(self.level)
            .full_rate(self.full_rate)
            .real_divider(self.real_divider)
            .trust_rest(self.replay.trust_rest);
        dut.into_iter().fold(options, Options::dut)
    }

    /// The options of the whole plan, as they hold for the test of this name.
    pub(super) fn options_of(&self, test: &str, options: &Options) -> Options {
        Options {
            test: Some(test.to_owned()),
            real_divider: self.runs_real_divider(test),
            ..options.clone()
        }
    }
}

/// Tells the design, the scripts and the generator from any others, whatever machine built them.
pub(crate) fn fingerprint(dut: Option<&Dut>, scripts: &[OwnScript]) -> String {
    let mut hasher = Sha256::new();
    match dut {
        Some(dut) => hasher.update(dut.fingerprint()),
        None => sim::RTL.iter().for_each(|(_, text)| hasher.update(text)),
    }
    testplan::scenarios()
        .iter()
        .for_each(|scenario| hasher.update(scenario.text));
    let constraints = Constraints::new(Part::default(), Level::Exact, DesignPins::BUILT_IN);
    (0..16).for_each(|index| hasher.update(generate(constraints, 0, index).to_string()));
    scripts.iter().for_each(|own| hasher.update(&own.digest));
    name_of(hasher)
}
