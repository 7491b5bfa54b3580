"""Every guarantee that the planner knows, and when it applies."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from sympy import Expr

from theory.arithmetic.evaluation import enclose, evaluate, sign
from theory.beyond.later import saga
from theory.beyond.later.loopless import LOOPLESS_SVRG, loopless_svrg_rate
from theory.beyond.later.recursive import PAGE, SARAH, page_rate, sarah_rate
from theory.beyond.later.setting import chance
from theory.beyond.restarts import sharper_restarts
from theory.beyond.true_cost.upper import optimal_restarts
from theory.checker.functions import ceiling, log
from theory.paper import formulas
from theory.paper.algorithms import AVERAGED_SVRG, GD_SVRG, SGD, SVRG
from theory.paper.complexity.gradient_descent import GD, LAST_ITERATE, gd_dominated_rate, gd_rate
from theory.paper.convex import theorem_6_repaired
from theory.paper.msvrg import theorem_8
from theory.paper.sgd import sgd_rate
from theory.paper.tuned import corollary_3, theorem_7
from theory.planner.certify import Guarantee, known, short, steps_needed
from theory.planner.request import Plan, Request
from theory.planner.tuning import SHARPENED, Tunable
from theory.symbols import Delta, K, L, T, b, beta, eps, eta, gamma, m, tau

PAPER = Guarantee("svrg", "paper", corollary_3, SVRG)
CONVEX = Tunable("svrg", "paper", theorem_6_repaired, AVERAGED_SVRG, m)
_MSVRG = Guarantee("msvrg", "paper", theorem_8, SVRG)
_SGD = Tunable("sgd", "paper", sgd_rate, SGD)
_GD_DOMINATED = Guarantee("gd", "Polyak 1963", gd_dominated_rate, LAST_ITERATE)
# The solver's table leaves a regulariser out, so a plan cites the rate that holds with and without one.
_ANY_SAGA = (saga.GENERAL_SAGA, saga.SHORT_CORRECTION)
_SMOOTH_ALONE = [
    Tunable("gd", "Nesterov 2003", gd_rate, GD),
    SHARPENED,
    Tunable("sarah", "Nguyen et al. 2017", sarah_rate, SARAH, m),
    Tunable("page", "Li et al. 2021", page_rate, PAGE, chance),
    Tunable("saga", "Defazio et al. 2014", saga.saga_general_rate, saga.SAGA, shown=_ANY_SAGA),
    Tunable("loopless-svrg", "Kovalev et al. 2020", loopless_svrg_rate, LOOPLESS_SVRG, chance),
]
TUNABLE = {guarantee.method: guarantee for guarantee in _SMOOTH_ALONE}


def plans(request: Request) -> Iterator[Plan]:
    single, descent = request.batch == 1, TUNABLE["gd"].cheapest(replace(request, batch=request.n))
    yield descent
    yield from (TUNABLE[method].cheapest(request) for method in ("svrg", "sarah", "page", "loopless-svrg"))
    if single or request.batch**3 < request.n**2:
        yield _paper(request)
    if request.n >= 2:
        yield TUNABLE["saga"].cheapest(request)
    if request.sigma is not None:
        yield _SGD.cheapest(request)
    if request.sigma is not None and single:
        yield _msvrg(request)
    if request.distance is not None and single:
        yield CONVEX.cheapest(request)
    if request.tau is not None:
        yield _linear(request, descent.step)
        # A run halves the gap if it would take a gap of 2 tau to an accuracy of 1.
        halving = replace(request, gap=2 * request.tau, eps=Fraction(1))
        yield _restarted(request, SHARPENED.cheapest(halving))
        if single:
            yield _restarted(request, _paper(halving))


def _rounded_down(step: Expr, values: dict[Expr, object]) -> Fraction:
    return short(enclose(step, values)[0], "ROUND_FLOOR")


def _paper(request: Request) -> Plan:
    """The paper's own parameters. Its step, rounded down, is exactly its step for a slightly larger L."""
    guarantee = PAPER if request.batch == 1 else replace(PAPER, statement=theorem_7)
    prescribed = guarantee.statement.parameters
    step = _rounded_down(prescribed[eta], known(request))
    values = {eta: step, L: L * prescribed[eta] / eta, m: evaluate(prescribed[m], known(request))}
    return guarantee.certify(request, values | {T: guarantee.iterations(request, values)})


def _msvrg(request: Request) -> Plan:
    """Likewise, with T found first, since the step depends on it."""
    prescribed, values = theorem_8.parameters, known(request)
    as_sgd = (2 * formulas.BOUND_1.subs(T, 1) / eps) ** 2
    as_svrg = steps_needed(formulas.BOUND_COROLLARY_3.subs(formulas.CONSTANTS))
    length = evaluate(prescribed[m], values)
    roomy = values | {L: request.smoothness * Fraction(100_003, 100_000)}
    values[T] = length * min(evaluate(ceiling(needed / length), roomy) for needed in (as_sgd, as_svrg))
    own = formulas.prescribed(formulas.COROLLARY_3)[eta]
    (sgd,) = (part for part in prescribed[eta].args if part.has(T))
    step = _rounded_down(prescribed[eta], values)
    raised = [factor.subs(L, request.smoothness) for factor in (L * own / eta, L * (sgd / eta) ** 2)]
    larger = raised[sign(raised[1] - raised[0], values | {eta: step}) > 0]
    return _MSVRG.certify(request, {eta: step, L: larger, m: length, T: values[T]})


def _linear(request: Request, step: Fraction) -> Plan:
    values = {eta: step, b: request.n}
    needed = evaluate(ceiling(2 * tau / eta * log(2 * L * Delta / eps)), known(request) | values)
    return replace(_GD_DOMINATED.certify(request, values | {T: max(1, needed)}), point="x")


def _restarted(request: Request, run: Plan) -> Plan:
    """GD-SVRG with this run as each restart. The paper's parameters meet the sharper recursion too."""
    values, as_printed = known(request), run.analysis == "paper"
    statement = sharper_restarts if as_printed else optimal_restarts
    guarantee = Guarantee("gd-svrg", run.analysis, statement, GD_SVRG)
    young = {beta: _rounded_down(formulas.COROLLARY_3[beta], values)} if as_printed else {}
    restarts = max(1, (evaluate(ceiling(Delta / (tau * eps)), values) - 1).bit_length())
    chosen = {eta: run.step, m: run.epoch_length, T: run.iterations, K: restarts, gamma: 2 * tau / T}
    return guarantee.certify(request, chosen | young)
