"""What the notebooks on runs share: the reader's own problem, and its curves under their bounds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter
from pydantic import Field, field_validator, model_validator

from solvers.problems import SYNTHETIC
from svrg_workbench.report.cells import Count, NotebookParameters, record, say
from svrg_workbench.report.cells.outputs import cell_text
from svrg_workbench.validation import Check
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance, made
from svrg_workbench.validation.plans.jobs import lasting
from svrg_workbench.validation.trials import Trial
from theory.ledger.typesetting import label, mention, wording
from theory.symbols import D, Delta, L, T, m, sigma, tau

GRADIENT = r"$\mathbb{E}\|\nabla f(x_a)\|^2$"
BAND = "Bands are confidence intervals over seeds."
MOST_ENTRIES = 10**8
POINTS = 7


class RunParameters(NotebookParameters):
    problem: str
    n: Annotated[Count, Field(ge=2)]
    d: Count
    b: Count
    seeds: Annotated[Count, Field(ge=2)]

    @field_validator("problem")
    @classmethod
    def known(cls, name: str) -> str:
        if name not in SYNTHETIC:
            raise ValueError(f"there is no problem {name!r}; choose from {', '.join(SYNTHETIC)}")
        return name

    @model_validator(mode="after")
    def applies(self) -> Self:
        if max(self.n, self.b) * self.d > MOST_ENTRIES:
            raise ValueError(f"n * d and b * d must be at most {MOST_ENTRIES:,}")
        self.guarantee()
        return self

    def guarantee(self) -> Guarantee:
        """The notebook's main statement on this problem. A problem that lacks a hypothesis is refused."""
        raise NotImplementedError

    @cached_property
    def instance(self) -> Instance:
        return made(self.problem, self.n, self.d)

    def batched(self, trial: Trial) -> Trial:
        """A run of a theorem that is stated for b = 1, with the batch that was asked for."""
        method: Any = trial.method
        return replace(trial, method=replace(method, batch=self.b))


def show_problem(p: RunParameters) -> None:
    values = p.instance.values
    names = {L: "$L$", Delta: r"$\Delta$", sigma: r"$\sigma$", tau: r"$\tau$", D: r"$\|x^0 - x^*\|^2$"}
    known = ", ".join(
        f"{name} = {cell_text(values[symbol])}" for symbol, name in names.items() if symbol in values
    )
    say(
        f"The problem is `{p.problem}` with $n$ = {p.n:,} and $d$ = {p.d:,}, from $x^0 = 0$, with "
        f"batch {p.b:,} and {p.seeds} seeds. Its constants are derived, not estimated: {known}."
    )


def show_claim(at: Guarantee) -> None:
    """The statement's bound, as the checker holds it."""
    repaired = ", as repaired," if at.repaired else ""
    say(f"{mention(at.id)}{repaired} says that\n\n$${wording(at.statement)['conclusions'][-1]}.$$")


def lengths(at: Guarantee, longest: int | None = None) -> list[int]:
    """Values of T, in whole epochs, up to `longest` or to a run that is long enough to use up most gaps."""
    epoch = at.value(m)
    most = max(16, (longest or at.value(lasting(200))) // epoch)
    return [epoch * int(epochs) for epochs in np.unique(np.geomspace(1, most, POINTS).round())]


def trials(id: str, instance: Instance, free: Free, steps: Sequence[int]) -> list[Trial]:
    return [Guarantee(id, instance, {**free, T: length}).trial() for length in steps]


def draw_runs(axes: Axes, x: Sequence[float], checks: Sequence[Check], name: str, colour: Any) -> None:
    low, high = np.transpose([check.interval or (check.measured,) * 2 for check in checks])
    axes.plot(x, [check.measured for check in checks], "o-", color=colour, label=name, markersize=3)
    axes.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
    axes.set_yscale("log")


def draw_bound(
    axes: Axes,
    x: Sequence[float],
    claims: Sequence[Trial | Check],
    colour: Any,
    style: str = "--",
    named: bool = True,
) -> None:
    name = f"bound of {label(claims[0].statement)}" if named else None
    axes.plot(x, [claim.bound for claim in claims], style, color=colour, label=name, linewidth=1.2)


def steps_axis(axes: Axes, name: str = "steps $T$") -> None:
    axes.set(xscale="log", xlabel=name)
    axes.xaxis.set_minor_formatter(NullFormatter())


def judge(checks: Sequence[Check], covered: bool = True) -> None:
    """Say how the curves stand to their bounds, and record them."""
    if not covered:
        say("The theorem is stated for $b = 1$. Here its bound is drawn for comparison only.")
        return
    record(curves=[check.row() for check in checks])
    count = {outcome: sum(check.outcome == outcome for check in checks) for outcome in ("holds", "violated")}
    unsure = len(checks) - sum(count.values())
    say(
        f"Of the {len(checks)} points, {count['holds']} lie below their bound with their whole band"
        + (f", **{count['violated']} lie above it**" if count["violated"] else "")
        + (f", and {unsure} need more seeds to tell" if unsure else "")
        + f". The closest uses {max(check.ratio for check in checks):.1%} of its bound."
    )
