"""From a statement of the ledger to a run. Its hypotheses, method, parameters and bound are read off it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol, symbols

import solvers
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.instances import Instance
from svrg_workbench.validation.trials import Quantity, Trial
from theory.arithmetic import evaluation
from theory.beyond.later import loopless, recursive, saga
from theory.beyond.later.setting import chance
from theory.checker.functions import Max
from theory.checker.terms import E, Forall, Relation, Term, Vector, eq, f, grad, lt, sq
from theory.ledger import lookup
from theory.notation.markdown import plain
from theory.paper import algorithms
from theory.paper.complexity import gradient_descent
from theory.paper.complexity.cost import IFO
from theory.paper.sgd import least
from theory.statements import classes
from theory.statements.algorithms import X
from theory.statements.hypotheses import Named
from theory.symbols import D, K, L, S, T, alpha, b, eps, eta, f_star, k, lam, m, n, sigma, tau
from theory.verdicts.statement import Statement

Free = Mapping[Symbol, Any]
"""Values for the symbols that a statement leaves free: numbers, or expressions in the other symbols."""

# A problem meets a hypothesis if it has the constant that goes with it.
_CONSTANTS = {
    classes.SMOOTH: L,
    classes.LOWER_BOUND: f_star,
    classes.BOUNDED: sigma,
    classes.DOMINATED: tau,
    classes.STRONGLY_CONVEX: lam,
    classes.OPTIMAL: D,
}
_FIRST_VALUE, _FIRST_GRADIENT = symbols("first_value first_gradient")
_START = {E(f(X(0))): _FIRST_VALUE, E(sq(grad(X(0)))): _FIRST_GRADIENT}


class NotApplicable(ValueError):
    """The problem or the parameters lack a hypothesis of the statement."""


@dataclass(frozen=True, eq=False)
class Guarantee:
    """A statement at one instance. It cannot be made unless the hypotheses are met.

    A statement that is false as printed is taken as repaired.

    >>> from svrg_workbench.validation.instances import opposed
    >>> theorem = Guarantee("theorem-3", opposed(0.25, n=64), {alpha: Fraction(2, 3), T: 10 * m})
    >>> theorem.method, theorem.trial().propagated().outcome
    (SVRG(step=0.015625, epoch_length=85, batch=1, weights='last'), 'holds')
    """

    id: str
    instance: Instance
    free: Free
    _evaluated: dict[Expr, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        known = self.instance.problem.constants
        for given in self.statement.given:
            lacks_constant = given in _CONSTANTS and _CONSTANTS[given] not in self.instance.values
            if lacks_constant or (given is classes.CONVEX and not (known and known.convex)):
                self._refuse(f"is not known to meet this hypothesis: {plain(given.name)}")
        for hypothesis in self.statement.hypotheses:
            # Where one is stated for each step t, it is tightest at t = 0.
            if isinstance(hypothesis, Forall) and all(index.is_integer for index in hypothesis.args[0]):
                hypothesis = hypothesis.args[2].xreplace(dict.fromkeys(hypothesis.args[0], 0))
            if isinstance(hypothesis, Relation) and not hypothesis.has(Term, Vector):
                self._require(hypothesis)

    def _require(self, relation: Relation) -> None:
        signs = {lt: (1,), eq: (0,)}.get(type(relation), (0, 1))
        if evaluation.sign(relation.slack, self.values) not in signs:
            left, right = (
                f"{side} = {self.value(side):.4g}" if side.free_symbols else side for side in relation.args
            )
            order = {lt: "below", eq: "equal to"}.get(type(relation), "at most")
            self._refuse(f"has {left}, which must be {order} {right}")

    def _refuse(self, reason: str) -> None:
        raise NotApplicable(f"{self.id} does not apply: {self.instance.name} {reason}.")

    @cached_property
    def statement(self) -> Statement:
        printed = lookup(self.id)
        return printed.repair or printed

    @property
    def repaired(self) -> bool:
        return self.statement.id != self.id

    @cached_property
    def values(self) -> dict[Symbol, Any]:
        _, value, gradient, _ = self.instance.problem.snapshot(self.instance.x0)
        start = {_FIRST_VALUE: value, _FIRST_GRADIENT: float(gradient @ gradient), k: K}
        values = {**start, **self.free, **self.instance.values, **self.statement.parameters}
        return {key: Fraction(value) if isinstance(value, float) else value for key, value in values.items()}

    def value(self, expression: Expr) -> Any:
        """An int if it is whole, else a float."""
        if expression not in self._evaluated:
            self._evaluated[expression] = evaluation.evaluate(expression.xreplace(_START), self.values)
        return self._evaluated[expression]

    @cached_property
    def method(self) -> solvers.Method:
        return next(_METHODS[given](self) for given in self.statement.given if given in _METHODS)

    @cached_property
    def iterations(self) -> int:
        """The steps that the statement speaks of."""
        steps = S * m if S in self.values else T
        return int(self.value(K * steps if isinstance(self.method, solvers.GDSVRG) else steps))

    @property
    def settings(self) -> str:
        shown = [n, *(symbol for symbol in (b, alpha, eps, K) if symbol in self.free)]
        shown += [symbol for symbol in (eta, m, chance, T) if symbol in self.values]
        numbers = {symbol: self.value(symbol) for symbol in shown}
        parts = [f"{key} = {v}" if isinstance(v, int) else f"{key} = {v:.3g}" for key, v in numbers.items()]
        parts.insert(1, f"d = {len(self.instance.x0)}")
        return ", ".join([*parts, "as repaired"] if self.repaired else parts)

    def trial(self, quantity: Quantity | None = None) -> Trial:
        """The statement's last bound on an expectation, or its last on this quantity.

        Theorem 1 bounds the least E|grad f(x_t)|^2. The mean, which is no less, is held against its bound.
        """
        bounds: dict[Quantity, Expr] = {}
        for conclusion in reversed(self.statement.conclusions):
            left, right = (conclusion.args[2] if isinstance(conclusion, Forall) else conclusion).args
            if left.has(E, least):
                bounds.setdefault("E f - f*" if left.has(f) else "E|grad f|^2", right)
        quantity = quantity or next(iter(bounds))
        bound = float(self.value(bounds[quantity]))
        return Trial(self.id, self.instance, self.method, self.iterations, bound, quantity, self.settings)

    def counted(self, seeds: int = 8) -> Check:
        """The oracle calls that the driver counts, against the cost that the statement proves."""
        trial = self.trial()
        cost = self.statement.conclusions[0 if IFO in self.values else -1].args[1]
        calls = [solvers.minimize(*trial.run, seed=seed, record_every=0).ifo for seed in range(seeds)]
        return replace(trial.summary(calls), quantity="oracle calls", bound=float(self.value(cost)))


def _svrg(at: Guarantee, weights: Any = "last") -> solvers.SVRG:
    """SVRG, or MSVRG where the statement's step is max(c/sqrt(T), step)."""
    shape = {"epoch_length": at.value(m), "batch": at.value(b), "weights": weights}
    if isinstance(at.statement.where.get(eta), Max):
        steps = {part.has(T): at.value(part.xreplace({T: 1})) for part in at.statement.where[eta].args}
        return solvers.MSVRG(steps[False], c=steps[True], **shape)
    return solvers.SVRG(at.value(eta), **shape)


_METHODS: dict[Named, Callable[[Guarantee], solvers.Method]] = {
    gradient_descent.GD: lambda at: solvers.GD(at.value(eta)),
    algorithms.SGD: lambda at: solvers.SGD(at.value(eta), at.value(b)),
    algorithms.SVRG: _svrg,
    algorithms.AVERAGED_SVRG: lambda at: _svrg(at, "average"),
    algorithms.GD_SVRG: lambda at: solvers.GDSVRG(*map(at.value, (eta, m, b)), restart_length=at.value(T)),
    loopless.LOOPLESS_SVRG: lambda at: solvers.LooplessSVRG(*map(at.value, (eta, chance, b))),
    saga.SAGA: lambda at: solvers.SAGA(*map(at.value, (eta, b))),
    saga.GENERAL_SAGA: lambda at: solvers.SAGA(*map(at.value, (eta, b))),
    recursive.SARAH: lambda at: solvers.SARAH(*map(at.value, (eta, m, b))),
    recursive.PAGE: lambda at: solvers.PAGE(*map(at.value, (eta, chance, b))),
}
