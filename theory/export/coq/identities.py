"""Proofs that two terms are equal.

The difference of the two sides is a polynomial in *leaves*, the terms that are not arithmetic. Leaves are
unfolded by the laws, or found equal to each other, until it vanishes. Coq's `field` then checks the same
identity with a variable for each leaf.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from math import lcm

from theory.export.coq import laws
from theory.export.coq.laws import Step, Summand, as_product, termwise, weighted
from theory.export.coq.logic import backwards, by, chain, introduce, lemma, natural, rule, same, sign
from theory.export.coq.polynomials import (
    Monomial,
    Polynomial,
    constant,
    in_order,
    leaves,
    minus,
    plus,
    quotient,
    single,
    times,
    to_the,
    value,
    written,
    written_monomial,
)
from theory.export.coq.terms import (
    ARITHMETIC,
    COORDINATE,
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
    number,
    quantified,
    raised,
    variable,
)

_EXTREMES = ("Rmax", "Rmin")
_FEW, _MANY_LEAVES = 5, 25
Certificate = list[tuple[Polynomial, Term]]  # Multiples of the leaves' relations.


@cache
def equal(a: Term, c: Term) -> Term | None:
    """A proof that two numbers or two vectors are equal, if one is found."""
    if a is c:
        return same(a)
    if a.sort == VECTOR:
        proof = equal(coordinate(a), coordinate(c))
        return proof and extensional(holds("=", a, c), proof)
    if a.op not in ARITHMETIC and (proof := _congruent(a, c)):
        return proof
    expansion = Expansion()
    certificate = expansion.cleared(expansion.settle(call("-", a, c)))
    return None if certificate is None else expansion.proof(a, c, certificate)


def identity(a: Term, c: Term) -> Term:
    """The same. If none is found, Coq is still asked, and has the last word."""
    if a.sort == VECTOR:
        return equal(a, c) or extensional(holds("=", a, c), identity(coordinate(a), coordinate(c)))
    return equal(a, c) or Expansion().proof(a, c, [])


def extensional(equation: Term, proof: Term) -> Term:
    """An equation of vectors, from that of their coordinates."""
    return rule("functional_extensionality", *equation.args, introduce([COORDINATE], proof))


@cache
def expanded(e: Term) -> Polynomial:
    expansion = Expansion()
    return expansion.reduced(expansion.settle(e))


@cache
def separated(e: Term, bound: Term) -> tuple[Sequence[Summand], Term]:
    """e as a sum of products that depend on the variable, with coefficients that do not; and the proof."""
    expansion = Expansion(bound)
    whole = expansion.settle(e)
    reduced = expansion.reduced(whole)
    groups: dict[Monomial, Polynomial] = {}
    for monomial, q in in_order(reduced):
        inside = frozenset(item for item in monomial if bound in item[0].free)
        groups.setdefault(inside, {})[monomial - inside] = q
    summands = [(written(outside), written_monomial(inside), inside) for inside, outside in groups.items()]
    certificate = expansion.cleared(plus(whole, minus(reduced))) or []
    return summands, expansion.proof(e, weighted([summand[:2] for summand in summands]), certificate)


class _Algebra:
    expanded, separated, identity = staticmethod(expanded), staticmethod(separated), staticmethod(identity)


@cache
def _unfolded(leaf: Term) -> Step | None:
    if leaf.op in _EXTREMES:
        options = [*_options(leaf, leaf.op)]
        return next(((a, proof) for a in options if (proof := _same_options(leaf, a))), None)
    step = laws.unfold(leaf, _Algebra())
    return step and (step[0], lemma(holds("=", leaf, step[0]), step[1]))


@cache
def _congruent(a: Term, c: Term) -> Term | None:
    """A proof that one operation has equal arguments in both terms."""
    if a is c:
        return same(a)
    if (a.op, a.sort, a.name, len(a.args)) != (c.op, c.sort, c.name, len(c.args)) or not a.args:
        return None
    if a.op in _EXTREMES:
        return _same_options(a, c)
    steps, current = [], a
    for at in reversed(range(len(a.args))):
        old, new = a.args[at], c.args[at]
        if old is new:
            continue
        if old.op == "fun":
            proof = equal(old.args[1], new.args[1]) if old.args[0] is new.args[0] else None
            proof = proof and termwise(current, new.args[1], proof)
        else:
            inside = old.sort in (NUMBER, VECTOR) and (a.op, at) != ("apply", 0)
            proof = equal(old, new) if inside else _congruent(old, new)
            proof = proof and _inside(current, at, proof)
        if proof is None:
            return None
        steps.append(proof)
        current = _replaced(current, at, new)
    return lemma(holds("=", a, c), chain(*steps))


def _inside(e: Term, at: int, proof: Term) -> Term:
    """From an equation for one argument, the equation for the whole."""
    hole = variable("an argument", e.args[at].sort)
    return rule("f_equal", fun(hole, _replaced(e, at, hole)), proof)


def _replaced(e: Term, at: int, arg: Term) -> Term:
    return e.with_args([*e.args[:at], arg, *e.args[at + 1 :]])


def _options(e: Term, op: str) -> list[Term]:
    return [option for a in e.args for option in _options(a, op)] if e.op == op else [e]


def _same_options(a: Term, c: Term) -> Term | None:
    """The order and the repeats in a maximum or a minimum do not matter, nor do numbers that others beat."""
    options = list(dict.fromkeys([*_options(a, a.op), *_options(c, a.op)]))
    values = {option: q for option in options if (q := value(expanded(option))) is not None}
    stands_for = {
        option: number(values[option]) if option in values else next(o for o in options if equal(option, o))
        for option in options
    }

    def summary(e: Term) -> object:
        own = _options(e, a.op)
        best = (max if a.op == "Rmax" else min)((values[o] for o in own if o in values), default=None)
        return best, {stands_for[o] for o in own if o not in values}

    if summary(a) != summary(c):
        return None
    names = {option: variable(f"x{at}") for at, option in enumerate(options)}

    def shape(e: Term) -> Term:
        return e.with_args(map(shape, e.args)) if e.op == a.op else names[e]

    premises = [holds("=", names[o], s if o in values else names[s]) for o, s in stands_for.items()]
    general = by(quantified([*names.values(), *premises], holds("=", shape(a), shape(c))), "extremes")
    return apply(general, *options, *(identity(*pair) for pair in stands_for.items()))


class Expansion:
    """What the leaves of one identity have been found to equal.

    With a bound variable, the leaves that do not depend on it are left alone.
    """

    def __init__(self, bound: Term | None = None) -> None:
        self._bound = bound
        self._steps: dict[Term, Step] = {}
        self._polynomials: dict[Term, Polynomial] = {}
        self._open: dict[Term, Step] = {}
        self._distinct: list[Term] = []
        # Powers of one base, with exponents that are multiples of one term, are powers of one root.
        self._orders: dict[tuple[Term, Term], int] = {}
        self._roots: dict[Term, int] = {}  # Those of which a whole power is the base.

    def _fixed(self, e: Term) -> bool:
        return self._bound is not None and self._bound not in e.free

    def _is_leaf(self, e: Term) -> bool:
        if e.op not in ARITHMETIC or e in self._steps:
            return True
        return e.op == "inverse" and not self._invertible(e.args[0])

    def _invertible(self, e: Term) -> bool:
        """Whether e is a product of leaves whose signs follow from its own."""
        if e in self._steps:
            return e.op in ("power", "root", "exp", "inverse") and self._invertible(self._steps[e][0])
        if _is_number(e):
            return not self._is_leaf(e) and bool(self.polynomial(e))
        if self._fixed(e) or self._is_leaf(e):
            return not self._fixed(e)
        return e.op not in ("+", "-") and all(map(self._invertible, as_product(e).args))

    def polynomial(self, e: Term) -> Polynomial:
        if e not in self._polynomials:
            self._polynomials[e] = self._polynomial(e)
        return self._polynomials[e]

    def _polynomial(self, e: Term) -> Polynomial:
        if self._is_leaf(e):
            return self.polynomial(self._steps[e][0]) if e in self._steps else single(e)
        parts = [self.polynomial(a) for a in as_product(e).args]
        match e.op:
            case "numeral":
                return constant(int(e.name))
            case "+":
                return plus(*parts)
            case "-":
                return plus(parts[0], minus(parts[1]))
            case "negative":
                return minus(*parts)
            case "*" | "/":
                return times(*parts)
        return to_the(parts[0], int(e.name) if e.op == "^" else -1)

    def _relation(self, leaf: Term) -> int | None:
        """The power of the leaf that equals its first argument."""
        return -1 if leaf.op == "inverse" and not self._fixed(leaf) else self._roots.get(leaf)

    def _live(self, p: Polynomial) -> list[Term]:
        found, new = set[Term](), leaves(p)
        while new := new - found:
            found |= new
            new = {a for leaf in new if self._relation(leaf) for a in leaves(self.polynomial(leaf.args[0]))}
        return sorted(leaf for leaf in found if not self._fixed(leaf))

    def settle(self, e: Term) -> Polynomial:
        """Unfold no more than it takes for e to vanish, or else everything."""
        # Merging also comes first, since a law may need a sign that the mere comparison does not.
        stages = [self._merged, self._unfolded, self._merged, self._rooted]
        while live := self._live(self.polynomial(e)):
            roots = len(self._roots)
            steps = next(filter(None, (stage(live) for stage in stages)), {})
            # A new root brings in the leaves of its base.
            if not steps and roots == len(self._roots):
                break
            self._steps |= steps
            self._polynomials.clear()
            stages = stages[-3:]
        return self.polynomial(e)

    def _unfolded(self, live: Iterable[Term]) -> dict[Term, Step]:
        return {leaf: step for leaf in live if (step := _unfolded(leaf))}

    def _merged(self, live: Iterable[Term]) -> dict[Term, Step]:
        steps = {}
        self._distinct = [leaf for leaf in self._distinct if leaf not in self._steps]
        for leaf in live:
            if leaf.op != "root" and leaf not in self._distinct:
                twins = ((other, proof) for other in self._distinct if (proof := _congruent(leaf, other)))
                if twin := next(twins, None):
                    steps[leaf] = twin
                else:
                    self._distinct.append(leaf)
        return steps

    def _rooted(self, live: Iterable[Term]) -> dict[Term, Step]:
        powers = {}
        for leaf in live:
            if leaf.op in ("power", "root") and len(exponent := expanded(leaf.args[1])) == 1:
                ((monomial, q),) = exponent.items()
                own = leaf.args[0], written_monomial(monomial)
                family = next((other for other in self._orders if all(map(equal, own, other))), own)
                self._orders[family] = lcm(self._orders.get(family, 1), q.denominator)
                powers[leaf] = family, q
        steps = {}
        for leaf, ((base, unit), q) in powers.items():
            order = self._orders[base, unit]
            root = call("root", base, call("/", unit, number(order)))
            if unit is ONE:
                self._roots[root] = order
            if root is not leaf:
                steps[leaf] = _as_power_of(root, int(q * order), call("power", *leaf.args))
        return steps

    def _divided(self, p: Polynomial, leaf: Term, shift: int) -> tuple[Polynomial, Polynomial]:
        """With y the leaf's power that equals `base`: the q and r in p y^shift = q (y - base) + r."""
        order, base = self._relation(leaf) or 1, self.polynomial(leaf.args[0])
        groups: dict[int, Polynomial] = {}
        for monomial, q in p.items():
            groups.setdefault(dict(monomial).get(leaf, 0) // order, {})[monomial] = q
        whole_part, remainder = constant(0), constant(0)
        for whole in range(max(groups), -shift - 1, -1):
            part = times(groups.get(whole, {}), single(leaf, -order * whole))
            whole_part = plus(times(whole_part, single(leaf, order)), remainder)
            remainder = plus(times(remainder, base), part)
        return whole_part, remainder

    def _wholes(self, p: Polynomial) -> dict[Term, set[int]]:
        orders = {leaf: order for leaf in leaves(p) if (order := self._relation(leaf))}
        wholes = {leaf: {dict(u).get(leaf, 0) // order for u in p} for leaf, order in orders.items()}
        return {leaf: found for leaf, found in wholes.items() if found != {0}}

    def cleared(self, p: Polynomial) -> Certificate | None:
        """p as a sum of multiples of the relations of roots and inverses, if it is one."""
        certificate: Certificate = []
        scale = constant(1)
        while (wholes := self._wholes(p)) and len(certificate) < 100:
            leaf = max(wholes)
            shift = max(0, -min(wholes[leaf]))
            cofactor, p = self._divided(p, leaf, shift)
            scale = times(scale, single(leaf, -shift * (self._relation(leaf) or 1)))
            certificate.append((times(cofactor, scale), leaf))
        return None if p else certificate

    def reduced(self, p: Polynomial) -> Polynomial:
        """p with whole powers of roots put as their bases, and the denominators that divide cancelled."""
        for leaf in sorted(self._roots, reverse=True):
            base = self.polynomial(leaf.args[0])
            if (wholes := self._wholes(p).get(leaf)) and (min(wholes) >= 0 or len(base) == 1):
                shift = max(0, -min(wholes))
                p = times(self._divided(p, leaf, shift)[1], to_the(base, -shift))
        for leaf in sorted((leaf for leaf in leaves(p) if self._relation(leaf) == -1), reverse=True):
            base = self.polynomial(leaf.args[0])
            for count in range(max(dict(u).get(leaf, 0) for u in p), 0, -1):
                part = {u: q for u, q in p.items() if (leaf, count) in u}
                if cancelled := quotient(part, base):
                    p = plus(p, minus(part), times(cancelled, single(leaf, -1)))
        return p

    def proof(self, a: Term, c: Term, certificate: Certificate) -> Term:
        """That a = c."""
        if certificate or len(self._steps) <= _MANY_LEAVES:
            return self._by_variables(a, c, certificate)
        # Coq would reread the whole equation for each leaf that it replaces, so they are put in first.
        (left, opens), (right, closes) = self._opened(a), self._opened(c)
        return lemma(holds("=", a, c), chain(opens, self._by_variables(left, right, []), backwards(closes)))

    def _opened(self, e: Term) -> Step:
        """e with all that is known of its leaves put in."""
        if e not in self._open:
            current, proofs = e, [same(e)]
            if e in self._steps:
                current, further = self._opened(self._steps[e][0])
                proofs += [self._steps[e][1], further]
            for at, old in enumerate(() if self._is_leaf(e) else e.args):
                new, proof = self._opened(old)
                if new is not old:
                    proofs.append(_inside(current, at, proof))
                    current = _replaced(current, at, new)
            self._open[e] = (
                current,
                same(e) if current is e else lemma(holds("=", e, current), chain(*proofs)),
            )
        return self._open[e]

    def _by_variables(self, a: Term, c: Term, certificate: Certificate) -> Term:
        """A lemma on variables, applied to the leaves and to what is known of them."""
        names: dict[Term, Term] = {}
        unfoldings: dict[Term, Term] = {}
        signs: dict[Term, Term] = {}
        denominators: set[Term] = set()

        @cache
        def shape(e: Term, under: bool = False) -> Term:
            if not self._is_leaf(e):
                e = as_product(e)
                denominators.update(e.args * (e.op == "inverse" and _is_number(e)))
                return e.with_args(shape(part, under or e.op == "inverse") for part in e.args)
            name = names.setdefault(e, variable(f"x{len(names)}"))
            if e in self._steps:
                unfoldings[holds("=", name, shape(self._steps[e][0], under))] = self._steps[e][1]
            elif under:
                signs[holds("<>", name, ZERO)] = rule("nonzero", sign(e))
            return name

        # The multiples of the relations add up to 0, so adding them to one side changes nothing.
        total, vanishes = ZERO, same(ZERO)
        for cofactor, leaf in certificate:
            power, relation = _relation(leaf, self._relation(leaf) or 1)
            total = call("+", call("*", written(cofactor), call("-", leaf.args[0], power)), total)
            vanishes = rule("plus_zero", written(cofactor), relation, vanishes)
        goal = holds("=", shape(call("+", a, total) if certificate else a), shape(c))
        patterns = " ".join(["?"] * len(names) + ["->"] * len(unfoldings) + ["?"] * len(signs))
        # `field` multiplies all denominators together. Where they are numbers, `lra` computes with fractions.
        tactic = "first [lra | identity]" if len(denominators) > _FEW else "identity"
        general = by(quantified([*names.values(), *unfoldings, *signs], goal), f"intros {patterns}; {tactic}")
        proof = apply(general, *names, *unfoldings.values(), *signs.values())
        return lemma(holds("=", a, c), rule("plus_nothing", a, vanishes, proof) if certificate else proof)


@cache
def _is_number(e: Term) -> bool:
    return e.op in ARITHMETIC and all(map(_is_number, e.args))


def _as_power_of(root: Term, count: int, power: Term) -> Step:
    """The power as a whole power of the root."""
    base, unit = root.args
    law = rule("power_times" + "_negative" * (count < 0), base, unit, natural(abs(count)), sign(base, "<="))
    whole = raised(root, abs(count))
    whole = whole if count > 0 else call("inverse", whole)
    proof = chain(identity(power, call("power", base, call("*", unit, number(count)))), law)
    return whole, lemma(holds("=", power, whole), proof)


@cache
def _relation(leaf: Term, order: int) -> Step:
    """The leaf to this power, and the proof that this is its first argument."""
    base = leaf.args[0]
    if order == -1:
        return call("inverse", leaf), rule("Rinv_inv", base)
    itself = call("power", base, ONE)
    whole, proof = _as_power_of(leaf, order, itself)
    return whole, chain(backwards(proof), rule("power_1", base))
