"""The model of a proof that every renderer reads: numbered steps, each with its reason."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from sympy import Basic, Expr, Symbol

from theory.checker.draws import Time
from theory.checker.terms import Claim, below, le, lt
from theory.notation.printing import latex, text
from theory.verdicts.statement import Statement


@dataclass(frozen=True)
class Assumption:
    """What a scope assumes: a claim, or the range of an index."""

    claims: tuple[Claim, ...]
    index: Symbol | None = None


class Span(Basic):  # type: ignore[misc]
    """Span(t, m) is printed as 0 <= t < m."""


Scope = tuple[Assumption, ...]


@dataclass(eq=False)
class Step:
    """A claim that holds in its scope: for the `reason` given, or else as the weighted sum of `terms`.

    That sum is an identity once the `substituted` equations are applied in order, and the draws of the
    `averaged` times are averaged out.
    """

    claim: Claim
    reason: Prose = field(default_factory=list)
    terms: list[tuple[Expr, Step]] = field(default_factory=list)
    substituted: list[Step] = field(default_factory=list)
    averaged: list[Time] = field(default_factory=list)
    signs: list[Claim] = field(default_factory=list)  # The side conditions, which a search proved.
    needs: list[Step] = field(default_factory=list)  # The steps that this search used.
    scope: Scope = ()
    number: int = 0

    @property
    def uses(self) -> list[Step]:
        cited = (part for part in self.reason if isinstance(part, Step))
        return [*cited, *(step for _, step in self.terms), *self.substituted, *self.needs]


# Words with `code` and $formulas$, terms, and references to statements and to steps.
Part: TypeAlias = str | Basic | Statement | Step
Prose: TypeAlias = list[Part]


@dataclass(frozen=True)
class Block:
    """A paragraph under an optional bold lead, or a formula with an optional number.

    `scope` opens a run of steps, `signs` holds side conditions that a renderer folds away, and `printed` is
    a message that keeps its lines.
    """

    kind: Literal["paragraph", "scope", "formula", "signs", "printed"]
    prose: Prose
    lead: str = ""
    number: int = 0


def formula(term: Basic, numbered: bool, plain: bool = False) -> str:
    """In LaTeX or as plain text. A numbered 0 <= a is not turned round: the terms of a sum point one way."""
    show, at_most = (text, " <= ") if plain else (latex, r" \le ")
    if isinstance(term, Span):
        index, count = term.args
        last = le(index, count - 1) if count.as_coeff_Add()[0] == 1 and count != 1 else lt(index, count)
        return f"0{at_most}{show(last)}"
    if numbered and isinstance(term, le | lt) and term.args[0].is_Rational:
        return (at_most if isinstance(term, le) else " < ").join(map(show, term.args))
    return show(term)


def listed(items: Iterable[Part | Prose], last: str = " and ", between: str = ", ") -> Prose:
    """a, b and c."""
    found: Prose = []
    entries = list(items)
    for at, item in enumerate(entries):
        found += [between if entries[at + 1 :] else last] * bool(at)
        found += item if isinstance(item, list) else [item]
    return found


def entered(scope: Scope, variables: Iterable[Symbol], premises: Iterable[Claim]) -> Scope:
    """The scope inside a universal claim. A range of the same index outside it no longer counts."""
    variables, rest = tuple(variables), list(premises)
    inner = [outer for outer in scope if outer.index not in variables]
    while rest:
        index = rest[0].args[1]
        ranges = index in variables and rest[1:] and tuple(rest[:2]) == below(index, rest[1].args[1] + 1)
        inner.append(Assumption(tuple(rest[:2]), index) if ranges else Assumption((rest[0],)))
        del rest[: len(inner[-1].claims)]
    return tuple(dict.fromkeys(inner))
