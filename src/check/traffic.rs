//! The record of the bus: transfers for the outcome, and notes on them.

use super::bus::{Event, Kind};
use super::findings::Findings;
use super::note::Topic;
use super::outcome::Transfer;
use super::tolerance::windows::RACE;
use crate::chip::bus_limits::WIDEST_SPIKE;
use crate::chip::pins::{Lines, set_of};
use crate::chip::time::{MILLISECOND, Nanos};
use crate::model::{ByteKind, Effect};
use crate::stimulus::statement::BusLine;

/// The shortest [`Topic::Pause`].
const PAUSE: Nanos = 100 * MILLISECOND;

#[derive(Debug, Default)]
pub(super) struct TrafficLog {
    pub transfers: Vec<Transfer>,
    /// When the last of their bytes was recorded.
    pub last_byte: Nanos,
    /// A START has come and no STOP since, and a byte has come since that START.
    open: bool,
    has_bytes: bool,
    byte_began: Nanos,
    last_write: Option<Nanos>,
    last_rise: Option<Nanos>,
    /// When SCL and SDA last moved.
    moved: [Option<Nanos>; 2],
    /// Of the latest SCL pulses, newest lowest: whether SDA was high as each began, and whether a
    /// chip held SDA as each ended.
    sda_at_rise: u16,
    held_at_fall: u16,
    /// The filtered SDA line.
    pub sda: bool,
}

impl TrafficLog {
    /// Takes a byte that had these effects.
    pub fn byte(&mut self, time: Nanos, effects: &[Effect], findings: &mut Findings) {
        let Some(&effect) = Effect::most_telling(effects) else {
            return;
        };
        self.record(time, effect.value);
        let since = self.byte_began;
        findings.note(time, || Topic::Byte { since, effect });
        if effect.kind >= ByteKind::Command {
            self.last_write = Some(time);
            self.note_race(time, findings);
        }
    }

    /// Takes every event. `slot` is what the byte being acknowledged did, and `held` says that a
    /// chip is pulling SDA low.
    #[inline]
    pub fn event(&mut self, event: &Event, slot: &[Effect], held: bool, findings: &mut Findings) {
        let time = event.time;
        match event.kind {
            Kind::Data => self.sda = !self.sda,
            Kind::Start { repeated, .. } => {
                self.sda = false;
                self.open = true;
                self.has_bytes = false;
                findings.note(time, || Topic::Start { repeated });
            }
            Kind::Stop { .. } => {
                self.sda = true;
                self.open = false;
                findings.note(time, || Topic::Stop);
            }
            Kind::Rise => self.rise(),
            Kind::Ack { acknowledged } => {
                self.rise();
                self.acknowledge(acknowledged);
                if findings.noting() {
                    note_slot(time, acknowledged, slot, findings);
                }
            }
            Kind::Bit { .. } | Kind::Byte(_) => self.fall(held),
            Kind::Fall | Kind::AckEnd => {
                self.fall(held);
                self.byte_began = time;
                if event.kind == Kind::AckEnd {
                    findings.note(time, || Topic::AckEnd);
                }
            }
            Kind::Doubt(_) => {}
        }
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether a chip has held SDA low through more pulses of SCL than any acknowledge has.
    pub fn sda_is_stuck(&self) -> bool {
        !self.sda && self.held_at_fall & 7 == 7
    }

    /// Call it just before a STOP. Says whether the STOP ends the sequence of PCA85262 section 7.4
    /// with its START hidden by a chip that held SDA, and if so records that transfer.
    pub fn ends_hidden_initialisation(&mut self, time: Nanos) -> bool {
        // Eight bits, the acknowledge and the STOP's own rise; the START's fall is before them all.
        let hidden = self.held_at_fall >> 9 & 1 != 0 && self.sda_at_rise >> 2 & 0xFF == 0;
        if hidden && !self.open {
            self.has_bytes = false;
            self.record(time, 0);
            self.acknowledge(self.sda_at_rise & 2 == 0);
        }
        hidden
    }

    /// Forgets the clocks from before power-on.
    pub fn power_on(&mut self) {
        self.held_at_fall = 0;
    }

    /// Notes pauses, spikes and races, which only the raw lines show.
    pub fn note_lines(&mut self, time: Nanos, was: &Lines, now: &Lines, findings: &mut Findings) {
        if (was.scl, was.sda) != (now.scl, now.sda)
            && let Some(since) = self.moved[0].max(self.moved[1])
            && time - since >= PAUSE
        {
            let (scl_high, nanos) = (was.scl, time - since);
            findings.note(time, || Topic::Pause { scl_high, nanos });
        }
        let lines = [
            (BusLine::Scl, was.scl, now.scl),
            (BusLine::Sda, was.sda, now.sda),
        ];
        for ((line, was, level), moved) in lines.into_iter().zip(&mut self.moved) {
            if was != level
                && let Some(began) = moved
                    .replace(time)
                    .filter(|began| time - began <= WIDEST_SPIKE)
            {
                findings.note(began, || Topic::Spike { line, level });
            }
        }
        if was.clk == 0 && now.clk != 0 {
            self.last_rise = Some(time);
            self.note_race(time, findings);
        }
    }

    fn note_race(&self, time: Nanos, findings: &mut Findings) {
        if let (Some(write), Some(rise)) = (self.last_write, self.last_rise)
            && write.abs_diff(rise) <= RACE
        {
            let offset = write.wrapping_sub(rise) as i64;
            findings.note(time, || Topic::Race { offset });
        }
    }

    fn rise(&mut self) {
        self.sda_at_rise = self.sda_at_rise << 1 | u16::from(self.sda);
    }

    fn fall(&mut self, held: bool) {
        self.held_at_fall = self.held_at_fall << 1 | u16::from(held);
    }

    fn record(&mut self, time: Nanos, byte: u8) {
        self.last_byte = time;
        if !std::mem::replace(&mut self.has_bytes, true) {
            self.transfers.push(Transfer::default());
        }
        if let Some(Transfer { bytes, acks }) = self.transfers.last_mut() {
            let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
            bytes.extend((!bytes.is_empty()).then_some(' '));
            bytes.extend([digit(byte >> 4), digit(byte & 15)]);
            acks.push('N');
        }
    }

    fn acknowledge(&mut self, acknowledged: bool) {
        if let Some(transfer) = self.transfers.last_mut().filter(|_| acknowledged) {
            transfer.acks.pop();
            transfer.acks.push('A');
        }
    }
}

fn note_slot(time: Nanos, acknowledged: bool, slot: &[Effect], findings: &mut Findings) {
    let expected = set_of(slot.iter().map(|effect| effect.ack == Some(true)));
    findings.note(time, || Topic::Ack {
        acknowledged,
        expected,
    });
    for (chip, &effect) in slot.iter().enumerate() {
        findings.note(time, || Topic::Taken { chip, effect });
    }
}
