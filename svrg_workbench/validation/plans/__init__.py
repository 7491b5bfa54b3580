"""Which statement is held against which instance, and by what evidence. Each topic has its notebook."""

from collections.abc import Callable, Iterator

from svrg_workbench.validation.plans import beyond, paper, true_cost
from svrg_workbench.validation.plans.jobs import Job

TOPICS: dict[str, Callable[[], Iterator[Job]]] = {
    "nonconvex": paper.nonconvex,
    "gradient-dominated": paper.gradient_dominated,
    "convex": paper.convex,
    "minibatch": paper.minibatch,
    "msvrg": paper.msvrg,
    "true-cost": true_cost.true_cost,
    "methods": beyond.methods,
}
