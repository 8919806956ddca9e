use rstest::rstest;

use super::*;
use crate::bench;
use crate::outcome::Level;
use crate::part::Part;
use crate::stimulus::statement::Script;

fn is_hit(statements: &str, group: &str, bin: &str) -> bool {
    let script = Script::parse(&format!("init\n{statements}")).unwrap();
    let model = CoverModel::new(Part::Pca85262, Level::Exact);
    let mut collector = Collector::new(&model, &script.board);
    let options = bench::Options::default();
    let outcome = bench::run_observed(&script, &options, &mut |note| collector.note(note));
    assert!(outcome.unwrap().passed());
    let is_hole = |hits: &Hits| {
        let mut groups = model.report(hits).into_iter().filter(|g| g.name == group);
        groups.any(|group| group.holes.iter().any(|hole| hole == bin))
    };
    assert!(is_hole(&Hits::default()), "there is no bin `{bin}`");
    !is_hole(&collector.finish())
}

#[rstest]
#[case::shown("write 0x38 C8 05 80", true)]
#[case::display_off("write 0x38 C0 05 80", false)]
#[case::overwritten_unseen("write 0x38 C0 05 80\nwrite 0x38 04 FF\nwrite 0x38 48", false)]
#[case::hidden_bank(
    "write 0x38 C9 80 7A FF\nwrite 0x38 F8 00 FF\nwrite 0x38 FA 05 80",
    false
)]
#[case::bank_shown("write 0x38 C9 FA 05 80\nwait 3 frames\nwrite 0x38 79", true)]
#[case::no_data("write 0x38 C8 00 FF\nwrite 0x38 05", false)]
#[case::another_chip("write 0x38 C8 00 FF\nwrite 0x38 E1 05 80", false)]
fn a_pointer_counts_only_when_its_data_is_seen(#[case] statements: &str, #[case] hit: bool) {
    assert_eq!(is_hit(statements, "pointer", "P=5"), hit);
}

#[rstest]
#[case("write 0x38 C8 05 80", "ram", "row 0 column 5 on", true)]
#[case("write 0x38 C8 05 80", "ram", "row 1 column 5 off", true)]
#[case("write 0x38 C8 05 80", "ram", "row 1 column 5 on", false)]
#[case("write 0x38 C8 05 80", "ram", "row 0 column 7 off", false)]
#[case(
    "write 0x38 CB 1E FF",
    "boundary",
    "1:3 byte 2 from the end with no next chip",
    true
)]
#[case(
    "write 0x38 CB 1E FF",
    "boundary",
    "1:3 byte 2 from the end with a next chip",
    false
)]
#[case(
    "write 0x38 CB 1E FF",
    "acknowledge",
    "no ACK of a byte that runs over the end",
    true
)]
#[case(
    "write 0x38 C8 F1 00 FF\nwait 8 frames",
    "display",
    "1:4 B=0 O=0 blinking",
    false
)]
#[case(
    "write 0x38 C8 F1 00 FF\nwait 20 frames",
    "display",
    "1:4 B=0 O=0 blinking",
    true
)]
#[case("write 0x38 C8 F1 00 FF\nwait 20 frames", "blink", "AB=0 BF=1", false)]
#[case("write 0x38 C8 F1 00 FF\nwait 34 frames", "blink", "AB=0 BF=1", true)]
#[case("write 0x38 C8 F1 00 00\nwait 34 frames", "blink", "AB=0 BF=1", false)]
#[case(
    "write 0x38 C8 00 FF\nstart\nbits 011\nstop",
    "abort",
    "STOP after 3 bits of address",
    true
)]
#[case(
    "write 0x38 C0 00 FF\nstart\nbits 011\nstop",
    "abort",
    "STOP after 3 bits of address",
    false
)]
fn bins_follow_the_pins(
    #[case] statements: &str,
    #[case] group: &str,
    #[case] bin: &str,
    #[case] hit: bool,
) {
    assert_eq!(is_hit(statements, group, bin), hit);
}

#[test]
fn the_testplan_names_every_group_and_no_other() {
    let report = CoverModel::new(Part::Pca85262, Level::Exact).report(&Hits::default());
    let mut groups: Vec<&str> = report.iter().map(|group| group.name.as_str()).collect();
    let requirements = crate::testplan::requirements();
    let mut planned: Vec<&str> = requirements
        .iter()
        .flat_map(|r| &r.coverage)
        .map(|g| &g[..])
        .collect();
    groups.sort();
    planned.sort();
    planned.dedup();
    assert_eq!(groups, planned);
}
