"""What single-loop methods share: if a potential falls at each step, gradients are small on average."""

from collections.abc import Sequence

from sympy import Expr

from theory.checker.terms import Claim, E, eq, f, grad, sq
from theory.prover.proof import Known, Proof
from theory.statements.algorithms import STATIONARITY, X, algorithm, uniform, x
from theory.statements.classes import GAP, LOWER_BOUND, SMOOTH
from theory.statements.hypotheses import Named, each
from theory.symbols import Delta, T, eta, r, t

x_t, x_next = x(r, t), x(r, t + 1)
VALUE, GRADIENT = E(f(x_t)), E(sq(grad(x_t)))


def method(name: str, direction: Expr, *memory: Claim) -> Named:
    """T steps along the direction, with a uniformly drawn iterate as the output."""
    step = each((t, T), eq(x_next, x_t - eta * direction))
    return algorithm(name, eq(x(r, 0), X(r)), *memory, step, uniform(X(r + 1), x_t, (t, T)))


def later(e: Expr) -> Expr:
    """The same quantity one step on."""
    return e.xreplace({t: t + 1})


def noise(q: Proof, point: Expr, other: Expr, mean: Expr) -> Known:
    """grad f_i(point) - grad f_i(other), whose mean is given, has variance at most L^2 |point - other|^2."""
    return (q.fact(SMOOTH).at(u=point, w=other).mean() + q.square(mean)).expected()


def averaged(
    q: Proof, step: Known, potential: Expr, gain: Expr, memory: Sequence[Expr] = (), allowance: Expr = 0
) -> Known:
    """E|grad f(x_a)|^2 <= (Delta / T + allowance) / gain, by telescoping in q, the scope of t < T.

    The step must show that the potential falls by gain * GRADIENT - allowance. The potential is VALUE plus
    squares of the iterates in `memory`, which vanish at the start.
    """
    p, progress = q.outer, gain * GRADIENT - allowance
    falls = q.show(progress + later(potential) <= potential, step, unfold=[*map(later, memory), x_next])
    end = p.fact(LOWER_BOUND).at(u=x(r, T)).expected()
    total = q.telescope(falls, potential, progress) + end + p.fact(GAP)
    mean = total / (gain * T) + p.output(sq(grad(X(r + 1))))
    start = [iterate.subs(t, 0) for iterate in (*memory, x_t)]
    return p.show(STATIONARITY <= (Delta / T + allowance) / gain, mean, unfold=start)
