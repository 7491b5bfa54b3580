"""What the notebooks on proofs share: a statement and its proof, set from the objects that are checked."""

import re

from sympy import Basic

from svrg_workbench.report.cells import say
from theory.ledger import lookup, rows
from theory.ledger.typesetting import abbreviated, label, wording
from theory.notation.printing import latex
from theory.verdicts.statement import Statement


def show_statement(id: str, define: bool = False) -> None:
    """A statement from the checker's own objects; with `define`, the recursion behind its Gamma_0 too."""
    statement = lookup(id)
    words, assumed = wording(statement), len(statement.given)
    given, rest = words["hypotheses"][:assumed], words["hypotheses"][assumed:]
    settings, definitions = (
        r",\quad ".join(part) for part in (rest[: len(statement.where)], rest[len(statement.where) :])
    )
    heading = (
        f"**{statement.title}** (`{id}`, {statement.verdict}). Suppose that ${'$, $'.join(given)}$, and set"
    )
    conclusions = [f"$${conclusion}$$" for conclusion in words["conclusions"]]
    where = ["where", f"$${definitions}$$"] if define else []
    say("\n\n".join([heading, f"$${settings}$$", "Then", *conclusions, *where]))


def show_proofs(*ids: str) -> None:
    """Each statement, its verdict, and the claims that its proof passed through."""
    for id in ids:
        statement = lookup(id)
        printed = wording(statement, define=False)
        heading = statement.title if label(id) == id else f"{label(id)}. {statement.title}"
        say(f"### {heading}\n\n{_stated(printed['hypotheses'], printed['conclusions'])}")
        if statement.verdict == "refuted":
            say(f"**Refuted as printed.** Take {rows.counterexample(statement)}")
        if statement.repair:
            statement = statement.repair
            repaired = wording(statement, define=False)
            new = {
                key: [part for part in parts if part not in printed[key]] for key, parts in repaired.items()
            }
            say(f"**Repair.** {_stated(new['hypotheses'], new['conclusions'], 'Add')}")
        say(
            _proof(statement) if statement.verdict == "proved" else f"**The verdict is {statement.verdict}.**"
        )


def _stated(hypotheses: list[str], conclusions: list[str], verb: str = "Assume:") -> str:
    given = "\u2002".join(map(flowing, [*(f"{part};" for part in hypotheses[:-1]), f"{hypotheses[-1]}."]))
    claims = "".join(f"\n>\n> {flowing(claim, large=True)}" for claim in conclusions)
    return f"{verb} {given}{' Then' if claims else ''}\n{claims}"


def _proof(statement: Statement) -> str:
    uses = ", ".join(f"`{id}`" if label(id) == id else label(id) for id in rows.row(statement)["uses"])
    steps = "".join(f"\n\n1. {step}" for step in _steps(statement))
    name = f" as `{statement.id}`" if label(statement.id) == statement.id else ""
    witness = rows.witness(statement)
    example = f"*Witness:* {witness}" if witness else f"*Warning:* {statement.warning}"
    sources = f"{uses and f', from {uses}'}{', by way of' if steps else '.'}"
    return f"**Proved**{name}{sources}{steps}\n\n{example}"


def _steps(statement: Statement) -> list[str]:
    """The steps short of the conclusions, with the prescribed parameters under their names."""
    names = {value: symbol for symbol, value in statement.parameters.items() if not value.is_Atom}

    def shown(claim: Basic) -> str:
        return latex(abbreviated(claim.xreplace(names), []))

    ends = [part for claim in statement.conclusions for part in (claim, claim.args[-1])]
    steps = {shown(claim): reason for claim, reason in statement.steps if claim not in ends}
    return [flowing(claim) + (reason and f", by {reason}") for claim, reason in steps.items()]


def flowing(formula: str, large: bool = False) -> str:
    """Inline mathematics that may break before a sign outside all brackets, since MathML never wraps."""
    pieces, depth = [""], 0
    for token in re.split(r"(\\left|\\right|\\[{}]|[][(){}]| (?:[-+=<>]|\\[lg]e|\\quad) )", formula):
        depth += {"{": 1, r"\left": 1, "[": 1, "(": 1, "}": -1, r"\right": -1, "]": -1, ")": -1}.get(token, 0)
        if depth == 0 and token.startswith(" ") and token.endswith(" ") and len(pieces[-1]) > 40:
            pieces.append("{}")
        pieces[-1] += token
    style = r"\displaystyle " if large else ""
    return "\u200b".join(f"${style}{piece.strip()}$" for piece in pieces)
