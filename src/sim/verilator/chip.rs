//! A chip in Verilator.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use cxx::let_cxx_string;

use crate::chip::time::Nanos;
use crate::dut::clocks::Rest;
use crate::dut::state::VisibleState;
use crate::error::{Error, Result};
use crate::sim::assertions::HeldFailure;
use crate::sim::bridge::{self, Handle};
use crate::sim::chip_model::{ChipModel, LcdWords};
use crate::sim::design::{Design, Dumping};
use crate::stimulus::statement::PowerOn;

// The flags of shim/model.h.
const HEEDS_IDLE: u32 = 1;
const RISING_EDGE_ONLY: u32 = 2;
const DUMPS_NEAR_EDGES: u32 = 4;
const DUMPS_EVERY_CYCLE: u32 = 8;
const HOLDS_ASSERTIONS: u32 = 16;
const FINDS_REST: u32 = 32;
const CHECKS_CLAIM: u32 = 64;

pub(in crate::sim) struct Verilated {
    model: Handle,
    timing: bool,
    coverage_folder: Option<PathBuf>,
}

impl Verilated {
    /// Powers a chip on at `now`. The same `seed` gives the same state.
    pub fn new(
        design: &Design,
        state: PowerOn,
        seed: u64,
        inputs: u64,
        now: Nanos,
    ) -> Result<Self> {
        let suffix = if design.overflow_at_40 { "_40" } else { "" };
        let built_in = format!("{}{suffix}", design.part);
        let name = match &design.library {
            Some(path) => path.as_os_str().as_bytes(),
            None => built_in.as_bytes(),
        };
        let fill = match state {
            PowerOn::Zeros => 0,
            PowerOn::Ones => 1,
            PowerOn::Random => 2,
        };
        // Verilator takes a positive seed; zero would make it pick one.
        let seed = (seed % i32::MAX as u64) as i32 + 1;
        let flags = [
            (design.unchecked_claim() == Rest::Reported, HEEDS_IDLE),
            (design.rising_edge_only, RISING_EDGE_ONLY),
            (design.dumping == Dumping::Bounded, DUMPS_NEAR_EDGES),
            (design.dumping == Dumping::EveryCycle, DUMPS_EVERY_CYCLE),
            (design.library.is_some(), HOLDS_ASSERTIONS),
            (design.visible_state == VisibleState::Whole, FINDS_REST),
            (design.checks_claim(), CHECKS_CLAIM),
        ];
        let flags = flags.iter().map(|&(set, flag)| u32::from(set) * flag).sum();
        let (is_library, hz) = (design.library.is_some(), design.sample_hz.unwrap_or(0));
        let claimed_cycles = match design.rest {
            Rest::After(cycles) => cycles,
            Rest::Never | Rest::Reported => 0,
        };
        let_cxx_string!(name = name);
        let_cxx_string!(plusargs = design.plusargs.join("\n"));
        let model = bridge::create(
            &name,
            is_library,
            fill,
            seed,
            inputs,
            now,
            hz,
            flags,
            claimed_cycles,
            &plusargs,
        )
        .map_err(|error| Error::new(format!("cannot load the design: {}", error.what())))?;
        let mut chip = Self {
            model: Handle::new(model),
            timing: design.timing,
            coverage_folder: design.coverage_folder.clone(),
        };
        chip.write_coverage(Design::POWER_ON_COUNTS)?;
        Ok(chip)
    }

    fn write_coverage(&mut self, suffix: &str) -> Result<()> {
        if let Some(folder) = &self.coverage_folder {
            let failed = |error| Error::io("write", folder, &error);
            let file = tempfile::NamedTempFile::new_in(folder).map_err(failed)?;
            let_cxx_string!(path = file.path().as_os_str().as_bytes());
            self.model.get().take_coverage(&path);
            // Files are collected while others are written, so the suffix marks one as whole.
            let mut whole = file.path().as_os_str().to_owned();
            whole.push(suffix);
            file.persist(whole).map_err(|error| failed(error.error))?;
        }
        Ok(())
    }
}

impl ChipModel for Verilated {
    fn settle(&mut self, inputs: u64, now: Nanos) -> u64 {
        self.model.get().settle(inputs, now)
    }

    fn run(&mut self, first: Nanos, cycles: u64) -> u64 {
        self.model.get().run(first, cycles)
    }

    fn next_event(&mut self) -> Nanos {
        self.model.get().next_event()
    }

    fn lcd_words(&mut self) -> (&LcdWords, Option<&LcdWords>) {
        (self.model.get().into_ref().get_ref().lcd_words(), None)
    }

    fn stop_cause(&mut self) -> Option<String> {
        let model = self.model.get();
        let cause = model.stop_cause();
        (!cause.is_empty()).then(|| cause.to_string_lossy().into_owned())
    }

    fn claim_refutation(&mut self) -> Option<Vec<u8>> {
        let model = self.model.get();
        let vcd = model.claim_refutation();
        (!vcd.is_empty()).then(|| vcd.as_bytes().to_vec())
    }

    fn assert_from(&mut self, time: Nanos) {
        self.model.get().assert_from(time);
    }

    fn held_failure(&mut self) -> Option<HeldFailure> {
        let model = self.model.get();
        let message = model.held_failure().to_string_lossy();
        // Verilator begins the message with the time, in a unit of its own.
        let message = message.split_once("] ").map_or(&*message, |(_, rest)| rest);
        (!message.is_empty()).then(|| HeldFailure {
            time: model.held_failure_time(),
            message: message.to_owned(),
        })
    }

    fn take_dump(&mut self) -> &[u8] {
        self.model.get().take_dump().as_bytes()
    }

    fn finish(&mut self) -> Result<()> {
        self.model.get().finish();
        self.write_coverage(".dat")
    }

    fn handle(&mut self) -> Option<&mut Handle> {
        (!self.timing).then_some(&mut self.model)
    }
}
