"""What the later methods share: a single loop, the telescoping of a potential, and what O(.) means."""

from collections.abc import Callable
from typing import Any

from sympy import Basic, Expr, Rational, symbols

from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, Statement, X, statement, x
from theory.language import Coin, E, algorithm, each, eq, f, grad, oracle_calls, sq, uniform
from theory.symbols import Delta, L, T, b, eps, eta, r, t

PROBLEM = [SMOOTH, LOWER_BOUND, GAP, b >= 1]
# The probability of a refresh; oracle calls, the constant and the rate of O(.); steps before rounding.
chance, IFO, C, RATE, N = symbols("p IFO C R N")
coin, h = Coin(chance, r, t), L * eta
x_t, x_next = x(r, t), x(r, t + 1)
VALUE, GRADIENT, TWO_THIRDS = E(f(x_t)), E(sq(grad(x_t))), Rational(2, 3)


def method(name: str, direction: Expr, *memory: Basic) -> Any:
    """T steps along the direction, with a uniformly drawn iterate as the output."""
    step = each((t, T), eq(x_next, x_t - eta * direction))
    return algorithm(name, eq(x(r, 0), X(r)), *memory, step, uniform(X(r + 1), x_t, (t, T)))


def later(e: Expr) -> Expr:
    """The same quantity one step on."""
    return e.xreplace({t: t + 1})


def noise(q: Proof, point: Expr, other: Expr) -> Known:
    """By smoothness, grad f_i(point) - grad f_i(other) has variance at most L^2 |point - other|^2."""
    return (q.fact(SMOOTH).at(u=point, w=other).mean() + q.square(grad(point) - grad(other))).expected()


def averaged(q: Proof, step: Known, potential: Expr, gain: Expr, memory: Expr) -> Known:
    """Telescope a potential that starts at f and falls by gain * GRADIENT at each step t of q's scope."""
    p, progress = q.outer, gain * GRADIENT
    falls = q.show(progress + later(potential) <= potential, step, unfold=[later(memory), x_next])
    telescoped = q.telescope(falls, potential, progress)
    end = p.fact(LOWER_BOUND).at(u=x(r, T)).expected()
    mean = (telescoped + end + p.fact(GAP)) / (gain * T) + p.output(sq(grad(X(r + 1))))
    return p.show(STATIONARITY <= Delta / (gain * T), mean, unfold=[memory.subs(t, 0), x(r, 0)])


def complexity(
    id: str, title: str, *, given: list[Any], where: dict[Expr, Expr], constant: Expr, rate: Expr
) -> Callable[[Callable[[Proof], list[Known]]], Statement]:
    """Decorate the proof that `constant * rate` calls reach eps. Only L and Delta may enter the constant."""
    where = {**where, IFO: oracle_calls(*given), C: constant, RATE: rate}
    given = [*given, eps > 0, eps <= Rational(1, 2)]
    return statement(id, title, given=given, where=where, claims=[IFO <= C * RATE, STATIONARITY <= eps])


def reached(p: Proof, rate: Known) -> Known:
    """A bound of eps N / T is at most eps, because T is N rounded up."""
    return p.show(p.goal, rate + eps / T * p.show(N <= T))
