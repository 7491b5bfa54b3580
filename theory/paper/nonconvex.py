"""Section 3 and its mini-batch twin: the Lyapunov step, the recursion for c_t, and Theorems 2 and 9."""

from sympy import Expr, S as Numbers
from sympy.core.symbol import Str

from theory.checker.terms import E, Sum, Weight, eq, f, grad, le, sq
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, STEP, SVRG, snapshot, x_next, x_t, y
from theory.paper.formulas import Gamma, c_closed, c_previous
from theory.paper.lemmas import DRIFT, GRADIENT, SECOND_MOMENT, lemma_3, lemma_4
from theory.problem import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, X, each, named, x
from theory.prover.proof import Known, Proof
from theory.statement import Erratum, Statement, statement
from theory.symbols import Delta, L, S, T, b, beta, c_next, c_now, eta, gamma, m, r, rho, s, t

POSITIVE = [eta > 0, beta > 0]
# The analysis goes through for any factor rho in the variance lemma. The paper's is 2.
VARIANCE = SECOND_MOMENT <= rho * (GRADIENT + L**2 / b * DRIFT)


def R(c: Expr, point: Expr) -> Expr:
    """The Lyapunov function."""
    return E(f(point) + c * sq(point - y))


def one_step(p: Proof, variance: Known) -> Known:
    """The paper's three inequalities, added up. Nothing here knows c_t or Gamma_t."""
    descent = p.descent(x_t, x_next).expected()
    young = p.young(-grad(x_t), x_t - y, beta).expected()
    return descent + c_next * eta * young + (L / 2 + c_next) * eta**2 * variance


@statement(
    "lyapunov-step",
    "One step, for any factor in the variance lemma",
    given=[SMOOTH, STEP, VARIANCE, *POSITIVE, b >= 1, c_next >= 0],
    claims=[Gamma(c_next, rho) * GRADIENT + R(c_next, x_next) <= R(c_previous(c_next, rho), x_t)],
)
def lyapunov_step(p: Proof) -> Known:
    return p.show(p.goal, one_step(p, p.fact(VARIANCE)), unfold=[x_next])


DECREASE = GRADIENT <= (R(c_now, x_t) - R(c_next, x_next)) / Gamma(c_next)


def _divided(p: Proof, variance: Statement) -> Known:
    p.have(p.use(variance))
    return p.show(p.goal, p.use(lyapunov_step, rho=2) / Gamma(c_next))


@statement(
    "lemma-1",
    "One step of SVRG",
    given=[SMOOTH, STEP, *POSITIVE, c_next > 0, Gamma(c_next) > 0],
    where={b: 1, c_now: c_previous(c_next)},
    claims=[DECREASE],
)
def lemma_1(p: Proof) -> Known:
    return _divided(p, lemma_3)


@statement(
    "lemma-2-repaired",
    "One step of mini-batch SVRG",
    given=[SMOOTH, STEP, *POSITIVE, b >= 1, c_next >= 0, Gamma(c_next) > 0],
    where={c_now: c_previous(c_next)},
    claims=[DECREASE],
)
def lemma_2_repaired(p: Proof) -> Known:
    return _divided(p, lemma_4)


def c(step: Expr) -> Expr:
    return Weight(Str("c"), step)


SETTING = [L > 0, *POSITIVE, b >= 1, m >= 1, rho > 0]


@statement(
    "closed-form",
    "The recursion for c_t has this solution and no other",
    given=[*SETTING, eq(c(m), 0), each((t, m), eq(c(t), c_previous(c(t + 1), rho)))],
    claims=[
        each((t, m), eq(c_closed(t, rho), c_previous(c_closed(t + 1, rho), rho))),
        each((t, m + 1), eq(c(m - t), c_closed(m - t, rho))),
    ],
)
def closed_form(p: Proof) -> list[Known]:
    q, agree = p.within(t, m), p.goal.args[2]
    hypothesis = q.assuming(agree)
    recursion = hypothesis.fact(each((t, m), eq(c(t), c_previous(c(t + 1), rho)))).at(t=m - t - 1)
    growth = c_previous(1, rho) - c_previous(0, rho)
    step = recursion + growth * hypothesis.fact(agree)
    return [p.fact(p.goals[0]), q.induction(agree, p.fact(eq(c(m), 0)), step)]


def falling(p: Proof, earlier: Expr, later: Expr, factor: Expr) -> Known:
    """c_later <= c_earlier."""
    growth = (c_previous(1, factor) - c_previous(0, factor)).expand()
    return p.show(c_closed(later, factor) <= c_closed(earlier, factor))


@statement(
    "least-gamma",
    "c_t is nonnegative and falls, so the least Gamma_t is Gamma_0",
    given=SETTING,
    claims=[
        each((t, m + 1), le(0, c_closed(t, rho))),
        each((t, m), Gamma(c_closed(1, rho), rho) <= Gamma(c_closed(t + 1, rho), rho)),
    ],
)
def least_gamma(p: Proof) -> list[Known]:
    closed, q = p.within(t, m + 1), p.within(t, m)
    falls = q.show(c_closed(t + 1, rho) <= c_closed(1, rho))
    grows = q.show(p.goal.args[2], (eta / beta + rho * eta**2) * falls)
    return [closed.forall(closed.show(le(0, c_closed(t, rho)))), q.forall(grows)]


ANALYSIS = [
    SMOOTH,
    SVRG,
    *SETTING,
    each((s, S), (t, m), VARIANCE),
    gamma > 0,
    gamma <= Gamma(c_closed(1, rho), rho),
]


@statement(
    "epoch-descent",
    "Descent in expectation after each epoch",
    given=ANALYSIS,
    claims=[each((s, S), gamma * Sum(GRADIENT, t, m) + E(f(snapshot(r, s + 1))) <= E(f(y)))],
)
def epoch_descent(p: Proof) -> Known:
    epoch = p.within(s, S)
    # Every epoch starts at its snapshot, because both are the last iterate of the epoch before.
    start = eq(x(r, s, 0), y)
    inherited = epoch.update(x(r, s + 1, 0)) - epoch.update(snapshot(r, s + 1))
    starts = epoch.induction(start, p.update(x(r, 0, 0)) - p.update(snapshot(r, 0)), inherited)
    epoch.have(starts.proof.accept(starts.fact) and Known(starts.fact, epoch).at())

    q = epoch.within(t, m)
    weight = c_closed(t + 1, rho)
    q.have(q.fact(each((s, S), (t, m), VARIANCE)).at())
    q.have(q.update(x_next))
    q.have(q.use(least_gamma, part=0).at(t=t + 1))
    slack = q.fact(gamma <= Gamma(c_closed(1, rho), rho)) + q.use(least_gamma).at()
    step = q.use(lyapunov_step, {c_next: weight}) + GRADIENT * slack
    total = q.telescope(step, R(c_closed(t, rho), x_t), gamma * GRADIENT)
    return epoch.forall(epoch.show(p.goal.args[2], total, unfold=[x(r, s, 0), snapshot(r, s + 1)]))


@statement(
    "svrg-rate",
    "The rate of SVRG, for any factor in the variance lemma",
    given=[*ANALYSIS, LOWER_BOUND, GAP, T >= 1],
    where=EPOCHS,
    claims=[STATIONARITY <= Delta / (T * gamma)],
)
def svrg_rate(p: Proof) -> Known:
    epoch = p.within(s, S)
    total = epoch.telescope(epoch.use(epoch_descent).at(), E(f(y)), gamma * Sum(GRADIENT, t, m))
    end = p.fact(LOWER_BOUND).at(u=snapshot(r, S)).expected()
    mean = (total + end + p.fact(GAP)) / (gamma * S * m) + p.output(sq(grad(X(r + 1))))
    rate = p.show(STATIONARITY <= Delta / (S * m * gamma), mean, unfold=[snapshot(r, 0)])
    return p.show(p.goal, rate)


def paper_rate(p: Proof, least: Expr) -> Known:
    """The rate with the paper's variance lemma, for a positive `least` that is at most Gamma_0."""
    epoch = p.within(s, S)
    p.have(p.assuming(*each((s, S), (t, m), VARIANCE).args[1]).forall(p.use(lemma_4), s, t))
    return p.use(svrg_rate, rho=2, gamma=least)


@statement(
    "theorem-9",
    "Rate of mini-batch SVRG",
    given=[
        SMOOTH,
        LOWER_BOUND,
        GAP,
        SVRG,
        *POSITIVE,
        b >= 1,
        m >= 1,
        T >= 1,
        each((t, m), formulas.GAMMA_T > 0),
    ],
    where=EPOCHS,
    claims=[STATIONARITY <= formulas.BOUND_2],
)
def theorem_9(p: Proof) -> Known:
    p.have(p.fact(each((t, m), formulas.GAMMA_T > 0)).at(t=0))
    return paper_rate(p, formulas.GAMMA_N)
