//! The stimulus for a PCA85262 that the bench and cocotb both run.

use std::fs;
use std::path::Path;
use std::time::Instant;

use lcd_cosim::{Bench, Options};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::Result;
use crate::program::Program;

pub const FRAME_NS: u64 = 5_000_000;
/// The address, device-select, load-data-pointer and the whole RAM.
const BYTES_OF_A_REFRESH: u32 = 19;

pub enum Action {
    /// A transfer to 0x38 in which every byte must be acknowledged.
    Write(Vec<u8>),
    /// The bus initialisation of PCA85262 section 7.4.
    ClearBus,
    Frames(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workload {
    /// Refreshes of the whole RAM, back to back at 400 kHz.
    Bus,
    /// Frames of a blinking display.
    Display,
}

impl Workload {
    pub fn name_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Bus => ("bus-bound", "bytes/s"),
            Self::Display => ("display-bound", "frames/s"),
        }
    }

    /// What is not timed.
    pub fn prologue(self) -> Vec<Action> {
        let blink_select = if self == Self::Display { 0x73 } else { 0x70 };
        let commands = vec![0xC8, 0x80, 0xE0, 0xF8, blink_select];
        vec![Action::ClearBus, Action::Write(commands), refresh(0)]
    }

    /// So many refreshes or frames, and how many bytes or frames that makes.
    pub fn timed(self, count: u32) -> (Vec<Action>, f64) {
        match self {
            Self::Bus => (
                (1..=count).map(refresh).collect(),
                (count * BYTES_OF_A_REFRESH).into(),
            ),
            Self::Display => (vec![Action::Frames(count)], count.into()),
        }
    }

    /// Bytes or frames a second in the bench, with parsing and all checks.
    pub fn rate(self, options: &Options) -> Result<f64> {
        let (actions, amount) = self.timed(self.count());
        Ok(amount / seconds(&self.prologue(), &actions, options)?)
    }

    /// How much longer a program takes over the workload than over a tenth of it. That leaves out
    /// its start.
    pub fn seconds_in(self, program: &Program, dut_file: &Path, options: &[&str]) -> Result<f64> {
        let script = dut_file.with_file_name("workload.lcd");
        let options = [&["--no-wave", "--no-trials"], options].concat();
        let mut seconds = Vec::new();
        for count in [self.count() / 10, self.count()] {
            let (actions, _) = self.timed(count);
            fs::write(
                &script,
                statements(&self.prologue()) + &statements(&actions),
            )?;
            seconds.push(program.run(&script, dut_file, &options)?);
        }
        Ok(seconds[1] - seconds[0])
    }

    /// Refreshes or frames for about a second of work.
    fn count(self) -> u32 {
        if self == Self::Bus { 1500 } else { 96 * 128 }
    }
}

pub fn seconds(prologue: &[Action], timed: &[Action], options: &Options) -> Result<f64> {
    let mut bench = Bench::new(&(statements(prologue) + "wait 3 frames"), options)?;
    let text = statements(timed);
    let start = Instant::now();
    bench.execute(&text)?;
    let seconds = start.elapsed().as_secs_f64();
    match bench.finish()?.mismatches.first() {
        None => Ok(seconds),
        Some(mismatch) => Err(format!("a workload failed: {}", mismatch.message).into()),
    }
}

fn refresh(seed: u32) -> Action {
    let data: [u8; 16] = SplitMix64::seed_from_u64(seed.into()).random();
    Action::Write([&[0xE0, 0x00][..], &data].concat())
}

fn statements(actions: &[Action]) -> String {
    let statement = |action: &Action| match action {
        Action::Write(bytes) => {
            let hex: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            format!("write 0x38 {}\n", hex.join(" "))
        }
        Action::ClearBus => "write 0x00\n".to_owned(),
        Action::Frames(frames) => format!("wait {frames} frames\n"),
    };
    actions.iter().map(statement).collect()
}
