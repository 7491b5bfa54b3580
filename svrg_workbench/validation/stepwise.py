"""The lemmas, step by step: at each point of a real run, the solver is replayed for every next batch.

Nothing is taken from the solver but its iterates. The snapshot is worked out from them as Algorithm 2 defines
it, and the direction from the prescribed step, so a solver that keeps either wrongly is found out.
"""

import itertools
from collections.abc import Iterator
from typing import Literal

import numpy as np
from sympy import Symbol, lambdify

from solvers import SVRG, FiniteSum, State, minimize
from solvers.checks import Array
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance
from theory.checker.terms import E, f, grad, sq
from theory.paper.algorithms import direction, x_next, x_t, y
from theory.paper.formulas import c_closed
from theory.symbols import b, c_next, eta, m, t

EPOCHS = 3
_TERMS = (f(x_t), f(y), f(x_next), sq(grad(x_t)), sq(x_t - y), sq(x_next - y), sq(direction))


def steps(
    id: str, instance: Instance, free: Free, weights: Literal["last", "average"] = "last"
) -> Iterator[Check]:
    """A statement on one step of SVRG, at each step of a run. `free` gives eta, beta, m and b."""
    # The weights c_t are those of Theorem 2. Its hypotheses are tightest at t = 0.
    at = Guarantee(id, instance, {**free, c_next: c_closed(t + 1), t: 0})
    method = SVRG(at.value(eta), at.value(m), at.value(b), weights)
    quantity = "|grad f|^2" if at.statement.bound.has(x_next) else "E|v|^2"
    # Given the past, an expectation is a mean over the next batch, and each lemma is linear in these terms.
    # Not Dummy symbols: they sort differently in each process, and the last digit would follow.
    terms = {term.xreplace(at.statement.parameters): Symbol(f"term{k}") for k, term in enumerate(_TERMS)}
    claim = at.statement.conclusions[-1].xreplace(terms).replace(E, lambda body: body)
    sides = [side.xreplace({c_next: c_closed(t + 1)}) for side in claim.args]
    fixed = {
        symbol: at.value(symbol) for side in sides for symbol in side.free_symbols - {t, *terms.values()}
    }
    evaluate = lambdify([t, *terms.values()], [side.xreplace(fixed) for side in sides], "math")
    for step, means in enumerate(_means(instance.problem, instance.x0, method)):
        measured, bound = map(float, evaluate(step % method.epoch_length, *means))
        yield Check(id, instance.name, at.settings, quantity, "stepwise", measured, bound)


def stepwise(id: str, instance: Instance, free: Free, weights: Literal["last", "average"] = "last") -> Check:
    """The step that comes closest to breaking the statement."""
    return max(steps(id, instance, free, weights), key=lambda check: (check.outcome != "holds", check.ratio))


def _means(problem: FiniteSum, x0: Array, method: SVRG) -> Iterator[tuple[float, ...]]:
    """At each step, the mean of each of _TERMS over all n^b next batches."""
    length = method.epoch_length
    samples = np.random.default_rng(0).integers(problem.n, size=(EPOCHS * length, method.batch))
    batches = list(itertools.product(range(problem.n), repeat=method.batch))
    path = np.array([x0, *(_after(problem, x0, method, samples[: step + 1]) for step in range(len(samples)))])
    snapshot = x0
    for step, x in enumerate(path[:-1]):
        if step and step % length == 0:
            snapshot = x if method.weights == "last" else path[step - length : step].mean(axis=0)
        nexts = np.array(
            [_after(problem, x0, method, np.vstack([samples[:step], batch])) for batch in batches]
        )
        _, value, gradient, _ = problem.snapshot(x)
        yield (
            value,
            problem.snapshot(snapshot).value,
            float(np.mean([problem.snapshot(point).value for point in nexts])),
            *map(_mean_square, (gradient, x - snapshot, nexts - snapshot, (x - nexts) / method.step)),
        )


def _after(problem: FiniteSum, x0: Array, method: SVRG, batches: Array) -> Array:
    """The solver's iterate after these batches."""
    steps = len(batches)
    seen: list[State] = []
    samples = np.concatenate([batches, np.zeros((-steps % method.epoch_length, method.batch), int)])
    minimize(problem, x0, method, steps, samples=samples, record_every=[steps], observe=seen.append)
    return next((state.x for state in seen if state.iteration == steps), np.full(len(x0), np.nan))


def _mean_square(vectors: Array) -> float:
    return float(np.mean(np.sum(vectors**2, axis=-1)))
