"""Statements held against runs: what is prescribed, what is refused, what is covered, and the command."""

from dataclasses import replace
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
from sympy import Dummy, Rational

from mutants.edits import scaled
from solvers import GDSVRG, MSVRG, SVRG, FiniteSum, Run
from solvers.problems.separable import Quadratic
from svrg_workbench.report.cells import outputs
from svrg_workbench.validation import epochs, guarantees, inequalities, scaling, statistics, stepwise, suite
from svrg_workbench.validation.guarantees import Guarantee, NotApplicable
from svrg_workbench.validation.instances import Instance, made, opposed
from svrg_workbench.validation.plans import TOPICS
from svrg_workbench.validation.plans.paper import SINGLE
from svrg_workbench.validation.trials import Trial
from theory.beyond.divergence import SIMPLE_THRESHOLD
from theory.ledger import lookup
from theory.symbols import K, S, T, alpha, b, beta, eps, eta, m

JOBS = suite.select()
BEYOND = """
    sharper-variance sharper-recursion sharper-svrg sharper-cost sharper-svrg-large sharper-cost-large
    sharper-restarts sharper-gd-svrg best-nu best-nu-sharp best-nu-minibatch best-nu-minibatch-sharp
    divergence divergent-step loopless-svrg-rate loopless-svrg saga-general-rate saga-rate saga
    sarah-rate page-rate page-step sarah page
    optimal-rate optimal-cost optimal-restarts stiff-run cost-lower-bound cost-lower-bound-plane
"""


def test_every_theorem_lemma_and_new_statement_is_covered():
    wanted = {f"theorem-{k}" for k in range(1, 10)} | {f"lemma-{k}" for k in range(1, 8)}
    wanted |= {f"corollary-{k}" for k in range(1, 14)}
    wanted |= {"epoch-descent", *BEYOND.split()}
    assert wanted <= {job.statement for job in JOBS}


def test_the_family_is_no_larger_than_the_error_rate_allows_for():
    # A descent has an interval for each of its 3 epochs, and a fit one for each of its 2 steps.
    most = {"statistical": 1, "fit": 2}
    intervals = sum(3 if job.statement == "epoch-descent" else most.get(job.evidence, 0) for job in JOBS)
    assert intervals <= statistics.FAMILY_SIZE


@pytest.mark.parametrize("topic", TOPICS)
def test_a_notebooks_findings_rest_on_its_own_checks(topic):
    claims = import_module(f"svrg_workbench.report.chapters.{topic.replace('-', '_')}").CLAIMS
    assert {id for ids in claims.values() for id in ids} <= {job.statement for job in TOPICS[topic]()}


def test_every_exact_check_holds_and_theorem_2_is_nearly_attained():
    checks = suite.validate(j for j in JOBS if j.evidence in ("enumeration", "moments", "recursion")).checks
    assert {check.outcome for check in checks} == {"holds"}
    assert max(check.ratio for check in checks if check.statement == "theorem-2") > 0.8


def test_a_stepwise_check_does_not_depend_on_how_sympy_numbers_its_dummies(monkeypatch):
    lemma = "lemma-2", made("robust-regression", 2, 2), {**SINGLE, b: 2}
    found = set()
    for count in range(9993, 10000):  # Dummies sort by name, so their order turns at a power of ten.
        monkeypatch.setattr(Dummy, "_count", count)
        found.add(tuple(stepwise.steps(*lemma)))
    assert len(found) == 1


def test_parameters_and_bounds_are_the_papers():
    flat = opposed(0.125, 1000)  # L = 1, Delta = 1/16 and tau = 4.
    trial = Guarantee("theorem-7", flat, {b: 10, T: 133}).trial()
    assert trial.method == SVRG(0.025, 133, 10)
    assert trial.bound == pytest.approx(100 / 16 * 40 / (10 * 133))

    trial = Guarantee("theorem-5", opposed(0.125, 8), {K: 3}).trial()
    assert trial.method == GDSVRG(1 / 16, 10, restart_length=1280)
    assert (trial.iterations, trial.quantity, trial.bound) == (3 * 1280, "E f - f*", pytest.approx(1 / 128))

    theorem = Guarantee("theorem-8", made("robust-regression", 8, 2), {T: m})
    assert isinstance(theorem.method, MSVRG)
    assert max(theorem.method.step, theorem.method.c / 10**0.5) == pytest.approx(theorem.value(eta))


@pytest.mark.parametrize(
    ("id", "instance", "free", "words"),
    [
        ("theorem-1", opposed(0.1), {T: 4}, "has (sigma|σ)-bounded gradients"),
        ("theorem-8", made("sine-valley", 8, 2), {T: m}, "bounded gradients"),
        ("theorem-4", made("robust-regression", 8, 2), {K: 1}, "gradient dominated"),
        ("theorem-4", opposed(0.25, 1000), {K: 1}, "must be below tau = 2"),
        ("theorem-6", opposed(0.1), {eta: 0.1, m: 2, T: 2}, "convex"),
        ("theorem-6", opposed(0.75), {eta: 0.25, m: 2, T: 2}, "must be below 1"),
        ("theorem-7", opposed(0.1, 1000), {b: 100, T: m}, "b = 100"),
        ("theorem-3", opposed(0.1), {alpha: 2, T: m}, "alpha = 2"),
        ("theorem-2", opposed(0.1), {eta: 0.5, beta: 1, m: 10, T: m}, "must be below"),
        ("corollary-3", Instance("saddle", Quadratic([[-1.0]]), np.ones(1)), {T: m}, "saddle is not known"),
        ("corollary-3", Instance("own", FiniteSum(1, lambda x, i: (0, x)), np.ones(1)), {T: m}, "smooth"),
    ],
)
def test_a_missing_hypothesis_is_refused(id, instance, free, words):
    with pytest.raises(NotApplicable, match=words):
        Guarantee(id, instance, free)


@pytest.mark.parametrize("evidence", ["enumeration", "statistical"])
def test_descent_fails_for_a_step_that_is_too_long(evidence, monkeypatch):
    run = opposed(0.75), {**SINGLE, S: 2}, evidence
    assert [check.outcome for check in epochs.descent(*run)] == ["holds"] * 2
    monkeypatch.setattr(Guarantee, "method", SVRG(4.0, 2))
    assert epochs.descent(*run)[0].outcome == "violated"


@pytest.mark.parametrize("evidence", ["enumeration", "moments"])
def test_divergence_fails_for_a_step_that_is_too_short(evidence, monkeypatch):
    monkeypatch.setattr(Guarantee, "method", SVRG(1.0, 4))
    check = epochs.divergence("divergent-step", 2, {eta: SIMPLE_THRESHOLD, m: 4, b: 1, S: 1}, evidence)
    assert check.outcome == "violated"


@pytest.mark.parametrize("id", ["lemma-5", "lemma-7", "corollary-6", "corollary-10", "corollary-13"])
def test_a_bolder_claim_fails_its_run_check(id, monkeypatch):
    job = suite.select([id])[0]
    assert job.run().outcome == "holds"
    bolder = scaled(Rational(1, 2) if id.startswith("lemma") else Rational(1, 10**6), None).of(lookup(id))
    monkeypatch.setattr(guarantees, "lookup", lambda id: bolder)
    assert job.run().outcome == "violated"


def test_lemma_7_fails_for_a_solver_whose_steps_are_not_its_directions(monkeypatch):
    monkeypatch.setattr(inequalities, "SVRG", lambda step, length: SVRG(2 * step, length))
    assert inequalities.square_of_sum(opposed(0.75), {eta: 0.125, m: 3}).outcome == "violated"


def test_a_cost_fails_if_full_gradients_cost_double(monkeypatch):
    cost = Guarantee("sharper-cost", opposed(0.1, 1000), {b: 2, eps: Fraction(1, 1000)})
    assert cost.counted().outcome == "holds"
    full_pass = Run.full_pass
    monkeypatch.setattr(Run, "full_pass", lambda run, x: full_pass(run, full_pass(run, x).x))
    assert cost.counted().outcome == "violated"


@pytest.mark.parametrize(
    ("notebook", "problem", "n", "b", "words"),
    [
        ("nonconvex", "sine-valley", 3, 2, "SGD is left out"),
        ("gradient-dominated", "indefinite-quadratic", 200, 2, "for comparison only"),
        ("convex", "rank-deficient-least-squares", 2, 3, "for comparison only"),
        ("minibatch", "sigmoid-classification", 8, 1, "below their bound"),
        ("msvrg", "pseudo-huber-regression", 2, 1, "below their bound"),
    ],
)
def test_curves_are_drawn_for_other_parameters_too(notebook, problem, n, b, words, monkeypatch):
    shown = []
    monkeypatch.setattr(outputs, "display", lambda data, **_: shown.append(data.get("text/markdown", "")))
    chapter = import_module(f"svrg_workbench.report.chapters.{notebook.replace('-', '_')}")
    monkeypatch.setattr(chapter, "figure", lambda canvas, caption, **_: None)
    chapter.show_curves(chapter.Parameters.check({"problem": problem, "n": n, "d": 2, "b": b, "seeds": 2}))
    assert words in " ".join(shown)


def test_the_command_reports_checks_and_exponents(svrg):
    done = svrg("validate", "corollary-11", "--json")
    (check,), (exponent,) = done.json["checks"], done.json["exponents"]
    assert (done.status, check["statement"], check["outcome"]) == (0, "corollary-11", "holds")
    assert check["ratio"] == pytest.approx(check["measured"] / check["bound"])
    assert exponent["interval"][0] < -1 < exponent["interval"][1] < -0.95
    assert min(exponent["step_factors"]) > 1


def test_the_command_fails_on_a_violated_check(svrg, monkeypatch):
    check = Trial.check
    monkeypatch.setattr(Trial, "check", lambda *args: replace(check(*args), bound=1e-12))
    done = svrg("validate", "sharper-restarts")
    assert done.status == 1
    assert "1 are violated" in done.out


def test_an_unknown_id_gets_the_valid_ones(svrg):
    done = svrg("validate", "theorem-10")
    assert done.status == 2
    assert "theorem-9" in done.err


@pytest.mark.parametrize(
    ("notebook", "key", "value", "words"),
    [
        ("convex", "problem", "sine-valley", "convex"),
        ("msvrg", "problem", "indefinite-quadratic", "bounded gradients"),
        ("gradient-dominated", "problem", "robust-regression", "gradient dominated"),
        ("nonconvex", "problem", "rosenbrock", "sine-valley"),
        ("minibatch", "b", "100", "b = 100"),
        ("methods", "seeds", "1", "seeds"),
        ("methods", "eps", "1e-9", "larger eps"),
        ("nonconvex", "n", "1e12", "at most"),
    ],
)
def test_a_notebook_refuses_what_its_theorem_does_not_cover(svrg, tmp_path, notebook, key, value, words):
    done = svrg("report", notebook, "-p", key, value, "--out", str(tmp_path))
    assert done.status == 2
    assert words in done.err


def test_fits_on_one_instance_share_their_runs_and_find_what_they_find_alone(monkeypatch):
    def cost(instance, accuracy):
        return scaling.cost(Guarantee("corollary-5", instance, {eps: accuracy}), 8, "calls", seed=0)

    alone = [cost(opposed(0.25, 16, start=4), accuracy) for accuracy in (1e-2, 1e-6)]
    shared = opposed(0.25, 16, start=4)
    assert [cost(shared, accuracy) for accuracy in (1e-2, 1e-6)] == alone
    assert alone[0] < alone[1] < float("inf")
    monkeypatch.setattr("svrg_workbench.validation.sampling.minimize", None)
    assert cost(shared, 1e-2) == alone[0]
    with pytest.raises(TypeError):
        cost(opposed(0.25, 16, start=4), 1e-2)
