//! Runs the contestants of one workload in turns.

use std::path::Path;
use std::{array, env};

use lcd_cosim::{Options, Part};

use crate::floor::Edges;
use crate::placement::{Copies, held_to};
use crate::verilator::Verilator;
use crate::workload::{Kind, Workload};
use crate::{Result, cocotb, ours, solo};

/// Many, as a shared machine changes its pace from one second to the next.
const REPEATS: usize = 45;
pub const SLOW_REPEATS: usize = 3;

/// Medians of the rates, and of their ratios within each round. NaN where a contestant did not run.
pub struct Race {
    pub us: f64,
    pub one_core: f64,
    pub full_rate: f64,
    pub floor: f64,
    pub cocotb: f64,
    /// Ratios of speed.
    pub times_cocotb: f64,
    pub times_full_rate: f64,
    /// Ratios of time. The last holds a byte on a cascade against a byte on one chip.
    pub over_floor: f64,
    pub one_core_over_floor: f64,
    pub over_one_chip: f64,
}

impl Race {
    /// cocotb takes part if it is given a Verilator.
    pub fn run(
        workload: Workload,
        floor: &Path,
        verilator: Option<&Verilator>,
        folder: &Path,
    ) -> Result<Self> {
        let (sizes, Workload { part, kind }) = (workload.sizes(), workload);
        let edges = Edges::record(workload, sizes.fast, folder)?;
        let has_cocotb_target = part == Part::Pca85262 && matches!(kind, Kind::Bus | Kind::Display);
        let slow_repeats = SLOW_REPEATS * if has_cocotb_target { 5 } else { 1 };
        let (mut rounds, mut copies) = (0, Copies::new(folder)?);
        let figures = medians(REPEATS, || {
            let (bench, floor) = (copies.of(&env::current_exe()?)?, copies.of(floor)?);
            let solo = |workload: Workload| -> Result<(f64, usize)> {
                let (seconds, core) = solo::time(&bench, workload)?;
                Ok((workload.rate(workload.sizes().fast, seconds), core))
            };
            let (us, core) = solo(workload)?;
            let floor = workload.rate(sizes.fast, held_to(core, || edges.time(&floor))?);
            let one_core = held_to(core, || solo(workload))?.0;
            let [mut one_chip, mut full_rate, mut cocotb] = [f64::NAN; 3];
            if kind == Kind::Cascade {
                let kind = Kind::Bus;
                one_chip = solo(Workload { part, kind })?.0;
            }
            if rounds % (REPEATS / slow_repeats) == 0 {
                let options = Options::new().full_rate(true);
                let seconds = ours::time(workload, sizes.full_rate, &options)?;
                full_rate = workload.rate(sizes.full_rate, seconds);
                if let Some(verilator) = verilator {
                    let time = || cocotb::time(verilator, workload, sizes.cocotb, folder);
                    cocotb = workload.rate(sizes.cocotb, time()?);
                }
            }
            rounds += 1;
            Ok([
                us,
                one_core,
                full_rate,
                floor,
                cocotb,
                us / cocotb,
                us / full_rate,
                floor / us,
                floor / one_core,
                one_chip / us,
            ])
        })?;
        let [
            us,
            one_core,
            full_rate,
            floor,
            cocotb,
            times_cocotb,
            times_full_rate,
            over_floor,
            one_core_over_floor,
            over_one_chip,
        ] = figures;
        Ok(Self {
            us,
            one_core,
            full_rate,
            floor,
            cocotb,
            times_cocotb,
            times_full_rate,
            over_floor,
            one_core_over_floor,
            over_one_chip,
        })
    }
}

/// The median of each figure. Contestants take turns within `measure`, so noise falls on all.
/// One that sits a round out gives NaN.
pub fn medians<const N: usize>(
    repeats: usize,
    mut measure: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let rounds: Vec<[f64; N]> = (0..repeats).map(|_| measure()).collect::<Result<_>>()?;
    Ok(array::from_fn(|index| {
        let mut values: Vec<f64> = rounds.iter().map(|round| round[index]).collect();
        values.retain(|value| !value.is_nan());
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
    }))
}
