"""What a term depends on, whether it is well formed, and substitution without capture."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy
from sympy import Add, Basic, Dummy, Expr, Mul, Pow, Symbol, Tuple
from sympy.core.symbol import Str

from theory.checker import terms
from theory.checker.functions import Euler, Max, Min, ceiling, floor, is_integer, log, memoised, power
from theory.checker.refusals import CAPTURE, why_refused
from theory.checker.terms import Batch, Coin, E, Entry, Forall, Hit, Iterate, Mean, Refused, Sum, Vector
from theory.symbols import n

# Dependence on the outcome and on the component is tracked as if each were a variable.
OUTCOME, COMPONENT = Dummy("outcome"), Dummy("i")
HIDDEN = frozenset({OUTCOME, COMPONENT})
_ADDS = {Iterate: {OUTCOME}, Batch: {OUTCOME}, Coin: {OUTCOME}, Entry: HIDDEN, Hit: HIDDEN}
_ADDS |= {terms.f_i: {COMPONENT}, terms.grad_i: {COMPONENT}}

# The arguments and the result of each operation: s scalar, v vector, a either (the result follows it),
# p deterministic scalar, z deterministic integer, k whole number, x variable, w name.
# The last argument may repeat after *.
_SIGNATURES: dict[object, str] = {
    **{terms.f: "v:s", terms.f_i: "v:s", terms.grad: "v:v", terms.grad_i: "v:v", terms.dot: "vv:s"},
    **{E: "a:a", Mean: "a:a", Sum: "axz:a", Batch: "azz*:a", Hit: "zz*:s", Coin: "pz*:s"},
    **{terms.Weight: "wz*:s", Iterate: "wz*:v", Entry: "wz*:v"},
    **{Pow: "sk:s", power: "ss:s", Euler: ":s", log: "s:s"},
    **{floor: "s:s", ceiling: "s:s", Max: "s*:s", Min: "s*:s"},
    **{terms.le: "ss:c", terms.lt: "ss:c", terms.Uniform: "vvz:c"},
}


def binds(e: Basic, position: int) -> frozenset[Symbol]:
    """The variables that e binds in one of its arguments."""
    if isinstance(e, Forall):
        return frozenset(e.args[0]) | (HIDDEN if position == 1 else frozenset())
    if isinstance(e, Sum) and position < 2:
        return frozenset({e.args[1]})
    if isinstance(e, Mean | Batch) and position == 0:
        return frozenset({COMPONENT})
    return frozenset({OUTCOME} if isinstance(e, E | terms.Uniform) else ())


@cache
def depends(e: Basic) -> frozenset[Symbol]:
    if isinstance(e, Symbol):
        return frozenset({e})
    inner = (depends(arg) - binds(e, position) for position, arg in enumerate(e.args))
    return frozenset(_ADDS.get(type(e), ())).union(*inner)


@memoised
def subterms(e: Basic, *kinds: type) -> frozenset[Basic]:
    """SymPy's `e.atoms(*kinds)`, without a second walk through what terms share."""
    return frozenset([e] if isinstance(e, kinds) else []).union(*(subterms(arg, *kinds) for arg in e.args))


@memoised
def fits(e: Basic, wanted: str) -> bool:
    if wanted == "x":
        return isinstance(e, Symbol) and e != n and sort(e) in "sv"
    if wanted == "k":
        return bool(e.is_Integer)
    if wanted in "pz":
        return sort(e) == "s" and not depends(e) & HIDDEN and (wanted == "p" or is_integer(e))
    return sort(e) in {"a": "sv"}.get(wanted, wanted) or (wanted == "v" and e is sympy.S.Zero)


@memoised
def sort(e: Basic) -> str:
    """s, v, c or w: scalar, vector, claim or name. Anything else, a float above all, is refused."""
    if isinstance(e, Str | sympy.Rational):
        return "w" if isinstance(e, Str) else "s"
    if isinstance(e, Symbol) and e in (Symbol(e.name), Symbol(e.name, integer=True), Vector(e.name)):
        return "v" if isinstance(e, Vector) else "s"
    if type(e) is Forall:
        variables, premises, body = e.args
        if all(fits(v, "x") for v in variables) and all(fits(c, "c") for c in (*premises, body)):
            return "c"
    elif type(e) in (Add, terms.eq):
        for wanted in "sv":
            if all(fits(arg, wanted) for arg in e.args):
                return wanted if e.is_Add else "c"
    elif type(e) is Mul and (sorts := [sort(a) for a in e.args if sort(a) != "s"]) in ([], ["v"]):
        return "v" if sorts else "s"
    elif type(e) in _SIGNATURES:
        wanted, result = _SIGNATURES[type(e)].split(":")
        if wanted.endswith("*"):
            wanted = wanted[:-1].ljust(len(e.args), wanted[-2])
        typed = len(wanted) == len(e.args) and all(map(fits, e.args, wanted))
        if typed and (type(e) is not Sum or (is_integer(e.args[1]) and e.args[1] not in depends(e.args[2]))):
            return sort(e.args[0]) if result == "a" else result
    raise Refused(why_refused(e, sort))


def rebuild(e: Basic, args: Sequence[Basic]) -> Basic:
    """e with other arguments. SymPy would take 1/0 for infinity, and its reciprocal for 0."""
    if not isinstance(e, Pow | power):
        return e.func(*args)
    if args[0] == 0 and args[1].is_Rational and args[1] < 0:
        raise Refused(f"{e} would divide by zero.")
    return power(*args)


def substitute(e: Basic, values: Mapping[Symbol, Expr]) -> Basic:
    """Replace free variables at once. A random value cannot go under E, nor a value with t under Sum."""
    free = depends(e)
    values = {variable: value for variable, value in values.items() if variable in free}
    if not values or isinstance(e, Symbol):
        return values.get(e, e)
    return _substituted(e, tuple(values), *values.values())


@memoised
def _substituted(e: Basic, variables: tuple[Symbol, ...], *values: Expr) -> Basic:
    pairs, args = list(zip(variables, values, strict=True)), []
    for position, arg in enumerate(e.args):
        bound = binds(e, position)
        inner = {v: value for v, value in pairs if v not in bound and v in depends(arg)}
        if any(depends(value) & bound for value in inner.values()):
            raise Refused(f"Substituting {inner} in {e} would capture a variable. {CAPTURE}")
        args.append(substitute(arg, inner))
    return rebuild(e, args)


@memoised
def replace(e: Basic, old: Expr, new: Expr) -> Basic:
    """Replace a subterm by one that equals it at every outcome, except where its variables are bound."""
    if e == old:
        return new
    if not e.args or isinstance(e, Tuple):
        return e
    free = (depends(old) | depends(new)) - HIDDEN
    args = tuple(a if binds(e, at) & free else replace(a, old, new) for at, a in enumerate(e.args))
    return e if args == e.args else rebuild(e, args)
