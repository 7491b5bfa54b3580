"""What the `true-cost` notebook shows: SVRG's cost from above and from below, and every method tuned."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field
from sympy import Expr, lambdify

from solvers import SVRG
from svrg_workbench.method_names import short_name
from svrg_workbench.report.cells import (
    COLOURS,
    Count,
    Finding,
    NotebookParameters,
    figure,
    findings,
    record,
    subplots,
    table,
)
from svrg_workbench.report.chapters.sharper import proved
from svrg_workbench.validation.stiff import tuning
from svrg_workbench.validation.stiff.moments import leading_cost
from theory.beyond.true_cost import weights
from theory.beyond.true_cost.budget import LEAST_SIZE
from theory.beyond.true_cost.lower import STIFF
from theory.beyond.true_cost.upper import CONSTANT, SIZES
from theory.checker.functions import as_sympy
from theory.paper.formulas import GAMMA_N
from theory.planner.tuning import least
from theory.symbols import L, b, beta, eta, m

LOWER = float(STIFF.constant)
CLAIMS = {
    r"Runs stay under the bounds with a varying $\beta$": [
        "optimal-rate",
        "optimal-cost",
        "optimal-restarts",
    ],
    "On the stiff family SVRG is as slow as proved, and its tuned cost grows as $n^{2/3}$": [
        "stiff-run",
        "cost-lower-bound",
        "cost-lower-bound-plane",
    ],
    r"On the same family the tuned costs of SARAH and PAGE grow no faster than $\sqrt{n}$": ["sarah", "page"],
    "Real runs agree with the exact moments": ["stiff-family"],
}


class Parameters(NotebookParameters):
    n: Annotated[Count, Field(ge=LEAST_SIZE, le=tuning.SIZES[-1])]


def show_answer() -> None:
    claim = (
        rf"The order $n^{{2/3}}$ is SVRG's true cost: its worst case needs $K L \Delta n^{{2/3}}/\epsilon$ "
        rf"calls as $\epsilon \to 0$, with $K$ between {LOWER} and {CONSTANT} for large $n$"
    )
    evidence = (
        rf"From below for $n \ge {LEAST_SIZE}$ and every constant step, epoch length and batch; from above "
        rf"for $n \ge$ {int(SIZES[0].rhs):,}. Both are for the uniformly drawn output, with $p_m = 1$."
    )
    settled = proved("cost-lower-bound", "optimal-cost")
    record(answer=claim if settled else None)
    findings([Finding(claim, "holds" if settled else "inconclusive", evidence)])


@cache
def _reciprocal(gain: Expr) -> Callable[[float, int, float], float]:
    """1 / gamma at a step, an epoch length and a beta, with L = b = 1. Infinite without a guarantee."""
    formula = lambdify((eta, m, beta), as_sympy(gain.subs({L: 1, b: 1})), "math")
    return lambda *point: 1 / value if (value := formula(*point)) > 0 else math.inf


def show_steps(p: Parameters) -> None:
    length, scale = p.n // 4, p.n ** (2 / 3)
    calls, steps = (p.n / length + 2) / scale, np.geomspace(0.2, 12, 150)
    problem, x0 = tuning.member(p.n)

    def papers(step: float) -> float:
        unit = 1 / (step * length)
        return least(lambda young: _reciprocal(GAMMA_N)(step, length, young), unit / 2, 30 * unit, 0.01)[0]

    curves = {
        "paper": [calls * papers(step) for step in steps / scale],
        "ours": [calls * _reciprocal(weights.GAMMA)(step, length, 0) for step in steps / scale],
        "attained": [leading_cost(problem, x0, SVRG(step, length)) / scale for step in steps / scale],
    }
    canvas, ((axis,),) = subplots(height=3.8)
    axis.axhspan(LOWER, CONSTANT, color="#eeeeee", zorder=0, label=f"$K$ from {LOWER} to {CONSTANT}")
    axis.loglog(
        steps, curves["paper"], "--", color=COLOURS["bound"], label=r"the paper's bound, best $\beta$"
    )
    axis.plot(steps, curves["ours"], color=COLOURS["svrg"], label=r"our bound, varying $\beta$")
    axis.plot(steps, curves["attained"], color=COLOURS["sgd"], label="attained on the stiff family")
    ticks = [0.25, 0.5, 1, 2, 4, 8], [2, 3, 5, 10, 20]
    axis.set(xlabel=r"step $L \eta\, n^{2/3}$", ylabel="$K$", xlim=(steps[0], steps[-1]), ylim=(2, 30))
    axis.set_xticks(ticks[0], map(str, ticks[0]))
    axis.set_yticks(ticks[1], map(str, ticks[1]))
    axis.minorticks_off()
    canvas.legend(loc="outside upper center", ncols=2)
    best = {name: min(curve) for name, curve in curves.items()}
    record(least_constants=best)
    figure(
        canvas,
        r"SVRG's cost $K L \Delta n^{2/3}/\epsilon$ against its step, "
        f"at $n$ = {p.n:,}, $m = n/4$ and $b = 1$. "
        f"The least $K$ is {best['paper']:.2f} by the paper's Theorem 9, {best['ours']:.2f} by our bound, "
        f"and {best['attained']:.2f} on the family, by exact moments.",
        on_index=True,
    )


def show_growth() -> None:
    canvas, ((axis,),) = subplots(height=3.8)
    costs = {name: [tuning.tuned(name, size).cost for size in tuning.SIZES] for name in tuning.METHODS}
    exponents = {name: tuning.exponent(name) for name in costs}
    for name, marker in zip(costs, "osD", strict=True):
        label = f"{short_name(name)}: exponent {exponents[name]:.3f}"
        axis.loglog(tuning.SIZES, costs[name], f"{marker}-", color=COLOURS[name], label=label)
    axis.set(xlabel="$n$", ylabel=r"oracle calls, in units of $L \Delta / \epsilon$")
    axis.legend(loc="upper left")
    record(tuned={"n": tuning.SIZES, "costs": costs, "exponents": exponents})
    figure(canvas, "Each method's cost on the stiff family by exact moments, with its step and epoch tuned.")

    def row(name: str, size: int) -> list[object]:
        cost, method = tuning.tuned(name, size)
        length = getattr(method, "epoch_length", None) or 1 / getattr(method, "probability", 1)
        return [short_name(name), size, method.step, length / size, cost / size ** (2 / 3), cost / size**0.5]

    table(
        ["Method", "$n$", r"$L \eta$", "Epoch / $n$", "Cost / $n^{2/3}$", "Cost / $n^{1/2}$"],
        (row(name, size) for name in costs for size in (tuning.SIZES[0], tuning.SIZES[-1])),
        "The tuned parameters at both ends, with $b = 1$. For PAGE the epoch is the mean one, $1/p$.",
    )
