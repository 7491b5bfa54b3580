"""A method's view of a run: counted gradients, random draws, and the bookkeeping after each step."""

import math
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

from solvers import checks
from solvers.checks import Array
from solvers.draws import Draws
from solvers.finite_sum import Snapshot
from solvers.table import Table
from solvers.trace import Diverged, Monitor

NEVER = sys.maxsize

Loop: TypeAlias = Callable[[Array, Array, int], None]
"""loop(x, indices, t) moves x in place by a step for each row of indices, after t steps of its stretch."""


class Leap(NamedTuple):
    """Several steps taken at once, and where they led."""

    x: Array
    steps: int


class Schedule(NamedTuple):
    """When a run ends, and when it is recorded."""

    iterations: int | None
    """None for a run that ends when `budget` oracle calls are spent."""
    budget: int
    epoch: int | None
    """The steps between the trace's rows by default; None for a row after each pass."""
    record_every: int | list[int] | None
    first_label: int = 0
    """What the trace calls iteration 0. A warm start counts up from a negative number."""


class Run:
    """What a method may use: `n`, `iteration`, `iterations`, `gradient`, `sample`, `coin` and `table`."""

    def __init__(self, monitor: Monitor, draws: Draws, schedule: Schedule, ifo: int = 0) -> None:
        self.problem = monitor.problem
        self.n = self.problem.n
        self.iteration = 0
        self.iterations = schedule.iterations
        """T, or None if the run ends on a budget of passes that does not fix T."""
        self.ifo = ifo
        self.draws = draws
        self.snapshot: Array | None = None
        self.memory: Array | None = None
        self.output: Array | None = None
        self._monitor = monitor
        self._schedule = schedule
        self._output_at = NEVER
        self._pass_end = ifo + self.n
        self._every = schedule.epoch if schedule.record_every is None else schedule.record_every
        self._next_row = self._row_after(0)

    def gradient(self, x: Array, indices: Array | None = None) -> Array:
        """The mean gradient of the components listed, at one call each; by default of all n."""
        if indices is None:
            return self.full_pass(x).gradient.copy()
        indices = checks.index_array("indices", indices, below=self.n).ravel()
        self.ifo += len(indices)
        return self.problem.oracle(x, indices)[1]

    def sample(self, batch: float = 1) -> Array:
        """Indices drawn uniformly with replacement. `batch` is any whole number, such as 2 or 2.0."""
        is_whole = isinstance(batch, Real) and not isinstance(batch, bool) and batch % 1 == 0
        return self.draws.indices(1, checks.count("batch", int(batch) if is_whole else batch)).ravel()

    def coin(self, probability: float) -> bool:
        """True with the given probability."""
        return self.draws.tails(checks.probability("probability", probability), 1) == 0

    def table(self, x: Array) -> Table:
        """A table of every component's gradient at x, for n calls."""
        table = Table(self.problem, self._charge, x)
        self.memory = table.rows
        return table

    def _charge(self, calls: int) -> None:
        self.ifo += calls

    def full_pass(self, x: Array) -> Snapshot:
        """Costs n, even where the trace has just made the same pass."""
        self.ifo += self.n
        return self._monitor.full_pass(checks.vector("x", x, self.problem.d, self.problem.dtype))

    @property
    def remaining(self) -> int:
        return NEVER if self.iterations is None else self.iterations - self.iteration

    def leaps(
        self, x: Array, loop: Loop, steps: int, batch: int, cost: int, carried: Sequence[Array] = ()
    ) -> Iterator[Leap]:
        """Take a stretch of steps, each at `cost` oracle calls, in as few calls of `loop` as possible.

        A loop whose rounding depends on where it is cut is never cut for the trace's sake. The rows that
        fall within one of its calls come from a rehearsal on the same indices, after which x and `carried`,
        the other arrays that the loop changes, are put back.
        """
        done, divisible, most = 0, self.problem.divisible, self.problem.chunk // batch or 1
        by_passes = self._schedule.epoch is None and (self._every is None or not divisible)
        while done < steps:
            now = self.iteration
            end = (
                self._until(self._schedule.budget, cost) if self.iterations is None else self.iterations - now
            )
            size, to_row = min(steps - done, most, end, self._output_at - now), self._next_row - now
            if by_passes:
                size = min(size, self._until(self._pass_end, cost))
            if divisible and to_row < size:
                size = to_row
            indices = self.draws.indices(size, batch)
            if to_row < size:
                saved, start = [(array, array.copy()) for array in (x, *carried)], 0
                while (stop := self._row_after(now + start) - now) < size:
                    loop(x, indices[start:stop], done + start)
                    self.record(x, stop, stop * cost)
                    start = stop
                for array, before in saved:
                    array[:] = before
            loop(x, indices, done)
            self.ifo += size * cost
            done += size
            yield Leap(x, size)

    def _until(self, ifo: int, cost: int) -> int:
        return max(1, -((self.ifo - ifo) // cost))

    def _row_after(self, iteration: int) -> int:
        """The iteration of the first later row, among those set by their iteration."""
        if isinstance(every := self._every, list):
            at = bisect_right(every, iteration)
            return every[at] if at < len(every) else NEVER
        return iteration + every - iteration % every if every else NEVER

    def choose_output(self, x: Array, iteration: int) -> None:
        """Keep a copy of the iterate when the run, now at x, reaches this iteration."""
        self._output_at = iteration
        if iteration == self.iteration:
            self.output = x.copy()
            self._output_at = self.draws.next_output(iteration) if self.iterations is None else NEVER

    def record(self, x: Array, steps_ahead: int = 0, calls_ahead: int = 0) -> None:
        label = self._schedule.first_label + self.iteration + steps_ahead
        self._monitor.record(x, label, self.ifo + calls_ahead, self.snapshot, self.memory)

    def arrive(self, x: Array, steps: int) -> bool:
        """Account for the steps that led to x, and say whether the run is over."""
        now = self.iteration = self.iteration + steps
        if not math.isfinite(x.dot(x)):
            raise Diverged("the iterate overflowed or is NaN")
        over = self.ifo >= self._schedule.budget if self.iterations is None else now == self.iterations
        is_row = False
        if self.ifo >= self._pass_end:
            self._pass_end += ((self.ifo - self._pass_end) // self.n + 1) * self.n
            is_row = self._every is None
        if now >= self._next_row:
            is_row = now == self._next_row or now == self._row_after(now - 1)
            self._next_row = self._row_after(now)
        if is_row or (over and self._every != 0):
            self.record(x)
        if now == self._output_at and not over:
            self.choose_output(x, now)
        return over
