"""In words: how an instance refutes a statement, or why it does not."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from sympy import Basic, Symbol, Tuple, sympify

from theory.arithmetic.decimals import rounded
from theory.arithmetic.evaluation import enclose
from theory.arithmetic.quadratics import Quadratic
from theory.arithmetic.values import Value, vector
from theory.checker.syntax import COMPONENT, OUTCOME, depends
from theory.checker.terms import Claim, Forall, Term, Vector, Weight, eq, le, lt
from theory.instances.evaluator import Breach, Evaluator
from theory.instances.instance import Instance
from theory.notation.declarations import outside_times
from theory.notation.markdown import plain
from theory.notation.printing import latex, text
from theory.statements.hypotheses import Named
from theory.statements.proposition import Proposition
from theory.symbols import n, r

_SIGNS = {le: r"\le", lt: "<", eq: "="}
_LONG = 10**10  # The product of the numerator and the denominator of a fraction that is hard to read.


def explained(instance: Instance, statement: Proposition) -> str:
    """An instance that refutes the statement, and the claim that it breaks, in Markdown."""
    evaluator = Evaluator(instance, statement)
    broken = evaluator.broken() if evaluator.meets() else None
    if broken is None:
        raise ValueError(f"The instance does not refute {statement.id}.")
    claim, breach = broken
    which = f" ${latex(claim)}$" if len(statement.claims) > 1 else ""
    reading = _reading(evaluator, claim, breach)
    parts = statement.typed.atoms(Term, Vector)
    has_sum = not all(isinstance(part, Weight) for part in parts)
    shown = instance.restricted(statement)
    if not has_sum and n not in statement.symbols_of(*chain(*statement.written)):
        shown = replace(shown, values={key: value for key, value in shown.values.items() if key != n})
    facts = shown.described(has_sum, evaluator.started, r in outside_times(statement.typed))
    return f"{facts}: the claim{which} {reading}." if facts else f"The claim{which} {reading}."


def missed_hypothesis(instance: Instance, statement: Proposition) -> str | None:
    """The first hypothesis that the instance does not meet, by its name if it has one, in plain text."""
    evaluator = Evaluator(instance, statement)
    if (claim := evaluator.missed()) is None:
        return None
    named = next((item for item in statement.given if isinstance(item, Named) and claim in item.claims), None)
    if claim in statement.written_lines:
        return f"“{plain(named.name)}”, whose line {text(claim)} cannot be run" if named else text(claim)
    name = text(claim) if named is None else f"“{plain(named.name)}”"
    if named and claim != named.claims[-1]:
        name = f"{text(claim)} of {name}"
    breach = evaluator.breach(claim, evaluator.env)
    return name if breach is None else f"{name}, which {plain(_reading(evaluator, claim, breach))}"


def _reading(evaluator: Evaluator, claim: Claim, breach: Breach) -> str:
    """Both sides of the comparison that fails, and where."""
    if any(isinstance(vector(value or 0)[0], Quadratic) for value in breach.env.values()):
        if (at_points := evaluator.sampled(breach.relation, breach.env)) is None:
            return "fails at some points"
        breach = at_points
    used = depends(breach.relation)
    places = [f"${latex(v)} = {_shown(breach.env[v])}$" for v in _variables(claim) if v in used]
    places += [f"$i = {breach.env[COMPONENT] + 1}$"] if COMPONENT in used else []
    places += [f"draws of probability ${_shown(chance)}$"] if (chance := breach.env[OUTCOME]) != 1 else []
    (left, right), note = _sides(breach.sides)
    where = f" at {', '.join(places)}" if places else ""
    return f"reads ${left} {_SIGNS[type(breach.relation)]} {right}${note}{where}"


def _variables(claim: Basic) -> list[Symbol]:
    return [*claim.args[0], *_variables(claim.args[2])] if isinstance(claim, Forall) else []


def _shown(value: Value) -> str:
    parts = vector(value)
    return latex(Tuple(*parts) if parts[1:] else sympify(parts[0])).replace("- \\frac", "-\\frac")


def _sides(sides: Sequence[Value]) -> tuple[list[str], str]:
    """Exact values if they are short fractions, or else enough digits to tell them apart."""
    short = all(isinstance(a, Fraction) and abs(a.numerator) * a.denominator < _LONG for a in sides)
    if not short and not any(isinstance(side, tuple) for side in sides):
        with suppress(ArithmeticError):
            near = [side if isinstance(side, Fraction) else enclose(side)[0] for side in sides]
            for digits in (4, 8, 16):
                left, right = (rounded(side, digits) for side in near)
                if left != right or (digits == 4 and near[0] == near[1]):
                    return [_decimal(left), _decimal(right)], " (rounded)"
    return list(map(_shown, sides)), ""


def _decimal(value: Decimal) -> str:
    digits, _, exponent = f"{value:g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
