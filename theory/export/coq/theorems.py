"""A statement as a Coq theorem that a person can read: one line for each parameter and each hypothesis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from graphlib import TopologicalSorter

from theory.checker.functions import inert
from theory.checker.terms import Claim
from theory.checker.terms import claim as as_claim
from theory.export.coq.printing import Names, Text, comment, identifier, layout
from theory.export.coq.terms import HIDDEN, ZERO, N, Term, holds, substitute, variable
from theory.export.coq.translation import claim, term
from theory.notation.printing import plain
from theory.statements.hypotheses import Named
from theory.statements.proposition import Proposition
from theory.symbols import n

_WORDS = {"<=": "at_most", "<": "below", "=": "is"}


@dataclass(frozen=True)
class Theorem:
    """For all values of the variables, with the parameters as prescribed: the hypotheses give the claims."""

    variables: Sequence[Term]
    parameters: dict[Term, Term]
    hypotheses: Sequence[tuple[str, Sequence[Term]]]
    claims: Sequence[Term]

    def written_out(self, e: Term) -> Term:
        """With each parameter's value in its place, as Coq sees it."""
        for parameter, value in reversed(self.parameters.items()):
            e = substitute(e, {parameter: value})
        return e


def conjunction(claims: Sequence[Term]) -> Term:
    return reduce(lambda rest, first: holds("/\\", first, rest), reversed(claims))


def theorem(statement: Proposition) -> Theorem:
    """It is read from what the author wrote, before SymPy puts in the values of `where`."""
    # A prescribed n is a parameter like any other, and no longer the number of components.
    renamed = {N: variable("n")} if n in statement.where else {}

    def stated(part: Claim) -> Term:
        return substitute(claim(as_claim(part)), renamed)

    groups = [(g.name, g.claims) if isinstance(g, Named) else ("", [g]) for g in statement.given]
    hypotheses = [(name, [*map(stated, parts)]) for name, parts in groups if parts]
    claims = [*map(stated, statement.claims)]
    values = {
        substitute(term(symbol), renamed): substitute(term(inert(value)), renamed)
        for symbol, value in statement.where.items()
    }
    if any(hidden in value.free for value in values.values() for hidden in HIDDEN):
        raise NotImplementedError("`where` prescribes a value that is random, or depends on the component")
    free = frozenset[Term]().union(*(e.free for e in (*claims, *(e for _, es in hypotheses for e in es))))
    while more := frozenset[Term]().union(*(values[v].free for v in free & values.keys())) - free:
        free |= more
    graph = {v: sorted(value.free & values.keys()) for v, value in values.items() if v in free}
    parameters = {v: values[v] for v in TopologicalSorter(graph).static_order()}
    variables = sorted(free - values.keys(), key=lambda v: (v.sort != "R", v.sort, v.name.lower(), v.key))
    integers = [holds("integer", v) for v in variables if v.op == "integer variable"]
    return Theorem(variables, parameters, [("integers", integers)] * bool(integers) + hypotheses, claims)


def text(statement: Proposition, stated: Theorem, name: str) -> tuple[str, dict[Term, str], list[str]]:
    """The theorem up to its proof, with the names that it gives to the variables and to the hypotheses."""
    names = Names(["ω", "i"])
    called = {hidden: hidden.name for hidden in HIDDEN}

    def write(e: Term) -> Text:
        if e not in e.free:
            return layout(e, write)
        if e not in called:
            called[e] = names.new(identifier(e.name))
        return called[e], 0

    def lines(claims: Sequence[Term], between: str) -> str:
        texts = [write(part) for part in claims]
        return between.join(text if level < 80 or len(texts) == 1 else f"({text})" for text, level in texts)

    sorts = {
        v.sort: " ".join(write(w)[0] for w in stated.variables if w.sort == v.sort) for v in stated.variables
    }
    binders = [" ".join(["{problem : Problem}", *(f"({group} : {sort})" for sort, group in sorts.items())])]
    binders += [f"({write(v)[0]} := {write(value)[0]})" for v, value in stated.parameters.items()]
    bodies = [
        lines(parts, " /\\ " if len(lines(parts, "")) < 70 else " /\\\n      ")
        for _, parts in stated.hypotheses
    ]
    conclusion = lines(stated.claims, " /\\\n  ")
    labels = [names.new(_label(title, parts[0], called)) for title, parts in stated.hypotheses]
    for label, body in zip(labels, bodies, strict=True):
        binders.append(f"({label} :{' ' if len(label + body) < 100 else chr(10) + ' ' * 6}{body})")
    heading = comment(f"{statement.id}: {plain(statement.title)}")
    return (
        f"{heading}\nTheorem {name}\n    " + "\n    ".join(binders) + f" :\n  {conclusion}.",
        called,
        labels,
    )


def _label(title: str, stated: Term, called: dict[Term, str]) -> str:
    """A named hypothesis keeps its name, and a comparison is named by its sides where they are short."""
    if title:
        return identifier(re.sub(r"\\(mathbb|[|,])", " ", title))
    sides = ["n" if a is N else a.name if a.op == "numeral" else called.get(a) for a in stated.args]
    if stated.op not in _WORDS or not any(a is N or a in called for a in stated.args):
        return "condition"
    if stated.args[0] is ZERO:
        return (
            f"{sides[1]}_{'positive' if stated.op == '<' else 'nonnegative' if stated.op == '<=' else 'is_0'}"
        )
    if stated.args[0] not in called and stated.args[0] is not N:
        return f"{sides[1]}_{'is' if stated.op == '=' else 'large_enough'}"
    return f"{sides[0]}_{'is' if stated.op == '=' else 'small_enough'}"
