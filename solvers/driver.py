"""The one loop under which every method runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array
from solvers.draws import Draws, Replay
from solvers.finite_sum import FiniteSum, checked_point
from solvers.methods.base import Method
from solvers.methods.gradient import SGD
from solvers.methods.plans import Plan, planned_method
from solvers.run import NEVER, Leap, Run, Schedule
from solvers.trace import Diverged, Monitor, Observer


@dataclass(frozen=True)
class WarmStart:
    """Passes of SGD before the method begins. Their oracle calls count."""

    passes: float
    step: float
    batch: int = 1

    def __post_init__(self) -> None:
        checks.nonnegative("the warm start's passes", self.passes)
        checks.positive("the warm start's step", self.step)
        checks.count("the warm start's batch", self.batch)


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a run, and its history."""

    x: Array
    """The last iterate."""
    output: Array
    """The paper's x_a, uniform over x_0, ..., x_{T-1}; for GD-SVRG, x^K."""
    ifo: int
    """Oracle calls in the paper's model, whatever was cached. A warm start counts; the trace does not."""
    iterations: int
    """The steps that the method took, after any warm start."""
    trace: dict[str, Array]
    """Columns: iteration, ifo, passes, loss, grad_norm_sq, test_error if there is one, and `observe`'s."""
    diverged: bool
    message: str


def minimize(
    problem: FiniteSum,
    x0: ArrayLike,
    method: Method | Plan,
    iterations: int | None = None,
    *,
    passes: float | None = None,
    seed: int | Draws = 0,
    samples: ArrayLike | None = None,
    choices: ArrayLike | None = None,
    warm_start: WarmStart | None = None,
    record_every: int | Sequence[int] | Array | None = None,
    observe: Observer | None = None,
) -> Result:
    """Run a method from x0, for a number of iterations or of passes. Both are rounded up to whole epochs.

    Args:
        method: A method, or a plan from `theory.plan`, which brings its own number of iterations.
        passes: The budget, in units of n oracle calls, the warm start's included.
        samples: Indices to replay, one row of `batch` for each iteration.
        choices: The other random decisions to replay: a 0 or 1 for each coin, the a of each GD-SVRG restart.
        record_every: The steps between the trace's rows, or a list of the iterations to record. The default
            is an epoch, or a pass for a method without epochs. The start and the end are always rows, unless
            0 turns the trace off. The iterates do not depend on it, to the last bit.
        observe: Called with a `State` at each row. A dictionary that it returns adds columns to the trace.

    A run that diverges stops, says so in its result and keeps its trace.

    >>> from solvers import SVRG
    >>> centres = np.array([[0.0], [2.0]])
    >>> def oracle(x, indices):
    ...     residuals = x - centres[indices]
    ...     return np.mean(residuals**2) / 2, residuals.mean(axis=0)
    >>> result = minimize(FiniteSum(2, oracle), [5.0], SVRG(step=0.5, epoch_length=10), iterations=40)
    >>> result.x.round(6), result.ifo
    (array([1.]), 88)
    """
    x = checked_point(problem, "x0", x0)
    if not isinstance(method, Method):
        if not isinstance(method, Plan):
            raise TypeError(f"method must be a plan or a method such as GD(step=0.1), not {method!r}.")
        if method.n != problem.n:
            raise ValueError(f"The plan is for n = {method.n}; make one for this problem's n = {problem.n}.")
        if warm_start is not None:
            raise ValueError("A plan's gap is for x0, which a warm start moves; plan from the warmed point.")
        if iterations is None and passes is None:
            iterations = method.iterations
        method = planned_method(method)
    if warm_start is not None and not isinstance(warm_start, WarmStart):
        raise TypeError(f"warm_start must be a WarmStart(passes, step, batch), not {warm_start!r}.")
    rows = _rows(record_every)
    if observe is not None and not callable(observe):
        raise TypeError(f"observe must be a function of a State, not {type(observe).__name__}.")
    if observe is not None and rows == 0:
        raise ValueError("observe is called at the trace's rows, so record_every must not be 0.")

    n = problem.n
    monitor = Monitor(problem, observe)
    seeded = seed if isinstance(seed, Draws) else Draws(n, seed)
    draws = seeded if samples is None and choices is None else Replay(n, seeded.seed, samples, choices)
    phases: list[tuple[Method, Run]] = []
    spent = 0
    if warm_start is not None and (steps := -(-_calls(warm_start.passes, n) // warm_start.batch)):
        schedule = Schedule(steps, NEVER, None, [] if isinstance(rows, list) else rows, first_label=-steps)
        phases.append((SGD(warm_start.step, warm_start.batch), Run(monitor, seeded, schedule)))
        spent = steps * warm_start.batch
    main = Run(monitor, draws, _schedule(method, n, iterations, passes, spent, rows), spent)
    phases.append((method, main))

    run, failure = phases[0][1], None
    with np.errstate(over="ignore", invalid="ignore"):
        if rows != 0:
            run.record(x)
        try:
            for phase, run in phases:
                if run is main:
                    run.choose_output(x, 0 if run.iterations is None else draws.output(run.iterations))
                _follow(phase, run, x)
            draws.finish()
        except (Diverged, OverflowError) as error:
            failure = error
    progress = f"after {run.ifo / n:.4g} passes" + ("" if run is main else " of the warm start")
    message = f"Diverged {progress}: {failure}. Try a smaller step." if failure else f"Finished {progress}."
    output = x.copy() if main.output is None else main.output
    return Result(x, output, run.ifo, main.iteration, monitor.columns(), failure is not None, message)


def _rows(record_every: int | Sequence[int] | Array | None) -> int | list[int] | None:
    if record_every is None:
        return None
    if np.ndim(record_every) == 0:
        return checks.count("record_every", record_every, least=0)
    return sorted(checks.index_array("record_every", record_every).ravel().tolist())


def _calls(passes: float, n: int) -> int:
    if passes * n >= NEVER:
        raise ValueError(f"passes must be below {NEVER / n:.3g} for this n, not {passes:g}.")
    # Rounded first, since 0.07 * 100 is above 7 in floating point.
    return math.ceil(round(passes * n, 6))


def _schedule(
    method: Method,
    n: int,
    iterations: int | None,
    passes: float | None,
    spent: int,
    rows: int | list[int] | None,
) -> Schedule:
    if (iterations is None) == (passes is None):
        raise ValueError("Give either iterations or passes, to say how long the run is.")
    cycle = method.cycle(n)
    epoch = cycle.steps if cycle and cycle.ifo >= n else None
    if passes is None:
        iterations, unit = checks.count("iterations", iterations), cycle.steps if cycle else 1
        return Schedule(-(-iterations // unit) * unit, NEVER, epoch, rows)
    budget = max(1, _calls(checks.positive("passes", passes), n))
    if budget <= spent:
        raise ValueError(f"passes includes the warm start, so it must be above {spent / n:g}, not {passes}.")
    iterations = -((spent - budget) // cycle.ifo) * cycle.steps if cycle else None
    return Schedule(iterations, budget, epoch, rows)


def _follow(method: Method, run: Run, x: Array) -> None:
    """Follow the method's iterates to the end of the run, and leave the last of them in x."""
    latest, spent, spent_at, patience = x, run.ifo, 0, run.n
    try:
        for move in method.iterates(run, x):
            point, steps = move if isinstance(move, Leap) else (np.asarray(move, dtype=x.dtype), 1)
            if point.shape != x.shape:
                raise ValueError(f"iterates must yield arrays of x0's shape {x.shape}, not {point.shape}.")
            latest = point
            if run.arrive(latest, steps):
                return
            if run.ifo > spent:
                # A method that has made calls may be waiting for a rare coin.
                spent, spent_at, patience = run.ifo, run.iteration, 20 * run.n + 20_000
            elif run.iterations is None and run.iteration - spent_at > patience:
                raise ValueError(
                    f"The method makes no oracle calls through run, in {run.iteration - spent_at:,} steps on "
                    "end, so it would never spend its passes; give iterations, not passes."
                )
        raise ValueError(f"iterates must go on until it is stopped, but ended after {run.iteration} steps.")
    finally:
        x[:] = latest
