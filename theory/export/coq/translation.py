"""What the checker's terms and claims mean in the Coq library's model. Nothing is simplified on the way."""

from collections.abc import Callable
from functools import cache, reduce

from sympy import Add, Basic, Expr, Mul, Pow, Rational, Symbol

from theory.checker import functions, terms
from theory.checker.syntax import depends, sort
from theory.export.coq.terms import (
    COMPONENT,
    EULER,
    NUMBER,
    ONE,
    ORIGIN,
    OUTCOME,
    VECTOR,
    ZERO,
    N,
    Term,
    always,
    apply,
    average,
    call,
    declared,
    fun,
    holds,
    listed,
    number,
    product,
    quantified,
    raised,
    variable,
)
from theory.notation.order import ordered_factors, ordered_terms
from theory.symbols import n

FUNCTIONS = {functions.floor: "floor", functions.ceiling: "ceiling", functions.log: "ln"}
FUNCTIONS |= {functions.power: "power", functions.Max: "Rmax", functions.Min: "Rmin"}
COMPARISONS = {terms.le: "<=", terms.lt: "<", terms.eq: "="}
SEQUENCES = {terms.Weight: "Time -> R", terms.Iterate: "Sequence", terms.Entry: "Component -> Sequence"}
# A uniform output is described by the expectation of every function of it.
QUANTITY = variable("h", "Vec -> R")


@cache
def term(e: Expr) -> Term:
    """A number or a vector."""
    if isinstance(e, Symbol):
        kind = VECTOR if isinstance(e, terms.Vector) else NUMBER
        return N if e == n else variable(e.name, kind, integer=bool(e.is_integer))
    if isinstance(e, Add):
        first, *rest = ordered_terms(e)
        total, mark = term(first), "v" * (sort(e) == "v")
        for part in rest:
            q, factors = _split(part)
            total = call("+-"[bool(q < 0)] + mark, total, _product(abs(q), factors), sort=total.sort)
        return total
    if isinstance(e, Mul | Rational) or (isinstance(e, Pow) and e.exp < 0):
        return _product(*_split(e))
    if isinstance(e, Pow):
        return raised(term(e.base), int(e.exp))
    if isinstance(e, functions.Euler):
        return EULER
    if isinstance(e, functions.power) and e.base == functions.EULER:
        return call("exp", term(e.exp))
    if isinstance(e, functions.Extreme):
        return reduce(lambda a, c: call(FUNCTIONS[type(e)], a, c), map(term, e.args))
    if type(e) in FUNCTIONS:
        return call(FUNCTIONS[type(e)], *map(term, e.args))
    return _operation(e)


def vector(e: Expr) -> Term:
    """SymPy has one 0 for numbers and for vectors."""
    return ORIGIN if term(e) is ZERO else term(e)


def _split(e: Expr) -> tuple[Rational, list[Expr]]:
    factors = Mul.make_args(e)
    return Mul(*(a for a in factors if a.is_Rational)), [a for a in factors if not a.is_Rational]


def _product(q: Rational, factors: list[Expr]) -> Term:
    above, under, vectors = [], [number(q.q)] * (q.q != 1), []
    for a in ordered_factors(factors):
        if sort(a) == "v":
            vectors.append(term(a))
        elif isinstance(a, Pow) and a.exp < 0:
            under.append(term(a.base) if a.exp == -1 else raised(term(a.base), -int(a.exp)))
        else:
            above.append(term(a))
    if q.p == -1 and above:
        above[0] = call("negative", above[0])
    elif q.p != 1:
        above.insert(0, number(q.p))
    scalar = call("/", product(above), product(under)) if under else product(above)
    if not vectors:
        return scalar
    return vectors[0] if scalar is ONE else call("*v", scalar, *vectors, sort=VECTOR)


def _operation(e: Expr) -> Term:
    first, *rest = e.args
    if type(e) in SEQUENCES:
        sequence, time = variable(first.name, SEQUENCES[type(e)]), listed(map(term, rest))
        if type(e) is terms.Weight:
            return apply(sequence, time, sort=NUMBER)
        return apply(sequence, *[COMPONENT] * (type(e) is terms.Entry), time, OUTCOME, sort=VECTOR)
    match type(e):
        case terms.f:
            return call("f", vector(first))
        case terms.f_i:
            return call("f_", COMPONENT, vector(first))
        case terms.grad:
            return call("grad", vector(first), sort=VECTOR)
        case terms.grad_i:
            return call("grad_", COMPONENT, vector(first), sort=VECTOR)
        case terms.dot:
            return call("dot", *map(vector, e.args))
        case terms.E:
            return average("E", OUTCOME, term(first))
        case terms.Mean:
            return average("Mean", COMPONENT, term(first))
        case terms.Sum:
            return average("Sum", term(rest[0]), term(first), term(rest[1]))
        case terms.Batch:
            return average(
                "Batch", COMPONENT, term(first), term(rest[0]), listed(map(term, rest[1:])), OUTCOME
            )
        case terms.Hit:
            return call("Hit", term(first), listed(map(term, rest)), OUTCOME, COMPONENT)
        case terms.Coin:
            return call("Coin", term(first), listed(map(term, rest)), OUTCOME)
    raise ValueError(f"{e} has no meaning in Coq.")


def relation(stated: terms.Relation) -> Term:
    """A comparison at one outcome and for one component."""
    sides = vector if "v" in map(sort, stated.args) else term
    return holds(COMPARISONS[type(stated)], *map(sides, stated.args))


@cache
def claim(stated: Basic) -> Term:
    if isinstance(stated, terms.Forall):
        return quantified(binders(stated), claim(stated.args[2]))
    if isinstance(stated, terms.Uniform):
        return quantified([QUANTITY], uniform(stated, lambda u: apply(QUANTITY, u, sort=NUMBER)))
    return always(relation(stated))


def binders(stated: terms.Forall) -> list[Term]:
    """The variables, then the premises. An index of a loop stands next to its range."""
    variables, premises = list(stated.args[0]), list(stated.args[1])
    found = []
    while variables and premises[:1] == [terms.le(0, variables[0])] and len(premises) > 1:
        if depends(premises[1]) & set(variables[1:]):
            break
        found += [*declared(term(variables.pop(0))), claim(premises.pop(0)), claim(premises.pop(0))]
    return [*found, *(part for v in variables for part in declared(term(v))), *map(claim, premises)]


def uniform(stated: terms.Uniform, quantity: Callable[[Term], Term]) -> Term:
    """The expected quantity at the output is its mean over the iterates."""
    iterate, ranges = stated.picks()

    def total(body: Term) -> Term:
        for index, count in reversed(ranges):
            body = call("Sum", term(count), fun(term(index), body))
        return body

    chosen, each = (average("E", OUTCOME, quantity(vector(u))) for u in (stated.args[0], iterate))
    fixed = not any(depends(count) & dict(ranges).keys() for _, count in ranges)
    how_many = product(term(count) for _, count in ranges) if fixed else total(ONE)
    return always(holds("=", chosen, call("/", total(each), how_many)))
