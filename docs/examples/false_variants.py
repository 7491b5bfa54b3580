"""Each example, with a claim that is slightly too strong. No counterexample is given: all are found."""

import gradient_descent as gd
import loopless_svrg as loopless
import page
import page_dominated as dominated
import sgd
import storm
from theory.language import STATIONARITY, E, Statement, Sum, each, f, power, x
from theory.symbols import Delta, L, T, eta, f_star, lam, r, rho, sigma, t, tau


def variant(true, title, claim):
    return Statement(f"{true.id}-false", title, true.given, [claim], true.where, proof=true.proof)


HALF_THE_NOISE = Sum(sgd.GAIN, t, T) <= Delta + Sum(sgd.NOISE, t, T) / 2
CONTRACTION = (1 - 2 * eta * lam) * loopless.far + (1 - rho / 2) * loopless.stale
RECURSION = (1 - storm.a) ** 2 * (storm.error + 2 * storm.drift) + storm.a**2 * sigma**2 / 2
QUIET = (storm.error.subs(t, t + 1) <= RECURSION).subs([e.args for e in storm.DECAY])
FASTER = E(f(x(r, T))) - f_star <= power(1 - eta / tau, T) * Delta

VARIANTS = [
    variant(sgd.sgd, "SGD with half the noise", HALF_THE_NOISE),
    variant(
        loopless.loopless_svrg,
        "Twice the contraction",
        loopless.far_next + loopless.stale_next <= CONTRACTION,
    ),
    variant(page.page, "PAGE with a better constant", STATIONARITY <= 3 * Delta / (2 * eta * T)),
    variant(dominated.page_dominated, "PAGE at twice the linear rate", FASTER),
    variant(storm.storm, "STORM with a quarter of the noise", each((t, T), QUIET)),
    variant(gd.gradient_descent, "The best iterate with 5T for 3T", gd.G <= 4 * L * Delta / (5 * T + 2)),
]
