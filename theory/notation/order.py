"""The order in which the paper writes the terms of a sum and the factors of a product."""

from collections.abc import Iterable

from sympy import Add, Expr, Symbol, default_sort_key

from theory.checker.functions import is_integer, memoised, power
from theory.checker.syntax import subterms
from theory.checker.terms import Weight, dot, f, f_i, grad, grad_i
from theory.symbols import L, T, b, beta, c_next, c_now, eta, m, mu, n, rho, tau

_FIRST = [rho, b, mu, c_now, c_next, m, L, T, n, tau, eta, beta]


@memoised
def ordered_terms(e: Add) -> tuple[Expr, ...]:
    """As in a Taylor series: values, inner products, squares; then by powers of the step. A plus leads."""
    found = sorted(e.as_ordered_terms(), key=lambda a: _place_of_term(a, is_integer(e)))
    lead = min(found, key=lambda a: a.could_extract_minus_sign())
    return tuple(sorted(found, key=lambda a: a is not lead))


def ordered_factors(factors: Iterable[Expr]) -> list[Expr]:
    """Numbers, the paper's symbols, other symbols, sums, functions."""
    return sorted(factors, key=_place_of_factor)


@memoised
def _place_of_term(a: Expr, in_integer: bool) -> tuple[object, ...]:
    if subterms(a, f, f_i):
        kind = 0
    elif products := subterms(a, dot):
        kind = 1 if any(p.args[0] != p.args[1] for p in products) else 2 if subterms(a, grad) else 3
    else:
        kind = 6 if subterms(a, grad) else 5 if subterms(a, grad_i) else 4
    leads = a == 1 and not in_integer  # 1 + theta, but t + 1.
    steps = default_sort_key(a.as_powers_dict().get(eta, 0))
    return kind, a.could_extract_minus_sign(), not leads, a.is_Number, steps


@memoised
def _place_of_factor(a: Expr) -> tuple[object, ...]:
    base = a.args[0] if a.is_Pow or isinstance(a, power) else a
    rank = _FIRST.index(base) if base in _FIRST else len(_FIRST)
    is_name = isinstance(base, Symbol | Weight)
    return not base.is_Number, rank, not is_name, not base.is_Add, default_sort_key(a)
