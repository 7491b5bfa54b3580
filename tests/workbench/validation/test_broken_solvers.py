"""Eight broken solvers, put in the place of SVRG, and the checks that docs/validation.md says catch each."""

import re
from pathlib import Path

import numpy as np
import pytest

from solvers import SVRG, Run
from svrg_workbench.validation import suite

NO_CORRECTION = "no correction term"
TWO_INDICES = "two different indices in the correction"
NEVER_REFRESHED = "a snapshot that is never refreshed"
STALE_GRADIENT = "a stale full gradient"
SUMMED = "a batch summed and not averaged"
HALVED = "a halved step"
RESTARTS = "an epoch that restarts at the averaged snapshot"
UNCHARGED = "a full gradient left out of the cost"
FAULTS = [NO_CORRECTION, TWO_INDICES, NEVER_REFRESHED, STALE_GRADIENT, SUMMED, HALVED, RESTARTS, UNCHARGED]


def faulty(fault):
    """Algorithm 4, but for one fault."""

    def iterates(self, run, x):
        step = self.step / 2 if fault == HALVED else self.step
        snapshot, previous = x, x
        while True:
            full = run.gradient(previous if fault == STALE_GRADIENT else snapshot)
            epoch = []
            for _ in range(self.epoch_length):
                epoch.append(x)
                batch = run.sample(self.batch)
                other = (batch + 1) % run.n if fault == TWO_INDICES else batch
                here, there = run.gradient(x, batch), run.gradient(snapshot, other)
                scale = self.batch if fault == SUMMED else 1
                x = x - step * (here if fault == NO_CORRECTION else scale * (here - there) + full)
                yield x
            previous = snapshot
            if fault != NEVER_REFRESHED:
                snapshot = x if self.weights == "last" else np.mean(epoch, axis=0)
            if fault == RESTARTS:
                x = snapshot

    return iterates


def install(fault, monkeypatch):
    if fault == UNCHARGED:
        monkeypatch.setattr(Run, "full_pass", lambda run, x: run.problem.snapshot(x.copy()))
    else:
        monkeypatch.setattr(SVRG, "iterates", faulty(fault))


def checks_of(statement):
    """The checks of `svrg validate` that need no long runs, one at a time."""
    for job in suite.select([statement]):
        if job.evidence in ("stepwise", "enumeration", "fit"):
            yield from suite.validate([job]).checks


def documented():
    page = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \| (`.+`) \|", page.partition("## Broken solvers")[2], re.MULTILINE)
    return {fault: re.findall(r"`(.+?)`", ids) for fault, ids in rows}


def test_the_docs_list_every_fault():
    assert list(documented()) == FAULTS


@pytest.mark.parametrize("fault", FAULTS)
def test_the_documented_checks_catch_the_fault(fault, monkeypatch):
    install(fault, monkeypatch)
    for statement in documented()[fault]:
        assert any(check.outcome == "violated" for check in checks_of(statement)), statement


@pytest.mark.parametrize("statement", ["lemma-2", "lemma-6", "theorem-9"])
def test_without_a_fault_the_same_loop_gives_the_solvers_own_numbers(statement, monkeypatch):
    real = next(checks_of(statement))
    install(None, monkeypatch)
    assert next(checks_of(statement)).ratio == pytest.approx(real.ratio)
