//! Holds each chip's pull on SDA to the acknowledges that it owes, and to their timing.

use std::collections::VecDeque;

use super::bus::{Event, Kind};
use super::finding::{AckFault, Fault, Finding};
use super::findings::Findings;
use crate::chip::board::{Board, Chip, Fixture};
use crate::chip::bus_limits::{Parameter, WIDEST_SPIKE};
use crate::chip::pins::{ChipSet, members, set_of};
use crate::chip::time::Nanos;
use crate::model::{ByteKind, Effect};

/// t_VD;ACK and t_VD;DAT of the I2C specification (UM10204): from the fall of SCL to a valid SDA.
const VALID_FAST: Nanos = 900;
const VALID_STANDARD: Nanos = 3450;
/// t_LOW in Standard-mode. A shorter low time is Fast-mode. A longer one gives no more time, as
/// only a device that itself holds SCL may answer later.
const LOW_STANDARD: Nanos = 4700;
/// The delay of the spike filter that the bench models for a design without one.
const FILTER_DELAY: Nanos = WIDEST_SPIKE + 1;

/// `sda_low_o` of every chip, from some time on.
#[derive(Debug, Clone, Copy, Default)]
struct Pull {
    time: Nanos,
    low: ChipSet,
    undefined: ChipSet,
    /// When SCL last fell before then, spikes included.
    scl_fell: Nanos,
}

/// When a chip last started or stopped pulling, and when SCL had last fallen.
#[derive(Debug, Clone, Copy, Default)]
struct Move {
    time: Nanos,
    scl_fell: Nanos,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum SlotPhase {
    Outside,
    /// In the acknowledge slot, before SCL rises and after.
    Low,
    High,
}

#[derive(Debug)]
pub(super) struct Acks {
    chips: Vec<Chip>,
    connected: ChipSet,
    /// Bus events come late, so changes wait here until it is known what came before them.
    waiting: VecDeque<Pull>,
    pull: Pull,
    moved: Vec<Move>,
    /// The last fall of SCL in the samples, which run ahead of the bus events.
    scl_fell: Nanos,
    /// The fall of SCL that opened or closed a slot, if SCL has not risen since.
    asked: Option<Nanos>,
    /// How much later than the bus a design may see SCL, through the bench's doing.
    input_delay: Nanos,
    phase: SlotPhase,
    /// What the byte of this slot did to each chip.
    effects: Vec<Effect>,
    /// Chips in an unknown state, which may do anything.
    free: ChipSet,
    /// Chips that have to let go before SCL next rises, and since when.
    releasing: ChipSet,
    releasing_since: Nanos,
    /// How many slots have opened.
    slots: u64,
    /// SCL was low for too short a time to answer in.
    hurried: bool,
    /// The trace has the SDA line only, and the chips that this transfer's address names.
    pulls_hidden: bool,
    named: ChipSet,
}

impl Acks {
    pub fn new(board: &Board, fixture: Fixture) -> Self {
        let chips = board.chips.len();
        Self {
            chips: board.chips.clone(),
            connected: set_of((0..chips).map(|chip| board.ack_connected(chip))),
            waiting: VecDeque::new(),
            pull: Pull::default(),
            moved: vec![Move::default(); chips],
            scl_fell: 0,
            asked: None,
            input_delay: if fixture.unfiltered { 0 } else { FILTER_DELAY },
            phase: SlotPhase::Outside,
            effects: Vec::new(),
            free: ChipSet::MAX,
            releasing: 0,
            releasing_since: 0,
            slots: 0,
            hurried: false,
            pulls_hidden: false,
            named: 0,
        }
    }

    pub fn hide_pulls(&mut self) {
        self.pulls_hidden = true;
    }

    pub fn pulls_hidden(&self) -> bool {
        self.pulls_hidden
    }

    /// Takes a change of `sda_low_o`.
    pub fn sample(&mut self, time: Nanos, low: ChipSet, undefined: ChipSet) {
        self.waiting.push_back(Pull {
            time,
            low: low & !undefined,
            undefined,
            scl_fell: self.scl_fell,
        });
    }

    /// Takes every fall of SCL, also that of a spike.
    #[inline]
    pub fn scl_fell(&mut self, time: Nanos) {
        self.scl_fell = time;
    }

    /// Whether a chip is holding the SDA line low.
    pub fn held(&self) -> bool {
        self.pull.low & self.connected != 0
    }

    /// The first such chip, and since when it has pulled.
    pub fn holder(&self) -> Option<(usize, Nanos)> {
        let chip = members(self.pull.low & self.connected).next()?;
        Some((chip, self.moved[chip].time))
    }

    /// Judges the changes before `time`. Every bus event before then has been given.
    #[inline]
    pub fn advance(&mut self, time: Nanos, findings: &mut Findings) {
        while let Some(&pull) = self.waiting.front().filter(|pull| pull.time < time) {
            self.waiting.pop_front();
            self.change(pull, findings);
        }
    }

    /// Says which chips are in an unknown state from `time` on.
    pub fn set_free(&mut self, time: Nanos, free: ChipSet) {
        let tamed = self.free & !free & (self.pull.low | self.pull.undefined);
        if tamed != 0 {
            (self.releasing, self.releasing_since) = (self.releasing | tamed, time);
        }
        self.free = free;
    }

    /// The board powers on, which ends any slot. What a chip does from now on is no answer to the
    /// last fall of SCL, so a release that is due is judged here.
    pub fn power_on(&mut self, time: Nanos, findings: &mut Findings) {
        if time >= self.releasing_since + LOW_STANDARD {
            self.released(time, findings);
        }
        self.releasing = 0;
        self.asked = None;
        self.phase = SlotPhase::Outside;
        self.free = ChipSet::MAX;
    }

    /// Opens the slot of a byte that had these effects.
    pub fn open(&mut self, effects: &[Effect]) {
        effects.clone_into(&mut self.effects);
        if let Some(address) = effects
            .iter()
            .find(|effect| effect.kind == ByteKind::Address)
        {
            self.named = set_of(
                self.chips
                    .iter()
                    .map(|chip| chip.id.address == address.value >> 1),
            );
        }
        self.phase = SlotPhase::Low;
        self.slots += 1;
    }

    /// What the byte of the slot under way did to each chip; empty outside a slot.
    pub fn slot(&self) -> &[Effect] {
        match self.phase {
            SlotPhase::Outside => &[],
            _ => &self.effects,
        }
    }

    /// Takes every bus event, after [`Self::advance`] to its time.
    #[inline]
    pub fn event(&mut self, event: &Event, findings: &mut Findings) {
        match event.kind {
            Kind::Doubt(doubt) => {
                self.hurried |= doubt.parameter == Parameter::Low;
                // A chip that lets go late causes this doubt itself, and must not be excused by it.
                if doubt.parameter == Parameter::DataSetup && !self.hurried {
                    self.released(event.time, findings);
                }
            }
            Kind::Rise if self.releasing != 0 && !self.hurried => {
                self.released(event.time, findings)
            }
            Kind::Ack { acknowledged } if self.phase == SlotPhase::Low => {
                self.phase = SlotPhase::High;
                if self.pulls_hidden {
                    self.compare_line_alone(event.time, acknowledged, findings);
                } else if !self.hurried {
                    self.compare(event.time, findings);
                    self.compare_line(event.time, acknowledged, findings);
                }
            }
            Kind::AckEnd | Kind::Start { .. } | Kind::Stop { .. }
                if self.phase == SlotPhase::High =>
            {
                if self.hurried && !self.pulls_hidden && event.kind == Kind::AckEnd {
                    self.compare(event.time, findings);
                }
                self.phase = SlotPhase::Outside;
                self.hurried = false;
                self.releasing = self.pull.low;
                self.releasing_since = event.time;
            }
            Kind::Fall | Kind::Bit { .. } | Kind::Byte(_) => self.hurried = false,
            _ => {}
        }
        match event.kind {
            Kind::Byte(_) | Kind::AckEnd => self.asked = Some(event.time),
            Kind::Data | Kind::Doubt(_) => {}
            _ => self.asked = None,
        }
    }

    /// The trace ends, with SCL low if `scl_low`.
    pub fn finish(&mut self, end: Nanos, scl_low: bool, findings: &mut Findings) {
        self.advance(Nanos::MAX, findings);
        let due = self.releasing_since + Parameter::Low.minimum();
        // With SCL high, only a chip that holds the line itself is in anyone's way.
        self.releasing &= if scl_low {
            ChipSet::MAX
        } else {
            self.connected
        };
        if end >= due {
            self.releasing &= self.pull.low | self.pull.undefined;
            self.released(due, findings);
        }
    }

    fn change(&mut self, pull: Pull, findings: &mut Findings) {
        let before = std::mem::replace(&mut self.pull, pull);
        let time = pull.time;
        for chip in members((before.low ^ pull.low) | (before.undefined ^ pull.undefined)) {
            let scl_fell = pull.scl_fell;
            self.moved[chip] = Move { time, scl_fell };
            let [pulls, undefined, free] =
                [pull.low, pull.undefined, self.free].map(|set| set >> chip & 1 != 0);
            let owed = self.slot().get(chip).map(|effect| effect.ack);
            let fault = match (self.phase, pulls) {
                _ if free => continue,
                _ if undefined && owed != Some(None) => AckFault::Undefined,
                (SlotPhase::Outside, true) => AckFault::OutsideSlot,
                (_, true) if owed == Some(Some(false)) => AckFault::Unexpected,
                (SlotPhase::High, _) if !(self.hurried && pulls) => AckFault::SclHigh { pulls },
                _ => continue,
            };
            self.fail(time, chip, fault, findings);
        }
    }

    /// SCL rises in the slot.
    fn compare(&mut self, time: Nanos, findings: &mut Findings) {
        if let Some(chip) = self.last_sharer() {
            findings.compared.acks += 1;
            if self.pull.low & self.sharers() == 0 {
                self.fail(time, chip, AckFault::Missing, findings);
            }
        }
        for chip in 0..self.effects.len() {
            let Some(owed) = self.effects[chip]
                .ack
                .filter(|_| self.free >> chip & 1 == 0)
            else {
                continue;
            };
            findings.compared.acks += 1;
            let setup = self.setup(time, chip);
            let fault = match (owed, self.pull.low >> chip & 1 != 0) {
                _ if self.pull.undefined >> chip & 1 != 0 => AckFault::Undefined,
                (true, false) => AckFault::Missing,
                (false, true) => AckFault::Unexpected,
                (true, true) if !self.hurried => match self.slowness(time, chip, true) {
                    Some(fault) => fault,
                    None if setup < Parameter::DataSetup.minimum() => AckFault::Late { setup },
                    None => continue,
                },
                _ => continue,
            };
            self.fail(time, chip, fault, findings);
        }
    }

    /// The chips that are known to have a part of a split byte, which either may acknowledge.
    fn sharers(&self) -> ChipSet {
        let stores = self.effects.iter().map(|effect| effect.store);
        set_of(
            stores.map(|store| store.is_some_and(|store| store.ack_is_shared && store.stored != 0)),
        ) & !self.free
    }

    /// The chip in which a split byte ends, if the byte is stored whole. One of the two chips must
    /// then acknowledge it (PCF85132 section 7.5.2).
    fn last_sharer(&self) -> Option<usize> {
        let sharers = self.sharers();
        if sharers.count_ones() < 2 {
            return None;
        }
        members(sharers).find(|&chip| {
            self.effects[chip]
                .store
                .is_some_and(|store| store.stored & 1 != 0)
        })
    }

    fn compare_line(&mut self, time: Nanos, line_low: bool, findings: &mut Findings) {
        let pulling = self.pull.low & self.connected & !self.free;
        if let Some(chip) = members(pulling).next().filter(|_| !line_low) {
            self.fail(time, chip, AckFault::Line, findings);
        }
    }

    /// Other devices answer on the same line, so only transfers to our addresses say anything.
    fn compare_line_alone(&mut self, time: Nanos, line_low: bool, findings: &mut Findings) {
        let judged = self.named & self.connected;
        let answering = |ack| judged & set_of(self.effects.iter().map(|effect| effect.ack == ack));
        let owing = answering(Some(true));
        let unknown = answering(None) | self.free & self.connected;
        let (suspects, fault) = match owing {
            _ if self.hurried => return,
            0 if unknown != 0 => return,
            0 => (judged, AckFault::Unexpected),
            _ => (owing, AckFault::Missing),
        };
        if let Some(chip) = members(suspects).next() {
            findings.compared.acks += 1;
            if line_low != (owing != 0) {
                self.fail(time, chip, fault, findings);
            }
        }
    }

    /// SCL rises for the first time since chips had to let go.
    fn released(&mut self, time: Nanos, findings: &mut Findings) {
        for chip in members(std::mem::take(&mut self.releasing) & !self.free) {
            let holds = (self.pull.low | self.pull.undefined) >> chip & 1 != 0;
            if holds || self.setup(time, chip) < Parameter::DataSetup.minimum() {
                self.fail(time, chip, AckFault::Held, findings);
            } else if let Some(fault) = self.slowness(time, chip, false) {
                self.fail(time, chip, fault, findings);
            }
        }
    }

    /// How long before SCL rose, as the design saw it, the chip last moved SDA.
    fn setup(&self, rise: Nanos, chip: usize) -> Nanos {
        (rise + self.input_delay).saturating_sub(self.moved[chip].time)
    }

    /// The fault, if the chip took too long to follow the fall of SCL that came before `rise`. A
    /// spike on SCL may restart a design's filter, so the time counts from the end of the last.
    fn slowness(&self, rise: Nanos, chip: usize, pulls: bool) -> Option<AckFault> {
        let (asked, moved) = (self.asked?, self.moved[chip]);
        let delay = (moved.time).saturating_sub(asked.max(moved.scl_fell) + self.input_delay);
        let limit = match rise.saturating_sub(asked) {
            LOW_STANDARD.. => VALID_STANDARD,
            _ => VALID_FAST,
        };
        (delay > limit).then_some(AckFault::Slow {
            pulls,
            delay,
            limit,
        })
    }

    #[cold]
    fn fail(&self, time: Nanos, chip: usize, fault: AckFault, findings: &mut Findings) {
        let fault = Fault::Ack {
            fault,
            slot: self.slots,
            byte: self.effects.get(chip).copied(),
        };
        findings.add(Finding::new(time, chip, fault));
    }
}
