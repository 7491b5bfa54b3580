"""The recursion for c_t: its solution, the least Gamma_t, and the estimate behind Theorems 3 and 7."""

from sympy import Rational

from theory.language import Instance, Known, Numbers, Proof, each, eq, exp, le, statement
from theory.paper.formulas import MU, Gamma, c_closed, c_previous
from theory.symbols import L, b, beta, eta, m, rho, t

SETTING = [L > 0, eta > 0, beta > 0, b >= 1, m >= 1, rho > 0]
THETA = eta * beta + rho * eta**2 * L**2 / b
GAMMA_0 = Gamma(c_closed(1, rho), rho)
c = Numbers("c")
RECURSION = each((t, m), eq(c(t), c_previous(c(t + 1), rho)))

_VALUES = {L: 1, eta: MU, beta: 1, b: 1, m: 2, rho: 2}
_SHORT = Instance({**_VALUES, c(2): 0, c(1): Rational(1, 16), c(0): Rational(19, 128)})


@statement(
    "closed-form",
    "The closed form of $c_t$ solves the recursion",
    given=SETTING,
    claims=[each((t, m), eq(c_closed(t, rho), c_previous(c_closed(t + 1, rho), rho)))],
)
def closed_form(p: Proof) -> Known:
    """Putting the closed form into the recursion gives an identity."""
    return p.fact(p.goal)


@statement(
    "closed-form-unique",
    "The recursion has no other solution",
    given=[*SETTING, eq(c(m), 0), RECURSION],
    claims=[each((t, m + 1), eq(c(m - t), c_closed(m - t, rho)))],
    example=_SHORT,
)
def closed_form_unique(p: Proof) -> Known:
    """Induction runs downwards from the last weight, which is zero."""
    q, agree = p.within(t, m), p.goal.args[2]
    so_far = q.assuming(agree)
    step = so_far.fact(RECURSION).at(t=m - t - 1) + (1 + THETA) * so_far.fact(agree)
    return q.induction(agree, p.fact(eq(c(m), 0)), step)


@statement(
    "least-gamma",
    r"$c_t$ is nonnegative and falls, so the least $\Gamma_t$ is $\Gamma_0$",
    given=SETTING,
    claims=[
        each((t, m + 1), le(0, c_closed(t, rho))),
        each((t, m), GAMMA_0 <= Gamma(c_closed(t + 1, rho), rho)),
    ],
)
def least_gamma(p: Proof) -> list[Known]:
    """The power in the closed form falls to 1 as t grows, and a smaller weight gives a larger Γ."""
    whole, q = p.within(t, m + 1), p.within(t, m)
    falls = q.show(c_closed(t + 1, rho) <= c_closed(1, rho))
    grows = q.show(p.goal.args[2], (eta / beta + rho * eta**2) * falls)
    return [whole.forall(whole.show(le(0, c_closed(t, rho)))), q.forall(grows)]


@statement(
    "gamma-estimate",
    r"The paper's estimate of $\gamma_n$",
    given=[*SETTING, rho <= 2, L * eta <= MU, beta <= L, eta * L**3 <= MU * b * beta**2, m * THETA <= 1],
    claims=[eta * (1 - Rational(9, 20) * rho) <= GAMMA_0],
)
def gamma_estimate(p: Proof) -> Known:
    """The power in the closed form is at most e, which bounds the weight and so what Γ subtracts."""
    compound = p.compound(THETA, m - 1) + p.exp_monotone(p.show(THETA * (m - 1) <= 1))
    euler = p.show(le(exp(1), Rational(68, 25)))
    growth = p.show((1 + THETA) ** (m - 1) - 1 <= Rational(43, 25), compound + euler)
    scale = rho * eta**2 * L**3 / (2 * b) / THETA
    product = scale * growth + Rational(43, 25) * p.show(scale <= rho * MU * beta / 2)
    weight = p.show(c_closed(1, rho) <= Rational(43, 50) * rho * MU * beta, product)
    p.have(rho * eta * beta <= Rational(1, 2))
    return p.show(p.goal, (eta / beta + rho * eta**2) * weight)
