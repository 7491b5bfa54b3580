"""Problem classes, and bounds on the start. A statement lists those that it needs as hypotheses."""

from theory.checker.axioms import LIPSCHITZ, u, w
from theory.checker.terms import (
    E,
    Mean,
    Vector,
    dot,
    eq,
    f,
    f_i,
    forall,
    grad,
    grad_i,
    sq,
)
from theory.statements.algorithms import X
from theory.statements.hypotheses import named
from theory.symbols import D, Delta, L, f_star, lam, n, r, sigma, tau

x_star = Vector("x^*")

SMOOTH = named("each $f_i$ is $L$-smooth", n >= 1, L > 0, LIPSCHITZ)
SMOOTH_OBJECTIVE = named(
    "$f$ is $L$-smooth", L > 0, forall([u, w], [], sq(grad(u) - grad(w)) <= L**2 * sq(u - w))
)
AVERAGE_SMOOTH = named(
    "the $f_i$ are $L$-smooth on average",
    L > 0,
    forall([u, w], [], Mean(sq(grad_i(u) - grad_i(w))) <= L**2 * sq(u - w)),
)
CONVEX = named("each $f_i$ is convex", forall([u, w], [], f_i(u) + dot(grad_i(u), w - u) <= f_i(w)))
STRONGLY_CONVEX = named(
    r"$f$ is $\lambda$-strongly convex",
    lam > 0,
    forall([u, w], [], f(u) + dot(grad(u), w - u) + lam / 2 * sq(w - u) <= f(w)),
)
STRONGLY_CONVEX_COMPONENTS = named(
    r"each $f_i$ is $\lambda$-strongly convex",
    lam > 0,
    forall([u, w], [], f_i(u) + dot(grad_i(u), w - u) + lam / 2 * sq(w - u) <= f_i(w)),
)
BOUNDED_VARIANCE = named(
    r"the gradients have variance at most $\sigma^2$",
    sigma >= 0,
    forall([u], [], Mean(sq(grad_i(u) - grad(u))) <= sigma**2),
)
BOUNDED = named(r"$f$ has $\sigma$-bounded gradients", sigma > 0, forall([u], [], sq(grad_i(u)) <= sigma**2))
DOMINATED = named(
    r"$f$ is $\tau$-gradient dominated", tau > 0, forall([u], [], f(u) - f_star <= tau * sq(grad(u)))
)
LOWER_BOUND = named(r"$f \ge f^*$", forall([u], [], f_star <= f(u)))
OPTIMAL = named(r"$f \ge f(x^*) = f^*$", eq(f(x_star), f_star), *LOWER_BOUND.claims)
_NOISE = grad_i(u) - grad_i(w) - grad(u) + grad(w)
TWO_CURVATURES = named(
    r"$f_i(x) = (\lambda \pm (L - \lambda))\,x^2/2$, with each sign for half of the components",
    forall([u], [], eq(grad(u), lam * u)),
    forall([u, w], [], eq(sq(_NOISE), (L - lam) ** 2 * sq(u - w))),
)
GAP = named(
    r"$\mathbb{E} f(x^0) - f^* \le \Delta$ with $\Delta \ge 0$", Delta >= 0, E(f(X(r))) - f_star <= Delta
)
DISTANCE = named(r"$\mathbb{E} \|x^0 - x^*\|^2 \le D$", D >= 0, E(sq(X(r) - x_star)) <= D)
