//! Tests that look at the pins themselves.

use std::thread;

use rstest::rstest;

use super::{Options, run, run_into};
use crate::chip::pins::{Drive, Lines, Pins, Subscriber};
use crate::chip::time::Nanos;
use crate::error::Result;
use crate::stimulus::statement::Script;

#[derive(Debug, Default, PartialEq)]
struct PinRecording(Vec<(Nanos, Lines, Vec<Drive>)>);

impl Subscriber for PinRecording {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        self.0.push((time, pins.lines, pins.drives.clone()));
        Ok(())
    }

    fn script_line(&mut self, _: Nanos, _: u32) -> Result<()> {
        Ok(())
    }
}

impl PinRecording {
    fn of(script: &str, options: &Options) -> Self {
        let mut recording = Self::default();
        let outcome = run_into(&Script::parse(script).unwrap(), options, &mut recording).unwrap();
        assert!(outcome.passed(), "{:#?}", outcome.mismatches);
        recording
    }

    fn rises(&self, level: fn(&Lines) -> bool) -> Vec<Nanos> {
        let rising = self
            .0
            .windows(2)
            .filter(|pair| !level(&pair[0].1) && level(&pair[1].1));
        rising.map(|pair| pair[1].0).collect()
    }
}

const BUSY: &str = "init\nspikes sda 50 ns every 1237 ns\nmode 1:3 on\ndata D2 71\nspikes off\nblink 1\n\
                    wait 5 clocks\nnoise sync 1 us\ndrop-clock 0x38:0\nrace 0 ns\nblink off\n\
                    start\nbits 011\nreset\ninit\ntiming lead 300 ns\nmode static on\ndata 5A";

#[rstest]
#[case::pca85262("part pca85262")]
#[case::pcf85162("part pcf85162")]
#[case::pca85233("part pca85233")]
#[case::pcf85132("part pcf85132")]
#[case::pcf8576d("part pcf8576d")]
#[case::cascade("chips 0x38:0 0x38:1 0x39:0=pca85233")]
#[case::cascade_of_one_part("part pcf85132\nchips 0x38:0 0x38:1 0x39:3")]
#[case::last_chip_answers_first("chips 0x38:3 0x39:1 0x38:1 0x38:0")]
#[case::external_cascade("chips 0x38:0 0x39:0=pcf85162\nclock external 2500 Hz")]
fn skipping_changes_no_pin(#[case] board: &str) {
    let script = format!("{board}\n{BUSY}");
    let skipped = PinRecording::of(&script, &Options::new());
    assert!(skipped.0.len() > 500);
    // With a trace, the chips run one cycle to a call.
    let folder = tempfile::tempdir().unwrap();
    for options in [
        Options::new().full_rate(true),
        Options::new().out(folder.path()),
    ] {
        let other = PinRecording::of(&script, &options);
        assert_eq!(skipped.0.iter().zip(&other.0).find(|(a, b)| a != b), None);
        assert_eq!(skipped.0.len(), other.0.len());
    }
}

#[test]
fn findings_name_their_script_lines() {
    let script = "chips 0x38:0 0x38:1\ninit\nmode 1:4 on\nfill 5A\nwait 20 frames\n\
                  expect lit 0x38:0 bp0 1\nwait 9 frames\nblink 1\nbus 450 kHz\nwrite 0x39 00\n\
                  bus 400 kHz\nwait 9 frames\nexpect acks AA\nwait 9 frames\nnoise sync 1 us";
    let outcome = run(&Script::parse(script).unwrap(), &Options::new()).unwrap();
    let failed: Vec<_> = outcome.mismatches.iter().map(|found| found.line).collect();
    assert_eq!(failed, [Some(6), Some(13)]);
    assert!(outcome.warnings.iter().any(|found| found.line == Some(10)));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_ends_the_run() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path().join("full.vcd")).unwrap();
    let script = Script::parse("init\nmode 1:4 on\nwait 3000 s").unwrap();
    let error = run(&script, &Options::new().out(folder.path()).name("full")).unwrap_err();
    assert!(error.to_string().contains("No space left"), "{error}");
}

#[rstest]
fn an_earlier_transfer_does_not_answer_for_one_that_was_unreadable(
    #[values("write 0x39 00", "read 0x39")] transfer: &str,
) {
    let script = format!("init\nwrite 0x38 48\nbus 1000 kHz\n{transfer}\nexpect acks AA");
    let outcome = run(&Script::parse(&script).unwrap(), &Options::new()).unwrap();
    let [mismatch] = &outcome.mismatches[..] else {
        panic!("{:#?}", outcome.mismatches)
    };
    assert!(
        mismatch
            .message
            .ends_with("no transfer was seen on the bus")
    );
}

#[rstest]
fn the_ram_powers_on_as_the_script_says(
    #[values("pca85262", "pcf85132")] part: &str,
    #[values("zeros", "ones", "random")] state: &str,
) {
    let script = format!("part {part}\npower-on {state}\ninit\nmode 1:4 on");
    let recording = PinRecording::of(&script, &Options::new());
    let drive = recording.0.last().unwrap().2[0];
    // At 1/3 bias, only a segment that is on goes to an end of the ladder.
    let on = (0..32).filter(|&column| matches!(drive.seg_tap(column), 0 | 3));
    let expected = match state {
        "zeros" => 0..=0,
        "ones" => 32..=32,
        _ => 1..=31,
    };
    assert!(expected.contains(&on.count()), "{drive:x?}");
}

#[test]
fn a_seed_gives_the_same_pins_on_every_thread() {
    let pins = |seed| PinRecording::of("init\nmode 1:4 on", &Options::new().seed(seed));
    let alone: Vec<PinRecording> = (0..200).map(pins).collect();
    assert!(alone[0] != alone[1]);
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                assert!(
                    (0..200)
                        .map(pins)
                        .eq(alone.iter().map(|pins| PinRecording(pins.0.clone())))
                )
            });
        }
    });
}

#[rstest]
fn a_race_lands_where_it_says(
    #[values("pca85262", "pca85233", "pcf85132")] part: &str,
    #[values(-700, 0, 333)] offset: i64,
) {
    let script = format!(
        "part {part}\ninit\nmode 1:4 on\nwait 2 clocks\nrace {offset} ns\npointer 0\ndata A5"
    );
    let recording = PinRecording::of(&script, &Options::new());
    // The last fall ends the acknowledge, and the one before it completes the byte.
    let effect = *recording
        .rises(|lines| !lines.scl)
        .iter()
        .nth_back(1)
        .unwrap() as i64;
    let rises = recording.rises(|lines| lines.clk != 0);
    let error = rises
        .iter()
        .map(|&rise| (effect - rise as i64 - offset).abs())
        .min();
    // A divided CLK leaves the chip on an edge of the 50 ns sample clock.
    assert!(error <= Some(50), "{error:?}");
}

#[test]
fn the_controller_keeps_the_times_of_table_20() {
    let recording = PinRecording::of("part pcf85162\nwrite 0x38", &Options::new());
    let start = recording.rises(|lines| !lines.sda)[0];
    let falls = recording.rises(|lines| !lines.scl);
    let rises = recording.rises(|lines| lines.scl);
    let stop = *recording.rises(|lines| lines.sda).last().unwrap();
    assert_eq!(falls[0] - start, 600);
    assert_eq!((rises[0] - falls[0], rises[1] - rises[0]), (1300, 2500));
    assert_eq!(stop - rises[9], 600);
}
