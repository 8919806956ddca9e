use std::fs;

use rstest::rstest;

use super::*;

const FILES: [(&str, &str); 7] = [
    ("a.sv", ""),
    ("inc/a.svh", ""),
    ("inner.lst", "# one file\na.sv\n"),
    (
        "gates.netlist",
        "/* made by\n a tool */ module gates\n(a, b);\nendmodule\n",
    ),
    (
        "tb.cpp",
        "#include \"Vtop.h\"\nint main (int argc, char** argv) {}\n",
    ),
    ("chip.core", "CAPI=2:\nname: ::chip:0\n"),
    ("Bender.yml", "package:\n  name: chip\n"),
];

/// What Verilator would get, and the notes.
fn understood(add: impl FnOnce(&mut Sources) -> Result<()>) -> Result<(String, String)> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("inc")).unwrap();
    for (name, text) in FILES {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut sources = Sources::new(&folder.path().join("dut.toml"));
    add(&mut sources)?;
    let folders = sources
        .named_folders()
        .map(|path| format!("-I{}", path.display()));
    let arguments = sources.arguments.iter().map(|argument| match argument {
        Argument::File(path) => path.display().to_string(),
        Argument::Text(text) => text.clone(),
    });
    let parameters = sources
        .parameters
        .iter()
        .map(|(name, value)| format!("{name}={value}"));
    let words: Vec<_> = folders.chain(arguments).chain(parameters).collect();
    Ok((words.join(" "), sources.notes.join("\n")))
}

fn listed(text: &str) -> Result<(String, String)> {
    understood(|sources| {
        fs::write(sources.locate("files.txt".as_ref()), text).unwrap();
        add("files.txt".into(), sources)
    })
}

#[rstest]
#[case::by_content("inner.lst gates.netlist", "a.sv gates.netlist", "")]
#[case::windows(".\\inc\\a.svh", "./inc/a.svh", "")]
#[case::absent_folders("+incdir+none+inc -y gone", "-Iinc", "gone, so it is not searched")]
#[case::values(
    "--unroll-count 9 --error-limit=3 a.sv",
    "--unroll-count 9 --error-limit 3 a.sv",
    ""
)]
#[case::own_build(
    "--cc --exe tb.cpp -j4 -CFLAGS \"-O2 -g\" --trace-depth 3 -o sim a.sv",
    "a.sv",
    ": --cc, --exe, tb.cpp (it has a `main`), -j4, --trace-depth 3, -o sim"
)]
#[case::timing("--timing", "", "write `timing = true`")]
#[case::fusesoc(
    "--Mdir . --top-module chip -GHz=5 -GKind=\\\"a\\\" -GName=\"b\" -DFAST=1",
    "-DFAST=1 Hz=5 Kind=\"a\" Name=\"b\"",
    ": --Mdir ., --top-module chip"
)]
#[case::vcs(
    "-full64 -sverilog +v2k -timescale=1ns/1ps -debug_access+all -l log +define+A=1 a.sv",
    "--timescale 1ns/1ps +define+A=1 a.sv",
    ": -full64, -sverilog, +v2k, -debug_access+all, -l log"
)]
#[case::xcelium(
    "-64bit -access +rwc -incdir inc -define A -covtest one -ieee1364 a.sv",
    "-Iinc -DA a.sv",
    ": -64bit, -access +rwc, -covtest one, -ieee1364"
)]
#[case::icarus(
    "-g2012 -s tb -I inc +timescale+1ns/1ps -Wall a.sv",
    "-Iinc --timescale 1ns/1ps a.sv",
    ": -g2012, -s tb, -Wall"
)]
#[case::for_verilator(
    "-Wno-BLKANDNBLK -bbox-sys +1364-2005ext+v --of-a-later-release",
    "-Wno-BLKANDNBLK -bbox-sys +1364-2005ext+v --of-a-later-release",
    ""
)]
fn a_list_gives_verilator_what_concerns_the_design(
    #[case] list: &str,
    #[case] passed: &str,
    #[case] note: &str,
) {
    let (words, notes) = listed(list).unwrap();
    assert_eq!(words, passed);
    assert!(
        notes.contains(note) && notes.is_empty() == note.is_empty(),
        "{notes}"
    );
}

#[rstest]
#[case("\n--Mdir", "files.txt:2: `--Mdir` needs a value")]
#[case("-full64 b.sv", "files.txt:1: cannot read ")]
#[case("-GHz", "files.txt:1: `-GHz` sets no parameter")]
#[case("files.txt", "files.txt:1: the list includes itself")]
#[case("chip.core", "is a FuseSoC file; export a list with\n  fusesoc ")]
#[case("Bender.yml", "is a Bender file; export a list with\n  bender script ")]
fn a_bad_list_is_refused(#[case] list: &str, #[case] message: &str) {
    let said = listed(list).unwrap_err().to_string();
    assert!(said.contains(message), "{said}");
}

#[test]
fn arguments_are_read_like_a_list_and_searched_last() {
    let arguments = ["-y", ".", "--x-assign unique", "--timing", "-DCALL=$finish"];
    let (words, notes) = understood(|sources| {
        add_arguments(arguments.map(String::from).into(), sources)?;
        sources.add_folder("inc".into())
    })
    .unwrap();
    assert_eq!(words, "-Iinc -I. -DCALL=$finish");
    assert!(
        notes.starts_with("note: verilator_args: left out"),
        "{notes}"
    );
    assert!(
        notes.contains("--x-assign unique, --timing (to run"),
        "{notes}"
    );
}

#[rstest]
#[case::at_the_limit(16, 1, None)]
#[case::deep(17, 1, Some("17.f is nested too deeply: the limit is 16"))]
#[case::repeated(5, 3, None)]
#[case::many_times_over(15, 10, Some("too many times: the limit is 10000 repeats"))]
fn lists_within_lists_have_limits(
    #[case] depth: u32,
    #[case] times: usize,
    #[case] refusal: Option<&str>,
) {
    let result = understood(|sources| {
        for level in 0..depth {
            let text = format!("-f {}.f\n", level + 1).repeat(times);
            fs::write(sources.locate(format!("{level}.f").as_ref()), text).unwrap();
        }
        fs::write(sources.locate(format!("{depth}.f").as_ref()), "a.sv").unwrap();
        add("0.f".into(), sources)
    });
    match refusal {
        None => assert_eq!(result.unwrap().0.matches("a.sv").count(), times.pow(depth)),
        Some(refusal) => {
            let said = result.unwrap_err().to_string();
            assert!(said.contains(refusal), "{said}");
        }
    }
}
