"""One step of simplification for each kind of term that arithmetic alone does not see into."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import floor
from typing import Protocol

from sympy import factorint

from theory.export.coq.draws import ANY, uses
from theory.export.coq.logic import by, chain, integer, introduce, is_integer, natural, rule, same, sign
from theory.export.coq.polynomials import Monomial, Polynomial, in_order, minus, plus, single, value, written
from theory.export.coq.terms import (
    AVERAGES,
    COMPONENT,
    COORDINATE,
    EULER,
    NUMBER,
    ONE,
    VECTOR,
    ZERO,
    Term,
    apply,
    call,
    coordinate,
    fun,
    holds,
    listed,
    number,
    product,
    raised,
    span,
)

Step = tuple[Term, Term]  # What a term equals, and the proof.
Summand = tuple[Term, Term, Monomial]  # A coefficient and a product, then that product's factors.


class Algebra(Protocol):
    """What the laws need of the search that applies them."""

    def expanded(self, e: Term) -> Polynomial: ...
    def identity(self, a: Term, c: Term) -> Term: ...
    def separated(self, e: Term, bound: Term) -> tuple[Sequence[Summand], Term]: ...


def unfold(e: Term, algebra: Algebra) -> Step | None:
    """A simpler term that equals e, if a law gives one."""
    if e.op == "dot":
        return call("Coordinates", fun(COORDINATE, call("*", *map(coordinate, e.args)))), same(e)
    if e.op == "exp":
        return call("power", EULER, *e.args), rule("exp_power", *e.args)
    if e.op == "inverse":
        return _inverse(as_product(e.args[0]))
    if e.op in ("power", "root"):
        return _power(e, algebra)
    if e.op in ("floor", "ceiling"):
        return _rounding(e, algebra)
    if e.op == "ln":
        return _logarithm(e, algebra)
    return _linear(e, algebra) if e.op in AVERAGES or e.op == "Coordinates" else None


def as_product(e: Term) -> Term:
    """Coq defines a / c as a times the inverse of c."""
    return call("*", e.args[0], call("inverse", e.args[1])) if e.op == "/" else e


def _inverse(a: Term) -> Step | None:
    inverses = [call("inverse", part) for part in a.args]
    match a.op:
        case "*":
            return product(inverses), rule("Rinv_mult", *a.args)
        case "^":
            return a.with_args(inverses), rule("inv_pow", *a.args, natural(a.name))
        case "negative":
            return a.with_args(inverses), rule("Rinv_opp", *a.args)
        case "inverse":
            return a.args[0], rule("Rinv_inv", *a.args)
    return None


def _via(algebra: Algebra, e: Term, args: Sequence[Term], result: Term, proof: Term) -> Step:
    """A law of the same operation at other, equal, arguments."""
    return result, chain(algebra.identity(e, e.with_args(args)), proof)


def _power(e: Term, algebra: Algebra) -> Step | None:
    a, p = as_product(e.args[0]), e.args[1]
    exponent = algebra.expanded(p)
    if (k := value(exponent)) is not None and k.denominator == 1:
        whole, count = raised(a, abs(int(k))), natural(abs(int(k)))
        if k < 0:
            return _via(algebra, e, [a, number(k)], call("inverse", whole), rule("power_negative", a, count))
        return _via(algebra, e, [a, number(k)], whole, rule("power_nat", a, count))
    if step := _power_of_product(a, p) or _power_of_number(e, algebra):
        return step
    if (base := _plainer(a, algebra)) is not a:
        return e.with_args([base, p]), algebra.identity(e, e.with_args([base, p]))
    first, *rest = in_order(exponent)
    if rest:
        parts = [written(dict([first])), written(dict(rest))]
        split = product(call("power", a, part) for part in parts)
        return _via(algebra, e, [a, call("+", *parts)], split, rule("power_add", a, *parts, sign(a)))
    if a is EULER and [(leaf.op, count) for leaf, count in first[0]] == [("ln", 1)]:
        (logarithm, _), q = min(first[0]), number(first[1])
        proof = rule("power_ln", *logarithm.args, q, sign(logarithm.args[0]))
        return _via(algebra, e, [a, call("*", q, logarithm)], call("power", *logarithm.args, q), proof)
    return None


def _plainer(base: Term, algebra: Algebra) -> Term:
    """The base in a form that may split into factors."""
    if base.op in ("+", "-") and not algebra.expanded(base.args[1]):
        return base.args[0]
    if base.op == "+" and not algebra.expanded(base.args[0]):
        return base.args[1]
    return call("power", EULER, *base.args) if base.op == "exp" else base


def _power_of_product(a: Term, p: Term) -> Step | None:
    if a.op == "*":
        signs = (sign(factor, "<=") for factor in a.args)
        return product(call("power", factor, p) for factor in a.args), rule("power_mul", *a.args, p, *signs)
    if a.op == "inverse":
        name, args, exponent = "power_inv", a.args, call("negative", p)
    elif a.op == "^":
        name, args, exponent = "power_pow", (*a.args, natural(a.name)), call("*", number(int(a.name)), p)
    elif a.op in ("power", "root"):
        name, args, exponent = "power_power", a.args, call("*", a.args[1], p)
    else:
        return None
    return call("power", a.args[0], exponent), rule(name, *args, p, sign(a.args[0], "<="))


def _power_of_number(e: Term, algebra: Algebra) -> Step | None:
    a, p = e.args
    q, k = value(algebra.expanded(a)), value(algebra.expanded(p))
    if q == 1:
        return _via(algebra, e, [ONE, p], ONE, rule("power_of_1", p))
    if q == 0 and k:
        proof = rule("power_of_0", number(k), by(holds("<>", number(k), ZERO), "lra"))
        return _via(algebra, e, [ZERO, number(k)], ZERO, proof)
    if q is None or q <= 0:
        return None
    primes = sorted(factorint(q.numerator, limit=999).items())
    base = product(number(int(prime)) if k == 1 else raised(number(int(prime)), k) for prime, k in primes)
    other = e.with_args([base if q.denominator == 1 else number(q), p])
    return None if other is e else (other, algebra.identity(e, other))


def _rounding(e: Term, algebra: Algebra) -> Step | None:
    """Integers come out of a floor or a ceiling."""
    inside = algebra.expanded(e.args[0])
    if (q := value(inside)) is not None:
        whole = number(floor(q) if e.op == "floor" else -floor(-q))
        tactic = f"apply {e.op}_is; [apply integer_IZR | lra]"
        return _via(algebra, e, [number(q)], whole, by(holds("=", call(e.op, number(q)), whole), tactic))
    integers: Polynomial = {
        monomial: floor(q)
        for monomial, q in inside.items()
        if floor(q) and all(count > 0 and is_integer(leaf) for leaf, count in monomial)
    }
    if not integers:
        return None
    z, rest = written(integers), written(plus(inside, minus(integers)))
    proof = rule(f"{e.op}_shift", z, rest, integer(z))
    return _via(algebra, e, [call("+", z, rest)], call("+", z, call(e.op, rest)), proof)


def _logarithm(e: Term, algebra: Algebra) -> Step | None:
    inside = algebra.expanded(e.args[0])
    if inside == single(EULER):
        return _via(algebra, e, [EULER], ONE, rule("ln_euler"))
    if (q := value(inside) or Fraction(0)) == 1:
        return _via(algebra, e, [ONE], ZERO, rule("ln_1"))
    if q.numerator != 1:
        return None
    under = number(q.denominator)
    proof = rule("ln_Rinv", under, sign(under))
    return _via(algebra, e, [call("inverse", under)], call("negative", call("ln", under)), proof)


def termwise(e: Term, body: Term, equation: Term) -> Term:
    """That a sum or a mean stays the same with this body, from the equation of the two bodies."""
    *args, function = e.args
    bound = function.args[0]
    if e.op == "Sum":
        return rule("Sum_ext", *e.args, fun(bound, body), introduce(span(bound, args[0]), equation))
    operator = call(e.op, *args, sort="function")
    return rule("pointwise", operator, function, fun(bound, body), introduce([bound], equation))


def weighted(summands: Sequence[tuple[Term, Term]]) -> Term:
    """The sum of products that the library's `total` computes."""
    return reduce(lambda rest, pair: call("+", product(pair), rest), reversed(summands), ZERO)


def _linear(e: Term, algebra: Algebra) -> Step | None:
    """What does not depend on the bound variable comes out."""
    *args, function = e.args
    bound, body = function.args
    summands, equation = algebra.separated(body, bound)
    if len(summands) == 1 and summands[0][0] is ONE:
        step = _special(e.with_args([*args, fun(bound, only := summands[0][1])]))
        if step is None or only is body:
            return step
        return step[0], chain(termwise(e, only, algebra.identity(body, only)), step[1])
    pairs = [(c, part) for c, part, _ in summands]
    inside = reduce(lambda rest, pair: rule("conj", _in_space(e, pair[1]), rest), reversed(pairs), rule("I"))
    terms = listed((call("pair", c, fun(bound, part), sort="pair") for c, part in pairs), "list")
    result = weighted([(c, e.with_args([*args, fun(bound, part)])) for c, part in pairs])
    linear = rule("linear_terms", rule(f"{e.op}_linear", *args), terms, inside)
    return result, chain(termwise(e, weighted(pairs), equation), linear)


def _in_space(operator: Term, body: Term) -> Term:
    return uses(ANY, body) if operator.op == "E" else rule("I")


def _special(e: Term) -> Step | None:
    """The operator on 1, on another sum, or on one of the problem's components."""
    *args, function = e.args
    bound, body = function.args
    if body is ONE and e.op != "Coordinates":
        size = [integer(args[0]), sign(args[0], "<=" if e.op == "Sum" else "<")] if args else []
        proof = rule("E_const", ONE) if e.op == "E" else rule(f"{e.op}_one", *args, *size)
        return args[0] if e.op == "Sum" else ONE, proof
    if body.op == "Coordinates" or (e.op, body.op) == ("E", "Sum"):
        index, inner = body.args[-1].args
        swapped = body.with_args([*body.args[:-1], fun(index, e.with_args([*args, fun(bound, inner)]))])
        indices = call("indices", *body.args[:-1]) if body.op == "Sum" else call("coordinates dim")
        family, inside = fun(index, fun(bound, inner)), introduce([index], _in_space(e, inner))
        return swapped, rule("exchange", rule(f"{e.op}_linear", *args), indices, family, inside)
    own = body.args[0] if body.op == "apply" else body
    if e.op == "Mean" and own.op in ("f_", "grad_") and COMPONENT not in own.args[1].free:
        mean = call(own.op[:-1], own.args[1], sort=own.sort)
        return apply(mean, COORDINATE, sort=NUMBER) if own.sort == VECTOR else mean, same(e)
    return None
