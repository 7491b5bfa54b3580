"""What a faulty checker would accept. Each fault comes with a sound twin that is forged in the same way."""

from sympy import Rational, Symbol, symbols

from theory.checker import rules
from theory.checker.axioms import closed
from theory.checker.terms import forall
from theory.language import (
    Batch,
    Coin,
    E,
    Mean,
    Statement,
    Sum,
    ceiling,
    dot,
    eq,
    grad,
    grad_i,
    le,
    lt,
    sq,
    sqrt,
    x,
)
from theory.symbols import b, j, m, r, t

a, c = symbols("a c")
now, later = x(r, t), x(r, t + 1)
SAMPLE = Batch(grad_i(now), b, r, t)


def forged(claim, *made_by, needs=()):
    return rules._fact(made_by, claim, needs)


def ceiling_of(value, wanted):
    """SymPy 1.14 takes j (2 t + 2) / 6 for an integer."""
    general = rules.generalise(rules.combine(le(ceiling(a), ceiling(a)), []), [a], [])
    return forged(le(ceiling(value), wanted), "specialise", general, {a: value})


def scaled(claim, multiplier, *needs):
    return forged(claim, "combine", claim, ((multiplier, rules.assume(le(a, 2))),), needs=[le(a, 2), *needs])


def identity(claim, *needs):
    return forged(claim, "combine", claim, (), needs=needs)


def averaged(e, mean, *needs):
    return forged(eq(E(e), E(mean)), "tower", e, (r, t), needs=[lt(0, b), *needs])


def second_moment(share):
    return averaged(sq(SAMPLE), sq(grad(now)) + share * (Mean(sq(grad_i(now))) - sq(grad(now))))


def tossed(other):
    coin = Coin(c, r, t)
    return averaged(coin * sq(other), c * sq(other), le(0, c), le(c, 1))


def generalised(variable):
    claim = forall([variable], [], le(a, 2))
    return forged(claim, "generalise", rules.assume(le(a, 2)), (variable,), (), needs=[le(a, 2)])


def telescoped(*needs):
    return forged(eq(Sum(2 * t + 1, t, m), m**2), "telescoping", t**2, t, m, needs=needs)


FAULTS = {
    "a dropped ceiling": (ceiling_of(j * (2 * t + 2) / 6, j * (2 * t + 2) / 6), ceiling_of(j * t, j * t)),
    "a wrong multiplier": (scaled(le(a, 1), Rational(1, 2)), scaled(le(a / 2, 1), Rational(1, 2))),
    "a missing sign": (scaled(le(a * c, 2 * c), c), scaled(le(a * c, 2 * c), c, le(0, c))),
    "a negative multiplier": (scaled(le(-a, -2), Rational(-1)), scaled(le(3 * a, 6), Rational(3))),
    "a division by zero": tuple(
        identity(eq(a / (a + c) + c / (a + c), 1), *needs) for needs in ([], [lt(0, a + c)])
    ),
    "the root of a square": tuple(identity(eq(sqrt(a**2), a), *needs) for needs in ([], [le(0, a)])),
    "a draw averaged too late": tuple(averaged(dot(SAMPLE, u), dot(grad(now), u)) for u in (later, now)),
    "a coin averaged too late": (tossed(later), tossed(now)),
    "a variance that is too small": (second_moment(1 / b**2), second_moment(1 / b)),
    "a variable that is still assumed": (generalised(a), generalised(Symbol("other"))),
    "a negative count": (telescoped(), telescoped(le(0, m))),
    "a false axiom": (forged(lt(1, 0), "axiom", "one", 3), forged(lt(0, 1), "axiom", "one", 3)),
}


def stated(id, *facts):
    """The statement that the facts are taken to prove. Neither the prover nor its searches see it."""
    given = sorted({hypothesis for fact in facts for hypothesis in fact.hypotheses}, key=str)
    statement = Statement(id, f'{id} *) "', given, [fact.claim for fact in facts])
    theorems = tuple(rules.establish(fact, closed(fact.claim, *given)) for fact in facts)
    vars(statement).update(hypotheses=tuple(given), _checked=(theorems, []))
    return statement
