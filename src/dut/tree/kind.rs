//! What an element of Verilator's description is, in the terms of the language.

/// Left and right index, as declared.
pub(crate) type Bounds = (i64, i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A module or an interface. There is one for each set of parameters that is in use.
    Module,
    Package,
    /// Its target is its module, and its children are its pins.
    Instance,
    /// Its target is the port, and its child, if it has one, is what the port is connected to.
    Pin,
    /// A variable or a net. It has a direction if it is a port, or the argument of a routine.
    Variable(Option<Direction>),
    /// Its child is its value.
    Parameter,
    /// A use of a variable, which is its target.
    Reference,
    /// A part of its first child: a bit, a slice, an element or a member.
    Selection,
    Concatenation,
    /// Its name is its value, as in `32'sh1f`, `1'bz` or `0.5`.
    Constant,
    /// `begin` and `end`, in a process or in a generate construct.
    Block,
    Process(Process),
    /// A function or a task.
    Routine,
    /// A call of a routine, which is its target.
    Call,
    /// Its children are the value, then what is assigned to, then any delay.
    Assignment(Assignment),
    /// Its first child is its length, in the time unit of its module.
    Delay,
    Loop,
    /// The list behind an `@`.
    Sensitivity,
    /// One entry of such a list.
    Trigger(Edge),
    /// An operator that gives z while it is off, such as `bufif1`.
    ThreeStateBuffer,
    /// `===` and its relatives, which can ask for a z without giving one.
    ExactComparison,
    Type(Type),
    /// Anything else, which [`Node::tag`](super::Node::tag) tells apart.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Process {
    Always,
    /// An `initial` block, or the initial value of a variable.
    Initial,
    Final,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assignment {
    /// An `assign`, a gate, or the value in the declaration of a net.
    Continuous,
    Blocking,
    Nonblocking,
    Force,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edge {
    Rising,
    Falling,
    Any,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Bits {
        bounds: Bounds,
        two_state: bool,
    },
    Real,
    /// Its target is the type of its elements, and its bounds are the constants below it.
    Array {
        packed: bool,
    },
    /// A type's name, an enum, or the member of a struct. Its target is the type behind it.
    Alias,
    /// Its children are its members.
    Struct,
    Union,
}

/// One element of a description as it was read. The two formats spell some keys differently.
#[derive(Debug, Default)]
pub(super) struct Element {
    /// In lower case, as in `varref`.
    pub tag: String,
    pub attributes: Vec<(String, String)>,
}

impl Element {
    /// The value of the first of these keys that the element has.
    pub fn get(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|wanted| {
            let (_, value) = self.attributes.iter().find(|(key, _)| key == wanted)?;
            Some(value.as_str())
        })
    }

    pub fn kind(&self) -> Kind {
        match self.tag.as_str() {
            "module" | "iface" => Kind::Module,
            "package" => Kind::Package,
            // The XML also lists the hierarchy as `cell`s, which have no pins.
            "cell" if self.get(&["modp"]).is_some() => Kind::Instance,
            "instance" => Kind::Instance,
            "port" | "pin" => Kind::Pin,
            "var" if self.get(&["param", "localparam", "isParam"]) == Some("true") => {
                Kind::Parameter
            }
            "var" => Kind::Variable(self.direction()),
            "varref" | "varxref" => Kind::Reference,
            "sel" | "arraysel" | "slicesel" | "structsel" | "membersel" => Kind::Selection,
            "concat" => Kind::Concatenation,
            "const" => Kind::Constant,
            "begin" | "genblock" => Kind::Block,
            // The JSON wraps each continuous assignment in a process that the source does not have.
            "always" if self.get(&["keyword"]) == Some("cont_assign") => Kind::Block,
            "always" => Kind::Process(Process::Always),
            "initial" | "initialstatic" => Kind::Process(Process::Initial),
            "final" => Kind::Process(Process::Final),
            "func" | "task" => Kind::Routine,
            "funcref" | "taskref" => Kind::Call,
            "contassign" | "assignw" => Kind::Assignment(Assignment::Continuous),
            "assign" => Kind::Assignment(Assignment::Blocking),
            "assigndly" => Kind::Assignment(Assignment::Nonblocking),
            "assignforce" => Kind::Assignment(Assignment::Force),
            "delay" => Kind::Delay,
            "while" | "loop" => Kind::Loop,
            "sentree" => Kind::Sensitivity,
            "senitem" => Kind::Trigger(match self.get(&["edgeType"]) {
                Some("POS") => Edge::Rising,
                Some("NEG") => Edge::Falling,
                _ => Edge::Any,
            }),
            "bufif1" => Kind::ThreeStateBuffer,
            "eqcase" | "neqcase" | "eqwild" | "neqwild" | "countbits" => Kind::ExactComparison,
            "basicdtype" => self.basic_type().map_or(Kind::Other, Kind::Type),
            "packarraydtype" => Kind::Type(Type::Array { packed: true }),
            "unpackarraydtype" => Kind::Type(Type::Array { packed: false }),
            "refdtype" | "enumdtype" | "memberdtype" => Kind::Type(Type::Alias),
            "structdtype" => Kind::Type(Type::Struct),
            "uniondtype" => Kind::Type(Type::Union),
            _ => Kind::Other,
        }
    }

    fn direction(&self) -> Option<Direction> {
        match self.get(&["dir", "direction"])? {
            "input" | "INPUT" => Some(Direction::Input),
            "output" | "OUTPUT" => Some(Direction::Output),
            "inout" | "INOUT" => Some(Direction::Inout),
            _ => None,
        }
    }

    /// `None` for a type that has no bits.
    fn basic_type(&self) -> Option<Type> {
        let keyword = self.get(&["keyword", "name"])?;
        match keyword {
            "real" => Some(Type::Real),
            "string" | "chandle" | "event" => None,
            _ => Some(Type::Bits {
                bounds: self.bounds().unwrap_or((0, 0)),
                two_state: ["bit", "byte", "shortint", "int", "longint"].contains(&keyword),
            }),
        }
    }

    fn bounds(&self) -> Option<Bounds> {
        let (left, right) = match self.get(&["range"]) {
            Some(range) => range.split_once(':')?,
            None => (self.get(&["left"])?, self.get(&["right"])?),
        };
        Some((left.parse().ok()?, right.parse().ok()?))
    }
}
