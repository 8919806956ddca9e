//! What the options of simulators mean to the bench, which sets up its own build.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Verilator gets it as it is.
    Flag,
    /// The same, with the value that follows it.
    Setting,
    /// Verilator gets its value behind this prefix.
    Joined(&'static str),
    Folder,
    Library,
    List,
    Parameter,
    /// For the C and C++ files of the design, if it has any.
    CompilerFlags,
    /// It concerns the user's own build or another simulator. With one dash, it may have a value.
    LeftOut,
    LeftOutWithValue,
}

use Meaning::*;

/// Names without their dashes, of which Verilator takes one or two. A `*` stands for any ending.
const NAMES: [(Meaning, &str); 12] = [
    (CompilerFlags, "CFLAGS LDFLAGS"),
    (Folder, "y I i incdir include"),
    (Library, "v"),
    (List, "f F file"),
    (Joined("-D"), "D d define"),
    (Joined("+libext+"), "libext"),
    (Parameter, "G"),
    (
        Setting,
        "constraint-array-limit converge-limit coverage-expr-max coverage-max-width \
         default-language error-limit expand-limit func-recursion-depth future0 future1 \
         gate-stmts if-depth inline-cfuncs inline-cfuncs-product inline-mult language \
         localize-max-size max-num-width pipe-filter preproc-token-limit public-depth \
         reloop-limit replication-limit timescale timescale-override unroll-count unroll-limit \
         unroll-stmts unused-regexp",
    ),
    (
        LeftOutWithValue,
        // Verilator's, and from `access` on those of Xcelium, VCS, Questa, Icarus and Vivado.
        "FI MAKEFLAGS Mdir build-dep-bin build-jobs compiler compiler-include \
         debugi* decorations diagnostics-sarif-output dumpi* hierarchical-threads \
         instr-count-dpi j json-only-meta-output json-only-output l2-name lib-create \
         main-top-name make mod-prefix o output-groups output-split* pins-bv prefix protect-key \
         protect-lib threads* top top-module trace-depth trace-max-* trace-threads verilate-jobs \
         waiver-output x-assign x-initial xml-output \
         access input l log logfile makelib nowarn seed svseed xmlibdirname cm cm_dir cm_hier \
         ntb_opts L do suppress sv_lib sv_seed work s t m",
    ),
    (
        LeftOut,
        "E MMD MP O0 O1 O2 O3 P V Wall Werror-* Wpedantic Wwarn-* assert binary build cc coverage* \
         debug* diagnostics-sarif dpi-hdr-only dump* exe gdb* help hierarchical json-only \
         lint-only main no-timing no-verilate pins* prof* protect-ids quiet* rr runtime-debug \
         savable sc stats* timing trace* valgrind version vpi xml-only",
    ),
    (
        Flag,
        "assert-* autoflush bbox-* flatten fno-* no-* private public* relative-includes \
         report-unoptflat sv x-initial-edge Wno-* Wfuture-* U* +define+* +libext+* +librescan \
         +1364-* +1800-* +systemverilogext+* +verilog1995ext+* +verilog2001ext+*",
    ),
    (LeftOut, "+*"),
];

/// Options whose value follows with nothing between.
const PREFIXES: [(&str, Meaning); 8] = [
    ("+incdir+", Folder),
    ("+libdir+", Folder),
    ("+timescale+", Setting),
    ("-pvalue+", Parameter),
    ("-I", Folder),
    ("-D", Joined("-D")),
    ("-G", Parameter),
    ("-j", LeftOutWithValue),
];

/// What an option means, its name, and the value that is written into the same word.
pub(super) fn parse(word: &str) -> (Meaning, &str, Option<&str>) {
    for (prefix, meaning) in PREFIXES {
        let value = word.strip_prefix(prefix).map(str::trim_start);
        let is_value = |value: &&str| prefix != "-j" || value.parse::<u32>().is_ok();
        if let Some(value) = value.filter(|value| !value.is_empty()).filter(is_value) {
            return (meaning, prefix.trim_matches(['-', '+']), Some(value));
        }
    }
    let whole = word.trim_start_matches('-');
    let (name, value) = match whole
        .split_once(['=', ' '])
        .filter(|_| word.starts_with('-'))
    {
        Some((name, value)) => (name, Some(value)),
        None => (whole, None),
    };
    let fits = |pattern: &str| match pattern.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == pattern,
    };
    let mut known = NAMES.iter();
    let known = known.find(|(_, names)| names.split_whitespace().any(fits));
    // With two dashes it is for a later Verilator, or a slip that Verilator will name.
    let otherwise = if word.starts_with("--") {
        Flag
    } else {
        LeftOut
    };
    (
        known.map_or(otherwise, |&(meaning, _)| meaning),
        name,
        value,
    )
}

/// What to use in place of an option that is left out.
pub(super) fn instead(name: &str) -> Option<&'static str> {
    match name {
        "timing" => Some("to run delays, write `timing = true` in the DUT file"),
        _ if name.starts_with("coverage") => Some("--code-coverage counts coverage"),
        _ => None,
    }
}
