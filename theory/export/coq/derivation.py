"""A fact's derivation, rule by rule, as a proof in Coq.

Nothing here refuses a step. One that is wrong is written out all the same, for Coq to reject.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

from sympy import Basic, Expr, S, Symbol, Tuple

from theory.checker import syntax, terms
from theory.checker.rules import Fact
from theory.checker.terms import Claim, Refused, Relation
from theory.export.coq.conversion import convert
from theory.export.coq.draws import ANY, uses
from theory.export.coq.identities import extensional, identity
from theory.export.coq.laws import termwise
from theory.export.coq.logic import (
    assumed,
    backwards,
    by,
    chain,
    discharge,
    given,
    integer,
    introduce,
    lemma,
    rule,
    same,
    sign,
)
from theory.export.coq.reading import read
from theory.export.coq.terms import (
    CLAIM,
    COMPONENT,
    COORDINATE,
    HIDDEN,
    ONE,
    OUTCOME,
    VECTOR,
    ZERO,
    Term,
    always,
    apply,
    average,
    call,
    coordinate,
    fun,
    holds,
    listed,
    opened,
    quantified,
    span,
    substitute,
    variable,
)
from theory.export.coq.tower import averaged
from theory.export.coq.translation import binders, claim, relation, term, uniform, vector
from theory.inequalities.scope import Scope


class Derivation:
    """`cited` gives the proof of another statement's theorem, or None if it is to be derived here."""

    def __init__(self, cited: Callable[[Fact, str], Term | None]) -> None:
        self._cited = cited
        self._proofs: dict[Fact, Term] = {}
        self._sought: set[Term] = set()

    def proof(self, fact: Fact) -> Term:
        """A proof of the fact's claim, which takes its hypotheses as given."""
        if fact not in self._proofs:
            name, *args = fact.made_by
            proof = getattr(self, f"_{name}")(fact, *args)
            if name not in ("discharge", "cite"):
                proof = self.settle(proof, fact.hypotheses)
            self._proofs[fact] = lemma(claim(fact.claim), proof)
        return self._proofs[fact]

    def settle(self, proof: Term, hypotheses: Iterable[Claim], keep: Sequence[Term] = ()) -> Term:
        """Prove from the hypotheses what else the proof takes as given. What resists stays, for later."""
        known = {claim(hypothesis): hypothesis for hypothesis in hypotheses}
        needs = [need for need in assumed(proof) if need not in (*known, *keep) and need.op != "integer"]
        scope = Scope([known[key] for key in sorted(known)]) if needs else None
        found = {}
        for need in sorted(set(needs) - self._sought):
            self._sought.add(need)
            with suppress(KeyError, Refused):
                if scope and (fact := scope.prove(read(need))):
                    found[need] = self.settle(self._as(fact, need), known.values())
            self._sought.remove(need)
        return discharge(proof, found)

    def _as(self, fact: Fact, wanted: Term) -> Term:
        return convert(self.proof(fact), claim(fact.claim), wanted)

    def _here(self, fact: Fact) -> Term:
        """A relation at the outcome and the component that are in scope."""
        return apply(self.proof(fact), *opened(claim(fact.claim))[0])

    def _assume(self, _: Fact, stated: Claim) -> Term:
        return given(claim(stated))

    def _axiom(self, fact: Fact, name: str, order: int) -> Term:
        library = f"axiom_{name.replace('-', '_')}"
        series = name in ("exp-below", "exp-above")
        return by(claim(fact.claim), f"series ({library} {order})" if series else f"exact {library}")

    def _cite(self, _: Fact, source: Fact, id: str) -> Term:
        return self._cited(source, id) or self.proof(source)

    def _discharge(self, _: Fact, source: Fact, proofs: Sequence[Fact]) -> Term:
        proof = self.proof(source)
        used = [part for part in proofs if given(claim(part.claim)) in proof.free]
        return discharge(proof, {claim(part.claim): self.proof(part) for part in used})

    def _generalise(self, fact: Fact, source: Fact, _: object, premises: Sequence[Claim]) -> Term:
        return introduce(
            binders(fact.claim), self.settle(self.proof(source), {*source.hypotheses, *premises})
        )

    def _specialise(self, fact: Fact, source: Fact, values: Mapping[Symbol, Expr]) -> Term:
        literal = {term(v): (vector if syntax.sort(v) == "v" else term)(a) for v, a in values.items()}
        _, premises, body = source.claim.args
        # The checker's hypotheses are the premises as SymPy substitutes into them.
        stated = syntax.substitute(terms.Forall(Tuple(), premises, body), values).args[1]
        hypotheses = dict(zip(map(claim, premises), map(claim, stated), strict=True))
        args = []
        for binder in binders(source.claim):
            instance = substitute(binder, literal)
            if binder.op == "integer":
                instance = integer(*instance.args)
            elif binder.sort == CLAIM:
                instance = convert(given(hypotheses[binder]), hypotheses[binder], instance)
            args.append(instance)
        proof, known = apply(self.proof(source), *args), substitute(claim(body), literal)
        if not any(hidden in value.free for value in literal.values() for hidden in HIDDEN):
            return convert(proof, known, claim(fact.claim))
        # A random value is put in at the very outcome at which the claim is wanted.
        bound, body = opened(known)
        wanted = opened(claim(fact.claim))[0]
        outer = [
            *(b for b in bound if b not in HIDDEN),
            *(b for b in HIDDEN if b in body.free or b in wanted),
        ]
        instance = apply(proof, *(given(b) if b.sort == CLAIM else b for b in bound))
        return convert(introduce(outer, instance), quantified(outer, body), claim(fact.claim))

    def _combine(self, _: Fact, stated: Relation, parts: Sequence[tuple[Expr, Fact]]) -> Term:
        goal = relation(stated)
        kind = goal.args[0].sort
        total, proof = ZERO, same(ZERO) if goal.op == "=" else rule("Rle_refl", ZERO)
        for at, (multiplier, source) in reversed(list(enumerate(parts))):
            known, step, weight = relation(source.claim), self._here(source), term(multiplier)
            if known.args[0].sort != kind:
                continue  # Numbers and vectors cancel separately.
            a, c = map(coordinate, known.args) if kind == VECTOR else known.args
            if known.op == "=":
                step = rule("equal_f", step, COORDINATE) if kind == VECTOR else step
                proof = rule("plus_zero" if goal.op == "=" else "plus_eq", weight, step, proof)
            elif goal.op == "<" and at == 0:
                proof = rule("plus_lt", _sign(multiplier, "<"), step, proof)
            else:
                step = rule("weaken", step) if known.op == "<" else step
                proof = rule("plus_le", _sign(multiplier, "<="), step, proof)
            total = call("+", call("*", weight, call("-", c, a)), total)
        a, c = map(coordinate, goal.args) if kind == VECTOR else goal.args
        name = {"=": "slack_eq", "<=": "slack_le", "<": "slack_lt"}[goal.op]
        proof = rule(name, a, c, proof, identity(call("-", c, a), total))
        return _always(goal, extensional(goal, proof) if kind == VECTOR else proof)

    def _cases(self, _: Fact, condition: Relation, *sides: Fact) -> Term:
        a, c = condition.args
        branches = [
            introduce([claim(premise)], self.settle(self.proof(side), {*side.hypotheses, premise}))
            for premise, side in zip((condition, terms.lt(c, a)), sides, strict=True)
        ]
        return rule("@either", term(a), term(c), claim(sides[0].claim), *branches)

    def _rewrite(self, fact: Fact, e: Expr, equation: Fact) -> Term:
        old, new = relation(equation.claim).args
        hole = (terms.Vector if old.sort == VECTOR else Symbol)("the hole")
        around = term(_with_hole(e, equation.claim, hole))
        # The equation holds at every outcome and for every component, so it may be used under their means.
        both = variable("both", f"Outcome -> Component -> {old.sort}")
        outer = fun(both, substitute(around, {term(hole): apply(both, *HIDDEN, sort=old.sort)}))
        sides = (fun(OUTCOME, fun(COMPONENT, side)) for side in (old, new))
        proof = rule("everywhere", outer, *sides, introduce(HIDDEN, self._here(equation)))
        known = holds("=", *(substitute(around, {term(hole): side}) for side in (old, new)))
        return _concluded(fact, known, proof)

    def _averaged(self, fact: Fact, source: Fact, op: str, bound: Term) -> Term:
        return _monotone(fact, relation(source.claim), self._here(source), op, bound)

    def _expected(self, fact: Fact, source: Fact) -> Term:
        return self._averaged(fact, source, "E", OUTCOME)

    def _mean(self, fact: Fact, source: Fact) -> Term:
        return self._averaged(fact, source, "Mean", COMPONENT)

    def _summed(self, fact: Fact, stated: Relation, t: Symbol, m: Expr) -> Term:
        each = claim(terms.forall([t], terms.below(t, m), stated))
        wanted = quantified(span(term(t), term(m)), claim(stated))
        args = (given(b) if b.sort == CLAIM else b for b in opened(wanted)[0])
        step = apply(convert(given(each), each, wanted), *args)
        return _monotone(fact, relation(stated), step, "Sum", term(t), term(m))

    def _telescoping(self, fact: Fact, a: Expr, t: Symbol, m: Expr) -> Term:
        index, count, whole = term(t), term(m), term(a)
        part = coordinate(whole) if whole.sort == VECTOR else whole
        first, following, last = (
            substitute(part, {index: at}) for at in (ZERO, call("+", index, ONE), count)
        )
        known = call("Sum", count, fun(index, call("-", following, part))), call("-", last, first)
        proof = rule("telescoping", count, fun(index, part), integer(count), sign(count, "<="))
        goal = relation(fact.claim)
        if goal.args[0].sort == VECTOR:
            proof = convert(proof, holds("=", *known), holds("=", *map(coordinate, goal.args)))
            return _always(goal, extensional(goal, proof))
        return _concluded(fact, holds("=", *known), proof)

    def _induction(self, fact: Fact, stated: Claim, t: Symbol, m: Expr) -> Term:
        index, count, each = term(t), term(m), claim(stated)
        base = claim(syntax.substitute(stated, {t: S.Zero}))
        step = claim(terms.forall([t], [*terms.below(t, m), stated], syntax.substitute(stated, {t: t + 1})))
        following = quantified([*span(index, count), each], substitute(each, {index: call("+", index, ONE)}))
        start = convert(given(base), base, substitute(each, {index: ZERO}))
        proof = rule("induction_upto", count, fun(index, each), start, convert(given(step), step, following))
        known = quantified([*span(index, count)[:3], holds("<=", index, count)], each)
        return convert(proof, known, claim(fact.claim))

    def _tower(self, fact: Fact, _: Expr, time: Sequence[Expr]) -> Term:
        # Both sides are averaged, since the library can average more than the checker does.
        goal, when = relation(fact.claim), listed(map(term, time))
        sides = list(map(coordinate, goal.args)) if goal.args[0].sort == VECTOR else goal.args
        if any(side.op != "E" for side in sides):
            return _always(goal, identity(*goal.args))
        (a, left), (c, right) = (averaged(side.args[0].args[1], when) for side in sides)
        middle = identity(average("E", OUTCOME, a), average("E", OUTCOME, c))
        proof = chain(rule("alike_E", when, left), middle, backwards(rule("alike_E", when, right)))
        return _always(goal, proof if sides is goal.args else extensional(goal, proof))

    def _output(self, fact: Fact, choice: Fact, u: Symbol, quantity: Expr) -> Term:
        known = uniform(choice.claim, lambda point: substitute(term(quantity), {term(u): point}))
        own = opened(claim(choice.claim))[0][1:]
        proof = apply(self.proof(choice), fun(term(u), term(quantity)), *own)
        return _concluded(fact, opened(known)[1], proof)


def _sign(multiplier: Expr, op: str) -> Term:
    stated = holds(op, ZERO, term(multiplier))
    if multiplier.is_Rational and multiplier > 0:
        return by(stated, "lra")
    return apply(given(always(stated)), *_hidden(stated))


def _hidden(e: Term) -> list[Term]:
    return [hidden for hidden in HIDDEN if hidden in e.free]


def _always(goal: Term, proof: Term) -> Term:
    return introduce(_hidden(goal), proof)


def _concluded(fact: Fact, known: Term, proof: Term) -> Term:
    """The fact's relation, from a proof of the same in other words."""
    goal = relation(fact.claim)
    return _always(goal, convert(proof, known, goal))


def _monotone(fact: Fact, known: Term, step: Term, op: str, bound: Term, *args: Term) -> Term:
    """The relation between two sums or means, from that between their terms."""
    if known.args[0].sort == VECTOR:
        a, c = (average(op, bound, side, *args) for side in known.args)
        proof = termwise(coordinate(a), coordinate(known.args[1]), rule("equal_f", step, COORDINATE))
        return _concluded(fact, holds("=", a, c), extensional(holds("=", a, c), proof))
    a, c = (average(op, bound, side, *args) for side in known.args)
    if known.op == "=":
        return _concluded(fact, holds("=", a, c), termwise(a, known.args[1], step))
    step = introduce(
        span(bound, *args) if args else [bound], rule("weaken", step) if known.op == "<" else step
    )
    finite = [uses(ANY, side) for side in known.args] if op == "E" else []
    return _concluded(fact, holds("<=", a, c), rule(f"{op}_le", *args, a.args[-1], c.args[-1], *finite, step))


def _with_hole(e: Basic, equation: Relation, hole: Symbol) -> Basic:
    """e with the hole wherever the checker replaces the equation's left side."""
    if e == equation.args[0]:
        return hole
    free = syntax.depends(equation) - syntax.HIDDEN
    args = [a if syntax.binds(e, at) & free else _with_hole(a, equation, hole) for at, a in enumerate(e.args)]
    return e if tuple(args) == e.args else syntax.rebuild(e, args)
