//! What the board needs of a simulator: one chip, driven through the words of [`super::ports`].

use super::assertions::HeldFailure;
use super::bridge::Handle;
use crate::chip::time::Nanos;
use crate::error::Result;

/// `bp_o` from word 0 and `seg_o` from [`SEGMENT_WORD`], in the design's own form.
pub(super) type LcdWords = [u64; 164];
pub(super) const SEGMENT_WORD: usize = 4;

/// Times are the board's, and never go back.
pub(super) trait ChipModel: Send {
    /// Applies inputs without an edge of the sample clock, and returns the outputs.
    fn settle(&mut self, inputs: u64, now: Nanos) -> u64;
    /// Runs the sample edge at `first` and more, up to `cycles`, but stops after one that moves an
    /// output. Returns the outputs and the cycles run.
    fn run(&mut self, first: Nanos, cycles: u64) -> u64;
    /// Says that the next call runs the one edge at `time`, so that several chips can work at once.
    fn prepare_cycle(&mut self, _time: Nanos) {}
    /// Promises that the stimulus moves no input before `horizon`. A simulator whose delays always
    /// run uses that time to let its outputs follow, and returns them if it has read them anew.
    fn look_ahead(&mut self, _horizon: Nanos) -> Option<u64> {
        None
    }
    /// When a delay in the design next ends, or `NEVER`.
    fn next_event(&mut self) -> Nanos;
    /// The LCD outputs, and a mask of their bits that are x or z.
    fn lcd_words(&mut self) -> (&LcdWords, Option<&LcdWords>);
    /// Why the design stopped, if it did.
    fn stop_cause(&mut self) -> Option<String>;
    /// A VCD of one cycle that changed the design's state against its claim of rest, if one did.
    fn claim_refutation(&mut self) -> Option<Vec<u8>> {
        None
    }
    /// Lets a failed assertion stop the chip from `time` on. Until this call, none does.
    fn assert_from(&mut self, time: Nanos);
    /// The first assertion that failed before that time.
    fn held_failure(&mut self) -> Option<HeldFailure>;
    /// What has been added to the VCD of the design's own signals since the last call.
    fn take_dump(&mut self) -> &[u8];
    /// Ends the simulation.
    fn finish(&mut self) -> Result<()>;
    /// For a model that can run in lockstep with others, within one call.
    fn handle(&mut self) -> Option<&mut Handle> {
        None
    }
}
