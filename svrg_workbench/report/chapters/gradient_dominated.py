"""What the `gradient-dominated` notebook shows: GD-SVRG under Theorems 4 and 5."""

from dataclasses import replace

import numpy as np

from svrg_workbench.report.cells import COLOURS, figure, say, subplots
from svrg_workbench.report.chapters.evidence_curves import BAND, RunParameters, draw_runs, judge
from svrg_workbench.validation.guarantees import Guarantee, NotApplicable
from theory.symbols import K

RESTARTS = 4
CLAIMS = {
    "Each restart of GD-SVRG at least halves the squared gradient and the gap (Theorems 4 and 5)": [
        "theorem-4",
        "theorem-5",
    ],
    r"At the prescribed step, its cost scales in $\log(1/\epsilon)$ and $\tau$ as Corollary 5 says": [
        "corollary-5"
    ],
    "On strongly convex functions, its accuracy and its cost are as Corollary 6 says": ["corollary-6"],
}


class Parameters(RunParameters):
    def guarantee(self) -> Guarantee:
        return _halving(self, "theorem-4", "gd-svrg-gradient", RESTARTS)


def _halving(p: RunParameters, printed: str, general: str, restarts: int) -> Guarantee:
    """The theorem as printed if tau > n^(1/3), and otherwise as it is proved without that."""
    try:
        return Guarantee(printed, p.instance, {K: restarts})
    except NotApplicable:
        return Guarantee(general, p.instance, {K: restarts})


def show_curves(p: Parameters) -> None:
    canvas, (axes,) = subplots(1, 2)
    panels = [
        ("theorem-4", "gd-svrg-gradient", r"$\mathbb{E}\|\nabla f(x^k)\|^2$"),
        ("theorem-5", "gd-svrg-gap", r"$\mathbb{E}\,f(x^k) - f^*$"),
    ]
    restarts, found = list(range(RESTARTS + 1)), []
    for panel, (printed, general, quantity) in zip(axes, panels, strict=True):
        start, *later = (p.batched(_halving(p, printed, general, k).trial()) for k in restarts)
        samples = np.transpose([later[-1].at_restarts(seed) for seed in range(p.seeds)])
        checks = [trial.summary(column.tolist()) for trial, column in zip(later, samples, strict=True)]
        found += checks
        # At k = 0 the bound is the quantity itself.
        curve = [replace(checks[0], measured=start.bound, bound=start.bound, interval=None), *checks]
        panel.plot(restarts, [c.bound for c in curve], "--", color=COLOURS["bound"], label="bound, $2^{-k}$")
        draw_runs(panel, restarts, curve, "GD-SVRG", COLOURS["svrg"])
        panel.set(xlabel="restarts $k$", ylabel=quantity, xticks=restarts)
        panel.legend()
    figure(canvas, f"GD-SVRG with the prescribed parameters. {BAND} One that reaches the axis includes zero.")
    judge(found, covered=p.b == 1)
    if p.guarantee().id != "theorem-4":
        say(r"Here $\tau \le n^{1/3}$, which the paper excludes. Both theorems are proved without that.")
