//! Sources and surroundings that cannot be used are refused with their cause.

use std::fs;

use rstest::rstest;

use super::shared::assert_exit;
use super::{HELLO, Project, STUB, assert_has};
use crate::support::stderr;

#[rstest]
#[case::listed("stub.sv")]
#[case::included("word.svh")]
fn verilog_in_utf16_is_named(#[case] name: &str, #[values(true, false)] is_big_endian: bool) {
    let project = Project::new(STUB).with_stub("stub.sv");
    project.define_word("word.svh", "wide");
    let path = project.folder.join(name);
    let text = format!("\u{FEFF}{}", fs::read_to_string(&path).unwrap());
    let to_bytes = if is_big_endian {
        u16::to_be_bytes
    } else {
        u16::to_le_bytes
    };
    let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
    fs::write(&path, bytes).unwrap();
    let output = project.run();
    assert_exit(&output, 2);
    assert_has(&stderr(&output), &format!("{name}: is in UTF-16"));
}

#[rstest]
#[case::missing("absent", "absent: there is no such folder; set TMPDIR")]
#[case::file("dut.toml", "dut.toml: it is not a folder; set TMPDIR")]
fn a_folder_for_temporary_files_that_is_none_is_named(#[case] name: &str, #[case] cause: &str) {
    let project = Project::new(STUB).with_stub("stub.sv");
    let mut command = project.command(HELLO);
    let output = command.env("TMPDIR", project.folder.join(name)).output();
    let output = output.unwrap();
    assert_exit(&output, 2);
    assert_has(&stderr(&output), cause);
}
