"""Chains of sums and multiples of facts, flattened into one weighted sum."""

from dataclasses import dataclass, field

from sympy import Add, Expr, S

from theory.checker import rules
from theory.checker.draws import Time
from theory.checker.rules import Fact
from theory.checker.syntax import HIDDEN, depends
from theory.checker.terms import Relation, eq, lt
from theory.export.origins import MEANS, SIGN_AXIOMS, Origins, core, is_sign
from theory.export.spelling import Spelling
from theory.inequalities.facts import is_zero

Means = tuple[str, ...]  # The rules `mean` and `expected`, in the order in which they are applied.


def under(means: Means, fact: Fact) -> Fact:
    for rule in means:
        fact = (rules.expected if rule == "expected" else rules.mean)(fact)
    return fact


@dataclass
class Flattened:
    """A fact as its `terms` plus the `rest`, which a search for signs proved.

    The two sides agree once the `equations` are substituted and the draws of the `times` are averaged.
    """

    origins: Origins
    spelling: Spelling
    terms: list[tuple[Expr, Fact, Means]] = field(default_factory=list)
    rest: list[tuple[Expr, Fact]] = field(default_factory=list)
    equations: list[Fact] = field(default_factory=list)
    times: list[Time] = field(default_factory=list)
    proofs: list[Fact] = field(default_factory=list)  # Of the side conditions.

    def open(self, fact: Fact, weight: Expr = S.One, means: Means = ()) -> None:
        rule, arguments, proofs = core(fact)
        self.proofs += proofs
        if rule == "tower":
            self.times.append(arguments[1])
        elif rule == "rewrite" and core(arguments[1])[0] == "tower":
            self.open(arguments[1])
        elif rule == "rewrite":
            self.equations.append(arguments[1])
        elif rule in MEANS:
            self._place(arguments[0], weight, (rule, *means))
        else:
            for multiplier, part in arguments[1]:
                self._place(part, weight * self.spelling(multiplier), means)

    def _place(self, fact: Fact, weight: Expr, means: Means) -> None:
        rule, arguments, _ = core(fact)
        if _says_nothing(fact):
            return
        if self.origins.note(fact):
            self.terms.append((weight, fact, means))
        elif rule in ("rewrite", "tower", *MEANS):
            self.open(fact, weight, means)
        elif is_sign(fact.claim) and self._is_searched(fact):
            self.rest.append((self.spelling.written_out(weight), under(means, fact)))
        elif rule == "combine" and not (means and any(depends(q) & HIDDEN for q, _ in arguments[1])):
            self.open(fact, weight, means)
        else:
            self.terms.append((weight, fact, means))

    def _is_searched(self, sign: Fact) -> bool:
        """Whether a search found this sign, which is otherwise a square or a sum that the author wrote."""
        rule, arguments, _ = core(sign)
        if rule == "specialise":
            first, named, _ = core(arguments[0])
            return first == "axiom" and named[0] in SIGN_AXIOMS
        if rule == "assume":
            return bool(sign.claim.args[1].is_Symbol)
        if rule != "combine":
            return rule == "cases" and not self.origins.is_authors_split(sign)
        terms, kinds = arguments[1], [core(part)[0] for _, part in arguments[1]]
        sides = tuple(Add(*(q * part.claim.args[side] for q, part in terms)) for side in (0, 1))
        added = sides == sign.claim.args and (len(terms) == 1 or [q for q, _ in terms] == [1, 1])
        restated = len(terms) == 1 and (
            kinds[0] not in ("combine", "cases") or self.origins.note(terms[0][1])
        )
        return not (added or restated or "rewrite" in kinds or isinstance(sign.claim, eq))


def _says_nothing(fact: Fact) -> bool:
    return isinstance(fact.claim, Relation) and not isinstance(fact.claim, lt) and is_zero(fact.claim.slack)
