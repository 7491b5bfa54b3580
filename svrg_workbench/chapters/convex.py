"""What the `convex` notebook shows: SVRG with an averaged snapshot under Theorem 6."""

from svrg_workbench.chapters.evidence_curves import (
    BAND,
    GRADIENT,
    RunParameters,
    draw_bound,
    draw_runs,
    judge,
    lengths,
    trials,
)
from svrg_workbench.notebook import COLOURS, figure, subplots
from svrg_workbench.validation.guarantees import Guarantee
from theory.paper.formulas import COROLLARY_7, COROLLARY_8
from theory.symbols import T, m

CLAIMS = {
    "With convex components, runs meet Lemma 6, Theorem 6 as repaired, and Corollaries 7 and 8": [
        "lemma-6",
        "theorem-6",
        "corollary-7",
        "corollary-8",
    ],
    r"At the prescribed step, the convex cost scales in $n$ as Corollary 9 says": ["corollary-9"],
}


class Parameters(RunParameters):
    def guarantee(self) -> Guarantee:
        return Guarantee("theorem-6", self.instance, {**COROLLARY_7, T: m})


def show_curves(p: Parameters) -> None:
    canvas, (axes,) = subplots(1, 2, sharey=True)
    steps, found = lengths(p.guarantee()), []
    panels = [
        ("corollary-7", COROLLARY_7, r"$\eta = 1/(8L\sqrt{n})$"),
        ("corollary-8", COROLLARY_8, r"$\eta = 1/(8L)$"),
    ]
    for panel, (corollary, parameters, title) in zip(axes, panels, strict=True):
        checks = [p.batched(t).sampled(p.seeds) for t in trials("theorem-6", p.instance, parameters, steps)]
        found += checks
        draw_bound(panel, steps, trials(corollary, p.instance, {}, steps), COLOURS["bound"], ":")
        draw_bound(panel, steps, checks, COLOURS["bound"])
        draw_runs(panel, steps, checks, "SVRG", COLOURS["svrg"])
        panel.set(xscale="log", xlabel="steps $T$", title=title)
        panel.legend()
    axes[0].set_ylabel(GRADIENT)
    figure(
        canvas, f"SVRG with $m = n$ and the averaged snapshot, at the steps of Corollaries 7 and 8. {BAND}"
    )
    judge(found, covered=p.b == 1)
