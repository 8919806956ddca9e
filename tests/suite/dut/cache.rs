//! A build is used again exactly when nothing that went into it has changed.

use std::fs;
use std::path::Path;
use std::process::{Output, Stdio};

use rstest::rstest;

use super::{HELLO, Project, STUB, assert_has};
use crate::support::stderr;

pub(super) fn was_built(output: &Output) -> bool {
    stderr(output).contains("built in")
}

#[test]
#[ignore = "run by make dut-tests"]
fn parallel_runs_share_one_build() {
    let project = Project::new(STUB).with_stub("stub.sv");
    project.define_word("word.svh", "shared");
    let start = |index: usize| {
        let mut command = project.command(project.write(&format!("{index}.lcd"), "init"));
        command.env("LCD_COSIM_CACHE", project.folder.join("cache"));
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let runs: Vec<_> = (0..6).map(start).collect();
    let outputs: Vec<_> = runs
        .into_iter()
        .map(|run| run.wait_with_output().unwrap())
        .collect();
    for output in &outputs {
        assert_has(&stderr(output), "the word is shared");
    }
    assert_eq!(outputs.iter().filter(|output| was_built(output)).count(), 1);
}

#[test]
#[ignore = "run by make dut-tests"]
fn the_cache_follows_the_content_of_includes() {
    let project =
        Project::new(&format!("{STUB}include_dirs = ['first', 'second']")).with_stub("stub.sv");
    project.write("first/other.svh", "");
    for (file, word, builds) in [
        ("second/word.svh", "one", true),
        ("second/word.svh", "one", false),
        ("second/word.svh", "two", true),
        ("second/word.svh", "one", false),
        ("first/word.svh", "hiding", true),
    ] {
        project.define_word(file, word);
        let output = project.run();
        assert_has(&stderr(&output), &format!("the word is {word}"));
        assert_eq!(was_built(&output), builds, "{file} {word}");
    }
}

/// The stub, with a module beside it that Verilator has to look for. `says` makes such a module.
fn searching(lines: &str) -> Project {
    let project = Project::new(&format!("{STUB}{lines}"));
    let stub = include_str!("../../duts/stub.sv").replace("endmodule", "word found(); endmodule");
    project.write(
        "stub.sv",
        &format!("{stub}// {}\n", project.folder.display()),
    );
    project.define_word("word.svh", "unused");
    project
}

fn says(word: &str) -> String {
    format!("module word; initial $display(\"found {word}\"); endmodule\n")
}

#[rstest]
#[case::earlier_folder("include_dirs = ['./a', './b']", "b/word.sv", "a/word.sv")]
#[case::earlier_extension("", "word.sv", "word.v")]
#[case::library_in_arguments("verilator_args = ['-y', 'a', '-y', 'b']", "b/word.sv", "a/word.v")]
#[case::library_before_own_folder("verilator_args = ['-y', 'a']", "word.sv", "a/word.sv")]
#[case::library_in_a_list("verilator_args = ['-f', 'a/list.f']", "b/word.sv", "a/word.sv")]
#[ignore = "run by make dut-tests"]
fn a_new_file_that_shadows_an_old_one_is_built(
    #[case] lines: &str,
    #[case] old: &str,
    #[case] new: &str,
) {
    let project = searching(lines);
    project.write("a/list.f", "-y a -y b\n");
    for (file, builds) in [(old, true), (old, false), (new, true)] {
        project.write(file, &says(file));
        let output = project.run();
        assert_has(&stderr(&output), &format!("found {file}"));
        assert_eq!(was_built(&output), builds, "{file}");
    }
}

#[rstest]
#[case::in_arguments("verilator_args = ['-y', '$IP']")]
#[case::in_a_list("verilator_args = ['-f', 'list.f']")]
#[ignore = "run by make dut-tests"]
fn the_cache_follows_variables(#[case] lines: &str) {
    let project = searching(lines);
    project.write("list.f", "-y ${IP}\n");
    project.write("a/word.sv", &says("a"));
    project.write("b/word.sv", &says("b"));
    for (folder, builds) in [("a", true), ("b", true), ("a", false)] {
        let output = project.command(HELLO).env("IP", folder).output().unwrap();
        assert_has(&stderr(&output), &format!("found {folder}"));
        assert_eq!(was_built(&output), builds, "{folder}");
    }
}

#[test]
fn another_compiler_does_not_get_the_build_of_the_last() {
    let mut command = super::with_cache();
    command.args(["run", HELLO, "--no-wave", "--dut", super::EXAMPLE]);
    assert!(command.output().unwrap().status.success());
    let output = command.env("CXX", "no-such-compiler -O0").output().unwrap();
    assert_has(&stderr(&output), "cannot run the C++ compiler");
}

/// Changes the last byte of each file below `folder` that has one of these endings. In a library, an
/// object or a manifest, that byte could well go unnoticed.
fn damage(folder: &Path, endings: &[&str]) -> usize {
    let mut count = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            count += damage(&path, endings);
        } else if endings
            .iter()
            .any(|end| path.extension() == Some(end.as_ref()))
        {
            let mut content = fs::read(&path).unwrap();
            *content.last_mut().unwrap() ^= 1;
            fs::write(&path, content).unwrap();
            count += 1;
        }
    }
    count
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_damaged_entry_is_built_again() {
    let project = Project::new(STUB).with_stub("stub.sv");
    project.define_word("word.svh", "whole");
    let cache = project.folder.join("cache");
    let mut command = project.command(HELLO);
    command.env("LCD_COSIM_CACHE", &cache);
    assert!(was_built(&command.output().unwrap()));
    for endings in [&["so"][..], &["json", "o"]] {
        assert!(damage(&cache, endings) >= endings.len());
        let output = command.output().unwrap();
        assert_has(&stderr(&output), "the word is whole");
        assert!(was_built(&output), "{endings:?}");
        assert_eq!(stderr(&output).contains("runtime"), endings.contains(&"o"));
    }
    assert!(!was_built(&command.output().unwrap()));
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_large_design_is_optimised_only_for_a_long_script() {
    let project = Project::new(STUB);
    let bulk = "for (genvar i = 0; i < 900; i++) begin : g_a_long_name_that_makes_much_code_of_it
          reg [7:0] q; always @(posedge scl_i) q <= q + sda_i;
        end
        endmodule";
    let stub = include_str!("../../duts/stub.sv").replace("endmodule", bulk);
    project.write(
        "stub.sv",
        &format!("{stub}// {}\n", project.folder.display()),
    );
    project.define_word("word.svh", "large");
    for (script, news) in [
        ("init", Some("compiling the design for a short run")),
        ("init", None),
        ("init\nwait 2 s", Some("optimising the design")),
        ("init\nwait 2 s", None),
    ] {
        let output = project.command(project.write("t.lcd", script)).output();
        let said = stderr(&output.unwrap());
        assert_has(&said, "the word is large");
        match news {
            Some(news) => assert_has(&said, news),
            None => assert!(!said.contains("ing the design"), "{said}"),
        }
    }
}
