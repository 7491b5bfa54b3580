"""Plans from `analyse`, whose potentials allow longer steps than the proofs by hand."""

import math
from collections.abc import Iterator

from theory.analysis.analyse import analyse
from theory.arithmetic.evaluation import evaluate
from theory.beyond.later.setting import chance
from theory.checker.functions import ceiling
from theory.planner.certify import known
from theory.planner.guarantees import TUNABLE
from theory.planner.request import Plan, Request
from theory.symbols import T

# Not SAGA: the solver's table leaves a regulariser out, so a proof about the shipped rule need not cover it.
METHODS = ("page", "loopless-svrg")


def plans(request: Request) -> Iterator[Plan]:
    for method in METHODS:
        convex = request.distance is not None
        found = analyse(method, request.n, {"b": request.batch}, smoothness=request.smoothness, convex=convex)
        if found.statement and found.upper:
            total, p = found.upper * request.smoothness * request.gap, found.parameters["p"]
            steps = math.ceil(total / request.eps)
            yield Plan(
                method,
                "searched",
                found.statement.id,
                n=request.n,
                step=found.parameters["eta"],
                batch=request.batch,
                epoch_length=None,
                iterations=steps,
                ifo=evaluate(ceiling(TUNABLE[method].calls), known(request) | {T: steps, chance: p}),
                bound=float(total / steps),
                probability=p,
            )
