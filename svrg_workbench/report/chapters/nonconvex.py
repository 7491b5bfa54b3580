"""What the `nonconvex` notebook shows: SVRG and SGD under Theorems 1 to 3."""

from svrg_workbench.report.cells import COLOURS, figure, say, subplots
from svrg_workbench.report.chapters import evidence_curves as curves
from svrg_workbench.validation.guarantees import Guarantee, NotApplicable
from svrg_workbench.validation.plans.paper import BATCHED
from theory.symbols import T, b, m

CLAIMS = {
    "Runs of SGD and SVRG stay under the bounds of Theorems 1 to 3": [
        "theorem-1",
        "theorem-2",
        "theorem-3",
        "corollary-3",
    ],
    "Along real runs, the steps meet Lemmas 1, 3 and 7, and each epoch descends in expectation": [
        "lemma-1",
        "lemma-3",
        "lemma-7",
        "epoch-descent",
    ],
    r"At the prescribed steps, costs scale in $n$, $\epsilon$ and $\alpha$ as in Corollaries 1, 2 and 4": [
        "corollary-1",
        "corollary-2",
        "corollary-4",
    ],
}


class Parameters(curves.RunParameters):
    def guarantee(self) -> Guarantee:
        return Guarantee("corollary-3" if self.b == 1 else "theorem-7", self.instance, {b: self.b, T: m})


def show_curves(p: Parameters) -> None:
    closed_form = p.guarantee()
    steps = curves.lengths(closed_form)
    recursion = curves.trials(
        "theorem-2" if p.b == 1 else "theorem-9", p.instance, {**BATCHED, b: p.b}, steps
    )
    svrg = [trial.sampled(p.seeds) for trial in recursion]
    try:
        sgd = [trial.sampled(p.seeds) for trial in curves.trials("theorem-1", p.instance, {}, steps)]
    except NotApplicable as refusal:
        sgd = []
        say(f"SGD is left out, because {refusal}")

    canvas, (axes,) = subplots(1, 2 if sgd else 1, sharey=True)
    curves.draw_bound(
        axes[0], steps, curves.trials(closed_form.id, p.instance, {b: p.b}, steps), COLOURS["bound"], ":"
    )
    for panel, checks, name in zip(axes, (svrg, sgd), ("SVRG", "SGD"), strict=False):
        curves.draw_bound(panel, steps, checks, COLOURS["bound"])
        curves.draw_runs(panel, steps, checks, name, COLOURS[name.lower()])
        curves.steps_axis(panel)
        panel.legend()
    axes[0].set_ylabel(curves.GRADIENT)
    single = " SGD takes one sample a step, as in Theorem 1." if sgd and p.b > 1 else ""
    figure(
        canvas,
        "Each point is the mean over runs of $T$ steps with the paper's parameters. A curve above its bound "
        f"would contradict the paper.{single} {curves.BAND}",
        on_index=True,
    )
    curves.judge(svrg + sgd)
