"""What the notebooks on proofs share: a statement and its proof, set from the objects that are checked."""

import re
from collections.abc import Iterator

from svrg_workbench.report.cells import literal, say
from theory.ledger import Group, ledger, lookup, rows
from theory.ledger.typesetting import abbreviated, mention, wording
from theory.notation.printing import latex
from theory.verdicts.statement import Statement

_SIGNS = r" (?:[-+=<>]|\\[lg]e|\\quad) "
_OPENS, _CLOSES = r"[{[(]|\\left|\\langle|\\\|(?!\^)", r"[]})]|\\right|\\rangle|\\\|\^"


def show_statement(id: str) -> None:
    statement = lookup(id)
    say(f"**{statement.title}** ({mention(id)}, {statement.verdict}). {_stated(statement)}")


class Proofs:
    """A page of proofs. It remembers those that it has shown, so that none need be listed to appear."""

    def __init__(self) -> None:
        self.shown: set[Statement] = set()

    def show(self, *ids: str) -> None:
        for id in ids:
            self._show(lookup(id))

    def show_rest(self, group: Group) -> None:
        for statement in ledger()[group]:
            if statement not in self.shown:
                self._show(statement)

    def _show(self, statement: Statement) -> None:
        self.shown.add(statement)
        parts = [f"### {mention(statement.id)}. {statement.title}", _stated(statement), *_verdict(statement)]
        say("\n\n".join(parts), role="proof", statement=statement.id)
        if statement.repair and statement.repair not in self.shown:
            self._show(statement.repair)


def _listed(formulas: list[str]) -> str:
    return " ".join(flowing(part + (r";\," if formulas[at:] else ".")) for at, part in enumerate(formulas, 1))


def _stated(statement: Statement) -> str:
    given, claims = wording(statement).values()
    quoted = "\n>\n".join(f"> {flowing(claim, large=True)}" for claim in claims)
    return f"Assume: {_listed(given)} Then\n\n{quoted}" if given else quoted


def _verdict(statement: Statement) -> Iterator[str]:
    """Paragraphs: the proof and its witness, or the counterexample, or why there is neither."""
    if statement.verdict == "proved":
        row = rows.row(statement)
        uses = ", ".join(map(mention, row["uses"]))
        yield f"**Proved**{uses and f' from {uses}'}. {literal(statement.proof.__doc__ or '')}"
        yield from _steps(statement)
        example, _, caveat = (row["witness"] or "").partition(". ")
        warning = row["warning"] and literal(row["warning"])
        yield f"**{warning}**" if warning else f"*Witness.* {example}{caveat and f'. **{caveat}**'}"
    elif statement.verdict == "refuted":
        yield f"**Refuted as printed.** *Counterexample.* {rows.counterexample(statement)}"
    else:
        yield f"**Undecided.** {literal(statement.failure)}"
    if repair := statement.repair:
        printed, repaired = (sum(wording(version).values(), list[str]()) for version in (statement, repair))
        new = _listed([part for part in repaired if part not in printed])
        yield f"Its repair is {mention(repair.id)}{f', which has: {new}' if new else '.'}"


def _steps(statement: Statement) -> Iterator[str]:
    """The steps short of the conclusions, with the prescribed parameters under their names."""
    names = {value: symbol for symbol, value in statement.parameters.items() if not value.is_Atom}
    ends = [part for claim in statement.conclusions for part in (claim, claim.args[-1])]
    steps = [(note.written, note.reason) for note in statement.notes if not note.source]
    reasons = {claim.xreplace(names): reason for claim, reason in steps if claim not in ends}
    short, definitions = abbreviated(list(reasons), statement)
    for claim, reason in reasons.items():
        yield f"1. {flowing(latex(short[claim]))}{reason and f', by {reason}'}"
    if new := [line for line in map(latex, definitions) if line not in wording(statement)["hypotheses"]]:
        yield f"In these steps, {_listed(new)}"


def flowing(formula: str, large: bool = False) -> str:
    """Inline mathematics that may break before a sign outside all brackets, since MathML never wraps."""
    pieces, depth = [""], 0
    for token in re.split(rf"({_OPENS}|{_CLOSES}|\\[{{}}]|{_SIGNS})", formula):
        depth += bool(re.fullmatch(_OPENS, token)) - bool(re.fullmatch(_CLOSES, token))
        if depth == 0 and re.fullmatch(_SIGNS, token) and len(pieces[-1]) > 40:
            pieces.append("{}")
        pieces[-1] += token
    style = r"\displaystyle " if large else ""
    return "\u200b".join(f"${style}{piece.strip()}$" for piece in pieces)
