"""Wants the regression to kill 99 % of the mutants that are not proven equivalent."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial

from ..parts import Part
from ..tools import ToolError, empty_folder, exit_with, in_parallel, parser, report
from .equivalence import BRIEF, QUICK, THOROUGH, Miter
from .sample import Mutant, sample
from .simulation import Simulation, Tests

BAR_PERCENT = 99
# Most mutants die at once, so each meets a few tests before it meets the whole regression.
FIRST = Tests("the first random tests", ("random",), 6)
# At exactly 20 MHz the bench never samples a 50 ns spike twice, though a real clock may.
# The RTL is still built for 20 MHz, so the slowest fall with a spike is beyond it there.
SPIKES = Tests("spikes on a fast clock", ("bus-spikes-scl", "bus-spikes-sda"), 0, "21 MHz")
MORE = Tests("blinking and more random tests", ("blink-", "random"), 40)
WHOLE = Tests("the whole regression")


class Fate(Enum):
    KILLED = "killed"
    EQUIVALENT = "proven equivalent"
    SURVIVED = "survived"


@dataclass(frozen=True)
class Verdict:
    mutant: Mutant
    fate: Fate
    why: str = ""

    def __str__(self) -> str:
        return f"{self.mutant}: {self.fate.value}; {self.why}".removesuffix("; ")


def try_to_kill(simulation: Simulation, mutant: Mutant, tests: Tests) -> Verdict:
    """Only a mismatch kills. A hang, a crash or an error says nothing about the checker."""
    regression = simulation.regress(mutant.number, tests, "--jobs", "1")
    for failure in regression.results["failures"]:
        fate = Fate.SURVIVED if failure["mismatch"] is None else Fate.KILLED
        return Verdict(mutant, fate, f"{failure['first']['test']}: {failure['message']}")
    return Verdict(mutant, Fate.SURVIVED)


def judge(simulation: Simulation, miter: Miter, shares: list[Tests], mutant: Mutant) -> Verdict:
    """Tests and proofs take turns, the cheapest first."""
    first, spikes, more, rest = shares
    steps: list[Tests | Callable[[], bool]] = [
        first,
        partial(miter.proves_locally, mutant, BRIEF),
        spikes,
        more,
        partial(miter.proves, mutant, QUICK),
        rest,
        partial(miter.proves_locally, mutant, THOROUGH),
        partial(miter.proves, mutant, THOROUGH),
    ]
    survival = Verdict(mutant, Fate.SURVIVED)
    for step in steps:
        if isinstance(step, Tests):
            verdict = try_to_kill(simulation, mutant, step)
            if verdict.fate is Fate.KILLED:
                return verdict
            # A hang or a crash in any step is worth naming.
            survival = survival if survival.why else verdict
        elif step():
            return Verdict(mutant, Fate.EQUIVALENT)
    return survival


def judge_part(part: Part, count: int, seed: int) -> list[Verdict]:
    folder = empty_folder("mutate", part.name)
    mutants, netlist = sample(part, count, seed, folder)
    simulation, miter = Simulation(part, netlist), Miter(part, netlist)
    for tests in (SPIKES, WHOLE):
        if not simulation.regress(0, tests).report(f"{part.name} unmutated, {tests.name}"):
            raise ToolError("the regression fails without a mutant, so no kill would count")
    shares = list(simulation.without_repeats([FIRST, SPIKES, MORE, WHOLE]))
    verdicts = []
    with (folder / "verdicts.txt").open("w") as log:
        for verdict in in_parallel(partial(judge, simulation, miter, shares), mutants):
            print(verdict, file=log, flush=True)
            verdicts.append(verdict)
    print(f"     {part.name}: {tally(verdicts)}; see {log.name}")
    survivors = [verdict for verdict in verdicts if verdict.fate is Fate.SURVIVED]
    for verdict in sorted(survivors, key=lambda v: (v.mutant.file, v.mutant.line)):
        print(f"       {verdict}", flush=True)
    return verdicts


def tally(verdicts: list[Verdict]) -> str:
    fates = Counter(verdict.fate for verdict in verdicts)
    return ", ".join(f"{fates[fate]} {fate.value}" for fate in Fate)


def main() -> bool:
    arguments = parser(__doc__, ["pca85262", "pcf85132"])
    arguments.add_argument("--mutants", type=int, default=1000, help="shared among the parts")
    arguments.add_argument("--seed", type=int, default=1)
    options = arguments.parse_args()
    if options.mutants < 1 or options.seed < 1:
        arguments.error("--mutants and --seed count from 1")
    # Most of a wide part is the same few gates again for each column, and costs more to simulate.
    weights = {part: 1 / part.columns for part in options.parts}
    verdicts: list[Verdict] = []
    for part, weight in weights.items():
        count = math.ceil(options.mutants * weight / sum(weights.values()))
        verdicts += judge_part(part, count, options.seed)
    killed = sum(verdict.fate is Fate.KILLED for verdict in verdicts)
    wrong = sum(verdict.fate is not Fate.EQUIVALENT for verdict in verdicts)
    percent = 100 * killed / max(wrong, 1)
    line = f"{tally(verdicts)}: {percent:.2f} % of those not proven equivalent ({BAR_PERCENT} % needed)"
    return report(percent >= BAR_PERCENT, line)


exit_with(main)
