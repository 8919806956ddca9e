//! What one chip's outputs and its pull on SYNC may do now.

use super::allowed::{Allowed, AllowedSettings};
use super::changes::Changes;
use super::lately::Lately;
use super::restarts::Restarts;
use super::windows::{FRAME, LATENCY, RESTART, Tick};
use crate::chip::time::{NEVER, Nanos};
use crate::model::Picture;

/// The first half of the methods takes disturbances, and the second answers the rules.
#[derive(Debug)]
pub(in crate::check) struct Tolerance {
    /// The number of the half clock under way, by the edges that have reached this chip.
    tick: Tick,
    /// What the model holds.
    picture: Picture,
    changes: Changes,
    /// The byte on the bus has changed a register.
    setting_in_flight: bool,
    restarts: Restarts,
    /// A command that may restart the frame is on the bus.
    restart_in_flight: bool,
    /// That command is a mode-set that changes nothing.
    restart_is_idle: bool,
    idle_mode_sets: u64,
    /// The last half clock in which any other cause may restart the frame.
    real_restart_until: Option<Tick>,
    lately: Lately,
    /// Until then the chip is powering on for the first time.
    waking_until: Nanos,
    /// Until then the latest power-on may not have acted, and the outputs are as the registers came up.
    unreset_until: Nanos,
    /// The board is powering on again.
    in_reset: bool,
    /// `changes` still has the RAM as it was before a reset.
    ram_hidden: bool,
    /// When a disabled display must be blank even if CLK stands.
    blank_by: Nanos,
    /// That time has passed.
    must_be_blank: bool,
    any_scan_order: bool,
    /// Goes up whenever other levels are allowed.
    revision: u64,
}

impl Tolerance {
    pub fn new(columns: usize) -> Self {
        let picture = Picture::unknown(columns);
        Self {
            tick: 0,
            picture,
            changes: Changes::new(&picture),
            restarts: Restarts::default(),
            setting_in_flight: false,
            restart_in_flight: false,
            restart_is_idle: false,
            idle_mode_sets: 0,
            real_restart_until: None,
            lately: Lately::new(),
            waking_until: NEVER,
            unreset_until: 0,
            in_reset: false,
            ram_hidden: false,
            blank_by: NEVER,
            must_be_blank: false,
            any_scan_order: false,
            revision: 0,
        }
    }

    /// The design has an order of backplanes of its own, so leaving ours is no jump of the frame.
    pub fn allow_any_scan_order(&mut self) {
        self.any_scan_order = true;
    }

    /// The first power-on is over by `time`. It leaves no old value to show.
    pub fn wake(&mut self, time: Nanos) {
        self.waking_until = time;
        self.changes = Changes::new(&self.picture);
    }

    pub fn set_in_reset(&mut self, in_reset: bool) {
        self.in_reset = in_reset;
    }

    /// A power-on has begun, and its reset acts by `time`.
    pub fn expect_reset_by(&mut self, time: Nanos) {
        self.unreset_until = time;
    }

    /// The model now holds `picture`. Call [`Self::commit`] once every legal design does too.
    pub fn change(&mut self, picture: &Picture) {
        self.must_be_blank &= picture.registers.enabled() == Some(false);
        // What a reset leaves in the RAM is not to be seen, as it also disables the display.
        let hidden = self.in_reset && picture.registers.mode_set.is_some();
        if self.ram_hidden && !hidden {
            // Until this change the cells were unknown, and they may show so for two frames.
            self.changes.replace(&self.picture, self.in_reset);
        }
        self.ram_hidden = hidden;
        let ram = if hidden {
            self.picture.ram
        } else {
            picture.ram
        };
        self.changes
            .replace(&Picture { ram, ..*picture }, self.in_reset);
        self.lately.allow(self.changes.allowed());
        self.setting_in_flight |= picture.registers != self.picture.registers;
        self.picture = *picture;
        if picture.registers.enabled() != Some(false) {
            self.blank_by = NEVER;
        }
        self.revision += 1;
    }

    /// The chip may come to hold `picture` before the byte on the bus is over.
    pub fn anticipate(&mut self, picture: &Picture) {
        self.must_be_blank &= picture.registers.enabled() == Some(false);
        self.changes.anticipate(picture);
        self.lately.allow(self.changes.allowed());
        self.revision += 1;
    }

    /// A command or a reset may restart the frame and the blink period. The window runs from now
    /// until two frames after the next [`Self::commit`].
    pub fn begin_restart(&mut self, by_idle_mode_set: bool) {
        if !self.restart_in_flight {
            self.restart_in_flight = true;
            self.restart_is_idle = by_idle_mode_set;
            self.idle_mode_sets += u64::from(by_idle_mode_set);
            self.restarts.grant_with_sync(self.tick);
        }
        self.restart_is_idle &= by_idle_mode_set;
        if !self.restart_is_idle {
            self.real_restart_until = Some(self.tick + RESTART);
        }
    }

    /// A pulse of CLK has missed the chip, so its frame is longer than the board's.
    pub fn miss_pulse(&mut self) {
        self.lately.upset();
    }

    /// Call when the acknowledge ends. Every legal design has taken the byte by then, so the two
    /// frames in which its outputs may still show the old picture count from here. Returns whether
    /// the byte may restart the frame.
    pub fn commit(&mut self) -> bool {
        if std::mem::take(&mut self.setting_in_flight) || self.restart_in_flight {
            self.changes.put_off(self.tick);
        }
        self.changes.commit(self.tick);
        self.revision += 1;
        std::mem::take(&mut self.restart_in_flight)
    }

    /// SYNC is low without the chip's doing, with a `new` pulse or still with the last.
    pub fn sync_pulse(&mut self, new: bool) {
        self.changes.put_off(self.tick);
        self.real_restart_until = Some(self.tick + RESTART);
        if new {
            self.restarts.grant(self.tick);
        } else {
            self.restarts.extend(self.tick);
        }
    }

    /// If the display is disabled, it must be blank at `time` even if CLK stands.
    pub fn expect_blank_by(&mut self, time: Nanos) {
        if self.blank_by == NEVER {
            self.blank_by = time;
        }
    }

    /// The same for two frames after `time`, by a CLK of this `period`.
    pub fn expect_blank_after_latency(&mut self, time: Nanos, period: Nanos) {
        self.expect_blank_by(time.saturating_add(period.saturating_mul(LATENCY / 2 + 1)));
    }

    pub fn blank_by(&self) -> Nanos {
        self.blank_by
    }

    /// The time of [`Self::blank_by`] has come.
    pub fn close_blank_window(&mut self) {
        self.blank_by = NEVER;
        if self.picture.registers.enabled() == Some(false) {
            self.must_be_blank = true;
            self.revision += 1;
        }
    }

    /// An edge of CLK comes. A cause that is still on the bus reaches into the next half clock.
    #[inline]
    pub fn end_half_clock(&mut self) {
        if self.restart_in_flight {
            self.restarts.extend_with_sync(self.tick + 1);
            if !self.restart_is_idle {
                self.real_restart_until = Some(self.tick + 1 + RESTART);
            }
        }
        if self.may_restart() || self.in_reset {
            self.lately.upset();
        }
    }

    /// The rules have judged the half clock that ended.
    #[inline]
    pub fn begin_half_clock(&mut self, last_slot: Option<usize>) {
        self.restarts.follow_slot(last_slot);
        self.tick += 1;
        if self.changes.expire(self.tick) {
            self.revision += 1;
        }
    }

    #[inline]
    pub fn tick(&self) -> Tick {
        self.tick
    }

    #[inline]
    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    /// The values that each register and each cell may show.
    #[inline]
    pub fn allowed(&self) -> &Allowed {
        self.changes.allowed()
    }

    #[inline]
    pub fn settings(&self) -> AllowedSettings {
        self.allowed().settings
    }

    /// Levels that were right stay right for as long as this does not change.
    #[inline]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The display has been disabled for two frames' time, although CLK may have stood.
    #[inline]
    pub fn must_be_blank(&self) -> bool {
        self.must_be_blank
    }

    #[inline]
    pub fn waking_until(&self) -> Nanos {
        self.waking_until
    }

    /// Whether the model knew the display just before `time`.
    #[inline]
    pub fn knows_display(&self, time: Nanos) -> bool {
        time >= self.waking_until
            && (self.must_be_blank || !self.settings().has(AllowedSettings::UNKNOWN))
    }

    /// Whether the outputs may, just before `time`, still be as the chip powered on. CLK may be too,
    /// so a whole half clock can lie in that time.
    #[inline]
    pub fn may_be_unreset(&self, time: Nanos) -> bool {
        time <= self.unreset_until
    }

    /// Whether the model knew, just before `time`, when the chip has to pull SYNC.
    #[inline]
    pub fn knows_sync(&self, time: Nanos) -> bool {
        time >= self.waking_until
            && !self.in_reset
            && !self.settings().has(AllowedSettings::UNKNOWN)
    }

    /// Whether the frame may jump in this half clock.
    #[inline]
    pub fn may_restart(&self) -> bool {
        self.restarts.covers(self.tick)
    }

    /// Whether no old value may show and the frame may not jump.
    #[inline]
    pub fn is_undisturbed(&self) -> bool {
        !self.may_restart() && self.changes.steady()
    }

    /// The period at which the chip must be blinking; `None` if it need not, or may restart.
    #[inline]
    pub fn blink_period(&self) -> Option<Tick> {
        if self.may_restart() {
            None
        } else {
            self.blink_period_across_idle_mode_sets()
        }
    }

    /// The same for a design that no mode-set restarts unless it changes something.
    #[inline]
    pub fn blink_period_across_idle_mode_sets(&self) -> Option<Tick> {
        let rate = self.picture.registers.blink?.rate;
        let may_restart = self
            .real_restart_until
            .is_some_and(|until| self.tick <= until);
        (rate != 0 && !may_restart).then_some((16 * FRAME) << rate)
    }

    /// How many mode-sets have changed nothing.
    #[inline]
    pub fn idle_mode_sets(&self) -> u64 {
        self.idle_mode_sets
    }

    /// What has been allowed since the last call, unless the display was disturbed.
    pub fn take_lately(&mut self) -> Option<Allowed> {
        self.lately.take(self.changes.allowed())
    }

    /// The last half clock in which a command may have moved the pull on SYNC.
    #[inline]
    pub fn sync_restart_until(&self) -> Tick {
        self.restarts.sync_until()
    }

    #[inline]
    pub fn any_scan_order(&self) -> bool {
        self.any_scan_order
    }

    /// Spends a jump of the frame that lies between `earliest` and now, if one is left. Gives the
    /// latest half clock that can be the first after it.
    pub fn spend_jump(&mut self, earliest: Tick) -> Option<Tick> {
        self.restarts.spend_jump(earliest, self.tick)
    }

    /// Spends a pull on SYNC that is out of its place, if one is left.
    pub fn spend_stray_pull(&mut self) -> bool {
        self.restarts.spend_stray_pull(self.tick)
    }

    /// When the frame jumps, the backplanes move at once, but the display register may be loaded
    /// only when a slot begins. Spends such a slot, if one is left or this one is already spent.
    pub fn spend_stale_row(&mut self, slot: usize) -> bool {
        self.restarts.spend_stale_row(slot, self.tick)
    }
}
