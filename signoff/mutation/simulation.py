"""Runs the regression on one mutant. All the mutants of a part share one Verilator build."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from ..bench import OUR_TOP, Regression, dut_file, regress
from ..netlist import Netlist
from ..parts import Part
from ..tools import yosys

TOP = Path("signoff/mutation/mutant_top.sv")


@dataclass(frozen=True)
class Tests:
    """A share of the regression."""

    name: str
    arguments: tuple[str, ...] = ()
    sample_clock: str = "20 MHz"


class Simulation:
    def __init__(self, part: Part, mutants: Path) -> None:
        self.part, self.folder = part, mutants.parent
        # A mutant may rest later than the original. So idle_o is made anew, from whether the last
        # edge changed a register.
        netlist = Netlist(mutants)
        registers = [cell["connections"]["Q"] for cell in netlist.flip_flops()]
        still = [bit for q in registers for bit in netlist.equal(q, netlist.delayed(q))]
        netlist.set_port("still_o", "output", netlist.equal(still, ["1"] * len(still)))
        netlist.write(self.folder / "simulated.json", "mutants")
        yosys(
            self.folder / "simulated.ys",
            f"read_json {self.folder}/simulated.json",
            f"write_verilog -noattr {self.folder}/mutants.v",
        )
        shutil.copy(TOP, self.folder)

    def regress(self, number: int, tests: Tests, *arguments: str) -> Regression:
        keys = {
            **OUR_TOP,
            "top": TOP.stem,
            "sample_clock": tests.sample_clock,
            "sources": ["mutants.v", TOP.name],
            "defines": self.part.macros(),
            "plusargs": [f"+mutant={number}"],
        }
        dut = dut_file(self.folder / f"{number}.toml", self.part, keys)
        options = ["--fail-fast", "--no-shrink", "--trust-rest", *arguments]
        regression = regress(dut, *tests.arguments, *options)
        shutil.rmtree(dut.with_suffix(""))
        return regression
