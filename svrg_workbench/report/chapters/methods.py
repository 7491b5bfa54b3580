"""What the `methods` notebook shows: every method's certified cost beside its measured one."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.methods.plans import planned_method
from svrg_workbench.method_names import short_name
from svrg_workbench.report.cells import COLOURS, Number, figure, record, say, subplots, table
from svrg_workbench.report.chapters.evidence_curves import BAND, GRADIENT, RunParameters, judge
from svrg_workbench.validation import Check
from svrg_workbench.validation.guarantees import Guarantee
from svrg_workbench.validation.sampling import Progress, progress
from svrg_workbench.validation.statistics import Estimate, estimate
from svrg_workbench.validation.trials import Trial
from theory import Plan, plan
from theory.symbols import Delta, L, T, eta, sigma

MOST_CALLS = 10**10
CLAIMS = {
    "Runs stay under the sharper bounds for SVRG and GD-SVRG": [
        "sharper-variance",
        "sharper-recursion",
        "sharper-svrg",
        "sharper-svrg-large",
        "sharper-cost",
        "sharper-cost-large",
        "sharper-restarts",
        "sharper-gd-svrg",
        "best-nu",
        "best-nu-sharp",
        "best-nu-minibatch",
        "best-nu-minibatch-sharp",
    ],
    "Beyond the step that provably fails, SVRG's second moment grows at least as fast as proved": [
        "divergence",
        "divergent-step",
    ],
    r"Loopless SVRG, SAGA, SARAH and PAGE meet their bounds, and their costs scale in $n$ as proved": [
        "loopless-svrg",
        "loopless-svrg-rate",
        "saga",
        "saga-rate",
        "saga-general-rate",
        "sarah",
        "sarah-rate",
        "page",
        "page-rate",
        "page-step",
    ],
}


class Parameters(RunParameters):
    eps: Annotated[Number, Field(gt=0, le=1)]

    def guarantee(self) -> Guarantee:
        return Guarantee("gd-rate", self.instance, {eta: 1 / L, T: 1})

    @cached_property
    def plans(self) -> list[Plan]:
        """The planner's guarantees that need no convexity and no gradient dominance, cheapest first."""
        known = self.instance.values
        return plan(
            self.n, known[L], known[Delta], Fraction(str(self.eps)), batch=self.b, sigma=known.get(sigma)
        )

    @model_validator(mode="after")
    def affordable(self) -> Self:
        if (calls := self.plans[-1].ifo) > MOST_CALLS:
            raise ValueError(
                f"a plan takes {calls:.1e} oracle calls, above {MOST_CALLS:.0e}; choose a larger eps"
            )
        return self


@dataclass(frozen=True)
class Entry:
    """A plan, and its runs."""

    plan: Plan
    runs: list[Progress]
    check: Check
    passes: Estimate
    """Until the output is eps-accurate."""

    @property
    def name(self) -> str:
        method = short_name(self.plan.method)
        return f"{method}, {self.plan.analysis}" if self.plan.method == "svrg" else method

    @property
    def colour(self) -> str:
        return {"SVRG, paper": "grey", "MSVRG": "black"}.get(self.name, COLOURS[self.plan.method])


def compare(p: Parameters) -> list[Entry]:
    """Run each plan as it stands."""
    entries = []
    for chosen in p.plans:
        trial = Trial(chosen.statement, p.instance, planned_method(chosen), chosen.iterations, chosen.bound)
        runs = [progress(*trial.run, seed) for seed in range(p.seeds)]
        check = trial.summary([run.mean_gradient[-1] for run in runs])
        entries.append(Entry(chosen, runs, check, estimate([run.calls_to(p.eps) / p.n for run in runs])))
    return entries


def show_costs(p: Parameters, entries: list[Entry]) -> None:
    rows = [
        {
            "method": entry.name,
            "step": float(entry.plan.step),
            "certified_passes": entry.plan.ifo / p.n,
            "measured_passes": float(entry.passes.mean),
            "ratio": entry.check.ratio,
        }
        for entry in entries
    ]
    record(methods=rows)
    table(
        ["Method", "Step", "Passes, certified", "Passes, measured", "Measured / bound at the end"],
        [row.values() for row in rows],
        rf"The cost of $\epsilon$ = {p.eps:g}. The planner certifies the first; the second is where "
        r"the same run first has an $\epsilon$-accurate output.",
    )
    fastest = min(entries, key=lambda entry: float(entry.passes.mean))
    say(
        f"The cheapest certificate is that of {entries[0].name}, and the cheapest run that of {fastest.name}."
    )


def show_curves(p: Parameters, entries: list[Entry]) -> None:
    canvas, ((curves, costs),) = subplots(1, 2, height=3.6, width_ratios=[5, 4])
    for place, entry in enumerate(entries):
        passes = np.mean([run.ifo for run in entry.runs], axis=0) / p.n
        mean, low, high = estimate([run.mean_gradient for run in entry.runs])
        curves.loglog(passes, mean, color=entry.colour)
        curves.fill_between(passes, low, high, color=entry.colour, alpha=0.25, linewidth=0)
        ends = [entry.passes.mean, entry.plan.ifo / p.n]
        costs.semilogx(ends, [place] * 2, color=entry.colour)
        for end, fill in zip(ends, (entry.colour, "white"), strict=True):
            costs.plot(end, place, "o", color=entry.colour, markerfacecolor=fill)
    curves.axhline(p.eps, color=COLOURS["bound"], linestyle="--", linewidth=1)
    curves.set(xlabel="passes", ylabel=GRADIENT, xlim=(0.5, None))
    costs.set_yticks(range(len(entries)), [entry.name for entry in entries])
    costs.set(xlabel=r"passes to reach $\epsilon$", ylim=(len(entries) - 0.5, -0.5))
    figure(
        canvas,
        r"Left: each plan's run, with $\epsilon$ dashed. Right, in the same colours: its measured cost "
        f"(filled) and its certified cost (hollow). {BAND}",
    )
    judge([entry.check for entry in entries])
