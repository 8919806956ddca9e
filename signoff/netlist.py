"""Edits one flat module in Yosys's JSON, for what Yosys has no command to do."""

import json
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

# Each is the number of a net, or a constant such as "0".
Bits = list[int | str]
Cell = dict[str, Any]


class Netlist:
    def __init__(self, path: Path) -> None:
        (module,) = json.loads(path.read_text())["modules"].values()
        self.module: dict[str, Any] = module
        self.cells: dict[str, Cell] = module["cells"]
        used = (bit for net in module["netnames"].values() for bit in net["bits"])
        self._numbers = count(1 + max(bit for bit in used if isinstance(bit, int)))

    def write(self, path: Path, name: str) -> None:
        path.write_text(json.dumps({"modules": {name: self.module}}))

    def net(self, name: str) -> Bits:
        return list(self.module["netnames"][name]["bits"])

    def flip_flops(self) -> Iterator[Cell]:
        cells = [cell for _, cell in sorted(self.cells.items())]
        return (cell for cell in cells if "Q" in cell["connections"])

    def registers(self, port: str = "Q") -> Bits:
        return [bit for cell in self.flip_flops() for bit in cell["connections"][port]]

    def start_at_zero(self) -> None:
        bits = self.registers()
        self.module["netnames"]["$registers"] = {
            "bits": bits,
            "attributes": {"init": "0" * len(bits)},
        }

    def new_bits(self, width: int) -> Bits:
        bits: Bits = [next(self._numbers) for _ in range(width)]
        self.module["netnames"][f"$net${bits[0]}"] = {"bits": bits}
        return bits

    def set_port(self, name: str, direction: str, bits: Bits) -> None:
        self.module["ports"][name] = {"direction": direction, "bits": bits}
        self.module["netnames"][name] = {"bits": bits}

    def add_input(self, name: str, width: int) -> Bits:
        bits = self.new_bits(width)
        self.set_port(name, "input", bits)
        return bits

    def _add(self, kind: str, parameters: dict[str, int], **ports: Bits) -> None:
        cell = {"type": kind, "parameters": parameters, "connections": ports}
        self.cells[f"$added${next(self._numbers)}"] = cell

    def equal(self, a: Bits, b: Bits) -> Bits:
        y = self.new_bits(1)
        widths = {"A_WIDTH": len(a), "B_WIDTH": len(b), "Y_WIDTH": 1}
        self._add("$eq", {"A_SIGNED": 0, "B_SIGNED": 0, **widths}, A=a, B=b, Y=y)
        return y

    def choose(self, select: Bits, high: Bits, low: Bits) -> Bits:
        y = self.new_bits(len(low))
        self._add("$mux", {"WIDTH": len(low)}, A=low, B=high, S=select, Y=y)
        return y
