"""The sequences of numbers that a statement's hypotheses give by a formula."""

from sympy import Expr, Symbol

from theory.checker.syntax import depends
from theory.checker.terms import Term, Vector, Weight, eq
from theory.statements.lines import loops, sequence
from theory.statements.proposition import Proposition
from theory.symbols import t


def is_general(entry: Expr) -> bool:
    """Whether this is an entry whose indices are distinct symbols, so that it can stand for every entry."""
    if not isinstance(entry, Weight):
        return False
    indices = entry.args[1:]
    return 0 < len(indices) == len({index for index in indices if isinstance(index, Symbol)})


def general(entry: Expr) -> Expr:
    """The entry that stands for the whole sequence."""
    name, *indices = entry.args
    several = (Symbol(f"t_{at}", integer=True) for at, _ in enumerate(indices, 1))
    return Weight(name, *([t] if len(indices) == 1 else several))


def is_formula(e: Expr) -> bool:
    """Whether e is made of numbers that are fixed in advance."""
    return all(isinstance(part, Weight) for part in e.atoms(Term, Vector))


def formulas(statement: Proposition) -> dict[Expr, Expr]:
    """{step(t): 1 / (t + 1)} from each((t, T), eq(step(t), 1 / (t + 1))), as an instance takes it."""
    found: dict[Expr, Expr] = {}
    for ranges, body in map(loops, statement.hypotheses):
        for entry, value in (body.args, body.args[::-1]) if isinstance(body, eq) else ():
            if not (is_general(entry) and is_formula(value)):
                continue
            taken = map(sequence, (*found, *value.atoms(Weight)))
            if sequence(entry) not in taken and depends(value) & dict(ranges).keys() <= depends(entry):
                found[entry] = value
                break
    return found
