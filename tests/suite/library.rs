//! The interface for Rust tests: how it fails a test, what it refuses, pins and traces.

mod designs;

use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};
use std::time::Duration;

use lcd_cosim::Acknowledge::{Ack, Nack};
use lcd_cosim::Command::{DeviceSelect, FrequencyCtrl, LoadDataPointer};
use lcd_cosim::DriveMode::Mux4;
use lcd_cosim::{
    Bench, BoardSetup, ChipId, Command, Error, ErrorKind, Landmark, Logic, ModelBoard, Options,
    Outcome, Part, Rule, Script, Span, TestBoard, TestCase, TestSuite, TraceOptions, WarningCode,
};
use rstest::rstest;

use crate::support::{I, O, enabled, lcd_cosim, stdout};

const WRONG: &str = "init\nfill 00\nmode 1:4 on\nexpect lit 0x38:0 bp0 1";

fn panic_of(test: impl FnOnce() + UnwindSafe) -> String {
    *catch_unwind(test).unwrap_err().downcast().unwrap()
}

fn bench() -> Bench {
    Bench::power_on(Part::Pcf85162, &Options::new()).unwrap()
}

#[test]
fn handles_and_results_cross_threads() {
    fn shared<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: Option<T>) {}
    shared::<(
        Bench,
        ModelBoard,
        Outcome,
        Error,
        Options,
        TestSuite,
        TestCase,
    )>(None);
    let (mut one, other) = (bench(), bench());
    std::thread::spawn(move || drop(other)).join().unwrap();
    one.clone().finish().unwrap();
    assert_eq!(one.init().unwrap_err().kind(), ErrorKind::Finished);
}

#[test]
fn the_last_handle_fails_a_test_that_forgot_the_verdict() {
    let bench = Bench::new(WRONG, &Options::new()).unwrap();
    drop(bench.clone());
    let said = panic_of(|| drop(bench));
    assert!(
        said.contains("mismatch: script:4: the script expects the element at S0"),
        "{said}"
    );
    assert!(said.contains("`Options::out`"), "{said}");
}

#[test]
fn a_mismatch_outlives_the_folder_of_its_trace() {
    let folder = tempfile::tempdir().unwrap();
    let bench = Bench::new(WRONG, &Options::new().out(folder.path())).unwrap();
    drop(folder);
    assert!(panic_of(|| drop(bench)).contains("expect-lit"));
}

#[test]
fn a_mismatch_outlives_an_error_that_was_ignored() {
    let mut bench = Bench::new(WRONG, &Options::new()).unwrap();
    assert_eq!(
        bench.advance(Duration::MAX).unwrap_err().kind(),
        ErrorKind::TimeLimit
    );
    assert_eq!(bench.pins().unwrap_err().kind(), ErrorKind::TimeLimit);
    assert!(panic_of(|| drop(bench)).contains("expect-lit"));
}

#[test]
fn a_dropped_bench_fails_with_an_error_that_a_delay_could_not_return() {
    let mut bench = bench();
    bench.init().unwrap();
    embedded_hal::delay::DelayNs::delay_ms(&mut bench, u32::MAX);
    let said = panic_of(|| drop(bench));
    assert!(said.contains("dropped after an error"), "{said}");
    assert!(said.contains("simulated time"), "{said}");
}

#[test]
fn a_test_that_expected_an_error_may_drop_its_bench() {
    let mut bench = bench();
    let error = bench.advance(Duration::MAX).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimeLimit);
    drop(bench);
}

#[test]
fn an_error_that_finish_has_returned_is_not_given_again() {
    let mut bench = bench();
    bench.advance(Duration::MAX).unwrap_err();
    let error = bench.clone().finish().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimeLimit);
    drop(bench);
}

#[rstest]
#[case::unused("")]
#[case::right("init\nmode 1:4 on\ndata FF\nexpect lit 0x38:0 bp0 1")]
#[case::in_a_transfer("init\nstart\nbits 011")]
fn a_bench_without_a_mismatch_goes_quietly(#[case] script: &str) {
    let bench = Bench::new(script, &Options::new()).unwrap();
    assert!(catch_unwind(|| drop(bench)).is_ok());
}

#[test]
fn a_verdict_that_was_taken_is_not_given_again() {
    let bench = Bench::new(WRONG, &Options::new()).unwrap();
    let outcome = bench.clone().finish().unwrap();
    let mismatch = &outcome.mismatches[0];
    assert_eq!(mismatch.kind(), Some(Rule::ExpectLit));
    assert_eq!(mismatch.chip_id(), Some(ChipId::new(0x38, 0)));
    drop(bench);
}

#[test]
fn a_test_that_panics_keeps_its_own_message_and_gets_a_whole_trace() {
    let folder = tempfile::tempdir().unwrap();
    let said = panic_of(|| {
        let _bench = Bench::new(WRONG, &Options::new().out(folder.path())).unwrap();
        panic!("in {}", folder.path().display());
    });
    assert!(said.starts_with("in "), "{said}");
    let whole = TraceOptions::new()
        .check(folder.path().join("script.vcd"))
        .unwrap();
    assert_eq!(whole.warnings, []);
}

#[test]
fn the_assertion_says_what_the_command_line_prints() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wrong.lcd");
    std::fs::write(&path, format!("panel digits\n{WRONG}")).unwrap();
    let mut run = lcd_cosim();
    run.arg("run").arg(&path).arg("--out").arg(folder.path());
    let printed = stdout(
        &run.env_remove("COLUMNS")
            .env("NO_COLOR", "1")
            .output()
            .unwrap(),
    );
    let outcome = lcd_cosim::run(
        &Script::load(&path).unwrap(),
        &Options::new().out(folder.path()),
    )
    .unwrap();
    assert_eq!(panic_of(|| outcome.assert_passed()), printed);
    assert!(printed.contains("lcd-cosim view"), "{printed}");
}

#[test]
fn an_outcome_equals_its_json() {
    let outcome = bench().finish().unwrap();
    let json = serde_json::to_string(&outcome).unwrap();
    assert_eq!(serde_json::from_str::<Outcome>(&json).unwrap(), outcome);
}

#[test]
fn findings_name_the_line_of_the_test() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::power_on(Part::Pcf85162, &Options::new().out(folder.path()))?;
    let (answers, line) = (bench.send(&[DeviceSelect(1)], &[0])?, line!());
    assert_eq!(answers, [Ack, Ack, Nack]);
    bench.advance(Span::Frames(1))?;
    let outcome = bench.finish()?;
    let lost = outcome
        .warnings
        .iter()
        .find(|w| w.kind() == Some(WarningCode::NoSuchSubaddress));
    assert_eq!(lost.unwrap().line, Some(line));
    assert!(
        outcome
            .to_string()
            .contains(&format!("{}:{line}: ", file!()))
    );
    assert_eq!(
        outcome.vcd,
        Some(
            folder
                .path()
                .join("library-findings_name_the_line_of_the_test.vcd")
        )
    );
    Ok(())
}

#[rstest]
#[case::pointer(0x38, &[LoadDataPointer(32)], "takes 0 to 31, not 32")]
#[case::subaddress(0x38, &[DeviceSelect(8)], "takes 0 to 7, not 8")]
#[case::frequency(0x38, &[FrequencyCtrl(0)], "has no frequency-ctrl")]
#[case::data_alone(0x38, &[], "only after a command")]
#[case::address(0x39, &[LoadDataPointer(0)], "no chip is at 0x39")]
fn what_the_part_cannot_take_is_not_sent(
    #[case] address: u8,
    #[case] commands: &[Command],
    #[case] cause: &str,
) {
    let mut bench = bench();
    let mut model = ModelBoard::new(Part::Pcf85162);
    for board in [&mut bench as &mut dyn TestBoard, &mut model] {
        let error = board.send_to(address, commands, &[0xFF]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        let said = error.to_string();
        assert!(said.starts_with(file!()) && said.contains(cause), "{said}");
        assert!(board.send_bytes(0x80, &[]).is_err());
        assert!(board.elements_of(ChipId::new(0x38, 1)).is_err());
    }
    assert_eq!(bench.finish().unwrap().transfers, []);
}

#[rstest]
#[case::no_chip(BoardSetup::new(Part::Pca85262).chips([]), "a chip")]
#[case::twins(BoardSetup::new(Part::Pca85262).chips([ChipId::default(); 2]), "two chips")]
#[case::subaddress(BoardSetup::new(Part::Pca85262).chips([ChipId::new(0x38, 4)]), "0 to 3")]
#[case::no_clock(BoardSetup::new(Part::Pca85262).external_clock(0), "Hz")]
#[case::no_pin(BoardSetup::new(Part::Pca85262).ff_low(true), "no pin FF")]
fn a_board_that_cannot_be_built_is_refused(#[case] board: BoardSetup, #[case] cause: &str) {
    let said = Bench::power_on(board, &Options::new())
        .err()
        .unwrap()
        .to_string();
    assert!(said.starts_with(file!()) && said.contains(cause), "{said}");
}

#[test]
fn the_model_takes_a_cascade() -> Result<(), Error> {
    let second = ChipId::new(0x38, 1);
    let mut model = ModelBoard::cascade(Part::Pca85233, [ChipId::default(), second])?;
    model.init()?;
    model.send(&[enabled(Mux4), DeviceSelect(1)], &[0x80])?;
    assert_eq!(model.elements_of(second)?[0][..2], [I, O]);
    assert_ne!(model.elements()?[0][0], I);
    Ok(())
}

/// PCA85262 section 8.4. The transfer is begun by hand, and ended by the next one's START.
#[test]
fn a_chip_pulls_sda_in_the_ninth_clock() -> Result<(), Error> {
    let half_bit = Duration::from_micros(2);
    let mut bench = bench();
    bench.drive_sda(false)?;
    let mut seen = Vec::new();
    for high in [false, true, true, true, false, false, false, false, true] {
        for (scl, sda) in [(false, None), (false, Some(high)), (true, None)] {
            bench.advance(half_bit)?;
            bench.drive_scl(scl)?;
            sda.map(|sda| bench.drive_sda(sda)).transpose()?;
        }
        let pins = bench.pins()?;
        assert_eq!(pins.scl, Logic::High);
        seen.push((pins.sda, pins.chips[0].sda));
    }
    assert_eq!(seen[3], (Logic::High, Logic::Z));
    assert_eq!(
        seen[7..],
        [(Logic::Low, Logic::Z), (Logic::Low, Logic::Low)]
    );
    bench.advance(half_bit)?;
    bench.drive_scl(false)?;
    assert_eq!(bench.send(&[enabled(Mux4)], &[])?, [Ack, Ack]);
    let outcome = bench.finish()?;
    outcome.assert_passed();
    assert_eq!(outcome.transfers[0].values(), [0x70]);
    assert_eq!(outcome.transfers[0].acknowledges(), [Ack]);
    Ok(())
}

/// PCA85262 section 14.1: the chip takes SYNC from outside as its own, and its frame starts anew.
#[test]
fn sync_from_outside_moves_the_frame() -> Result<(), Error> {
    let mut bench = Bench::power_on(
        BoardSetup::new(Part::Pcf85162).external_clock(1000),
        &Options::new(),
    )?;
    bench.send(&[enabled(Mux4)], &[0xD2])?;
    bench.advance(Span::Frames(2))?;
    assert!(bench.advance_to(Landmark::Sync)?);
    let own = bench.pins()?;
    assert_eq!((own.sync, own.chips[0].sync), (Logic::Low, Logic::Low));

    bench.advance(Duration::from_micros(10_100))?;
    bench.drive_sync(false)?;
    let ours = bench.pins()?;
    assert_eq!((ours.sync, ours.chips[0].sync), (Logic::Low, Logic::Z));
    bench.advance(Duration::from_micros(5))?;
    bench.drive_sync(true)?;
    bench.advance(Span::Clocks(2))?;
    assert!(bench.advance_to(Landmark::Sync)?);
    assert_eq!((bench.pins()?.time_ns - own.time_ns) / 1000, 34_000);
    bench.finish()?.assert_passed();
    Ok(())
}

#[test]
fn an_edge_that_never_comes_is_reported() -> Result<(), Error> {
    let mut bench = Bench::power_on(Part::Pcf85132, &Options::new())?;
    assert!(!bench.advance_to(Landmark::Clk)?);
    Ok(())
}

#[test]
fn a_walk_meets_the_pins_that_the_bench_showed() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::power_on(Part::Pcf8576d, &Options::new().out(folder.path()))?;
    bench.send(&[enabled(Mux4)], &[0xD2; 20])?;
    let mut shown = Vec::new();
    for _ in 0..48 {
        assert!(bench.advance_to(Landmark::Clk)?);
        shown.push(bench.pins()?);
    }
    let live = bench.finish()?;

    let mut walked = Vec::new();
    let outcome = TraceOptions::new().walk(live.vcd.unwrap(), |pins| walked.push(pins.clone()))?;
    outcome.assert_passed();
    assert_eq!(outcome.transfers, live.transfers);
    assert_eq!(outcome.chips[0].chip_id(), Some(ChipId::default()));
    assert_eq!(shown[0].chips[0].segments.len(), 40);
    assert!(shown.iter().all(|pins| walked.contains(pins)));
    let missing = TraceOptions::new().check(folder.path().join("none.vcd"));
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::Io);
    Ok(())
}
