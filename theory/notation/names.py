"""One name has one meaning in a statement: things that print alike must be one thing."""

import re
from collections.abc import Callable, Iterable
from functools import cache

from sympy import Basic, Tuple
from sympy.core.symbol import Str

from theory.checker.functions import Euler
from theory.checker.syntax import HIDDEN, binds, depends
from theory.checker.terms import Batch, Entry, Hit, Iterate, Mean, Weight, f_i, grad_i
from theory.notation.printing import latex

_name = cache(latex)


def require_distinct_names(statement: Tuple) -> None:
    """Raise a ValueError if two sequences, or a symbol and anything else in its scope, print alike."""
    if pair := _namesakes(statement.atoms(Str), lambda name: re.sub(r"[\\{} ]", "", name.name)):
        raise ValueError(f"The sequences {pair[0]} and {pair[1]} print alike: give them one name, or two.")
    _require_distinct_symbols(statement)


def _namesakes(things: Iterable[Basic], name: Callable[[Basic], str]) -> tuple[Basic, Basic] | None:
    seen: dict[str, Basic] = {}
    pairs = ((seen.setdefault(name(thing), thing), thing) for thing in sorted(things, key=str))
    return next((pair for pair in pairs if pair[0] != pair[1]), None)


@cache
def _require_distinct_symbols(e: Basic) -> None:
    if isinstance(e, Tuple) or binds(e, 0) - HIDDEN:
        symbols = (depends(e) | binds(e, 0)) - HIDDEN
        if pair := _namesakes(symbols, _name):
            raise ValueError(
                f"Two different symbols are named {pair[1]}. SymPy tells them apart by assumptions such as "
                "positive=True or integer=True: use one of them, such as the one in theory.symbols."
            )
        names = {_name(symbol): symbol for symbol in symbols}
        if "i" in names and e.has(f_i, grad_i, Entry, Hit, Mean, Batch):
            raise ValueError(
                "The symbol i is not the i of f_i, but would read like it. Write Mean(...) for the mean "
                "over the components, and give any other index another name."
            )
        if taken := names.keys() & map(_name, e.atoms(Iterate, Weight, Euler)):
            raise ValueError(f"The symbol {names[min(taken)]} prints like another term beside it: rename it.")
    for arg in e.args:
        _require_distinct_symbols(arg)
