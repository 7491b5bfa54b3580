"""What the rate with a varying beta costs: 3 L Delta n^(2/3) / eps calls, and its form for GD-SVRG."""

from sympy import Expr, Rational

from theory.beyond.restarts import FIRST_GAP, LONG_RUN, RESTARTED, gap_then_gradient
from theory.beyond.sharper import EPOCH_COST, accuracy_and_calls
from theory.beyond.true_cost.rate import PARAMETERS, SHORT_STEP, optimal_rate
from theory.beyond.true_cost.weights import FIRST_WEIGHT, GAMMA, ROOM, SPAN
from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Instance, Known, Proof, ceiling, le, lt
from theory.language import statement
from theory.paper import dominated
from theory.paper.algorithms import EPOCHS, SVRG
from theory.paper.formulas import TWO_THIRDS
from theory.symbols import Delta, K, L, S, T, b, eps, eta, f_star, gamma, k, m, n, tau

CONSTANT, _LENGTH = 3, n / (4 * b)
SIZES = [n >= 100**3, 500 * b <= n**TWO_THIRDS]
TUNED = {eta: Rational(27, 10) * b / (L * n**TWO_THIRDS), m: ceiling(_LENGTH)}
TUNED_GAMMA = 6 * b / (CONSTANT * L * n**TWO_THIRDS)  # A step costs at most 6b calls.


def _rate(p: Proof, gain: Known, **values: Expr) -> Known:
    """The rate holds for any positive gamma that `gain` shows to be at most the recursion's own."""
    p.have(p.combine(lt(0, GAMMA), [(1, p.fact(lt(0, gain.lhs))), (1, gain)]))
    p.have(p.combine(lt(0, GAMMA / eta), [(1 / eta, p.fact(lt(0, GAMMA)))]))
    rate = p.use(optimal_rate, **values)
    bound = rate.rhs * gain.rhs / gain.lhs
    return p.combine(le(rate.lhs, bound), [(1, rate), (bound / gain.rhs, gain)])


@statement(
    "optimal-cost",
    f"Oracle calls of SVRG with a varying $\\beta$: the constant is {CONSTANT}",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, b >= 1, *SIZES, Delta > 0, eps > 0],
    where={**TUNED, S: ceiling(Delta / (eps * TUNED_GAMMA * m))},
    claims=[eps >= STATIONARITY, CONSTANT * L * Delta * n**TWO_THIRDS / eps + 2 * n >= S * EPOCH_COST],
)
def optimal_cost(p: Proof) -> list[Known]:
    """At this step the first weight takes about a quarter of the gain, which leaves enough for the cost."""
    p.have(le(1, m))
    p.have(p.raised(p.fact(SIZES[0]), Rational(1, 3)))
    fits = p.have(le(m - 1, _LENGTH), p.axiom("ceiling-below", a=_LENGTH))
    small = p.have(le(b / n**TWO_THIRDS, Rational(1, 500)))
    noise = p.have(le(_LENGTH * L**2 * eta**2, b / 50))
    short = p.combine(le((m - 1) * L**2 * eta**2, b / 50), [(L**2 * eta**2, fits), (1, noise)])
    p.have(SHORT_STEP, short)
    room = p.combine(le(49 * b / 50, ROOM), [(1, short), (1, p.fact(le(0, L**2 * eta**2)))])
    p.have(lt(0, ROOM), room)
    long = p.have(le(890, _LENGTH))
    terms = [((61 * (m - 1 + _LENGTH) + 89) / 150, fits), (_LENGTH / 1500, long)]
    span = p.combine(le(SPAN, Rational(611, 1500) * _LENGTH**2), terms)
    share = Rational(32, 125)
    drain = p.show(le(SPAN * L**3 * eta**3 / 2, share * ROOM), L**3 * eta**3 / 2 * span + share * room)
    lost = p.combine(le(FIRST_WEIGHT * eta, share), [(1 / ROOM, drain)])
    gain = p.show(TUNED_GAMMA <= GAMMA, eta * (lost + Rational(27, 20) * small))
    return accuracy_and_calls(p, lambda: _rate(p, gain, T=m * S))


@statement(
    "optimal-restarts",
    r"GD-SVRG with any parameters that the rate with a varying $\beta$ accepts",
    given=[*dominated.RESTARTS, FIRST_GAP, *PARAMETERS, T >= 1, K >= 1, gamma > 0, gamma <= GAMMA, LONG_RUN],
    where=EPOCHS,
    claims=RESTARTED,
    example=Instance(
        {L: 1, f_star: 0, Delta: Rational(1, 2), tau: Rational(1, 2), b: 1, m: 1, K: 1, T: 2, eta: 1}
        | {gamma: Rational(1, 2)}
    ),
)
def optimal_restarts(p: Proof) -> list[Known]:
    """That rate and dominance halve the gap at each restart, and the last run bounds the gradient."""
    return gap_then_gradient(p, lambda q: _rate(q, q.fact(gamma <= GAMMA), r=k, Delta=dominated.GAP))
