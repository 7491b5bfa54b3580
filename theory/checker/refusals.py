"""The words for a term that has already been refused. Nothing here decides anything."""

from collections.abc import Callable

import sympy
from sympy import Add, Basic, Mul, Pow

from theory.checker.functions import Inert, power
from theory.checker.terms import ONLY_UNIFORM, Batch, Coin, Entry, Hit, eq

CAPTURE = "A random value cannot go under E, one with i under Mean, or one with t under a sum over t."
_NO_PROJECTION = "is not supported. Nor is a proximal step or a projection."


def why_refused(e: Basic, sort: Callable[[Basic], str]) -> str:
    if isinstance(e, sympy.Indexed):
        return f"{e} is not supported: write a sequence of numbers with Numbers. {ONLY_UNIFORM}"
    if isinstance(e, sympy.Function):
        return f"The function {e.func} {_NO_PROJECTION}"
    has_vector = isinstance(e, Add | Mul | Pow | Inert | eq) and "v" in map(sort, e.args)
    advice = "use exact numbers, plain symbols and integer indices"
    if has_vector and isinstance(e, Pow | power):
        if isinstance(e.base, Entry) and e.exp == -1:
            return f"A sequence holds vectors, and cannot weight the components. {ONLY_UNIFORM}"
        advice = "a vector has no powers, so write sq(u) for its squared norm"
    elif has_vector and isinstance(e, Inert):
        return f"{type(e).__name__} of a vector {_NO_PROJECTION}"
    elif has_vector:
        advice = "multiply vectors with dot(u, w)" if e.is_Mul else "it joins a vector and a number"
    elif isinstance(e, Batch | Hit | Coin) and len(e.args) < 2 + isinstance(e, Batch):
        advice = "a draw needs the time at which it is made, such as r, t"
    return f"{e} is not well formed: {advice}."
