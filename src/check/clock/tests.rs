use rstest::rstest;

use super::*;
use crate::check::bus::Kind;
use crate::chip::board::{Chip, Fixture};
use crate::chip::part::Part;
use crate::model::Level::{self, Datasheet, Exact};
use crate::model::{DriveMode, ModeSet, Registers};

use OscillatorKind::{Bench, Own, Testbench};

#[derive(Debug, Clone, Copy, PartialEq)]
enum OscillatorKind {
    Bench,
    Own,
    Testbench,
}

/// One period of the PCF85132's oscillator on the bench, in nanoseconds.
const TICK: f64 = 1e9 / 115_200.0;

struct ClockHarness {
    clock: Clock,
    findings: Findings,
    pins: Pins,
    now: Nanos,
}

impl ClockHarness {
    fn on(board: &Board, level: Level, oscillator: OscillatorKind) -> Self {
        let (notes, foreign) = (false, oscillator == Testbench);
        let fixture = Fixture {
            oscillator: oscillator == Bench,
            ..Fixture::default()
        };
        let mut rig = Self {
            clock: Clock::new(
                board,
                Settings {
                    level,
                    notes,
                    foreign,
                    absent: Default::default(),
                    fixture,
                },
            ),
            findings: Findings::new(board, notes),
            pins: Pins::new(board.chips.len()),
            now: 0,
        };
        rig.pins.lines.clk_oe = ChipSet::from(board.clock == ClockSource::Internal);
        rig.clock.set_awake(0, true);
        rig.clock.sample(0, &rig.pins, &mut rig.findings);
        rig
    }

    fn new(part: Part, level: Level) -> Self {
        Self::on(&Board::single(part), level, Bench)
    }

    fn external(hz: u32) -> Self {
        let mut board = Board::single(Part::Pca85262);
        board.clock = ClockSource::External { hz };
        Self::on(&board, Exact, Bench)
    }

    /// A PCF85132 at level `datasheet` that has run for a while with F = 3.
    fn enabled(oscillator: OscillatorKind) -> Self {
        let mut rig =
            Self::on(&Board::single(Part::Pcf85132), Datasheet, oscillator).set(0, false, 3);
        rig.clock.set_awake(0, true);
        rig.set(0, true, 3).divide(&[64], 100)
    }

    /// Periods of these many ticks, over and over.
    fn divide(self, divisors: &[u32], times: usize) -> Self {
        divisors
            .repeat(times)
            .into_iter()
            .fold(self, |rig, divisor| {
                let period = (f64::from(divisor) * TICK).round() as Nanos;
                rig.pulse(230_000, period - 230_000, 1)
            })
    }

    fn bus(mut self, kind: Kind) -> Self {
        let (time, earliest) = (self.now, self.now);
        self.clock.event(&Event {
            time,
            earliest,
            kind,
        });
        self
    }

    fn set(mut self, chip: usize, enabled: bool, frequency: u8) -> Self {
        let (bias_bit, mode) = (false, DriveMode::Mux4);
        let registers = Registers {
            mode_set: Some(ModeSet {
                enabled,
                bias_bit,
                mode,
            }),
            frequency: Some(frequency),
            ..Registers::default()
        };
        let (columns, ram) = (32, Default::default());
        self.clock.update(
            self.now,
            chip,
            &Picture {
                columns,
                registers,
                ram,
            },
        );
        self
    }

    fn run(self, hz: u64, periods: u64) -> Self {
        self.pulse(SECOND / hz / 2, SECOND / hz / 2, periods)
    }

    fn pulse(mut self, low: Nanos, high: Nanos, periods: u64) -> Self {
        for (wait, level) in (0..periods).flat_map(|_| [(low, 1), (high, 0)]) {
            self.now += wait;
            self.pins.lines.clk = level;
            self.pins.lines.clk_out = level;
            self.clock.sample(self.now, &self.pins, &mut self.findings);
        }
        self
    }

    fn wait(mut self, milliseconds: u64) -> Self {
        self.now += milliseconds * 1_000_000;
        self.clock.advance(self.now, &mut self.findings);
        self
    }

    /// The rules broken, then the warnings.
    fn found(self) -> String {
        let rules = self
            .findings
            .listed
            .iter()
            .map(|listed| listed.finding.rule().to_string());
        let concerns = self.findings.concerns.iter();
        let warnings =
            concerns.map(|raised| format!("{}x {}", raised.count, raised.concern.code()));
        rules.chain(warnings).collect::<Vec<_>>().join(", ")
    }
}

#[rstest]
#[case(Part::Pca85262, Exact, Bench, 4800, "")]
#[case(Part::Pca85262, Exact, Own, 4850, "clock-rate")]
#[case(Part::Pca85262, Datasheet, Bench, 4800, "")]
#[case(Part::Pca85262, Datasheet, Bench, 4801, "clock-rate")]
#[case(Part::Pca85262, Datasheet, Own, 3505, "")]
#[case(Part::Pca85262, Datasheet, Own, 6240, "")]
#[case(Part::Pca85262, Datasheet, Own, 3450, "clock-rate")]
#[case(Part::Pca85262, Datasheet, Own, 6300, "clock-rate")]
#[case(Part::Pca85262, Exact, Testbench, 5000, "")]
#[case(Part::Pca85262, Exact, Testbench, 48_000, "1x clock-out-of-range")]
#[case(Part::Pca85233, Datasheet, Bench, 3545, "clock-rate")]
#[case(Part::Pcf8576d, Datasheet, Own, 2640, "")]
#[case(Part::Pcf8576d, Datasheet, Own, 2700, "clock-rate")]
#[case(Part::Pcf85132, Datasheet, Bench, 1440, "clock-rate")]
#[case(Part::Pcf85132, Datasheet, Own, 1730, "")]
#[case(Part::Pcf85132, Datasheet, Own, 1870, "")]
#[case(Part::Pcf85132, Datasheet, Own, 1720, "clock-rate")]
#[case(Part::Pcf85132, Datasheet, Own, 1880, "clock-rate")]
fn internal_rate(
    #[case] part: Part,
    #[case] level: Level,
    #[case] oscillator: OscillatorKind,
    #[case] hz: u64,
    #[case] found: &str,
) {
    let rig = ClockHarness::on(&Board::single(part), level, oscillator).set(0, true, 3);
    assert_eq!(rig.run(hz, 100).found(), found);
}

#[rstest]
#[case::dithered(&[65, 63], 50, "")]
#[case::one_too_many(&[65], 3, "clock-rate")]
#[case::slips_now_and_then(&[64, 64, 64, 64, 65], 3, "clock-rate")]
#[case::right_only_on_average(&[60, 68], 1, "clock-rate")]
#[case::one_period_lost(&[128, 64], 1, "clock-rate")]
fn the_divisor_is_exact(#[case] divisors: &[u32], #[case] times: usize, #[case] found: &str) {
    let rig = ClockHarness::enabled(Bench).divide(divisors, times);
    assert_eq!(rig.divide(&[64], 1).found(), found);
}

#[rstest]
#[case::at_once(&[53], "")]
#[case::by_way_of_a_period_between(&[58, 53], "")]
#[case::two_frames_late(&[64; 48], "")]
#[case::three_frames_late(&[64; 72], "clock-rate")]
#[case::divider_restarts(&[90], "clock-rate")]
#[case::runt(&[40], "clock-rate")]
fn during_frequency_ctrl_a_period_lies_between(
    #[values(Bench, Own)] oscillator: OscillatorKind,
    #[case] divisors: &[u32],
    #[case] found: &str,
) {
    let rig = ClockHarness::enabled(oscillator)
        .set(0, true, 6)
        .divide(divisors, 1);
    assert_eq!(rig.divide(&[53], 100).found(), found);
}

#[rstest]
#[case::right(Own, 1850, 2234, "")]
#[case::divides_by_54(Own, 1850, 2193, "clock-rate")]
#[case::fast_testbench(Testbench, 18_000, 21_736, "1x clock-out-of-range")]
#[case::ignored(Testbench, 18_000, 18_000, "clock-rate, 1x clock-out-of-range")]
fn any_oscillator_keeps_the_ratio_of_the_divisors(
    #[case] oscillator: OscillatorKind,
    #[case] before: u64,
    #[case] after: u64,
    #[case] found: &str,
) {
    let rig = ClockHarness::on(&Board::single(Part::Pcf85132), Datasheet, oscillator);
    let rig = rig.set(0, true, 3).run(before, 150).set(0, true, 6);
    assert_eq!(rig.run(after, 72).found(), found);
}

#[rstest]
#[case::after_a_command(ClockHarness::enabled(Bench).set(0, true, 3), "clock-rate")]
#[case::during_a_byte(ClockHarness::enabled(Bench).bus(Kind::Bit { index: 6, value: true }), "clock-rate")]
#[case::while_disabled(ClockHarness::enabled(Bench).set(0, false, 3).set(0, true, 3), "")]
#[case::once_more(ClockHarness::enabled(Bench).set(0, false, 3).wait(5).set(0, true, 3).divide(&[64], 3), "clock-rate")]
fn only_disabling_pauses_the_clock(#[case] rig: ClockHarness, #[case] found: &str) {
    let rig = rig.wait(2).divide(&[64], 3).bus(Kind::AckEnd);
    assert_eq!(rig.divide(&[64], 3).found(), found);
}

#[test]
fn a_design_may_act_on_a_byte_before_the_model_does() {
    let rig = ClockHarness::enabled(Bench).bus(Kind::Bit {
        index: 6,
        value: true,
    });
    let rig = rig.divide(&[53], 100).set(0, true, 6).bus(Kind::AckEnd);
    assert_eq!(rig.divide(&[53], 100).found(), "");
}

#[test]
fn one_short_phase_fails() {
    let rig = ClockHarness::enabled(Bench)
        .pulse(230_000, 50_000, 1)
        .pulse(505_556, 325_556, 1);
    assert_eq!(rig.divide(&[64], 3).found(), "clock-duty");
}

#[rstest]
#[case::whole(60_000, "")]
#[case::runt(59_000, "clock-duty")]
fn the_last_pulse_of_a_gated_clock_lasts_60_us(#[case] high: Nanos, #[case] found: &str) {
    let rig = ClockHarness::enabled(Bench)
        .set(0, false, 3)
        .pulse(230_000, high, 1);
    assert_eq!(rig.wait(100).found(), found);
}

#[rstest]
#[case(1400, "clock-rate")]
#[case(1440, "")]
#[case(2640, "")]
fn the_pcf8576d_has_a_range_of_its_own(#[case] hz: u64, #[case] found: &str) {
    let rig = ClockHarness::on(&Board::single(Part::Pcf8576d), Datasheet, Own);
    assert_eq!(rig.run(hz, 20).found(), found);
}

#[test]
fn a_pcf85132_gives_no_clock_after_its_reset() {
    let mut rig = ClockHarness::enabled(Bench).set(0, false, 3);
    rig.clock.set_awake(rig.now, true);
    assert_eq!(rig.divide(&[64], 4).found(), "clock-gating");
}

#[rstest]
fn a_lopsided_clock_fails(#[values(Exact, Datasheet)] level: Level) {
    let rig = ClockHarness::new(Part::Pca85262, level).pulse(158_333, 50_000, 100);
    assert_eq!(rig.found(), "clock-duty");
}

#[rstest]
#[case::followed(2174, "")]
#[case::one_step_off(2057, "clock-rate")]
#[case::ignored(1800, "clock-rate")]
fn frequency_ctrl(#[values(Exact, Datasheet)] level: Level, #[case] hz: u64, #[case] found: &str) {
    let rig = ClockHarness::new(Part::Pcf85132, level)
        .set(0, true, 3)
        .run(1800, 100);
    assert_eq!(rig.set(0, true, 6).run(hz, 100).found(), found);
}

#[rstest]
#[case(Exact, 0, "")]
#[case(Exact, 1, "clock-gating")]
#[case(Datasheet, 48, "")]
#[case(Datasheet, 72, "clock-gating")]
fn e_gates_the_pcf85132(#[case] level: Level, #[case] periods: u64, #[case] found: &str) {
    let rig = ClockHarness::new(Part::Pcf85132, level)
        .set(0, true, 3)
        .run(1800, 10);
    assert_eq!(
        rig.set(0, false, 3).run(1800, periods).wait(100).found(),
        found
    );
}

#[rstest]
fn a_master_must_not_stand_still(
    #[values(Exact, Datasheet)] level: Level,
    #[values(Part::Pca85262, Part::Pcf85132)] part: Part,
) {
    assert_eq!(
        ClockHarness::new(part, level)
            .set(0, true, 3)
            .wait(40)
            .found(),
        "clock-still"
    );
}

#[rstest]
#[case::master_lets_go(ClockHarness::new(Part::Pca85262, Exact), 0)]
#[case::slave_drives(ClockHarness::external(4800), 1)]
fn the_pad_follows_osc(#[case] mut rig: ClockHarness, #[case] clk_oe: ChipSet) {
    rig.pins.lines.clk_oe = clk_oe;
    assert_eq!(rig.run(4800, 5).found(), "clock-direction");
}

#[rstest]
#[case(960, "")]
#[case(6720, "")]
#[case(950, "1x clock-out-of-range")]
#[case(6800, "1x clock-out-of-range")]
fn external_range(#[case] hz: u32, #[case] found: &str) {
    assert_eq!(
        ClockHarness::external(hz).run(hz.into(), 100).found(),
        found
    );
}

#[rstest]
#[case(true, "2x clock-stopped")]
#[case(false, "")]
fn stopping_an_external_clock(#[case] enabled: bool, #[case] found: &str) {
    let rig = ClockHarness::external(1536)
        .set(0, enabled, 3)
        .run(1536, 30)
        .wait(20)
        .wait(20);
    assert_eq!(rig.run(1536, 30).wait(20).found(), found);
}

#[test]
fn a_disabled_pcf85132_leaves_its_cascade_without_a_clock() {
    let mut board = Board::single(Part::Pcf85132);
    board
        .chips
        .push(Chip::parse("0x39:0", Part::Pcf85132).unwrap());
    let rig = ClockHarness::on(&board, Exact, Bench)
        .set(0, false, 3)
        .set(1, true, 3);
    assert_eq!(rig.wait(20).found(), "1x clock-stopped");
}
