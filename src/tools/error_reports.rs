//! Finds the report of `$error` or of a failed assertion in a simulator's log. Most simulators carry
//! on after one, and end with success.

use regex::bytes::{Regex, RegexBuilder};

use super::commands::Simulator;

/// A report can stand behind what `$write` has printed, so most of these match anywhere in a line.
const KNOWN_FORMS: [&str; 8] = [
    r"^(ERROR|Error): ",
    // Icarus Verilog.
    r"(ERROR|FATAL): .*:\d+:",
    // GHDL.
    r"\((psl )?(assertion|report) (error|failure)\)",
    // Questa and ModelSim.
    r"\*\* (Error|Fatal|Failure)( \(suppressible\))?:",
    // Xcelium and Incisive.
    r"(xm|nc)sim: \*[EF]",
    // VCS.
    r"started at .* failed at |: failed at \d|Offending '|(Error|Fatal)-\[",
    // Riviera-PRO and Active-HDL.
    r"(KERNEL|ASSERT|RUNTIME): (Error|Fatal)",
    r"EXECUTION:: (ERROR|FAILURE)",
];
/// VCS, Riviera-PRO and xsim begin the report of `$error` with no more than this. A design can print
/// the same words, so they count only where the simulator is not known.
const PLAIN_FORM: &str = r"(Error|Fatal): ";
/// So much is kept of a line that has not ended yet.
const UNFINISHED_BYTES: usize = 4096;
const SHOWN_BYTES: usize = 1000;

/// Matches the lines that report an error.
#[derive(Debug, Clone)]
pub(crate) struct ErrorPattern(Regex);

impl ErrorPattern {
    pub fn of(simulator: Simulator) -> Self {
        let mut forms = KNOWN_FORMS.to_vec();
        if simulator == Simulator::Commands {
            forms.push(PLAIN_FORM);
        }
        Self::new(&forms.join("|")).expect("the known forms are regular expressions")
    }

    pub fn new(pattern: &str) -> Result<Self, String> {
        let regex = RegexBuilder::new(pattern)
            .unicode(false)
            .build()
            .map_err(|error| format!("`error_pattern` cannot be used: {error}"))?;
        if regex.is_match(b"") {
            return Err("`error_pattern` matches an empty line, so every test would fail".into());
        }
        Ok(Self(regex))
    }
}

/// Searches a log that arrives in pieces, which may end within a line.
pub(crate) struct ErrorScanner {
    pattern: ErrorPattern,
    unfinished: Vec<u8>,
}

impl ErrorScanner {
    pub fn new(pattern: ErrorPattern) -> Self {
        Self {
            pattern,
            unfinished: Vec::new(),
        }
    }

    /// The first line that reports an error, now that `piece` has been added to the log.
    /// A report for which `counts` returns false is passed over.
    pub fn scan(&mut self, piece: &[u8], mut counts: impl FnMut(&str) -> bool) -> Option<String> {
        let mut text = std::mem::take(&mut self.unfinished);
        text.extend_from_slice(piece);
        let mut last: &[u8] = &[];
        for line in text.split(|&byte| byte == b'\n') {
            let content = line.strip_suffix(b"\r").unwrap_or(line);
            if let Some(found) = self.pattern.0.find(content) {
                let shown = &content[found.start().saturating_sub(SHOWN_BYTES / 4)..];
                let shown = &shown[..shown.len().min(SHOWN_BYTES)];
                let report = String::from_utf8_lossy(shown);
                if counts(&report) {
                    return Some(report.into_owned());
                }
            }
            last = line;
        }
        self.unfinished = last[last.len().saturating_sub(UNFINISHED_BYTES)..].to_vec();
        None
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn scanner(simulator: Simulator) -> ErrorScanner {
        ErrorScanner::new(ErrorPattern::of(simulator))
    }

    #[rstest]
    #[case::icarus("ERROR: /my rtl/top.v:12: too early")]
    #[case::ghdl("top.vhd:9:5:@2ms:(assertion error): too early")]
    #[case::ghdl_report("top.vhd:9:5:@2ms:(report failure): too early")]
    #[case::questa("** Error: too early")]
    #[case::xcelium("xmsim: *E,ASRTST (./top.sv,12): (time 5 NS) Assertion top.a has failed")]
    #[case::vcs("\"top.sv\", 12: top.a: started at 5ns failed at 5ns")]
    #[case::vcs_condition("\tOffending '(a == b)'")]
    #[case::vcs_error("Error: \"top.sv\", 12: top: at time 5")]
    #[case::riviera("# KERNEL: Error: top.sv (12): too early")]
    #[case::riviera_vhdl("# EXECUTION:: ERROR  : too early")]
    fn a_report_is_found_wherever_it_stands_and_however_it_is_cut(#[case] report: &str) {
        for before in ["", "# ", "display on: ", "done"] {
            let log = format!("fine\n{before}{report}\n");
            for cut in 0..log.len() {
                let mut scanner = scanner(Simulator::Commands);
                let (first, second) = log.as_bytes().split_at(cut);
                let found = scanner
                    .scan(first, |_| true)
                    .or_else(|| scanner.scan(second, |_| true));
                assert!(found.is_some(), "{log:?} cut at {cut}");
            }
        }
    }

    #[rstest]
    #[case::count(Simulator::Icarus, "CRC Error: 0")]
    #[case::state(Simulator::Icarus, "left ST_ERROR: 3")]
    #[case::warning(Simulator::Ghdl, "top.vhd:9:5:@2ms:(assertion warning): late")]
    #[case::summary(Simulator::Commands, "# Errors: 0, Warnings: 0")]
    fn other_lines_are_no_report(#[case] simulator: Simulator, #[case] line: &str) {
        assert_eq!(scanner(simulator).scan(line.as_bytes(), |_| true), None);
    }

    #[test]
    fn the_report_is_shown_also_at_the_end_of_a_long_line() {
        let line = ".".repeat(5000) + "ERROR: top.v:1: too early\n";
        let found = scanner(Simulator::Icarus)
            .scan(line.as_bytes(), |_| true)
            .unwrap();
        assert!(found.ends_with("too early"), "{found}");
    }
}
