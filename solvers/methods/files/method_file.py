"""A file that is given as a method, whichever of the two forms it has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from inspect import signature
from typing import Any

from solvers import checks
from solvers.checks import Array
from solvers.methods.base import Cycle, Method
from solvers.methods.files import rule
from solvers.methods.files.parameters import Declared
from solvers.methods.files.source import Source
from solvers.run import Leap, Run
from solvers.trace import Diverged


class MethodFile:
    """An update rule, or one subclass of `Method`, whose parameters are its constructor's arguments."""

    def __init__(self, path: str) -> None:
        self._source = source = Source(path)
        self._kind = _subclass(source)
        self.name, self.is_rule = path, self._kind is None
        self.hint = rule.HINT if self.is_rule else "A class's parameters are its constructor's arguments."
        self.declared = rule.declared_by(source) if self._kind is None else _arguments(self._kind)

    def method(self, parameters: Mapping[str, Any]) -> Method:
        if self._kind is None:
            return rule.Rule(self._source, **parameters)
        with self._source.blaming():
            return _Blamed(self._source, self._kind(**parameters))


def _subclass(source: Source) -> type[Method] | None:
    """The file's own method. A class that it imports, or that serves as a base, is not one."""
    names = vars(source.module)
    own = {
        one
        for one in names.values()
        if isinstance(one, type) and issubclass(one, Method) and one.__module__ == source.module.__name__
    }
    kinds = own - {base for one in own for base in one.__mro__[1:]}
    functions = [name for name in ("start", "step") if callable(names.get(name))]
    if not kinds and not functions:
        raise ValueError(
            f"{source.name} holds no method. Define {rule.FORM}, or one subclass of solvers.Method."
        )
    found = sorted(kind.__name__ for kind in kinds) + ["an update rule"] * (len(functions) == 2)
    if len(found) > 1:
        raise ValueError(f"{source.name} holds several methods ({', '.join(found)}); give each its own file.")
    return kinds.pop() if kinds else None


def _arguments(kind: type[Method]) -> Declared:
    named = signature(kind).parameters.values()
    return {one.name: one for one in named if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)}


@dataclass(frozen=True)
class _Blamed(Method):
    """A user's method, whose errors show its file and line."""

    source: Source
    method: Method

    def cycle(self, n: int) -> Cycle | None:
        with self.source.blaming(self.method.cycle):
            return self.method.cycle(n)

    def iterates(self, run: Run, x: Array) -> Iterator[Array | Leap]:
        with self.source.blaming(self.method.iterates, passing=(OverflowError, Diverged)):
            for move in self.method.iterates(run, x):
                yield move if isinstance(move, Leap) else checks.vector("An iterate", move, len(x), x.dtype)
            raise ValueError(f"iterates must yield without end, but ended after {run.iteration} steps.")
