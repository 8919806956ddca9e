//! The example designs have the same pins with idle cycles skipped as at full rate.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;

use super::spot_check::{first_difference, hurried, record};
use crate::bench::Options;
use crate::chip::time::MILLISECOND;
use crate::model::Level;
use crate::sim::dut::Dut;
use crate::stimulus::generator::{Constraints, generate};

/// The seed of the cases. Each case is a random test of the regression, from a base seed of its own.
const SEED: u64 = 27;

#[rstest]
#[case::plain("plain/dut.toml", 48, 80)]
#[case::plain_free_running("plain/free-running.toml", 8, 40)]
#[case::plain_with_a_stand_in("plain/stand-in.toml", 48, 80)]
#[case::seg32("seg32/dut.toml", 8, 80)]
#[case::vhdl("vhdl/dut.toml", 3, 3)]
#[ignore = "run by make dut-tests"]
fn skipping_changes_no_pin(#[case] file: &str, #[case] cases: u32, #[case] milliseconds: u64) {
    let dut = Dut::load(format!("examples/{file}"), |_| {}).unwrap();
    let constraints = Constraints::new(dut.part(), Level::Datasheet, dut.pins());
    let skipping = Options::new().dut(dut);
    let full_rate = skipping.clone().full_rate(true);
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(SEED),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    });
    let result = runner.run(&(any::<u64>(), 0..1000u32), |(seed, index)| {
        let script = hurried(&generate(constraints, seed, index));
        let skipped = record(&script, &skipping, milliseconds * MILLISECOND)?;
        let whole = record(&script, &full_rate, milliseconds * MILLISECOND)?;
        prop_assert!(skipped.len() > 20);
        prop_assert_eq!(first_difference(&skipped, &whole), None);
        prop_assert_eq!(skipped.len(), whole.len());
        Ok(())
    });
    result.unwrap();
}
