//! Reads the output of `verilator --xml-only`.

use std::error::Error;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::builder::Builder;
use super::kind::Element;
use super::node::Tree;

pub(crate) fn read(text: &str) -> Result<Tree, Box<dyn Error>> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut builder = Builder::default();
    let mut open = Vec::new();
    loop {
        match reader.read_event()? {
            Event::Start(start) => {
                let element = element(&start);
                if let (Some(key), Some(name)) = (element.get(&["id"]), element.get(&["filename"]))
                {
                    builder.add_file(key, name);
                }
                builder.enter();
                open.push(element);
            }
            Event::End(_) => builder.leave(open.pop().unwrap_or_default()),
            Event::Eof => return Ok(builder.finish()),
            _ => {}
        }
    }
}

fn element(start: &BytesStart) -> Element {
    let mut attributes = Vec::new();
    for attribute in start.attributes().with_checks(false).flatten() {
        let key = String::from_utf8_lossy(attribute.key.as_ref()).into_owned();
        let written = String::from_utf8_lossy(&attribute.value);
        // Verilator writes the bytes of a string constant as references that XML does not allow.
        let value = unescape(&written).unwrap_or_default().into_owned();
        attributes.push((key, value));
    }
    Element {
        tag: String::from_utf8_lossy(start.name().as_ref()).into_owned(),
        attributes,
    }
}
