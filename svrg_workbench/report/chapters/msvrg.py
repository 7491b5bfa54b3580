"""What the `msvrg` notebook shows: the step that switches from SGD's to SVRG's, under Theorem 8."""

import math

from solvers import MSVRG
from svrg_workbench.report.cells import COLOURS, figure, record, say, subplots
from svrg_workbench.report.chapters import evidence_curves as curves
from svrg_workbench.validation.guarantees import Guarantee
from theory.symbols import T, eta, m

CLAIMS = {
    r"Runs of MSVRG stay under the bound of Theorem 8, even with $\bar\nu = 1$": ["theorem-8"],
    r"At the prescribed step, its steps cross over from $1/\epsilon^2$ to $1/\epsilon$, as in Corollary 12": [
        "corollary-12"
    ],
    "With convex components, its accuracy and its cost are as Corollary 13 says": ["corollary-13"],
}


class Parameters(curves.RunParameters):
    def guarantee(self) -> Guarantee:
        return Guarantee("theorem-8", self.instance, {T: m})


def show_curves(p: Parameters) -> None:
    method = p.guarantee().method
    assert isinstance(method, MSVRG)
    crossover = math.ceil((method.c / method.step) ** 2)
    steps = curves.lengths(p.guarantee(), 16 * crossover)

    canvas, ((runs, sizes),) = subplots(1, 2, height=3.5)
    found = []
    for id, name in ("theorem-1", "SGD"), ("corollary-3", "SVRG"), ("theorem-8", "MSVRG"):
        checks = [p.batched(trial).sampled(p.seeds) for trial in curves.trials(id, p.instance, {}, steps)]
        found += checks
        curves.draw_runs(runs, steps, checks, name, COLOURS[name.lower()])
        prescribed = [Guarantee(id, p.instance, {T: length}).value(eta) for length in steps]
        sizes.loglog(steps, prescribed, "o-", color=COLOURS[name.lower()], markersize=3)
    curves.draw_bound(runs, steps, checks, COLOURS["bound"])
    for panel, quantity in (runs, curves.GRADIENT), (sizes, r"prescribed step $\eta$"):
        panel.axvline(crossover, color="grey", linewidth=0.8)
        curves.steps_axis(panel)
        panel.set_ylabel(quantity)
    canvas.legend(loc="outside upper center", ncols=4)
    figure(
        canvas,
        "Each method with its prescribed step. The grey line is MSVRG's crossover, and the bound is MSVRG's "
        f"alone: SGD and SVRG are judged by Theorem 1 and Corollary 3. {curves.BAND}",
    )
    record(crossover=crossover)
    say(f"The two terms of MSVRG's step are equal at $T$ = {crossover:,}. From there on it is SVRG.")
    curves.judge(found, covered=p.b == 1)
