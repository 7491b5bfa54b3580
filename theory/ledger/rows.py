"""The ledger as plain data: every verdict in it is computed by the call that returns it."""

from collections.abc import Collection
from typing import Any

from theory.ledger import is_listed, ledger
from theory.ledger.files import Wanted, choose
from theory.ledger.mistakes import shortfall
from theory.ledger.typesetting import wording
from theory.verdicts.clashes import only_constants
from theory.verdicts.statement import Statement

Row = dict[str, Any]


def verify(*wanted: Wanted) -> dict[str, list[Row]]:
    """Check these ids, Python files and `Statement` objects, or else the whole ledger. Return a row for each.

    The groups are `statements` (the paper's 29, and then your own), `table1`, `beyond` and `supporting`.

    >>> (row,) = verify("theorem-6")["statements"]
    >>> row["printed"], row["repair"]
    ('refuted', 'proved')
    """
    chosen = choose(*wanted)
    return {group: [row(s, chosen.get(s)) for s in members] for group, members in grouped(chosen).items()}


def grouped(chosen: Collection[Statement]) -> dict[str, list[Statement]]:
    """The statements that have a row, in the ledger's order. A repair is in the row of what it repairs."""
    groups: dict[str, list[Statement]] = {
        group: [member for member in members if not chosen or member in chosen or member.repair in chosen]
        for group, members in ledger().items()
    }
    groups["statements"] += [statement for statement in chosen if not is_listed(statement)]
    return groups


def is_settled(entry: Row) -> bool:
    """Proved as printed, or refuted with a repair that is proved."""
    return bool(entry["printed"] == "proved" or (entry["printed"], entry["repair"]) == ("refuted", "proved"))


def row(statement: Statement, file: str | None = None) -> Row:
    """`uses`, `axioms` and `witness` go with the proof: the repair's, where the statement is refuted."""
    repair = statement.repair
    versions = {version.verdict: version for version in (repair, statement) if version}
    proved, undecided = versions.get("proved"), versions.get("undecided")
    facts = proved.theorems if proved else ()
    return {
        "id": statement.id,
        "title": statement.title,
        "file": file,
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
        "reason": undecided and shortfall(undecided),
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
    return statement.explanation
