"""Plans as methods. The planner is in `theory`, which is never imported here, so a plan is a protocol."""

from dataclasses import fields
from typing import Any, Protocol, runtime_checkable

from solvers.methods.base import Method
from solvers.methods.catalogue import METHODS


@runtime_checkable
class Plan(Protocol):
    """A method's name, the problem's size and the run's length, with the method's own parameters."""

    @property
    def method(self) -> str: ...

    @property
    def n(self) -> int: ...

    @property
    def iterations(self) -> int: ...


def planned_method(plan: Plan) -> Method:
    if plan.method not in METHODS:
        raise ValueError(f"A plan's method must be one of {', '.join(METHODS)}, not {plan.method!r}.")
    kind: Any = METHODS[plan.method][1]
    given = {field.name: getattr(plan, field.name, None) for field in fields(kind)}
    if "weights" in given:
        given["weights"] = getattr(plan, "snapshot", None)
    if "restart_length" in given:
        given["restart_length"] = plan.iterations // (getattr(plan, "restarts", None) or 1)
    if "c" in given:
        # A plan fixes T, so its step is already the larger of MSVRG's two.
        given["c"] = given["step"]
    method: Method = kind(**{name: value for name, value in given.items() if value is not None})
    return method
