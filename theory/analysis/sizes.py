"""How long each vector of the state tends to be, next to a gradient of length 1, and how fast it may shrink.

These guesses only scale the semidefinite program, which would fail at large n without them.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from theory.analysis.attack import Estimate
from theory.analysis.forms import Form, unit
from theory.analysis.gram import VARIANCE, Gram
from theory.analysis.method import Method
from theory.analysis.moments import Array
from theory.analysis.problems import Problems
from theory.analysis.quadratics import Quadratic, coupled
from theory.analysis.vectors import substituted

_FLAT = Fraction(1, 10**5)


def natural_sizes(method: Method, problems: Problems) -> tuple[dict[Any, float], float]:
    """The sizes, and a decay that no proof can exceed. That is not positive if the method is unstable."""
    n, L = problems.n, problems.smoothness
    flat = problems.flattest or L * _FLAT
    noisy = coupled(replace(problems, n=max(2, n)), flat, (L + flat) / 2) if n > 1 else Quadratic(n, (flat,))
    estimate = Estimate(method, noisy)
    if problems.variance is not None and estimate.decay <= 0:
        estimate = Estimate(method, noisy := Quadratic(n, (flat,)))
    if (decay := estimate.decay) <= 0:
        return {}, decay
    sizes = _lengths(estimate, estimate.moments()) | {VARIANCE: 1.0}
    for slot in method.resting if problems.flattest else ():
        if unit(slot) in method.points:  # On other problems, a stale point's noise keeps the gradient up.
            sizes[slot] = min(sizes[slot], 1 / float(flat))
        elif slot.per_component and problems.strongly_convex:  # Stale gradients stray as far as any do.
            sizes[slot] = math.sqrt(L / flat)
    if problems.variance is not None:
        decay = Estimate(method, Quadratic(n, (flat,))).decay
        shaken = Estimate(method, Quadratic(n, (L,), n // 2, slope=Fraction(1)))
        if shaken.decay > 0 and (floor := shaken.gradient(limit := shaken.moments(stationary=True))) > 1e-20:
            sizes = {key: max(sizes[key], size) for key, size in _lengths(shaken, limit).items()}
            sizes[VARIANCE] = floor**-0.5
    return _at_least_one_step(method, problems, sizes), decay


def _at_least_one_step(method: Method, problems: Problems, sizes: dict[Any, float]) -> dict[Any, float]:
    """On other problems, an entry that is tiny on the flat one is as large as a single step can make it."""
    gram = Gram(method, problems, sizes)
    for slot, rest in method.resting.items():
        own = gram.split(unit(slot) - rest).terms
        for branch in method.steps:
            after = gram.split(substituted(unit(slot) - rest, branch.state))
            new = gram.length(Form((axis, q) for axis, q in after if axis not in own))
            sizes = sizes | {slot: max(sizes[slot], new * math.sqrt(branch.chance))}
    return sizes


def _lengths(estimate: Estimate, moments: Array) -> dict[Any, float]:
    system, gradient = estimate.system, estimate.gradient(moments)

    def length(*keys: Any) -> float:
        return math.sqrt(abs(sum(np.diag(moments)[system.place(key)].sum() for key in keys) / gradient))

    return {
        slot: length(("mean", 0), ("scatter", 0)) if slot.per_component else length(slot)
        for slot in system.method.slots
    }
