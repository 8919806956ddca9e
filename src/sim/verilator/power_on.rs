//! Random power-on state for every register, whichever Verilator wrote the C++.
//!
//! Three things stand in the way. `-fno-dedup` keeps Verilator from merging registers that have the
//! same input, and `power_on.h` gives each array element a value of its own. This module sees to the
//! third: where an output register is wired to a slice or an expression, Verilator keeps it in a
//! temporary, and 5.048 starts those at zero. A probe design then shows whether all that has worked.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::two_state::TwoStateOutputs;
use super::wrapper::PATH_TO_PADS;
use crate::error::{Error, Result};

/// Starts the name of the temporary for an output of an instance.
const TEMPORARY: &str = "__Vcellout__";

/// A register of each kind that some Verilator fails on. Each kind has a width of its own.
pub(super) const PROBE: &str = "
module stage #(parameter W = 1) (input c, input [W-1:0] d, output reg [W-1:0] q);
  always @(posedge c) q <= q + d;
endmodule
module probe (input c, input [63:0] d, output [17:0] slices, output [19:0] sum);
  reg [12:0] array[2];
  reg [10:0] one, twin;
  wire [6:0] whole;
  always @(posedge c) array[d[63]] <= d[12:0];
  always @(posedge c) one <= d[10:0];
  always @(posedge c) twin <= d[10:0];
  stage #(7) on_a_net (c, d[6:0], whole);
  stage #(9) low (c, d[8:0], slices[8:0]);
  stage #(9) high (c, d[17:9], slices[17:9]);
  assign sum = array[d[62]] + one * twin + whole;
endmodule
";

/// The kinds in [`PROBE`], each with its width and the number of its registers.
const PROBED: [(&str, u32, usize); 4] = [
    ("array elements", 13, 1),
    ("registers with the same input", 11, 2),
    ("output registers", 7, 1),
    ("output registers on a slice", 9, 2),
];

/// Mends the C++ in `folder`, and returns all of it that runs only once.
pub(super) fn randomise(folder: &Path, two_state: &TwoStateOutputs) -> Result<String> {
    let read = |suffix: &str| {
        let entries = fs::read_dir(folder).map_err(|error| Error::io("read", folder, &error))?;
        let paths = entries.flatten().map(|entry| entry.path());
        paths
            .filter(|path| path.to_string_lossy().ends_with(suffix))
            .map(|path| match fs::read(&path) {
                Ok(bytes) => Ok((path, String::from_utf8_lossy(&bytes).into_owned())),
                Err(error) => Err(Error::io("read", &path, &error)),
            })
            .collect::<Result<Vec<_>>>()
    };
    let headers = read(".h")?;
    let mut slow = String::new();
    for (path, code) in read("__Slow.cpp")? {
        // `Vdut_sub__0__Slow.cpp` belongs to `Vdut_sub.h`, and not to `Vdut.h`.
        let owners = headers.iter().filter_map(|(header, text)| {
            let stem = format!("{}__", header.file_stem()?.to_str()?);
            let owns = path.file_name()?.to_str()?.starts_with(&stem);
            owns.then_some((stem.len(), stem, text))
        });
        let mended = match owners.max() {
            Some((_, class, header)) => {
                let module = module_of(&class);
                let starts_at_zero = |path: &str| two_state.contains(module, path);
                mend(&code, &temporaries(header, starts_at_zero))
            }
            None => code,
        };
        fs::write(&path, &mended).map_err(|error| Error::io("write", &path, &error))?;
        slow += &mended;
    }
    Ok(slow)
}

/// The kinds of register that do not start at random in the mended C++ of [`PROBE`].
pub(super) fn shortfalls(probe: &str) -> Vec<String> {
    let draws = |width| {
        let calls = [
            format!("= VL_RAND_RESET_I({width})"),
            format!("= VL_SCOPED_RAND_RESET_I({width},"),
        ];
        let counts = calls.iter().map(|call| probe.matches(call).count());
        counts.sum::<usize>()
    };
    let failed = PROBED.iter().filter(|(_, width, all)| draws(width) < *all);
    failed.map(|&(kind, ..)| kind.to_owned()).collect()
}

/// The module of a class such as `Vdut_sub__W8__`; `None` for the class that holds all the rest.
fn module_of(class: &str) -> Option<&str> {
    let name = class.strip_prefix("Vdut_")?.split("__").next()?;
    (!name.is_empty()).then_some(name)
}

/// The widths of the temporaries that may hold a four-state register, from lines such as
/// `CData/*1:0*/ top__DOT____Vcellout__u__q;`.
fn temporaries(header: &str, starts_at_zero: impl Fn(&str) -> bool) -> HashMap<&str, u32> {
    let mut widths = HashMap::new();
    for (name, width) in header.lines().filter_map(member) {
        if pin_of(name).is_some_and(|path| !starts_at_zero(&path)) {
            widths.insert(name, width);
        }
    }
    widths
}

/// The name and the width of the member that a line of a class declares.
fn member(line: &str) -> Option<(&str, u32)> {
    let (_, name) = line.strip_suffix(';')?.rsplit_once(' ')?;
    let (high, _) = line.split_once("/*")?.1.split_once(":0*/")?;
    Some((name, high.parse::<u32>().ok()? + 1))
}

/// The path to the pin that a temporary stands for, such as `sub.g[0].u.q`. In the class that holds
/// the wrapper, the path begins with `dut`.
fn pin_of(temporary: &str) -> Option<String> {
    let (scope, own_name) = temporary.split_once(TEMPORARY)?;
    let scope = readable(scope.trim_start_matches("__PVT__"));
    let own_name = readable(own_name);
    let (instance, pin) = own_name.split_once("__")?;
    // `__pinNumber2` is a pin by position. A further `__` marks a part of a tristate net.
    let pin = pin.strip_prefix("__").unwrap_or(pin);
    let scope = scope.strip_prefix(PATH_TO_PADS).unwrap_or(&scope);
    (!pin.contains("__")).then(|| format!("{scope}{instance}.{pin}"))
}

fn readable(name: &str) -> String {
    name.replace("__DOT__", ".")
        .replace("__BRA__", "[")
        .replace("__KET__", "]")
}

/// Makes the constructor draw those temporaries where it clears them.
fn mend(code: &str, widths: &HashMap<&str, u32>) -> String {
    let draw = |line: &str| {
        let (before, member) = line.split_once("vlSelf->")?;
        let end = member.find([' ', '[', ')'])?;
        let width = widths.get(&member[..end])?;
        let member = member.trim_end();
        if before.trim_start().starts_with("VL_ZERO_RESET_W(") {
            let words = member.strip_suffix(");")?;
            return Some(format!(
                "VL_SCOPED_RAND_RESET_W({width}, vlSelf->{words}, 0);\n"
            ));
        }
        let (target, value) = member.split_once(" = ")?;
        let size = if *width > 32 { 'Q' } else { 'I' };
        matches!(value, "0;" | "0U;" | "0ULL;")
            .then(|| format!("vlSelf->{target} = VL_SCOPED_RAND_RESET_{size}({width}, 0);\n"))
    };
    let mut in_constructor = false;
    let mut mended = String::new();
    for line in code.split_inclusive('\n') {
        if line.starts_with(|c: char| c.is_ascii_alphabetic()) {
            in_constructor = line.contains("_ctor_var_reset");
        }
        let drawn = in_constructor.then(|| draw(line)).flatten();
        mended += drawn.as_deref().unwrap_or(line);
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_temporaries_of_four_state_outputs_are_drawn() {
        let header = "CData/*1:0*/ t__DOT____Vcellout__g__BRA__0__KET____DOT__u__q;\n\
            VlWide<3>/*71:0*/ __Vcellout__u__out;\n\
            CData/*0:0*/ __Vcellout__u__pad__en0;\n\
            IData/*31:0*/ __Vcellout__u____pinNumber2;\n";
        let code = "void V___ctor_var_reset(V* vlSelf) {\n \
            vlSelf->t__DOT____Vcellout__g__BRA__0__KET____DOT__u__q = 0;\n \
            VL_ZERO_RESET_W(72, vlSelf->__Vcellout__u__out);\n \
            vlSelf->__Vcellout__u__pad__en0 = 0;\n \
            vlSelf->__Vcellout__u____pinNumber2 = 0;\n}\n\
            void V___eval_static(V* vlSelf) {\n \
            VL_ZERO_RESET_W(72, vlSelf->__Vcellout__u__out);\n}\n";
        let mended = mend(code, &temporaries(header, |path| path == "u.pinNumber2"));
        let drawn: Vec<_> = mended.lines().filter(|l| l.contains("RAND")).collect();
        assert_eq!(
            drawn,
            [
                "vlSelf->t__DOT____Vcellout__g__BRA__0__KET____DOT__u__q = \
                 VL_SCOPED_RAND_RESET_I(2, 0);",
                "VL_SCOPED_RAND_RESET_W(72, vlSelf->__Vcellout__u__out, 0);"
            ]
        );
    }

    #[test]
    fn a_verilator_that_merges_clears_or_draws_in_a_new_way_is_found_out() {
        let code = "array[i] = VL_NEW_RAND_RESET_I(13, 7); one = VL_RAND_RESET_I(11); \
            whole = VL_RAND_RESET_I(7); low = 0; high = 0;";
        assert_eq!(
            shortfalls(code),
            [
                "array elements",
                "registers with the same input",
                "output registers on a slice"
            ]
        );
    }
}
