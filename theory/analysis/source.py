"""A rule's file, read and run, with its line in every error that arises in it."""

import ast
import inspect
import sys
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from traceback import walk_tb
from typing import Any

from theory.analysis.numbers import WithTwins, as_in_a_run, operate
from theory.analysis.purity import impurities
from theory.ledger.mistakes import located, worded

SHIPPED = {
    file.stem.replace("_", "-"): file for file in sorted(Path(__file__).with_name("rules").glob("[!_]*.py"))
}


class Unsupported(ValueError):
    """The rule does what cannot be analysed, whatever its parameters."""


def refusal(what: str) -> str:
    return f"This cannot be analysed: {what}. The rule can still be run, with `svrg run`."


@dataclass(frozen=True)
class Source:
    """The two functions of a rule."""

    file: Path
    start: Callable[..., Any]
    step: Callable[..., Any]

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys([*_keywords(self.step), *_keywords(self.start)]))

    def defaults(self, given: Container[str]) -> dict[str, Any]:
        """Of the parameters that are not given. A default in one function serves the other too."""
        first, second = (function.__kwdefaults__ or {} for function in (self.start, self.step))
        found = {name: value for name, value in (first | second).items() if name not in given}
        if clash := [name for name in found if first.get(name, found[name]) != found[name]]:
            raise ValueError(
                f"start and step have different defaults for {clash[0]}: rename one, or give it a value."
            )
        return found

    def arguments(self, function: Callable[..., Any], values: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters that one of the two functions takes."""
        return {name: as_in_a_run(values[name]) for name in _keywords(function)}

    @property
    def state_names(self) -> list[str]:
        return inspect.getfullargspec(self.step).args[1:]

    def place(self, function: Callable[..., Any]) -> tuple[str, int]:
        return str(self.file), function.__code__.co_firstlineno


def _keywords(function: Callable[..., Any]) -> list[str]:
    return inspect.getfullargspec(function).kwonlyargs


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
    names: dict[str, Any] = {"__name__": "__rule__", "__file__": str(file), "__operate__": operate}
    with blaming(file):
        tree = ast.fix_missing_locations(WithTwins().visit(ast.parse(text, file)))
        exec(compile(tree, file, "exec", dont_inherit=True), names)
    if not all(inspect.isfunction(names.get(name)) for name in ("start", "step")):
        raise ValueError(
            f"{path} is not an update rule: it must define start(run, x) and step(run, x, ...). "
            "A Method subclass can be run, but not analysed."
        )
    for line, how in (*impurities(names["step"]), *impurities(names["start"]))[:1]:
        raise Unsupported(
            located(refusal(f"{how}. A step must depend on its arguments alone"), (str(file), line))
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
