"""`python -m benchmarks.analysis`: the time and the cost of `svrg analyse`, against hand proofs and PEPit."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from benchmarks.__main__ import processor
from benchmarks.harness import Row, line
from theory import plan

SIZES = (10, 1000, 10**6, 10**9)
GIVEN_SECONDS, TUNED_SECONDS, EXCESS = 10, 60, 1.01
# SAGA on components with this strong convexity, at the step of Defazio, Bach and Lacoste-Julien.
MU, PEER_SIZES = Fraction(1, 10), (2, 5, 10, 20)


def timed(*command: str) -> tuple[float, Any]:
    """The seconds from a new process's start to its end, and the JSON that it prints last."""
    start = time.perf_counter()
    printed = subprocess.run(
        [sys.executable, "-c", *command], capture_output=True, text=True, check=True
    ).stdout
    return time.perf_counter() - start, json.loads(printed.splitlines()[-1])


def ours(rule: str, n: int, *flags: object) -> tuple[float, Any]:
    program = "from svrg_workbench.cli import main; main()"
    return timed(program, "analyse", rule, "--n", str(n), "--json", *map(str, flags))


def against_hand_proofs() -> Iterator[Row]:
    eps = Fraction(1, 10**20)  # So small that the start costs nothing.
    for rule in ("loopless-svrg", "page", "saga"):
        for n in SIZES:
            by_hand = float(min(found.ifo for found in plan(n, 1, 1, eps) if found.method == rule) * eps)
            tuning, best = ours(rule, n)
            given, _ = ours(rule, n, *(word for pair in best["parameters"].items() for word in ("-p", *pair)))
            ratio = best["cost"] / by_hand
            cells = (
                rule,
                f"{n:,}",
                f"{best['cost']:,.1f}",
                f"{ratio:.3f}",
                f"{given:.1f} s",
                f"{tuning:.1f} s",
            )
            yield Row(cells, given <= GIVEN_SECONDS and tuning <= TUNED_SECONDS and ratio <= EXCESS)


def against_pepit() -> Iterator[Row]:
    example = "from PEPit.examples.stochastic_and_randomized_convex_minimization import wc_saga"
    for n in (*PEER_SIZES, *SIZES[1:]):
        seconds, found = ours(
            "saga", n, "--strongly-convex-components", MU, "-p", "eta", 1 / (2 * (MU * n + 1))
        )
        cells = [f"{n:,}", f"{1 - found['rate']:.4g}", f"{seconds:.1f} s", "", "not run", ""]
        if n in PEER_SIZES:
            theirs, rate = timed(f"{example}; print(wc_saga(1, {float(MU)}, {n}, verbose=-1)[0])")
            cells[3:] = f"{1 - rate:.4g}", f"{theirs:.1f} s", f"{theirs / seconds:.2f}"
        yield Row(tuple(cells), None)


def main() -> None:
    tables = {
        (
            "Rule",
            "n",
            "`cost`",
            "Over the hand proof's",
            "Given parameters",
            "Tuning",
            "Targets",
        ): against_hand_proofs,
        (
            "n",
            "Our 1 − `rate`",
            "Our time",
            "PEPit's 1 − rate",
            "Its time",
            "Its time over ours",
            "",
        ): against_pepit,
    }
    for header, rows in tables.items():
        print(line(header), line(["---"] * len(header)), sep="\n")
        for row in rows():
            print(row, flush=True)
        print()
    print(f"Measured on {processor()}.")


if __name__ == "__main__":
    main()
