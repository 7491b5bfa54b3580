"""The words in which plans are written. Each names a check without running it."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from sympy import Expr

from svrg_workbench.validation import epochs, inequalities, stepwise
from svrg_workbench.validation.checks import Check, Evidence
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance
from svrg_workbench.validation.scaling import Exponent
from svrg_workbench.validation.statistics import SEEDS
from svrg_workbench.validation.trials import Quantity
from theory.checker.functions import ceiling
from theory.symbols import L, eta, m


class Job(NamedTuple):
    statement: str
    evidence: Evidence
    run: Callable[[], Check | list[Check] | Exponent]


def enumerated(id: str, instance: Instance, free: Free) -> Job:
    return Job(id, "enumeration", lambda: Guarantee(id, instance, free).trial().enumerated())


def propagated(id: str, instance: Instance, free: Free, quantity: Quantity | None = None) -> Job:
    return Job(id, "moments", lambda: Guarantee(id, instance, free).trial(quantity).propagated())


def sampled(id: str, instance: Instance, free: Free, seeds: int = SEEDS) -> Job:
    return Job(id, "statistical", lambda: Guarantee(id, instance, free).trial().sampled(seeds))


def counted(id: str, instance: Instance, free: Free) -> Job:
    return Job(id, "statistical", lambda: Guarantee(id, instance, free).counted())


def stepped(id: str, instance: Instance, free: Free, weights: Literal["last", "average"] = "last") -> Job:
    return Job(id, "stepwise", lambda: stepwise.stepwise(id, instance, free, weights))


def bregman(instance: Instance, free: Free) -> Job:
    return Job("lemma-5", "stepwise", lambda: inequalities.bregman(instance, free))


def square_of_sum(instance: Instance, free: Free) -> Job:
    return Job("lemma-7", "enumeration", lambda: inequalities.square_of_sum(instance, free))


def descending(instance: Instance, free: Free, evidence: Evidence) -> Job:
    return Job("epoch-descent", evidence, lambda: epochs.descent(instance, free, evidence))


def diverging(id: str, n: int, free: Free, evidence: Evidence) -> Job:
    return Job(id, evidence, lambda: epochs.divergence(id, n, free, evidence))


def unrolled(id: str, instance: Instance, free: Free) -> Job:
    return Job(id, "recursion", lambda: epochs.least_gamma(id, instance, free))


def fitted(
    id: str,
    variable: str,
    grid: Sequence[float],
    at: Callable[..., tuple[Instance, Free]],
    **options: Any,
) -> Job:
    """The exponent of a complexity statement's cost, where `at` gives the instance at each grid value."""

    def run() -> Exponent:
        return Exponent(variable, grid, [Guarantee(id, *at(value)) for value in grid], **options)

    return Job(id, "fit", run)


def lasting(time: int) -> Expr:
    """The T, in whole epochs, for which L eta T is at least `time`: long enough whatever the step."""
    return m * ceiling(time / (L * eta * m))
