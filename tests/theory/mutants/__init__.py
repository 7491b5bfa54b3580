"""False variants of the ledger's statements, in files that mirror `theory/paper` and `theory/beyond`.

Each file's MUTANTS maps an id to its mutants. A statement that no file lists gets those of a few plain edits
that its own witness shows false.
"""

from contextlib import suppress
from importlib import import_module
from pkgutil import walk_packages

from sympy import Rational

from mutants.edits import reversed_, scaled
from theory.instances.evaluator import Evaluator

LISTED = {
    id: mutants
    for module in walk_packages(__path__, f"{__name__}.")
    for id, mutants in getattr(import_module(module.name), "MUTANTS", {}).items()
}


def mutants_of(statement):
    if statement.proof is None:
        return []
    return [*LISTED.get(statement.id, ()), *statement.mutants] or derived(statement)


def derived(statement):
    witness, found = statement.witness, []
    for part in range(len(statement.claims)) if witness else ():
        for mutant in (
            scaled(Rational(1, 1000), witness, part),
            scaled(-1, witness, part),
            reversed_(witness, part),
        ):
            with suppress(ValueError, ArithmeticError):
                false = mutant.of(statement)
                if not Evaluator(witness, false, patience=100_000).holds(false.written[1][part]):
                    found.append(mutant)
    return found
