"""A statement as a Coq theorem that a person can read: one line for each parameter and each hypothesis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from graphlib import TopologicalSorter
from itertools import groupby

from theory.checker.functions import inert
from theory.checker.terms import Claim
from theory.checker.terms import claim as as_claim
from theory.export.coq.printing import Names, Text, comment, filled, identifier, layout
from theory.export.coq.terms import HIDDEN, ZERO, N, Term, holds, substitute, variable
from theory.export.coq.translation import claim, term
from theory.notation.markdown import plain
from theory.statements import classes
from theory.statements.hypotheses import Named
from theory.statements.proposition import Proposition
from theory.symbols import n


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

    groups = [(_title(g), g.claims) if isinstance(g, Named) else ("", [g]) for g in statement.given]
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
    variables = sorted(free - values.keys(), key=lambda v: (v.sort != "R", v.sort, v.name.lower(), v.key()))
    integers = [holds("integer", v) for v in variables if v.op == "integer variable"]
    return Theorem(variables, parameters, [("integers", integers)] * bool(integers) + hypotheses, claims)


def text(statement: Proposition, stated: Theorem, name: str) -> tuple[str, dict[Term, str], list[str]]:
    """The theorem up to its proof, with the names that it gives to the variables and to the hypotheses."""
    names = Names(hidden.name for hidden in HIDDEN)
    called = {hidden: hidden.name for hidden in HIDDEN}

    def write(e: Term) -> Text:
        if e not in e.free:
            return layout(e, write, brief=True)
        if e not in called:
            called[e] = names.new(identifier(e.name))
        return called[e], 0

    def conjuncts(claims: Sequence[Term]) -> list[str]:
        texts = [f"({text})" if level >= 80 and claims[1:] else text for text, level in map(write, claims)]
        return [f"{text} /\\" for text in texts[:-1]] + texts[-1:]

    groups = groupby(stated.variables, key=lambda v: v.sort)
    variables = [f"({' '.join(write(v)[0] for v in group)} : {sort})" for sort, group in groups]
    lines = filled(["{problem : Problem}", *variables], 4)
    for parameter, value in stated.parameters.items():
        lines += filled([f"({write(parameter)[0]} := {write(value)[0]})"], 4)
    # Every variable has its name before any hypothesis does.
    bodies, claims = [conjuncts(parts) for _, parts in stated.hypotheses], conjuncts(stated.claims)
    labels = [names.new(title or _label(parts[0], called)) for title, parts in stated.hypotheses]
    for label, (*body, last) in zip(labels, bodies, strict=True):
        lines += filled([f"({label} :", *body, f"{last})"], 4)
    lines[-1] += " :"
    lines += [line for claim in claims for line in filled([claim], 2)]
    heading = comment(f"{statement.id}: {plain(statement.title)}")
    return "\n".join([heading, f"Theorem {name}", *lines]) + ".", called, labels


def _title(hypothesis: Named) -> str:
    """A problem class goes by its name in Python, and anything else by its words."""
    known = (name.lower() for name, value in vars(classes).items() if value is hypothesis)
    return next(known, identifier(hypothesis.name))


def _label(stated: Term, called: dict[Term, str]) -> str:
    """A bound on one symbol is named after it."""
    if stated.op in ("<", "<="):
        low, high = ("n" if side is N else called.get(side) for side in stated.args)
        if stated.args[0] is ZERO and high:
            return f"{high}_{'positive' if stated.op == '<' else 'nonnegative'}"
        if low or high:
            return f"{low}_small_enough" if low else f"{high}_large_enough"
    return "condition"
