//! The ports of the user's top module.

use super::portmap::NamedSignal;
use super::tree::{Bounds, Direction, Kind, Node, Tree, Type};

/// Keeps widths, and the elements of an array, to what can be listed.
const MOST_BITS: usize = 1 << 16;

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

/// The ports of the top module, in the order of their declarations.
pub(super) fn of_top(tree: &Tree) -> Vec<TopPort> {
    let mut ports = Vec::new();
    for node in tree.top().into_iter().flat_map(Node::children) {
        if let Kind::Variable(Some(direction)) = node.kind() {
            ports.push(TopPort {
                name: node.name().to_owned(),
                direction,
                shape: node.data_type().and_then(shape),
                is_real: node.data_type().is_some_and(is_real),
            });
        }
    }
    ports
}

/// `None` for a type that is not bits in at most one unpacked dimension, or that has too many.
fn shape(data_type: Node) -> Option<Shape> {
    let data_type = data_type.without_aliases()?;
    let Kind::Type(kind) = data_type.kind() else {
        return None;
    };
    let shape = match kind {
        Type::Bits { bounds, .. } => Shape::Vector(bounds),
        Type::Real => vector(64),
        Type::Array { packed } => Shape::Array {
            bounds: array_bounds(data_type)?,
            element_width: packed_width(data_type.target()?)?,
            packed,
        },
        Type::Struct => vector(data_type.children().map(packed_width).sum::<Option<_>>()?),
        Type::Union => vector(packed_width(data_type.children().next()?)?),
        Type::Alias => return None,
    };
    (shape.width() <= MOST_BITS).then_some(shape)
}

fn vector(width: usize) -> Shape {
    Shape::Vector((width as i64 - 1, 0))
}

fn packed_width(data_type: Node) -> Option<usize> {
    match shape(data_type)? {
        Shape::Array { packed: false, .. } => None,
        shape => Some(shape.width()),
    }
}

/// Bounds are 32-bit signed numbers, however their constants are marked.
fn array_bounds(array: Node) -> Option<Bounds> {
    let numbers = array.subtree().filter_map(Node::number);
    let mut bounds = numbers.map(|number| i64::from((number as u32).cast_signed()));
    Some((bounds.next()?, bounds.next()?))
}

fn is_real(data_type: Node) -> bool {
    let mut layers = std::iter::successors(data_type.without_aliases(), |array| {
        array.target()?.without_aliases()
    });
    layers.any(|layer| layer.kind() == Kind::Type(Type::Real))
}
