"""A notebook's parameters, checked by name, type and range. papermill itself checks none of them."""

import ast
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
)

from svrg_workbench.numbers import to_fraction, to_whole
from svrg_workbench.report.cells.outputs import record


def _to_names(value: object) -> object:
    return tuple(filter(None, map(str.strip, value.split(",")))) if isinstance(value, str) else value


Whole = Annotated[int, BeforeValidator(to_whole)]
Count = Annotated[Whole, Field(ge=1)]
Seed = Annotated[Whole, Field(ge=0)]
# Plain, since what pydantic itself makes of a Fraction differs from version to version.
Rational = Annotated[Fraction, PlainValidator(to_fraction), PlainSerializer(str, when_used="json")]
Number = Annotated[float, BeforeValidator(lambda value: float(to_fraction(value)))]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]  # papermill turns a column named 7 into a number.
Names = Annotated[tuple[str, ...], BeforeValidator(_to_names)]


class NotebookParameters(BaseModel):
    """Base of each chapter's `Parameters`. The defaults stand in the notebook's `parameters` cell alone."""

    model_config = ConfigDict(frozen=True)

    @classmethod
    def check(cls, values: Mapping[str, Any]) -> Self:
        """The checked parameters, or a ValueError that names each bad one."""
        if unknown := [name for name in values if name not in cls.model_fields]:
            known = ", ".join(cls.model_fields) or "none"
            raise ValueError(f"unknown parameter {', '.join(map(repr, unknown))}; the notebook has: {known}")
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise ValueError("; ".join(map(_describe, error.errors()))) from None

    @classmethod
    def read(cls, namespace: Mapping[str, Any]) -> Self:
        """Check and record the parameters of the running notebook, given its `globals()`."""
        # A misspelt name shows only in the cell that papermill injects, which IPython keeps in `In`.
        injected = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
        names = [*cls.model_fields, *(name for cell in injected for name in assignments(cell))]
        parameters = cls.check({name: namespace[name] for name in names if name in namespace})
        record(parameters=parameters.model_dump(mode="json"))
        return parameters


def assignments(source: str) -> dict[str, ast.expr]:
    """The names that a cell assigns, each with its expression."""
    return {
        target.id: statement.value
        for statement in ast.parse(source).body
        if isinstance(statement, ast.Assign)
        for target in statement.targets
        if isinstance(target, ast.Name)
    }


def _describe(error: Mapping[str, Any]) -> str:
    cause = error["msg"].removeprefix("Value error, ")
    if error["type"] not in ("value_error", "missing"):
        # pydantic prints a bound of 1e-30 with all its zeros, as a Fraction or as a decimal.
        cause = re.sub(
            r"Fraction\((-?\d+), (\d+)\)", lambda bound: f"{int(bound[1]) / int(bound[2]):g}", cause
        )
        cause = re.sub(r"\b0\.0000\d+", lambda bound: f"{float(bound[0]):g}", cause)
        cause += f", not {error['input']!r}"
    return f"parameter {error['loc'][0]}: {cause}" if error["loc"] else str(cause)
