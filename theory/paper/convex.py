"""Section 4: convex components, with the snapshot at the mean of the epoch."""

from sympy import Rational

from theory.language import CONVEX, DISTANCE, GAP, OPTIMAL, SMOOTH, STATIONARITY, E, Instance, Known, Proof
from theory.language import Statement, Sum, X, f, grad, sq, statement, x, x_star
from theory.paper import formulas
from theory.paper.algorithms import AVERAGED_SVRG, EPOCHS, snapshot, x_next, x_t, y
from theory.paper.lemmas import GRADIENT, gradient_below_gap, lemma_6
from theory.symbols import D, Delta, L, S, T, b, eta, f_star, m, r, s, t
from theory.verdicts.statement import Erratum

RUN = [SMOOTH, CONVEX, OPTIMAL, GAP, DISTANCE, AVERAGED_SVRG, T >= 1]
SHORT_STEP = 4 * L * eta < 1
EXCESS = E(f(x_t)) - f_star
# The paper's Lyapunov function P^s.
P = E(sq(x(r, s, 0) - x_star)) + 4 * m * L * eta**2 * (E(f(y)) - f_star)


def jensen(epoch: Proof) -> Known:
    """m f(next snapshot) <= the sum of f over the epoch: add up the tangents at the mean."""
    q, mean = epoch.within(t, m), snapshot(r, s + 1)
    tangents = q.sum(q.fact(CONVEX).at(u=mean, w=x_t).mean())
    return epoch.show(m * f(mean) <= Sum(f(x_t), t, m), tangents, unfold=[mean]).expected()


@statement(
    "theorem-6-repaired",
    "Rate of SVRG for convex components",
    given=[*RUN, eta > 0, m >= 1, SHORT_STEP],
    where={**EPOCHS, b: 1},
    claims=[STATIONARITY <= formulas.BOUND_6],
)
def theorem_6_repaired(p: Proof) -> Known:
    """By convexity, Lemma 6 and Jensen's inequality, the paper's Lyapunov function P telescopes."""
    epoch, margin = p.within(s, S), eta * (1 - 4 * L * eta)
    q = epoch.within(t, m)
    convexity = (q.fact(CONVEX).at(u=x_t, w=x_star).mean() + q.fact(OPTIMAL.claims[0])).expected()
    gain = 2 * eta * (1 - 2 * L * eta) * EXCESS - 4 * L * eta**2 * (E(f(y)) - f_star)
    closer, variance_bound = gain + E(sq(x_next - x_star)) <= E(sq(x_t - x_star)), q.use(lemma_6)
    step = q.show(closer, 2 * eta * convexity + eta**2 * variance_bound, unfold=[x_next])
    inner = q.telescope(step, E(sq(x_t - x_star)), gain) + 4 * L * eta**2 * jensen(epoch)
    inner += margin / L * q.sum(gradient_below_gap(q, x_t).expected())
    progress = margin / L * Sum(GRADIENT, t, m)
    falls = epoch.show(progress + P.subs(s, s + 1) <= P, inner, unfold=[x(r, s + 1, 0)])

    end = p.square(x(r, S, 0) - x_star) + 4 * m * L * eta**2 * p.fact(OPTIMAL).at(u=snapshot(r, S))
    start = p.fact(DISTANCE) + 4 * m * L * eta**2 * p.fact(GAP)
    telescoped = epoch.telescope(falls, P, progress)
    mean = (telescoped + end.expected() + start) * L / (margin * S * m) + p.output(sq(grad(X(r + 1))))
    rate = p.show(STATIONARITY <= formulas.BOUND_6 * T / (S * m), mean, unfold=[x(r, 0, 0), snapshot(r, 0)])
    return p.show(p.goal, rate + formulas.BOUND_6 * p.show(T / (S * m) <= 1))


theorem_6 = Statement(
    "theorem-6",
    "Rate of SVRG for convex components",
    given=[*RUN, eta > 0, m >= 1],
    where={**EPOCHS, b: 1},
    claims=[STATIONARITY <= formulas.BOUND_6],
    counterexample=Instance({L: 1, f_star: 0, Delta: Rational(1, 2), D: 1, m: 1, T: 1, eta: Rational(1, 2)}),
    repair=theorem_6_repaired,
    errata=[
        Erratum(
            "unstated hypothesis",
            r"It needs $\eta < 1/(4L)$; for longer steps the bound is negative. Both corollaries meet that.",
        ),
        Erratum(
            "typo", "The proof's equality for $P^{s+1}$ is Jensen's inequality, which points the right way."
        ),
    ],
)


@statement(
    "corollary-7",
    r"The convex rate with step $1/(8L\sqrt n)$",
    given=RUN,
    where={**formulas.COROLLARY_7, **EPOCHS, b: 1},
    claims=[STATIONARITY <= formulas.BOUND_COROLLARY_7],
)
def corollary_7(p: Proof) -> Known:
    """This step keeps the factor 1 − 4Lη of Theorem 6 at one half or more."""
    margin = 1 - 4 * L * eta
    half = p.have(margin >= Rational(1, 2))
    return p.show(p.goal, p.use(theorem_6_repaired) + formulas.BOUND_COROLLARY_7 / margin * half)


@statement(
    "corollary-8",
    "The convex rate with step $1/(8L)$",
    given=RUN,
    where={**formulas.COROLLARY_8, **EPOCHS, b: 1},
    claims=[STATIONARITY <= formulas.BOUND_COROLLARY_8],
)
def corollary_8(p: Proof) -> Known:
    """This is Theorem 6 at a step that makes its factor 1 − 4Lη one half."""
    return p.use(theorem_6_repaired)
