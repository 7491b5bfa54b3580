"""What the `minibatch` notebook shows: SVRG's linear speed-up under Theorems 7 and 9."""

import math

from svrg_workbench.report.cells import COLOURS, figure, subplots
from svrg_workbench.report.chapters import evidence_curves as curves
from svrg_workbench.validation.guarantees import Guarantee
from svrg_workbench.validation.plans.paper import BATCHED
from theory.paper.complexity.cost import SVRG_CALLS
from theory.symbols import T, b, m

CLAIMS = {
    "With mini-batches, runs meet Lemmas 2 and 4, and Theorems 7 and 9": [
        "lemma-2",
        "lemma-4",
        "theorem-7",
        "theorem-9",
    ],
    "The steps needed fall as $1/b$ for SVRG, and for SGD too while its batch is small": [
        "corollary-11",
        "minibatch-sgd",
    ],
}


class Parameters(curves.RunParameters):
    def guarantee(self) -> Guarantee:
        return Guarantee("theorem-7", self.instance, {b: self.b, T: m})


def show_curves(p: Parameters) -> None:
    canvas, ((by_steps, by_calls),) = subplots(1, 2, sharey=True)
    found = []
    for size, colour in zip(sorted({1, math.isqrt(p.b), p.b}), ("svrg", "gd", "page"), strict=False):
        steps = curves.lengths(Guarantee("theorem-7", p.instance, {b: size, T: m}))
        passes = [
            Guarantee("theorem-7", p.instance, {b: size, T: length}).value(SVRG_CALLS) / p.n
            for length in steps
        ]
        checks = [
            trial.sampled(p.seeds)
            for trial in curves.trials("theorem-9", p.instance, {**BATCHED, b: size}, steps)
        ]
        found += checks
        for panel, x in (by_steps, steps), (by_calls, passes):
            curves.draw_bound(panel, x, checks, COLOURS[colour], named=False)
            curves.draw_runs(panel, x, checks, f"$b$ = {size:,}", COLOURS[colour])
    curves.steps_axis(by_steps)
    by_steps.set_ylabel(curves.GRADIENT)
    curves.steps_axis(by_calls, "passes (oracle calls / $n$)")
    by_steps.legend()
    figure(
        canvas,
        f"SVRG with the parameters of Theorem 7, under the bounds of Theorem 9 (dashed). {curves.BAND}",
    )
    curves.judge(found)
