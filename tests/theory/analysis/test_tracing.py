"""Reading a rule: its calls, its exact numbers, its redundant state, and what is refused."""

from fractions import Fraction

import pytest

from theory import analyse
from theory.analysis.forms import unit
from theory.analysis.method import expected_calls, reduced
from theory.analysis.source import load
from theory.analysis.tracing import trace
from theory.analysis.vectors import ITERATE, Slot, gradient

VALUES = {"eta": Fraction(1, 10), "p": Fraction(1, 50), "a": Fraction(1, 2), "b": 3}


def method(path, n=100):
    return reduced(n, *trace(load(path), n, VALUES))


@pytest.mark.parametrize(
    ("name", "at_start", "a_step"),
    [
        ("gradient-descent", 0, 100),
        ("sgd", 0, 3),
        ("loopless-svrg", 100, 6 + 2),
        ("saga", 100, 3),
        ("page", 100, 2 + 6 * Fraction(49, 50)),
        ("storm", 100, 6),
    ],
)
def test_calls_are_counted_from_the_trace(name, at_start, a_step):
    traced = method(name)
    assert (expected_calls(traced.starts), expected_calls(traced.steps)) == (at_start, a_step)


def test_nested_coins_multiply_and_a_wasted_call_is_charged(rule):
    step = """
    def step(run, x):
        if run.coin(1 / 4) and not run.coin(0.1):
            run.gradient(x)
        return x
    """
    traced = method(rule(step))
    assert [branch.chance for branch in traced.steps] == [Fraction(1, 40), Fraction(9, 40), Fraction(3, 4)]
    assert expected_calls(traced.steps) == Fraction(900, 40)


def test_numbers_are_exact(rule):
    step = "def step(run, x, c=0.7): return (1 - c) * x + c * x - (1 - 1 / run.n) * run.gradient(x)"
    (branch,) = method(rule(step), n=10**15).steps
    assert branch.state[Slot(0)] == ITERATE - gradient(ITERATE) * Fraction(10**15 - 1, 10**15)


@pytest.mark.parametrize(
    "weight", ["c = math.sqrt(eta)", "c = np.sqrt(eta)", "c = 1; c /= 7", "c = -(-eta / 3)"]
)
def test_weights_add_up_to_one_wherever_they_come_from(rule, weight):
    step = f"""
    import math, numpy as np
    def step(run, x, *, eta):
        {weight}
        return c * x + (1 - c) * x + np.zeros_like(x)
    """
    assert method(rule(step)).steps[0].state[Slot(0)] == ITERATE


@pytest.mark.parametrize("batch", ["int(n ** (2 / 3))", "1 + (3 * eta == 0.3)", "int(10 * (1 - 1 / n) ** n)"])
@pytest.mark.parametrize("n", [8, 10**9])
def test_a_batch_is_the_one_that_floats_give_in_a_run(rule, batch, n):
    step = f"def step(run, x, *, eta): n = run.n; return x - run.gradient(x, run.sample({batch}))"
    assert expected_calls(method(rule(step), n).steps) == eval(batch, {"n": n, "eta": 0.1})


@pytest.mark.parametrize(
    ("refresh", "kept"),
    [
        ("w, g = x, run.gradient(x)", [0, 1]),
        ("w = x", [0, 1, 2]),
        ("w, g = x, run.gradient(w)", [0, 1, 2]),
        ("w, g = x, run.gradient(x, i)", [0, 1, 2]),
    ],
)
def test_a_cached_gradient_is_replaced_only_if_every_step_keeps_it(rule, refresh, kept):
    step = f"""
    def step(run, x, w, g, unused, *, eta, p):
        i = run.sample()
        v = run.gradient(x, i) - run.gradient(w, i) + g
        if run.coin(p):
            {refresh}
        return x - eta * v, w, g, unused + v
    """
    assert [slot.index for slot in method(rule(step, "x, x, run.gradient(x), x")).slots] == kept


def test_a_relation_that_lasts_two_steps_is_no_invariant(rule):
    step = "def step(run, x, a, c): return x - run.gradient(x) + a - c, x, a"
    (branch,) = method(rule(step, "x, x, x")).steps
    assert branch.state[Slot(0)] == ITERATE - gradient(ITERATE) + unit(Slot(1)) - unit(Slot(2))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x = x / (x @ x)", "a product of vectors"),
        ("x = x * run.gradient(x)", "a product of vectors"),
        ("x = x / abs(x)", "a norm"),
        ("x = x / __import__('numpy').linalg.norm(x)", "a norm"),
        ("x = __import__('numpy').sign(x)", "a norm"),
        ("x = x * x.sum()", "a norm"),
        ("x = x if x > 0 else -x", "a branch"),
        ("x = x if x == x else -x", "a branch"),
        ("x = x + 1", "a number is used as a vector"),
        ("x = x / (1 + run.iteration)", "run.iteration"),
        ("x = run.gradient(x, [0])", "indices must come from run.sample"),
        ("x = run.gradient(x, run.sample(2)[:1])", "a sample's indices are read"),
        ("x = [x for _ in range(4) if run.coin(0.5)][0]", "at most 3 coins"),
        ("x = sum(run.gradient(x, run.sample()) for _ in range(4))", "at most 3 samples"),
        ("x = sum(run.gradient(x) for _ in range(run.n))", "at most 24 gradients"),
        ("x = x * float('nan')", "not a finite number"),
    ],
)
def test_what_cannot_be_analysed_is_refused_at_its_line(rule, line, cause):
    with pytest.raises(ValueError, match="can still be run") as refusal:
        analyse(rule(f"def step(run, x, *, eta):\n    {line}\n    return x"), 10**9)
    assert f"line 4:\n    {line}\n" in str(refusal.value) and cause in str(refusal.value)


@pytest.mark.parametrize(
    ("step", "start", "cause"),
    [
        ("def step(run, x): return (x, x) if run.coin(0.5) else x", "x", "changes its shape"),
        ("def step(run, x, t): return x, t + 1", "x, 0", "the state holds a number"),
        ("def step(run, x): return x", "2 * x", "x itself first"),
        ("def step(run, *state): return state", "[x] * 7", "at most 6 entries"),
        (
            "def step(run, x): return x + sum(run.gradient(k * x) for k in range(9))",
            "x",
            "at most 7 different",
        ),
        ("def step(run, x, seen=[]): return x / len(seen.append(1) or seen)", "x", "`seen` may change"),
        (
            "def tick():\n    global t\n    t = 1\ndef step(run, x): return tick() or x",
            "x",
            "`t` is kept outside",
        ),
        ("def step(run, x):\n    step.t = 1\n    return x", "x", "`t` is kept outside"),
        ("t = iter(range(9))\ndef step(run, x): return x * (next(t) < 5)", "x", "`t` may change"),
        ("import random\ndef step(run, x): return x * random.random()", "x", "`random` may change"),
        ("from numpy.random import rand\ndef step(run, x): return x * rand()", "x", "`rand` may change"),
        ("import numpy as np\ndef step(run, x): return x * np.random.rand()", "x", "not run.sample"),
        ("def step(run, x):\n    import time\n    return x", "x", "`time` may change"),
        (
            "def start(run, x, *, b=1): return x\ndef step(run, x, *, b=2): return x",
            "x",
            "different defaults",
        ),
        ("def step(run, x, y): return x - y[run.sample(101)], y", "x, run.table(x)", "at most 100 indices"),
        ("def step(run, x, y): y[run.sample()] = x", "x, run.table(x)", "Write table.refresh"),
        (
            "def step(run, x, y):\n    y.refresh(x, run.sample())\n    return x - y[run.sample()], y",
            "x, run.table(x)",
            "Read it first",
        ),
        (
            "def step(run, x, y):\n    y.refresh(x - y[i := run.sample()], i)\n    return x, y",
            "x, run.table(x)",
            "depends on the same sample",
        ),
        ("def step(run, x, y): return x", "x", "line 3:"),
        ("def step(run, x) return x", "x", "SyntaxError"),
        ("", "x", "is not an update rule"),
    ],
)
def test_a_rule_of_the_wrong_form_is_refused(rule, step, start, cause):
    with pytest.raises(ValueError, match=cause):
        analyse(rule(step, start), 10)
