"""`svrg validate`."""

from collections import Counter
from typing import Annotated

import typer

from svrg_workbench.cli.options import JsonFlag, emit, grid, whole


def validate(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Statements such as theorem-2 or lemma-3. Default: all."),
    ] = None,
    jobs: Annotated[int | None, whole("Processes at a time.  [default: the cores]")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Hold the theorems against real runs: exactly, step by step and statistically."""
    import joblib

    from svrg_workbench.validation import parallel, scaling, statistics

    done = parallel.validate(ids or (), jobs or joblib.cpu_count())
    exponents = done.exponents
    checks = grid(
        ["statement", "problem", "evidence", "measured/bound", "outcome"],
        (
            (
                c.statement,
                f"{c.problem}, {c.settings.split(', ')[0].replace(' = ', '=')}",
                c.evidence,
                f"{c.ratio:.3g}",
                c.outcome,
            )
            for c in done.checks
        ),
    )
    fits = grid(
        ["statement", "exponent of", "certified", "fitted", "with a tuned step"],
        map(scaling.table_cells, exponents),
    )
    remark = (
        "The fitted exponents follow from the prescribed steps; the last column is what a tuned step gives."
    )
    outcomes = Counter(check.outcome for check in done.checks)
    summary = (
        f"Of {len(done.checks)} checks, {outcomes['holds']} hold, {outcomes['violated']} are violated and "
        f"{outcomes['inconclusive']} are inconclusive. {statistics.ERROR_RATE}"
    )
    emit(
        {
            "checks": [check.row() for check in done.checks],
            "exponents": exponents,
            "family_error": statistics.FAMILY_ERROR,
        },
        as_json,
        checks,
        *(("", fits, remark) if exponents else ()),
        "",
        summary,
        ok=outcomes["holds"] == len(done.checks),
    )
