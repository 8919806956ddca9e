//! Feeds bus events to the models of the chips, and decides when they lose track of the bus.

use super::bus::{Event, Kind};
use crate::chip::board::Board;
use crate::chip::bus_limits::Parameter;
use crate::chip::pins::{ChipSet, set_of};
use crate::chip::time::{MICROSECOND, Nanos};
use crate::model::{ByteKind, Effect, GoldenChip, RESET_TIME, Strictness};

/// After power-on, pins may glitch and inputs be misread for this long.
pub(super) const WAKING: Nanos = 2 * MICROSECOND;
/// The bits of a byte, and so the clocks before a chip can act on what it has misread.
const BYTE: u8 = 8;

/// What an event did to the chips.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    None,
    /// They took a byte; see [`Predictor::effects`].
    Byte,
    /// A START or STOP came after `bits` bits of a byte.
    Cut {
        bits: u8,
        kind: ByteKind,
    },
    /// Some may know less than before.
    Doubt,
}

#[derive(Debug)]
pub(super) struct Predictor {
    pub chips: Vec<GoldenChip>,
    /// What the last byte did to each chip.
    pub effects: Vec<Effect>,
    strictness: Strictness,
    /// Until these times a START may be missed by any chip, and by one with a power-on reset.
    awake: Nanos,
    reset_over: Nanos,
    in_slot: bool,
    /// The next edge may be misread.
    edge_in_doubt: bool,
    /// The chips that the last START or STOP cut off, and when. A doubt that follows at once is a
    /// doubt about that edge too.
    interrupted: (ChipSet, Nanos),
    /// Falls of SCL until a chip that misread the bus may have a whole byte.
    grace: Option<u8>,
}

impl Predictor {
    pub fn new(board: &Board, strictness: Strictness) -> Self {
        Self {
            chips: GoldenChip::all_on(board, strictness),
            effects: Vec::new(),
            strictness,
            awake: 0,
            reset_over: 0,
            in_slot: false,
            edge_in_doubt: false,
            interrupted: (0, 0),
            grace: None,
        }
    }

    /// Power came at `since`, and the reset, if any, let go at `released`.
    pub fn power_on(&mut self, board: &Board, since: Nanos, released: Nanos) {
        *self = Self::new(board, self.strictness);
        self.awake = released.saturating_add(WAKING);
        self.reset_over = match self.strictness {
            Strictness::Choices => self.awake,
            Strictness::Datasheet => self.awake.max(since.saturating_add(RESET_TIME)),
        };
    }

    /// The chips that may pull SDA at any time.
    pub fn unknown(&self) -> ChipSet {
        set_of(self.chips.iter().map(|chip| !chip.bus_known()))
    }

    /// The chips have taken the sequence of PCA85262 section 7.4, though its START did not show.
    pub fn initialise(&mut self) {
        for chip in self.chips.iter_mut().filter(|chip| !chip.bus_initialised()) {
            chip.start();
            chip.byte(0);
            chip.stop();
        }
    }

    /// From here to the next clean START or STOP, the chips may read the bus in any way.
    pub fn doubt(&mut self, time: Nanos) {
        let listening = self.listening_at(time);
        for (index, chip) in self.chips.iter_mut().enumerate() {
            if listening >> index & 1 != 0 {
                chip.forget();
            }
            chip.lose_track();
        }
        self.grace.get_or_insert(BYTE);
    }

    /// `held` says that a chip is pulling SDA low.
    #[inline]
    pub fn event(&mut self, event: &Event, held: bool) -> Change {
        let in_doubt = std::mem::take(&mut self.edge_in_doubt);
        match event.kind {
            Kind::Byte(value) => {
                self.in_slot = true;
                self.effects.clear();
                let effects = self.chips.iter_mut().map(|chip| chip.byte(value));
                self.effects.extend(effects);
                Change::Byte
            }
            Kind::Start { cut, .. } | Kind::Stop { cut } => {
                self.condition(event, cut, in_doubt, held)
            }
            Kind::Doubt(doubt) if doubt.is_severe() || self.strictness == Strictness::Datasheet => {
                self.doubt(event.earliest);
                self.edge_in_doubt = true;
                Change::Doubt
            }
            Kind::Doubt(_) => {
                self.edge_in_doubt = in_doubt;
                Change::None
            }
            Kind::Fall | Kind::Bit { .. } | Kind::AckEnd => {
                self.in_slot = false;
                self.clock_in_doubt()
            }
            Kind::Data | Kind::Rise | Kind::Ack { .. } => Change::None,
        }
    }

    /// The chips that may be past the address of a transfer to them.
    fn listening_at(&self, time: Nanos) -> ChipSet {
        let (interrupted, when) = self.interrupted;
        let recent = time.saturating_sub(when) < Parameter::StartHold.minimum();
        let listening = set_of(
            self.chips
                .iter()
                .map(|chip| chip.next_kind() > ByteKind::Address),
        );
        listening | if recent { interrupted } else { 0 }
    }

    #[inline]
    fn clock_in_doubt(&mut self) -> Change {
        self.grace = self.grace.map(|falls| falls.saturating_sub(1));
        if self.grace.take_if(|falls| *falls == 0).is_none() {
            return Change::None;
        }
        self.chips.iter_mut().for_each(GoldenChip::forget);
        Change::Doubt
    }

    fn condition(&mut self, event: &Event, cut: u8, in_doubt: bool, held: bool) -> Change {
        let bits = if std::mem::take(&mut self.in_slot) {
            BYTE
        } else {
            cut
        };
        self.interrupted = (self.listening_at(event.time), event.time);
        let mut kind = ByteKind::Ignored;
        for chip in &mut self.chips {
            kind = kind.max(chip.cut(bits));
            let has_reset = chip.part.spec().power_on_reset;
            let early = event.earliest
                < if has_reset {
                    self.reset_over
                } else {
                    self.awake
                };
            // A chip that powers on pulling SDA makes a START, and what it then does is anyone's guess.
            let own_doing = held && !chip.bus_initialised();
            match event.kind {
                _ if in_doubt => {}
                Kind::Start { .. } if early || own_doing => chip.perhaps_start(),
                Kind::Start { .. } => chip.start(),
                _ if early && !has_reset => {}
                _ => chip.stop(),
            }
        }
        self.grace = self.grace.filter(|_| in_doubt);
        Change::Cut { bits, kind }
    }
}
