"""Proves that no input that table 20 allows can tell a mutant from the original."""

from pathlib import Path

from .. import model_checker
from ..netlist import Netlist
from ..parts import Part
from ..tools import words, yosys

MITER = Path("signoff/mutation/mutant_miter.sv")
# Induction alone, which gives up at once; and a search for invariants, which may take a minute.
QUICK = "&get; &scorr -F 2; &put; pdr -F 2"
THOROUGH = "lcorr; scorr -F 2; pdr -T 20"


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
        load, state = (
            netlist.add_input("load_i", 1),
            netlist.add_input("state_i", width),
        )
        for cell in netlist.flip_flops():
            d = cell["connections"]["D"]
            cell["connections"]["D"] = netlist.choose(load, state[: len(d)], d)
            state = state[len(d) :]
        netlist.set_port("next_o", "output", netlist.registers("D"))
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
        self.selector = {
            int(e[2]): int(e[1]) for e in entries if (e[0], e[3]) == ("latch", "mutant_q")
        }

    def proves(self, number: int, engines: str) -> bool:
        # After its header, an AIGER file has a line for each latch, which may end in an initial value.
        lines = self.circuit.split(b"\n")
        for bit, latch in self.selector.items():
            lines[1 + latch] += b" %d" % (number >> bit & 1)
        path = self.folder / f"{number}.aig"
        path.write_bytes(b"\n".join(lines))
        answer = model_checker.ask(path, f"zero; scleanup; {engines}")
        path.unlink()
        return answer.never
