"""A statement and its verdict, for a terminal."""

from collections.abc import Iterator

from theory.export.exposition import proof_of
from theory.export.steps import Block, Part, Step, formula
from theory.ledger import is_listed
from theory.ledger.rows import Row
from theory.ledger.typesetting import wording
from theory.notation import printing
from theory.notation.markdown import plain
from theory.statements import classes
from theory.statements.hypotheses import Named
from theory.verdicts.statement import Statement


def describe(statement: Statement, row: Row, with_proof: bool = False) -> str:
    """One row in full."""
    lines = [f"{statement.id}: {plain(statement.title)}"]
    stated = "as printed" if is_listed(statement) else "verdict"
    for label, version in ((stated, statement), ("repair", statement.repair)):
        if version:
            parts = wording(version, printing.text)
            lines.append(f"{label}: {version.verdict}")
            lines += [f"  given  {line}" for line in parts["hypotheses"]]
            lines += [f"  then   {line}" for line in parts["conclusions"]]
            lines += [] if is_listed(version) else _meanings(version)
            lines += [proof(version)] if with_proof and version.verdict == "proved" else []
    notes = {key: plain(row[key] or "") for key in ("counterexample", "witness")}
    notes |= {key: row[key] for key in ("warning", "reason")}
    notes |= {key: ", ".join(row[key]) for key in ("uses", "axioms")}
    lines += [f"{key}: {note}" for key, note in notes.items() if note]
    lines += [f"{erratum['grade']}: {plain(erratum['text'])}" for erratum in row["errata"]]
    return "\n".join(lines)


def _meanings(statement: Statement) -> Iterator[str]:
    """What is behind the names that a user gave, since a name can say anything."""
    for item in statement.given:
        if isinstance(item, Named) and all(item is not known for known in vars(classes).values()):
            yield f'  "{plain(item.name)}" means'
            yield from (f"         {printing.text(part)}" for part in item.claims)


def proof(statement: Statement) -> str:
    """The numbered steps of a proved statement, without their side conditions."""
    lines = []
    for block in proof_of(statement, []):
        if block.kind != "signs":
            words = "".join(_part(part, block) for part in block.prose)
            lines.append(
                f"{f'({block.number})':>8}  {words}" if block.number else f"{block.lead} {words}".strip()
            )
    return "\n".join(lines)


def _part(part: Part, block: Block) -> str:
    if isinstance(part, Step):
        return f"({part.number})"
    if isinstance(part, Statement):
        return part.id
    return plain(part) if isinstance(part, str) else formula(part, bool(block.number), plain=True)
