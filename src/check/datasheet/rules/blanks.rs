//! Tells a passing blank from blinking.
//!
//! A display that goes dark for a moment whenever it is written looks, while it blinks, like one
//! with a wrong period. The fault is then in the write.

use crate::check::byte::TakenByte;
use crate::check::finding::Fault;
use crate::check::tolerance::windows::{FRAME, Tick};
use crate::chip::time::Nanos;

/// The shortest dark half of the usual duty factor has 16 frames.
const LONGEST_BLANK: Tick = 5 * FRAME;
const MOST_BLANKS: usize = 64;

/// The display was seen to go dark.
#[derive(Debug, Clone, Copy)]
struct Onset {
    time: Nanos,
    tick: Tick,
    /// The last byte before that.
    after: TakenByte,
}

#[derive(Debug, Clone, Copy)]
struct Blank {
    onset: Onset,
    length: Nanos,
    /// It upsets the blink period up to this time.
    upsets_until: Nanos,
}

#[derive(Debug, Default)]
pub(in crate::check::datasheet) struct Blanks {
    /// The half that last showed, and in which half clock.
    last: Option<(bool, Tick)>,
    dark: Option<Onset>,
    blanks: Vec<Blank>,
}

impl Blanks {
    /// In the half clock `tick`, the outputs fit one half of the blink period and not the other.
    #[inline]
    pub fn step(
        &mut self,
        time: Nanos,
        tick: Tick,
        second_half: bool,
        last_byte: Option<&TakenByte>,
    ) {
        let last = self.last.replace((second_half, tick));
        match last.filter(|&(_, seen)| tick - seen <= FRAME) {
            None => self.dark = None,
            Some((false, _)) if second_half => {
                let darkening = last_byte.filter(|byte| byte.registers.first_row(true).is_none());
                self.dark = darkening.map(|&after| Onset { time, tick, after });
            }
            Some((true, _)) if !second_half => self.end(time, tick),
            Some(_) => {}
        }
    }

    /// Whether the display has been dark from `time` to the half clock `now`, and may yet come back
    /// soon enough for a passing blank.
    pub fn is_undecided(&self, time: Nanos, now: Tick) -> bool {
        self.dark
            .is_some_and(|onset| onset.time <= time && now - onset.tick <= LONGEST_BLANK)
    }

    /// The passing blank that accounts for a wrong blink period at `time`, and when it began.
    pub fn behind(&self, time: Nanos) -> Option<(Nanos, Fault)> {
        let mut blanks = self.blanks.iter();
        let blank =
            blanks.rfind(|blank| (blank.onset.time..=blank.upsets_until).contains(&time))?;
        let fault = Fault::PassingBlank {
            length: blank.length,
            frame: blank.onset.tick / FRAME,
            after: blank.onset.after,
        };
        Some((blank.onset.time, fault))
    }

    #[cold]
    fn end(&mut self, time: Nanos, tick: Tick) {
        let Some(onset) = self.dark.take() else {
            return;
        };
        let length = time.saturating_sub(onset.time);
        let ticks = tick - onset.tick;
        let frame = (length / ticks.max(1)).saturating_mul(FRAME);
        let follows_the_byte = onset.time.saturating_sub(onset.after.place.time) / 2 <= frame;
        let period = 16 << onset.after.registers.blink.map_or(0, |blink| blink.rate);
        if ticks <= LONGEST_BLANK && follows_the_byte && self.blanks.len() < MOST_BLANKS {
            self.blanks.push(Blank {
                onset,
                length,
                upsets_until: time.saturating_add(frame.saturating_mul(period)),
            });
        }
    }
}
