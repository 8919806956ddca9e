"""Asks ABC whether an output of a circuit can ever go high."""

import re
from dataclasses import dataclass
from pathlib import Path

from .tools import ToolError, run

# Yosys commands that leave only what AIGER has. An undefined value may be anything, in any cycle.
TO_GATES = (
    "techmap",
    "opt_expr -keepdc",
    "opt_clean",
    "setundef -anyseq",
    "aigmap",
    "opt_clean",
)


@dataclass(frozen=True)
class Answer:
    """Neither `never` nor a `cycle` means that ABC reached a limit."""

    never: bool = False
    cycle: int | None = None
    # It cannot go high in this many first cycles.
    safe_cycles: int = 0


def ask(circuit: Path, commands: str) -> Answer:
    """`commands` end in an engine such as `pdr` or `bmc3`."""
    log = run("yosys-abc", "-s", "-c", f"read {circuit}; {commands}")
    if found := re.search(r"was asserted in frame +(\d+)", log):
        return Answer(cycle=int(found[1]))
    if "Property proved" in log or "is proved unreachable after" in log:
        return Answer(never=True)
    if found := re.search(r"No output asserted in (\d+) frames", log):
        return Answer(safe_cycles=int(found[1]))
    if "Property UNDECIDED" in log:
        return Answer()
    raise ToolError(f"ABC gave no answer:\n{log}")
