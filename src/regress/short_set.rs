//! Other simulators are slow. For them, this chooses tests that end in minutes, and estimates the wait.

use std::time::Duration;

use super::results::{Plan, Shard, Test, TestId};
use super::testplan;
use crate::chip::board::ClockSource;
use crate::chip::time::SECOND;
use crate::sim::dut::Dut;
use crate::sim::{Design, Rest};
use crate::stimulus::budget::chip_time;
use crate::stimulus::statement::{Expectation, Script, Span, Statement};

/// In cycles. Icarus Verilog runs these in about five minutes on one core.
const BUDGET: f64 = 5e6;
/// An exchange with the simulator counts as so many cycles.
const EXCHANGE: f64 = 4.0;
/// The random tests that are candidates.
const SEEDS: u32 = 48;
/// In every short set, so that a pass has seen the display at work.
const ESSENTIAL: &str = "mode-mux4";
/// How long a design with `idle_o` is taken to stay awake after a pin has moved.
const REPORTED_CYCLES: f64 = 8.0;
/// The periods in which a divider runs before the bench stands in for it.
const MEASURED_PERIODS: f64 = 3.0;
/// An estimate looks at no more tests than this, and takes the others to be like them.
const MOST_WEIGHED: usize = 500;

/// What a test asks of the simulator.
#[derive(Clone, Copy, Default)]
struct Load {
    cycles: f64,
    exchanges: f64,
}

impl Load {
    fn of(script: &Script, design: &Design) -> Self {
        let (board, chips) = (&script.board, script.board.chips.len() as f64);
        let mut seconds = chip_time(script) as f64 / SECOND as f64 / chips;
        let (mut bits, mut unsettled) = (0, false);
        for step in &script.steps {
            bits += match &step.statement {
                Statement::Init => 9 * 12,
                Statement::Write { bytes, .. } | Statement::Bytes(bytes) => 9 * (1 + bytes.len()),
                Statement::Bits(levels) => levels.len(),
                Statement::Edges(edges) => edges.len() / 3,
                Statement::Expect {
                    expectation: Expectation::Lit { .. },
                    ..
                } if unsettled => {
                    unsettled = false;
                    seconds += Span::Frames(4).nanos(board.clock_hz(None)) as f64 / SECOND as f64;
                    0
                }
                _ => 0,
            };
            unsettled |= step.statement.uses_bus();
        }
        let source_hz = match board.clock {
            ClockSource::Internal => board.oscillator_hz(),
            ClockSource::External { hz } => hz,
        };
        let moves = chips * (3.0 * bits as f64 + 2.0 * f64::from(source_hz) * seconds);
        let every_cycle = chips * seconds * f64::from(design.sample_hz.unwrap_or(0));
        let mut cycles = every_cycle.min(match design.rest {
            Rest::After(cycles) => moves * f64::from(cycles),
            Rest::Reported => moves * REPORTED_CYCLES,
            Rest::Never => f64::INFINITY,
        });
        if design.stand_in {
            let period =
                f64::from(design.sample_hz.unwrap_or(0)) / f64::from(board.oscillator_hz());
            cycles += chips * MEASURED_PERIODS * period;
        }
        // Chips that must hear each other run one cycle at a time.
        let exchanges = 3.0 * moves + if chips > 1.0 { cycles } else { 0.0 };
        Self { cycles, exchanges }
    }
}

impl Plan {
    fn load(&self, id: &TestId, dut: &Dut) -> Load {
        let options = self.options_of(&id.to_string(), &self.options(None));
        self.script(id).map_or(Load::default(), |script| {
            Load::of(&script, &options.adapt(dut.design()))
        })
    }

    /// Keeps the cheapest scenario of each requirement as far as the budget goes, and then the
    /// cheapest random tests. The choice is the same on every machine.
    pub fn shorten(&mut self, dut: &Dut) {
        self.seeds = Some(SEEDS);
        // One test of every requirement on the real divider would take the whole budget and more.
        if !self.real_divider_tests.is_empty() {
            self.real_divider_tests = vec![ESSENTIAL.to_owned()];
        }
        let weigh = |id: TestId| {
            let load = self.load(&id, dut);
            (load.cycles + EXCHANGE * load.exchanges, id)
        };
        let mut tests: Vec<(f64, TestId)> = self.tests(Shard::WHOLE).map(weigh).collect();
        tests.sort_by(|a, b| a.0.total_cmp(&b.0));
        let cheapest = |names: &[String]| {
            tests.iter().position(
                |(_, id)| matches!(&id.test, Test::Directed(name) if names.contains(name)),
            )
        };
        let mut scenarios: Vec<usize> = testplan::requirements()
            .iter()
            .filter_map(|line| cheapest(&line.scenarios))
            .collect();
        scenarios.sort_unstable();
        let random = (0..tests.len()).filter(|&at| matches!(tests[at].1.test, Test::Random(_)));
        let essential = cheapest(&[ESSENTIAL.to_owned()]);
        let ranked = essential
            .into_iter()
            .chain(scenarios)
            .map(|at| (at, 0.75 * BUDGET))
            .chain(random.map(|at| (at, BUDGET)));
        let (mut chosen, mut spent) = (Vec::new(), 0.0);
        for (at, limit) in ranked {
            let (cost, id) = &tests[at];
            if !chosen.contains(id) && (chosen.is_empty() || spent + cost <= limit) {
                spent += cost;
                chosen.push(id.clone());
            }
        }
        chosen.sort();
        self.short_set = chosen;
    }

    /// About how long one core takes over the tests of a shard. `None` if they have no end, or the
    /// design is Verilated or does not run.
    pub fn estimate(&self, dut: &Dut, shard: Shard) -> Option<Duration> {
        let (pace, count) = (dut.design().pace()?, self.count(shard)?);
        let seconds = |id| {
            let load = self.load(&id, dut);
            load.cycles * pace.cycle.as_secs_f64() + load.exchanges * pace.exchange.as_secs_f64()
        };
        let weighed: f64 = self.tests(shard).take(MOST_WEIGHED).map(seconds).sum();
        Duration::try_from_secs_f64(weighed * (count as f64 / MOST_WEIGHED as f64).max(1.0)).ok()
    }

    /// What the verdict says of a short set.
    pub(super) fn short_set_left_out(&self) -> Option<String> {
        let whole = Plan {
            short_set: Vec::new(),
            ..self.clone()
        };
        let [kept, all] = [self, &whole].map(|plan| plan.directed(Shard::WHOLE).len());
        let random = self
            .short_set
            .iter()
            .filter(|id| matches!(id.test, Test::Random(_)))
            .count();
        (!self.short_set.is_empty()).then(|| format!(
            "{} of {all} scenarios, and all but {random} random tests (a short set for {}; --seeds N runs every scenario and N random tests)",
            all - kept,
            self.simulator.name()
        ))
    }
}
