"""Methods that followed the paper: loopless SVRG, SAGA, SARAH and PAGE.

Below, G(x) is the mean gradient at x over the step's batch, drawn with replacement.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from solvers import checks
from solvers.checks import Array
from solvers.methods.base import Cycle, Method, window
from solvers.methods.svrg import svrg_loop
from solvers.run import Leap, Run


@dataclass(frozen=True)
class _Tossing(Method):
    """A method in which a coin decides when the full gradient is taken."""

    step: float
    probability: float
    batch: int = 1

    def __post_init__(self) -> None:
        self._check(step=checks.positive, probability=checks.probability, batch=checks.count)


@dataclass(frozen=True)
class LooplessSVRG(_Tossing):
    """Loopless SVRG (Kovalev, Horváth and Richtárik): x <- x - step * (G(x) - G(w) + grad f(w)).

    The snapshot w starts at x_0. After each step, with the given probability, it moves to the point from
    which that step was taken. A step costs 2 * batch, and each snapshot that is used costs n.
    """

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        problem, b = run.problem, self.batch
        w = x
        while True:
            snapshot = run.full_pass(w)
            run.snapshot = snapshot.x
            loop = partial(svrg_loop, problem, snapshot, self.step)
            tails = run.draws.tails(self.probability, run.remaining - 1)
            yield from run.leaps(x, loop, tails, b, 2 * b)
            w = x.copy()
            yield from run.leaps(x, loop, 1, b, 2 * b)


@dataclass(frozen=True)
class SAGA(Method):
    """SAGA (Defazio, Bach and Lacoste-Julien): x <- x - step * (G(x) - table's G + table's mean).

    The table starts with the gradients at x_0, for n calls. A step costs `batch`, and stores the gradients
    that it evaluated. The table has n * d entries; for a linear model only n, since the regulariser's
    gradient is always taken at the current point.
    """

    step: float
    batch: int = 1

    def __post_init__(self) -> None:
        self._check(step=checks.positive, batch=checks.count)

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        table, mean = run.problem.saga_table(x)
        run.ifo += run.n
        run.memory = table

        def loop(x: Array, indices: Array, t: int) -> None:
            run.problem.saga_steps(x, table, mean, indices, window(self.step, t, len(indices)))

        return run.leaps(x, loop, run.remaining, self.batch, self.batch, carried=[table, mean])


def _restart(run: Run, x: Array, step: float) -> tuple[Array, Array]:
    """Take a step of gradient descent, and return the point that it left and its direction."""
    previous, direction = x.copy(), run.gradient(x)
    run.memory = direction
    run.draws.skip()
    x -= step * direction
    return previous, direction


def _recursion(
    run: Run, previous: Array, direction: Array, step: float, x: Array, indices: Array, t: int
) -> None:
    run.problem.sarah_steps(x, previous, direction, indices, window(step, t, len(indices)))


@dataclass(frozen=True)
class SARAH(Method):
    """SARAH (Nguyen, Liu, Scheinberg and Takáč): x <- x - step * v, in epochs of m steps.

    An epoch's first step takes v = grad f(x), and the others v <- v + G(x) - G(previous x), so that it costs
    n + 2 * batch * (m - 1). The next epoch starts at the last iterate.
    """

    step: float
    epoch_length: int
    batch: int = 1

    def __post_init__(self) -> None:
        self._check(step=checks.positive, epoch_length=checks.count, batch=checks.count)

    def cycle(self, n: int) -> Cycle:
        return Cycle(self.epoch_length, n + 2 * self.batch * (self.epoch_length - 1))

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        while True:
            state = _restart(run, x, self.step)
            loop = partial(_recursion, run, *state, self.step)
            yield Leap(x, 1)
            yield from run.leaps(x, loop, self.epoch_length - 1, self.batch, 2 * self.batch, carried=state)


@dataclass(frozen=True)
class PAGE(_Tossing):
    """PAGE (Li, Bao, Zhang and Richtárik): SARAH with a coin for its epochs.

    The first step takes v = grad f(x), for n calls. So does each later one with the given probability;
    otherwise v <- v + G(x) - G(previous x), for 2 * batch calls.
    """

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        while True:
            state = _restart(run, x, self.step)
            loop = partial(_recursion, run, *state, self.step)
            yield Leap(x, 1)
            tails = run.draws.tails(self.probability, run.remaining)
            yield from run.leaps(x, loop, tails, self.batch, 2 * self.batch, carried=state)
