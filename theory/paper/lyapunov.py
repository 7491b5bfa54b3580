"""Lemmas 1 and 2: the Lyapunov function falls at each step of SVRG."""

from sympy import Expr

from theory.language import SMOOTH, E, Known, Proof, Statement, f, grad, sq, statement
from theory.paper.algorithms import STEP, x_next, x_t, y
from theory.paper.formulas import Gamma, c_previous
from theory.paper.lemmas import DRIFT, GRADIENT, SECOND_MOMENT, lemma_3, lemma_4
from theory.symbols import L, b, beta, c_next, c_now, eta, rho
from theory.verdicts.statement import Erratum

POSITIVE = [eta > 0, beta > 0]
# The analysis goes through for any factor rho in the variance lemma. The paper's is 2.
VARIANCE = SECOND_MOMENT <= rho * (GRADIENT + L**2 / b * DRIFT)


def R(c: Expr, point: Expr) -> Expr:
    """The Lyapunov function."""
    return E(f(point) + c * sq(point - y))


def one_step(p: Proof) -> Known:
    """Add up descent, Young's inequality and the variance bound, knowing nothing of c_t or Gamma_t."""
    descent = p.descent(x_t, x_next).expected()
    young = p.young(-grad(x_t), x_t - y, beta).expected()
    total: Known = descent + c_next * eta * young + (L / 2 + c_next) * eta**2 * p.fact(VARIANCE)
    return total


@statement(
    "lyapunov-step",
    "One step, for any factor in the variance lemma",
    given=[SMOOTH, STEP, VARIANCE, *POSITIVE, b >= 1, c_next >= 0],
    claims=[Gamma(c_next, rho) * GRADIENT + R(c_next, x_next) <= R(c_previous(c_next, rho), x_t)],
)
def lyapunov_step(p: Proof) -> Known:
    """The descent inequality, Young's inequality and the variance bound add up to the claim."""
    return p.show(p.goal, one_step(p), unfold=[x_next])


DECREASE = GRADIENT <= (R(c_now, x_t) - R(c_next, x_next)) / Gamma(c_next)


def _divided(p: Proof, variance: Statement) -> Known:
    """Put a variance lemma into the Lyapunov step, and divide by Gamma_t."""
    p.have(p.use(variance))
    return p.show(p.goal, p.use(lyapunov_step, rho=2) / Gamma(c_next))


@statement(
    "lemma-1",
    "One step of SVRG",
    given=[SMOOTH, STEP, *POSITIVE, c_next > 0, Gamma(c_next) > 0],
    where={b: 1, c_now: c_previous(c_next)},
    claims=[DECREASE],
    errata=[
        Erratum(
            "typo",
            r"It assumes $c_{t+1} > 0$ but is used at $c_m = 0$. The proof needs only $c_{t+1} \ge 0$, "
            "and `lyapunov-step` is proved with that.",
        )
    ],
)
def lemma_1(p: Proof) -> Known:
    """The Lyapunov function falls by Γ times the squared gradient, with Lemma 3 for the variance."""
    return _divided(p, lemma_3)


@statement(
    "lemma-2-repaired",
    r"Lemma 2 for $\bar c_{t+1} \ge 0$",
    given=[SMOOTH, STEP, *POSITIVE, b >= 1, c_next >= 0, Gamma(c_next) > 0],
    where={c_now: c_previous(c_next)},
    claims=[DECREASE],
)
def lemma_2_repaired(p: Proof) -> Known:
    """The Lyapunov function falls by Γ times the squared gradient, with Lemma 4 for the variance."""
    return _divided(p, lemma_4)


@statement(
    "lemma-2",
    "One step of mini-batch SVRG",
    given=[SMOOTH, STEP, *POSITIVE, b >= 1, c_next > 0, Gamma(c_next) > 0],
    where={c_now: c_previous(c_next)},
    claims=[DECREASE],
    errata=[
        Erratum(
            "unstated hypothesis",
            r"It inherits $\beta_t > 0$ and $\bar c_{t+1} > 0$ from Lemma 1, of which it is the mini-batch "
            r"version; the bound can fail for a negative $\bar c_{t+1}$. Its $\Gamma_t \ge 0$ is read "
            r"where the bound is defined, as $\Gamma_t > 0$. `lemma-2-repaired` also covers $\bar c_m = 0$.",
        )
    ],
)
def lemma_2(p: Proof) -> Known:
    """The same lemma for a nonnegative weight covers a positive one."""
    return p.use(lemma_2_repaired)
