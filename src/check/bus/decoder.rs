//! The I2C receiver: which edges are data, which are START and STOP, and where bytes end.

use super::line::{Burst, Line};
use super::{Doubt, Event, Kind};
use crate::chip::bus_limits::{LONGEST_LEAD, Parameter, WIDEST_SPIKE};
use crate::chip::time::{NEVER, Nanos};

/// The shortest low time with room for an acknowledge: 0.9 us to give it, and the set-up time.
const LOW_WITH_ROOM: Nanos = 1000;
/// The bit count during the acknowledge slot.
const ACK_SLOT: u8 = 8;

/// What the decoder overlooks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Filter {
    /// Pulses up to this long are ignored.
    spike: Nanos,
    /// SDA moving up to this long before SCL falls is data.
    lead: Nanos,
}

impl Filter {
    /// As the chips read the bus (PCA85262 table 20: t_w(spike) and t_f).
    pub const CHIP: Self = Self {
        spike: WIDEST_SPIKE,
        lead: LONGEST_LEAD,
    };
    /// As a logic analyser reads it: every edge counts, however fast the bus.
    pub const NONE: Self = Self { spike: 0, lead: 0 };

    /// A spike that touches an edge moves it, so a legal time may show this short on the wire.
    fn least(self, parameter: Parameter) -> Nanos {
        parameter.minimum() - self.spike
    }

    /// The longest lead read as data: midway between the legal lead and the legal START hold time.
    fn longest_lead(self) -> Nanos {
        self.lead + self.lead / 2
    }
}

/// Turns levels into events. They come in order of time, each as soon as it is certain, which is
/// at most about half a microsecond after it happened.
#[derive(Debug, Clone)]
pub(crate) struct Decoder {
    filter: Filter,
    started: bool,
    scl: Line,
    sda: Line,
    /// Nothing needs judging until after this time.
    due: Nanos,
    /// An SDA edge under a high SCL: a START or STOP, unless SCL falls soon.
    undecided: Option<Burst>,
    scl_edge: Option<Burst>,
    /// The last SDA edge since `scl_edge`.
    sda_edge: Option<Burst>,
    /// The calm between crowded spikes on SDA under this low SCL, and when they ended. They matter
    /// only just before SCL rises.
    sda_noise: Option<(Nanos, Nanos)>,
    /// SCL has not moved since the last STOP.
    free: bool,
    in_transfer: bool,
    /// SCL has risen since the last START, so its fall ends a bit.
    clocked: bool,
    bits: u8,
    shift: u8,
    reported: Nanos,
}

impl Decoder {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            started: false,
            scl: Line::new(true),
            sda: Line::new(true),
            due: NEVER,
            undecided: None,
            scl_edge: None,
            sda_edge: None,
            sda_noise: None,
            free: false,
            in_transfer: false,
            clocked: false,
            bits: 0,
            shift: 0,
            reported: 0,
        }
    }

    /// Takes the levels from `time` on. The first call gives the initial levels, which are no edge.
    #[inline]
    pub fn sample(&mut self, time: Nanos, scl: bool, sda: bool, emit: &mut impl FnMut(Event)) {
        self.advance(time, emit);
        if !self.started {
            self.scl = Line::new(scl);
            self.sda = Line::new(sda);
            self.started = true;
            self.free = scl && sda;
        } else if (scl != self.scl.raw) | (sda != self.sda.raw) {
            self.scl.drive(time, scl);
            self.sda.drive(time, sda);
            self.due = self.due.min(time.saturating_add(self.filter.spike));
        }
    }

    /// Reports what is certain if the lines have not moved before `time`.
    #[inline]
    pub fn advance(&mut self, time: Nanos, emit: &mut impl FnMut(Event)) {
        if time > self.due {
            self.judge(time, emit);
        }
    }

    /// Reports the rest, as if the lines stayed as they are for ever.
    pub fn finish(&mut self, emit: &mut impl FnMut(Event)) {
        self.advance(NEVER, emit);
    }

    /// The time of the oldest change that may still become an event.
    #[inline]
    pub fn pending_since(&self) -> Option<Nanos> {
        let undecided = self.undecided.map_or(NEVER, |edge| edge.first);
        let oldest = undecided
            .min(self.scl.burst.first)
            .min(self.sda.burst.first);
        (oldest != NEVER).then_some(oldest)
    }

    fn judge(&mut self, now: Nanos, emit: &mut impl FnMut(Event)) {
        loop {
            let (scl, sda) = (self.scl.burst, self.sda.burst);
            let line_due = scl.last.min(sda.last).saturating_add(self.filter.spike);
            let condition_due = self
                .undecided
                .map(|edge| edge.last.saturating_add(self.filter.longest_lead()))
                .filter(|&due| due < scl.first)
                .unwrap_or(NEVER);
            self.due = line_due.min(condition_due);
            if now <= self.due {
                return;
            }
            if condition_due <= line_due {
                self.condition(emit);
                continue;
            }
            // At one time stamp, a falling SCL comes before SDA and a rising SCL after it.
            let on_scl = scl.last < sda.last || (scl.last == sda.last && !self.scl.raw);
            let line = if on_scl { &mut self.scl } else { &mut self.sda };
            let burst = line.burst;
            let crowding = (burst.first != burst.last)
                .then(|| line.crowding(self.filter.spike))
                .flatten();
            let moved = line.raw != line.level;
            if moved && !on_scl {
                // A second SDA edge under one high SCL: the first was no data.
                self.condition(emit);
            }
            match crowding {
                Some(calm) if on_scl || self.scl.level => {
                    self.doubt(Parameter::Spike, calm, burst, emit);
                }
                Some(calm) => self.sda_noise = Some((calm, burst.last)),
                None => {}
            }
            match on_scl {
                true if self.scl.settle() => self.scl_moved(burst, emit),
                false if self.sda.settle() => self.sda_moved(burst, emit),
                _ => {}
            }
        }
    }

    fn sda_moved(&mut self, edge: Burst, emit: &mut impl FnMut(Event)) {
        if self.scl.level && self.scl_edge.is_none_or(|rise| rise.last < edge.first) {
            self.undecided = Some(edge);
        } else {
            self.sda_edge = Some(edge).filter(|_| !self.scl.level);
            self.report(edge, Kind::Data, emit);
        }
    }

    /// Takes the undecided SDA edge, if there is one, as START or STOP.
    fn condition(&mut self, emit: &mut impl FnMut(Event)) {
        let Some(edge) = self.undecided.take() else {
            return;
        };
        let stop = self.sda.level;
        let (parameter, since) = match (self.sda_edge, stop) {
            (Some(start), true) => (Parameter::StartHold, Some(start)),
            (Some(stop), false) => (Parameter::Free, Some(stop)),
            (None, true) => (Parameter::StopSetup, self.scl_edge),
            (None, false) => (Parameter::StartSetup, self.scl_edge),
        };
        let least = self.filter.least(Parameter::High);
        self.require(parameter, least, since, edge, emit);
        let cut = self.bits % ACK_SLOT;
        let kind = if stop {
            Kind::Stop { cut }
        } else {
            let repeated = self.in_transfer;
            Kind::Start { repeated, cut }
        };
        self.in_transfer = !stop;
        self.free = stop;
        self.bits = 0;
        self.clocked = false;
        self.sda_edge = Some(edge);
        self.report(edge, kind, emit);
    }

    fn scl_moved(&mut self, edge: Burst, emit: &mut impl FnMut(Event)) {
        let kind = if self.scl.level {
            self.rise(edge, emit)
        } else {
            self.fall(edge, emit)
        };
        self.scl_edge = Some(edge);
        self.sda_edge = None;
        self.free = false;
        self.report(edge, kind, emit);
    }

    fn rise(&mut self, edge: Burst, emit: &mut impl FnMut(Event)) -> Kind {
        if let Some((calm, ended)) = self.sda_noise.take()
            && edge.last.saturating_sub(ended) < Parameter::Spike.minimum()
        {
            self.doubt(Parameter::Spike, calm, edge, emit);
        }
        if !self.in_transfer {
            return Kind::Rise;
        }
        self.clocked = true;
        self.require(Parameter::Low, LOW_WITH_ROOM, self.scl_edge, edge, emit);
        if self.bits == ACK_SLOT {
            let acknowledged = !self.sda.level;
            return Kind::Ack { acknowledged };
        }
        let setup = Parameter::DataSetup;
        self.require(setup, self.filter.least(setup), self.sda_edge, edge, emit);
        Kind::Rise
    }

    fn fall(&mut self, edge: Burst, emit: &mut impl FnMut(Event)) -> Kind {
        let hold = Parameter::StartHold;
        let early = self.undecided.take();
        if let Some(early) = early {
            self.report(early, Kind::Data, emit);
            let lead = edge.first.saturating_sub(early.last);
            // On a free bus there is no data to move early, so it was meant as a START.
            if lead > self.filter.lead + self.filter.spike || self.free {
                self.doubt(hold, lead, edge, emit);
            }
        }
        self.require(hold, self.filter.least(hold), self.sda_edge, edge, emit);
        if !self.clocked {
            return Kind::Fall;
        }
        let high = Parameter::High;
        self.require(high, self.filter.least(high), self.scl_edge, edge, emit);
        if self.bits == ACK_SLOT {
            self.bits = 0;
            return Kind::AckEnd;
        }
        let (index, value) = (self.bits, self.sda.level != early.is_some());
        self.shift = self.shift << 1 | u8::from(value);
        self.bits += 1;
        match self.bits {
            ACK_SLOT => Kind::Byte(self.shift),
            _ => Kind::Bit { index, value },
        }
    }

    /// Raises a doubt if `edge` comes less than `least` after `since`, however spikes are read.
    #[inline]
    fn require(
        &mut self,
        parameter: Parameter,
        least: Nanos,
        since: Option<Burst>,
        edge: Burst,
        emit: &mut impl FnMut(Event),
    ) {
        let span = since.map_or(NEVER, |since| edge.last.saturating_sub(since.first));
        if span < least {
            self.doubt(parameter, span, edge, emit);
        }
    }

    #[cold]
    fn doubt(
        &mut self,
        parameter: Parameter,
        span: Nanos,
        edge: Burst,
        emit: &mut impl FnMut(Event),
    ) {
        self.report(edge, Kind::Doubt(Doubt { parameter, span }), emit);
    }

    #[inline]
    fn report(&mut self, edge: Burst, kind: Kind, emit: &mut impl FnMut(Event)) {
        self.reported = self.reported.max(edge.last);
        emit(Event {
            time: self.reported,
            earliest: edge.first,
            kind,
        });
    }
}
