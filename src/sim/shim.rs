//! The C++ that a user's RTL is compiled with, carried inside the binary.

/// File names and contents. `runtime.cpp` needs only Verilator's headers, so one object file
/// serves every design; `library.cpp` needs the design, Verilated with the prefix `Vdut`.
pub(crate) const FILES: [(&str, &str); 11] = [
    ("model.h", include_str!("shim/model.h")),
    ("assertions.h", include_str!("shim/assertions.h")),
    ("power_on.h", include_str!("shim/power_on.h")),
    ("loop_guard.h", include_str!("shim/loop_guard.h")),
    ("runtime.h", include_str!("shim/runtime.h")),
    ("rest.h", include_str!("shim/rest.h")),
    ("dump.h", include_str!("shim/dump.h")),
    ("adapter.h", include_str!("shim/adapter.h")),
    ("dpi_output.h", include_str!("shim/dpi_output.h")),
    ("runtime.cpp", include_str!("shim/runtime.cpp")),
    ("library.cpp", include_str!("shim/library.cpp")),
];

/// The top that every design is simulated under.
pub(crate) const BENCH_TOP: &str = include_str!("shim/bench_top.sv");
