//! Holds the stimulus to the bus timing of PCA85262 table 20.

use super::bus::{Doubt, Event, Kind};
use super::finding::Concern;
use super::findings::Findings;
use crate::chip::bus_limits::{LONGEST_LEAD, Parameter};
use crate::chip::pins::{ChipSet, Lines};
use crate::chip::time::Nanos;

/// A time on the bus that is shorter than its minimum.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Breach {
    parameter: Parameter,
    span: Nanos,
}

/// Measures between filtered edges. Where a spike blurs an edge, the stimulus gets the benefit of
/// the doubt: spans run from the earliest reading of one edge to the latest of the other.
#[derive(Debug, Default)]
pub(super) struct BusTiming {
    rise: Option<Nanos>,
    fall: Option<Nanos>,
    /// The last edge of each kind since SCL moved.
    data: Option<Nanos>,
    start: Option<Nanos>,
    stop: Option<Nanos>,
    /// When SCL had risen for good, while it is high, and when SDA has moved as data since.
    high: Option<Nanos>,
    early_data: Option<Nanos>,
    sda_low: ChipSet,
    /// When a chip last pulled or released SDA.
    chip_edge: Option<Nanos>,
}

impl BusTiming {
    #[inline]
    pub fn sample(&mut self, time: Nanos, lines: &Lines) {
        if lines.sda_low != self.sda_low {
            self.sda_low = lines.sda_low;
            self.chip_edge = Some(time);
        }
    }

    #[inline]
    pub fn event(&mut self, event: &Event, findings: &mut Findings) {
        self.measure(event, |Breach { parameter, span }| {
            findings.warn(event.time, Concern::BusTiming { parameter, span });
        });
    }

    #[inline]
    fn measure(&mut self, event: &Event, mut report: impl FnMut(Breach)) {
        let mut require = |parameter: Parameter, since: Option<Nanos>| {
            let span = since.map_or(Nanos::MAX, |since| event.time - since);
            if span < parameter.minimum() {
                report(Breach { parameter, span });
            }
        };
        let by_chip = || {
            let edge = event.earliest..=event.time;
            self.chip_edge.is_some_and(|time| edge.contains(&time))
        };
        let now = Some(event.earliest);
        match event.kind {
            Kind::Rise | Kind::Ack { .. } => {
                require(Parameter::Period, self.rise);
                require(Parameter::Low, self.fall);
                require(Parameter::DataSetup, self.data.take());
                self.rise = now;
                self.high = Some(event.time);
            }
            Kind::Fall | Kind::Bit { .. } | Kind::Byte(_) | Kind::AckEnd => {
                require(Parameter::High, self.rise);
                require(Parameter::StartHold, self.start.take());
                let lead = |data: &mut Nanos| event.earliest.saturating_sub(*data) > LONGEST_LEAD;
                require(Parameter::StartHold, self.early_data.take_if(lead));
                self.fall = now;
                self.data = None;
                self.stop = None;
                self.high = None;
                self.early_data = None;
            }
            Kind::Data | Kind::Start { .. } | Kind::Stop { .. } if by_chip() => {}
            Kind::Data if self.high.is_some_and(|rise| rise < event.earliest) => {
                self.early_data = Some(event.time);
            }
            Kind::Data => self.data = now,
            Kind::Start { .. } => {
                match self.stop.take() {
                    None => require(Parameter::StartSetup, self.rise),
                    stop => require(Parameter::Free, stop),
                }
                self.start = now;
            }
            Kind::Stop { .. } => {
                require(Parameter::StopSetup, self.rise);
                require(Parameter::StartHold, self.start.take());
                self.stop = now;
            }
            // The other doubts are about times that are measured above.
            Kind::Doubt(Doubt { parameter, span }) => {
                let missed_start = parameter == Parameter::StartHold
                    && (self.stop.is_some() || self.rise.is_none())
                    && self.start.is_none();
                if missed_start || parameter == Parameter::Spike {
                    report(Breach { parameter, span });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::check::bus::Filter;
    use crate::check::bus::testing::{Times, Wave};

    const TRAFFIC: &str = "S 01110000 0 S 01110000 1 P S 0101 P";

    fn breaches(wave: &Wave, mut monitor: BusTiming) -> Vec<(Parameter, Nanos)> {
        let mut found = Vec::new();
        for event in wave.decode(Filter::CHIP) {
            monitor.measure(&event, |breach| found.push((breach.parameter, breach.span)));
        }
        found.dedup();
        found
    }

    fn with(change: fn(&mut Times)) -> Vec<(Parameter, Nanos)> {
        let mut times = Times::default();
        change(&mut times);
        breaches(&Wave::new(TRAFFIC, times), BusTiming::default())
    }

    #[rstest]
    #[case::zero_hold(|_: &mut Times| {})]
    #[case::lead(|t: &mut Times| t.hold = -300)]
    #[case::setup(|t: &mut Times| t.hold = 1800)]
    #[case::low(|t: &mut Times| (t.low, t.high) = (1300, 1200))]
    fn the_limits_themselves_are_legal(#[case] change: fn(&mut Times)) {
        assert_eq!(with(change), []);
    }

    #[rstest]
    #[case(|t: &mut Times| t.low = 1899, Parameter::Period, 2499)]
    #[case(|t: &mut Times| (t.low, t.high, t.start_hold) = (1299, 1300, 700), Parameter::Low, 1299)]
    #[case(|t: &mut Times| (t.low, t.high) = (2000, 599), Parameter::High, 599)]
    #[case(|t: &mut Times| t.hold = 1801, Parameter::DataSetup, 99)]
    #[case(|t: &mut Times| t.hold = -301, Parameter::StartHold, 301)]
    #[case(|t: &mut Times| t.free = 1299, Parameter::Free, 1299)]
    #[case(|t: &mut Times| t.stop_setup = 599, Parameter::StopSetup, 599)]
    #[case(|t: &mut Times| t.start_hold = 599, Parameter::StartHold, 599)]
    #[case(|t: &mut Times| t.start_setup = 599, Parameter::StartSetup, 599)]
    fn one_nanosecond_less_names_the_parameter(
        #[case] change: fn(&mut Times),
        #[case] parameter: Parameter,
        #[case] span: Nanos,
    ) {
        assert_eq!(with(change), [(parameter, span)]);
    }

    #[test]
    fn a_start_short_enough_to_pass_for_data_is_named() {
        let found = with(|times| times.start_hold = 260);
        assert_eq!(found[0], (Parameter::StartHold, 260));
    }

    #[rstest]
    fn a_spike_beside_an_edge_is_legal(#[values(-80, 30)] offset: i64) {
        let clean = Wave::new(TRAFFIC, Times::default());
        for edge in &clean.scl {
            let (mut wave, at) = (clean.clone(), edge.saturating_add_signed(offset));
            wave.scl.extend([at, at + 50]);
            assert_eq!(breaches(&wave, BusTiming::default()), []);
        }
    }

    #[rstest]
    #[case::controller(None, &[(Parameter::DataSetup, 50)])]
    #[case::chip(Some(3450), &[])]
    fn a_chip_is_not_stimulus(
        #[case] chip_edge: Option<Nanos>,
        #[case] expected: &[(Parameter, Nanos)],
    ) {
        let mut wave = Wave::new("S 1", Times::default());
        wave.sda[1] = 3450;
        let monitor = BusTiming {
            chip_edge,
            ..BusTiming::default()
        };
        assert_eq!(breaches(&wave, monitor), expected);
    }
}
