"""The rule that judges the claims, and the comparison with the reference, on made results."""

from dataclasses import replace

import pytest
from scipy import stats

from svrg_workbench.experiment import reference
from svrg_workbench.experiment.claims import evidence, judge
from svrg_workbench.experiment.protocol import PROFILES, protocol_for
from svrg_workbench.experiment.results import Candidate, Curves, Result, Tuned
from svrg_workbench.resources import REFERENCE

SGD = [0.50, 0.52, 0.54]


def tuned(finals):
    """Runs that end with these values in every measure. None is a run that diverged."""
    runs = [Curves(last is None, [0, 9], *[[2, last or 9]] * 3, [9], [0.1], 1.0) for last in finals]
    return Tuned([Candidate(0.1, 0.0, 0.5)], 0, False, 0.1, 0.0, runs)


def result(svrg, sgd=(0.9, 0.9, 0.9), decaying=SGD, name="mnist"):
    methods = {"sgd": tuned(sgd), "sgd-t-inverse": tuned(decaying), "svrg": tuned(svrg)}
    return Result(name, "digest", 100, 5, protocol_for(name, PROFILES["paper"]), methods)


@pytest.mark.parametrize(
    ("name", "measure"), [("mnist", "loss"), ("mnist", "grad_norm_sq"), ("cifar-10", "test_error")]
)
@pytest.mark.parametrize(
    ("svrg", "outcome"),
    [
        ([0.490, 0.509, 0.531], "reproduced"),
        ([0.510, 0.531, 0.549], "not reproduced"),
        ([0.499, 0.519, 0.500], "inconclusive"),  # Lower on every seed, but by too unequal amounts.
        (SGD, "not reproduced"),
        ([0.1, 0.1, None], "not reproduced"),
    ],
)
def test_a_claim_of_a_lower_value(name, measure, svrg, outcome):
    assert judge(result(svrg, name=name), measure).outcome == outcome


@pytest.mark.parametrize(
    ("svrg", "outcome"),
    [
        ([0.501, 0.519, 0.541], "reproduced"),
        ([0.450, 0.471, 0.489], "not reproduced"),
        ([0.550, 0.571, 0.589], "not reproduced"),
        ([0.450, 0.570, 0.540], "inconclusive"),  # No difference on average is not yet a tie.
    ],
)
def test_a_claim_of_a_tie(svrg, outcome):
    assert judge(result(svrg), "test_error").outcome == outcome


def test_the_interval_is_that_of_the_paired_t_test():
    svrg = [0.490, 0.505, 0.531]
    assert judge(result(svrg), "loss").interval == pytest.approx(
        stats.ttest_rel(svrg, SGD).confidence_interval()
    )


def test_svrg_must_beat_the_better_sgd():
    beaten = result([0.40, 0.41, 0.42], sgd=[0.30, 0.31, 0.32])
    assert judge(beaten, "loss").outcome == "not reproduced"
    assert evidence(beaten, "loss") == "+0.1000 (+0.1000 to +0.1000) against fixed-step SGD."


def test_one_seed_or_a_diverged_rival_decides_nothing():
    assert judge(result([0.1], [0.5], [0.5]), "loss").outcome == "inconclusive"
    assert judge(result(SGD, [None, 1, 1], [1, None, 1]), "grad_norm_sq").outcome == "inconclusive"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "paper.json").write_text(reference.encode([result([0.4, 0.4, 0.4])], {}))
    return tmp_path


@pytest.mark.parametrize(
    ("last", "differing"),
    [
        (0.403, []),
        (0.405, ["loss"]),
        (0.389, ["loss", "test_error"]),
        (0.13, ["loss", "grad_norm_sq", "test_error"]),
        (1.21, ["loss", "grad_norm_sq", "test_error"]),
        (None, ["loss", "grad_norm_sq", "test_error"]),
    ],
)
def test_agreement_ends_at_the_stated_tolerance(folder, last, differing):
    comparisons = reference.against_reference(result([last] * 3), folder)
    assert len(comparisons) == 9
    assert [(each.method, each.measure) for each in comparisons if not each.agrees] == [
        ("svrg", measure) for measure in differing
    ]


def test_other_data_or_another_protocol_has_no_reference(folder):
    run = result([0.4, 0.4, 0.4])
    assert reference.against_reference(replace(run, digest="other"), folder) == []
    assert reference.against_reference(replace(run, protocol=replace(run.protocol, seeds=4)), folder) == []


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2, "results": []}', '{"format": 1, "results": [{}]}'])
def test_a_damaged_reference_is_named(tmp_path, text):
    (tmp_path / "quick.json").write_text(text)
    with pytest.raises(ValueError, match=r"quick\.json is not a reference of format 1"):
        reference.read(tmp_path / "quick.json")


@pytest.mark.parametrize(("profile", "names"), [("quick", {"mnist-5k"}), ("paper", {"mnist", "cifar-10"})])
def test_the_shipped_references_follow_todays_protocol(profile, names):
    results = reference.read(REFERENCE / f"{profile}.json")
    assert names <= {known.name for known in results}
    for known in results:
        assert known.protocol == protocol_for(known.name, PROFILES[profile])
        assert not any(method.at_edge for method in known.methods.values())


def test_the_readmes_figure_is_small():
    assert (REFERENCE / "paper.png").stat().st_size < 300_000
