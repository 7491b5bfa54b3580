"""What a method is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.run import Leap, Run

Steps: TypeAlias = float | Sequence[float] | Array


class Cycle(NamedTuple):
    """The least that a method does at a time, such as an epoch: its steps, and its cost."""

    steps: int
    ifo: int


class Method(ABC):
    """A rule that yields iterates. The driver counts, records, replays and stops it.

    >>> from solvers import FiniteSum, minimize
    >>> class SignSGD(Method):
    ...     def iterates(self, run, x):
    ...         while True:
    ...             x = x - 0.25 * np.sign(run.gradient(x, run.sample(2)))
    ...             yield x
    >>> result = minimize(FiniteSum(5, lambda x, indices: (x @ x / 2, x)), [1.0], SignSGD(), iterations=3)
    >>> result.x, result.ifo
    (array([0.25]), 6)
    """

    @abstractmethod
    def iterates(self, run: Run, x: Array) -> Iterator[Array | Leap]:
        """Yield x_1, x_2, ... without end, from x_0 = x, which may be changed in place."""

    def cycle(self, n: int) -> Cycle | None:
        """None if the cost of the steps is not fixed in advance."""
        return None

    def _check(self, **rules: Callable[[str, Any], object]) -> None:
        """Replace fields of a frozen dataclass by their checked values."""
        for name, rule in rules.items():
            object.__setattr__(self, name, rule(name, getattr(self, name)))


def step_sizes(name: str, value: Steps) -> float | tuple[float, ...]:
    """Check one step size, or a sequence of them."""
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return checks.positive(name, value)
    sizes = checks.finite_array(name, value, 1)
    checks.positive(f"every {name}", sizes.min())
    return tuple(sizes.tolist())


def window(step: Steps, start: int, size: int) -> Array:
    """The sizes of the steps from `start` on. A fixed step is never stored for a whole epoch."""
    if isinstance(step, tuple):
        return np.array(step[start : start + size])
    sizes = np.empty(size)  # np.full takes twice as long, which short stretches feel.
    sizes.fill(step)
    return sizes
