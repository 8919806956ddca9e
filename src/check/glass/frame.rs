//! The voltages across the elements of a panel over one frame.

use crate::chip::part::ROWS;
use crate::chip::pins::Drive;
use crate::chip::time::Nanos;

/// Lies between V_off and V_on in every mode and bias (PCA85262 equations 1 and 2).
const THRESHOLD: f64 = 0.5;

/// The voltage from a backplane to a segment, as a fraction of V_LCD.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Voltage {
    pub rms: f64,
    pub dc: f64,
    /// Neither end was ever x or z, so these are voltages.
    pub defined: bool,
}

impl Voltage {
    pub fn is_lit(self) -> bool {
        self.rms > THRESHOLD
    }
}

/// One frame of one chip's segments.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Frame {
    /// How many backplanes have a waveform of their own; `None` while they stand still.
    pub backplanes: Option<usize>,
    /// How often the backplanes repeat; `None` while they stand still.
    pub hz: Option<f64>,
    /// By backplane, then column.
    pub elements: [Vec<Voltage>; ROWS],
}

impl Frame {
    /// Each span is a duration, the drive with the segments and the drive with the backplanes.
    pub(super) fn measure(columns: usize, spans: &[(Nanos, &Drive, &Drive)]) -> Self {
        let mut sums = vec![[(0.0, 0.0); ROWS]; columns];
        let mut total = 0.0;
        for &(length, segments, backplanes) in spans {
            let length = length as f64;
            let levels: [u8; ROWS] =
                std::array::from_fn(|row| backplanes.sixths(backplanes.bp_tap(row)));
            total += length;
            for (column, sums) in sums.iter_mut().enumerate() {
                let segment = f64::from(segments.sixths(segments.seg_tap(column)));
                for ((sum, squares), level) in sums.iter_mut().zip(levels) {
                    let sixths = segment - f64::from(level);
                    *sum += length * sixths;
                    *squares += length * sixths * sixths;
                }
            }
        }
        let element = |(sum, squares): (f64, f64)| Voltage {
            rms: (squares / total).sqrt() / 6.0,
            dc: sum / total / 6.0,
            defined: true,
        };
        Self {
            backplanes: None,
            hz: None,
            elements: std::array::from_fn(|row| sums.iter().map(|at| element(at[row])).collect()),
        }
    }

    /// Takes the elements on these masks of undefined outputs out of the voltages.
    pub(super) fn leave_out(&mut self, segments: &Drive, backplanes: &Drive) {
        for (row, elements) in self.elements.iter_mut().enumerate() {
            for (column, element) in elements.iter_mut().enumerate() {
                element.defined &= backplanes.bp_tap(row) == 0 && segments.seg_tap(column) == 0;
            }
        }
    }

    /// Which elements of a backplane are lit, column 0 first.
    pub fn lit(&self, backplane: usize) -> Vec<bool> {
        let elements = &self.elements[backplane];
        elements.iter().map(|element| element.is_lit()).collect()
    }

    /// The lowest RMS voltage of a lit element, to three places.
    pub fn v_on(&self) -> Option<f64> {
        self.rms(true).reduce(f64::min).map(rounded)
    }

    /// The highest RMS voltage of an element that is off, to three places.
    pub fn v_off(&self) -> Option<f64> {
        self.rms(false).reduce(f64::max).map(rounded)
    }

    /// The largest mean voltage of any element, to three places.
    pub fn v_dc(&self) -> Option<f64> {
        let means = self.defined().map(|element| element.dc.abs());
        means.reduce(f64::max).map(rounded)
    }

    fn defined(&self) -> impl Iterator<Item = &Voltage> {
        (self.elements.iter().flatten()).filter(|element| element.defined)
    }

    fn rms(&self, lit: bool) -> impl Iterator<Item = f64> {
        self.defined()
            .filter_map(move |element| (element.is_lit() == lit).then_some(element.rms))
    }
}

fn rounded(volts: f64) -> f64 {
    (volts * 1000.0).round() / 1000.0
}
