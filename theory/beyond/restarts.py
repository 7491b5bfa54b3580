"""The sharper analysis carried over to GD-SVRG."""

from collections.abc import Callable
from functools import partial

from theory.beyond.sharper import EPOCH_COST, SHARP_GAMMA, TUNED, calls, sharper_svrg, sharper_variance
from theory.language import E, Known, Proof, X, ceiling, grad, le, sq, statement
from theory.paper.algorithms import EPOCHS
from theory.paper.dominated import GAP, GRADIENT, RESTARTS, halves, halving, restart, run_of
from theory.paper.formulas import TWO_THIRDS
from theory.paper.lyapunov import POSITIVE
from theory.paper.nonconvex import at_every_step, svrg_rate
from theory.statements.hypotheses import named
from theory.symbols import Delta, K, L, S, T, b, gamma, k, m, n, tau

FIRST_GAP = GAP.subs(k, 0) <= Delta
LONG_RUN = 2 * tau <= T * gamma
RESTARTED = [halves(GAP), E(sq(grad(X(K)))) <= 2**-K * Delta / tau]


def gap_then_gradient(p: Proof, run: Callable[[Proof], Known]) -> list[Known]:
    """Both claims of RESTARTED, from the rate Delta / (T gamma) of one run."""
    gaps = halving(p, GAP, run)
    # The last run turns its start's gap into a gradient once more.
    q = restart(p)
    small = q.accept(gaps.fact).at() + 2**-k * q.fact(FIRST_GAP)
    terms = [(1, run(q)), (GAP / (2 * tau * T * gamma), q.fact(LONG_RUN)), (1 / (2 * tau), small)]
    last = q.forall(q.combine(le(E(sq(grad(X(k + 1)))), 2**-k * Delta / (2 * tau)), terms)).at(k=K - 1)
    return [gaps, p.combine(p.goal, [(1, last)])]


@statement(
    "sharper-restarts",
    "GD-SVRG with any parameters that the sharper recursion accepts",
    given=[
        *RESTARTS,
        FIRST_GAP,
        *POSITIVE,
        *(count >= 1 for count in (b, m, T, K)),
        named(r"$0 < \gamma \le \Gamma_0$ of the sharper recursion", gamma > 0, gamma <= SHARP_GAMMA),
        LONG_RUN,
    ],
    where=EPOCHS,
    claims=RESTARTED,
)
def sharper_restarts(p: Proof) -> list[Known]:
    """The sharper rate and dominance halve the gap at each restart, and the last run bounds the gradient."""

    def run(q: Proof) -> Known:
        """The sharper variance lemma gives the rate of one run."""
        at_every_step(q, q.use(sharper_variance, r=k))
        return q.use(svrg_rate, r=k, Delta=GAP, rho=1)

    return gap_then_gradient(p, run)


@statement(
    "sharper-gd-svrg",
    r"GD-SVRG with tuned parameters: each halving costs $11 L \tau n^{2/3} + 2n$ calls",
    given=[*RESTARTS, b >= 1, *TUNED.given],
    where={**TUNED.where, S: ceiling(2 * tau / (TUNED.gamma * m)), T: m * S},
    claims=[
        halves(GRADIENT),
        halves(GAP),
        2 * TUNED.constant * L * tau * n**TWO_THIRDS + 2 * n >= S * EPOCH_COST,
    ],
)
def sharper_gd_svrg(p: Proof) -> list[Known]:
    """Each run is long enough for the tuned rate and dominance to halve both gradient and gap."""

    run = partial(run_of, sharper_svrg)
    p.have(le(1, m))
    p.have(le(1, S))
    p.have(le(1, T))
    long_enough = p.axiom("ceiling-above", a=p.read(S).args[0])
    p.have(1 / (T * TUNED.gamma) <= 1 / (2 * tau), long_enough / (2 * tau * S))
    return [halving(p, GRADIENT, run), halving(p, GAP, run), calls(p)]
