//! The output of `verilator --json-only`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::error::Error;
use std::io::BufRead;

use serde::Deserialize;

use super::{Bounds, Description, Direction, Top, Type};

/// The few fields of a node that matter here. The rest, and so all logic, is skipped.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Node {
    r#type: String,
    addr: String,
    verilog_name: Option<String>,
    orig_name: String,
    direction: String,
    keyword: String,
    range: Option<String>,
    decl_range: Option<String>,
    dtypep: String,
    #[serde(rename = "refDTypep")]
    ref_dtypep: String,
    membersp: Vec<Node>,
}

#[derive(Deserialize)]
struct Netlist {
    modulesp: Vec<Parent>,
    miscsp: Vec<Parent>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Parent {
    stmtsp: Vec<Node>,
    typesp: Vec<Node>,
}

pub fn read(input: impl BufRead) -> Result<Top, Box<dyn Error>> {
    let netlist: Netlist = serde_json::from_reader(input)?;
    // Modules are sorted by level.
    let top = netlist.modulesp.first().ok_or("there is no module")?;
    let types = netlist.miscsp.iter().flat_map(|table| &table.typesp);
    let entry = |node: &Node| Some((node.addr.clone(), new_type(node)?));
    let description = Description {
        ports: top.stmtsp.iter().filter_map(port).collect(),
        types: types.filter_map(entry).collect(),
    };
    Ok(Top {
        ports: description.ports(),
        two_state_pins: Some(two_state_pins(&netlist)),
    })
}

/// The names of the files that Verilator read by their keys, from what it writes beside the tree.
pub fn files(meta: &str) -> Result<BTreeMap<String, String>, Box<dyn Error>> {
    #[derive(Deserialize)]
    struct Meta {
        files: BTreeMap<String, SourceFile>,
    }
    #[derive(Deserialize)]
    struct SourceFile {
        filename: String,
    }
    let files = serde_json::from_str::<Meta>(meta)?.files.into_iter();
    Ok(files.map(|(key, file)| (key, file.filename)).collect())
}

/// Each two-state output of any module, as connected by name and by position.
fn two_state_pins(netlist: &Netlist) -> HashSet<String> {
    let types = netlist.miscsp.iter().flat_map(|table| &table.typesp);
    let types = types.map(|node| (node.addr.as_str(), node)).collect();
    let mut pins = HashSet::new();
    for module in &netlist.modulesp {
        let ports = module.stmtsp.iter().filter_map(port);
        for ((name, direction, id), number) in ports.zip(1..) {
            if direction == Direction::Output && is_two_state(&id, &types) {
                pins.extend([name, format!("pinNumber{number}")]);
            }
        }
    }
    pins
}

fn is_two_state(id: &str, types: &HashMap<&str, &Node>) -> bool {
    types
        .get(id)
        .is_some_and(|node| match node.r#type.as_str() {
            "BASICDTYPE" => ["bit", "byte", "shortint", "int", "longint"].contains(&&*node.keyword),
            "STRUCTDTYPE" | "UNIONDTYPE" => {
                let mut members = node.membersp.iter();
                members.all(|member| is_two_state(&member.dtypep, types))
            }
            _ => node.ref_dtypep != id && is_two_state(&node.ref_dtypep, types),
        })
}

fn port(node: &Node) -> Option<(String, Direction, String)> {
    let direction = Direction::parse(&node.direction).filter(|_| node.r#type == "VAR")?;
    let name = node.verilog_name.as_ref().unwrap_or(&node.orig_name);
    let name = name.strip_prefix('\\').unwrap_or(name).trim_end();
    Some((name.to_owned(), direction, node.dtypep.clone()))
}

fn new_type(node: &Node) -> Option<Type> {
    let members = || node.membersp.iter().map(|m| m.dtypep.clone()).collect();
    match node.r#type.as_str() {
        "BASICDTYPE" => Type::basic(&node.keyword, node.range.as_deref().and_then(bounds)),
        kind @ ("PACKARRAYDTYPE" | "UNPACKARRAYDTYPE") => Some(Type::Array {
            bounds: bounds(node.decl_range.as_ref()?)?,
            element: node.ref_dtypep.clone(),
            packed: kind == "PACKARRAYDTYPE",
        }),
        "REFDTYPE" | "ENUMDTYPE" => Some(Type::Alias(node.ref_dtypep.clone())),
        "STRUCTDTYPE" => Some(Type::Struct(members())),
        "UNIONDTYPE" => Some(Type::Union(members())),
        _ => None,
    }
}

fn bounds(range: &str) -> Option<Bounds> {
    let (left, right) = range.trim_matches(['[', ']']).split_once(':')?;
    Some((left.parse().ok()?, right.parse().ok()?))
}
