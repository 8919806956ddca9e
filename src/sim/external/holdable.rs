//! Which reports in another simulator's log may be held back while the design is in its power-on
//! state. A check in an `initial` block must not be, so a report of unknown origin is not either.

use std::sync::Arc;

use crate::dut::tree::{Kind, Node, Process, Tree};
use crate::tools::commands::Simulator;

/// Between the file and the line, simulators write up to so many characters, as in `"top.sv", 12`.
const LONGEST_SEPARATOR: usize = 3;

#[derive(Debug, Clone)]
pub(super) enum Holdable {
    /// Those that name one of these files and lines, which are outside any `initial` or `final` block.
    At(Arc<[(String, u32)]>),
    /// In GHDL's form, all but those of time 0, at which generics are checked.
    AfterTimeZero,
}

impl Holdable {
    pub fn new(simulator: Simulator, tree: Option<&Tree>) -> Self {
        if simulator == Simulator::Ghdl {
            return Self::AfterTimeZero;
        }
        let mut places = Vec::new();
        for node in tree.into_iter().flat_map(Tree::nodes) {
            if ["display", "stop"].contains(&node.tag())
                && is_in_an_always_block(node)
                && let Some(place) = node.place()
                && let Some(name) = place.file.file_name()
            {
                places.push((name.to_string_lossy().into_owned(), place.line));
            }
        }
        Self::At(places.into())
    }

    pub fn includes(&self, report: &str) -> bool {
        match self {
            Self::At(places) => places.iter().any(|(file, line)| names(report, file, *line)),
            Self::AfterTimeZero => report.contains(":@") && !report.contains(":@0ms:"),
        }
    }
}

fn is_in_an_always_block(node: Node) -> bool {
    let mut outer = node.ancestors();
    outer.any(|process| process.kind() == Kind::Process(Process::Always))
}

fn names(report: &str, file: &str, line: u32) -> bool {
    let Some((before, after)) = report.split_once(file) else {
        return false;
    };
    let number = after.trim_start_matches(['"', ':', ',', '(', ' ']);
    let digits = number.split(|c: char| !c.is_ascii_digit()).next();
    !before.ends_with(|c: char| c.is_alphanumeric() || c == '_')
        && after.len() - number.len() <= LONGEST_SEPARATOR
        && digits.and_then(|digits| digits.parse().ok()) == Some(line)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::icarus("ERROR: /rtl/top.sv:12: not one-hot", true)]
    #[case::vcs("\"top.sv\", 12: top.a: started at 5ns failed at 5ns", true)]
    #[case::riviera("# KERNEL: Error: top.sv (12): not one-hot", true)]
    #[case::other_line("ERROR: /rtl/top.sv:120: the width is wrong", false)]
    #[case::other_file("ERROR: /rtl/lcd_top.sv:12: the width is wrong", false)]
    #[case::no_place("** Error: not one-hot", false)]
    fn a_report_is_known_by_its_place(#[case] report: &str, #[case] is_holdable: bool) {
        let holdable = Holdable::At([("top.sv".to_owned(), 12)].into());
        assert_eq!(holdable.includes(report), is_holdable);
    }

    #[rstest]
    #[case("top.vhd:9:5:@50ns:(assertion error): not one-hot", true)]
    #[case("top.vhd:9:5:@0ms:(assertion error): the width is wrong", false)]
    fn in_ghdl_a_report_is_known_by_its_time(#[case] report: &str, #[case] is_holdable: bool) {
        assert_eq!(Holdable::AfterTimeZero.includes(report), is_holdable);
    }
}
