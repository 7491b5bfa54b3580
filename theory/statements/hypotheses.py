"""Hypotheses that go by a name, and claims that hold for each index of a range."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from theory.checker.terms import (
    Claim,
    Forall,
    Vector,
    below,
    claim,
    forall,
)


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
    return forall(points, [], says(*points))


def points_of(says: Callable[..., object]) -> list[Vector]:
    """An arbitrary point for each argument of the function, under its name."""
    if not (names := inspect.signature(says).parameters if inspect.isfunction(says) else ()):
        raise ValueError("for_all takes a function of points, as in for_all(lambda u: f(u) >= 0).")
    return [Vector(name) for name in names]


def each(*parts: Any) -> Forall:
    """each((s, S), (t, m), claim): the claim for s = 0, ..., S - 1 and t = 0, ..., m - 1."""
    *ranges, body = parts
    return forall([index for index, _ in ranges], [c for span in ranges for c in below(*span)], body)
