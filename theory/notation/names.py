"""One name has one meaning in a statement: things that print alike must be one thing."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product

from sympy import Basic, Symbol, Tuple
from sympy.core.symbol import Str

from theory.checker.functions import Euler
from theory.checker.syntax import HIDDEN, binds, depends, subterms
from theory.checker.terms import ONLY_UNIFORM, Batch, Entry, Hit, Iterate, Mean, Weight, f_i, grad_i
from theory.notation.printing import latex, text

_OF_COMPONENTS = (f_i, grad_i, Entry, Hit, Mean, Batch)
_name = cache(latex)
_PRINTERS = (_name, cache(text))


def require_distinct_names(statement: Tuple) -> None:
    """Raise a ValueError if two sequences, or a symbol and anything else in its scope, print alike."""
    for show in (text, _letters):
        if pair := _namesakes(subterms(statement, Str), show):
            raise ValueError(f"The sequences {pair[0]} and {pair[1]} print alike: rename one.")
    numeric = {weight.args[0] for weight in subterms(statement, Weight)}
    if both := numeric & {iterate.args[0] for iterate in subterms(statement, Iterate)}:
        raise ValueError(
            f"The sequences of numbers and of vectors named {min(both, key=str)} print alike: rename one."
        )
    if statement.has(*_OF_COMPONENTS):
        numbers = {*subterms(statement, Symbol), *numeric}
        if alike := sorted(number.name for number in numbers if "i" in _scripts(number.name)):
            raise ValueError(
                f"{alike[0]} is the same for all components, but would read as one for each. {ONLY_UNIFORM}"
            )
    _require_distinct_symbols(statement)


def _scripts(name: str) -> list[str]:
    """The words in a name's subscripts and superscripts."""
    return re.findall("[A-Za-z]+", " ".join(re.split("[_^]", name)[1:]))


def _letters(name: Basic) -> str:
    return re.sub(r"[\\{} ]", "", name.name)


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
        if "i" in map(_name, symbols) and e.has(*_OF_COMPONENTS):
            raise ValueError(
                "The symbol i is not the i of f_i, but would read like it. Write Mean(...) for the mean "
                f"over the components, and give any other index another name. {ONLY_UNIFORM}"
            )
        for symbol, index in product(sorted(symbols, key=str), binds(e, 0) - HIDDEN):
            if index.name in _scripts(symbol.name):
                raise ValueError(
                    f"{symbol} is one fixed value, but under a loop or a sum over {index} it would read as a "
                    f"sequence. Write a formula in {index}, or give it another name."
                )
        for show in _PRINTERS:
            taken = set(map(show, subterms(e, Iterate, Weight, Euler)))
            if alike := sorted(symbol.name for symbol in symbols if show(symbol) in taken):
                raise ValueError(f"The symbol {alike[0]} prints like another term beside it: rename it.")
    for arg in e.args:
        _require_distinct_symbols(arg)
