"""An update rule, the functions `start` and `step` of a file, as a method."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from inspect import Parameter, signature
from typing import Any

import numpy as np

from solvers.checks import Array
from solvers.methods.base import Method
from solvers.methods.files.parameters import Declared, defaults, left_open, plain, refuse_unknown
from solvers.methods.files.source import Source
from solvers.methods.files.values import RuleRun, Vector
from solvers.run import Run

FORM = "the functions start(run, x) and step(run, x, ...)"
HINT = "A rule's parameters stand after a *, as in step(run, x, *, eta)."


class Rule(Method):
    """The update rule in a Python file, with values for its parameters. Making one runs the file.

    `start(run, x)` returns the state, a tuple with the iterate first, and `step(run, *state)` returns the
    next. Their keyword-only arguments are the parameters.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from solvers import FiniteSum, minimize
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "descent.py").write_text(
    ...         "def start(run, x): return x\\n"
    ...         "def step(run, x, *, eta): return x - eta * run.gradient(x)"
    ...     )
    ...     descent = Rule(Path(folder, "descent.py"), eta=0.5)
    >>> result = minimize(FiniteSum(3, lambda x, indices: (x @ x / 2, x)), [8.0], descent, iterations=2)
    >>> result.x, result.ifo
    (array([2.]), 6)
    """

    def __init__(self, path: str | os.PathLike[str], /, **parameters: Any) -> None:
        self._source = source = path if isinstance(path, Source) else Source(path)
        declared = declared_by(source)
        refuse_unknown(source.name, declared, parameters, HINT)
        if missing := left_open(declared, parameters):
            raise ValueError(
                f"{source.name} needs a value for {', '.join(missing)}: give "
                f"{', '.join(f'{name}=VALUE' for name in missing)}. "
                f"`svrg analyse {source.name} --n N --smoothness L` finds values with a guarantee."
            )
        self._given = {name: plain(value) for name, value in parameters.items()}
        self._defaults = defaults(declared)

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in self._given.items())
        return f"Rule({self._source.name!r}{given})"

    def __reduce__(self) -> tuple[Any, ...]:
        # No other process can import the file's functions, so it reads the file itself.
        return partial(Rule, **self._given), (os.fspath(self._source),)

    def iterates(self, run: Run, x: Array) -> Iterator[Array]:
        start, step = self._source.module.start, self._source.module.step
        view = RuleRun(run, len(x))
        # The driver reports an overflow as divergence.
        blaming = partial(self._source.blaming, passing=(OverflowError,))
        with blaming(start):
            state = _state("start", self._bound(start)(view, x.copy().view(Vector)), x)
        with blaming(step):
            advance = self._bound(step)
            _check_fit(advance, len(state))
            while True:
                view.has_sampled = False
                state = _state("step", advance(view, *state), x)
                if not view.has_sampled:
                    run.draws.skip()  # A replay has a row for this step too.
                yield state[0]

    def _bound(self, function: Callable[..., object]) -> Callable[..., object]:
        own = _keywords(function)
        values = self._defaults | defaults(own) | self._given
        return partial(function, **{name: values[name] for name in own})


def declared_by(source: Source) -> Declared:
    """The rule's parameters, each with `step`'s default, or else with `start`'s."""
    functions = {name: getattr(source.module, name, None) for name in ("start", "step")}
    if absent := [name for name, function in functions.items() if not callable(function)]:
        raise ValueError(f"{source.name} defines no function {' or '.join(absent)}; a rule is {FORM}.")
    with source.blaming():
        first, later = map(_keywords, functions.values())
    return later | {name: one for name, one in first.items() if name not in defaults(later)}


def _keywords(function: Any) -> dict[str, Parameter]:
    return {name: one for name, one in signature(function).parameters.items() if one.kind is one.KEYWORD_ONLY}


def _check_fit(step: Callable[..., object], size: int) -> None:
    try:
        signature(step).bind(*[None] * (1 + size))
    except TypeError as error:
        raise ValueError(
            f"step must take run and the state, of which start returns {size} "
            f"{'entry' if size == 1 else 'entries'} ({error}). {HINT}"
        ) from None


def _state(function: str, returned: object, x: Array) -> list[Any]:
    """The entries, with each vector a copy in x's precision, so that no two share their memory."""
    entries = returned if isinstance(returned, tuple | list) else [returned]
    if not entries or not _is_vector(entries[0], x):
        raise ValueError(
            f"{function} must return the state, with the iterate first: a real vector of the shape "
            f"{x.shape}, not {_described(entries[0] if entries else returned)}."
        )
    return [np.array(one, x.dtype).view(Vector) if _is_vector(one, x) else one for one in entries]


def _is_vector(entry: object, x: Array) -> bool:
    # A Fraction in the rule leaves objects. Integers are a remembered sample, or counts.
    return isinstance(entry, np.ndarray) and entry.shape == x.shape and entry.dtype.kind in "fO"


def _described(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with the shape {value.shape}"
    return "None" if value is None else f"a value of the type {type(value).__name__}"
