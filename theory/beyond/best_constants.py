"""The best nu that the paper's own parameters allow, from the exact recursion."""

from sympy import Expr, Rational, Symbol

from theory.beyond.growth import BATCHED, above, conclude, exp_at_most, lemma, power_at_most, power_in
from theory.beyond.growth import power_near, scaled_gamma, u, unscaled, w
from theory.checker.terms import Claim
from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, exp, floor, le, lt
from theory.language import statement
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, SVRG
from theory.paper.formulas import GAMMA_N, MU, TWO_THIRDS
from theory.paper.lemmas import lemma_4
from theory.paper.nonconvex import at_every_step, svrg_rate
from theory.prover.box import on_box
from theory.symbols import L, T, alpha, b, k, m, n, nu

THIRD = Rational(1, 3)
BEST_NU, BEST_MINIBATCH_NU = Rational(3, 16), (4 - exp(THIRD)) / 16
EXPONENTS = [alpha > 0, alpha <= 1]


def _fits(mu: Expr, width: Expr) -> Claim:
    """m is at most its value before the floor is taken."""
    return le(3 * mu * (k + 1) * width * u, 1)


def _exponent(q: Proof, power: Expr, mu: Expr, width: Expr) -> Known:
    """(m - 1) theta is at most about 1/3."""
    share = (1 + 2 * mu * u) / 3
    most = (1 - 3 * mu * width * u) * share
    return q.combine(le(k * (power.base - 1), most), [(share, q.fact(_fits(mu, width)))])


def _reach(q: Proof, mu: Rational, length: int, digits: int) -> Rational:
    """Learn how large u can be where an epoch has at least this length."""
    reach, share = above((3 * mu * length) ** -THIRD, digits), 1 / (3 * mu * length)
    spread = reach**2 + reach * u + u**2
    terms = [
        (u**3 / length, q.axiom("integer", z=k + 2 - length)),
        (share, q.fact(_fits(mu, u**2))),
        (reach**3 - share, q.axiom("one")),
    ]
    q.have(q.combine(le(u, reach), [(weight / spread, known) for weight, known in terms]))
    return reach


def for_every_size(mu: Rational, least: Rational, digits: int) -> Known:
    """gamma_n >= least u^2 for every u in (0, 1], where only the two shortest epochs come close."""
    shortest, goal = int(floor(1 / (3 * mu))), le(least * u**2, scaled_gamma(mu, 1, u**2))
    power = power_in(goal)

    def at_most(q: Proof, length: int, reach: Rational) -> Known:
        """For a short epoch, bound the power by its largest base and exponent."""
        box, base = {u: (0, reach)}, power.base.subs(u, reach)
        q.have(le(power.base, base), on_box(q, base - power.base, box))
        return conclude(q, goal, power_at_most(q, power, base, length - 1, digits), box, u**2)

    def all_longer(q: Proof, reach: Rational) -> Known:
        """For every longer epoch, bound the power by the exponential."""
        box, exponent = {u: (0, reach)}, _exponent(q, power, mu, u**2)
        top = exp_at_most(q, above(exponent.rhs.subs(u, reach), digits), digits)
        return conclude(q, goal, power_near(q, power, exponent, top, box), box, u**2)

    q = lemma(lt(0, u), le(u, 1), le(0, k), _fits(mu, u**2))
    first, longer = q.split(le(k, shortest - 1))
    second, rest = longer.split(le(k, shortest))
    later = longer.cases(
        le(k, shortest),
        at_most(second, shortest + 1, _reach(second, mu, shortest + 1, digits)),
        all_longer(rest, _reach(rest, mu, shortest + 2, digits)),
    )
    return q.forall(q.cases(le(k, shortest - 1), at_most(first, shortest, 1), later), u, k)


def least_gamma_n(p: Proof, mu: Rational, least: Rational, digits: int = 6) -> Known:
    """gamma_n >= least / (L n^alpha) at the parameters of Theorem 3, for mu <= 1/3."""
    point = {u: n ** (-alpha / 2), k: m - 1}
    return unscaled(p, least / (L * n**alpha) <= GAMMA_N, for_every_size(mu, least, digits), point)


def _rate(p: Proof, least: Known) -> Known:
    """With Lemma 4, any lower bound on gamma_n gives a rate."""
    at_every_step(p, p.use(lemma_4))
    return p.combine(p.goal, [(1, p.use(svrg_rate, rho=2, gamma=least.lhs))])


@statement(
    "best-nu",
    r"Theorem 3 holds with $\nu = 3/16$",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, *EXPONENTS, T >= 1],
    where={**formulas.prescribed(formulas.THEOREM_3), **EPOCHS, b: 1},
    claims=[BEST_NU / (L * n**alpha) <= GAMMA_N, formulas.BOUND_3.subs(nu, BEST_NU) >= STATIONARITY],
)
def best_nu(p: Proof) -> list[Known]:
    """Bounding the recursion's growth in three cases of epoch length leaves polynomials on intervals."""
    least = least_gamma_n(p, MU, BEST_NU)
    return [p.combine(p.goals[0], [(1, least)]), _rate(p, least)]


@statement(
    "best-nu-sharp",
    r"No larger $\nu$ serves Theorem 3 at $n = 1$",
    given=[L > 0],
    where={n: 1, b: 1, **formulas.prescribed(formulas.THEOREM_3)},
    claims=[GAMMA_N <= BEST_NU / L],
)
def best_nu_sharp(p: Proof) -> Known:
    """At n = 1 an epoch has one step, so the least Γ can be computed exactly."""
    return p.fact(p.goal)


SMALL_BATCH = [b >= 1, b <= n**TWO_THIRDS]
_SCALE = b / (L * n**TWO_THIRDS)
_SQUARE = {u: (0, 1), w: (0, 1), exp(THIRD): (Rational(139, 100), Rational(7, 5))}


def _in_square(premise: Claim) -> Proof:
    """The scope of u and w in (0, 1], with rational bounds on exp(1/3)."""
    q, (low, high) = lemma(lt(0, u), le(u, 1), lt(0, w), le(w, 1), le(0, k), premise), _SQUARE[exp(THIRD)]
    q.have(le(low, exp(THIRD)), q.axiom("exp-below", 4, a=THIRD))
    q.have(le(exp(THIRD), high), exp_at_most(q, THIRD, 4))
    return q


@statement(
    "best-nu-minibatch",
    r"Theorem 7 holds with $\nu = (4 - e^{1/3})/16$",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, *SMALL_BATCH, T >= 1],
    where={**formulas.prescribed(formulas.THEOREM_7), **EPOCHS},
    claims=[
        BEST_MINIBATCH_NU * _SCALE <= GAMMA_N,
        formulas.BOUND_7.subs(nu, BEST_MINIBATCH_NU) >= STATIONARITY,
    ],
)
def best_nu_minibatch(p: Proof) -> list[Known]:
    """The exponential near 1/3 bounds the recursion's growth, which leaves a polynomial on a square."""
    q, goal = _in_square(_fits(MU, w)), le(BEST_MINIBATCH_NU * w, scaled_gamma(MU, 1))
    power = power_in(goal)
    exponent, top = _exponent(q, power, MU, w), q.fact(le(exp(THIRD), exp(THIRD)))
    bound = power_near(q, power, exponent, top, _SQUARE)
    general = q.forall(conclude(q, goal, bound, _SQUARE), u, w, k)
    p.have(lt(0, BEST_MINIBATCH_NU), exp_at_most(p, THIRD, 3) / 16)
    least = unscaled(p, p.goals[0], general, BATCHED)
    return [least, _rate(p, least)]


_EXCESS = (1 - w + u) / 16


@statement(
    "best-nu-minibatch-sharp",
    r"No larger $\nu$ serves Theorem 7, as $n$ grows and $b$ nears $n^{2/3}$",
    given=[n >= 1, L > 0, *SMALL_BATCH],
    where=formulas.prescribed(formulas.THEOREM_7),
    claims=[(BEST_MINIBATCH_NU + _EXCESS.subs(BATCHED)) * _SCALE >= GAMMA_N],
)
def best_nu_minibatch_sharp(p: Proof) -> Known:
    """The exponential's tangent at 1/3 bounds the recursion's growth below, and so the least Γ above."""
    goal = le(scaled_gamma(MU, 1), (BEST_MINIBATCH_NU + _EXCESS) * w)
    q, power = _in_square(long := le(1, 3 * MU * (k + 2) * w * u)), power_in(goal)
    # The power is at least exp(z), as log(1 + theta) >= theta / (1 + theta); then take the tangent at 1/3.
    theta, rate = power.base - 1, Symbol("a")
    z = (1 - 6 * MU * w * u) * (1 + 2 * MU * u) / (3 * power.base)
    logarithm = lemma(le(0, rate))
    share = rate / (1 + rate)
    tangent = logarithm.axiom("exp-tangent", a=-share) * (exp(share) * (1 + rate))
    raised = logarithm.forall(logarithm.show(le(exp(share), 1 + rate), tangent), rate)
    grows = q.raised(q.accept(raised.fact).at(a=theta), k)
    least = q.combine(le(z, k * theta / power.base), [((1 + 2 * MU * u) / (3 * power.base), q.fact(long))])
    terms = [(1, grows), (1, q.exp_monotone(least)), (exp(THIRD), q.axiom("exp-tangent", a=z - THIRD))]
    bound = q.combine(le(exp(THIRD) * (1 + z - THIRD), power), terms)
    general = q.forall(conclude(q, goal, bound, _SQUARE), u, w, k)
    return unscaled(p, p.goal, general, BATCHED)
