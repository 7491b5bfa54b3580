"""A statement's hypotheses as a search sees them: each one limits one unknown, given the earlier ones."""

from collections import defaultdict
from functools import cache

from sympy import Basic, Symbol, Tuple, preorder_traversal

from theory.checker.functions import is_integer
from theory.checker.terms import Claim, Coin, Entry, Forall, Hit, Iterate, Vector, eq, le
from theory.instances.estimator import names
from theory.instances.sequences import formulas
from theory.statements.lines import sequence
from theory.statements.proposition import Proposition, guards, is_scalar
from theory.symbols import eta, f_star, n


class Constraints:
    """`claims` must all hold. `limits` maps a symbol, or a sequence's name, to those that give its range."""

    def __init__(self, statement: Proposition) -> None:
        self.statement, self.lines = statement, statement.run.lines
        self.formulas = {sequence(entry): (entry, value) for entry, value in formulas(statement).items()}
        self.symbols = sorted(statement.mentioned - statement.where.keys(), key=str)
        self.size = statement.parameters.get(n, n)
        self.has_table = statement.typed.has(Hit, Entry)
        run = [line.claim for line in self.lines]
        prescribed = [value for key, value in statement.parameters.items() if key in statement.mentioned]
        claims = [
            le(1, self.size),
            *statement.run.presumed,
            *(claim for claim in statement.hypotheses if claim not in run),
            *(guard for line in run for guard in guards(line)),
            *(eq(value, value) for value in prescribed),  # This holds wherever the value is defined.
        ]
        # Comparisons of numbers are cheap, and rule out most sizes.
        self.claims = sorted(dict.fromkeys(claims), key=lambda claim: not is_scalar(claim))
        self._of_run = self._unknowns(Tuple(*run))
        self.limits: dict[Basic, list[Claim]] = defaultdict(list)
        rank = cache(self._rank)
        for claim in self.claims:
            last = max(self._unknowns(claim), key=rank, default=None)
            if last is not None and self._can_limit(claim, last):
                self.limits[last].append(claim)

    def _unknowns(self, e: Basic) -> set[Basic]:
        """The symbols and sequences in e, with those of a sequence's formula in its place."""
        found = {name for name in names(e) if not isinstance(name, Vector)}
        for entry, value in reversed(self.formulas.values()):
            if entry.args[0] in found:
                found = found - {entry.args[0]} | names(value) - set(entry.args[1:])
        return found

    def _rank(self, name: Basic) -> tuple[object, ...]:
        """Sizes come first, then the constants of the problem, those of the method, and those of its run."""
        uses = [claim for claim in self.claims if name in names(claim)]
        of_problem = any(is_probed(claim) for claim in uses)
        of_outcome = name not in self._of_run and any(claim.has(Iterate) for claim in uses)
        stage = 0 if _is_whole(name) else 1 if of_problem else 3 if of_outcome else 2
        # A hypothesis is most easily solved for an unknown that it mentions once.
        once = all(list(preorder_traversal(claim)).count(name) == 1 for claim in uses)
        return stage, name not in (n, f_star), once, not isinstance(name, Symbol), name == eta, name.name

    def _can_limit(self, claim: Claim, name: Basic) -> bool:
        if _is_whole(name):
            return is_scalar(claim)
        return not (claim.has(Coin) or (claim.has(Iterate) and name in self._of_run))


@cache
def points_of(claim: Claim) -> tuple[Vector, ...]:
    """The variables of the claims about all points in this one."""
    found = (v for part in claim.atoms(Forall) for v in part.args[0] if isinstance(v, Vector))
    return tuple(sorted(set(found), key=str))


def is_probed(claim: Claim) -> bool:
    return bool(points_of(claim))


def _is_whole(name: Basic) -> bool:
    return isinstance(name, Symbol) and is_integer(name)
