"""Prose, tables and recorded numbers, as outputs that Jupyter and the report's pages both show."""

import math
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, TextIO

from IPython.display import display

from svrg_workbench.numbers import jsonable

RECORD_TYPE = "application/vnd.svrg-workbench.record+json"

Status = Literal["holds", "does not hold", "reproduced", "not reproduced", "inconclusive", "not run"]


@dataclass(frozen=True)
class Finding:
    """A claim with the status that this run computed for it. The texts are Markdown."""

    claim: str
    status: Status
    evidence: str
    subject: str = ""  # The data set, where one claim is judged on several.


def say(markdown: str, role: str = "prose", **metadata: str) -> None:
    """Show Markdown with $mathematics$. Text that comes from a user goes through `literal` first."""
    display({"text/markdown": markdown}, raw=True, metadata={"role": role, **metadata})


def literal(text: object) -> str:
    r"""Markdown that reads as exactly this text.

    >>> print(literal("*a* <b>"))
    \*a\* \<b\>
    """
    return re.sub(r"[\\`*_\[\]<>$|&#~!:]", r"\\\g<0>", " ".join(str(text).split()))


def cell_text(value: object) -> str:
    """Markdown for a table's cell: four digits of a float, and no bar that would end the cell."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        mantissa, _, exponent = f"{value:.4g}".partition("e")
        return rf"${mantissa}\times10^{{{int(exponent)}}}$" if exponent else mantissa.replace("-", "−")

    def spell_bars(formula: re.Match[str]) -> str:
        return formula[0].replace(r"\|", r"\Vert ").replace("|", r"\vert ")

    text = re.sub(r"(?<!\\)\$.+?(?<!\\)\$", spell_bars, " ".join(str(value).split()))
    return re.sub(r"(?<!\\)\|", r"\\|", text)


def table(headers: Sequence[str], rows: Iterable[Iterable[object]], caption: str = "") -> None:
    """Show a table whose cells are Markdown or numbers."""
    if caption:
        say(caption, role="table-caption")
    lines = [headers, ["---"] * len(headers), *rows]
    say("\n".join(f"| {' | '.join(map(cell_text, line))} |" for line in lines), role="table")


def record(**values: Any) -> None:
    """Keep numbers for `results.json`, inside the executed notebook."""
    display({RECORD_TYPE: jsonable(values), "text/plain": ""}, raw=True)


def findings(found: Sequence[Finding]) -> None:
    """Show findings, and record them for the report's first page."""
    record(findings=[asdict(finding) for finding in found])
    rows = [
        (
            f"{item.claim} ({item.subject})" if item.subject else item.claim,
            f"**{item.status}**",
            item.evidence,
        )
        for item in found
    ]
    table(["Claim", "Result", "Evidence"], rows)


def progress_stream() -> TextIO:
    """The terminal: in a kernel, `sys.stderr` goes into the notebook instead."""
    return sys.__stderr__ or sys.stderr
