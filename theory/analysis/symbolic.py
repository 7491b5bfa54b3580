"""What a rule is handed in place of arrays and of a run. Whatever cannot be analysed is refused here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from theory.analysis.forms import ZERO, Form, total
from theory.analysis.numbers import exact
from theory.analysis.source import Unsupported, refusal
from theory.analysis.vectors import Sample, averaged, gradient, if_drawn, samples

MOST_COINS, MOST_SAMPLES, MOST_CALLS = 3, 3, 24
Toss = tuple[Fraction, bool]


def refuse(what: str) -> NoReturn:
    raise Unsupported(refusal(what))


def _refusing(what: str) -> Callable[..., NoReturn]:
    return lambda *_, **__: refuse(what)


_LINEAR = "Vectors may be added, subtracted, and multiplied or divided by numbers"
_BRANCH = "a branch on a vector's value. Only run.coin may decide what a step does"
_PRODUCT = f"a product of vectors. {_LINEAR}"
_NONLINEAR = f"a norm, or another function of a vector's entries. {_LINEAR}"


def _number(value: Any, otherwise: str) -> Fraction:
    if (number := exact(value)) is None:
        refuse(otherwise if isinstance(value, Vector) else f"{value!r} is not a finite number")
    return number


class Vector:
    """An unknown vector of any dimension."""

    def __init__(self, form: Form) -> None:
        self.form = form

    def __add__(self, other: Any) -> Vector:
        return Vector(self.form + _form(other, zero=True))

    def __sub__(self, other: Any) -> Vector:
        return Vector(self.form - _form(other, zero=True))

    def __rsub__(self, other: Any) -> Vector:
        return Vector(_form(other, zero=True) - self.form)

    def __mul__(self, factor: Any) -> Vector:
        return Vector(self.form * _number(factor, _PRODUCT))

    def __truediv__(self, divisor: Any) -> Vector:
        return self * (1 / _number(divisor, _PRODUCT))

    def __neg__(self) -> Vector:
        return self * -1

    def copy(self) -> Vector:
        return self

    def __getattr__(self, name: str) -> NoReturn:
        refuse(_PRODUCT if name == "dot" else _NONLINEAR)

    __radd__, __rmul__, __pos__ = __add__, __mul__, copy
    __matmul__ = __rmatmul__ = __rtruediv__ = _refusing(_PRODUCT)
    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _refusing(_BRANCH)
    __abs__ = __pow__ = __float__ = __len__ = __iter__ = __getitem__ = __setitem__ = _refusing(_NONLINEAR)
    __array_priority__ = 1  # So NumPy's numbers leave their products to the methods above.
    __array__ = _refusing(_NONLINEAR)

    def __array_function__(self, function: Callable[..., Any], *_: Any) -> Vector:
        return self * 0 if function.__name__ == "zeros_like" else refuse(_NONLINEAR)


def _form(value: Any, zero: bool = False) -> Form:
    if zero and isinstance(value, int | float | Fraction) and value == 0:
        return ZERO
    if not isinstance(value, Vector):
        refuse(f"{described(value)} is used as a vector")
    return value.form


def described(value: Any) -> str:
    kinds = {Vector: "a vector", Table: "a table", Indices: "a sample", int | float | Fraction: "a number"}
    return next((name for kind, name in kinds.items() if isinstance(value, kind)), type(value).__name__)


class Indices:
    """A sample. It gets its number when it is first used."""

    def __init__(self, run: Run, size: int) -> None:
        self._run, self.size = run, size
        self._sample: Sample | None = None

    def __len__(self) -> int:
        return self.size

    __iter__ = __getitem__ = __bool__ = __eq__ = __ne__ = __lt__ = __gt__ = __array__ = _refusing(
        "a sample's indices are read. A sample may only be passed to run.gradient or to a table"
    )


class Table:
    """Each component's gradient at a point of its own, held either as those points or as the gradients."""

    def __init__(self, run: Run, content: Form) -> None:
        self._run, self._content = run, content
        self._latest: tuple[Sample, Form] | None = None

    def _read(self, content: Form, sample: Sample | None) -> Form:
        return averaged(gradient(content, True) if self._run.keeps_points else content, sample)

    def __getitem__(self, indices: Any) -> Vector:
        sample = self._run.used(indices)
        if self._latest and self._latest[0] != sample:
            refuse("the table is read at one sample after it was refreshed at another. Read it first")
        return Vector(self._read(self._latest[1] if self._latest else self._content, sample))

    def mean(self) -> Vector:
        before = self._read(self._content, None)
        if not self._latest:
            return Vector(before)
        sample, new = self._latest
        if sample.size > 1:
            refuse("the table's mean is read after a batch was refreshed. Read it first")
        return Vector(before + (self._read(new, sample) - self._read(self._content, sample)) / self._run.n)

    def refresh(self, x: Any, indices: Any = None) -> None:
        sample = self._run.charged(indices)
        new = self._run.stored(x)
        if sample is None:
            self._content, self._latest = new, None
        elif self._latest:
            refuse("the table is refreshed at two samples in one step")
        elif any(other >= sample for other in samples(new + self._content)):
            refuse("the table is refreshed at a point that depends on the same sample, or on a later one")
        else:
            self._latest = sample, new

    @property
    def form(self) -> Form:
        changes = [if_drawn(self._latest[1] - self._content, self._latest[0])] if self._latest else []
        return total([self._content, *changes])

    __setitem__ = _refusing("a table is assigned to. Write table.refresh(x, i)")


class Run:
    """One way through a step: its first coins fall as `sides` says, and later ones show heads."""

    def __init__(self, n: int, sides: Sequence[bool], keeps_points: bool) -> None:
        self.n, self.keeps_points, self._sides = n, keeps_points, sides
        self.tosses: list[Toss] = []
        self.calls = self._samples = self._requests = 0

    def sample(self, batch: Any = 1) -> Indices:
        _number(batch, _NONLINEAR)
        if batch != int(batch) or batch < 1:
            raise ValueError(f"A batch must be a whole number of at least 1, not {batch}.")
        return Indices(self, int(batch))

    def coin(self, probability: Any) -> bool:
        chance = _number(probability, _NONLINEAR)
        if not 0 < chance <= 1:
            raise ValueError(f"A probability must be above 0 and at most 1, not {float(chance):g}.")
        if chance == 1:
            return True
        if (k := len(self.tosses)) == MOST_COINS:
            refuse(f"a step may toss at most {MOST_COINS} coins")
        self.tosses.append((chance, self._sides[k] if k < len(self._sides) else True))
        return self.tosses[-1][1]

    def gradient(self, x: Any, indices: Any = None) -> Vector:
        sample = self.charged(indices)
        return Vector(averaged(gradient(_form(x), True), sample if self.n > 1 else None))

    def table(self, x: Any) -> Table:
        self.charged(None)
        return Table(self, self.stored(x))

    def stored(self, x: Any) -> Form:
        return _form(x) if self.keeps_points else gradient(_form(x), True)

    def charged(self, indices: Any) -> Sample | None:
        """Count a gradient of this sample, or of all components."""
        self._requests += 1
        if self._requests > MOST_CALLS:
            refuse(f"a step may ask for at most {MOST_CALLS} gradients. Write an inner loop with a coin")
        sample = None if indices is None else self.used(indices)
        self.calls += sample.size if sample else self.n
        return sample

    def used(self, indices: Any) -> Sample:
        if not isinstance(indices, Indices) or indices._run is not self:
            refuse("indices must come from run.sample, in the same step")
        if indices._sample is None:
            if self._samples == MOST_SAMPLES:
                refuse(f"a step may draw at most {MOST_SAMPLES} samples")
            indices._sample = Sample(self._samples, indices.size)
            self._samples += 1
        return indices._sample

    def __getattr__(self, name: str) -> NoReturn:
        refuse(f"run.{name}. Every step must be the same function of run.sample, gradient, coin, table and n")
