//! The state that a user's registers power on with.

use std::collections::HashSet;

use super::Project;
use crate::support::{json, stderr};

const REGISTERS: &str =
    "part = 'pca85262'\ntop = 'registers'\nsources = 'CRATE/tests/duts/registers.sv'";
const RANDOM_BITS: usize = 359;
/// The registers that have an initial value, or a two-state type.
const PRESET: &str = "100010000000";

/// The registers without an initial value, at each of 64 power-ons.
fn states(settings: &str) -> Vec<String> {
    let project = Project::new(REGISTERS);
    let script = project.write("t.lcd", &format!("{settings}\n{}", "reset\n".repeat(63)));
    let output = project.command(script).output().unwrap();
    assert!(!json(&output)["left_out"].to_string().contains("random"));
    let state = |line: &str| {
        let (random, preset) = line.strip_prefix("state ")?.split_once(' ')?;
        assert_eq!((random.len(), preset), (RANDOM_BITS, PRESET));
        Some(random.to_owned())
    };
    let states: Vec<String> = stderr(&output).lines().filter_map(state).collect();
    assert_eq!(states.len(), 64);
    states
}

#[test]
fn no_bit_is_constant_and_none_follows_another() {
    let states = states("seed 1");
    // Each is taken relative to its first value, so that a bit and its inverse count as one.
    let mut histories = HashSet::from([0]);
    for bit in 0..RANDOM_BITS {
        let moved = |state: &String| state.as_bytes()[bit] != states[0].as_bytes()[bit];
        let history = states
            .iter()
            .fold(0, |all, s| all << 1 | u64::from(moved(s)));
        assert!(histories.insert(history), "bit {bit} from the left");
    }
}

#[test]
fn the_seed_decides_the_state() {
    assert_eq!(states("seed 7"), states("seed 7"));
    assert_ne!(states("seed 7")[0], states("seed 8")[0]);
}

#[test]
fn a_script_can_ask_for_all_zeros_or_all_ones() {
    assert_eq!(states("power-on zeros")[0], "0".repeat(RANDOM_BITS));
    assert_eq!(states("power-on ones")[0], "1".repeat(RANDOM_BITS));
}
