"""Hypotheses that go by a name, and claims that hold for each index of a range."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

from theory.checker.syntax import depends, substitute
from theory.checker.terms import (
    Claim,
    Forall,
    Refused,
    Vector,
    below,
    claim,
    forall,
)

_SERIAL = count()


@dataclass(frozen=True)
class Named:
    """Hypotheses that go by one name. The last is the main one."""

    name: str
    claims: tuple[Claim, ...]


def named(name: str, *claims: Claim) -> Named:
    return Named(name, tuple(map(claim, claims)))


def flatten(given: Iterable[Claim | Named]) -> tuple[Claim, ...]:
    parts = (item.claims if isinstance(item, Named) else [claim(item)] for item in given)
    return tuple(dict.fromkeys(part for claims in parts for part in claims))


def for_all(says: Callable[..., Claim]) -> Forall:
    """for_all(lambda u, w: claim): the claim at all points. `Known.at` takes them by these names."""
    points = points_of(says)
    # Python tells apart two arguments of one name, so the claim is first built on points that differ too.
    apart = {Vector(f"{point.name} {next(_SERIAL)}"): point for point in points}
    body = claim(says(*apart))
    try:
        if not depends(body) & set(points):
            return forall(points, [], substitute(body, apart))
    except Refused:
        pass
    names = ", ".join(point.name for point in points)
    raise ValueError(f"In for_all(lambda {names}: ...), two different points have one name: rename one.")


def points_of(says: Callable[..., object]) -> list[Vector]:
    """An arbitrary point for each argument of the function, under its name. A default keeps its value."""
    arguments = inspect.signature(says).parameters.values() if inspect.isfunction(says) else ()
    wanted = [argument for argument in arguments if argument.default is argument.empty]
    if not wanted or any(argument.kind > argument.POSITIONAL_OR_KEYWORD for argument in wanted):
        raise ValueError("for_all takes a function of points, as in for_all(lambda u: f(u) >= 0).")
    return [Vector(argument.name) for argument in wanted]


def each(*parts: Any) -> Forall:
    """each((s, S), (t, m), claim): the claim for s = 0, ..., S - 1 and t = 0, ..., m - 1."""
    *ranges, body = parts
    return forall([index for index, _ in ranges], [c for span in ranges for c in below(*span)], body)
