"""What SGD and gradient descent share: if f falls at each step, gradients are small on average."""

from sympy import Expr

from theory.language import GAP, LOWER_BOUND, STATIONARITY, E, Known, Proof, X, f, grad, sq, x
from theory.symbols import Delta, T, r, t

x_t, x_next = x(r, t), x(r, t + 1)
VALUE, GRADIENT = E(f(x_t)), E(sq(grad(x_t)))


def averaged(q: Proof, step: Known, gain: Expr, allowance: Expr = 0) -> Known:
    """Telescope f, which falls by gain * GRADIENT - allowance at each step t of q's scope."""
    p, progress = q.outer, gain * GRADIENT - allowance
    falls = q.show(progress + E(f(x_next)) <= VALUE, step, unfold=[x_next])
    telescoped = q.telescope(falls, VALUE, progress)
    end = p.fact(LOWER_BOUND).at(u=x(r, T)).expected()
    mean = (telescoped + end + p.fact(GAP)) / (gain * T) + p.output(sq(grad(X(r + 1))))
    return p.show(STATIONARITY <= (Delta / T + allowance) / gain, mean, unfold=[x(r, 0)])
