"""The paper's empirical claims, and the rule that judges them.

SVRG is compared at the last pass with the better-tuned SGD, seed by seed, and a claim is decided only
if the whole confidence interval of the mean difference lies on one side of it.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from svrg_workbench.experiment.results import Measure, Result
from svrg_workbench.validation.statistics import estimate

Outcome = Literal["reproduced", "not reproduced", "inconclusive"]

CONFIDENCE = 0.95
# The paper does not say what a "substantial difference" in test error is.
SUBSTANTIAL = 0.01


def claims_on(name: str) -> dict[Measure, str]:
    """What the paper says of a data set. mnist-5k is held to what it says of MNIST."""
    test_error = (
        "about the same test error as" if _claims_a_tie(name, "test_error") else "a lower test error than"
    )
    return {
        "grad_norm_sq": "SVRG ends with a smaller gradient than SGD",
        "loss": "SVRG ends with a lower training loss than SGD",
        "test_error": f"SVRG ends with {test_error} SGD",
    }


@dataclass(frozen=True)
class Judgement:
    """`difference` is SVRG minus SGD, of the base-10 logarithms for the gradient; None after divergence."""

    outcome: Outcome
    difference: float | None = None
    interval: tuple[float, float] | None = None


def judge(result: Result, measure: Measure) -> Judgement:
    ours, theirs = (result.methods[method].finals(measure) for method in ("svrg", result.rival))
    if math.inf in theirs:
        return Judgement("inconclusive")
    if math.inf in ours:
        return Judgement("not reproduced")
    scale = math.log10 if measure == "grad_norm_sq" else float
    differences = [scale(a) - scale(b) for a, b in zip(ours, theirs, strict=True)]
    if len(differences) == 1:
        return Judgement("inconclusive", differences[0])
    mean, low, high = map(float, estimate(differences, error=1 - CONFIDENCE))
    least, most = (-SUBSTANTIAL, SUBSTANTIAL) if _claims_a_tie(result.name, measure) else (-math.inf, 0.0)
    if least < low and high < most:
        return Judgement("reproduced", mean, (low, high))
    return Judgement("not reproduced" if high <= least or low >= most else "inconclusive", mean, (low, high))


def _claims_a_tie(name: str, measure: Measure) -> bool:
    return measure == "test_error" and name != "cifar-10"


def evidence(result: Result, measure: Measure) -> str:
    """The judgement's numbers, in words."""
    judgement, rival = judge(result, measure), "fixed-step SGD" if result.rival == "sgd" else "decaying SGD"
    if judgement.difference is None:
        return f"{'SVRG' if judgement.outcome == 'not reproduced' else 'SGD'} diverged on some seed."

    def spell(difference: float) -> str:
        if measure == "grad_norm_sq":
            return np.format_float_positional(10**difference, precision=2, fractional=False, trim="-")
        return (f"{difference:+.4f}" if measure == "loss" else f"{100 * difference:+.2f}").replace("-", "−")

    spread = "one seed" if judgement.interval is None else " to ".join(map(spell, judgement.interval))
    unit = {"grad_norm_sq": " times the squared norm of", "loss": " against", "test_error": " points against"}
    return f"{spell(judgement.difference)} ({spread}){unit[measure]} {rival}."
