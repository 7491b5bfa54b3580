"""SVRG without the variance lemma's factor of 2, with the exact recursion and a tuned eta, beta and m."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Rational

from theory.beyond.growth import BATCHED, above, conclude, exp_at_most, lemma, power_in, power_near
from theory.beyond.growth import scaled_gamma, u, unscaled, w
from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, Statement, ceiling, le, lt
from theory.language import oracle_calls, statement
from theory.paper.algorithms import EPOCHS, SVRG
from theory.paper.formulas import TWO_THIRDS, Gamma, c_closed
from theory.paper.lemmas import DRIFT, GRADIENT, SECOND_MOMENT, variance
from theory.paper.lyapunov import POSITIVE
from theory.paper.nonconvex import at_every_step, svrg_rate
from theory.statements.hypotheses import named
from theory.symbols import Delta, L, S, T, b, beta, eps, eta, k, m, n

SHARP_GAMMA = Gamma(c_closed(1, 1), 1)
GUARANTEE = named(r"$\Gamma_0 > 0$", SHARP_GAMMA > 0)
EPOCH_COST = oracle_calls(SVRG) / S
_SETTING = [SMOOTH, LOWER_BOUND, GAP, SVRG, b >= 1]


@statement(
    "sharper-variance",
    "Lemmas 3 and 4 without their factor of 2",
    given=[SMOOTH, b >= 1],
    claims=[GRADIENT + L**2 / b * DRIFT >= SECOND_MOMENT],
)
def sharper_variance(p: Proof) -> Known:
    """The direction's mean and noise are orthogonal, so their squares add with no factor of 2."""
    return variance(p)


@statement(
    "sharper-recursion",
    "Theorem 9 with the sharper variance lemma",
    given=[*_SETTING, *POSITIVE, m >= 1, T >= 1, GUARANTEE],
    where=EPOCHS,
    claims=[Delta / (T * SHARP_GAMMA) >= STATIONARITY],
)
def sharper_recursion(p: Proof) -> Known:
    """The paper's telescoping works for any factor in the variance lemma, and here the factor is 1."""
    at_every_step(p, p.use(sharper_variance))
    return p.combine(p.goal, [(1, p.use(svrg_rate, rho=1, gamma=SHARP_GAMMA))])


@dataclass(frozen=True)
class Tuning:
    """Closed-form parameters whose leading cost is `constant` L Delta n^(2/3) / eps."""

    step: Rational
    young: Rational
    constant: Rational
    root: int  # n is at least its cube.
    spread: int  # b is at most n^(2/3) over this.

    @property
    def given(self) -> list[Expr]:
        return [n >= self.root**3, self.spread * b <= n**TWO_THIRDS]

    @property
    def where(self) -> dict[Expr, Expr]:
        scale = n**TWO_THIRDS
        return {eta: self.step * b / (L * scale), beta: self.young * L * scale / n, m: ceiling(n / (4 * b))}

    @property
    def gamma(self) -> Expr:
        """A step costs at most 6b calls, with its share of the full gradient."""
        return 6 * b / (self.constant * L * n**TWO_THIRDS)

    def least_gamma(self, p: Proof) -> Known:
        """Rounding m up costs nothing, since only m - 1 enters gamma_n."""
        box = {u: (0, Rational(1, self.root)), w: (0, Rational(1, self.spread))}
        goal = le(6 / self.constant * w, scaled_gamma(self.step, self.young, factor=1))
        q = lemma(
            lt(0, u), lt(0, w), *(le(v, box[v][1]) for v in box), le(0, k), fits := le(4 * k * w * u, 1)
        )
        power, most = power_in(goal), self.step * (self.young + self.step * u) / 4
        exponent = q.combine(le(k * (power.base - 1), most), [(most, q.fact(fits))])
        top = exp_at_most(q, above(most.subs(u, box[u][1]), 3), 6)
        general = q.forall(conclude(q, goal, power_near(q, power, exponent, top, box), box), u, w, k)
        p.have(p.raised(p.fact(self.given[0]), Rational(1, 3)))
        return unscaled(p, self.gamma <= SHARP_GAMMA, general, BATCHED)


TUNED = Tuning(Rational(3, 2), Rational(15, 4), constant=Rational(11, 2), root=5, spread=10)
TUNED_LARGE = Tuning(Rational(17, 10), Rational(37, 10), constant=Rational(93, 20), root=100, spread=1000)


def _rate(id: str, tuning: Tuning) -> Statement:
    @statement(
        id,
        f"Rate of SVRG with tuned parameters, for $n \\ge {tuning.root}^3$",
        given=[*_SETTING, *tuning.given, T >= 1],
        where=tuning.where | EPOCHS,
        claims=[tuning.gamma <= SHARP_GAMMA, Delta / (T * tuning.gamma) >= STATIONARITY],
    )
    def rate(p: Proof) -> list[Known]:
        """The exponential bounds the recursion's growth, which leaves a polynomial's sign on a box."""
        at_every_step(p, p.use(sharper_variance))
        return [tuning.least_gamma(p), p.combine(p.goal, [(1, p.use(svrg_rate, rho=1, gamma=tuning.gamma))])]

    return rate


def calls(p: Proof) -> Known:
    """The goal's bound on the cost: 6 b m an epoch, and at most 2n for rounding their number up."""
    epochs = p.read(S).args[0]
    terms = [
        (EPOCH_COST, p.axiom("ceiling-below", a=epochs)),
        (4 * b * epochs, p.axiom("ceiling-above", a=n / (4 * b))),
        (1, p.show(2 * n >= EPOCH_COST)),
    ]
    return p.combine(p.goal, terms)


def accuracy_and_calls(p: Proof, rate: Callable[[], Known]) -> list[Known]:
    """Both goals of a cost, from the rate over its S epochs."""
    p.have(le(1, m))
    p.have(le(1, S))
    enough = p.axiom("ceiling-above", a=p.read(S).args[0])
    return [p.combine(p.goals[0], [(1, rate()), (eps / S, enough)]), calls(p)]


def _cost(id: str, tuning: Tuning, rate: Statement) -> Statement:
    @statement(
        id,
        f"Oracle calls of SVRG with tuned parameters: the constant is {float(tuning.constant)}",
        given=[*_SETTING, *tuning.given, Delta > 0, eps > 0],
        where={**tuning.where, S: ceiling(Delta / (eps * tuning.gamma * m))},
        claims=[
            eps >= STATIONARITY,
            tuning.constant * L * Delta * n**TWO_THIRDS / eps + 2 * n >= S * EPOCH_COST,
        ],
    )
    def cost(p: Proof) -> list[Known]:
        """The tuned rate gives the number of epochs, each of which costs at most 6b calls a step."""
        return accuracy_and_calls(p, lambda: p.use(rate, T=m * S))

    return cost


sharper_svrg = _rate("sharper-svrg", TUNED)
sharper_cost = _cost("sharper-cost", TUNED, sharper_svrg)
sharper_svrg_large = _rate("sharper-svrg-large", TUNED_LARGE)
sharper_cost_large = _cost("sharper-cost-large", TUNED_LARGE, sharper_svrg_large)
