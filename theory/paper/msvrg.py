"""Section 7: MSVRG, whose step is the longer of SGD's and SVRG's."""

from sympy import Rational

from theory.language import BOUNDED, GAP, LOWER_BOUND, SMOOTH, STATIONARITY, E, Known, Proof, Sum, X, f, grad
from theory.language import grad_i, sq, sqrt, statement, x
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, SVRG, x_next, x_t, y
from theory.paper.lemmas import GRADIENT, SECOND_MOMENT, variance
from theory.paper.nonconvex import at_every_step, svrg_rate
from theory.paper.recursion import GAMMA_0, gamma_estimate
from theory.symbols import Delta, L, S, T, b, beta, eta, m, r, rho, s, sigma, t
from theory.verdicts.statement import Erratum

RUN = [SMOOTH, BOUNDED, LOWER_BOUND, GAP, SVRG, T >= 1]
LIKE_SGD = STATIONARITY <= Delta / (eta * T) + 2 * L * eta * sigma**2


@statement(
    "svrg-bounded-rate",
    "SVRG with bounded gradients, for any step",
    given=[*RUN, eta > 0, m >= 1],
    where={**EPOCHS, b: 1},
    claims=[LIKE_SGD],
)
def svrg_bounded_rate(p: Proof) -> Known:
    """Bounded gradients bound the direction, so the descent inequality telescopes as in Theorem 1."""
    epoch, next_start = p.within(s, S), x(r, s + 1, 0)
    q = epoch.within(t, m)
    young, centring = q.square(grad_i(x_t) + grad_i(y) - grad(y)), q.square(grad(y))
    bounded = q.fact(BOUNDED).at(u=x_t) + q.fact(BOUNDED).at(u=y)
    moment = q.show(SECOND_MOMENT <= 4 * sigma**2, (young + 2 * centring + 2 * bounded).mean().expected())
    descent, gain = q.descent(x_t, x_next).expected(), eta * GRADIENT - 2 * L * eta**2 * sigma**2
    step = q.show(gain + E(f(x_next)) <= E(f(x_t)), descent + L * eta**2 / 2 * moment, unfold=[x_next])
    falls = q.telescope(step, E(f(x_t)), gain) + epoch.rewrite(E(f(next_start)), epoch.update(next_start))
    telescoped = epoch.telescope(falls, E(f(x(r, s, 0))), Sum(gain, t, m))
    end = p.fact(LOWER_BOUND).at(u=x(r, S, 0)).expected()
    mean = (telescoped + end + p.fact(GAP)) / (eta * S * m) + p.output(sq(grad(X(r + 1))))
    return p.show(LIKE_SGD, p.show(LIKE_SGD.subs(T, S * m), mean, unfold=[x(r, 0, 0)]))


@statement(
    "theorem-8",
    "Rate of MSVRG",
    given=RUN,
    where={**formulas.THEOREM_8, **formulas.CONSTANTS, **EPOCHS, b: 1},
    claims=[STATIONARITY <= formulas.BOUND_8],
    errata=[
        Erratum(
            "typo",
            r"One display of the proof drops $\nu_1$ from a denominator. The maximum in the step is right. "
            r"The proof gives $\bar\nu = 5$; the statement is proved here with $\bar\nu = 1$.",
        )
    ],
)
def theorem_8(p: Proof) -> Known:
    """Whichever step is the longer gives its own bound, and that bound is then the smaller."""
    own, sgd = p.read(formulas.COROLLARY_3[eta]), sqrt(Delta / (2 * L)) / (sigma * sqrt(T))
    as_svrg, as_sgd = p.split(sgd <= own)

    # Without the variance lemma's factor 2, gamma_n is at least eta / 2.
    q, young = as_svrg, {beta: formulas.COROLLARY_3[beta], rho: 1}
    at_every_step(q, variance(q))
    estimate = [(1, q.use(gamma_estimate, young)), (Rational(1, 20), q.fact(eta > 0))]
    q.have(q.combine(eta / 2 <= GAMMA_0.subs(young), estimate))
    rate = q.show(STATIONARITY <= 2 * Delta / (eta * T), q.use(svrg_rate, young, gamma=eta / 2))
    first = q.show(p.goal, rate)

    balance = as_sgd.show(Delta / T <= formulas.BOUND_1 * eta) / eta
    second = as_sgd.show(p.goal, as_sgd.use(svrg_bounded_rate) + balance)
    return p.cases(sgd <= own, first, second)
