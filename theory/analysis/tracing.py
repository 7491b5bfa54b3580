"""Run a rule on symbols, once for each way that its coins can fall."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from theory.analysis.forms import Form, unit
from theory.analysis.source import Source, blaming
from theory.analysis.symbolic import Run, Table, Toss, Vector, described, refuse
from theory.analysis.vectors import ITERATE, Slot, substituted

MOST_ENTRIES = 6


@dataclass(frozen=True)
class Branch:
    """How the coins fell, the state that results, and the oracle calls that it took."""

    tosses: tuple[Toss, ...]
    state: dict[Slot, Form]
    calls: int

    @property
    def chance(self) -> Fraction:
        return math.prod((p if heads else 1 - p for p, heads in self.tosses), start=Fraction(1))

    def given(self, values: Mapping[Slot, Form]) -> "Branch":
        return replace(self, state={slot: substituted(form, values) for slot, form in self.state.items()})


def trace(
    source: Source, n: int, parameters: Mapping[str, Any], keeps_points: bool = True
) -> tuple[list[Branch], list[Branch]]:
    """The branches of `start` and of `step`. A table is held as its points, or else as its gradients."""

    def branches(function: Callable[..., Any], slots: list[Slot]) -> Iterator[Branch]:
        waiting: list[list[bool]] = [[]]
        while waiting:
            run = Run(n, sides := waiting.pop(), keeps_points)
            state = [Table(run, unit(slot)) if slot.per_component else Vector(unit(slot)) for slot in slots]
            result = function(run, *state, **source.arguments(function, parameters))
            yield Branch(tuple(run.tosses), _state(result), run.calls)
            fell = [heads for _, heads in run.tosses]
            waiting += [[*fell[:k], False] for k in range(len(sides), len(fell))]

    with blaming(source.file, source.place(source.start)):
        starts = list(branches(source.start, [Slot(0)]))
        slots = list(starts[0].state)
        _require_shape(starts, slots)
        if any(branch.state[Slot(0)] != ITERATE for branch in starts):
            refuse("start must return x itself first, since the guarantee is about a run from x")
    with blaming(source.file, source.place(source.step)):
        steps = list(branches(source.step, slots))
        _require_shape(steps, slots)
    return starts, steps


def _state(result: Any) -> dict[Slot, Form]:
    entries = list(result) if isinstance(result, tuple | list) else [result]
    if strangers := [entry for entry in entries if not isinstance(entry, Vector | Table)]:
        refuse(f"the state holds {described(strangers[0])}. Return vectors, and at most one table")
    if not entries or isinstance(entries[0], Table):
        refuse("the state must begin with the iterate")
    if len(entries) > MOST_ENTRIES or sum(isinstance(entry, Table) for entry in entries) > 1:
        refuse(f"the state may have at most {MOST_ENTRIES} entries, and one table among them")
    return {Slot(k, isinstance(entry, Table)): entry.form for k, entry in enumerate(entries)}


def _require_shape(branches: list[Branch], slots: list[Slot]) -> None:
    def shape(state: list[Slot]) -> str:
        return ", ".join("table" if slot.per_component else "vector" for slot in state)

    for branch in branches:
        if list(branch.state) != slots:
            refuse(f"the state changes its shape, from ({shape(slots)}) to ({shape(list(branch.state))})")
