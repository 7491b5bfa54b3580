"""Complete the squares in a combination of inner products, under expectations and means too."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import chain, starmap
from math import lcm

from sympy import Add, Expr, Mul, Rational, S, Symbol, default_sort_key, factor

from theory.checker.algebra import Atom, Monomial, Number, Polynomial, clear, conditions, expand, term
from theory.checker.rules import Fact
from theory.checker.syntax import COMPONENT, OUTCOME, depends
from theory.checker.terms import E, Mean, Term, Weight, dot, le, sq
from theory.inequalities.certificate import expression, rank
from theory.inequalities.facts import Facts

Coefficients = dict[Monomial, Polynomial]
Means = tuple[type[Expr], ...]  # The operators around an inner product, innermost first.


def coefficients(e: Expr) -> Coefficients:
    """e as a combination of its inner products and function values, with the parameters as coefficients."""
    grouped: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, q in expand(e).items():
        key = frozenset(item for item in monomial if _is_geometric(item[0][0]))
        grouped.setdefault(key, {})[monomial - key] = q
    return {key: grouped[key] for key in sorted(grouped, key=rank) if clear(grouped[key])[0]}


def _is_geometric(atom: Expr) -> bool:
    return isinstance(atom, Term) and not isinstance(atom, Weight)


def completed(
    scope: Facts, e: Expr, reduced: Callable[[Fact], Fact] = lambda fact: fact
) -> tuple[list[tuple[Expr, Fact]], Expr]:
    """Squares with nonnegative weights, and what is left of e without them. This is Cholesky's method.

    Each square is `reduced` in the way that e was, since a variance can bring back a term that e has lost.
    """
    squares: list[tuple[Expr, Fact]] = []
    tried: set[Monomial] = set()
    while True:
        form = coefficients(e)
        pivots = [(key, *found) for key in form if key not in tried for found in _diagonal(term(key))]
        if not pivots:
            return squares, expression(expand(e))
        # A mean of squares goes first, because it leaves the square of the mean behind.
        key, means, u = max(pivots, key=lambda pivot: len(pivot[1]))
        tried.add(key)
        weight, vector = _completion(scope, form, means, u)
        needs = (le(0, weight), *sorted(conditions(vector), key=default_sort_key))
        if all(map(scope.prove, needs)) and (square := scope.prove(le(0, _under(means, sq(vector))))):
            squares.append((weight, reduced(square)))
            e -= weight * squares[-1][1].claim.slack


def _diagonal(e: Expr, means: Means = ()) -> Iterator[tuple[Means, Expr]]:
    if isinstance(e, E | Mean):
        yield from _diagonal(e.args[0], (type(e), *means))
    elif isinstance(e, dot) and e.args[0] == e.args[1]:
        yield means, e.args[0]


def _under(means: Sequence[type[Expr]], e: Expr) -> Expr:
    return reduce(lambda body, mean: mean(body), means, e)


def _completion(scope: Facts, form: Coefficients, means: Means, u: Expr) -> tuple[Expr, Expr]:
    """A weight and a vector whose weighted square takes up all the terms with u."""

    def cross(first: Expr, second: Expr) -> Expr:
        keys = list(expand(_under(means, dot(first, second))))
        return expression(form.get(keys[0], {})) if len(keys) == 1 else S.Zero

    vectors = {v for key in form for product in term(key).atoms(dot) for v in product.args}
    others = sorted(vectors - {u}, key=default_sort_key)
    centred = False
    if means:
        varies = OUTCOME if means[0] is E else COMPONENT
        varying = [v for v in others if varies in depends(v)]
        # Where products of the means occur as well, the square to take is a variance.
        if centred := any(cross(means[0](u), means[0](v)) != 0 for v in (u, *varying)):
            others = varying
    # A squared sum in the weight stays with u, so that nothing is divided by what may be zero.
    diagonal = _factored(scope, cross(u, u))
    root = Mul(
        *(a.base ** (a.exp // 2) for a in Mul.make_args(diagonal) if a.is_Pow and a.base.is_Add and a.exp > 0)
    )
    weight = _factored(scope, diagonal / root**2)
    vector = root * u + Add(*(_factored(scope, cross(u, v) / (2 * weight * root)) * v for v in others))
    return weight, vector - expression(expand(means[0](vector))) if centred else vector


def _factored(scope: Facts, e: Expr) -> Expr:
    """e in lowest terms, with each sum turned the way in which it is shown not to be negative."""
    factors = []
    for base, count in (part.as_base_exp() for part in Mul.make_args(_in_lowest_terms(e))):
        turn = base.is_Add and not scope.prove(le(0, base)) and scope.prove(le(0, -base))
        factors += [S.NegativeOne**count, (-base) ** count] if turn else [base**count]
    return Mul(*factors)


@cache
def _in_lowest_terms(e: Expr) -> Expr:
    """SymPy factors it, with a plain symbol for each atom's least root."""
    roots: dict[Atom, int] = {}
    for atom, q in _powers(e):
        roots[atom] = lcm(roots.get(atom, 1), q.denominator)
    names = {atom: Symbol(f"z{place}") for place, atom in enumerate(sorted(roots, key=default_sort_key))}

    def raised(atom: Atom, q: Number) -> Expr:
        whole_sum = atom[0].is_Add and atom[1] == 1 and roots[atom] == 1
        return (plain(atom[0]) if whole_sum else names[atom]) ** int(q * roots[atom])

    def plain(a: Expr) -> Expr:
        return Add(*(Rational(q) * Mul(*starmap(raised, monomial)) for monomial, q in expand(a).items()))

    meanings = {names[atom]: term(frozenset({(atom, Fraction(1, root))})) for atom, root in roots.items()}
    return factor(plain(e)).xreplace(meanings)


def _powers(e: Expr) -> Iterator[tuple[Atom, Number]]:
    for atom, q in chain(*expand(e)):
        yield atom, q
        yield from _powers(atom[0]) if atom[0].is_Add else ()
