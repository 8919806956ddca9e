//! One Verilated chip with its sample clock, which runs only while the chip has something to do.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use cxx::{UniquePtr, let_cxx_string};

use super::bridge::{self, Model};
use super::clocks::SampleClock;
use super::design::{Design, Rest};
use super::ports::{input, output};
use crate::error::{Error, Result};
use crate::part::Prescaler;
use crate::pins::{Drive, Internals};
use crate::stimulus::statement::PowerOn;
use crate::time::{NEVER, Nanos};

pub(super) struct Instance {
    model: UniquePtr<Model>,
    clock: Option<SampleClock>,
    rest: Rest,
    /// Inputs that may move an output without an edge of the sample clock.
    asynchronous: u32,
    segment_words: usize,
    coverage_folder: Option<PathBuf>,
    inputs: u32,
    /// The number of the next edge to run, and the one at which `Rest::After` stops.
    edge: u64,
    rests_at: u64,
    /// The time of `edge`, or `NEVER` at rest.
    pub next_tick: Nanos,
    pub outputs: u32,
}

impl Instance {
    /// Powers a chip on at `now`. The same `seed` gives the same state.
    pub fn new(
        design: &Design,
        state: PowerOn,
        seed: u64,
        inputs: u32,
        now: Nanos,
    ) -> Result<Self> {
        let (name, asynchronous) = match (&design.library, design.part.spec().prescaler) {
            (Some(path), _) => (path.as_os_str().as_bytes(), u32::MAX),
            (None, Prescaler::Fixed(1)) => {
                (design.part.name().as_bytes(), input::RST_N | input::OSC)
            }
            (None, _) => (design.part.name().as_bytes(), input::RST_N),
        };
        let fill = match state {
            PowerOn::Zeros => 0,
            PowerOn::Ones => 1,
            PowerOn::Random => 2,
        };
        // Verilator takes a positive seed; zero would make it pick one.
        let seed = (seed % i32::MAX as u64) as i32 + 1;
        let_cxx_string!(name = name);
        let_cxx_string!(plusargs = design.plusargs.join("\n"));
        let model = bridge::create(
            &name,
            design.library.is_some(),
            fill,
            seed,
            inputs,
            &plusargs,
        )
        .map_err(|error| Error::new(format!("cannot load the design: {}", error.what())))?;
        let mut instance = Self {
            model,
            clock: design.sample_hz.map(SampleClock::new),
            rest: design.rest,
            asynchronous,
            segment_words: design.part.columns().div_ceil(32),
            coverage_folder: design.coverage_folder.clone(),
            inputs,
            edge: 0,
            rests_at: 0,
            next_tick: NEVER,
            outputs: 0,
        };
        instance.outputs = instance.model.pin_mut().settle(inputs) | output::SEGMENTS_MOVED;
        instance.write_coverage(Design::POWER_ON_COUNTS)?;
        instance.wake(now);
        Ok(instance)
    }

    pub fn inputs(&self) -> u32 {
        self.inputs
    }

    /// Changes the inputs at `now`, too late for a sample edge at that same time.
    /// Returns whether the chip was evaluated, so that its outputs may have moved.
    #[inline(always)]
    pub fn set_inputs(&mut self, inputs: u32, now: Nanos) -> bool {
        let changed = self.inputs ^ inputs;
        if changed == 0 {
            return false;
        }
        self.inputs = inputs;
        self.wake(now);
        let at_once = changed & self.asynchronous != 0;
        if at_once {
            self.outputs = self.model.pin_mut().settle(inputs);
        }
        at_once
    }

    #[inline]
    fn wake(&mut self, now: Nanos) {
        let Some(clock) = self.clock else { return };
        if self.next_tick == NEVER {
            self.edge = clock.edge_after(now);
            self.next_tick = clock.time_of(self.edge);
        }
        if let Rest::After(cycles) = self.rest {
            self.rests_at = self.edge + u64::from(cycles);
        }
    }

    /// Runs the sample edge at `next_tick`, and those after it up to `limit` for as long as no
    /// output moves. Returns the time of the last edge run.
    #[inline(always)]
    pub fn tick(&mut self, limit: Nanos) -> Nanos {
        let Some(clock) = self.clock else {
            return limit;
        };
        let mut end = self.edge + 1;
        if limit > self.next_tick {
            end = clock.edge_after(limit);
            if let Rest::After(_) = self.rest {
                end = end.min(self.rests_at);
            }
        }
        let cycles = u32::try_from(end.saturating_sub(self.edge)).unwrap_or(u32::MAX);
        let reported = self.rest == Rest::Reported;
        let result = self.model.pin_mut().run(self.inputs, cycles, reported);
        self.outputs = result as u32;
        self.edge += (result >> 32).max(1);
        let rests = match self.rest {
            Rest::Never => false,
            Rest::After(_) => self.edge >= self.rests_at,
            Rest::Reported => self.outputs & output::IDLE != 0,
        };
        self.next_tick = if rests {
            NEVER
        } else {
            clock.time_of(self.edge)
        };
        clock.time_of(self.edge - 1)
    }

    pub fn read_drive(&self, drive: &mut Drive) {
        drive.bp = (self.outputs >> output::BP_SHIFT) as u8;
        drive.half_bias = self.outputs & output::HALF_BIAS != 0;
        if self.outputs & output::SEGMENTS_MOVED != 0 {
            for (index, word) in drive.seg[..self.segment_words].iter_mut().enumerate() {
                *word = self.model.segment_word(index);
            }
        }
    }

    pub fn internals(&self) -> Internals {
        let mut word = self.model.internals();
        Internals(Internals::SIGNALS.map(|(_, width)| {
            let value = word & ((1 << width) - 1);
            word >>= width;
            value as u8
        }))
    }

    /// Why the design stopped, if it did.
    pub fn fault(&self) -> Option<String> {
        let fault = self.model.fault();
        (!fault.is_empty()).then(|| fault.to_string_lossy().into_owned())
    }

    /// Runs the design's final blocks and writes its code coverage.
    pub fn finish(&mut self) -> Result<()> {
        self.model.pin_mut().finish();
        self.write_coverage(".dat")
    }

    fn write_coverage(&mut self, suffix: &str) -> Result<()> {
        if let Some(folder) = &self.coverage_folder {
            let failed = |error| Error::io("write", folder, &error);
            let file = tempfile::NamedTempFile::new_in(folder).map_err(failed)?;
            let_cxx_string!(path = file.path().as_os_str().as_bytes());
            self.model.pin_mut().take_coverage(&path);
            // Files are collected while others are written, so the suffix marks one as whole.
            let mut whole = file.path().as_os_str().to_owned();
            whole.push(suffix);
            file.persist(whole).map_err(|error| failed(error.error))?;
        }
        Ok(())
    }
}
