"""Draws mutants of a part with Yosys, and puts many into one netlist behind a selector."""

import random
import re
from dataclasses import dataclass
from pathlib import Path

from ..netlist import Cell, Netlist
from ..parts import Part
from ..tools import RTL, ToolError, words, yosys

SELECTOR_BITS = 16
# RTLIL keeps the counter that Yosys names new cells by. From JSON it would start again, and clash.
ORIGINAL = "original.il"
# Samples up to this size come from one draw, so that a small one is the start of a larger.
DRAWN = 1000


@dataclass(frozen=True)
class Mutant:
    """One bit of one port of a word-level cell, held or inverted."""

    number: int
    command: str
    kind: str
    file: str
    line: int

    def option(self, name: str) -> str:
        arguments = self.command.split()
        return arguments[arguments.index(f"-{name}") + 1] if f"-{name}" in arguments else ""

    def code(self) -> str:
        """The line of RTL, with single spaces."""
        return words(Path(self.file).read_text().splitlines()[self.line - 1].split())

    def __str__(self) -> str:
        change = f"{self.option('mode')} {self.option('ctrlbit')}".strip()
        port = f"{self.option('port')}[{self.option('portbit')}]"
        return f"{self.file}:{self.line}: #{self.number}, {change} on {port} of {self.kind}"


def place(cell: Cell, cells: dict[str, Cell]) -> tuple[str, int]:
    """Of the nested spans of source that Yosys gives, the innermost. rtl.f has leaves first."""
    spans = re.findall(r"(rtl/[\w/]+\.sv):([1-9]\d*)\.\d+-(\d+)", cell["attributes"].get("src", ""))
    if spans:
        file, line, _ = min(spans, key=lambda s: (RTL.index(Path(s[0])), int(s[2]) - int(s[1])))
        return file, int(line)
    # Yosys made this cell, as for the enable of a register. It belongs to what it feeds.
    output = set(cell["connections"].get("Y", []))
    for other in cells.values():
        if other is not cell and any(output & set(bits) for bits in other["connections"].values()):
            return place(other, cells)
    raise ToolError(f"a cell {cell['type']} has no place in the RTL")


def sample(part: Part, count: int, seed: int, folder: Path) -> list[Mutant]:
    """Leaves the netlist that they are mutants of in `folder`, for `insert`."""
    drawn = max(count, DRAWN)
    original, listed = folder / "original.json", folder / "list.ys"
    no_reset = "rename rst_ni tied; delete -port w:tied; connect -nounset -set tied 1'b1; add -input rst_ni 1"
    yosys(
        folder / "sample.ys",
        f"read_verilog -defer -sv {words(RTL)}",
        f"hierarchy -check -top {part.name}; proc; flatten; hierarchy -top {part.name}",
        f"cd {part.name}",
        # No pin shows the logic of idle_o; the proof of rest covers it.
        "delete -port w:idle_o",
        "" if part.power_on_reset else no_reset,
        "cd; opt -keepdc; wreduce; opt -keepdc -fine; wreduce; setundef -zero; opt_clean",
        f"write_json {original}; write_rtlil {folder / ORIGINAL}",
        # A few more, as some fall on a clock pin. A cycle-based bench cannot judge those.
        f"mutate -list {drawn + drawn // 8} -seed {seed} -o {listed}",
    )
    commands = [line for line in listed.read_text().splitlines() if " -port CLK " not in line]
    if not count <= len(commands) < 2**SELECTOR_BITS:
        raise ToolError(f"cannot draw {count} mutants of the {part.name}")
    random.Random(seed).shuffle(commands)
    cells = Netlist(original).cells
    mutants = []
    for number, command in enumerate(commands[:count], 1):
        cell = cells[command.split(" -cell ")[1].split()[0]]
        mutants.append(Mutant(number, command, cell["type"][1:], *place(cell, cells)))
    return mutants


def insert(part: Part, mutants: list[Mutant], folder: Path) -> Path:
    """Writes a netlist whose input mutant_i chooses one of these, into a folder below the sample's."""
    folder.mkdir()
    netlist = folder / "mutants.json"
    yosys(
        folder / "mutate.ys",
        f"read_rtlil {folder.parent / ORIGINAL}",
        *(f"{m.command} -ctrl mutant_i {SELECTOR_BITS} {m.number}" for m in mutants),
        # A mutant may select two cases at once. The simulator and the prover must agree on the result.
        f"rename {part.name} mutants; rename -enumerate -pattern mutated%; pmuxtree; dffunmap -srst-only",
        f"opt_clean -purge; rename -enumerate; write_json {netlist}",
    )
    return netlist
