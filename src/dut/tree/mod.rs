//! A design as Verilator has elaborated it: the one form that every analysis of a design reads.
//!
//! Older releases describe a design only as XML, and newer ones only as JSON. `xml.rs` and `json.rs`
//! turn either into the same elements, `kind.rs` says what each element is, and `builder.rs` links
//! the names to their declarations. `node.rs` is what the analyses use.

mod builder;
mod json;
mod kind;
mod node;
mod xml;

pub(crate) use json::{files as files_of_json, read as read_json};
pub(crate) use kind::{Assignment, Bounds, Direction, Edge, Kind, Process, Type};
pub(crate) use node::{Node, Place, Tree};
pub(crate) use xml::read as read_xml;
