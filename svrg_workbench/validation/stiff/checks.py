"""The checks on the stiff family. Where a bound is from below, its check compares reciprocals."""

from dataclasses import replace
from fractions import Fraction

from solvers.problems.stiff import StiffQuadratic
from svrg_workbench.method_names import short_name
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance
from svrg_workbench.validation.scaling import MARGIN
from svrg_workbench.validation.stiff import tuning
from svrg_workbench.validation.stiff.moments import mean_gradient
from svrg_workbench.validation.trials import Trial
from theory.arithmetic.evaluation import evaluate
from theory.beyond.true_cost import drift, lower
from theory.checker.functions import Max, floor
from theory.language import STATIONARITY
from theory.ledger import lookup
from theory.symbols import Delta, L, S, b, eps, eta, lam, m, mu, n, nu

NAME, AGREEMENT = "stiff-quadratic", 0.1


def _guarantee(id: str, shape: lower.Shape, size: int, free: Free) -> Guarantee:
    values = {n: size, L: 1, **free, **shape.derived}
    return Guarantee(id, Instance(NAME, *tuning.member(size, float(evaluate(lam, values)), shape)), values)


def _exact(at: Guarantee) -> float:
    problem = at.instance.problem
    assert isinstance(problem, StiffQuadratic)
    return mean_gradient(problem, at.instance.x0, at.method, at.iterations)


def out_of_reach(id: str, size: int, free: Free) -> Check:
    """With all the calls that the statement allows, and its largest lambda and eps, SVRG misses eps."""
    spent, allowed = lookup(id).written[0][-1].args
    edge = {lam: L / (1000 * Max(1, m * L * eta)), eps: lam * Delta / 1000, S: floor(allowed * S / spent)}
    at = _guarantee(id, lower.SHAPES[id], size, {**free, **edge})
    return Check(id, NAME, at.settings, "epsilon / E|grad f|^2", "moments", at.value(eps) / _exact(at), 1.0)


def within_reach(size: int, batch: int) -> Check:
    """On the same family, the calls of `optimal-cost` do reach eps, with little to spare."""
    at = Guarantee("optimal-cost", Instance(NAME, *tuning.member(size)), {b: batch, eps: Delta / 10**8})
    return at.trial().check("moments", _exact(at))


def any_length(shape: lower.Shape, size: int, free: Free, sampled: bool) -> Check:
    """The bound for runs of any length, with its best weights, against the real solver."""
    best = {
        drift.weight: mu / (eta * (2 - eta * mu)),
        nu: drift.FED.rhs,
        drift.horizon: drift.LASTING[1].lhs / (2 * eta * lam),
    }
    at = _guarantee("stiff-run", shape, size, {**free, **best})
    first, total = at.statement.conclusions[-1].args
    least = at.value(first / total.subs(STATIONARITY, 1))
    trial = Trial(at.id, at.instance, at.method, at.iterations, 1 / least, settings=at.settings)
    check = trial.sampled() if sampled else trial.enumerated()
    interval = check.interval and (1 / check.interval[1], 1 / max(check.interval[0], 1e-300))
    return replace(check, quantity="1 / E|grad f|^2", measured=1 / check.measured, interval=interval)


def confirmed(name: str, size: int, curvature: float, iterations: int, seeds: int) -> Check:
    """Real runs of the tuned method agree with its moments, to within AGREEMENT of them."""
    problem, x0 = tuning.member(size, curvature)
    method = tuning.tuned(name, size, curvature).method
    exact = mean_gradient(problem, x0, method, iterations)
    settings = f"n = {size}, {short_name(name)} tuned, T = {iterations}"
    instance = Instance(NAME, problem, x0)
    check = Trial("stiff-family", instance, method, iterations, AGREEMENT, settings=settings).sampled(seeds)
    low, high = (end / exact - 1 for end in check.interval or ())
    error, interval = abs(check.measured / exact - 1), (max(0.0, low, -high), max(-low, high))
    return replace(check, quantity="|runs / moments - 1|", measured=error, interval=interval)


def growth(id: str, name: str, order: Fraction, at_most: bool = False) -> Check:
    """The exponent of the tuned cost in n is this order, or `at_most` that."""
    excess = tuning.exponent(name) - float(order)
    quantity = f"exponent of {short_name(name)}'s tuned cost - {order}"
    settings = f"n from {tuning.SIZES[0]} to {tuning.SIZES[-1]}, by moments"
    quantity, excess = (quantity, max(0.0, excess)) if at_most else (f"|{quantity}|", abs(excess))
    return Check(id, NAME, settings, quantity, "fit", excess, MARGIN)
