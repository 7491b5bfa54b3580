"""Why a step holds, in words, where it is a hypothesis, an axiom, a citation or plain arithmetic."""

from collections.abc import Iterable, Iterator, Mapping

from sympy import Basic, Expr, Symbol

from theory.checker.rules import Fact
from theory.checker.syntax import substitute
from theory.checker.terms import Claim, Forall, Iterate, Refused, Relation, eq
from theory.export.origins import GIVEN, SIGN_AXIOMS, Origins, core, is_sign
from theory.export.spelling import Spelling, instance
from theory.export.steps import Prose, Step, listed
from theory.ledger.typesetting import abbreviated
from theory.statements.hypotheses import Named
from theory.statements.lines import readings
from theory.verdicts.statement import Statement

Values = Mapping[Symbol, Expr]
SQUARE = "As a square"
# By the axiom's name, or else by its first word.
_AXIOMS = {
    "square": "the nonnegativity of squares",
    "norm": "the nonnegativity of squares",
    "definite": "the definiteness of the norm",
    "descent": "the descent inequality for $f_i$",
    "quadratic-bound": "the quadratic bound on a smooth function",
    "antisymmetry": "a bound from each side",
    "integer": "integrality",
    "power-monotone": "the monotonicity of powers",
    "bernoulli": "Bernoulli's inequality",
    "exp-tangent": "the tangent of the exponential",
    "exp-log": "the definition of a power",
    "exp-below": "the exponential series",
    "exp-above": "the exponential series",
    "log-tangent": "the tangent of the logarithm",
    "log-product": "the logarithm of a product",
    "floor": "the definition of the floor",
    "ceiling": "the definition of the ceiling",
    "max": "the definition of the maximum",
    "min": "the definition of the minimum",
}


def _axiom(name: str) -> str:
    return _AXIOMS.get(name) or _AXIOMS.get(name.partition("-")[0], f"the axiom `{name}`")


def at(*values: Values) -> Prose:
    points = [eq(variable, value) for given in values for variable, value in given.items()]
    return [", at ", *listed(points)] if points else []


class Reasons:
    def __init__(self, statement: Statement, origins: Origins, spelling: Spelling) -> None:
        self.statement, self.origins, self.spelling = statement, origins, spelling
        classes = [item for item in statement.given if isinstance(item, Named)]
        self.names = {spelling.written_out(part): item for item in classes for part in item.claims}

    def written(self, fact: Fact) -> Claim:
        """The fact's claim, as the proof or the statement that it comes from spells it."""
        note, (general, values, _) = self.origins.note(fact), self.origins.general(fact)
        rule, arguments, _ = core(general)
        guess: Basic | None = None
        if note and note.written != fact.claim and not self.spelling.names.get(fact.claim):
            guess = note.written
        elif values and rule in GIVEN and fact.claim not in self.spelling.names:
            if rule == "cite" and (source := self.origins.cited(arguments[0])):
                stated = source.written[1][source.theorems.index(arguments[0])]
                guess, values = self._in_our_words(source, stated, values[0]), values[1:]
            else:
                guess = self.spelling(general.claim)
            guess = guess and instance(guess, *map(self.spelling.values, values))
            guess = guess and guess.xreplace(self.spelling.names) if rule == "axiom" else guess
        spelt: Claim = self.spelling(fact.claim, guess)
        return spelt

    def _in_our_words(self, source: Statement, stated: Claim, values: Values) -> Basic | None:
        """A claim of a cited statement. A parameter that both statements prescribe alike keeps its name."""
        try:
            prescribed = {symbol: substitute(value, values) for symbol, value in source.parameters.items()}
            return substitute(stated, self.spelling.values({**values, **prescribed}))
        except Refused:
            return None

    def given(self, general: Fact, values: list[dict[Symbol, Expr]], proofs: list[Fact]) -> Prose:
        """The reason for an instance of a hypothesis, of an axiom or of a cited statement."""
        rule, arguments, _ = core(general)
        if rule == "axiom":
            return [SQUARE if arguments[0] in ("square", "norm") else f"By {_axiom(arguments[0])}"]
        points = at(*map(self._telling, values))
        if rule == "assume":
            return [*self._hypothesis(general.claim), *points]
        if not (source := self.origins.cited(arguments[0])):
            return [f"By `{arguments[1]}`", *points]
        met = list(self._met(source, values[0] if values else {}, proofs))
        return ["By ", source, *points, *([", since ", *listed(met)] if met else [])]

    def _telling(self, values: Values) -> Values:
        """Less the values that the paper's abbreviations would print as their own variable."""
        spelt = self.spelling.values(values)
        short = abbreviated(list(spelt.values()), self.statement)[0]
        return {variable: value for variable, value in spelt.items() if short[value] != variable}

    def _met(self, source: Statement, values: Values, proofs: list[Fact]) -> Iterator[Basic]:
        """The hypotheses of a cited statement that a search proved from ours alone, other than signs."""
        routine = {proof.claim: proof for proof in proofs if self.origins.is_routine(proof)}
        for stated, premise in zip(source.written[0], source.hypotheses, strict=True):
            proof = routine.get(checked := substitute(premise, values))
            if proof and isinstance(checked, Relation) and not is_sign(checked):
                telling = checked.slack.free_symbols and not self.origins.support(proof, signs=False).facts
                if telling:
                    yield self.spelling(checked, self._in_our_words(source, stated, values))

    def _hypothesis(self, claim: Claim) -> Prose:
        if claim not in self.statement.hypotheses:
            return ["By assumption"]
        if claim in self.names and readings(claim) and claim.has(Iterate):
            return ["By the algorithm"]
        named = claim in self.names and isinstance(claim, Forall)
        return ["Since ", self.names[claim].name] if named else ["By hypothesis"]

    def arithmetic(self, steps: list[Step], assumed: list[Claim], axioms: Iterable[str]) -> Prose:
        """What a search used. Signs go without saying, unless it used nothing else."""
        hypotheses = [c for c in assumed if not isinstance(c, Forall)]
        telling = [c for c in hypotheses if not (is_sign(c) and c.args[1].is_Symbol)]
        laws = dict.fromkeys(_axiom(name) for name in axioms if name not in SIGN_AXIOMS)
        used = [*steps, *map(self.spelling, telling if steps or telling else hypotheses), *laws]
        return ["By arithmetic", *([", from ", *listed(used)] if used else [])]
