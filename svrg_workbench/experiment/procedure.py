"""Tune each method on each data set, then run the winners on fresh seeds."""

import math
from collections.abc import Mapping

from solvers import data
from solvers.data.named import find
from svrg_workbench.experiment.network_run import Training, curves, final_loss
from svrg_workbench.experiment.protocol import METHODS, SETTINGS, TUNING_SEED, Protocol
from svrg_workbench.experiment.results import Candidate, Curves, Result, Tuned
from svrg_workbench.experiment.sweeps import Sweep
from svrg_workbench.experiment.sweeps.grid import Grid, Point


def run_experiment(protocols: Mapping[str, Protocol], sweep: Sweep) -> list[Result]:
    """The results on those of the named data sets that are on this machine. Downloads nothing."""
    present = {name: protocol for name, protocol in protocols.items() if find(name)}
    costs = {name: _least_cost(name, protocol) for name, protocol in present.items()}
    sweep.expect(sum(costs.values()))
    results = []
    for name, protocol in present.items():
        sweep.expect(-costs[name])
        results.append(compare(data.load(name), protocol, sweep))
    return results


def compare(dataset: data.Dataset, protocol: Protocol, sweep: Sweep) -> Result:
    setting = SETTINGS[dataset.name]
    final_cost = len(METHODS) * protocol.seeds * protocol.passes * setting.size
    sweep.expect(final_cost)
    grids = _tune(dataset, protocol, sweep)
    sweep.expect(-final_cost)

    seeds = range(TUNING_SEED + 1, TUNING_SEED + 1 + protocol.seeds)
    tasks = [
        _training(dataset.name, protocol, method, grid.best, protocol.passes, seed)
        for method, grid in grids.items()
        for seed in seeds
    ]
    records = iter(sweep.run(curves, dataset, tasks, f"{setting.title}, tuned runs"))
    methods = {
        method: _tuned(grid, [Curves(**next(records)) for _ in seeds]) for method, grid in grids.items()
    }
    return Result(dataset.name, dataset.digest, dataset.n, dataset.d, protocol, methods)


def _tune(dataset: data.Dataset, protocol: Protocol, sweep: Sweep) -> dict[str, Grid]:
    """The three searches advance together, which keeps more workers busy."""
    setting = SETTINGS[dataset.name]
    grids = setting.grids()
    while tasks := [
        _training(dataset.name, protocol, method, point, protocol.tuning_passes, TUNING_SEED)
        for method, grid in grids.items()
        for point in grid.untried()
    ]:
        records = sweep.run(final_loss, dataset, tasks, f"{setting.title}, tuning")
        losses = (math.inf if record["loss"] is None else record["loss"] for record in records)
        for grid in grids.values():
            grid.record([next(losses) for _ in grid.untried()])
    return grids


def _schedule(point: Point) -> tuple[float, float]:
    """The paper's eta_0 and eta' at a point of a grid: (step,) or (first step, tail)."""
    step, *tail = point
    return step, float(f"{step / tail[0]:.4g}") if tail else 0.0


def _training(name: str, protocol: Protocol, method: str, point: Point, passes: int, seed: int) -> Training:
    warm_start = protocol.warm_start if method == "svrg" else None
    step, decay = _schedule(point)
    return Training(
        step, decay, warm_start, passes, seed, protocol.l2, protocol.activation, SETTINGS[name].size
    )


def _tuned(grid: Grid, runs: list[Curves]) -> Tuned:
    candidates = [
        Candidate(*_schedule(point), loss if loss < math.inf else None) for point, loss in grid.losses.items()
    ]
    return Tuned(candidates, grid.widened, grid.at_edge, *_schedule(grid.best), runs)


def _least_cost(name: str, protocol: Protocol) -> float:
    """The cost of a data set's runs if no grid widens."""
    candidates = sum(len(grid.untried()) for grid in SETTINGS[name].grids().values())
    passes = candidates * protocol.tuning_passes + len(METHODS) * protocol.seeds * protocol.passes
    return passes * SETTINGS[name].size
