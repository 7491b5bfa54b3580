"""What the `convex` notebook shows: SVRG with an averaged snapshot under Theorem 6."""

from svrg_workbench.report.cells import COLOURS, figure, subplots
from svrg_workbench.report.chapters import evidence_curves as curves
from svrg_workbench.validation.guarantees import Guarantee
from theory.paper.formulas import COROLLARY_7, COROLLARY_8
from theory.symbols import T, m

CLAIMS = {
    "With convex components, runs meet Lemmas 5 and 6, Theorem 6 as repaired, and Corollaries 7 and 8": [
        "lemma-5",
        "lemma-6",
        "theorem-6",
        "corollary-7",
        "corollary-8",
    ],
    "At the prescribed steps, the convex cost is as Corollaries 9 and 10 say": [
        "corollary-9",
        "corollary-10",
    ],
}


class Parameters(curves.RunParameters):
    def guarantee(self) -> Guarantee:
        return Guarantee("theorem-6", self.instance, {**COROLLARY_7, T: m})


def show_curves(p: Parameters) -> None:
    canvas, (axes,) = subplots(1, 2, sharey=True)
    steps, found = curves.lengths(p.guarantee()), []
    panels = [
        ("corollary-7", COROLLARY_7, r"$\eta = 1/(8L\sqrt{n})$"),
        ("corollary-8", COROLLARY_8, r"$\eta = 1/(8L)$"),
    ]
    for panel, (corollary, parameters, title) in zip(axes, panels, strict=True):
        checks = [
            p.batched(t).sampled(p.seeds) for t in curves.trials("theorem-6", p.instance, parameters, steps)
        ]
        found += checks
        curves.draw_bound(
            panel, steps, curves.trials(corollary, p.instance, {}, steps), COLOURS["bound"], ":"
        )
        curves.draw_bound(panel, steps, checks, COLOURS["bound"])
        curves.draw_runs(panel, steps, checks, "SVRG", COLOURS["svrg"])
        curves.steps_axis(panel)
        panel.set_title(title)
        panel.legend()
    axes[0].set_ylabel(curves.GRADIENT)
    figure(
        canvas,
        f"SVRG with $m = n$ and the averaged snapshot, at the steps of Corollaries 7 and 8. {curves.BAND}",
    )
    curves.judge(found, covered=p.b == 1)
