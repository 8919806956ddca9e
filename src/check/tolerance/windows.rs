//! The table of time windows: for how long each freedom of the manual lasts once it is granted.

use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::{MICROSECOND, Nanos};

/// A count of CLK edges, rising and falling, and so of half clocks.
pub(in crate::check) type Tick = u64;

pub(in crate::check) const FRAME: Tick = 2 * CLOCKS_PER_FRAME;

/// `settling`: the outputs follow their cause within t_PD(drv) of PCA85262 table 20.
pub(in crate::check) const SETTLING: Nanos = 30 * MICROSECOND;
/// `settling`: the outputs of a clock master may move this much ahead of its own CLK pad.
pub(in crate::check) const SETTLING_LEAD: Nanos = MICROSECOND;

/// `latency`: a byte, or noise on SYNC, this close to an edge of CLK may act before it or after it.
pub(in crate::check) const RACE: Nanos = MICROSECOND;
/// `latency`: an old value may show for this long after the acknowledge of its successor.
pub(in crate::check) const LATENCY: Tick = 2 * FRAME;

/// `latency`: a design that takes new values when its frame ends waits longer if the end of that
/// frame is put off, by SYNC from outside or by a further command. This is the most in all.
pub(in crate::check) const LATENCY_PUT_OFF: Tick = 2 * LATENCY;

/// `restart`: the frame may jump for this long after its cause.
pub(in crate::check) const RESTART: Tick = 2 * FRAME;
/// `restart`: it may do so this often. A design may, say, take a new mode at once and restart its
/// frame a little later.
pub(in crate::check) const RESTART_JUMPS: u8 = 2;
/// `restart`: by then SYNC has been pulled in its new place.
pub(in crate::check) const RESTART_OF_SYNC: Tick = RESTART + FRAME + SYNC_ANSWER;
/// `restart`: a cascade is back in step this long after an upset, and after a command.
pub(in crate::check) const CASCADE_AFTER_UPSET: Tick = RESTART;
pub(in crate::check) const CASCADE_AFTER_COMMAND: Tick = RESTART + FRAME;

/// `sync-answer`: a design may take a pulse at once or on the next edge of CLK, and count either way.
pub(in crate::check) const SYNC_ANSWER: Tick = 2;
/// `sync-answer`: a pulse shorter than t_SYNC_NL of PCA85262 table 20 need not act.
pub(in crate::check) const SYNC_LOW_TIME: Nanos = MICROSECOND;

/// `clock-shape`: the periods that CLK may take to follow a command, which are two frames and one
/// period at each end.
pub(in crate::check) const CLOCK_SHAPE: u64 = 2 * CLOCKS_PER_FRAME + 2;
/// `clock-shape`: the periods after power-on in which a divider without a reset finds its count.
pub(in crate::check) const CLOCK_START: u8 = 2;
