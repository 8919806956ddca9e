//! RTL that is ready to simulate, and what the bench must know to drive it.

use std::path::PathBuf;
use std::sync::Arc;

use super::external::{ExternalChip, Pace, Testbench};
use crate::chip::output_form::OutputForm;
use crate::chip::part::Part;
use crate::chip::pins::{AbsentPins, set_of};
use crate::dut::clocks::{Oscillator, Rest};
use crate::dut::state::VisibleState;
use crate::stimulus::design_pins::DesignPins;

/// The default of the RTL's parameter `SampleClockHz`.
pub(super) const BUILT_IN_SAMPLE_HZ: u32 = 20_000_000;

/// When a design's own signals are recorded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dumping {
    Off,
    /// While they move. Once the design has long been awake, only for some cycles after a pin has
    /// moved, and as unknown in between. That keeps the trace of a free-running design small.
    Bounded,
    EveryCycle,
}

#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub part: Part,
    /// The absolute path of a shared object built with the shim, or of another simulator's build;
    /// `None` for our own RTL.
    pub library: Option<PathBuf>,
    /// `None` for Verilator.
    pub testbench: Option<Arc<Testbench>>,
    pub plusargs: Vec<String>,
    /// `None` for a design that is clocked by its pins alone.
    pub sample_hz: Option<u32>,
    /// What its DUT file claims.
    pub rest: Rest,
    /// The claim holds even where the state shows otherwise.
    pub trusts_claim: bool,
    pub visible_state: VisibleState,
    /// The bench stands in for its divider.
    pub stand_in: bool,
    pub oscillator: Oscillator,
    /// It has `rst_ni`. Without that, each power-on takes a new instance.
    pub reset_input: bool,
    pub pins: DesignPins,
    /// The bench pulses `rst_ni` at power-on.
    pub power_on_reset: bool,
    /// Nothing in it sees the sample clock but by its rising edge.
    pub rising_edge_only: bool,
    /// Its delays run.
    pub timing: bool,
    pub outputs: OutputForm,
    pub columns: usize,
    /// For our own RTL of a 32-column part.
    pub overflow_at_40: bool,
    pub dumping: Dumping,
    /// The design leaves the spike filter to its pads, so the bench models it.
    pub pad_filter: bool,
    /// The same for the delay of SDA behind a falling SCL.
    pub pad_hold: bool,
    /// Each chip writes its code coverage to a new file in this folder, if the library counts it.
    pub coverage_folder: Option<PathBuf>,
}

impl Design {
    /// Ends the name of a coverage file that holds only what was counted while a chip powered on.
    pub const POWER_ON_COUNTS: &str = ".power-on.dat";

    pub fn built_in(part: Part) -> Self {
        Self {
            part,
            library: None,
            testbench: None,
            plusargs: Vec::new(),
            sample_hz: Some(BUILT_IN_SAMPLE_HZ),
            rest: Rest::Reported,
            // The sign-off proves `idle_o`, so the state need not be read.
            trusts_claim: true,
            visible_state: VisibleState::Nothing,
            stand_in: false,
            oscillator: Oscillator::Input,
            reset_input: true,
            pins: DesignPins::BUILT_IN,
            power_on_reset: part.spec().power_on_reset,
            rising_edge_only: true,
            timing: false,
            outputs: OutputForm::Tap,
            columns: part.columns(),
            overflow_at_40: false,
            dumping: Dumping::Off,
            pad_filter: false,
            pad_hold: false,
            coverage_folder: None,
        }
    }

    /// Whether the bench compares the state at the time at which the design is claimed to rest.
    pub fn checks_claim(&self) -> bool {
        self.rest != Rest::Never
            && !self.trusts_claim
            && self.visible_state != VisibleState::Nothing
    }

    /// The claim that stops the sample clock with no look at the state.
    pub fn unchecked_claim(&self) -> Rest {
        if self.checks_claim() {
            Rest::Never
        } else {
            self.rest
        }
    }

    /// Whether skipping a cycle is right only if the claim is.
    pub fn depends_on_claim(&self) -> bool {
        self.rest != Rest::Never && (self.trusts_claim || self.visible_state != VisibleState::Whole)
    }

    /// Measures the speed of another simulator, if this design has one and runs in it.
    pub fn pace(&self) -> Option<Pace> {
        ExternalChip::pace(self, self.testbench.as_ref()?).ok()
    }

    /// Whether this is a user's design whose reset the bench only ever holds inactive.
    pub fn has_unpulsed_reset(&self) -> bool {
        self.library.is_some() && self.reset_input && !self.power_on_reset
    }

    /// The pins that a board of these designs lacks.
    pub fn absent_pins(designs: &[Self]) -> AbsentPins {
        let chips = |lacks: fn(&Self) -> bool| set_of(designs.iter().map(lacks));
        AbsentPins {
            sync: chips(|design| !design.pins.pulls_sync),
            half_bias: chips(|design| !design.pins.half_bias),
            third_bias: chips(|design| !design.pins.third_bias),
        }
    }
}
