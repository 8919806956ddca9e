//! No reader of users' files panics, whatever is done to a good file.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;
use zip::write::SimpleFileOptions;

use super::{ImportOptions, Loaded, load};
use crate::chip::part::Part;
use crate::dut::portmap::{Catalog, NamedSignal, Port};
use crate::stimulus::parse::{Overrides, parse};
use crate::trace::foreign::map;

const VCD: &str = "$timescale 1 us $end $scope module tb $end $var wire 1 ! scl $end
$var wire 1 \" sda $end $var reg 2 # d [1:0] $end
$var reg 1 % \\e(0)(1) $end $var real 1 & [2] $end $upscope $end $enddefinitions $end
#0 $dumpvars 1! 1\" bxz # $end #1 0\" #2 0! #3 1! #4 0! 1\" #5 1! #6 0! #7 1! #8 0! #9 1!
#10 0! 0\" #11 1! #12 0! #13 1! #14 0! #15 1! #16 0! #17 1! #18 0! #19 1! #20 0! #21 1! #22 z\"
";
const SCRIPT: &str = "part pcf85132\nchips 0x38:0 0x39:1\nclock external 1536 Hz\nbus 100 kHz\ninit
write 0x38 80 C8 40 FF\nexpect acks AAAA?\nedges 500:10 500:00\nspike sda 50 ns after 1 us
answer AN\nread 0x48 2\nwait 3 frames\nrace -200 ns\nexpect lit 0x38:0 bp0 1100?1\n";
const LEVELS: &str =
    "Time [s],SCL,SDA\n0,1,1\n1,1,0\n2,0,0\n3,1,0\n4,0,0\n5,1,0\n6,0,0\n7,1,0\n8,0,0\n9,1,0\n10,0,0
11,1,0\n12,0,0\n13,1,0\n14,0,0\n15,1,0\n16,0,0\n17,1,0\n18,0,0\n19,1,0\n20,1,1\n";
const PULSEVIEW: &str = "14-84 I²C: Address/data: Address write: 70\n10-10 I²C: Address/data: Start\n14-24 I²C: Bits: 0
94-99 I²C: Address/data: ACK\n110-190 I²C: Address/data: Data write: C8\n210-210 I²C: Address/data: Stop\n";
const TERMINAL: &str = "root@board:~# B=${1:?bus}\n/ # i2cdump -y -r 0-2 $B 0x38 W\n00: XX\npi@pi:~ $ i2cget -ay $B 3 \\
> 0 i 4\nError: Read failed\n";
const METADATA: &str =
    "[device 1]\ncapturefile=logic-1\nsamplerate=1.5 MHz\nprobe1=SCL\nprobe2=SDA\nunitsize=1\n";
const MAP: &str = "part = 'pca85262'\n[ports]\nsda = '!bus[1]'\nseg_o = 'S{0..31}'\nsa0_i = 1
[[chip]]\nscope = 'tb'\nports.subaddr_i = ['bus[3:3]', 'bus[2]']\n";

/// What a parser is likely to trip over.
const HAZARDS: [&str; 30] = [
    "",
    " ",
    "\n",
    "\r",
    "\0",
    "\"",
    "'",
    "\\",
    "$",
    "${",
    "#",
    ",",
    ";",
    ":",
    "-",
    ".",
    "@",
    "[",
    "]",
    "é",
    "\u{feff}",
    "0x",
    "0",
    "1e308",
    "NaN",
    "65535",
    "4294967295",
    "18446744073709551615",
    " $end ",
    " $dumpoff ",
];

/// Replaces a few stretches of the text by hazards, or by other stretches of it.
fn damaged(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let echo = (0..text.len(), 1..24usize)
        .prop_map(|(from, length)| text.bytes().skip(from).take(length).collect::<Vec<u8>>());
    let patch = prop_oneof![3 => select(&HAZARDS[..]).prop_map(Vec::from), 1 => echo];
    let length = prop_oneof![20 => 0..6usize, 1 => Just(usize::MAX)];
    vec((any::<Index>(), length, patch), 1..4).prop_map(|edits| {
        let mut bytes = text.as_bytes().to_vec();
        for (at, length, patch) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at.saturating_add(length)), patch);
        }
        bytes
    })
}

/// Reads a file as `run` does. What was read must print as a script that reads the same.
fn as_stimulus(path: &Path, readable: bool) -> bool {
    let overrides = Overrides::default();
    let settings = ImportOptions {
        readable,
        ..ImportOptions::default()
    };
    let script = match load(path, &settings, &overrides) {
        Ok(Loaded::Capture(capture)) => Ok(capture.script),
        Ok(Loaded::Text(text)) => parse(&text, path, &overrides),
        Err(error) => Err(error),
    };
    let printed = script.map(|script| script.to_string());
    let reread =
        |text: &String| assert_eq!(parse(text, path, &overrides).unwrap().to_string(), *text);
    printed.inspect(reread).is_ok()
}

/// Reads the file as the metadata of a sigrok session, and then as a patch over that archive.
fn as_session(path: &Path) -> bool {
    let metadata = fs::read(path).unwrap();
    let samples = [&[3, 1][..], &[0, 0, 1, 1].repeat(9), &[3]].concat();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [("metadata", &metadata), ("logic-1-1", &samples)] {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    let whole = archive.finish().unwrap().into_inner();
    let mut patched = whole.clone();
    let sum: usize = metadata.iter().map(|&byte| usize::from(byte)).sum();
    patched[sum % whole.len()] ^= metadata.len() as u8 | 1;
    let accepts = |bytes| {
        fs::write(path, bytes).unwrap();
        as_stimulus(path, true)
    };
    accepts(patched);
    accepts(whole)
}

fn as_map(path: &Path) -> bool {
    let catalog = Catalog::new(vec![
        NamedSignal::new("tb.bus", 4),
        NamedSignal::new("tb.S0", 2),
    ]);
    let bind_all = |(searches, _): &(Vec<map::Search>, _)| {
        for (search, port) in searches
            .iter()
            .flat_map(|search| Port::ALL.map(|port| (search, port)))
        {
            search
                .ports
                .find(port, Part::default(), &catalog, "tb")
                .ok();
        }
    };
    map::read(path).inspect(bind_all).is_ok()
}

#[rstest]
#[case::edges(VCD, |path: &Path| as_stimulus(path, false))]
#[case::readable_pins(VCD, |path: &Path| as_stimulus(path, true))]
#[case::table(include_str!("../../tests/captures/table.csv"), |path: &Path| as_stimulus(path, true))]
#[case::decode(include_str!("../../tests/captures/decode.txt"), |path: &Path| as_stimulus(path, true))]
#[case::shell(include_str!("../../tests/captures/bring-up.sh"), |path: &Path| as_stimulus(path, true))]
#[case::levels(LEVELS, |path: &Path| as_stimulus(path, false))]
#[case::analyzer(include_str!("../../tests/captures/analyzer.csv"), |path: &Path| as_stimulus(path, true))]
#[case::protocols(include_str!("../../tests/captures/protocols.csv"), |path: &Path| as_stimulus(path, true))]
#[case::pulseview(PULSEVIEW, |path: &Path| as_stimulus(path, true))]
#[case::terminal(TERMINAL, |path: &Path| as_stimulus(path, true))]
#[case::session(METADATA, as_session)]
#[case::script(SCRIPT, |path: &Path| as_stimulus(path, true))]
#[case::map(MAP, as_map)]
fn no_reader_panics(#[case] good: &'static str, #[case] accepts: fn(&Path) -> bool) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, good).unwrap();
    assert!(accepts(file.path()));

    let mut runner = TestRunner::new(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..Config::default()
    });
    let result = runner.run(&damaged(good), |bytes| {
        fs::write(&file, bytes).unwrap();
        accepts(file.path());
        Ok(())
    });
    result.unwrap();
}
