"""What the built-in problems do under NUMBA_DISABLE_JIT=1, which debuggers and coverage tools set."""

from typing import TypeVar

from numba.core import config

from solvers.finite_sum import FiniteSum

Problem = TypeVar("Problem", bound=type[FiniteSum])

_LOOPS = ("snapshot", "saga_table", *(name for name in vars(FiniteSum) if name.endswith("_steps")))


def plain_without_jit(problem: Problem) -> Problem:
    """Give the class the plain loops back: the compiled ones use intrinsics that Python cannot run."""
    if config.DISABLE_JIT:
        for name in _LOOPS:
            setattr(problem, name, getattr(FiniteSum, name))
    return problem
