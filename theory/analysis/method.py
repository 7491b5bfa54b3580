"""A traced rule, without the entries of its state that are redundant or never matter to the iterate.

A cached gradient would leave the semidefinite program no interior, and rounding needs one.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from theory.analysis.forms import Echelon, Form, total, unit
from theory.analysis.symbolic import refuse
from theory.analysis.tracing import Branch
from theory.analysis.vectors import (
    ITERATE,
    Averaged,
    Gradient,
    Sample,
    Slot,
    atoms,
    averaged,
    gradient,
    per_component,
    samples,
    substituted,
)

MOST_POINTS, MOST_TABLE_BATCH = 7, 100


@dataclass(frozen=True)
class Method:
    """The first state, in terms of x, and the next state, in terms of the present one."""

    n: int
    starts: list[Branch]
    steps: list[Branch]

    @property
    def slots(self) -> list[Slot]:
        return list(self.starts[0].state)

    @property
    def has_table(self) -> bool:
        return any(slot.per_component for slot in self.slots)

    @cached_property
    def points(self) -> list[Form]:
        """The entries that move with the origin, as the iterate does."""
        return [unit(slot) for slot in self.slots if self.starts[0].state[slot][Slot(0)] == 1]

    @cached_property
    def resting(self) -> dict[Slot, Form]:
        """What each entry but the iterate starts as, apart from noise. Its distance from that is small."""

        def at_rest(slot: Slot) -> Form:
            first = self.starts[0].state[slot]
            first = first.mapped(lambda a: averaged(unit(a.atom)) if isinstance(a, Averaged) else unit(a))
            plain = (Slot(0), Gradient(ITERATE, slot.per_component))
            return Form((atom, first[atom]) for atom in plain)

        return {slot: at_rest(slot) for slot in self.slots[1:]}

    @cached_property
    def atoms(self) -> list[Any]:
        return [
            atom for b in (*self.starts, *self.steps) for form in b.state.values() for atom in atoms(form)
        ]

    @property
    def reuses_a_sample(self) -> bool:
        """Whether a sample's gradient is taken at a point that depends on that sample."""
        return any(isinstance(a, Averaged) and a.sample in samples(unit(a.atom)) for a in self.atoms)

    @property
    def samples(self) -> list[Sample]:
        return sorted({atom.sample for atom in self.atoms if getattr(atom, "sample", None)})

    def visited(self, branch: Branch) -> list[Form]:
        """The points at which a branch takes gradients, and those that it leaves in the state."""
        asked = (a.point for form in branch.state.values() for a in atoms(form) if isinstance(a, Gradient))
        after = (substituted(point, branch.state) for point in self.points if not per_component(point))
        return [*asked, *after]

    @cached_property
    def all_points(self) -> set[Form]:
        return {*self.points, *(point for branch in self.steps for point in self.visited(branch))}

    def require_small(self) -> None:
        """The program grows with the fourth power of the points, and a table's exact odds with the batch."""
        if len(points := self.all_points) > MOST_POINTS:
            refuse(f"a step may involve at most {MOST_POINTS} different points, and this has {len(points)}")
        if self.has_table and any(sample.size > MOST_TABLE_BATCH for sample in self.samples):
            refuse(f"with a table, a batch may have at most {MOST_TABLE_BATCH} indices")


def expected_calls(branches: list[Branch]) -> Fraction:
    return sum((branch.chance * branch.calls for branch in branches), Fraction(0))


def reduced(n: int, starts: list[Branch], steps: list[Branch]) -> Method:
    replaced = _invariants(starts, steps)
    steps = [branch.given(replaced) for branch in steps]
    live = [Slot(0)]
    for slot in live:
        read = (atom for branch in steps for atom in atoms(branch.state[slot]) if isinstance(atom, Slot))
        live += [atom for atom in dict.fromkeys(read) if atom not in live]

    def kept(branches: list[Branch]) -> list[Branch]:
        return [replace(b, state={slot: v for slot, v in b.state.items() if slot in live}) for b in branches]

    return Method(n, kept(starts), kept(steps))


def _invariants(starts: list[Branch], steps: list[Branch]) -> dict[Slot, Form]:
    """Formulas that hold at the start, and hold after a step if they held before it (Karr's analysis)."""
    states = [branch.state for branch in starts]
    formulas = _formulas(states)
    while True:
        states += [branch.given(formulas).state for branch in steps]
        before, formulas = formulas, _formulas(states)
        if formulas == before:
            return formulas


def _formulas(states: list[dict[Slot, Form]]) -> dict[Slot, Form]:
    """Each vector that, in all these states, is one combination of earlier entries and their gradients."""
    known, formulas = Echelon(), {}

    def rest(name: Form, values: list[Form]) -> Form | None:
        """What the name equals, if its values depend on those before. `None` numbers the names."""
        numbered = [Form(((k, atom), q) for atom, q in form) for k, form in enumerate(values)]
        row = known.reduced(total([*numbered, Form(((None, atom), q) for atom, q in name)]))
        if (pivot := next((key for key, _ in row if key[0] is not None), None)) is None:
            return name - Form((atom, q) for (_, atom), q in row)
        known.add(row, pivot)
        return None

    vectors = [slot for slot in states[0] if not slot.per_component]
    for slot in sorted(vectors, key=lambda slot: states[0][slot][Slot(0)] != 1):
        values = [state[slot] for state in states]
        if (formula := rest(unit(slot), values)) is not None:
            formulas[slot] = formula
        if values[0][Slot(0)] == 1:
            rest(gradient(formulas.get(slot, unit(slot))), [gradient(value) for value in values])
    return formulas
