//! The variables of a trace as the port map wants them, and the way back to their bits.

use std::collections::{BTreeMap, HashMap};

use std::ops::Range;

use super::header::{Signal, Variable};
use super::steps::{Logic, TimeStep};
use crate::dut::portmap::{self, Binding, Catalog, selection};

/// Under each chip of our own traces.
pub(crate) const DESIGN_SCOPE: &str = "design";

/// Indices in a path, those of its scopes included. A name of thousands would take too long.
const MOST_DIMENSIONS: usize = 8;

/// The named vectors of a trace. One that was dumped bit by bit is put together again, and so is an
/// array.
pub(crate) struct TraceNets {
    pub catalog: Catalog,
    /// For each entry of the catalog, its signals from the rightmost bit up.
    parts: Vec<Vec<Signal>>,
    /// The signals that the probes made so far read, to be streamed in this order.
    pub wanted: Vec<Signal>,
}

impl TraceNets {
    pub fn new(variables: &[Variable]) -> Self {
        Self::of(variables, false)
    }

    /// With `reals`, each real is a net too, of 64 bits.
    pub fn of(variables: &[Variable], reals: bool) -> Self {
        let mut named: Vec<portmap::NamedSignal> = Vec::new();
        let mut parts: Vec<Vec<Signal>> = Vec::new();
        let mut by_name = HashMap::new();
        let mut variables: Vec<&Variable> = variables
            .iter()
            .filter(|v| (v.signal.width > 0 || reals && v.signal.is_real) && !is_inside_a_design(v))
            .collect();
        // A message lists only so many, and ports are likelier to be near the top.
        variables.sort_by_cached_key(|variable| variable.scope.matches('.').count());
        // Pieces may come in any order, so each waits until those nearer to the first have joined.
        let mut firsts = HashMap::new();
        let keys: Vec<(usize, u64)> = (variables.iter().enumerate())
            .map(|(at, variable)| {
                let index = variable.range.map_or(0, |range| range.1);
                let (first, from) = *firsts
                    .entry((&variable.scope, &variable.name))
                    .or_insert((at, index));
                (first, index.abs_diff(from))
            })
            .collect();
        let mut variables: Vec<_> = keys.into_iter().zip(variables).collect();
        variables.sort_by_key(|(key, _)| *key);
        for (_, variable) in variables {
            let name = variable.path();
            let (left, right) = variable
                .range
                .unwrap_or((i64::from(variable.signal.bits()) - 1, 0));
            let at = *by_name.entry(name.clone()).or_insert(named.len());
            // Only pieces that count downward are joined.
            let joins = |net: &portmap::NamedSignal, above: i64, below: i64| {
                left >= right && net.left >= net.right && below.checked_add(1) == Some(above)
            };
            match named.get_mut(at) {
                None => {
                    named.push(portmap::NamedSignal { name, left, right });
                    parts.push(vec![variable.signal]);
                }
                Some(net) if joins(net, right, net.left) => {
                    net.left = left;
                    parts[at].push(variable.signal);
                }
                Some(net) if joins(net, net.right, left) => {
                    net.right = right;
                    parts[at].insert(0, variable.signal);
                }
                // The same variable, dumped twice.
                Some(net) if left != right || net.offset(left).is_some() => {}
                Some(_) => {
                    named.push(portmap::NamedSignal::new(format!("{name}[{left}]"), 1));
                    parts.push(vec![variable.signal]);
                }
            }
        }
        let mut elements = 0..named.len();
        while !elements.is_empty() {
            for (name, members) in arrays(&named, elements.clone()) {
                if !by_name.contains_key(&name) {
                    let width = members.iter().map(|&at| named[at].width()).sum();
                    by_name.insert(name.clone(), named.len());
                    named.push(portmap::NamedSignal::new(name, width));
                    parts.push(members.iter().flat_map(|&at| parts[at].clone()).collect());
                }
            }
            elements = elements.end..named.len();
        }
        Self {
            catalog: Catalog::new(named),
            parts,
            wanted: Vec::new(),
        }
    }

    /// Whether two entries of the catalog are one net under two names.
    pub fn same(&self, one: usize, other: usize) -> bool {
        self.parts[one] == self.parts[other]
    }

    /// A way to read a port of `width` bits from each step; `None` if the port is absent.
    pub fn probe(&mut self, binding: &Binding, width: usize) -> Option<Probe> {
        let taps = match binding {
            Binding::Absent => return None,
            Binding::Constant(value) => (0..width)
                .map(|bit| Tap::Fixed(value.unbounded_shr(bit as u32) & 1 != 0))
                .collect(),
            Binding::Pieces(pieces) => pieces
                .iter()
                .flat_map(|piece| (0..piece.width).map(move |bit| (piece, piece.offset + bit)))
                .map(|(piece, offset)| self.tap(piece.signal, offset as u32, piece.inverted))
                .collect(),
        };
        Some(Probe(taps))
    }

    /// A way to read one bit of an entry of the catalog, counted from its lowest.
    pub fn bit(&mut self, net: usize, offset: usize) -> Probe {
        Probe(vec![self.tap(net, offset as u32, false)])
    }

    fn tap(&mut self, net: usize, mut bit: u32, inverted: bool) -> Tap {
        for &signal in &self.parts[net] {
            if bit < signal.bits() {
                let place = self.wanted.iter().position(|&other| other == signal);
                let place = place.unwrap_or_else(|| {
                    self.wanted.push(signal);
                    self.wanted.len() - 1
                });
                return Tap::Wire {
                    place,
                    bit,
                    inverted,
                };
            }
            bit -= signal.bits();
        }
        Tap::Fixed(false)
    }
}

/// The arrays of which these nets are every element, each with its elements from the lowest index up.
fn arrays(nets: &[portmap::NamedSignal], among: Range<usize>) -> Vec<(String, Vec<usize>)> {
    let mut arrays = BTreeMap::<&str, BTreeMap<i64, usize>>::new();
    for at in among {
        if let Some((name, index, _)) =
            selection(&nets[at].name).filter(|(_, left, right)| left == right)
            && name.matches('[').count() < MOST_DIMENSIONS
        {
            arrays.entry(name).or_default().insert(index, at);
        }
    }
    let is_whole = |elements: &BTreeMap<i64, usize>| {
        (elements.keys().zip(elements.keys().skip(1))).all(|(index, next)| index + 1 == *next)
    };
    let whole = arrays
        .into_iter()
        .filter(|(_, elements)| is_whole(elements));
    whole
        .map(|(name, elements)| (name.to_owned(), elements.into_values().collect()))
        .collect()
}

/// In our own traces, a design's signals would pass for a second chip or a second bus.
fn is_inside_a_design(variable: &Variable) -> bool {
    let mut scopes = variable.scope.split('.');
    scopes.next() == Some("board") && scopes.nth(1) == Some(DESIGN_SCOPE)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Tap {
    Fixed(bool),
    Wire {
        place: usize,
        bit: u32,
        inverted: bool,
    },
}

impl Tap {
    /// `floating` says what z is, given whether the sense is inverted.
    fn read(self, step: &TimeStep, floating: impl Fn(bool) -> Option<bool>) -> Option<bool> {
        match self {
            Tap::Fixed(level) => Some(level),
            Tap::Wire {
                place,
                bit,
                inverted,
            } => match step.values[place].bit(bit) {
                Logic::Low => Some(inverted),
                Logic::High => Some(!inverted),
                Logic::X => None,
                Logic::Z => floating(inverted),
            },
        }
    }
}

/// The bits of one port, lowest first. A bit reads as `None` while it is undefined.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Probe(Vec<Tap>);

impl Probe {
    pub fn bits(&self, step: &TimeStep) -> impl Iterator<Item = Option<bool>> {
        self.0.iter().map(|tap| tap.read(step, |_| None))
    }

    pub fn level(&self, step: &TimeStep) -> Option<bool> {
        self.0[0].read(step, |_| None)
    }

    /// An open-drain line, where z is high.
    pub fn pulled_up(&self, step: &TimeStep) -> Option<bool> {
        self.0[0].read(step, |inverted| Some(!inverted))
    }

    /// An output that is high to pull a line low. Inverted it is an open-drain output, which
    /// lets go with z.
    pub fn pulls(&self, step: &TimeStep) -> Option<bool> {
        self.0[0].read(step, |inverted| inverted.then_some(false))
    }

    pub fn number(&self, step: &TimeStep) -> Option<u8> {
        (self.bits(step).enumerate()).try_fold(0, |sum, (at, bit)| Some(sum | u8::from(bit?) << at))
    }

    /// The bits of one output of a port that has `width` for each. Past the last, the first come again.
    pub fn field(&self, step: &TimeStep, index: usize, width: usize) -> Option<u64> {
        let taps = self.0.get(index * width % self.0.len()..)?.get(..width)?;
        if let [
            Tap::Wire {
                place,
                bit: 0,
                inverted: false,
            },
            ..,
        ] = *taps
            && !step.values[place].real.is_nan()
        {
            return Some(step.values[place].real.to_bits());
        }
        let add = |sum, tap: &Tap| Some(sum << 1 | u64::from(tap.read(step, |_| None)?));
        taps.iter().rev().try_fold(0, add)
    }

    /// The indices into a step's values that the port reads.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|tap| match tap {
            Tap::Wire { place, .. } => Some(*place),
            Tap::Fixed(_) => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::lowest_first(&[(0, 0), (2, 1)], (2, 0))]
    #[case::highest_first(&[(3, 2), (1, 1), (0, 0)], (3, 0))]
    #[case::in_any_order(&[(1, 1), (3, 3), (0, 0), (2, 2)], (3, 0))]
    #[case::dumped_twice(&[(3, 0), (3, 0)], (3, 0))]
    #[case::ascending_and_a_bit_of_it(&[(0, 3), (1, 1)], (0, 3))]
    #[case::largest_index(&[(i64::MAX, i64::MAX); 2], (i64::MAX, i64::MAX))]
    fn pieces_of_one_name_make_one_vector(
        #[case] pieces: &[(i64, i64)],
        #[case] whole: (i64, i64),
    ) {
        let variable = |(id, &(left, right)): (usize, &(i64, i64))| Variable {
            scope: "tb".into(),
            name: "v".into(),
            range: Some((left, right)),
            signal: Signal {
                id,
                width: left.abs_diff(right) as u32 + 1,
                is_real: false,
            },
        };
        let variables: Vec<Variable> = pieces.iter().enumerate().map(variable).collect();
        let nets = TraceNets::new(&variables);
        let ranges = nets
            .catalog
            .signals()
            .iter()
            .map(|net| (net.left, net.right));
        assert_eq!(ranges.collect::<Vec<_>>(), [whole]);
    }
}
