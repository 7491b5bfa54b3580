"""What a statement's formulas do not show: which symbols are integers, and which names only look related."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from sympy import Basic, Symbol, Tuple
from sympy.core.symbol import Str

from theory.checker.draws import time_of
from theory.checker.syntax import HIDDEN, binds, depends, subterms
from theory.checker.terms import Batch, Coin, Hit, Iterate, Weight, eq
from theory.notation.printing import latex
from theory.symbols import n, r

Declaration = list[str | Basic]
_START, _FIRST = Iterate(Str("X"), r), Iterate(Str("x"), r, 0)


def declarations(given: Tuple, claims: Tuple, prescribed: Collection[Symbol]) -> Iterator[Declaration]:
    """Phrases of words and terms. Without them, a reader could take the statement for another one."""
    whole = Tuple(*given, *claims)
    numbers = outside_times(whole) - {n, *prescribed}
    if integers := sorted((symbol for symbol in numbers if symbol.is_integer), key=str):
        listed = [part for symbol in integers for part in (symbol, ", ")][:-1]
        yield [*listed, " are integers" if integers[1:] else " is an integer"]
    names = {a.args[0] for a in subterms(whole, Iterate, Weight) if a.args[0] != _START.args[0]}
    indices = {symbol.name for symbol in subterms(whole, Symbol)}
    for symbol in sorted(depends(whole) - HIDDEN, key=str):
        for name in sorted(names, key=str):
            if _reads_as_entry(symbol, name, indices):
                yield [symbol, " is a symbol of its own, not an entry of the sequence ", name]
    steps = {
        a for a in subterms(whole, Iterate) if a.args[:-1] == _FIRST.args[:-1] and not a.args[-1].is_Integer
    }
    if steps and whole.has(_START) and not {eq(_FIRST, _START), eq(_START, _FIRST)} & set(given):
        yield ["the start ", _START, " and the first iterate ", _FIRST, " are named apart"]


@cache
def outside_times(e: Basic) -> frozenset[Symbol]:
    """The free symbols, but for those that only say when something happens."""
    if isinstance(e, Symbol):
        return frozenset({e})
    times = len(time_of(e)) if isinstance(e, Iterate | Batch | Coin | Hit) else 0
    parts = enumerate(e.args[: len(e.args) - times])
    return frozenset().union(*(outside_times(arg) - binds(e, at) for at, arg in parts))


def _reads_as_entry(symbol: Symbol, sequence: Str, indices: Collection[str]) -> bool:
    """Whether the symbol is the sequence's name with scripts that could be indices, as eta_0 and x^T are."""
    whole, stem = (re.sub(r"[\\{} ]", "", latex(name)) for name in (symbol, sequence))
    scripts = whole.removeprefix(stem)
    words = re.findall(r"[A-Za-z]+|\d+", scripts)
    are_indices = all(word.isdigit() or word in indices for word in words)
    return scripts != whole and scripts[:1] in ("_", "^") and bool(words) and are_indices
