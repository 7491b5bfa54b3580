"""The ledger as plain data: every verdict in it is computed by the call that returns it."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Basic, Expr, Symbol, sympify

from theory import printing
from theory.checker.terms import claim, eq
from theory.instances import Instance
from theory.ledger import ledger, lookup
from theory.paper.algorithms import direction
from theory.paper.formulas import Gamma, c_closed, c_previous
from theory.problem import Named, Sequence
from theory.statement import Statement
from theory.symbols import L, b, beta, c_next, c_now, eta, r, rho, s, t

Row = dict[str, Any]
Printer = Callable[[Basic], str]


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
    """`uses` and `axioms` are those of the proof: the repair's, where the statement is refuted."""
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
        "reason": undecided and str(undecided.failure),
    }


def counterexample(statement: Statement) -> str | None:
    witness = statement.counterexample
    if witness is None or statement.verdict != "refuted":
        return None
    if not isinstance(witness, Instance):
        return witness.text
    left, right = (printing.latex(sympify(side)) for side in witness.sides(statement))
    return rf"{witness.text}: the claim reads ${left} \le {right}$."


def wording(
    statement: Statement, show: Printer = printing.latex, define: bool = True
) -> dict[str, list[str]]:
    """Hypotheses and conclusions, printed from the objects that are checked. Definitions come last."""
    definitions: list[Basic] = []

    def short(e: Basic) -> str:
        return show(abbreviated(e, definitions))

    given = [_name(item, show) if isinstance(item, Named) else short(claim(item)) for item in statement.given]
    given += [short(eq(symbol, value)) for symbol, value in statement.where.items()]
    conclusions = [short(claim(stated)) for stated in statement.claims]
    return {
        "hypotheses": list(dict.fromkeys([*given, *map(show, definitions if define else ())])),
        "conclusions": conclusions,
    }


def abbreviated(e: Basic, definitions: list[Basic]) -> Basic:
    """e with the paper's names for its long expressions, whose definitions are added to the list."""
    for value, short, meaning in _abbreviations():
        if e.has(value):
            e = e.xreplace({value: short})
            definitions.extend(meaning)
    return e


@cache
def _abbreviations() -> list[tuple[Expr, Expr, list[Basic]]]:
    """The paper's names for its longest expressions, each with the equations that define it."""
    v = Sequence("v")(r, s, t)
    found = [(direction, v, [eq(v, direction)])]
    for factor in (2, rho, 1):
        theta, growth = Symbol("theta"), eta * beta + factor * eta**2 * L**2 / b
        closed = c_closed(t, factor).xreplace({growth: theta, 1 + growth: 1 + theta})
        weights = [eq(c_now, closed), eq(theta, growth)]
        gamma_t = eq(Symbol("Gamma_t"), Gamma(c_next, factor))
        found += [
            (Gamma(c_closed(1, factor), factor), Symbol("Gamma_0"), [gamma_t, *weights]),
            (Gamma(c_closed(t + 1, factor), factor), gamma_t.args[0], [gamma_t, *weights]),
            (Gamma(c_next, factor), gamma_t.args[0], [gamma_t]),
            (c_previous(c_closed(t + 1, factor), factor), c_previous(c_next, factor), weights),
            (c_closed(t, factor), c_now, weights),
            (c_closed(t + 1, factor), c_next, weights),
            (c_closed(1, factor), Symbol("c_1"), weights),
            (1 + growth, 1 + theta, weights[1:]),
            (growth, theta, weights[1:]),
        ]
    return found


def _name(named: Named, show: Printer) -> str:
    if show is not printing.latex:
        return plain(named.name)
    parts = named.name.split("$")
    return "".join(part if at % 2 else rf"\text{{{part}}}" for at, part in enumerate(parts) if part)


def plain(markdown: str) -> str:
    """Markdown with inline mathematics, as it reads best in a terminal."""
    markdown = re.sub(r"\\t?frac{([^{}]*)}{([^{}]*)}", r"\1/\2", markdown)
    markdown = re.sub(r"\\mathbb{(.)}|\\(?:left|right|,|;)", r"\1", markdown)
    for command, sign in {"le": "<=", "ge": ">=", "lceil": "ceil(", "rceil": ")", "nabla": "grad"}.items():
        markdown = re.sub(rf"\\{command}\b", sign, markdown)
    return re.sub(r"[$\\]", "", markdown).translate(str.maketrans("{}", "()"))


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
    notes = {"counterexample": plain(entry["counterexample"] or ""), "reason": entry["reason"]}
    notes |= {key: ", ".join(entry[key]) for key in ("uses", "axioms")}
    lines += [f"{key}: {note}" for key, note in notes.items() if note]
    lines += [f"{erratum['grade']}: {plain(erratum['text'])}" for erratum in entry["errata"]]
    return "\n".join(lines)
