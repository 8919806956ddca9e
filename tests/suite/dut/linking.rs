//! A design runs with the C code that is on the disk now. All these tests share one compiled model.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use rstest::rstest;

use super::{HELLO, Project, assert_has};
use crate::support::{stderr, succeed};

/// The C library has `step` and `advance` too, and compilers know `abs` by heart.
const IMPORTS: &str = r#"
  import "DPI-C" function int step();
  import "DPI-C" function int abs(int value);
  initial $display("step %0d, abs %0d.", step(), abs(-5));
endmodule"#;
const GLUE: &str = "int advance(void);\nint step(void) { return advance(); }\n\
                    int abs(int value) { return 7; }\n";
const MODEL: &str = "#include \"number.h\"\nextern \"C\" int advance() { return NUMBER; }\n";

/// `HERE` in the flags stands for the project's folder.
fn project(link_flags: &str) -> Project {
    let project = Project::new("part = 'pca85262'\ntop = 'stub'\nsources = 'all.f'");
    let link_flags = link_flags.replace("HERE", project.folder.to_str().unwrap());
    project.write(
        "all.f",
        &format!("stub.sv glue.c -LDFLAGS \"{link_flags}\""),
    );
    let stub = include_str!("../../duts/stub.sv").replace("endmodule", IMPORTS);
    project.write("stub.sv", &stub);
    project.define_word("word.svh", "linked");
    project.write("glue.c", GLUE);
    project.write("model.cpp", MODEL);
    project
}

#[rstest]
#[case::source("HERE/model.cpp", "true")]
#[case::object("HERE/model.o", "true")]
#[case::archive("HERE/libmodel.a", "ar rcs libmodel.a model.o")]
#[case::thin_archive(
    "-Wl,HERE/libmodel.a",
    "test -e libmodel.a || ar rcsT libmodel.a model.o"
)]
#[case::earlier_folder(
    "-L HERE/a -LHERE -lmodel",
    "if [ -e libmodel.a ]; then mkdir a; ar rcs a/libmodel.a model.o; else ar rcs libmodel.a model.o; fi"
)]
#[case::shared_library("-LHERE -lmodel -Wl,-rpath,HERE", "c++ -shared -o libmodel.so model.o")]
#[ignore = "run by make dut-tests"]
fn a_change_in_what_is_linked_is_seen(#[case] link_flags: &str, #[case] packing: &str) {
    let project = project(link_flags);
    for number in [1, 2] {
        project.write("number.h", &format!("#define NUMBER {number}\n"));
        let mut make = Command::new("sh");
        make.current_dir(&project.folder);
        succeed(make.args(["-c", &format!("c++ -fPIC -c model.cpp && {packing}")]));
        assert_has(&stderr(&project.run()), &format!("step {number}, abs 7."));
    }
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_c_file_that_is_saved_during_a_build_leaves_no_wrong_entry() {
    let project = project("HERE/model.cpp");
    project.write("number.h", "#define NUMBER 1\n");
    let glue = project.folder.join("glue.c");
    // Before it first compiles anything, this compiler saves the C file as an editor would.
    let script = format!(
        "#!/bin/sh\ncase \" $* \" in *' -c '*) mv '{0}.new' '{0}' 2>/dev/null;; esac\nexec c++ \"$@\"\n",
        glue.display()
    );
    let compiler = project.write("compiler", &script);
    fs::set_permissions(&compiler, fs::Permissions::from_mode(0o755)).unwrap();
    project.write("glue.c.new", &GLUE.replace('7', "8"));
    let mut command = project.command(HELLO);
    command.env("CXX", compiler);
    assert_has(&stderr(&command.output().unwrap()), "step 1, abs 8.");
    project.write("glue.c", GLUE);
    assert_has(&stderr(&command.output().unwrap()), "step 1, abs 7.");
}
