//! The panel and the verdict as `lcd-cosim run` shows them.

use std::fs;
use std::process::Output;

use rstest::rstest;
use tempfile::TempDir;

use crate::support::{lcd_cosim, stderr, stdout};
use crate::waves::{FAILING, Run};

const THERMOSTAT: &str = "examples/glass/thermostat.lcd";

/// Runs the thermostat on this glass, and gives the SVG too if there is one.
fn on_glass(glass: impl AsRef<[u8]>) -> (Output, String) {
    let folder = TempDir::new().unwrap();
    let [file, svg] = ["glass.toml", "panel.svg"].map(|name| folder.path().join(name));
    fs::write(&file, glass).unwrap();
    let mut command = lcd_cosim();
    command
        .args(["run", THERMOSTAT, "--no-wave", "--panel"])
        .arg(file);
    let output = command.arg("--svg").arg(&svg).output().unwrap();
    (output, fs::read_to_string(svg).unwrap_or_default())
}

#[test]
fn the_example_glass_shows_its_digits_and_symbols() {
    let (output, svg) = on_glass(include_str!("../../examples/glass/thermostat.toml"));
    let picture = [
        "   ━━          ━━",
        "     ┃     ┃  ┃",
        "   ━━          ━━   °C",
        "  ┃        ┃     ┃",
        "   ━━       ●  ━━",
        "",
        "  HEAT ····",
    ];
    assert!(
        stdout(&output).contains(&picture.join("\n")),
        "{}",
        stdout(&output)
    );
    assert!(svg.contains("fill=\"#1c2419\">HEAT<") && svg.contains("fill=\"#bbc7ae\">COOL<"));
}

#[test]
fn the_text_of_a_symbol_stays_text() {
    let (output, svg) = on_glass("[[symbol]]\ntext = \"<b>\\u001b[2J\"\nat = \"bp0 / s6\"");
    assert!(stdout(&output).contains(r"<b>\u{1b}[2J"));
    assert!(svg.contains(r">&#60;b&#62;\u{1b}[2J</text>"));
}

#[rstest]
#[case::in_a_comment(b"# \xb0C\n[[symbol]]\ntext = 'C'\nat = 'S0/BP0'", "")]
#[case::in_a_symbol(
    b"[[symbol]]\ntext = '\xb0C'\nat = 'S0/BP0'",
    "save the file as UTF-8\n"
)]
fn a_code_page_is_not_guessed_where_it_matters(#[case] glass: &[u8], #[case] message: &str) {
    let (output, _) = on_glass(glass);
    assert_eq!(output.status.success(), message.is_empty());
    assert!(stderr(&output).ends_with(message), "{}", stderr(&output));
}

#[rstest]
#[case::empty("", "glass.toml: has no [[digit]] and no [[symbol]]")]
#[case::not_toml("\n[[digit]\n", "glass.toml:2: ")]
#[case::misspelt("[[digit]]\nfrist = 'S0'", "glass.toml:2: unknown key `frist`")]
#[case::no_place("[[symbol]]\ntext = 'C'", "glass.toml:1: missing key `at`")]
#[case::no_wiring("\n[[digit]]\nrow = 1", "glass.toml:2: a digit has either `first`")]
#[case::both_wirings(
    "[[digit]]\nfirst = 'S0'\na = 'S0/BP0'",
    "glass.toml:1: a digit has either"
)]
#[case::not_an_element("[[digit]]\na = 'S0'", "glass.toml:2: `S0` is not an element")]
#[case::backplane("[[digit]]\na = 'S0/BP4'", "glass.toml:2: there is no BP4")]
#[case::segment(
    "[[digit]]\nfirst = 'S32'",
    ":2: there is no S32; the pca85262 has S0 to S31"
)]
#[case::chip(
    "[[digit]]\nfirst = 'S0'\nchip = '0x39:0'",
    ":3: the board has no chip 0x39:0"
)]
#[case::no_text(
    "[[symbol]]\ntext = ''\nat = 'S0/BP0'",
    ":2: the text of a symbol has 1 to 32"
)]
fn a_faulty_glass_is_refused_before_the_run(#[case] glass: &str, #[case] message: &str) {
    let (output, _) = on_glass(glass);
    assert_eq!(
        (output.status.code(), stdout(&output)),
        (Some(2), String::new())
    );
    assert!(stderr(&output).contains(message), "{}", stderr(&output));
}

#[rstest]
#[case::dots_by_default("", &[], "BP0 · · · · ·")]
#[case::the_script_asks("panel digits", &[], "┃")]
#[case::the_option_asks("", &["--panel", "digits"], "┃")]
#[case::the_option_wins("panel digits", &["--panel", "dots"], "BP0 · · · · ·")]
fn the_look_can_be_chosen(#[case] line: &str, #[case] args: &[&str], #[case] shown: &str) {
    let run = Run::of(
        &format!("{line}\ninit\nfill 00\ndigits \"1\"\nmode 1:4 on"),
        args,
    );
    assert!(
        stdout(&run.output).contains(shown),
        "{}",
        stdout(&run.output)
    );
}

#[rstest]
#[case::a_pipe(&[], false)]
#[case::forced(&[("CLICOLOR_FORCE", "1")], true)]
#[case::no_color_wins(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")], false)]
fn colour_is_used_only_where_it_is_wanted(#[case] env: &[(&str, &str)], #[case] coloured: bool) {
    let mut command = lcd_cosim();
    command.env_clear().envs(env.iter().copied());
    let output = command
        .args(["run", THERMOSTAT, "--no-wave"])
        .output()
        .unwrap();
    assert!(output.status.success());
    assert_eq!(output.stdout.contains(&0x1b), coloured);
}

#[test]
fn a_failure_shows_its_place_both_panels_and_how_to_open_it() {
    let run = Run::of(FAILING, &[]);
    let said = stdout(&run.output);
    for wanted in [
        "mismatch: run.lcd:3: ",
        "  signal    S1, chip 0x38:0\n",
        "BP0 ●X·●",
        "BP0 ●o·●",
        "FAIL run.lcd: pcf85162, level exact, seed 1, ",
        "  open      lcd-cosim view waves/run.vcd\n",
    ] {
        assert!(said.contains(wanted), "{wanted}\n{said}");
    }
    assert!(run.read("svg").contains(">expected</text>"));
}
