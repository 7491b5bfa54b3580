"""Update rules under the driver: the shipped ones against the built-in solvers, and the contract of all."""

import pickle
import sys
from fractions import Fraction
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

from solvers import GD, PAGE, SAGA, SGD, FiniteSum, LooplessSVRG, Method, Rule, WarmStart, minimize

RULES = Path(__file__).parents[3] / "theory" / "analysis" / "rules"
N, D, T = 7, 3, 20
RNG = np.random.default_rng(0)
X0, CENTRES = RNG.standard_normal(D), RNG.standard_normal((N, D))
COINS = np.array([0, 0, 1, 0, 1, 1, 0, 0, 0, 1] * 2)
START = "def start(run, x): return x\n"
every_batch = pytest.mark.parametrize("b", [1, 4])


def oracle(x, indices):
    """Not quadratic: on a quadratic too many mistakes cancel."""
    offsets = x - CENTRES[indices]
    return np.log1p(offsets**2).sum(axis=1).mean(), (2 * offsets / (1 + offsets**2)).mean(axis=0)


def gradient(x, indices=range(N)):
    return oracle(x, np.array(indices))[1]


PROBLEM = FiniteSum(N, oracle)


def batches(b, rows=T):
    return np.random.default_rng(b).integers(N, size=(rows, b))


def path_of(method, iterations=T, **draws):
    """Every iterate, and the calls made by the time of each."""
    xs = []
    result = minimize(
        PROBLEM, X0, method, iterations, record_every=1, observe=lambda state: xs.append(state.x), **draws
    )
    assert len(xs) == iterations + 1
    return np.array(xs), result.trace["ifo"]


def agree(xs, ys):
    return np.allclose(xs, ys, rtol=0, atol=1e-12)


@pytest.fixture
def written(tmp_path):
    def write(text, name="rule.py"):
        (tmp_path / name).write_text(dedent(text), encoding="utf-8")
        return tmp_path / name

    return write


def test_gradient_descent_is_the_built_in_one():
    rule = Rule(RULES / "gradient_descent.py", eta=0.2)
    (xs, calls), (ys, theirs) = (path_of(method, samples=batches(1)) for method in (rule, GD(0.2)))
    assert agree(xs, ys) and list(calls) == list(theirs)


@every_batch
@pytest.mark.parametrize(("name", "kind"), [("sgd", SGD), ("saga", SAGA)])
def test_a_rule_without_coins_is_the_built_in_method_on_a_replay_and_on_a_seed(name, kind, b):
    assert b == 1 or any(len(set(row)) < b for row in batches(b))
    for draws in {"samples": batches(b)}, {"seed": 5}:
        xs, calls = path_of(Rule(RULES / f"{name}.py", eta=0.2, b=b), **draws)
        ys, theirs = path_of(kind(0.2, b), **draws)
        assert agree(xs, ys) and list(calls) == list(theirs)


@every_batch
def test_loopless_svrg_is_the_built_in_one_and_pays_for_each_snapshot_a_step_sooner(b):
    draws = {"samples": batches(b), "choices": COINS}
    xs, calls = path_of(Rule(RULES / "loopless_svrg.py", eta=0.2, p=0.3, b=b), **draws)
    ys, theirs = path_of(LooplessSVRG(0.2, 0.3, b), **draws)
    assert agree(xs, ys)
    # The rule takes the full gradient when the coin falls, and the solver when the next step needs it.
    assert list(calls - theirs) == [0, *N * COINS]


@every_batch
def test_page_is_the_built_in_one_and_pays_for_each_direction_a_step_sooner(b):
    # The rule's step t draws for the direction of step t + 1. The solver's first step ignores its row.
    samples = batches(b, T + 1)
    xs, calls = path_of(Rule(RULES / "page.py", eta=0.2, p=0.3, b=b), samples=samples[1:], choices=COINS)
    ys, theirs = path_of(PAGE(0.2, 0.3, b), T + 1, samples=samples, choices=COINS)
    assert agree(xs, ys[:-1]) and list(calls[1:]) == list(theirs[2:])


@every_batch
def test_storm_is_its_recursion(b):
    ys, v = [X0], gradient(X0)
    for i in batches(b):
        ys.append(ys[-1] - 0.2 * v)
        v = gradient(ys[-1], i) + 0.7 * (v - gradient(ys[-2], i))
    xs, calls = path_of(Rule(RULES / "storm.py", eta=0.2, a=0.3, b=b), samples=batches(b))
    assert agree(xs, ys) and calls[-1] == N + 2 * b * T


@every_batch
def test_storm_that_forgets_everything_is_sgd_after_one_full_step_at_twice_the_cost(b):
    xs, calls = path_of(Rule(RULES / "storm.py", eta=0.2, a=1, b=b), samples=batches(b))
    sgd = minimize(PROBLEM, X0 - 0.2 * gradient(X0), SGD(0.2, b), T - 1, samples=batches(b)[:-1])
    # It still evaluates the gradient that it multiplies by 1 - a.
    assert agree(xs[-1], sgd.x) and calls[-2] == N + 2 * sgd.ifo


@pytest.mark.parametrize(
    ("name", "right", "wrong", "solver"),
    [
        ("loopless_svrg", "w, g = x, run.gradient(x)", "w = x", LooplessSVRG(0.2, 0.3)),
        ("loopless_svrg", "run.gradient(w, i)", "run.gradient(w, (i + 1) % run.n)", LooplessSVRG(0.2, 0.3)),
        ("saga", "table.mean() - table[i]", "table.mean() - table[i] / 2", SAGA(0.2)),
    ],
)
def test_a_broken_rule_fails_the_comparison(written, name, right, wrong, solver):
    text, draws = (RULES / f"{name}.py").read_text("utf-8"), {"samples": batches(1), "choices": COINS}
    parameters = {"eta": 0.2} | ({} if name == "saga" else {"p": 0.3})
    for version, agrees in (text, True), (text.replace(right, wrong), False):
        xs, _ = path_of(Rule(written(version), **parameters), **draws)
        assert agree(xs, path_of(solver, **draws)[0]) == agrees


def test_passes_and_a_warm_start_work_as_for_the_built_in_method():
    ours, theirs = (
        minimize(PROBLEM, X0, method, passes=6, warm_start=WarmStart(2, 0.1), seed=1)
        for method in (Rule(RULES / "saga.py", eta=0.2), SAGA(0.2))
    )
    assert agree(ours.x, theirs.x) and agree(ours.output, theirs.output)
    assert list(ours.trace["ifo"]) == list(theirs.trace["ifo"])


def test_augmented_assignment_changes_no_other_name_for_the_vector(written):
    rule = """
        def start(run, x):
            return [x, x, run.gradient(x)]

        def step(run, x, w, g, *, eta, p):
            i, before = run.sample(), x
            v = g
            v += run.gradient(x, i)
            v -= run.gradient(w, i)
            v *= 2 * eta
            v /= 2
            x -= v
            if run.coin(p):
                w, g = before, run.gradient(before)
                same = g
                same *= 0
            return x, w, g
    """
    draws = {"samples": batches(1), "choices": COINS}
    xs, _ = path_of(Rule(written(rule), eta=0.2, p=0.3), **draws)
    assert agree(xs, path_of(LooplessSVRG(0.2, 0.3), **draws)[0])


def test_a_tables_vectors_and_entries_that_start_alike_are_values_too(written):
    rule = """
        def start(run, x):
            return x, x, run.table(x)

        def step(run, x, w, table):
            x[:] = 0
            kept = changed = table.mean()
            changed *= 0
            return w + kept + table.mean(), w, table
    """
    assert agree(minimize(PROBLEM, X0, Rule(written(rule)), 2).x, X0 + 2 * gradient(X0))


def test_a_rule_that_cannot_be_analysed_still_runs(written):
    rule = """
        import numpy as np

        def start(run, x):
            return x, 0.0, []

        def step(run, x, total, seen, *, clip=1):
            g = run.gradient(x)
            total += g @ g
            assert isinstance(total, float) and len(seen) == run.iteration
            if np.linalg.norm(g) > clip:
                g = np.sign(g) * clip
            return x - g / np.sqrt(total), total, [*seen, x]
    """
    x, total = X0, 0
    for _ in range(5):
        g = gradient(x)
        total += g @ g
        x = x - (np.sign(g) * 0.1 if np.linalg.norm(g) > 0.1 else g) / np.sqrt(total)
    assert agree(minimize(PROBLEM, X0, Rule(written(rule), clip=0.1), 5).x, x)


@pytest.mark.parametrize("b", [2.0, Fraction(2), np.float32(2)])
def test_any_kind_of_number_serves_as_a_parameter(b):
    xs, _ = path_of(Rule(RULES / "sgd.py", eta=Fraction(1, 5), b=b))
    assert agree(xs, path_of(SGD(0.2, 2))[0])


def test_the_oracle_sees_its_own_precision_whatever_the_rule_multiplies_by(written):
    rule = "from fractions import Fraction\n" + START
    rule += "def step(run, x): return x - Fraction(1, 2) * run.gradient(Fraction(1) * x, run.sample())"
    seen = set()

    def parabola(x, indices):
        seen.add((type(x), x.dtype.name))
        return x @ x / 2, x

    assert minimize(FiniteSum(2, parabola, dtype=np.float32), [8], Rule(written(rule)), 3).x == [1]
    assert seen == {(np.ndarray, "float32")}


@pytest.mark.parametrize(
    ("given", "expected"), [({"path": 0}, [1, 2, 3, 1, 2, 4]), ({"path": 0, "b": 7, "c": 8}, [1, 7, 8] * 2)]
)
def test_each_function_gets_the_parameters_that_it_names_and_they_share_defaults(written, given, expected):
    rule = """
        def start(run, x, *, a=1, b, c=3):
            return x, [a, b, c]

        def step(run, x, first, *, a, b=2, c=4, path):
            return 0 * x + [*first, a, b, c], first
    """
    flat = FiniteSum(1, lambda x, indices: (0, 0 * x))
    assert list(minimize(flat, np.zeros(6), Rule(written(rule), **given), 1).x) == expected


def test_a_rule_can_be_sent_to_another_process():
    rule = Rule(RULES / "sgd.py", eta=0.2)
    assert agree(path_of(pickle.loads(pickle.dumps(rule)))[0], path_of(rule)[0])
    assert repr(rule) == f"Rule({str(RULES / 'sgd.py')!r}, eta=0.2)"


def test_a_table_counts_repeats_and_keeps_its_mean():
    class Probe(Method):
        def iterates(self, run, x):
            table, y = run.table(x), x + 1
            assert run.ifo == N and agree(table[[2, 2, 5]], gradient(x, [2, 2, 5]))
            earlier = table.mean()
            table.refresh(y, [2, 2, 4])
            rows = [gradient(y if i in (2, 4) else x, [i]) for i in range(N)]
            assert agree(table.mean(), np.mean(rows, axis=0)) and agree(table[4], rows[4])
            assert run.ifo == N + 3 and agree(earlier, gradient(x)) and type(earlier) is np.ndarray
            table.refresh(y)
            yield table.mean()

    result = minimize(PROBLEM, X0, Probe(), 1)
    assert agree(result.x, gradient(X0 + 1)) and result.ifo == 2 * N + 3


def test_a_table_too_large_for_the_machine_is_refused_before_any_call():
    huge = FiniteSum(10**13, lambda x, indices: pytest.fail("called"))
    with pytest.raises(ValueError, match=r"(?s)saga.py, line 5.*A table of 10,000,000,000,000 gradients"):
        minimize(huge, X0, Rule(RULES / "saga.py", eta=0.1), 1, record_every=0)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"eta": 1}, r"page.py needs a value for p: give p=VALUE. `svrg analyse .*page.py --n N"),
        ({"eta": 1, "p": 1, "q": 1}, "page.py has no parameter 'q'; its parameters are: eta, p, b"),
        ({"eta": 1, "p": 2}, r"line 10:\n    if run.coin\(p\):\nprobability must be above 0"),
        ({"eta": 1, "p": 1e-9, "b": 2.5}, "line 12:\n.*\n.*batch must be an integer, not 2.5"),
    ],
)
def test_a_bad_parameter_is_named(parameters, message):
    with pytest.raises(ValueError, match=message):
        minimize(PROBLEM, X0, Rule(RULES / "page.py", **parameters), 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "rule.py defines no function start or step"),
        (START + "step = 0.1", "rule.py defines no function step"),
        (START + "def step(run, x)\n  pass", r"line 2:\n    def step\(run, x\)\nSyntaxError: expected ':'"),
        ("\nraise SystemExit", "line 2:\n.*\nThe file exits"),
        (START + "def step(run, x):\n  return x - eta", "line 3:\n    return x - eta\nNameError: name 'eta'"),
        (START + "def f(): 1 / 0\ndef step(run, x): f()", "line 2:\n.*\nZeroDivisionError"),
        (START + "def step(run, x): next(iter([]))", "line 2:\n.*\nStopIteration"),
        (START + "def step(run, x, eta): return x", r"line 2:\n.*\n.*returns 1 entry .*'eta'.* after a \*"),
        (START + "def step(run, x): return x, x", "line 2:\n.*\n.*takes 2 positional arguments but 3"),
        (START + "def step(run, x): pass", "line 2:\n.*\nstep must return the state.*not None"),
        (START + "def step(run, x): return ()", "step must return the state.*tuple"),
        (START + "def step(run, x): return x[1:]", r"shape \(3,\), not an array .* \(2,\)"),
        (START + "def step(run, x): return 1j * x", "not an array of complex128"),
        (START + "def step(run, x): return run.table(x)[7]", "indices must lie between 0 and 6"),
        (START + "def step(run, x): return run.table(x)[[]]", "at least one component"),
        ("def start(run, x): return 0, x\ndef step(run, t, x): pass", "line 1:\n.*\nstart must .* int"),
    ],
)
def test_a_mistake_in_the_file_is_told_with_its_line(written, text, message):
    with pytest.raises(ValueError, match=message):
        minimize(PROBLEM, X0, Rule(written(text)), 2)


def test_a_rule_that_overflows_has_diverged(written):
    rule = Rule(written(START + "def step(run, x): return x * 10.0 ** (400 * run.iteration)"))
    result = minimize(PROBLEM, X0, rule, 5)
    assert result.diverged and result.iterations == 1


def test_a_rule_that_stops_calling_the_oracle_does_not_run_for_ever(written):
    rule = Rule(written("def start(run, x): return x, run.gradient(x)\ndef step(run, x, g): return x, 0"))
    with pytest.raises(ValueError, match="would never spend its passes"):
        minimize(PROBLEM, X0, rule, passes=3)


def test_only_the_named_file_is_run_and_it_leaves_nothing_behind(written, tmp_path, monkeypatch):
    trap = "open(__file__ + '.ran', 'w').close()"
    files = {written(trap, name) for name in ("helper.py", "__init__.py", "data.csv")}
    modules, path = set(sys.modules), sys.path.copy()
    files.add(written((RULES / "sgd.py").read_text("utf-8"), "numpy.py"))
    Rule(tmp_path / "numpy.py", eta=1)
    files.add(written("import helper"))
    for name, message in {
        tmp_path / "rule.py": "No module named 'helper'.*not the files beside it",
        tmp_path / "data.csv": "must end in .py",
        tmp_path: "is not a file",
    }.items():
        with pytest.raises(ValueError, match=message):
            Rule(name)
    assert (set(sys.modules), sys.path) == (modules, path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in "helper", "helper.py":
        with pytest.raises(ValueError, match="does not exist"):
            Rule(name)
    assert set(tmp_path.iterdir()) == files


def test_a_file_from_windows_is_read_or_its_encoding_is_named(tmp_path):
    text, path = (RULES / "loopless_svrg.py").read_text("utf-8").replace("\n", "\r\n"), tmp_path / "A b.PY"
    path.write_bytes(text.encode("utf-8-sig"))
    assert minimize(PROBLEM, X0, Rule(path, eta=0.1, p=1), 1).ifo == 2 * N + 2
    for encoding in "utf-16", "cp1252":
        path.write_bytes(text.encode(encoding))
        with pytest.raises(ValueError, match="not text in UTF-8"):
            Rule(path)
