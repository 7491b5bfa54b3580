"""A step above which SVRG diverges, by exact second moments on an explicit family.

Half of the components are L x^2 / 2 and half are (2 lambda - L) x^2 / 2, so n is even. For
0 < lambda <= L each is L-smooth, and their mean is the strongly convex lambda x^2 / 2.
"""

from sympy import Rational, Symbol

from theory.language import E, Instance, Known, Proof, X, dot, each, grad, le, sq, sqrt, statement
from theory.paper.algorithms import SVRG, snapshot, x_next, x_t, y
from theory.paper.nonconvex import starts_at_snapshot
from theory.statements.classes import TWO_CURVATURES
from theory.symbols import L, S, b, eta, lam, m, r, s, t

delta = Symbol("delta")  # eta lambda: the share of x that a step removes on average.
GROWTH = 1 + (2 - delta) * (m * delta - 2 + 2 * (1 - delta) ** m)
THRESHOLD = (delta + sqrt(b * delta * (2 - delta))) / L
SIMPLE_THRESHOLD = (2 / m + 2 * sqrt(b / m)) / L
_RUN = [TWO_CURVATURES, SVRG, L > 0, eta > 0, b >= 1, S >= 0]


def _member(step: Rational | int) -> Instance:
    values = {L: 1, b: 1, m: 4, S: 1, delta: Rational(1, 2), eta: step}
    return Instance(values, curvatures=(1, Rational(1) / step - 1))


@statement(
    "divergence",
    "SVRG's second moment grows geometrically",
    given=[*_RUN, m >= 1, delta > 0, delta < 1, GROWTH > 1, eta >= THRESHOLD],
    where={lam: delta / eta},
    claims=[lam <= L, each((s, S + 1), GROWTH**s * E(sq(X(r))) <= E(sq(y)))],
    example=_member(Rational(3, 2)),
)
def divergence(p: Proof) -> list[Known]:
    """At such a step the noise offsets the mean's contraction, so each epoch raises the second moment."""
    least = delta * (2 - delta)
    root = p.read(sqrt(b * least))
    room = L * p.fact(eta >= THRESHOLD)
    p.have(le(0, L * eta - delta + root), room)
    noisy = p.combine(b * least <= (L * eta - delta) ** 2, [(L * eta - delta + root, room)])

    epoch = p.within(s, S)
    q = epoch.within(t, m)
    linear, mean_step = q.fact(TWO_CURVATURES.claims[0]).at(u=x_t), x_t - eta * grad(x_t)
    noise = q.fact(TWO_CURVATURES).at(u=x_t, w=y).mean().expected()
    weight = 2 * (2 - delta) * (1 - (1 - delta) ** (m - t))
    potential = weight * E(dot(x_t, y)) - E(sq(x_t))
    following = weight.subs(t, t + 1)
    step = q.show(
        least * E(sq(y)) + following * E(dot(x_next, y)) - E(sq(x_next)) <= potential,
        q.rewrite(following * E(dot(mean_step, y)) - E(sq(mean_step)), linear)
        - eta**2 / b * noise
        + E(sq(x_t - y)) / b * q.accept(noisy.fact),
        unfold=[x_next],
    )
    telescoped = q.telescope(step, potential, least * E(sq(y)))
    total = telescoped + epoch.rewrite(potential.subs(t, 0), starts_at_snapshot(p, epoch))
    grows = epoch.show(GROWTH * E(sq(y)) <= E(sq(snapshot(r, s + 1))), total, unfold=[snapshot(r, s + 1)])

    goal = p.goal.args[2]
    p.have(GROWTH > 0, p.fact(GROWTH > 1))
    first = p.show(goal.subs(s, 0), unfold=[snapshot(r, 0)])
    geometric = epoch.induction(goal, first, grows + GROWTH * epoch.assuming(goal).fact(goal))
    return [p.show(lam <= L, room / eta), geometric]


_RATE = Rational(19, 16)


@statement(
    "divergent-step",
    r"For each step above $(2/m + 2\sqrt{b/m})/L$ there is a sum on which SVRG diverges",
    given=[*_RUN, m >= 4, eta >= SIMPLE_THRESHOLD],
    where={lam: 2 / (eta * m)},
    claims=[each((s, S + 1), _RATE**s * E(sq(X(r))) <= E(sq(y)))],
    example=_member(Rational(3, 2)),
)
def divergent_step(p: Proof) -> Known:
    """Where a step removes 2/m of the mean, Bernoulli's inequality gives a growth of 19/16 an epoch."""
    share = {delta: 2 / m}
    growth, kept = GROWTH.subs(share), 1 - 2 / m
    p.have(le(Rational(1, 2), kept))
    bernoulli = p.show(Rational(1, 2) <= kept ** (m / 4), p.axiom("bernoulli", a=-2 / m, p=m / 4))
    remains = p.show(Rational(1, 16) <= kept**m, p.raised(bernoulli, Rational(4)))
    fast = p.have(growth >= _RATE, 2 * (1 + kept) * remains + p.fact(Rational(1, 2) <= kept) / 8)
    p.have(growth > 1, fast)
    roots = p.raised(p.show(b * 2 / m * (1 + kept) <= 4 * b / m), Rational(1, 2))
    p.have(eta >= THRESHOLD.subs(share), p.fact(eta >= SIMPLE_THRESHOLD) + roots / L)
    q = p.within(s, S + 1)
    slower = E(sq(X(r))) * q.raised(q.accept(fast.fact), s)
    return q.forall(q.show(p.goal.args[2], q.use(divergence, share).at() + slower))
