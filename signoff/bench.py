"""Runs the regression of lcd-cosim on a design, as a user of `--dut` would."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .parts import Part
from .tools import ToolError, attempt, report

LCD_COSIM = os.environ.get("LCD_COSIM", "target/release/lcd-cosim")

SAMPLE_CLOCK = "20 MHz"
# The keys of a DUT file for one of our tops, whose ports need no map.
OUR_TOP: Mapping[str, object] = {
    "sample_clock": SAMPLE_CLOCK,
    "ports": {"idle_o": "idle_o"},
}
OUR_RTL: Mapping[str, object] = {**OUR_TOP, "sources": ["rtl/rtl.f"]}


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value)


def dut_file(path: Path, part: Part, keys: Mapping[str, object]) -> Path:
    """Writes a DUT file, and beside it a link through which it can name rtl/."""
    link = path.parent / "rtl"
    if not link.is_symlink():
        link.symlink_to(Path("rtl").resolve())
    keys = {"part": part.name, "top": part.name, **keys}
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in keys.items()))
    return path


@dataclass(frozen=True)
class Regression:
    """What `regress --json` printed."""

    results: dict[str, Any]

    @property
    def passed(self) -> bool:
        return bool(self.results["verdict"] == "pass")

    def report(self, subject: str) -> bool:
        lines = [
            f"{subject}: {self.results['passed']} tests passed",
            *self.results["reasons"],
        ]
        lines += [f"{f['first']['test']}: {f['message']}" for f in self.results["failures"]]
        return report(self.passed, "\n       ".join(lines))


def _printed(dut: Path, *arguments: str | Path) -> Any:
    done = attempt(LCD_COSIM, "regress", "--dut", dut, "--level", "exact", "--json", *arguments)
    if done.returncode not in (0, 1):
        raise ToolError(f"the regression of {dut} did not run:\n{done.stderr}")
    return json.loads(done.stdout)


def regress(dut: Path, *arguments: str | Path) -> Regression:
    """At level exact. The reports go into a folder named as the DUT file."""
    return Regression(_printed(dut, "--timeout", "30m", "--out", dut.with_suffix(""), *arguments))


def names(dut: Path, *arguments: str) -> list[str]:
    """The tests that `regress` would run."""
    return list(_printed(dut, "--list", *arguments)["tests"])
