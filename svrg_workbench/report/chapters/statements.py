"""What the notebooks on proofs share: a statement and its proof, set from the objects that are checked."""

import re
from collections.abc import Callable
from textwrap import indent

from svrg_workbench.report.cells import literal, say
from svrg_workbench.report.markup import FOLD, UNFOLD
from theory.export.exposition import NOTATION, READING, Exposition, summary
from theory.export.steps import Block, Part, Step, formula
from theory.ledger import Group, is_listed, ledger, lookup
from theory.ledger.typesetting import label, mention
from theory.notation.formulas import pieces
from theory.verdicts.statement import Statement

_SIGNS = r" (?:[-+=<>]|\\[lg]e|\\quad) "
_OPENS, _CLOSES = r"[{[(]|\\left|\\langle|\\\|(?!\^)", r"[]})]|\\right|\\rangle|\\\|\^"


def show_statement(id: str) -> None:
    statement = lookup(id)
    heading = f"**{statement.title}** ({mention(id)}, {statement.verdict})."
    say("\n\n".join([heading, *map(_block, summary(statement))]))


def show_notation() -> None:
    say(f"{_prose(NOTATION)}\n\n{_prose(READING)}")


class Proofs:
    """A page of proofs. It remembers those that it has shown, so that none need be listed to appear."""

    def __init__(self) -> None:
        self.shown: set[Statement] = set()
        self.anchors: set[str] = set()
        self.exposition = Exposition()

    def show(self, *wanted: str | Statement) -> None:
        for item in wanted:
            statement = lookup(item) if isinstance(item, str) else item
            if statement not in self.shown:
                self._show(statement)

    def show_rest(self, group: Group) -> None:
        self.show(*ledger()[group])

    def _show(self, statement: Statement) -> None:
        self.shown.add(statement)
        heading = f"### {name(statement)}. {_prose(statement.title)}"
        parts = [heading, *map(_block, self.exposition.of(statement))]
        say("\n\n".join(parts), role="proof", statement=self._anchor(statement))
        if statement.repair:
            self.show(statement.repair)

    def _anchor(self, statement: Statement) -> str:
        """A user's `theorem-3` must not become the target of the links to the paper's Theorem 3."""
        anchor = re.sub(r"[^\w-]+", "-", statement.id)
        while anchor in self.anchors or not (is_listed(statement) or label(anchor) == anchor):
            anchor = f"own-{anchor}"
        self.anchors.add(anchor)
        return anchor


def name(statement: Statement) -> str:
    return mention(statement.id) if is_listed(statement) else _prose(f"`{statement.id}`")


def _block(block: Block) -> str:
    if block.kind == "printed":
        return indent(str(block.prose[0]), "    ")
    body = "".join(_part(part, block) for part in block.prose).strip()
    if block.kind == "formula":
        return f"{block.number}. {body}" if block.number else f"> {body}"
    if block.kind == "signs":
        return f"{FOLD}\n\n{body}\n\n{UNFOLD}"
    if block.kind == "scope":
        return f"*{body}*"
    return f"**{block.lead}** {body}" if block.lead else body


def _part(part: Part, block: Block) -> str:
    if isinstance(part, Step):
        return f"({part.number})"
    if isinstance(part, Statement):
        return name(part)
    if isinstance(part, str):
        return _prose(part)
    return flowing(formula(part, bool(block.number)), large=block.kind == "formula")


def _prose(text: str) -> str:
    """Markdown in which only `code` and $formulas$ are more than their letters."""
    forms: dict[str, Callable[[str], str]] = {"code": "`{}`".format, "formula": flowing, "words": _words}
    return "".join(forms[kind](piece) for kind, piece in pieces(re.sub(r"\s+", " ", text)))


def _words(words: str) -> str:
    return re.sub(r"\S+", lambda word: literal(word[0]), words)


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
