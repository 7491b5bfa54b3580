"""False variants of the ledger's statements, in files that mirror `theory/paper` and `theory/beyond`.

Each file's MUTANTS maps an id to its mutants. A statement that no file lists gets those of a few plain edits
that its own witness shows false.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from pkgutil import walk_packages

from sympy import Rational, Symbol

from mutants.edits import contradicted, reversed_, scaled
from theory.instances.evaluator import Evaluator
from theory.symbols import j, k, n, r, s, t

LISTED = {
    id: mutants
    for module in walk_packages(__path__, f"{__name__}.")
    for id, mutants in getattr(import_module(module.name), "MUTANTS", {}).items()
}


def mutants_of(statement):
    if statement.proof is None:
        return []
    return [*LISTED.get(statement.id, ()), *statement.mutants] or derived(statement)


def completed(statement):
    """The witness of the hypotheses, with values for the symbols that only the conclusions mention."""
    free = sorted(statement.mentioned - statement.where.keys() - {n}, key=str)
    plain = {symbol: int(symbol not in (r, s, t, k, j)) for symbol in free if type(symbol) is Symbol}
    return replace(statement.witness, values=plain | dict(statement.witness.values))


@cache
def derived(statement):
    if statement.witness is None:
        return []
    witness, found = completed(statement), []
    for part in range(len(statement.claims)):
        for edit in (partial(scaled, Rational(1, 1000)), partial(scaled, -1), reversed_, contradicted):
            with suppress(ValueError, ArithmeticError):
                false = (mutant := edit(witness, part)).of(statement)
                # A refutation evaluates the earlier conclusions too, so they must be within reach.
                if not all(map(Evaluator(witness, false, patience=30_000).holds, false.written[1])):
                    found.append(mutant)
    return found
