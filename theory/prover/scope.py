"""Prove side conditions from the hypotheses in scope. A search that fails returns None."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import sympy
from sympy import Add, Expr, Max, Min, Mul, Pow, Rational, S, ceiling, exp, floor, log

from theory.checker import axioms, rules
from theory.checker.algebra import UNIT, Monomial, Polynomial, clear, expand, merge, term
from theory.checker.rules import Fact
from theory.checker.syntax import depends, is_integer, sort
from theory.checker.terms import Claim, E, Forall, Mean, Relation, Sum, dot, eq, le, lt
from theory.prover.certificate import expression, inverse, rank, search

ONE = rules.specialise(rules.axiom("one"), {})
TAYLOR_ORDER = 16
Terms = Sequence[tuple[Expr, Fact | None]]


@cache
def instance(name: str, order: int = 3, **values: Expr) -> Fact:
    """An axiom at these values of its variables, with its side conditions still open."""
    general = rules.axiom(name, order)
    variables = {variable.name: variable for variable in general.claim.args[0]}
    return rules.specialise(general, {variables[key]: sympy.S(value) for key, value in values.items()})


def is_zero(e: Expr) -> bool:
    return not clear(expand(e))[0]


class Scope:
    """Assumptions, and all that has been proved from them so far."""

    def __init__(self, assumed: Iterable[Claim], outer: "Scope | None" = None) -> None:
        self.assumed: frozenset[Claim] = outer.assumed if outer else frozenset()
        self.proved: dict[Claim, Fact] = dict(outer.proved) if outer else {}
        self.known: list[Fact] = list(outer.known) if outer else []
        self._failed: set[Claim] = set()
        self._open: list[Claim] = []
        self._signs: dict[Monomial, int] = {}
        for hypothesis in assumed:
            self.assumed |= {hypothesis}
            self.learn(rules.assume(hypothesis))

    def learn(self, fact: Fact) -> None:
        self.proved[fact.claim] = fact
        self.known.append(fact)
        self._failed.clear()
        self._signs.clear()

    def settle(self, fact: Fact | None) -> Fact | None:
        """The fact with every side condition discharged."""
        if fact is None or fact.hypotheses <= self.assumed:
            return fact
        proofs = []
        for condition in fact.hypotheses - self.assumed:
            if (proof := self.prove(condition)) is None:
                return None
            proofs.append(proof)
        return rules.discharge(fact, proofs)

    def combine(self, claim: Claim, terms: Terms) -> Fact | None:
        facts = [(sympy.S(multiplier), fact) for multiplier, fact in terms if fact is not None]
        return self.settle(rules.combine(claim, facts)) if len(facts) == len(terms) else None

    def prove(self, claim: Claim) -> Fact | None:
        if claim in self.proved or claim in self._failed or claim in self._open:
            return self.proved.get(claim)
        self._open.append(claim)
        try:
            fact = next(filter(None, self._attempts(claim)), None)
        finally:
            self._open.pop()
        if fact is None:
            self._failed.add(claim)
        else:
            # What failed while this claim was open may have failed only for want of it.
            self.proved[claim] = fact
            self._failed.clear()
            self._signs = {monomial: sign for monomial, sign in self._signs.items() if sign == 2}
        return fact

    def _attempts(self, claim: Claim) -> Iterator[Fact | None]:
        if isinstance(claim, Forall):
            yield self._universal(claim)
        elif isinstance(claim, Relation):
            yield from self._restated(claim)
            if isinstance(claim, eq):
                if sort(claim.slack) == "s":
                    yield self.settle(instance("antisymmetry", a=claim.args[0], c=claim.args[1]))
                return
            if claim.slack.is_Rational:
                return
            if claim.args[0] == 0:
                yield from self._by_shape(claim)
            elif not claim.slack.is_Add and (signed := self.prove(claim.func(0, claim.slack))):
                yield self.combine(claim, [(1, signed)])
            if claim.args[0] != 0 or claim.slack.is_Add:
                yield self.certify(claim)
                yield self._split(claim)

    def _universal(self, claim: Forall) -> Fact | None:
        variables, premises, body = claim.args
        inner = Scope(premises, self)
        for fact in self.known:
            if isinstance(fact.claim, Forall) and fact.claim.args[0] == variables:
                if special := inner.settle(rules.specialise(fact, {})):
                    inner.learn(special)
        fact = inner.prove(body)
        if fact is None or any(depends(h) & set(variables) for h in fact.hypotheses - set(premises)):
            return None
        return rules.generalise(fact, variables, premises)

    def _restated(self, claim: Relation) -> Iterator[Fact | None]:
        """The claim as an identity, as a comparison of numbers, or as a known fact in other words."""
        slack = expand(claim.slack)
        if not isinstance(claim, lt) and is_zero(claim.slack):
            yield self.combine(claim, [])
        if not isinstance(claim, eq) and set(slack) == {UNIT} and slack[UNIT] > 0:
            yield self.combine(claim, [(Rational(slack[UNIT]), ONE)])
        allowed = {le: (le, lt, eq), lt: (lt,), eq: (eq,)}[type(claim)]
        for fact in self.known:
            if isinstance(fact.claim, allowed) and expand(fact.claim.slack) == slack:
                yield self.combine(claim, [(1, fact)])

    def _by_shape(self, claim: Relation) -> Iterator[Fact | None]:
        """0 < e or 0 <= e, from the signs of the parts of e."""
        e, signed, strict = claim.slack, claim.func, isinstance(claim, lt)

        def law(name: str, **values: Expr) -> Fact | None:
            return self.settle(instance(name, **values))

        if isinstance(e, Mul):
            first, rest = e.as_two_terms()
            if first.is_Rational and first < 0:
                yield self.certify(claim)
            else:
                yield self.combine(claim, [(rest, self.prove(signed(0, first)))])
        elif isinstance(e, Add):
            if all(self.sign(u) and q > 0 for u, q in expand(e).items()):
                yield self.certify(claim)
        elif isinstance(e, exp) or e is sympy.E:
            yield self.combine(claim, [(1, law("exp-positive", a=e.as_base_exp()[1]))])
        elif isinstance(e, Pow):
            yield self.combine(claim, [(1, law("power-positive", a=e.base, p=e.exp))])
            if not strict:
                yield law("root", a=e.base, p=e.exp)
                if e.exp.is_Integer and e.exp > 0 and e.exp % 2 == 0:
                    yield law("square", a=e.base ** (e.exp // 2))
        elif not strict and isinstance(e, dot) and e.args[0] == e.args[1]:
            yield law("norm", u=e.args[0])
        elif not strict and isinstance(e, E | Mean) and (inner := self.prove(le(0, e.args[0]))):
            yield self.combine(claim, [(1, (rules.expected if isinstance(e, E) else rules.mean)(inner))])
        elif not strict and isinstance(e, Sum):
            yield self.combine(claim, [(1, self.settle(rules.summed(le(0, e.args[0]), *e.args[1:])))])
        elif isinstance(e, floor) and strict and (large := self.prove(le(1, e.args[0]))):
            yield self.combine(claim, [(1, law("floor-above", a=e.args[0])), (1, large)])
        elif isinstance(e, floor) and not strict and (inner := self.prove(le(0, e.args[0]))):
            above = self.combine(lt(0, e + 1), [(1, law("floor-above", a=e.args[0])), (1, inner)])
            whole = above and self.settle(rules.discharge(instance("integer", z=e + 1), [above]))
            yield self.combine(claim, [(1, whole)])
        elif isinstance(e, ceiling | Max):
            for arg in e.args:
                terms = [(1, self.prove(signed(0, arg))), *((1, fact) for fact in self._bounds(e, arg))]
                yield self.combine(claim, terms[:2])
        elif isinstance(e, Min) and all(self.prove(signed(0, arg)) for arg in e.args):
            yield self._split(claim)
        elif isinstance(e, log):
            yield self.certify(claim, [fact for fact in self._bounds(e)])
        if not isinstance(e, Add | Mul | Pow):
            yield from self._isolated(claim)

    def _isolated(self, claim: Relation) -> Iterator[Fact | None]:
        """The sign of an atom, from a known inequality whose only positive term contains it."""
        for fact in self._inequalities():
            polynomial = expand(fact.claim.slack)
            positive = [monomial for monomial, q in polynomial.items() if q > 0]
            if len(positive) == 1 and ((claim.slack, S.One), 1) in positive[0]:
                (own,) = positive
                share = merge(own, frozenset({((claim.slack, S.One), -1)}))
                others = [self.sign(monomial) for monomial in polynomial if monomial != own]
                if all(others) and self.sign(share) == 2:
                    scale = 1 / (Rational(polynomial[own]) * term(share))
                    rest = [(-Rational(q) * term(u) * scale, ONE) for u, q in polynomial.items() if u != own]
                    if isinstance(claim, le) or isinstance(fact.claim, lt):
                        yield self.combine(claim, [(scale, fact), *rest])
                    elif 2 in others:
                        rest.insert(0, rest.pop(others.index(2)))
                        yield self.combine(claim, [*rest, (scale, fact)])

    def _inequalities(self) -> list[Fact]:
        relations = (fact for fact in self.known if isinstance(fact.claim, Relation))
        return [fact for fact in relations if sort(fact.claim.slack) == "s"]

    def sign(self, monomial: Monomial) -> int:
        if monomial not in self._signs:
            self._signs[monomial] = self._sign(monomial)
        return self._signs[monomial]

    def _sign(self, monomial: Monomial) -> int:
        sign = 2
        for (base, tag), power in monomial:
            if not self.prove(lt(0, base)):
                even = tag is S.One and power % 2 == 0
                if power < 0 or tag is not S.One or not (even or self.prove(le(0, base))):
                    return 0
                sign = 1
        return sign

    def at_least_one(self, monomial: Monomial) -> bool:
        return all(self._exceeds_one(base, power) for base, power in _powers(monomial))

    def _exceeds_one(self, base: Expr, power: Expr) -> Callable[[], Fact | None] | None:
        """A way to prove 1 <= base^power, if the base and the exponent are evidently on the right sides."""
        for a, p in ((base, power), (1 / base, -power)):
            if (p > 0 if p.is_Rational else self.prove(le(0, p))) and self._not_below_one(a):
                return lambda: self.settle(instance("power-monotone", a=S.One, c=a, p=p))  # noqa: B023
        return None

    def _not_below_one(self, a: Expr) -> bool:
        claim = le(1, a)
        if claim not in self.proved:
            if is_integer(a) and self.prove(lt(0, a)) and (fact := self.settle(instance("integer", z=a))):
                self.proved[claim] = fact
            elif any(_bounds_alone(fact.claim, a) for fact in self._inequalities()) or not (
                a.is_Symbol or (1 / a).is_Symbol
            ):
                self.prove(claim)
        return claim in self.proved

    def _comparison(self, ratio: Monomial) -> Fact | None:
        """1 <= ratio, one factor at a time."""
        product, terms = S.One, []
        for base, power in _powers(ratio):
            way = self._exceeds_one(base, power)
            terms.append((product, way() if way else None))
            product *= base**power
        return self.combine(le(1, term(ratio)), terms)

    def _bounds(self, atom: Expr, only: Expr | None = None) -> Iterator[Fact]:
        """What the axioms say of a floor, a ceiling, a maximum, a minimum or a logarithm."""
        names = {floor: ("floor-below", "floor-above"), ceiling: ("ceiling-above", "ceiling-below")}
        found = [instance(name, a=atom.args[0]) for name in names.get(type(atom), ())]
        if isinstance(atom, Max | Min):
            name = "max-above" if isinstance(atom, Max) else "min-below"
            for arg in atom.args if only is None else [only]:
                found.append(instance(name, a=arg, c=atom.func(*(a for a in atom.args if a != arg))))
        yield from filter(None, map(self.settle, found))
        if isinstance(atom, log):
            (a,) = atom.args
            tangent, product = instance("log-tangent", a=1 / a), instance("log-product", a=a, c=1 / a)
            yield from filter(None, [self.combine(le(1 - 1 / a, atom), [(1, tangent), (1, product)])])

    def certify(self, claim: Relation, using: Sequence[Fact] = ()) -> Fact | None:
        """The claim as a combination of known inequalities with monomial multipliers."""
        facts = self._relevant(claim, using)
        for prepare in (lambda polynomial: (polynomial, S.One), clear):
            goal, factor = prepare(expand(claim.slack))
            known: list[tuple[Polynomial, bool]] = []
            sources = []
            for fact in facts:
                polynomial, scale = prepare(expand(fact.claim.slack))
                for side in (1, -1) if isinstance(fact.claim, eq) else (1,):
                    ordered = {u: side * polynomial[u] for u in sorted(polynomial, key=rank)}
                    known.append((ordered, isinstance(fact.claim, lt)))
                    sources.append((side * scale, fact))
            if (found := search(goal, isinstance(claim, lt), known, self)) is not None:
                terms: list[tuple[Expr, Fact | None]] = []
                for weight, column in found:
                    source: tuple[Expr, Fact | None] = (S.One, ONE)
                    if isinstance(column.inequality, int):
                        source = sources[column.inequality]
                    elif column.inequality is not None:
                        source = (S.One, self._comparison(column.inequality))
                    terms.append((Rational(weight) * term(column.multiplier) * source[0] / factor, source[1]))
                if proof := self.combine(claim, terms):
                    return proof
            if all(clear(p)[0] == p for p in (goal, *(polynomial for polynomial, _ in known))):
                break
        return None

    def _relevant(self, claim: Relation, using: Sequence[Fact]) -> list[Fact]:
        """The facts given, those in scope that share an atom with them, and the atoms' own bounds."""
        facts = list(using)
        atoms = _bases(claim.slack).union(*(_bases(fact.claim.slack) for fact in using))
        for _ in range(2):
            for fact in self._inequalities():
                own = _bases(fact.claim.slack)
                evident = len(expand(fact.claim.slack)) == 1 and len(own) == 1 and claim.args[0] == 0
                if own & atoms and fact not in facts and not evident and not _says_one(fact.claim, claim):
                    facts.append(fact)
            atoms = atoms.union(*(_bases(fact.claim.slack) for fact in facts))
        for atom in sorted(atoms, key=sympy.default_sort_key):
            if isinstance(atom, floor | ceiling | Max | Min):
                facts += self._bounds(atom)
        polynomials = [expand(e.slack) for e in (claim, *(fact.claim for fact in facts))]
        powers = {abs(q) for p in polynomials for u in p for atom, q in u if atom == (sympy.E, S.One)}
        for power in sorted(powers):
            laws = (instance(name, TAYLOR_ORDER, a=Rational(power)) for name in ("exp-below", "exp-above"))
            facts += filter(None, map(self.settle, laws))
        return facts

    def _split(self, claim: Relation) -> Fact | None:
        """Prove the claim for each value that a maximum or a minimum in it can take."""
        extremes = [atom for atom in _bases(claim.slack) if isinstance(atom, Max | Min)]
        if not extremes:
            return None
        atom = min(extremes, key=sympy.default_sort_key)
        first, rest = atom.args[0], atom.func(*atom.args[1:])
        name = "max-attained" if isinstance(atom, Max) else "min-attained"
        condition = le(rest, first) if isinstance(atom, Max) else le(first, rest)
        branches = []
        for assumed, a, c in ((condition, first, rest), (lt(*condition.args[::-1]), rest, first)):
            inner = Scope([assumed], self)
            attained = inner.settle(instance(name, a=a, c=c))
            same = attained and inner.settle(rules.rewrite(claim.slack, attained))
            proof = same and inner.prove(claim.func(0, same.claim.args[1]))
            if (branch := inner.combine(claim, [(1, proof), (-1, same)])) is None:
                return None
            branches.append(branch)
        return self.settle(rules.cases(condition, *branches))


@cache
def _bases(e: Expr) -> frozenset[Expr]:
    """The atoms of e, those in exponents and under roots included."""
    atoms = {atom for monomial in expand(e) for atom, _ in monomial}
    inner = (_bases(base) for base, _ in atoms if base.is_Add)
    return frozenset(base for base, _ in atoms).union(*inner)


@cache
def _powers(monomial: Monomial) -> tuple[tuple[Expr, Expr], ...]:
    exponents: dict[Expr, Expr] = {}
    for (base, tag), power in monomial:
        exponents[base] = exponents.get(base, S.Zero) + tag * Rational(power)
    return tuple(sorted(exponents.items(), key=sympy.default_sort_key))


def _bounds_alone(claim: Relation, a: Expr) -> bool:
    """Whether the claim has a constant term and speaks of the atoms of a."""
    return UNIT in expand(claim.slack) and bool(_bases(a) & _bases(claim.slack))


def _says_one(known: Relation, goal: Relation) -> bool:
    """Whether this is 1 <= symbol, which comparisons of monomials already use."""
    return (
        isinstance(known, le)
        and known.args[0] == 1
        and known.args[1].is_Symbol
        and isinstance(goal, le)
        and goal.args != (1, known.args[1])
        and is_integer(known.args[1])
    )
