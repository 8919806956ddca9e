"""Proves the assertions of signoff/proofs/, reaches the covers, and tries each on broken RTL."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from . import model_checker
from .model_checker import Answer
from .netlist import Bits, Netlist
from .parts import PARTS, Part
from .tools import (
    RTL,
    ToolError,
    empty_folder,
    exit_with,
    in_parallel,
    parser,
    report,
    words,
    yosys,
)

FOLDER = Path("signoff/proofs")
# The stimulus of init_proof ends before this cycle.
BOUND = 4800
CPU_SECONDS = 300
# Each proof, and the engine of ABC that suits it.
PROOFS = {
    "bus": "pdr",
    "ram": "scorr -F 2; pdr",
    "rest": "pdr",
    "init": f"bmc3 -F {BOUND}",
    "sync": "reach -B 5000000 -F 100000",
}

# The signals of lcd_core that chip.svh declares, but for the RAM.
PROBES = [
    "sda",
    "scl_rise",
    "scl_fall",
    "start",
    "stop",
    "byte_valid",
    "is_command",
    "is_data",
    "received",
    "mode",
    "enable",
    "half_bias",
    "input_bank",
    "output_bank",
    "blink_alternate",
    "blink_rate",
    "load_pointer",
    "device_select",
    "pointer",
    "u_pointer.counter_q",
]


@dataclass(frozen=True)
class Fault:
    """A change to the RTL that an assertion must notice."""

    proof: str
    assertion: str
    file: str
    right: str
    wrong: str
    part: str = "pca85262"

    def sources(self, folder: Path) -> list[Path]:
        original, broken = Path("rtl", self.file), folder / self.file
        text = original.read_text()
        if text.count(self.right) != 1:
            raise ToolError(f"faults.toml: `{self.right}` is not in {original} once")
        broken.write_text(text.replace(self.right, self.wrong))
        return [broken if path == original else path for path in RTL]


def _registers_stay(netlist: Netlist) -> Bits:
    """A register behind an enable must not be enabled. That asks more, and is far easier to prove."""
    muxes = [cell["connections"] for cell in netlist.cells.values() if cell["type"] == "$mux"]
    enables = {(tuple(mux["Y"]), tuple(mux["A"])): mux["S"] for mux in muxes}
    now: Bits = []
    then: Bits = []
    for cell in netlist.flip_flops():
        d, q = cell["connections"]["D"], cell["connections"]["Q"]
        enable = enables.get((tuple(d), tuple(q)))
        now += enable or q
        then += ["0"] if enable else d
    return netlist.equal(now, then)


class Chip:
    """A part as the module `chip`, with more outputs: the probes, and whether any register changes."""

    def __init__(self, part: Part, sources: list[Path], folder: Path) -> None:
        self.part, self.sources, self.folder = part, sources, folder
        self.path = folder / "chip.json"
        yosys(
            folder / "chip.ys",
            f"read_verilog -defer -sv {words(sources)}",
            f"hierarchy -check -top {part.name}",
            "proc; flatten; opt_expr -keepdc; opt_clean; async2sync; dffunmap",
            f"hierarchy -top {part.name}; write_json {self.path}",
        )
        netlist = Netlist(self.path)
        for probe in PROBES:
            netlist.set_port(probe.split(".")[-1], "output", netlist.net(f"u_core.{probe}"))
        rows = (netlist.net(f"u_core.gen_rows[{row}].cells") for row in range(4))
        netlist.set_port("ram", "output", [bit for row in rows for bit in row])
        netlist.set_port("registers_stay", "output", _registers_stay(netlist))
        netlist.write(self.path, "chip")


class Proof:
    """A harness around a chip, as a circuit with one output for each assertion and cover."""

    def __init__(self, name: str, chip: Chip) -> None:
        self.name = name
        stem = chip.folder / name
        flat, self.circuit = stem.with_suffix(".json"), stem.with_suffix(".aig")
        macros = words(f"-D{macro}={value}" for macro, value in chip.part.macros().items())
        yosys(
            stem.with_suffix(".ys"),
            f"read_json {chip.path}",
            f"read_verilog -defer -sv {words(chip.sources)}",
            f"read_verilog -formal -sv -noautowire {macros} {FOLDER}/{name}_proof.sv",
            f"hierarchy -check -top {name}_proof",
            "proc; flatten; opt_expr -keepdc; opt_clean; check -assert; async2sync; dffunmap",
            f"hierarchy -top {name}_proof; write_json {flat}",
        )
        netlist = Netlist(flat)
        self.assertions = self._to_outputs(netlist, "$assert", when="0")
        self.covers = self._to_outputs(netlist, "$cover", when="1")
        failures = [bit for name in self.assertions for bit in netlist.net(name)]
        all_hold = netlist.equal(failures, ["0"] * len(failures))
        netlist.set_port("any", "output", netlist.equal(all_hold, ["0"]))
        netlist.write(flat, name)
        outputs = stem.with_suffix(".map")
        yosys(
            chip.folder / f"{name}-gates.ys",
            f"read_json {flat}",
            *model_checker.TO_GATES,
            f"write_aiger -zinit -map {outputs} {self.circuit}",
        )
        lines = map(str.split, outputs.read_text().splitlines())
        self.outputs = {line[3]: line[1] for line in lines if line[0] == "output"}

    def _to_outputs(self, netlist: Netlist, kind: str, when: str) -> list[str]:
        labels = sorted(name for name, cell in netlist.cells.items() if cell["type"] == kind)
        if not labels:
            raise ToolError(f"{self.name}_proof.sv has no {kind[1:]} statement")
        for label in labels:
            ports = netlist.cells.pop(label)["connections"]
            happens = netlist.equal(ports["EN"] + ports["A"], ["1", when])
            netlist.set_port(label, "output", happens)
        return labels

    def ask(self, output: str) -> Answer:
        cone = f"cone -s -O {self.outputs[output]}"
        return model_checker.ask(self.circuit, f"{cone}; {PROOFS[self.name]} -T {CPU_SECONDS}")

    def holds(self, output: str) -> bool:
        answer = self.ask(output)
        return answer.never or answer.safe_cycles == BOUND


def prove(job: tuple[Chip, str]) -> tuple[bool, str, set[str]]:
    """Returns the verdict, a line about it, and the names of the assertions."""
    chip, name = job
    proof = Proof(name, chip)
    faults = []
    if not proof.holds("any"):
        cycles = {label: proof.ask(label).cycle for label in proof.assertions}
        faults = [f"{label} fails in cycle {at}" for label, at in cycles.items() if at is not None]
        faults = faults or [f"undecided after {CPU_SECONDS} s"]
    faults += [
        f"{label} is not reached" for label in proof.covers if proof.ask(label).cycle is None
    ]
    extent = f"for {BOUND} cycles" if name == "init" else "for ever"
    summary = (
        f"{len(proof.assertions)} assertions hold {extent}, {len(proof.covers)} covers reached"
    )
    line = f"{chip.part.name} {name}: {'; '.join(faults) or summary}"
    return not faults, line, set(proof.assertions)


def notice(fault: Fault) -> tuple[bool, str]:
    folder = empty_folder("formal", "broken", fault.assertion)
    chip = Chip(PARTS[fault.part], fault.sources(folder), folder)
    cycle = Proof(fault.proof, chip).ask(fault.assertion).cycle
    result = "does not fail" if cycle is None else f"fails in cycle {cycle}"
    return cycle is not None, f"broken {fault.file}: {fault.assertion} {result}"


def main() -> bool:
    arguments = parser(__doc__)
    arguments.add_argument("--proof", choices=PROOFS, help="only this one")
    options = arguments.parse_args()
    proofs = [options.proof] if options.proof else list(PROOFS)
    chips = [Chip(part, RTL, empty_folder("formal", part.name)) for part in options.parts]
    verdicts, assertions = [], set()
    jobs = [(chip, name) for chip in chips for name in proofs if name != "sync" or chip is chips[0]]
    for passed, line, labels in in_parallel(prove, jobs):
        verdicts.append(report(passed, line))
        assertions |= labels

    table = tomllib.loads((FOLDER / "faults.toml").read_text())
    faults = [Fault(**fault) for fault in table["fault"] if fault["proof"] in proofs]
    verdicts += [report(*result) for result in in_parallel(notice, faults)]
    for label in sorted(assertions - {fault.assertion for fault in faults}):
        verdicts.append(report(False, f"faults.toml has no fault for {label}"))
    return all(verdicts)


if __name__ == "__main__":
    exit_with(main)
