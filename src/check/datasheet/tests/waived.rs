//! A waived flaw in the levels does not hide another in the same half clock.

use rstest::rstest;

use super::*;
use crate::check::waiver::Waived;

type Spoil = fn(u64, &mut Drive);

fn unpaired(_: u64, drive: &mut Drive) {
    drive.bp = drive.bp & 0x3F | drive.bp << 6;
}

fn wrong_value(_: u64, drive: &mut Drive) {
    drive.seg[0] ^= 2 << 10;
}

fn wrong_tap(_: u64, drive: &mut Drive) {
    drive.seg[0] ^= 1 << 2;
}

fn wrong_bias(_: u64, drive: &mut Drive) {
    drive.half_bias = true;
}

#[rstest]
#[case("backplane-pairing", unpaired, |at, d: &mut _| { unpaired(at, d); wrong_value(at, d) }, "lit S5")]
#[case("rms", wrong_tap, |at, d: &mut _| { wrong_tap(at, d); wrong_value(at, d) }, "lit S5")]
#[case("rms", wrong_bias, |at, d: &mut _| { wrong_bias(at, d); wrong_value(at, d) }, "lit S5")]
#[case("lit", wrong_value, |at, d: &mut Drive| { wrong_value(at, d); d.seg[0] ^= 1 << 40 }, "rms S20")]
fn the_other_flaw_is_found(
    #[case] rule: &str,
    #[case] one: Spoil,
    #[case] both: Spoil,
    #[case] found: &str,
) {
    for (spoil, verdict) in [(one, "pass"), (both, found)] {
        let mut rig = Harness::new(1, &picture(DriveMode::Mux3, false, 0, false));
        rig.findings.waived = vec![Waived {
            rule: rule.into(),
            reason: String::new(),
            line: 1,
            count: 0,
        }];
        rig.outputs.waive(&[rule.parse().unwrap()]);
        let rig = rig.run(
            &[FakeDesign {
                slots: 3,
                spoil,
                ..PLAIN
            }],
            4,
        );
        assert!(rig.findings.waived[0].count > 0);
        assert_eq!(rig.verdict(), verdict);
    }
}
