//! A design's ports as a guess sees them: by the words of their names, numbered ones as one.

use crate::dut::ports::TopPort;
use crate::dut::tree::Direction;

/// Words that are often written as one.
const COMPOUNDS: [(&str, &str); 14] = [
    ("rstn", "rst n"),
    ("rstb", "rst n"),
    ("nrst", "rst n"),
    ("resetn", "rst n"),
    ("aresetn", "rst n"),
    ("nreset", "rst n"),
    ("syncn", "sync n"),
    ("nsync", "sync n"),
    ("sdaack", "sda ack"),
    ("oen", "oe n"),
    ("oeb", "oe n"),
    ("padoen", "oe n"),
    ("sysclk", "sys clk"),
    ("clock", "clk"),
];

/// One port, or several such as `COM0` to `COM3`.
#[derive(Debug)]
pub(super) struct PinGroup {
    /// As a port map names it.
    pub term: String,
    pub names: Vec<String>,
    pub direction: Direction,
    pub width: usize,
    words: Vec<String>,
}

impl PinGroup {
    /// Whether the name has one of these words.
    pub fn says(&self, words: &str) -> bool {
        words
            .split(' ')
            .any(|word| self.words.iter().any(|own| own == word))
    }

    pub fn is_active_low(&self) -> bool {
        self.says("n ni no b bar")
    }
}

pub(super) fn groups(ports: &[TopPort]) -> Vec<PinGroup> {
    let mut groups: Vec<PinGroup> = Vec::new();
    for port in ports {
        if !groups.iter().any(|group| group.names.contains(&port.name)) {
            groups.push(numbered(port, ports).unwrap_or_else(|| PinGroup {
                term: port.name.clone(),
                names: vec![port.name.clone()],
                direction: port.direction,
                width: port.width(),
                words: words(&port.name),
            }));
        }
    }
    groups
}

/// What stands before the last number of a name, that number, and what follows it.
fn split(name: &str) -> (&str, &str, &str) {
    let tail = name.trim_end_matches(|c: char| !c.is_ascii_digit()).len();
    let number = name[..tail]
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .len();
    (&name[..number], &name[number..tail], &name[tail..])
}

fn numbered(port: &TopPort, ports: &[TopPort]) -> Option<PinGroup> {
    let (stem, _, tail) = split(&port.name);
    let members = ports.iter().filter_map(|other| {
        let (other_stem, digits, other_tail) = split(&other.name);
        let alike = (other_stem, other_tail, other.direction, other.shape)
            == (stem, tail, port.direction, port.shape);
        Some((
            digits.parse::<usize>().ok().filter(|_| alike)?,
            digits,
            &other.name,
        ))
    });
    let mut members: Vec<_> = members.collect();
    members.sort();
    let (first, last) = (members.first()?, members.last()?);
    (last.0 > first.0 && last.0 - first.0 == members.len() - 1).then(|| PinGroup {
        term: format!("{stem}{{{}..{}}}{tail}", first.1, last.1),
        names: members.iter().map(|member| member.2.clone()).collect(),
        direction: port.direction,
        width: members.len() * port.width(),
        words: words(&format!("{stem}_{tail}")),
    })
}

fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, c) in " ".chars().chain(name.chars()).zip(name.chars()) {
        if before.is_ascii_lowercase() && c.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_ascii_alphanumeric() {
            c.to_ascii_lowercase()
        } else {
            ' '
        });
    }
    let words = spaced.split_whitespace().flat_map(|word| {
        let compound = COMPOUNDS.iter().find(|(compound, _)| *compound == word);
        compound.map_or(word, |(_, words)| words).split(' ')
    });
    words.map(str::to_owned).collect()
}
