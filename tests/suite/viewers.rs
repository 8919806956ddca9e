//! Our files in the real programs that people open them with.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use rstest::rstest;
use tempfile::TempDir;

use crate::html_report::reported;
use crate::support::{json, stderr, stdout, succeed};
use crate::waves::{FAILING, PASSING, Run};

/// Runs a program, which may not take for ever.
fn tool(program: &str, with: impl FnOnce(&mut Command) -> &mut Command) -> Output {
    succeed(with(Command::new("timeout").args(["120", program])))
}

const SURVEY: &str = r#"
for {set row 0} {$row < [gtkwave::getTotalNumTraces]} {incr row} {
    puts "row [gtkwave::getTraceNameFromIndex $row]"
}
puts "marker [gtkwave::getMarker]"
puts "from [gtkwave::getWindowStartTime]"
puts "to [gtkwave::getWindowEndTime]"
gtkwave::/File/Quit
"#;

/// What GTKWave shows when it is given the layout alone, from another folder.
struct Window(String);

impl Window {
    fn of(layout: &Path) -> Self {
        let elsewhere = TempDir::new().unwrap();
        fs::write(elsewhere.path().join("survey.tcl"), SURVEY).unwrap();
        Self(stdout(&tool("xvfb-run", |xvfb| {
            xvfb.current_dir(&elsewhere)
                .args(["--auto-servernum", "--server-args=-screen 0 1600x1000x24"])
                .args(["gtkwave", "--script=survey.tcl"])
                .arg(layout)
        })))
    }

    fn all(&self, key: &str) -> Vec<&str> {
        let pairs = self.0.lines().filter_map(|line| line.split_once(' '));
        let values = pairs.filter(|pair| pair.0 == key).map(|pair| pair.1);
        values.filter(|value| !value.is_empty()).collect()
    }

    fn time(&self, key: &str) -> i64 {
        self.all(key)[0].parse().unwrap()
    }
}

/// The titles and the labels of a layout, from the top.
fn rows(layout: &str) -> Vec<&str> {
    let rows = layout
        .lines()
        .filter_map(|line| match line.strip_prefix("+{") {
            Some(signal) => Some(signal.split_once('}')?.0),
            None => line.strip_prefix('-'),
        });
    rows.filter(|row| !row.is_empty()).collect()
}

#[rstest]
#[case::passing(PASSING, &[])]
#[case::failing(FAILING, &[])]
#[case::mixed_cascade(PASSING, &["--chips", "0x38:0,0x39:1=pcf85132", "--level", "datasheet"])]
#[ignore = "run by make viewers"]
fn gtkwave_shows_every_signal_of_a_layout_that_has_moved(
    #[case] script: &str,
    #[case] args: &[&str],
    #[values("vcd", "fst")] format: &str,
) {
    let args = [args, &["--json", "--format", format]].concat();
    let run = Run::named("it's a \"run\"", script, &args);
    let (layout, download) = (run.read("gtkw"), TempDir::new().unwrap());
    let moved = download.path().join("from CI");
    fs::rename(run.folder.path().join("waves"), &moved).unwrap();

    let window = Window::of(&moved.join(run.file("gtkw").file_name().unwrap()));
    assert_eq!(window.all("row"), rows(&layout));
    // GTKWave rounds the start to about a pixel.
    let (from, to) = (window.time("from"), window.time("to"));
    let start = layout
        .lines()
        .find_map(|line| line.strip_prefix("[timestart] "));
    let start: i64 = start.unwrap().parse().unwrap();
    assert!((start - from).abs() < (to - from) / 100, "{start} {from}");
    if script == FAILING {
        let time = json(&run.output)["mismatches"][0]["time_ns"]
            .as_i64()
            .unwrap();
        assert_eq!(window.time("marker"), time);
        assert!((from..to).contains(&time));
    }
}

#[test]
#[ignore = "run by make viewers"]
fn sigrok_decodes_the_same_bytes_and_acknowledges() {
    let run = Run::of(PASSING, &[]);
    let output = tool("sigrok-cli", |sigrok| {
        sigrok
            .args(["-I", "vcd:downsample=50", "-P", "i2c:scl=scl:sda=sda"])
            .args([
                "-A",
                "i2c=start:stop:ack:nack:address-write:data-write",
                "-i",
            ])
            .arg(run.file("vcd"))
    });
    assert_eq!(
        stdout(&output).replace("i2c-1: ", "").replace('\n', "|"),
        "Start|Write|Address write: 38|ACK|Data write: C8|ACK|Data write: 00|ACK|\
         Data write: A5|ACK|Data write: 5A|ACK|Stop|\
         Start|Write|Address write: 39|NACK|Data write: 00|NACK|Stop|"
    );
}

#[rstest]
#[ignore = "run by make viewers"]
fn the_picture_of_the_panel_is_well_formed(#[values("dots", "digits")] panel: &str) {
    let run = Run::of(FAILING, &["--panel", panel]);
    tool("xmllint", |lint| lint.arg("--noout").arg(run.file("svg")));
}

/// The document as Chromium built it, and what the page put on the console.
fn in_chromium(page: &Path) -> (String, Vec<String>) {
    let profile = TempDir::new().unwrap();
    let root = stdout(&tool("id", |id| id.arg("-u"))).trim() == "0";
    let output = tool("chromium", |chromium| {
        chromium
            .args([
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
            ])
            .args([
                "--disable-background-networking",
                "--disable-component-update",
            ])
            .args(["--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"])
            .args(["--enable-logging=stderr", "--dump-dom"])
            .args(root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .arg(format!("file://{}", page.display()))
    });
    let log = stderr(&output);
    let console = log.lines().filter(|line| line.contains("CONSOLE"));
    (stdout(&output), console.map(String::from).collect())
}

/// The page's policy forbids it to load anything, and Chromium reports each attempt on the
/// console. So a silent console means no error and no request.
#[test]
#[ignore = "run by make viewers"]
fn chromium_shows_a_failure_with_no_error_and_no_request() {
    let [shard, merged] = [(); 2].map(|()| TempDir::new().unwrap());
    let regress = "regress mode-mux4 --dut examples/seg32/dut.toml --level exact --shard 1/1";
    reported(&regress.split(' ').collect::<Vec<_>>(), shard.path());
    let (_, page) = reported(&["merge", shard.path().to_str().unwrap()], merged.path());

    let (document, console) = in_chromium(&merged.path().join("report.html"));
    assert_eq!(console, [""; 0]);
    for wanted in [
        "<b>FAIL</b>",
        "class=\"command\"",
        "class=\"script\"",
        "<svg class=\"waveform\"",
    ] {
        assert!(document.contains(wanted), "{wanted}");
    }
    for link in document.split(" href=\"").skip(1) {
        let target = link.split('"').next().unwrap();
        let beside = target.starts_with("./") && merged.path().join(target).is_file();
        assert!(
            beside || target.starts_with('#') || target == "data:,",
            "{target}"
        );
    }

    let needy = merged.path().join("needy.html");
    fs::write(
        &needy,
        page.replace("<body>", "<body><img src=\"logo.png\">"),
    )
    .unwrap();
    assert_eq!(
        in_chromium(&needy).1.len(),
        1,
        "a request would go unnoticed"
    );
}
