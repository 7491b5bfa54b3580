import shutil
from dataclasses import replace

import numpy as np
import pytest
from small_experiment import SMALL, made, run, task

from solvers import SGD, SVRG, Network, WarmStart, data, minimize
from svrg_workbench.experiment import reference, refresh
from svrg_workbench.experiment.network_run import curves, final_loss
from svrg_workbench.experiment.protocol import PROFILES, protocol_for
from svrg_workbench.experiment.sweeps.store import Store
from svrg_workbench.report.cells import outputs
from svrg_workbench.report.chapters import network as chapter

DEFAULTS = dict.fromkeys(chapter.Parameters.model_fields) | {
    "profile": "quick",
    "activation": "sigmoid",
    "jobs": 1,
}


@pytest.mark.parametrize(
    ("changes", "method", "warm_start"),
    [
        ({}, SVRG(step=0.1, epoch_length=10, batch=10), WarmStart(10, 0.1, 10)),
        ({"warm_start": None, "decay": 0.5}, SGD(step=0.1, batch=10, decay=0.5), None),
    ],
)
def test_a_run_is_the_papers(changes, method, warm_start):
    dataset = made()
    network = Network(dataset.train.features, dataset.train.labels, hidden=100, l2=1e-3, classes=10)
    direct = minimize(network, network.start(1), method, passes=16, seed=1, warm_start=warm_start)
    record = curves(dataset, task(**changes))
    assert record["passes"][-1] == 16
    assert record["loss"][-1] == direct.trace["loss"][-1] == final_loss(dataset, task(**changes))["loss"]
    assert record["test_error"][-1] == network.error(direct.x, dataset.test.features, dataset.test.labels)


def test_the_variance_ratio_is_taken_against_the_old_snapshot():
    short, long = (curves(made(), task(step=step))["variance_ratio"][0] for step in (0.001, 0.1))
    assert 0 < 100 * short < long < 1


def test_a_diverged_run_keeps_its_trace_and_wins_nothing():
    wild = task(step=1e6, activation="softplus")
    record = curves(made(), wild)
    assert (record["diverged"], record["passes"][0], record["smoothness"]) == (True, 0, None)
    assert final_loss(made(), wild) == {"loss": None}


def test_stl_10_runs_at_its_own_width_and_settings():
    p = protocol_for("stl-10", replace(SMALL, passes=21, tuning_passes=21))
    assert (p.l2, p.warm_start, p.passes) == (1e-2, 20, 23)
    wide = task(step=0.001, l2=p.l2, warm_start=p.warm_start, passes=p.passes)
    assert final_loss(made(n=10, d=3 * 96 * 96), wide)["loss"] < np.log(10) + p.l2 * 110


def test_every_method_gets_the_same_budget_and_its_best_step():
    for tuned in run().methods.values():
        assert len(tuned.candidates) - tuned.widened == 5
        best = min((each for each in tuned.candidates if each.loss), key=lambda each: each.loss)
        assert (tuned.step, tuned.decay) == (best.step, best.decay)
        assert [curve.passes[-1] for curve in tuned.runs] == [19, 19]
        assert tuned.runs[0].loss != tuned.runs[1].loss


@pytest.mark.slow
def test_serial_resumed_and_parallel_runs_give_the_same_numbers():
    # A test set large enough for the workers to get it through a memory map.
    small, large = made(), made(n=17_000)
    dataset = replace(small, test=large.test)
    serial = run(dataset=dataset)
    for entry in sorted(Store().folder.iterdir())[::2]:
        entry.unlink()
    assert run(dataset=dataset) == serial
    shutil.rmtree(Store().folder)
    assert run(jobs=2, dataset=dataset) == serial


@pytest.fixture
def show(monkeypatch):
    """Go through the chapter as its notebook does, and return the prose and the recorded findings."""
    shown = []
    monkeypatch.setattr(outputs, "display", lambda bundle, **_: shown.append(bundle))

    def run_chapter(**parameters):
        experiment = chapter.run(chapter.Parameters.check(DEFAULTS | parameters))
        chapter.show_claims(experiment)
        for part in ("curves", "tuning", "variance", "steps", "reference"):
            getattr(chapter, f"show_{part}")(experiment.results)
        records = [bundle.get(outputs.RECORD_TYPE, {}) for bundle in shown]
        prose = "\n".join(bundle.get("text/markdown", "") for bundle in shown)
        return prose, [finding for record in records for finding in record.get("findings", [])]

    return run_chapter


def test_a_missing_set_is_not_run_and_never_filled_from_the_reference(show):
    prose, found = show(profile="paper")
    assert [finding["status"] for finding in found] == ["not run"] * 9
    assert all(f"`svrg data {name}`" in prose for name in ("mnist", "cifar-10", "stl-10"))
    assert "|" not in prose


def test_relu_is_marked_as_outside_the_theory(show, monkeypatch):
    monkeypatch.setattr(data, "load", lambda name: made())
    prose, found = show(activation="relu", passes=13, seeds=2)
    assert "outside the theory" in prose
    assert "no estimate of $L$" in prose
    assert "no reference" in prose
    assert sum(finding["status"] != "not run" for finding in found) == 3


@pytest.mark.parametrize(
    "bad",
    [
        {"datasets": "imagenet"},
        {"datasets": ""},
        {"activation": "swish"},
        {"passes": 10},
        {"seeds": 0},
        {"jobs": -1},
    ],
)
def test_a_bad_parameter_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        chapter.Parameters.check(DEFAULTS | bad)


def test_refreshing_writes_what_a_run_agrees_with_and_drops_no_set(tmp_path, monkeypatch):
    monkeypatch.setattr(data, "load", lambda name: made())
    monkeypatch.setitem(PROFILES, "paper", SMALL)
    result = run()
    refresh.refresh("paper", tmp_path)
    assert [each.agrees for each in reference.against_reference(result, tmp_path)] == [True] * 9
    assert (tmp_path / "paper.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setattr("svrg_workbench.experiment.procedure.find", lambda name: None)
    with pytest.raises(ValueError, match="svrg data mnist-5k"):
        refresh.refresh("paper", tmp_path)
