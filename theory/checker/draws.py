"""Averaging over the draws of one time, given everything before it."""

from sympy import Add, Basic, Expr, Mul, Rational, S, Symbol, Tuple

from theory.checker.algebra import Algebra, term
from theory.checker.functions import power
from theory.checker.syntax import HIDDEN, depends, replace, substitute, subterms
from theory.checker.terms import Batch, Coin, E, Hit, Iterate, Mean, Sum, dot
from theory.symbols import n

Time = tuple[Expr, ...]


def time_of(e: Expr) -> Time:
    return tuple(e.args[2 if isinstance(e, Batch) else 1 :])


def precedes(first: Time, second: Time) -> bool:
    """Whether the first time is no later than the second, whatever the symbols' values."""
    for a, c in zip(first, second, strict=False):
        if a != c:
            return bool((c - a).is_Integer and c - a > 0)
    return len(first) <= len(second)


def fresh(e: Expr, time: Time) -> set[Expr]:
    return {draw for draw in subterms(e, Batch, Hit, Coin) if time_of(draw) == time}


def average(e: Expr, time: Time, algebra: Algebra) -> Expr:
    """A term a with E[w a] = E[w e] for each w known at that time. What no case fits stays as it is."""
    parts = []
    for monomial, q in algebra.expand(e).items():
        factors = Mul.make_args(term(monomial))
        varying = Mul(*(factor for factor in factors if depends(factor) & HIDDEN))
        constant = Mul(*(factor for factor in factors if not depends(factor) & HIDDEN))
        parts.append(Rational(q) * constant * _product(varying, time, algebra))
    return Add(*parts)


def _settled(e: Basic, time: Time, sums: tuple[tuple[Symbol, Expr], ...] = ()) -> bool:
    """Whether e reads nothing later than that time. A sum must not read that time's draws either."""
    if isinstance(e, E) or (isinstance(e, Sum) and e.args[1] in depends(Tuple(*time))):
        return False
    if isinstance(e, Iterate | Batch | Hit | Coin):
        latest = time_of(e)
        for j, count in sums:
            # A time that grows with the index is latest at the sum's last term.
            if any(j in depends(a) and j in depends(a - j) for a in latest):
                return False
            latest = tuple(substitute(a, {j: count - 1}) for a in latest)
        if not precedes(latest, time) or (sums and latest == time and not isinstance(e, Iterate)):
            return False
    inner = (e.args[1:], *sums) if isinstance(e, Sum) else sums
    return all(_settled(arg, time, sums if position else inner) for position, arg in enumerate(e.args))


def _product(e: Expr, time: Time, algebra: Algebra) -> Expr:
    if not _settled(e, time):
        return e
    coins = [draw for draw in fresh(e, time) if isinstance(draw, Coin)]
    if len(coins) == 1:
        heads, tails = (average(replace(e, coins[0], side), time, algebra) for side in (S.One, S.Zero))
        return coins[0].args[0] * heads + (1 - coins[0].args[0]) * tails
    if sum(bool(fresh(factor, time)) for factor in Mul.make_args(e)) != 1:
        return e
    return Mul(*(_factor(a, time, algebra) if fresh(a, time) else a for a in Mul.make_args(e)))


def _factor(e: Expr, time: Time, algebra: Algebra) -> Expr:
    def sampled(a: Expr) -> bool:
        return isinstance(a, Batch) and not fresh(a.args[0], time)

    base, count = e.as_base_exp()
    if isinstance(base, Hit) and count > 0:
        return 1 - power(1 - 1 / n, base.args[0])
    if sampled(e):
        return Mean(e.args[0])
    if isinstance(e, Mean):
        return Mean(average(e.args[0], time, algebra))
    if isinstance(e, dot):
        u, w = e.args
        if not fresh(u, time) or not fresh(w, time):
            return dot(average(u, time, algebra), average(w, time, algebra))
        if sampled(u) and sampled(w) and u.args[1] == w.args[1]:
            # Of the b^2 pairs of draws, b pair an index with itself. The others are independent.
            means = dot(Mean(u.args[0]), Mean(w.args[0]))
            return means + (Mean(dot(u.args[0], w.args[0])) - means) / u.args[1]
    return e
