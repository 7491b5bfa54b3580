"""A statement, its verdict and its proof as an appendix has them: paragraphs and numbered formulas."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from inspect import cleandoc, isroutine

from sympy import Basic

from theory.checker.terms import claim, eq
from theory.export.derivation import Derivation
from theory.export.narration import narrated
from theory.export.steps import Block, Prose, listed
from theory.ledger import is_listed, rows
from theory.ledger.mistakes import shortfall
from theory.ledger.typesetting import abbreviated
from theory.statements.hypotheses import Named
from theory.verdicts.statement import Statement

NOTATION = (
    r"The objective is $f = \frac1n \sum_i f_i$, and $\mathrm{mean}_i$ is the mean over its components. A "
    r"run starts at $x^0$ and returns $x_a$. Its iterates are $x^t$, or $x^{s+1}_t$ in epoch $s$. $I^t(b)$ "
    r"is the batch of $b$ indices drawn with replacement at step $t$, and the coin $B^t(p)$ is 1 with "
    r"probability $p$ and otherwise 0. A range such as $t < m$ starts at 0. The first iterate is $x^{t=0}$, "
    r"and where runs follow one another, $x^{(k)}$ is the start of run $k$."
)
READING = (
    r"In a proof, a sum such as (1) + $\eta$ × (2) adds those inequalities side by side, with these weights. "
    "Once the named equations are substituted, it is identical to the result: expand both to check it. To "
    "average over the draws is to take, inside each expectation, the expectation given the past. A mean over "
    "a batch then has the mean of one random index, and $1/b$ of its variance."
)


@dataclass
class Exposition:
    """One document. It spells out a class or an algorithm where a statement first assumes it."""

    spelt: dict[str, Named] = field(default_factory=dict)

    def of(self, statement: Statement) -> list[Block]:
        known: list[Basic] = []
        return [
            *_shortened([*_stated(statement)], statement, known),
            *_shortened([*self._meanings(statement)], statement, known),
            *_verdict(statement, known),
        ]

    def _meanings(self, statement: Statement) -> Iterator[Block]:
        for item in statement.given:
            if isinstance(item, Named) and self.spelt.get(item.name) != item:
                self.spelt[item.name] = item
                long = [c for c in item.claims if not all(side.is_Atom for side in c.args)] or item.claims
                short = [part for part in item.claims if part not in long]
                conditions = [*listed(short), ", and"] if short else []
                yield Block("paragraph", ["“", item.name, "” means ", *conditions])
                yield from (Block("formula", [part]) for part in long)


def summary(statement: Statement) -> list[Block]:
    """The statement alone."""
    return _shortened([*_stated(statement)], statement, [])


def proof_of(statement: Statement, known: list[Basic]) -> list[Block]:
    """The proof of a proved statement, for a reader who has been given these definitions."""
    blocks = _shortened([*narrated(Derivation(statement))], statement, known, before=True)
    return [Block("paragraph", [_idea(statement)], "Proof."), *blocks]


def with_citations(statements: Iterable[Statement]) -> list[Statement]:
    """These statements, each after those that its proof cites and before its repair."""
    found: dict[Statement, None] = {}

    def visit(statement: Statement) -> None:
        if statement in found:
            return
        if statement.verdict == "proved":
            used = {id for theorem in statement.theorems for id in theorem.statements}
            for note in statement.notes:
                if isinstance(note.source, Statement) and note.source.id in used:
                    visit(note.source)
        found[statement] = None
        if statement.repair:
            visit(statement.repair)

    for statement in statements:
        visit(statement)
    return list(found)


def _idea(statement: Statement) -> str:
    """A function's docstring. That of a partial or another callable is its class's."""
    return cleandoc(statement.proof.__doc__ or "") if isroutine(statement.proof) else ""


def _stated(statement: Statement) -> Iterator[Block]:
    given = [item.name if isinstance(item, Named) else claim(item) for item in statement.given]
    settings = [eq(symbol, value) for symbol, value in statement.where.items()]
    assumed = [*dict.fromkeys(given), *([*phrase] for phrase in statement.declarations)]
    prose: Prose = ["Assume: ", *listed(assumed, "; ", "; "), ". "] if assumed else []
    prose += ["Let ", *listed(settings), ". "] if settings else []
    if prose:
        yield Block("paragraph", [*prose, "Then"])
    yield from (Block("formula", [part]) for part in statement.written[1])


def _shortened(
    blocks: list[Block], statement: Statement, known: list[Basic], before: bool = False
) -> list[Block]:
    """With the paper's abbreviations, and the definitions of those not yet `known`, which join that list."""
    terms = list(dict.fromkeys(part for block in blocks for part in block.prose if isinstance(part, Basic)))
    short, definitions = abbreviated(terms, statement, known)
    found = [replace(b, prose=[short[p] if isinstance(p, Basic) else p for p in b.prose]) for b in blocks]
    if not (new := [definition for definition in definitions if definition not in known]):
        return found
    known += new
    defined = Block("paragraph", ["Write " if before else "Here ", *listed(new), "."])
    return [defined, *found] if before else [*found, defined]


def _verdict(statement: Statement, known: list[Basic]) -> Iterator[Block]:
    if statement.verdict == "proved":
        yield from proof_of(statement, known)
        lead = "Warning." if statement.warning else "Witness."
        yield Block("paragraph", [statement.warning or rows.witness(statement) or ""], lead)
    elif statement.verdict == "refuted":
        lead = "Refuted as printed." if is_listed(statement) else "Refuted."
        yield Block("paragraph", ["Counterexample: ", rows.counterexample(statement) or ""], lead)
    else:
        yield Block("paragraph", ["There is neither a proof nor a counterexample."], "Undecided.")
        yield Block("printed", [shortfall(statement) or ""])
    if statement.repair:
        yield Block("paragraph", ["Its repair is ", statement.repair, "."])
