use rstest::rstest;
use tempfile::TempDir;

use super::*;
use crate::dut::aliases::Aliases;
use crate::tools::BUILT_WITH;
use crate::tools::verilator::Verilator;

/// Writes the files, and lists those whose name begins with a `*`.
fn project(files: &[(&str, &str)]) -> (TempDir, Sources) {
    let folder = TempDir::new().unwrap();
    let mut sources = Sources::new(&folder.path().join("dut.toml"));
    for (marked, text) in files {
        let name = marked.trim_start_matches('*');
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        if marked.starts_with('*') {
            sources.add_file(name.into()).unwrap();
        }
    }
    if folder.path().join("named").is_dir() {
        sources.add_folder("named".into()).unwrap();
    }
    (folder, sources)
}

/// The files that Verilator reads for the module `top`.
fn read_by_verilator(files: &[(&str, &str)]) -> Vec<String> {
    let (folder, sources) = project(files);
    let work = TempDir::new().unwrap();
    let mut aliases = Aliases::new(work.path());
    let arguments = Search::new(&sources, "top")
        .verilator_arguments(&sources.arguments, &mut aliases)
        .unwrap();
    let verilator = Verilator::find(BUILT_WITH.as_ref()).unwrap();
    let output = verilator
        .command()
        .current_dir(folder.path())
        .args(["--cc", "-Wno-fatal", "--top-module", "top", "--Mdir"])
        .arg(work.path())
        .args(arguments)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let list = fs::read_to_string(work.path().join("Vtop__verFiles.dat")).unwrap();
    let mut read: Vec<_> = list
        .lines()
        .filter_map(|line| line.strip_prefix("S ")?.strip_suffix('"')?.rsplit_once('"'))
        .map(|(_, name)| aliases.real_path(name))
        .filter(|path| path.is_relative() && sources.locate(path).is_file())
        .map(|path| path.display().to_string())
        .collect();
    read.sort();
    read.dedup();
    read
}

const TOP: &str = "module top; endmodule\n";
const INCLUDES: &str = "`include \"d.svh\"\n";
const INCLUDING_TOP: &str = "`include \"d.svh\"\nmodule top; endmodule\n";
const PARENT: &str = "module top; child c(); endmodule\n";
const CHILD: &str = "module child; endmodule\n";

#[rstest]
#[case::twin_beside_a_source(&[("*a/x.sv", ""), ("*top.sv", TOP), ("a/top.sv", "")], "a/x.sv top.sv")]
#[case::twin_in_a_named_folder(&[("*top.sv", INCLUDING_TOP), ("d.svh", ""), ("named/top.sv", "")], "d.svh top.sv")]
#[case::twin_of_a_longer_path(&[("*r/top.sv", TOP), ("named/r/top.sv", "")], "r/top.sv")]
#[case::twin_in_a_needed_folder(&[("*a/x.sv", ""), ("*top.sv", PARENT), ("a/top.sv", ""), ("a/child.sv", CHILD)], "a/child.sv a/x.sv top.sv")]
#[case::include_beside(&[("*a/top.sv", INCLUDING_TOP), ("a/d.svh", "")], "a/d.svh a/top.sv")]
#[case::include_beside_another(&[("*a/top.sv", INCLUDING_TOP), ("*b/x.sv", ""), ("b/d.svh", ""), ("d.svh", "")], "a/top.sv b/d.svh b/x.sv")]
#[case::named_folder_first(&[("*a/top.sv", INCLUDING_TOP), ("a/d.svh", ""), ("named/d.svh", "")], "a/top.sv named/d.svh")]
#[case::own_include_before_the_dut_files(&[("*a/top.sv", INCLUDING_TOP), ("a/d.svh", ""), ("d.svh", "")], "a/d.svh a/top.sv")]
#[case::each_its_own_include(&[("*a/x.sv", INCLUDES), ("*top.sv", INCLUDING_TOP), ("a/d.svh", ""), ("d.svh", "")], "a/d.svh a/x.sv d.svh top.sv")]
#[case::nested_include(&[("*a/top.sv", INCLUDING_TOP), ("a/d.svh", "`include \"e.svh\"\n"), ("a/e.svh", ""), ("e.svh", "")], "a/d.svh a/e.svh a/top.sv")]
#[case::include_of_itself(&[("*a/top.sv", INCLUDING_TOP), ("a/d.svh", "`ifndef D\n`define D\n`include \"d.svh\"\n`endif\n"), ("d.svh", "")], "a/d.svh a/top.sv")]
#[case::include_under_a_link(&[("*my rtl/top.sv", INCLUDING_TOP), ("my rtl/d.svh", "")], "my rtl/d.svh my rtl/top.sv")]
#[case::computed_include(&[("*top.sv", "`define F \"d.svh\"\n`include `F\nmodule top; endmodule\n"), ("*a/x.sv", ""), ("a/d.svh", "")], "a/d.svh a/x.sv top.sv")]
#[case::pasted_module(&[("*top.sv", "`define M(x) ch``x\nmodule top; `M(ild) c(); endmodule\n"), ("*a/x.sv", ""), ("a/child.v", CHILD)], "a/child.v a/x.sv top.sv")]
#[case::module_beside(&[("*a/x.sv", ""), ("*b/top.sv", PARENT), ("a/child.sv", ""), ("b/child.sv", CHILD)], "a/x.sv b/child.sv b/top.sv")]
#[case::module_behind_a_needed_folder(&[("*a/x.sv", "module x; y y(); endmodule\n"), ("a/y.sv", "module y; endmodule\n"), ("*top.sv", PARENT), ("a/child.sv", ""), ("child.sv", CHILD)], "a/x.sv a/y.sv child.sv top.sv")]
#[case::include_of_a_found_module(&[("*a/top.sv", PARENT), ("*b/x.sv", ""), ("a/child.sv", &format!("{INCLUDES}{CHILD}")), ("b/d.svh", "")], "a/child.sv a/top.sv b/d.svh b/x.sv")]
fn verilator_reads_the_right_files(#[case] files: &[(&str, &str)], #[case] expected: &str) {
    assert_eq!(read_by_verilator(files).join(" "), expected);
}

#[test]
fn of_many_folders_only_those_are_searched_that_a_file_elsewhere_needs() {
    let mut names = Vec::new();
    for index in 0..100 {
        names.push((format!("*ip{index}/x.sv"), INCLUDES));
        names.push((format!("ip{index}/d.svh"), ""));
        names.push((format!("ip{index}/tb.sv"), ""));
    }
    let mut files: Vec<_> = names.iter().map(|(name, text)| (&**name, *text)).collect();
    files.push(("*top.sv", "`include \"e.svh\"\n// tb\n"));
    files.push(("ip7/e.svh", ""));
    let (_folder, sources) = project(&files);
    let search = Search::new(&sources, "top");
    assert_eq!(search.needed_folders().collect::<Vec<_>>(), ["ip7"]);
}
