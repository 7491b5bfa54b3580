"""A rule's file, run so that its arithmetic is exact: 0.9 is 9/10, and 1 / run.n is a fraction."""

import ast
import inspect
import math
import operator
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational, Real
from os import PathLike
from pathlib import Path
from traceback import walk_tb
from typing import Any

from theory.arithmetic.decimals import rounded
from theory.ledger.mistakes import located, worded

SHIPPED = {
    file.stem.replace("_", "-"): file for file in sorted(Path(__file__).with_name("rules").glob("*.py"))
}
# An irrational number, such as n ** (2 / 3), is kept to this many digits. The statement prints what was kept.
DIGITS = 12


class Unsupported(ValueError):
    """The rule does what cannot be analysed, whatever its parameters."""


def exact(number: Any) -> Any:
    """A finite float as a fraction. Anything else is left alone."""
    if isinstance(number, Real) and not isinstance(number, Rational) and math.isfinite(number):
        return Fraction(rounded(float(number), DIGITS))
    return number


def _exactly(operation: str, a: Any, c: Any) -> Any:
    return exact(getattr(operator, operation)(Fraction(a) if isinstance(a, int) else a, c))


class _Exact(ast.NodeTransformer):
    _OPERATIONS: Mapping[type, str] = {ast.Div: "truediv", ast.Pow: "pow"}

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        is_decimal = isinstance(node.value, float) and math.isfinite(node.value)
        return self._call(node, "__decimal__", ast.Constant(repr(node.value))) if is_decimal else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        name = self._OPERATIONS.get(type(node.op))
        return self._call(node, "__exactly__", ast.Constant(name), node.left, node.right) if name else node

    @staticmethod
    def _call(node: ast.expr, name: str, *arguments: ast.expr) -> ast.expr:
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), list(arguments), []), node)


@dataclass(frozen=True)
class Source:
    """The two functions of a rule."""

    file: Path
    start: Callable[..., Any]
    step: Callable[..., Any]

    @property
    def defaults(self) -> dict[str, Any]:
        """Every parameter, with None for one that has no default."""
        found: dict[str, Any] = {}
        for function in (self.step, self.start):
            for name, value in _keywords(function).items():
                found[name] = value if found.get(name) is None else found[name]
        return found

    def arguments(self, function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters that one of the two functions takes."""
        return {
            name: given.get(name, self.defaults[name] if own is None else own)
            for name, own in _keywords(function).items()
        }

    @property
    def state_names(self) -> list[str]:
        return inspect.getfullargspec(self.step).args[1:]

    def place(self, function: Callable[..., Any]) -> tuple[str, int]:
        return str(self.file), function.__code__.co_firstlineno


def _keywords(function: Callable[..., Any]) -> dict[str, Any]:
    names = inspect.getfullargspec(function)
    return {name: (names.kwonlydefaults or {}).get(name) for name in names.kwonlyargs}


def load(rule: str | PathLike[str]) -> Source:
    """Run the file at this path, or the shipped rule of this name."""
    path = SHIPPED.get(rule, Path(rule)) if isinstance(rule, str) else Path(rule)
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise ValueError(f"{path} {cause}. Name a rule's file, or one of {', '.join(SHIPPED)}.")
    if path.suffix.lower() != ".py":
        raise ValueError(f"{path} is not a Python file: its name must end in .py.")
    if b"\0" in (text := path.read_bytes()):
        raise ValueError(f"{path} is not text in UTF-8: save it in that encoding.")
    file = path.resolve()
    names: dict[str, Any] = {"__name__": "__rule__", "__decimal__": Fraction, "__exactly__": _exactly}
    with blaming(file):
        tree = ast.fix_missing_locations(_Exact().visit(ast.parse(text, file)))
        exec(compile(tree, file, "exec", dont_inherit=True), names)
    if not all(inspect.isfunction(names.get(name)) for name in ("start", "step")):
        raise ValueError(
            f"{path} is not an update rule: it must define start(run, x) and step(run, x, ...). "
            "A Method subclass can be run, but not analysed."
        )
    return Source(file, names["start"], names["step"])


@contextmanager
def blaming(file: Path, otherwise: tuple[str, int] | None = None) -> Iterator[None]:
    """Turn whatever goes wrong into a ValueError that shows the file's line. What it prints is no result."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        places = [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.lineno:
            places.append((str(error.filename), error.lineno))
        place = next((place for place in reversed(places) if place[0] == str(file)), otherwise)
        kind = Unsupported if isinstance(error, Unsupported) else ValueError
        raise kind(located(worded(error), place) if place else f"{file}: {worded(error)}") from None
