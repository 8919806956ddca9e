use std::path::Path;

use rstest::rstest;
use serde::Deserialize;

use super::*;

#[derive(Deserialize)]
struct MapText {
    ports: RawPorts,
}

fn catalog() -> Catalog {
    let ascending = NamedSignal {
        name: "up".into(),
        left: 1,
        right: 8,
    };
    let named = [("SCL", 1), ("straps", 4), ("tb.dut.SDA", 1), ("ram[1]", 8)];
    let named = named.map(|(name, width)| NamedSignal::new(name, width));
    let pins = (0..4).map(|pin| NamedSignal::new(format!("BP0{pin}"), 2));
    Catalog::new(named.into_iter().chain([ascending]).chain(pins).collect())
}

fn bind(line: &str, port: Port) -> Result<Binding> {
    let document = Document::new(Path::new("map.toml"), format!("[ports]\n{line}\n"));
    let map = PortMap::new(&document.parse::<MapText>()?.ports, &document)?;
    let binding = map.find(port, Part::Pca85262, &catalog(), "")?;
    binding.ok_or_else(|| map.missing(&[port], &catalog(), ""))
}

#[rstest]
#[case::other_name("scl_i = 'SCL'", Port::Scl, &[(0, 0, 1, false)])]
#[case::other_case("scl_i = 'scl'", Port::Scl, &[(0, 0, 1, false)])]
#[case::inverted("scl_i = '!SCL'", Port::Scl, &[(0, 0, 1, true)])]
#[case::tilde("scl_i = ' ~ SCL '", Port::Scl, &[(0, 0, 1, true)])]
#[case::pad("sda = 'tb.dut.SDA'", Port::Sda, &[(2, 0, 1, false)])]
#[case::bit("sa0_i = 'straps[3]'", Port::Sa0, &[(1, 3, 1, false)])]
#[case::slice("subaddr_i = 'straps[2:1]'", Port::Subaddress, &[(1, 1, 2, false)])]
#[case::ascending("subaddr_i = 'up[2:3]'", Port::Subaddress, &[(4, 5, 2, false)])]
#[case::element("bp_o = 'ram[1]'", Port::Backplanes, &[(3, 0, 8, false)])]
#[case::list("subaddr_i = ['SCL', '!up[8]']", Port::Subaddress, &[(0, 0, 1, false), (4, 0, 1, true)])]
#[case::pattern("bp_o = 'BP{03..00}'", Port::Backplanes,
    &[(8, 0, 2, false), (7, 0, 2, false), (6, 0, 2, false), (5, 0, 2, false)])]
fn names_become_pieces(
    #[case] line: &str,
    #[case] port: Port,
    #[case] expected: &[(usize, usize, usize, bool)],
) {
    let Binding::Pieces(pieces) = bind(line, port).unwrap() else {
        panic!("no pieces");
    };
    let fields = |p: &Piece| (p.signal, p.offset, p.width, p.inverted);
    assert_eq!(pieces.iter().map(fields).collect::<Vec<_>>(), expected);
}

#[rstest]
#[case::absent("osc_i = false", Port::Oscillator, Binding::Absent)]
#[case::constant("subaddr_i = 3", Port::Subaddress, Binding::Constant(3))]
#[case::output_of_a_pad("sync = 'SCL'", Port::SyncLow, Binding::Absent)]
fn ports_without_a_signal(#[case] line: &str, #[case] port: Port, #[case] expected: Binding) {
    assert_eq!(bind(line, port).unwrap(), expected);
}

#[rstest]
#[case::sides_swapped("SCL = 'scl_i'", "map.toml:2: `SCL` is not a key of [ports]")]
#[case::twice("sda = 'a'\nsda_i = 'b'", "map.toml:3: `sda_i` and `sda` both say")]
#[case::no_quotes("bp_o = BP", "map.toml:2: ")]
#[case::truth("bp_o = true", "map.toml:2: `bp_o`: write a name in quotes")]
#[case::empty("bp_o = '!'", "map.toml:2: `bp_o`: the name is empty")]
#[case::huge_range(
    "bp_o = 'B{0..4000000000}'",
    "map.toml:2: `bp_o`: `B{0..4000000000}` stands for too many pins; the limit of a pattern is 1024"
)]
#[case::no_range("bp_o = 'B{0..n}'", "map.toml:2: `bp_o`: `B{0..n}` is not a pattern")]
#[case::large("bp_o = 256", "map.toml:2: `bp_o` has 8 bits on the pca85262")]
#[case::reversed("bp_o = 'up[8:1]'", "map.toml:2: `bp_o`: `up[8:1]` does not fit `up`")]
#[case::tie("tie.T1 = -1", "map.toml:2: `tie.T1`: a constant is a whole number")]
#[case::unmapped(
    "",
    "map.toml: missing ports; give their names under [ports]:\n  bp_o "
)]
#[case::unknown(
    "bp_o = 'COM'",
    "map.toml:2: `bp_o`: there is no `COM`\n\
     found: SCL, straps[3:0], tb.dut.SDA, ram[1][7:0], up[1:8], BP{00..03}[1:0]"
)]
#[case::narrow(
    "bp_o = 'straps'",
    "map.toml:2: `bp_o` needs 8 bits on the pca85262, two an output, but `straps` has 4\nfound: "
)]
fn errors_name_place_and_cause(#[case] line: &str, #[case] start: &str) {
    let error = bind(line, Port::Backplanes).unwrap_err().to_string();
    assert!(error.starts_with(start), "{error}");
}

#[test]
fn a_key_that_is_missing_at_the_top_has_no_line() {
    let document = Document::new(Path::new("map.toml"), "other = 1".into());
    let error = document.parse::<MapText>().err().unwrap();
    assert_eq!(error.to_string(), "map.toml: missing key `ports`");
}

#[test]
fn a_scope_is_searched_first() {
    let catalog = Catalog::new(vec![
        NamedSignal::new("scl_i", 1),
        NamedSignal::new("tb.u.scl_i", 1),
    ]);
    assert_eq!(catalog.position("scl_i", "tb.u"), Some(1));
    assert_eq!(catalog.position("scl_i", "tb.v"), Some(0));
    assert_eq!(catalog.listing("tb.u"), "found in tb.u: scl_i");
}
