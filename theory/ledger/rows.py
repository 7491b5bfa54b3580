"""The ledger as plain data: every verdict in it is computed by the call that returns it."""

from typing import Any

from sympy import sympify

from theory.instances.instance import Instance
from theory.ledger import ledger, lookup
from theory.ledger.typesetting import wording
from theory.notation import printing
from theory.notation.printing import plain
from theory.verdicts.clashes import only_constants
from theory.verdicts.statement import Statement

Row = dict[str, Any]


def verify(*ids: str) -> dict[str, list[Row]]:
    """Check these statements, or all of them, and return one row for each, by group.

    The groups are `statements` (the paper's 29), `table1`, `beyond` and `supporting`.

    >>> (row,) = verify("theorem-6")["statements"]
    >>> row["printed"], row["repair"]
    ('refuted', 'proved')
    """
    chosen = set(map(lookup, ids))
    return {
        group: [row(member) for member in members if not chosen or chosen & {member, member.repair}]
        for group, members in ledger().items()
    }


def is_settled(entry: Row) -> bool:
    """Proved as printed, or refuted with a repair that is proved."""
    return bool(entry["printed"] == "proved" or (entry["printed"], entry["repair"]) == ("refuted", "proved"))


def row(statement: Statement) -> Row:
    """`uses`, `axioms` and `witness` go with the proof: the repair's, where the statement is refuted."""
    repair = statement.repair
    versions = {version.verdict: version for version in (repair, statement) if version}
    proved, undecided = versions.get("proved"), versions.get("undecided")
    facts = proved.theorems if proved else ()
    return {
        "id": statement.id,
        "title": statement.title,
        "printed": statement.verdict,
        "repair": repair and repair.verdict,
        **wording(statement),
        "repaired": repair and {"id": repair.id, **wording(repair)},
        "uses": sorted({id for fact in facts for id in fact.statements}),
        "axioms": sorted({name for fact in facts for name in fact.axioms}),
        "errata": [{"grade": erratum.grade, "text": erratum.text} for erratum in statement.errata],
        "counterexample": counterexample(statement),
        "witness": proved and witness(proved),
        "warning": proved and proved.warning,
        "reason": undecided and str(undecided.failure),
    }


def witness(statement: Statement) -> str | None:
    """An instance that meets every hypothesis, in Markdown."""
    if (found := statement.witness) is None:
        return None
    if any(found.mean):
        return f"{found.text}."
    if only_constants(statement):
        return f"{found.text}. Only constant functions $f$ meet these hypotheses."
    return f"{found.text}. The search found only constant functions $f$ that meet these hypotheses."


def counterexample(statement: Statement) -> str | None:
    found = statement.counterexample
    if found is None or statement.verdict != "refuted":
        return None
    if not isinstance(found, Instance):
        return found.text
    left, right = (printing.latex(sympify(side)) for side in found.sides(statement))
    return rf"{found.restricted(statement).text}: the claim reads ${left} \le {right}$."


def describe(entry: Row) -> str:
    """One row in full, as plain text."""
    statement = lookup(entry["id"])
    lines = [f"{statement.id}: {plain(statement.title)}"]
    for label, version in (("as printed", statement), ("repair", statement.repair)):
        if version:
            parts = wording(version, printing.text)
            lines.append(f"{label}: {version.verdict}")
            lines += [f"  given  {line}" for line in parts["hypotheses"]]
            lines += [f"  then   {line}" for line in parts["conclusions"]]
    notes = {key: plain(entry[key] or "") for key in ("counterexample", "witness")}
    notes |= {key: entry[key] for key in ("warning", "reason")}
    notes |= {key: ", ".join(entry[key]) for key in ("uses", "axioms")}
    lines += [f"{key}: {note}" for key, note in notes.items() if note]
    lines += [f"{erratum['grade']}: {plain(erratum['text'])}" for erratum in entry["errata"]]
    return "\n".join(lines)
