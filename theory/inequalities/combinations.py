"""Scalar inequalities: gather the facts that bear on one, and turn a certificate into a checked step."""

from collections.abc import Iterator, Sequence

from sympy import Expr, Rational, S, default_sort_key

from theory.checker import rules
from theory.checker.algebra import Polynomial, clear, collected, expand, term
from theory.checker.functions import EULER, Max, Min, ceiling, floor, is_integer
from theory.checker.rules import Fact
from theory.checker.syntax import HIDDEN, depends
from theory.checker.terms import Relation, eq, le, lt
from theory.inequalities.certificate import rank, search
from theory.inequalities.order import Order, atoms

DEPTH, TAYLOR_ORDER = 3, 16


def bounds(scope: Order, atom: Expr) -> Iterator[Fact | None]:
    """What the axioms say of a floor, a ceiling, a maximum or a minimum."""
    names = {floor: ("floor-below", "floor-above"), ceiling: ("ceiling-above", "ceiling-below")}
    for name in names.get(type(atom), ()):
        yield scope.law(name, a=atom.args[0])
    if isinstance(atom, Max | Min):
        for arg in atom.args:
            others = atom.func(*(other for other in atom.args if other != arg))
            yield scope.law("max-above" if isinstance(atom, Max) else "min-below", a=arg, c=others)


def certify(scope: Order, claim: Relation, using: Sequence[Fact] = ()) -> Fact | None:
    """The claim from monomial multiples of known inequalities: as written, then without denominators."""
    facts = _relevant(scope, claim, using)
    written = [(expand(e.slack), S.One) for e in (claim, *(fact.claim for fact in facts))]
    proof = _certify(scope, claim, facts, written)
    if proof is None and (cleared := [clear(polynomial) for polynomial, _ in written]) != written:
        return _certify(scope, claim, facts, cleared)
    return proof


def _certify(
    scope: Order, claim: Relation, facts: list[Fact], forms: list[tuple[Polynomial, Expr]]
) -> Fact | None:
    (goal, factor), known, sources = forms[0], [], []
    for fact, (polynomial, scale) in zip(facts, forms[1:], strict=True):
        for side in (1, -1) if isinstance(fact.claim, eq) else (1,):
            known.append(
                ({u: side * polynomial[u] for u in sorted(polynomial, key=rank)}, isinstance(fact.claim, lt))
            )
            sources.append((side * scale, fact))
    depth = 1 if scope.comparing else DEPTH
    if (found := search(goal, isinstance(claim, lt), known, scope, depth)) is None:
        return None
    terms: list[tuple[Expr, Fact | None]] = []
    for weight, column in found:
        multiplier = Rational(weight) * term(column.multiplier) / factor
        if isinstance(column.inequality, int):
            scale, fact = sources[column.inequality]
            terms.append((multiplier * scale, fact))
        else:
            ratio = column.inequality
            terms.append((multiplier, scope.one if ratio is None else scope.comparison(ratio)))
    return scope.combine(claim, terms)


def _relevant(scope: Order, claim: Relation, using: Sequence[Fact]) -> list[Fact]:
    """The facts given, those in scope that share an atom with them, and the atoms' own bounds."""
    facts = list(using)
    seen = atoms(claim.slack).union(*(atoms(fact.claim.slack) for fact in using))
    for _ in range(2):
        sharing = (fact for fact in scope.scalars if atoms(fact.claim.slack) & seen and fact not in facts)
        facts += [fact for fact in sharing if not _is_covered(fact.claim, claim)]
        seen = seen.union(*(atoms(fact.claim.slack) for fact in facts))
    for atom in sorted(seen, key=default_sort_key):
        facts += filter(None, bounds(scope, atom))
    polynomials = [expand(e.slack) for e in (claim, *(fact.claim for fact in facts))]
    for power in sorted(
        {Rational(abs(q)) for p in polynomials for u in p for atom, q in u if atom == (EULER, S.One)}
    ):
        facts += filter(None, (scope.law(name, TAYLOR_ORDER, a=power) for name in ("exp-below", "exp-above")))
    return facts


def _is_covered(known: Relation, goal: Relation) -> bool:
    """Whether signs and comparisons of monomials already use this fact: 0 < symbol, or 1 <= integer."""
    lhs, rhs = known.args
    if isinstance(known, eq) or not rhs.is_Symbol:
        return False
    return bool(lhs == 0 or (lhs == 1 and is_integer(rhs) and isinstance(known, le) and isinstance(goal, le)))


def _extremes(claim: Relation) -> Iterator[tuple[le, list[tuple[Relation, str, Expr, Expr]]]]:
    """Each maximum or minimum in the claim: the comparison that decides it, and its two cases."""
    for atom in sorted(atoms(claim.slack), key=default_sort_key):
        if isinstance(atom, Max | Min) and not depends(atom) & HIDDEN:
            first, rest = atom.args[0], atom.func(*atom.args[1:])
            name = "max-attained" if isinstance(atom, Max) else "min-attained"
            low, high = (rest, first) if isinstance(atom, Max) else (first, rest)
            yield le(low, high), [(le(low, high), name, first, rest), (lt(high, low), name, rest, first)]


def _attained(scope: Order, claim: Relation, name: str, a: Expr, c: Expr) -> Fact | None:
    equation, slack = scope.law(name, a=a, c=c), collected(claim.slack)
    same = equation and scope.settle(rules.rewrite(slack, equation))
    if same is None or same.claim.args[1] == slack:
        return None
    return scope.combine(claim, [(1, scope.prove(claim.func(0, same.claim.args[1]))), (-1, same)])


def resolve(scope: Order, claim: Relation) -> Fact | None:
    """Replace a maximum or a minimum whose arguments the scope already compares."""
    for _, cases in _extremes(claim):
        for case, *attained in cases:
            stated = any(expand(fact.claim.slack) == expand(case.slack) for fact in scope.scalars)
            if stated or le(*case.args) in scope.proved or lt(*case.args) in scope.proved:
                return _attained(scope, claim, *attained)
    return None


def split(scope: Order, claim: Relation) -> Fact | None:
    """Prove the claim for each value that a maximum or a minimum in it can take."""
    for condition, cases in () if scope.comparing else _extremes(claim):
        branches = []
        for case, *attained in cases:
            if (branch := _attained(scope.assuming(case), claim, *attained)) is None:
                return None
            branches.append(branch)
        return scope.settle(rules.cases(condition, *branches))
    return None
