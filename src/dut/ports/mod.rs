//! The ports of the user's top module, from Verilator's description of the elaborated design.
//! Older releases write it only as XML, newer ones only as JSON.

pub(crate) mod json;
pub(crate) mod xml;

use std::collections::{HashMap, HashSet};

use crate::dut::portmap::NamedSignal;

/// Keeps widths, and the elements of an array, to what can be listed.
const MOST_BITS: usize = 1 << 16;

/// The names that Verilator gives to the pins of two-state outputs, which the language starts at
/// zero. `None` if its description of the design does not tell.
pub(crate) type TwoStatePins = Option<HashSet<String>>;

/// Left and right index, as declared.
pub(crate) type Bounds = (i64, i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

impl Direction {
    fn parse(word: &str) -> Option<Self> {
        match word.to_ascii_lowercase().as_str() {
            "input" => Some(Self::Input),
            "output" => Some(Self::Output),
            "inout" => Some(Self::Inout),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Vector(Bounds),
    Array {
        bounds: Bounds,
        element_width: usize,
        packed: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TopPort {
    pub name: String,
    pub direction: Direction,
    /// `None` for what is not bits in at most one unpacked dimension, such as a `string`.
    pub shape: Option<Shape>,
    /// It is a `real` or an array of them, and the shape is that of their bits.
    pub is_real: bool,
}

/// What the description says of a design.
pub(crate) struct Top {
    pub ports: Vec<TopPort>,
    pub two_state_pins: TwoStatePins,
}

fn count((left, right): Bounds) -> usize {
    left.abs_diff(right) as usize + 1
}

impl Shape {
    pub fn width(self) -> usize {
        match self {
            Shape::Vector(bounds) => count(bounds),
            Shape::Array {
                bounds,
                element_width,
                ..
            } => count(bounds) * element_width,
        }
    }

    /// Each element's index, and its offset in the whole. The whole of a packed array is as
    /// Verilog lays it out; that of an unpacked one has the lowest index lowest.
    pub fn elements(self) -> Vec<(i64, usize)> {
        let Shape::Array {
            bounds: (left, right),
            element_width,
            packed,
        } = self
        else {
            return Vec::new();
        };
        let lowest = if packed { right } else { left.min(right) };
        let element = |index: i64| (index, index.abs_diff(lowest) as usize * element_width);
        (left.min(right)..=left.max(right)).map(element).collect()
    }
}

impl TopPort {
    pub fn width(&self) -> usize {
        self.shape.map_or(0, Shape::width)
    }

    /// What a port map may name, each with its offset in the port: the whole, and the elements.
    pub fn signals(&self) -> Vec<(NamedSignal, usize)> {
        let name = self.name.clone();
        match self.shape {
            None => Vec::new(),
            Some(Shape::Vector((left, right))) => vec![(NamedSignal { name, left, right }, 0)],
            Some(shape @ Shape::Array { element_width, .. }) => {
                let element = |(index, offset)| {
                    let signal = NamedSignal::new(format!("{name}[{index}]"), element_width);
                    (signal, offset)
                };
                let whole = (NamedSignal::new(&name, shape.width()), 0);
                let elements = shape.elements().into_iter().map(element);
                [whole].into_iter().chain(elements).collect()
            }
        }
    }
}

/// An entry of Verilator's type table. Entries name each other by id.
enum Type {
    Bits(Bounds),
    Real,
    Array {
        bounds: Bounds,
        element: String,
        packed: bool,
    },
    Alias(String),
    Struct(Vec<String>),
    Union(Vec<String>),
}

impl Type {
    fn basic(keyword: &str, bounds: Option<Bounds>) -> Option<Self> {
        match keyword {
            "real" => Some(Type::Real),
            "string" | "chandle" | "event" => None,
            _ => Some(Type::Bits(bounds.unwrap_or((0, 0)))),
        }
    }
}

/// What both formats say.
#[derive(Default)]
struct Description {
    /// Name, direction and type.
    ports: Vec<(String, Direction, String)>,
    types: HashMap<String, Type>,
}

impl Description {
    fn ports(&self) -> Vec<TopPort> {
        let port = |(name, direction, id): &(String, Direction, String)| TopPort {
            name: name.clone(),
            direction: *direction,
            shape: self.shape(id),
            is_real: self.is_real(id),
        };
        self.ports.iter().map(port).collect()
    }

    fn shape(&self, id: &str) -> Option<Shape> {
        let vector = |width: usize| Shape::Vector((width as i64 - 1, 0));
        let shape = match self.types.get(id)? {
            Type::Bits(bounds) => Shape::Vector(*bounds),
            Type::Real => vector(64),
            Type::Alias(target) => self.shape(target)?,
            Type::Array {
                bounds,
                element,
                packed,
            } => Shape::Array {
                bounds: *bounds,
                element_width: self.packed_width(element)?,
                packed: *packed,
            },
            Type::Struct(members) => {
                let widths = members.iter().map(|id| self.packed_width(id));
                vector(widths.sum::<Option<_>>()?)
            }
            Type::Union(members) => vector(self.packed_width(members.first()?)?),
        };
        (shape.width() <= MOST_BITS).then_some(shape)
    }

    fn is_real(&self, id: &str) -> bool {
        match self.types.get(id) {
            Some(Type::Alias(inner) | Type::Array { element: inner, .. }) => self.is_real(inner),
            other => matches!(other, Some(Type::Real)),
        }
    }

    fn packed_width(&self, id: &str) -> Option<usize> {
        match self.shape(id)? {
            Shape::Array { packed: false, .. } => None,
            shape => Some(shape.width()),
        }
    }
}
