"""Algorithms 1 to 4, line by line. Algorithm 2 is Algorithm 4 with b = 1."""

from sympy import Expr

from theory.checker.syntax import substitute
from theory.checker.terms import Claim, below, forall
from theory.language import Batch, Sequence, Sum, X, algorithm, ceiling, each, eq, grad, grad_i, uniform, x
from theory.statements.hypotheses import Named, named
from theory.symbols import K, S, T, b, eta, k, m, r, s, t

SGD = algorithm(
    "Algorithm 1 (SGD)",
    eq(x(r, 0), X(r)),
    each((t, T), eq(x(r, t + 1), x(r, t) - eta * Batch(grad_i(x(r, t)), b, r, t))),
    uniform(X(r + 1), x(r, t), (t, T)),
)

snapshot = Sequence(r"\tilde{x}")
x_t, x_next, y = x(r, s, t), x(r, s, t + 1), snapshot(r, s)
direction = Batch(grad_i(x_t) - grad_i(y), b, r, s, t) + grad(y)
STEP = algorithm("one step of SVRG", eq(x_next, x_t - eta * direction))
EPOCHS = {S: ceiling(T / m)}


def _svrg(name: str, next_snapshot: Expr) -> Named:
    return algorithm(
        name,
        eq(x(r, 0, 0), X(r)),
        eq(snapshot(r, 0), X(r)),
        each((s, S), (t, m), *STEP.claims),
        each((s, S), eq(x(r, s + 1, 0), x(r, s, m))),
        each((s, S), eq(snapshot(r, s + 1), next_snapshot)),
        uniform(X(r + 1), x_t, (s, S), (t, m)),
    )


SVRG = _svrg("SVRG with $p_m = 1$", x(r, s, m))
AVERAGED_SVRG = _svrg("SVRG with $p_i = 1/m$ for $i < m$", Sum(x_t, t, m) / m)


def restarted(name: str, run: Named) -> Named:
    """K runs, each from the output of the one before."""
    lines: list[Claim] = [forall([k], below(k, K), substitute(line, {r: k})) for line in run.claims]
    return named(name, *lines)


GD_SVRG = restarted("Algorithm 3 (GD-SVRG) with $p_m = 1$", SVRG)
