"""Proves that no input that table 20 allows can tell a mutant from the original."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from .. import model_checker
from ..netlist import Netlist
from ..parts import Part
from ..tools import words, yosys
from .sample import SELECTOR_BITS, Mutant

MITER = Path("signoff/mutation/mutant_miter.sv")
# Induction alone, which gives up at once; and searches for invariants, for so many seconds.
QUICK = "&get; &scorr -F 2; &put; pdr -F 2"
BRIEF = "&get; &scorr; &put; pdr -T 2"
THOROUGH = "lcorr; scorr; dc2; scorr -F 3; dc2; pdr -t -T 25"
AGE_BITS = 17

# The registers that a local proof follows: for each file, those up to this width. Wider ones hold
# data or count long times, and would only slow the search.
Scope = Mapping[str, int]
TARGET: Scope = {"rtl/lcd_i2c_target.sv": 7, "rtl/lcd_spike_filter.sv": 2}
WITH_SHIFT_REGISTER: Scope = {**TARGET, "rtl/lcd_i2c_target.sv": 8}
BUS: Scope = {**TARGET, "rtl/lcd_spike_filter.sv": 7, "rtl/lcd_i2c_lines.sv": 7}


class Miter:
    """Built once for all the mutants of a part."""

    def __init__(self, part: Part, mutants: Path) -> None:
        self.folder = mutants.parent
        loadable, circuit, names = (self.folder / f"miter.{end}" for end in ("json", "aig", "map"))
        yosys(
            self.folder / "loadable.ys",
            f"read_json {mutants}; async2sync; dffunmap",
            f"rename -enumerate -pattern loadable%; write_json {loadable}",
        )
        netlist = Netlist(loadable)
        width = len(netlist.registers())
        loads, states = (netlist.add_input(name, width) for name in ("load_i", "state_i"))
        netlist.set_port("next_o", "output", netlist.registers("D"))
        # For each bit of state, the source and the width of its register.
        self.sources: list[tuple[str, int]] = []
        for cell in netlist.flip_flops():
            d = cell["connections"]["D"]
            cell["connections"]["D"] = [
                netlist.choose([loads[at]], [states[at]], [bit])[0]
                for at, bit in enumerate(d, len(self.sources))
            ]
            self.sources += [(cell["attributes"].get("src", ""), len(d))] * len(d)
        netlist.start_at_zero()
        netlist.write(loadable, "mutants")
        macros = {**part.macros(), "REGISTER_BITS": width}
        yosys(
            self.folder / "miter.ys",
            f"read_json {loadable}; techmap; setundef -zero; aigmap",
            f"read_verilog -formal -sv {words(f'-D{k}={v}' for k, v in macros.items())} {MITER}",
            f"hierarchy -check -top {MITER.stem}; proc; techmap; aigmap; flatten",
            f"hierarchy -top {MITER.stem}; write_aiger -zinit -map {names} {circuit}",
        )
        self.circuit = circuit.read_bytes()
        entries = map(str.split, names.read_text().splitlines())
        self.latches = {(e[3], int(e[2])): int(e[1]) for e in entries if e[0] == "latch"}

    def proves_locally(self, mutant: Mutant, engines: str) -> bool:
        """Follows no register, and then those near the mutant; the rest may hold anything.

        The bus interface starts from its reset values, which are all 0: until it is initialised,
        what it does is undefined.
        """
        on_bus = mutant.file in BUS
        near: list[Scope] = [TARGET, WITH_SHIFT_REGISTER, BUS] if on_bus else [{mutant.file: 7}]
        for scope in [{}, *near]:
            shared = [
                not any(file in source and width <= widest for file, widest in scope.items())
                for source, width in self.sources
            ]
            if self.proves(
                mutant, engines, shared_q=shared, age_q=[on_bus or not scope] * AGE_BITS
            ):
                return True
        return False

    def proves(self, mutant: Mutant, engines: str, **initial: Sequence[bool]) -> bool:
        initial["mutant_q"] = [bool(mutant.number >> bit & 1) for bit in range(SELECTOR_BITS)]
        # After its header, an AIGER file has a line for each latch, which may end in an initial value.
        lines = self.circuit.split(b"\n")
        for name, bits in initial.items():
            for index in (index for index, bit in enumerate(bits) if bit):
                lines[1 + self.latches[name, index]] += b" 1"
        path = self.folder / f"{mutant.number}.aig"
        path.write_bytes(b"\n".join(lines))
        answer = model_checker.ask(path, f"zero; scleanup; {engines}")
        path.unlink()
        return answer.never
