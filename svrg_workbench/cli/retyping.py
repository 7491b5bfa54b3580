"""The running command with some options changed, as text that a shell takes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import typer

from svrg_workbench.shell import quoted


def retyped(context: typer.Context, **changes: object) -> str:
    options: list[str] = []
    arguments: list[str] = []
    values = context.params | changes
    for parameter in context.command.params:
        value = values.get(parameter.name or "")
        if parameter.param_type_name == "argument":
            arguments.append(str(value))
        elif value not in (None, parameter.default):
            options += _words(parameter, value)
    dashed = any(argument.startswith("-") for argument in arguments)
    words = [*options, "--", *arguments] if dashed else [*arguments, *options]
    return " ".join([context.command_path, *map(quoted, words)])


def _words(option: Any, value: Any) -> Iterator[str]:
    if isinstance(value, bool):
        yield (option.opts if value else option.secondary_opts)[0]
        return
    for one in value if option.multiple else [value]:
        yield option.opts[0]
        for part in one if option.nargs > 1 else [one]:
            yield repr(float(part)).removesuffix(".0") if isinstance(part, float | Fraction) else str(part)
