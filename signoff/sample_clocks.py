"""Runs the regression at the lowest sample clock and at 50 MHz, and checks that less is refused."""

import os
from pathlib import Path

from .bench import OUR_RTL, dut_file, regress
from .parts import Part
from .tools import RTL, attempt, empty_folder, exit_with, parser, report, words

VERILATOR = os.environ.get("VERILATOR", "verilator")
LOWEST_HZ = 12_000_000
TESTED_HZ = [LOWEST_HZ, 50_000_000]
SEEDS = 100
MESSAGE = "SampleClockHz must be at least 12 MHz"


def elaborations(part: Part, hz: int) -> dict[str, list[str | Path]]:
    top = part.name
    script = (
        f"read_verilog -defer -sv {words(RTL)}; hierarchy -top {top} -chparam SampleClockHz {hz}"
    )
    return {
        "Verilator": [
            VERILATOR,
            "--lint-only",
            "--top-module",
            top,
            f"-GSampleClockHz={hz}",
            *RTL,
        ],
        "Yosys": ["yosys", "-q", "-p", script],
        "Icarus": [
            "iverilog",
            "-g2012",
            "-tnull",
            "-s",
            top,
            f"-P{top}.SampleClockHz={hz}",
            *RTL,
        ],
    }


def refuses_less(part: Part) -> bool:
    verdicts = []
    too_slow = elaborations(part, LOWEST_HZ - 1)
    for tool, command in elaborations(part, LOWEST_HZ).items():
        refusal = attempt(*too_slow[tool])
        # Icarus prints the message with underscores.
        said = refusal.stdout + refusal.stderr.replace("_", " ")
        refused = refusal.returncode != 0 and MESSAGE in said
        passed = refused and attempt(*command).returncode == 0
        verdicts.append(report(passed, f"{part.name}: {tool} takes 12 MHz and refuses 1 Hz less"))
    return all(verdicts)


def main() -> bool:
    parts = parser(__doc__, ["pca85262", "pcf85132"]).parse_args().parts
    folder = empty_folder("sample-clocks")
    verdicts = [refuses_less(part) for part in parts]
    for part in parts:
        for hz in TESTED_HZ:
            keys = {**OUR_RTL, "sample_clock": hz, "parameters": {"SampleClockHz": hz}}
            dut = dut_file(folder / f"{part.name}-{hz}.toml", part, keys)
            regression = regress(dut, "--seeds", str(SEEDS))
            verdicts.append(regression.report(f"{part.name} at {hz / 1e6:g} MHz"))
    return all(verdicts)


if __name__ == "__main__":
    exit_with(main)
