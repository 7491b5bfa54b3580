"""A geometric grid search that widens until its winner has a worse neighbour on every side."""

import math
from collections.abc import Callable
from dataclasses import dataclass

Point = tuple[float, ...]
Rungs = tuple[int, ...]

# A loss that keeps falling along an axis, or a problem on which all steps diverge, must not widen for ever.
MOST_WIDENING = 12


@dataclass(frozen=True)
class Axis:
    """The values centre * factor**k, of which those with |k| <= reach are tried first."""

    centre: float
    factor: float = 2.0
    reach: int = 2

    def __post_init__(self) -> None:
        if not (0 < self.centre < math.inf and 1 < self.factor < math.inf and self.reach >= 1):
            raise ValueError(f"An axis needs centre > 0, factor > 1 and reach >= 1, unlike {self}.")

    def value(self, rung: int) -> float:
        # Four digits, so that the value that is printed is the value that was run.
        return float(f"{self.centre * self.factor**rung:.4g}")


class Grid:
    """Starts at the centre and along each axis from it; then tries the winner's missing neighbours.

    >>> grid = Grid(Axis(centre=1.0))
    >>> grid.search(lambda step: (step - 15) ** 2)
    >>> grid.best, grid.widened
    ((16.0,), 3)

    To run several searches side by side, call `untried` and `record` in place of `search`.
    """

    def __init__(self, *axes: Axis) -> None:
        self._axes = axes
        self._losses: dict[Rungs, float] = {}
        origin = (0,) * len(axes)
        self._first = sorted(
            {
                _moved(origin, which, by)
                for which, axis in enumerate(axes)
                for by in range(-axis.reach, axis.reach + 1)
            }
        )

    def search(self, loss: Callable[..., float]) -> None:
        """Evaluate `loss(*point)` until nothing is left to try."""
        while points := self.untried():
            self.record([loss(*point) for point in points])

    def untried(self) -> list[Point]:
        """The next points to evaluate; none once the search is over."""
        return [self._point(rungs) for rungs in self._next()]

    def record(self, losses: list[float]) -> None:
        """Take the losses at `untried()`, in its order. One that is not finite means divergence."""
        for rungs, loss in zip(self._next(), losses, strict=True):
            self._losses[rungs] = loss if math.isfinite(loss) else math.inf

    @property
    def losses(self) -> dict[Point, float]:
        return {self._point(rungs): loss for rungs, loss in sorted(self._losses.items())}

    @property
    def best(self) -> Point:
        if self._losses[self._winner()] == math.inf:
            raise ValueError("Every step that was tried diverged; scale the features or give a smaller step.")
        return self._point(self._winner())

    @property
    def widened(self) -> int:
        """How many points were tried beyond the first grid."""
        return len(self._losses) - len(self._first)

    @property
    def at_edge(self) -> bool:
        """Whether the winner lacks a neighbour, as it does when widening was given up."""
        return bool(self._missing_neighbours())

    def _next(self) -> list[Rungs]:
        if not self._losses:
            return self._first
        return self._missing_neighbours()[: MOST_WIDENING - self.widened]

    def _winner(self) -> Rungs:
        # Ties go to the smaller values, so a grid that diverged everywhere widens downwards.
        return min(sorted(self._losses), key=self._losses.__getitem__)

    def _missing_neighbours(self) -> list[Rungs]:
        winner = self._winner()
        around = [_moved(winner, which, by) for which in range(len(winner)) for by in (-1, 1)]
        return [rungs for rungs in around if rungs not in self._losses]

    def _point(self, rungs: Rungs) -> Point:
        return tuple(axis.value(rung) for axis, rung in zip(self._axes, rungs, strict=True))


def _moved(rungs: Rungs, which: int, by: int) -> Rungs:
    return (*rungs[:which], rungs[which] + by, *rungs[which + 1 :])
