"""Floors, ceilings, maxima, minima, logarithms and powers that SymPy carries along and never evaluates.

SymPy's own versions decide things as they are built, by floats or by its guesses at signs and integers,
and are sometimes wrong. These reduce only by the exact cases written here. So all that SymPy does to a
term is to collect sums, products and whole powers.

>>> from sympy import Rational, symbols
>>> j, t = symbols("j t", integer=True)
>>> ceiling(j * (2 * t + 2) / 6), ceiling(j * t), floor(Rational(7, 2)), sqrt(Rational(9, 4)), sqrt(t**2)
(ceiling(j*(2*t + 2)/6), j*t, 3, 3/2, sqrt(t**2))
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

import sympy
from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rational, S, default_sort_key, integer_nthroot
from sympy.printing.precedence import PRECEDENCE

# A longer power of a fraction stays as it is written.
_LONGEST_BITS = 100_000

Pure = TypeVar("Pure", bound=Callable[..., Any])


def memoised(function: Pure) -> Pure:
    """For a pure function of terms. Arguments of different types, such as 2 and 2.0, are kept apart."""
    return cast(Pure, lru_cache(maxsize=None, typed=True)(function))


class Inert(Expr):  # type: ignore[misc]
    """The hooks here serve printing, plots and the search. No rule calls them."""

    is_commutative, is_number = True, False

    @memoised
    def __new__(cls, *args: Any) -> Expr:
        return cls.reduced(*map(inert, args))

    @classmethod
    def reduced(cls, *args: Expr) -> Expr:
        return Expr.__new__(cls, *args)

    def twin(self, *args: Expr) -> Expr:
        """SymPy's function of the same name, at these arguments."""
        return getattr(sympy, type(self).__name__)(*args, evaluate=False)

    def _eval_evalf(self, precision: int) -> Expr:
        return as_sympy(self)._eval_evalf(precision)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return inert(as_sympy(self).diff(symbol))

    def _printed(self, printer: Any) -> Any:
        return printer._print(self.twin(*self.args))

    _sympystr = _latex = _pretty = _lambdacode = _pythoncode = _numpycode = _mpmathcode = _printed


class floor(Inert):
    """floor(a): the largest integer that is at most a."""

    @classmethod
    def reduced(cls, a: Expr) -> Expr:
        return Integer(a.p // a.q) if a.is_Rational else a if is_integer(a) else super().reduced(a)


class ceiling(Inert):
    """ceiling(a): the least integer that is at least a."""

    @classmethod
    def reduced(cls, a: Expr) -> Expr:
        return Integer(-(-a.p // a.q)) if a.is_Rational else a if is_integer(a) else super().reduced(a)


class Extreme(Inert):
    """Its arguments form a set, in which only fractions are compared."""

    @classmethod
    def reduced(cls, *args: Expr) -> Expr:
        options = {part for arg in args for part in (arg.args if type(arg) is cls else [arg])}
        if fractions := {option for option in options if option.is_Rational}:
            options = options - fractions | {(max if cls is Max else min)(fractions)}
        if not options:
            raise TypeError(f"{cls.__name__} needs at least one argument.")
        return super().reduced(*sorted(options, key=default_sort_key)) if len(options) > 1 else options.pop()


class Max(Extreme):
    """Max(a, c, ...): the largest."""


class Min(Extreme):
    """Min(a, c, ...): the least."""


class log(Inert):
    """log(a): the natural logarithm of a > 0. log(a, base) is log(a) / log(base)."""

    @classmethod
    def reduced(cls, a: Expr, base: Expr | None = None) -> Expr:
        if base is not None:
            return log(a) * power(log(base), -1)
        return S.Zero if a is S.One else S.One if a == EULER else super().reduced(a)


class Euler(Inert):
    """The number e."""

    def twin(self, *args: Expr) -> Expr:
        return sympy.E


class power(Inert):
    """power(a, p): a^p, for a > 0; also for a = 0 if p >= 0 (0^0 is 1), and for a < 0 if p is whole."""

    precedence = PRECEDENCE["Pow"]
    base = property(lambda self: self.args[0])
    exp = property(lambda self: self.args[1])

    @classmethod
    def reduced(cls, a: Expr, p: Expr) -> Expr:
        if a is S.One:
            return a
        if a.is_Rational and p.is_Rational:
            if (a.p == 0 and p.p < 0) or (a.p * a.q).bit_length() * abs(p.p) > _LONGEST_BITS * p.q:
                return super().reduced(a, p)
            if a.p >= 0 and 1 < p.q <= max(2, (a.p * a.q).bit_length()):
                (top, top_exact), (under, under_exact) = (integer_nthroot(k, p.q) for k in (a.p, a.q))
                a, p = (Rational(top, under), Integer(p.p)) if top_exact and under_exact else (a, p)
        return Pow(a, p) if p.is_Integer else a if a is S.Zero and p.is_Rational else super().reduced(a, p)

    def twin(self, *args: Expr) -> Expr:
        return sympy.exp(args[1], evaluate=False) if self.base == EULER else Pow(*args, evaluate=False)


def exp(a: Any) -> Expr:
    """e^a."""
    return power(EULER, a)


def sqrt(a: Any) -> Expr:
    """The root of a >= 0."""
    return power(a, S.Half)


@memoised
def is_integer(e: Expr) -> bool:
    """Whether e is an integer by its form, whatever the symbols' values."""
    if isinstance(e, Add | Mul | Extreme):
        return all(map(is_integer, e.args))
    if isinstance(e, Pow):
        return bool(is_integer(e.base) and e.exp.is_Integer and e.exp > 0)
    return isinstance(e, Integer | floor | ceiling) or (e.is_Symbol and bool(e.is_integer))


EULER = Euler.reduced()
_OURS: dict[type, Callable[..., Expr]] = {sympy.floor: floor, sympy.ceiling: ceiling, sympy.log: log}
_OURS |= {
    sympy.Max: Max,
    sympy.Min: Min,
    sympy.exp: exp,
    Pow: power,
    Add: Add,
    Mul: Mul,
    type(sympy.E): Euler,
}


@memoised
def inert(typed: Any) -> Expr:
    """A number or a SymPy expression as it stands, with these functions in place of SymPy's."""
    e = sympy.sympify(typed, strict=True)
    if type(e) not in _OURS:
        return e
    args = tuple(map(inert, e.args))
    unchanged = args == e.args and (e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer))
    return e if unchanged else _OURS[type(e)](*args)


def as_sympy(e: Basic) -> Basic:
    """The way back, for plots and for SymPy's algebra. Nothing that is checked passes through it."""
    if not isinstance(e, Inert | Add | Mul | Pow):
        return e
    args = map(as_sympy, e.args)
    return Pow(*args) if isinstance(e, power) else e.twin(*args) if isinstance(e, Inert) else e.func(*args)
