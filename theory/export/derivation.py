"""From the checker's derivation of a statement to the steps that a reader follows.

What the search for signs closed becomes one more inequality of a step's sum, so that the sum is an identity.
"""

from sympy import Add, Expr, S

from theory.checker import rules
from theory.checker.rules import Fact
from theory.checker.syntax import COMPONENT, OUTCOME, depends, substitute
from theory.checker.terms import Claim, E, Forall, Mean, Sum, below, forall, le, lt
from theory.export.origins import GIVEN, MEANS, Origins, core, sources
from theory.export.reasons import SQUARE, Reasons, at
from theory.export.spelling import Spelling, averaged, factored, instance, refolded
from theory.export.steps import Prose, Scope, Span, Step, entered, listed
from theory.export.sums import Flattened, Means, under
from theory.inequalities.facts import is_zero
from theory.verdicts.statement import Statement

_MEANS = {"mean": (Mean, COMPONENT, "averaged over $i$"), "expected": (E, OUTCOME, "in expectation")}


class Derivation:
    """A proved statement's `steps` in reading order, and the one among them that `ends` in each claim."""

    def __init__(self, statement: Statement) -> None:
        self.origins, self.spelling = Origins(statement), Spelling(statement)
        self.reasons = Reasons(statement, self.origins, self.spelling)
        self.steps: list[Step] = []
        self._made: dict[tuple[Claim, Scope], Step] = {}
        self.ends = [self._step(theorem.made_by[1], ()) for theorem in statement.theorems]

    def _step(self, fact: Fact, scope: Scope, means: Means = ()) -> Step:
        """The step that states this fact under these means, after all the steps that it needs."""
        rule, arguments, _ = core(fact)
        if not (self.origins.is_searched(fact) or self.origins.lemma(fact)):
            if rule in MEANS:
                return self._step(arguments[0], scope, (rule, *means))
            if rule == "generalise":
                return self._step(arguments[0], entered(scope, *arguments[1:]), means)
        means = tuple(rule for rule in means if _MEANS[rule][1] in depends(fact.claim))
        key = under(means, fact).claim, _needed(scope, fact.claim, fact)
        if key not in self._made:
            self._add(key, self._averaged(fact, scope, means) if means else self._explained(fact, scope))
        return self._made[key]

    def _add(self, key: tuple[Claim, Scope], step: Step) -> Step:
        if self._made.setdefault(key, step) is step and not step.number:
            step.scope, step.number = key[1], len(self.steps) + 1
            self.steps.append(step)
        return self._made[key]

    def _averaged(self, fact: Fact, scope: Scope, means: Means) -> Step:
        """A hypothesis or a lemma is shown only under the means. A step of the proof is shown twice."""
        if self.origins.lemma(fact) or core(self.origins.general(fact)[0])[0] in GIVEN:
            step = self._explained(fact, scope)
        else:
            plain = self._step(fact, scope)
            step = Step(plain.claim, ["By ", plain])
        for rule in means:
            step.claim = averaged(step.claim, *_MEANS[rule][:2])
        step.claim = self.spelling(under(means, fact).claim, step.claim)
        step.reason += [", ", *listed(_MEANS[rule][2] for rule in means)]
        return step

    def _explained(self, fact: Fact, scope: Scope) -> Step:
        (rule, arguments, proofs), claim = core(fact), self.reasons.written(fact)
        if lemma := self.origins.lemma(fact):
            used = self._named(scope, *sources(arguments), *proofs)
            points = [", at ", *listed(map(self.spelling, lemma.points))] if lemma.points else []
            return Step(claim, ["By ", lemma.reason, *points, *([", from ", *listed(used)] if used else [])])
        if self.origins.is_searched(fact):
            return self._arithmetic(claim, scope, *sources(arguments), *proofs, within=[fact])
        if rule == "combine" and [core(part)[0] for _, part in arguments[1]] == ["summed", "telescoping"]:
            step, span = self._summand(arguments[1][0][1], scope)
            return Step(claim, ["Summed over ", span, ", ", step, " telescopes to"])
        if rule in ("combine", "rewrite", "tower"):
            return self._sum(fact, claim, scope)
        if rule == "summed":
            step, span = self._summand(fact, scope)
            claim = claim.xreplace({zero: S.Zero for zero in claim.atoms(Sum) if zero.args[0] == 0})
            return Step(claim, ["Summing ", step, " over ", span])
        if rule == "induction":
            return Step(claim, self._induction(arguments[0], arguments[1], proofs, scope))
        if rule == "cases":
            a, c = arguments[0].args
            branches = zip((le(a, c), lt(c, a)), arguments[1:], strict=True)
            both = [self._step(branch, entered(scope, (), [case])) for case, branch in branches]
            return Step(claim, ["So in either case, by ", *listed(dict.fromkeys(both))])
        if rule in ("output", "telescoping"):
            reason = "Since the output is drawn uniformly" if rule == "output" else "By telescoping"
            return self._with_conditions(Step(claim, [reason]), proofs, scope)
        return self._instance(fact, claim, scope)

    def _instance(self, fact: Fact, claim: Claim, scope: Scope) -> Step:
        general, values, proofs = self.origins.general(fact)
        if core(general)[0] in GIVEN:
            return self._with_conditions(
                Step(claim, self.reasons.given(general, values, proofs)), proofs, scope
            )
        step, chosen = self._step(general, scope), [self.spelling.values(given) for given in values]
        if not any(chosen):
            return step
        claim = self.spelling(fact.claim, instance(step.claim, *chosen))
        return self._with_conditions(Step(claim, ["By ", step, *at(*chosen)]), proofs, scope)

    def _summand(self, total: Fact, scope: Scope) -> tuple[Step, Span]:
        _, (summand, index, count), proofs = core(total)
        each = forall([index], below(index, count), summand)
        proof = next((proof for proof in proofs if proof.claim == each), None) or rules.assume(each)
        return self._step(proof, scope), Span(index, self.spelling(count))

    def _induction(self, claim: Claim, index: Expr, proofs: list[Fact], scope: Scope) -> Prose:
        base = [proof for proof in proofs if proof.claim == substitute(claim, {index: S.Zero})]
        passes = [
            proof for proof in proofs if isinstance(proof.claim, Forall) and claim in proof.claim.args[1]
        ]
        steps = [self._step(proof, scope) for proof in (*base[:1], *passes[:1])]
        return ["By induction on ", index, ", from ", *listed(steps)]

    def _sum(self, fact: Fact, claim: Claim, scope: Scope) -> Step:
        flat, before = Flattened(self.origins, self.spelling), len(self.steps)
        flat.open(fact)
        weights: dict[Step, Expr] = {}
        for weight, part, means in flat.terms:
            step = self._step(part, scope, means)
            weights[step] = weights.get(step, S.Zero) + weight
        equations = list(dict.fromkeys(self._step(equation, scope) for equation in flat.equations))
        for step in weights:
            if step.number > before and step.reason[:1] == [SQUARE] and not self._is_used(step):
                # A square of any vector is one. But only a sum with these equations can use it in this form.
                step.claim = refolded(step.claim, [equation.claim for equation in equations])
                self._made = {
                    key: made for key, made in self._made.items() if made is not step or not equations
                }
        searched = [part for _, part in flat.rest]
        if not (weights or equations or flat.times):
            return self._arithmetic(claim, scope, *searched, within=searched)
        if not is_zero(slack := Add(*(q * part.claim.slack for q, part in flat.rest))):
            strict = isinstance(claim, lt) and any(isinstance(part.claim, lt) for part in searched)
            rest = self.spelling.remainder(lt if strict else le, slack)
            step = self._arithmetic(rest, scope, *searched, within=searched)
            step = self._add((rest, _needed(scope, rest, *searched)), step)
            weights[step] = weights.get(step, S.Zero) + 1
        terms = [(factored(weight), step) for step, weight in weights.items() if weight != 0]
        if [weight for weight, _ in terms] == [1] and not (equations or flat.times):
            only = terms[0][1]
            # A sum that was made for this step alone can end in this step's form at once.
            if only.terms and only.number == len(self.steps) > before and type(only.claim) is type(claim):
                only.claim = claim
            if only.claim == claim:
                return only
        step = Step(claim, [], terms, equations, list(dict.fromkeys(flat.times)))
        return self._with_conditions(step, flat.proofs, scope)

    def _is_used(self, step: Step) -> bool:
        return any(step in other.uses for other in self.steps)

    def _arithmetic(self, claim: Claim, scope: Scope, *facts: Fact, within: list[Fact]) -> Step:
        """A search's result. It may have split into cases, whose assumptions are not those `within` it."""
        support = self.origins.support(*facts, signs=False)
        steps = list(dict.fromkeys(self._step(fact, scope) for fact in support.facts.values()))
        assumed = [c for c in support.hypotheses if any(c in fact.hypotheses for fact in within)]
        needs = [step for step in self._named(scope, *facts) if step not in steps]
        return Step(claim, self.reasons.arithmetic(steps, assumed, support.axioms), needs=needs)

    def _with_conditions(self, step: Step, proofs: list[Fact], scope: Scope) -> Step:
        """Side conditions that are hypotheses, or that compare two numbers, go without saying."""
        routine = (proof.claim for proof in proofs if self.origins.is_routine(proof))
        step.signs = [self.spelling(claim) for claim in dict.fromkeys(routine) if depends(claim)]
        step.needs = self._named(scope, *proofs)
        return step

    def _named(self, scope: Scope, *facts: Fact) -> list[Step]:
        """The steps of the proof that these facts rest on. A mere instance of a hypothesis is none."""
        found = self.origins.support(*facts).facts.values()
        return list(dict.fromkeys(self._step(f, scope) for f in found if not self.origins.is_assumed(f)))


def _needed(scope: Scope, claim: Claim, *facts: Fact) -> Scope:
    assumed = frozenset[Claim]().union(*(fact.hypotheses for fact in facts))
    return tuple(a for a in scope if a.index in depends(claim) or not assumed.isdisjoint(a.claims))
