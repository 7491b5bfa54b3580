"""A run and a bound on its output, and the three ways to measure the expectation that is bounded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from numpy.typing import ArrayLike

from solvers import GDSVRG, FiniteSum, Method, checks
from solvers.checks import Array
from solvers.finite_sum import checked_point
from solvers.problems.separable import Quadratic
from svrg_workbench.validation.checks import Check, Evidence
from svrg_workbench.validation.enumeration import TooManyRuns, every_run
from svrg_workbench.validation.instances import Instance
from svrg_workbench.validation.moments import second_moments
from svrg_workbench.validation.sampling import progress, restarts
from svrg_workbench.validation.statistics import SEEDS, estimate
from theory.symbols import f_star

Quantity = Literal["E|grad f|^2", "E f - f*"]


@dataclass(frozen=True)
class Trial:
    """The claim that `quantity`, at the output of so many iterations, is at most `bound`."""

    statement: str
    instance: Instance
    method: Method
    iterations: int
    bound: float
    quantity: Quantity = "E|grad f|^2"
    settings: str = ""

    def enumerated(self) -> Check:
        """Exactly, through the real solver and its own random output."""
        runs = every_run(*self.run)
        terms = (p * (math.inf if result.diverged else self._at(result.output)) for p, result in runs)
        return self.check("enumeration", math.fsum(terms))

    def propagated(self) -> Check:
        """Exactly, from second moments."""
        squares, problem = second_moments(*self.run).output, self.instance.problem
        assert isinstance(problem, Quadratic)
        a = problem.curvatures.mean(axis=0)
        return self.check("moments", float(squares @ (a / 2 if self.quantity == "E f - f*" else a**2)))

    def sampled(self, seeds: int = SEEDS) -> Check:
        """From the seeds 0, 1, ..., with an interval."""
        return self.summary([self._sample(seed) for seed in range(seeds)])

    def summary(self, samples: Sequence[float]) -> Check:
        mean, low, high = map(float, estimate(samples))
        settings = f"{self.settings}, {len(samples)} seeds".removeprefix(", ")
        return replace(self.check("statistical", mean), settings=settings, interval=(low, high))

    def check(self, evidence: Evidence, measured: float) -> Check:
        return Check(
            self.statement, self.instance.name, self.settings, self.quantity, evidence, measured, self.bound
        )

    @property
    def run(self) -> tuple[FiniteSum, Array, Method, int]:
        """The arguments of `minimize`."""
        return self.instance.problem, self.instance.x0, self.method, self.iterations

    def at_restarts(self, seed: int) -> list[float]:
        """One seed's estimate of the quantity at each of GD-SVRG's x^1, ..., x^K."""
        problem, x0, method, iterations = self.run
        assert isinstance(method, GDSVRG)
        if self.quantity == "E f - f*":
            estimates = restarts(problem, x0, method, seed, "loss", self._floor)
        else:
            estimates = restarts(problem, x0, method, seed)
        return [value for _, value in islice(estimates, -(-iterations // method.cycle(problem.n).steps))]

    def _sample(self, seed: int) -> float:
        if isinstance(self.method, GDSVRG):
            return self.at_restarts(seed)[-1]
        return float(progress(*self.run, seed).mean_gradient[-1])

    def _at(self, x: Array) -> float:
        _, value, gradient, _ = self.instance.problem.snapshot(x)
        return value - self._floor if self.quantity == "E f - f*" else float(gradient @ gradient)

    @property
    def _floor(self) -> float:
        return self.instance.values[f_star]


def hold(
    problem: FiniteSum, x0: ArrayLike, method: Method, *, iterations: int, bound: float, seeds: int = SEEDS
) -> Check:
    """Hold a method against the claim that E|grad f(x_a)|^2 <= bound, where x_a is its random output.

    The expectation is exact if the run is short enough for all its draws to be enumerated. Otherwise it is
    estimated from `seeds` runs, and its interval makes the check `holds`, `violated` or `inconclusive`.

    >>> from solvers import SGD, FiniteSum
    >>> parabola = FiniteSum(2, lambda x, indices: (x @ x / 2, x))
    >>> hold(parabola, [1.0], SGD(step=0.5), iterations=2, bound=0.5)
    violated: E|grad f|^2 = 0.625 against 0.5, measured/bound = 1.25 (enumeration)
    """
    instance = Instance(type(problem).__name__, problem, checked_point(problem, "x0", x0))
    if not isinstance(method, Method):
        raise TypeError(f"method must be a method such as GD(step=0.1), not {method!r}.")
    trial = Trial(
        "", instance, method, checks.count("iterations", iterations), checks.positive("bound", bound)
    )
    seeds = checks.count("seeds", seeds, least=2)
    try:
        return trial.enumerated()
    except TooManyRuns:
        return trial.sampled(seeds)
