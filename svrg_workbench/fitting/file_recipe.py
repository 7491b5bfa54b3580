"""A method in a user's file, with whatever flags and `-p` have said of its parameters."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from inspect import Parameter
from typing import Any, Self

from solvers import Method
from solvers.checks import positive
from solvers.methods.files.method_file import MethodFile
from solvers.methods.files.parameters import defaults, left_open, listing, plain, refuse_unknown
from svrg_workbench.fitting.models import Task
from svrg_workbench.fitting.recipe import Recipe, flag
from svrg_workbench.numbers import to_fraction
from svrg_workbench.shell import quoted

TUNE = "tune"
_PLAIN = int, float, str
# A flag sets the parameter of its own name, or else the paper's letter for it.
_LETTERS = {"step": "eta", "batch": "b"}


def is_file(method: str) -> bool:
    return method.lower().endswith(".py")


@dataclass(frozen=True, kw_only=True)
class FileRecipe(Recipe):
    """`step` is the value of the parameter `step_name`, once it is given or tuned."""

    file: MethodFile
    given: Mapping[str, Any]
    """The user's values for the other parameters."""
    step_name: str | None
    tune: bool
    """Whether the user asked for the step to be tuned."""

    @classmethod
    def read(
        cls, path: str, pairs: Iterable[tuple[str, str]], flags: Mapping[str, object], **run: Any
    ) -> Self:
        """Run the file. `flags` holds the method's flags, None where not given, and `run` the run's."""
        with redirect_stdout(sys.stderr):
            file = MethodFile(path)
        flagged = [(_set_by(name, file), str(value)) for name, value in flags.items() if value is not None]
        given = _values(file, [*flagged, *pairs])
        tuned = [name for name, value in given.items() if value == TUNE]
        name = named(file, "step") or next(iter(tuned), None)
        if others := [one for one in tuned if one != name]:
            raise ValueError(f"Only the step, {name}, can be tuned; give a value for {', '.join(others)}.")
        step = None
        if name in given and not isinstance(given[name], str):
            positive(f"The step {name}", step := given.pop(name))
        given = {key: value for key, value in given.items() if key not in tuned}
        return cls(path, step=step, file=file, given=given, step_name=name, tune=bool(tuned), **run)

    def _check_method(self) -> None:
        """`read` has checked what it can, and `refuse_open` checks the rest."""

    @property
    def title(self) -> str:
        return self.method

    def lacks(self, name: str) -> bool:
        return False

    def _chosen(self) -> dict[str, Any]:
        return {**self.given, **({self.step_name: self.step} if self.step_name and self.step else {})}

    def parameters(self) -> dict[str, Any]:
        """By the file's own names. A default that is no number, truth value or text is left out."""
        values = defaults(self.file.declared) | self._chosen()
        return {name: values[name] for name in self.file.declared if isinstance(values.get(name), _PLAIN)}

    def usual_parameters(self) -> dict[str, Any]:
        values, names = self.parameters(), {"step": self.step_name, "batch": named(self.file, "batch")}
        return {usual: values[name] for usual, name in names.items() if name in values}

    def settings(self) -> list[str]:
        shown = self.parameters().items()
        return [
            f"{name} {value:.6g}" if isinstance(value, float) else f"{name} {value}" for name, value in shown
        ]

    def with_tuning(self, pairs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        """The user's pairs, changed so that they ask for a tuned step."""
        return list((dict(pairs) | ({self.step_name: TUNE} if self.step_name else {})).items())

    def solver(self) -> Method:
        return self.file.method(self._chosen())

    def refuse_open(self, task: Task, spelling: str) -> None:
        """`spelling` is how the user gives a parameter, such as "-p {} {}"."""
        missing = left_open(self.file.declared, [*self._chosen(), self.step_name if self.tune else None])
        if not missing:
            has_step = self.tune or isinstance(self.usual_parameters().get("step"), int | float)
            if self.warm_start and self.warm_step is None and not has_step:
                raise ValueError(f"{self.method} has no step for the warm start to take; give --warm-step.")
            return
        message = f"{self.method} needs a value for {', '.join(missing)}: give "
        message += " ".join(spelling.format(name, "VALUE") for name in missing)
        if self.step_name in missing:
            message += f". {spelling.format(self.step_name, TUNE)} searches for the step by trial runs"
        if self.file.is_rule:
            message += f". `{self.analysis(task)}` finds {'values' if missing[1:] else 'one'}"
            message += " with a guarantee" + ", if you know L" * (task.problem.constants is None)
        raise ValueError(f"{message}.")

    def analysis(self, task: Task) -> str:
        """The command that analyses this rule for this problem, with the values chosen so far."""
        constants = task.problem.constants
        # Rounded up, since a guarantee for a smaller L would not cover the problem.
        smoothness = Context(6, ROUND_CEILING).create_decimal(constants.smoothness) if constants else None
        words = ["svrg", "analyse", self.method, "--n", str(task.problem.n)]
        words += ["--smoothness", f"{float(smoothness):.6g}" if smoothness else "L"]
        words += [word for name, value in self._chosen().items() for word in ("-p", name, str(value))]
        return " ".join(map(quoted, words))


def named(file: MethodFile, setting: str) -> str | None:
    """The file's name for a parameter of the built-in methods, such as `step`."""
    return next((name for name in (setting, _LETTERS.get(setting)) if name in file.declared), None)


def _set_by(setting: str, file: MethodFile) -> str:
    if name := named(file, setting):
        return name
    names = " or ".join(filter(None, (setting, _LETTERS.get(setting))))
    raise ValueError(
        f"{flag(setting)} does not apply to {file.name}, which has no parameter {names}; "
        f"{listing(file.declared)}. Set a file's parameters with -p KEY VALUE."
    )


def _values(file: MethodFile, pairs: list[tuple[str, str]]) -> dict[str, Any]:
    refuse_unknown(file.name, file.declared, dict(pairs), file.hint)
    values = {}
    for name, text in pairs:
        if name in values:
            raise ValueError(f"The parameter {name} of {file.name} is given twice; give it once.")
        try:
            values[name] = _value(file.declared[name], text)
        except ValueError as error:
            raise ValueError(f"The parameter {name} of {file.name}: {error}.") from None
    return values


def _value(parameter: Parameter, text: str) -> Any:
    """A number, unless the parameter's default or annotation asks for text or a truth value."""

    def is_a(kind: type) -> bool:
        return isinstance(parameter.default, kind) or parameter.annotation in (kind, kind.__name__)

    if is_a(bool):
        if text.lower() not in ("true", "false"):
            raise ValueError(f"{text!r} is neither true nor false")
        return text.lower() == "true"
    return text if is_a(str) or text == TUNE else plain(to_fraction(text))
