"""Section 3 and its mini-batch twin: from one step to Theorems 9 and 2, and descent after each epoch."""

from sympy import Expr

from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, E, Known, Proof, Sum, X, each, eq, f, grad
from theory.language import le, sq, statement, x
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, SVRG, snapshot, x_next, x_t, y
from theory.paper.formulas import GAMMA_N, GAMMA_T, c_closed, c_previous
from theory.paper.lemmas import GRADIENT, lemma_4
from theory.paper.lyapunov import POSITIVE, VARIANCE, R, lyapunov_step
from theory.paper.recursion import GAMMA_0, SETTING, closed_form, least_gamma
from theory.symbols import Delta, S, T, b, c_next, gamma, m, r, rho, s, t
from theory.verdicts.statement import Erratum

EVERY_VARIANCE = each((s, S), (t, m), VARIANCE)
ANALYSIS = [SMOOTH, SVRG, *SETTING, EVERY_VARIANCE, gamma > 0, gamma <= GAMMA_0]
PARAMETERS = [*POSITIVE, b >= 1, m >= 1, each((t, m), GAMMA_T > 0)]


def starts_at_snapshot(p: Proof, epoch: Proof) -> Known:
    """Every epoch starts at its snapshot, because both are the last iterate of the epoch before."""
    first = p.update(x(r, 0, 0)) - p.update(snapshot(r, 0))
    later = epoch.update(x(r, s + 1, 0)) - epoch.update(snapshot(r, s + 1))
    return epoch.accept(epoch.induction(eq(x(r, s, 0), y), first, later).fact).at()


@statement(
    "epoch-sum",
    "One epoch, for any factor in the variance lemma",
    given=ANALYSIS,
    claims=[each((s, S), gamma * Sum(GRADIENT, t, m) + E(f(snapshot(r, s + 1))) <= E(f(y)))],
)
def epoch_sum(p: Proof) -> Known:
    """The Lyapunov function telescopes over an epoch, and equals f at the snapshots at both ends."""
    epoch = p.within(s, S)
    q = epoch.within(t, m)
    q.have(q.fact(EVERY_VARIANCE).at())
    q.have(q.update(x_next))
    q.have(q.use(least_gamma, part=0).at(t=t + 1))
    margin = q.fact(gamma <= GAMMA_0) + q.use(least_gamma).at()
    lyapunov = q.use(lyapunov_step, {c_next: c_closed(t + 1, rho)})
    telescoped = q.telescope(lyapunov + GRADIENT * margin, R(c_closed(t, rho), x_t), gamma * GRADIENT)
    start = epoch.rewrite(R(c_closed(0, rho), x(r, s, 0)), starts_at_snapshot(p, epoch))
    return epoch.forall(epoch.show(p.goal.args[2], telescoped + start, unfold=[snapshot(r, s + 1)]))


@statement(
    "svrg-rate",
    "The rate of SVRG, for any factor in the variance lemma",
    given=[*ANALYSIS, LOWER_BOUND, GAP, T >= 1],
    where=EPOCHS,
    claims=[Delta / (T * gamma) >= STATIONARITY],
)
def svrg_rate(p: Proof) -> Known:
    """The epochs telescope, f is bounded below, and the output is uniform over at least T iterates."""
    return over_epochs(p, p.use(epoch_sum), gamma)


def over_epochs(p: Proof, descent: Known, gain: Expr) -> Known:
    """The goal's rate, from the fact that each epoch lowers f by `gain` times its squared gradients."""
    epoch = p.within(s, S)
    telescoped = epoch.telescope(epoch.accept(descent.fact).at(), E(f(y)), gain * Sum(GRADIENT, t, m))
    end = p.fact(LOWER_BOUND).at(u=snapshot(r, S)).expected()
    mean = (telescoped + end + p.fact(GAP)) / (gain * S * m) + p.output(sq(grad(X(r + 1))))
    return p.show(p.goal, p.show(Delta / (S * m * gain) >= STATIONARITY, mean, unfold=[snapshot(r, 0)]))


def at_every_step(p: Proof, variance: Known) -> None:
    """A variance lemma holds whatever the iterate and the snapshot, so it holds at every step."""
    p.have(p.assuming(*EVERY_VARIANCE.args[1]).forall(variance, s, t))


def _paper_analysis(p: Proof) -> dict[Expr, Expr]:
    """Lemma 4 gives the factor 2, and Gamma_0 is positive like every Gamma_t."""
    p.have(p.fact(PARAMETERS[-1]).at(t=0))
    at_every_step(p, p.use(lemma_4))
    return {rho: 2, gamma: GAMMA_N}


# c_t solves the printed recursion, gamma_n = Gamma_0 is the minimum, and the bound holds.
RATE = [
    each((t, m), eq(c_closed(t), c_previous(c_closed(t + 1)))),
    each((t, m), GAMMA_N <= GAMMA_T),
    STATIONARITY <= formulas.BOUND_2,
]


@statement(
    "theorem-9",
    "Rate of mini-batch SVRG",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, *PARAMETERS, T >= 1],
    where=EPOCHS,
    claims=RATE,
    errata=[
        Erratum(
            "unstated hypothesis",
            r"It inherits $\beta > 0$ from Theorem 2, of which it is the mini-batch version. "
            r"The bound can fail for a negative $\beta$.",
        )
    ],
)
def theorem_9(p: Proof) -> list[Known]:
    """The closed form solves the recursion, its first Γ is least, and Lemma 4 lets it telescope."""
    return [p.use(closed_form, rho=2), p.use(least_gamma, rho=2), p.use(svrg_rate, _paper_analysis(p))]


@statement(
    "theorem-2",
    "Rate of SVRG",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, *POSITIVE, m >= 1, PARAMETERS[-1], T >= 1],
    where={**EPOCHS, b: 1},
    claims=RATE,
)
def theorem_2(p: Proof) -> list[Known]:
    """This is Theorem 9 for a batch of one."""
    return [p.use(theorem_9, part=part) for part in range(len(RATE))]


@statement(
    "epoch-descent",
    "Descent in expectation after each epoch",
    given=[SMOOTH, SVRG, *PARAMETERS],
    claims=[each((s, S), E(f(snapshot(r, s + 1))) <= E(f(y)))],
)
def epoch_descent(p: Proof) -> Known:
    """Over an epoch, the expected f falls by at least a positive multiple of a sum of squares."""
    values, epoch = _paper_analysis(p), p.within(s, S)
    gradients = epoch.fact(le(0, Sum(GRADIENT, t, m)))
    return epoch.forall(epoch.show(p.goal.args[2], epoch.use(epoch_sum, values).at() + GAMMA_N * gradients))
