"""A statement and its verdict, for a terminal."""

from theory.ledger import is_listed
from theory.ledger.rows import Row
from theory.ledger.typesetting import wording
from theory.notation import printing
from theory.notation.printing import plain
from theory.verdicts.statement import Statement


def describe(statement: Statement, row: Row) -> str:
    """One row in full."""
    lines = [f"{statement.id}: {plain(statement.title)}"]
    stated = "as printed" if is_listed(statement) else "verdict"
    for label, version in ((stated, statement), ("repair", statement.repair)):
        if version:
            parts = wording(version, printing.text)
            lines.append(f"{label}: {version.verdict}")
            lines += [f"  given  {line}" for line in parts["hypotheses"]]
            lines += [f"  then   {line}" for line in parts["conclusions"]]
    notes = {key: plain(row[key] or "") for key in ("counterexample", "witness")}
    notes |= {key: row[key] for key in ("warning", "reason")}
    notes |= {key: ", ".join(row[key]) for key in ("uses", "axioms")}
    lines += [f"{key}: {note}" for key, note in notes.items() if note]
    lines += [f"{erratum['grade']}: {plain(erratum['text'])}" for erratum in row["errata"]]
    return "\n".join(lines)
