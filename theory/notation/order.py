"""The order in which the paper writes the terms of a sum and the factors of a product."""

from collections.abc import Iterable

from sympy import Add, Expr, Symbol, default_sort_key

from theory.checker.functions import is_integer, power
from theory.checker.syntax import subterms
from theory.checker.terms import Weight, dot, f, f_i, grad, grad_i
from theory.symbols import L, T, b, beta, c_next, c_now, eta, m, mu, n, rho, tau

_FIRST = [rho, b, mu, c_now, c_next, m, L, T, n, tau, eta, beta]


def ordered_terms(e: Add) -> list[Expr]:
    """As in a Taylor series: values, inner products, squares; then by powers of the step. A plus leads."""

    def place(a: Expr) -> tuple[object, ...]:
        if a.has(f, f_i):
            kind = 0
        elif products := subterms(a, dot):
            kind = 1 if any(p.args[0] != p.args[1] for p in products) else 2 if a.has(grad) else 3
        else:
            kind = 6 if a.has(grad) else 5 if a.has(grad_i) else 4
        leads = a == 1 and not is_integer(e)  # 1 + theta, but t + 1.
        steps = default_sort_key(a.as_powers_dict().get(eta, 0))
        return kind, a.could_extract_minus_sign(), not leads, a.is_Number, steps

    found = sorted(e.as_ordered_terms(), key=place)
    lead = min(found, key=lambda a: a.could_extract_minus_sign())
    return sorted(found, key=lambda a: a is not lead)


def ordered_factors(factors: Iterable[Expr]) -> list[Expr]:
    """Numbers, the paper's symbols, other symbols, sums, functions."""

    def place(a: Expr) -> tuple[object, ...]:
        base = a.args[0] if a.is_Pow or isinstance(a, power) else a
        rank = _FIRST.index(base) if base in _FIRST else len(_FIRST)
        return (
            not base.is_Number,
            rank,
            not isinstance(base, Symbol | Weight),
            not base.is_Add,
            default_sort_key(a),
        )

    return sorted(factors, key=place)
