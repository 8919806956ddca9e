use std::fs;
use std::path::{Path, PathBuf};

use rstest::rstest;
use tempfile::TempDir;

use crate::check::Settings;
use crate::check::{Note, Topic};
use crate::chip::board::{Board, Chip, ClockSource, Fixture};
use crate::chip::part::Part;
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::{Nanos, SECOND};
use crate::error::Result;
use crate::model::Level;
use crate::trace::Trace;
use crate::trace::{Format, Recorder, board_of, replay, replay_trace};

#[derive(Debug, Clone, PartialEq)]
enum Received {
    Sample(Nanos, Box<Pins>),
    Line(Nanos, u32),
}

impl Subscriber for Vec<Received> {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        self.push(Received::Sample(time, Box::new(pins.clone())));
        Ok(())
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.push(Received::Line(time, line));
        Ok(())
    }
}

const ABSENT: crate::chip::pins::AbsentPins = crate::chip::pins::AbsentPins {
    sync: 0b10,
    half_bias: 0b01,
    third_bias: 0,
};

const SETTINGS: Settings = Settings {
    level: Level::Datasheet,
    notes: false,
    foreign: false,
    absent: ABSENT,
    fixture: FIXTURE,
};
const FIXTURE: Fixture = Fixture {
    oscillator: true,
    sample_period: 84,
    unfiltered: true,
    outputs: crate::chip::output_form::OutputForm::OneHot,
};

fn mixed_board() -> Board {
    let chips = ["0x39:5=pcf8576d", "0x38:1=pcf85132"];
    Board {
        chips: chips
            .map(|chip| Chip::parse(chip, Part::default()).unwrap())
            .into(),
        clock: ClockSource::External { hz: 1536 },
        ff_low: true,
        sdaack_open: true,
        overflow_at_40: true,
    }
}

/// Moves every kind of pin of [`mixed_board`], a microsecond apart.
fn busy_run(samples: u64) -> Vec<Received> {
    let (mut events, mut pins) = (Vec::new(), Pins::new(2));
    for step in 0..samples {
        let noise = (step + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (flag, set) = (
            |at: u32| noise >> at & 1 != 0,
            |at: u32| (noise >> at & 3) as u16,
        );
        let lines = &mut pins.lines;
        (lines.scl, lines.sda, lines.sync, lines.reset) =
            (step % 2 == 0, flag(40), flag(41), flag(42));
        (lines.clk, lines.clk_out, lines.clk_oe) = (set(44), set(46), set(48));
        (lines.sda_low, lines.sync_low) = (set(50), set(52));
        if step % 3 == 0 {
            pins.drives[0].seg[..2].copy_from_slice(&[noise, noise >> 48]);
            pins.drives[0].half_bias = flag(54);
            pins.moved |= 1;
        }
        if step % 5 == 0 {
            pins.drives[1].seg = [1, 2, 3, 4, 5].map(|turn| noise.rotate_left(turn));
            pins.drives[1].bp = (noise >> 56) as u8;
            pins.moved |= 2;
        }
        if step % 7 == 1 {
            events.push(Received::Line(1000 * step, 100_000 + step as u32));
        }
        events.push(Received::Sample(1000 * step, Box::new(pins.clone())));
        pins.moved = 0;
    }
    events
}

fn record(path: &Path, events: &[Received], end: Nanos) -> Result<()> {
    let mut recorder = Recorder::create(path, &mixed_board(), SETTINGS, Format::of(path), &[])?;
    for event in events {
        match event {
            Received::Sample(time, pins) => recorder.sample(*time, pins)?,
            Received::Line(time, line) => recorder.script_line(*time, *line)?,
        }
    }
    recorder.finish(end)
}

fn recorded(name: &str, events: &[Received]) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("not yet there").join(name);
    record(&path, events, SECOND).unwrap();
    (folder, path)
}

#[rstest]
fn every_pin_and_the_board_come_back(#[values("run.vcd", "run.fst")] name: &str) {
    let events = busy_run(300);
    let (_folder, path) = recorded(name, &events);
    let mut played = Vec::new();
    assert_eq!(replay(&path, &mixed_board(), &mut played), Ok(SECOND));
    assert_eq!(played, events);

    let (trace, mut played) = (Trace::open(&path).unwrap(), Vec::new());
    assert_eq!(board_of(&trace), Ok(Some((mixed_board(), SETTINGS))));
    let ending = replay_trace(trace, &mixed_board(), &mut played).unwrap();
    assert_eq!((ending.time, ending.truncated), (SECOND, None));
    assert_eq!(played, events);
}

#[test]
fn an_fst_of_several_blocks_comes_back() {
    let events = busy_run(12_000);
    let (_folder, path) = recorded("run.fst", &events);
    // Where the header counts the blocks of value changes.
    let blocks = u64::from_be_bytes(fs::read(&path).unwrap()[65..73].try_into().unwrap());
    assert!(blocks > 1, "{blocks}");
    let mut played = Vec::new();
    assert_eq!(replay(&path, &mixed_board(), &mut played), Ok(SECOND));
    assert!(played == events);
}

#[test]
fn a_vcd_cut_anywhere_is_never_whole() {
    let (_folder, path) = recorded("run.vcd", &busy_run(3));
    let whole = fs::read(&path).unwrap();
    for kept in (0..whole.len())
        .rev()
        .take(40)
        .chain([0, 500, whole.len() / 2])
    {
        fs::write(&path, &whole[..kept]).unwrap();
        let error = replay(&path, &mixed_board(), &mut Vec::new()).unwrap_err();
        let in_body = kept + 40 >= whole.len();
        assert!(
            !in_body || error.to_string().contains("cut short"),
            "{error}"
        );
    }
}

#[test]
fn a_trace_of_another_board_is_refused() {
    let (_folder, path) = recorded("run.vcd", &busy_run(3));
    let error = replay(&path, &Board::single(Part::Pca85262), &mut Vec::new()).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("it lacks `board.pca85262_38_0.lcd_clk_i`")
    );
}

#[cfg(target_os = "linux")]
#[rstest]
fn a_full_disk_is_an_error(
    #[values("run.vcd", "run.fst")] name: &str,
    #[values(1, 300)] samples: u64,
) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    std::os::unix::fs::symlink("/dev/full", &path).unwrap();
    let error = record(&path, &busy_run(samples), SECOND).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("cannot write the trace: No space left"),
        "{error}"
    );
}

#[test]
fn a_late_note_is_written_as_one_token_and_moves_no_pin() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("run.vcd");
    let board = Board::single(Part::Pca85262);
    let mut recorder = Recorder::create(&path, &board, SETTINGS, Format::Vcd, &[]).unwrap();
    let mut pins = Pins::new(1);
    for second in 0..3 {
        pins.lines.scl = second != 1;
        recorder.sample(second * SECOND, &pins).unwrap();
    }
    let (signal, rule) = ("a\n#5 $end".into(), "0#\\é".into());
    let topic = Topic::Mismatch {
        chip: None,
        signal,
        rule,
    };
    recorder.note(&Note { time: 7, topic });
    recorder.finish(3 * SECOND).unwrap();

    let text = fs::read_to_string(&path).unwrap();
    assert!(text.contains("\nsa\\012#5\\040\\044end\\0400#\\134\\303\\251 \"\n"));
    let mut played = Vec::new();
    assert_eq!(replay(&path, &board, &mut played), Ok(3 * SECOND));
    assert_eq!(played.len(), 3);
}
