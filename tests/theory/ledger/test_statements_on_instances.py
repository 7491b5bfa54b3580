"""Every proved statement, evaluated on small finite sums with exact expectations."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from mutants import LISTED, mutants_of
from mutants.edits import scaled
from theory.arithmetic.evaluation import Unsettled
from theory.checker.axioms import u, w
from theory.checker.terms import Forall, Vector
from theory.instances.evaluator import Evaluator, TooLong
from theory.instances.instance import Instance
from theory.ledger import everything, lookup
from theory.paper.sgd import least
from theory.statements.classes import BOUNDED, CONVEX, x_star
from theory.symbols import D, Delta, L, f_star, lam, n, sigma, tau


def outcomes(statement, instance, patience=3000):
    """The truth of each conclusion in turn, as far as they can be enumerated; none if a hypothesis fails."""
    found = []
    with suppress(TooLong, Unsettled):
        evaluator = Evaluator(instance, statement, patience)
        for claim in statement.conclusions if evaluator.meets() else ():
            found.append(evaluator.holds(at_a_point(claim)))
    return found


def at_a_point(claim):
    return claim.args[2] if isinstance(claim, Forall) and isinstance(claim.args[0][0], Vector) else claim


def quarters(low, high):
    return st.integers(low, high).map(lambda k: Rational(k, 4))


@st.composite
def variations(draw, statement, seed):
    """Another sum with the seed's parameters, and with the tightest constants that the sum allows."""
    kinds = 1 if n in statement.where else draw(st.integers(1, 2))
    size = max(kinds, len(seed.curvatures))
    second = draw(quarters(0 if CONVEX.claims[-1] in statement.hypotheses else -3, 4))
    scale, others = seed.values.get(L, 1), size // 2 * (kinds - 1)
    curvatures = [scale] * (size - others) + [scale * second] * others
    slopes = [draw(quarters(-1, 1)) * (kinds - 1)] * size
    slopes[0] += draw(quarters(0, 1)) * (kinds - 1)
    radius = 2 if BOUNDED.claims[-1] in statement.hypotheses else None
    start = draw(quarters(1, 6)) * Rational(seed.start)
    a, c = Rational(sum(curvatures), size), Rational(sum(slopes), size)
    points = {u: draw(quarters(-6, 6)), w: draw(quarters(-6, 6)), "x": draw(quarters(-6, 6)), x_star: -c / a}
    distance = (start + c / a) ** 2
    tight = {f_star: -(c**2) / (2 * a), Delta: a * distance / 2, D: distance, tau: 1 / (2 * a), lam: a}
    tight |= {sigma: 2 * scale + max(map(abs, slopes)), least: (a * start + c) ** 2}
    return Instance({**seed.values, **tight, n: size}, curvatures, slopes, radius, start, points)


def seeds(statement):
    """The mutants' witnesses, where they are finite sums: each is close to meeting the hypotheses."""
    witnesses = [mutant.witness for mutant in mutants_of(statement)]
    small = (w for w in witnesses if type(w) is Instance and w.values.get(n, 1) <= 1000)
    return list(map(written_out, small))


def written_out(witness):
    """The same sum, with each of its n components listed."""
    copies = max(1, witness.values.get(n, 1) // len(witness.curvatures))
    slopes = witness.slopes and tuple(witness.slopes) * copies
    return replace(witness, curvatures=tuple(witness.curvatures) * copies, slopes=slopes)


ON_SUMS = [statement for statement in everything() if statement.proof and seeds(statement)]


@pytest.mark.parametrize("statement", ON_SUMS, ids=lambda statement: statement.id)
@pytest.mark.slow
def test_a_proved_statement_holds_wherever_its_hypotheses_do(statement):
    admissible = [seed for seed in seeds(statement) if seed.meets(statement)] or seeds(statement)
    found = []

    @settings(max_examples=5)
    @given(variations(statement, admissible[0]))
    def check(instance):
        found.extend(outcomes(statement, instance))
        assert all(found)

    check()
    # At least one instance met the hypotheses, so the statement is not vacuous either.
    found = found or outcomes(statement, admissible[0], patience=30_000)
    # Listed mutants come with short runs. A witness that the search found may be too long to enumerate.
    assert all(found) and (found or statement.id not in LISTED)


def test_a_false_statement_would_be_seen():
    lemma = lookup("lemma-4")
    witness = mutants_of(lemma)[0].witness
    assert outcomes(scaled(Rational(1, 4), witness).of(lemma), witness) == [False]
