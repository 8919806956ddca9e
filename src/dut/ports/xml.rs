//! The output of `verilator --xml-only`.

use std::error::Error;
use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{Description, Direction, Top, Type};

pub fn read(input: impl BufRead) -> Result<Top, Box<dyn Error>> {
    let mut reader = Reader::from_reader(input);
    reader.config_mut().expand_empty_elements = true;
    let mut walk = Walk::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) => walk.enter(&element),
            Event::End(element) if element.name().as_ref() == b"module" => walk.in_top = false,
            Event::Eof => {
                return Ok(Top {
                    ports: walk.description.ports(),
                    two_state_pins: None,
                });
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct Walk {
    description: Description,
    in_top: bool,
    /// The id of the type whose members or bounds come next.
    open_type: Option<String>,
    left_bound: Option<i64>,
}

impl Walk {
    fn enter(&mut self, element: &BytesStart) {
        let get = |key: &str| {
            let attribute = element.try_get_attribute(key).ok()??;
            let text = String::from_utf8_lossy(&attribute.value);
            Some(unescape(&text).ok()?.into_owned())
        };
        match element.name().as_ref() {
            b"module" => self.in_top = get("topModule").is_some(),
            // The arguments of a function have a direction too, but no pin.
            b"var" if self.in_top && get("pinIndex").is_some() => {
                let port = || {
                    Some((
                        get("name")?,
                        Direction::parse(&get("dir")?)?,
                        get("dtype_id")?,
                    ))
                };
                self.description.ports.extend(port());
            }
            b"memberdtype" => {
                if let Some(Type::Struct(members) | Type::Union(members)) = self.open() {
                    members.extend(get("sub_dtype_id"));
                }
            }
            b"const" if self.open_type.is_some() => self.bound(get("name").and_then(number)),
            tag if tag.ends_with(b"dtype") => {
                self.open_type = get("id");
                let entry = self.open_type.clone().zip(new_type(tag, get));
                self.description.types.extend(entry);
            }
            _ => {}
        }
    }

    fn open(&mut self) -> Option<&mut Type> {
        self.description.types.get_mut(self.open_type.as_ref()?)
    }

    fn bound(&mut self, value: Option<i64>) {
        let left = self.left_bound.take();
        match (self.open(), left.zip(value)) {
            (Some(Type::Array { bounds, .. }), Some(both)) => *bounds = both,
            (Some(Type::Array { .. }), None) => self.left_bound = value,
            _ => {}
        }
    }
}

fn new_type(tag: &[u8], get: impl Fn(&str) -> Option<String>) -> Option<Type> {
    let index = |key| get(key)?.parse().ok();
    match tag {
        b"basicdtype" => Type::basic(&get("name")?, index("left").zip(index("right"))),
        b"packarraydtype" | b"unpackarraydtype" => Some(Type::Array {
            bounds: (0, 0),
            element: get("sub_dtype_id")?,
            packed: tag == b"packarraydtype",
        }),
        b"refdtype" | b"enumdtype" => get("sub_dtype_id").map(Type::Alias),
        b"structdtype" => Some(Type::Struct(Vec::new())),
        b"uniondtype" => Some(Type::Union(Vec::new())),
        _ => None,
    }
}

/// Reads a constant such as `32'sh1f`. Bounds are 32-bit signed numbers, however they are marked.
fn number(constant: String) -> Option<i64> {
    let bits = u32::from_str_radix(constant.split_once('h')?.1, 16).ok()?;
    Some(bits.cast_signed().into())
}
