"""The vectors that one step of a rule can make. Each is a `Form` in these atoms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from theory.analysis.forms import Form, unit


@dataclass(frozen=True, order=True)
class Sample:
    """A batch, numbered in the order of first use within the step."""

    order: int
    size: int


@dataclass(frozen=True)
class Slot:
    """An entry of the state. A table has one vector for each component."""

    index: int
    per_component: bool = False


@dataclass(frozen=True)
class Minimiser:
    """x*, which only an analysis mentions."""


@dataclass(frozen=True)
class Gradient:
    """The gradient of f, or of each component."""

    point: Form
    per_component: bool = False


@dataclass(frozen=True)
class Averaged:
    """The mean of an atom over a sample, or else over all components."""

    atom: Any
    sample: Sample | None = None


@dataclass(frozen=True)
class IfDrawn:
    """The atom for the components in the sample, and 0 for the others."""

    atom: Any
    sample: Sample


ITERATE, STAR = unit(Slot(0)), unit(Minimiser())


def gradient(point: Form, per_component: bool = False) -> Form:
    return unit(Gradient(point, per_component))


def averaged(vector: Form, sample: Sample | None = None) -> Form:
    def mean(atom: Any) -> Form:
        if not _per_component(atom):
            return unit(atom)
        is_full = sample is None and isinstance(atom, Gradient) and not per_component(atom.point)
        return gradient(atom.point) if is_full else unit(Averaged(atom, sample))

    return vector.mapped(mean)


def _per_component(atom: Any) -> bool:
    return isinstance(atom, IfDrawn) or (isinstance(atom, Slot | Gradient) and atom.per_component)


def per_component(vector: Form) -> bool:
    return any(_per_component(atom) for atom, _ in vector)


def atoms(vector: Form) -> Iterator[Any]:
    """The atoms at every depth, inner ones first."""
    for atom, _ in vector:
        if isinstance(atom, Gradient):
            yield from atoms(atom.point)
        elif isinstance(atom, Averaged | IfDrawn):
            yield from atoms(unit(atom.atom))
        yield atom


def samples(vector: Form) -> list[Sample]:
    """Those on which the vector depends, in order."""
    return sorted({atom.sample for atom in atoms(vector) if getattr(atom, "sample", None)})


def substituted(vector: Form, state: Mapping[Slot, Form]) -> Form:
    def image(atom: Any) -> Form:
        if isinstance(atom, Gradient):
            return gradient(substituted(atom.point, state), atom.per_component)
        if isinstance(atom, Averaged):
            return averaged(image(atom.atom), atom.sample)
        if isinstance(atom, IfDrawn):
            return if_drawn(image(atom.atom), atom.sample)
        return state.get(atom, unit(atom))

    return vector.mapped(image)


def if_drawn(vector: Form, sample: Sample) -> Form:
    return Form((IfDrawn(atom, sample), q) for atom, q in vector)
