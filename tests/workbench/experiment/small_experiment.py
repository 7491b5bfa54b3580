"""The experiment on a small made problem, under the name and the settings of mnist-5k."""

from dataclasses import replace

import numpy as np
from toy_runs import wait_at_gate

from solvers import data
from svrg_workbench.experiment.network_run import Training, curves
from svrg_workbench.experiment.procedure import compare
from svrg_workbench.experiment.protocol import Size, protocol_for
from svrg_workbench.experiment.sweeps import Sweep

SMALL = Size(("mnist-5k",), passes=18, tuning_passes=13, seeds=2)


def made(n=100, d=16):
    features = np.random.default_rng(0).random((2 * n, d), dtype=np.float32)
    labels = features[:, :10].argmax(axis=1)
    train, test = data.Split(features[:n], labels[:n]), data.Split(features[n:], labels[n:])
    return data.Dataset("mnist-5k", train, test, tuple("0123456789"))


def task(**changes):
    return replace(Training(0.1, 0.0, 10, 16, 1, 1e-3, "sigmoid", size=1600), **changes)


def run(jobs=1, scheduler=None, dataset=None):
    with Sweep(jobs, scheduler) as sweep:
        return compare(dataset or made(), protocol_for("mnist-5k", SMALL), sweep)


def gated_curves(dataset, training):
    wait_at_gate(training.seed)
    return curves(dataset, training)
