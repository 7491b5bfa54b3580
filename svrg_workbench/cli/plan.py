"""`svrg plan`."""

from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from svrg_workbench.cli.options import JsonFlag, emit, grid, number, whole

if TYPE_CHECKING:
    from theory import Plan

_HEADERS = ["method", "analysis", "step", "batch", "epoch", "iterations", "oracle calls", "statement"]


def plan(
    n: Annotated[int, whole("Number of components.", "--n")],
    smoothness: Annotated[Fraction, number("L, the smoothness of every component.")],
    gap: Annotated[Fraction, number("Delta, a bound on f(x0) - f*.")],
    eps: Annotated[Fraction, number("The accuracy wanted: E|grad f|^2 <= eps.")],
    batch: Annotated[int, whole("Batch size b.")] = 1,
    sigma: Annotated[Fraction | None, number("A bound on the norm of every component's gradient.")] = None,
    tau: Annotated[Fraction | None, number("Gradient domination: f - f* <= tau |grad f|^2.")] = None,
    convex: Annotated[
        bool, typer.Option("--convex", help="Every component is convex. Needs --distance.")
    ] = False,
    distance: Annotated[Fraction | None, number("A bound on |x0 - x*|, for --convex.")] = None,
    search: Annotated[
        bool, typer.Option("--search", help="Add the cheaper plans that `svrg analyse` finds.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List certified parameters and their cost, cheapest first."""
    import theory

    plans = theory.plan(
        n,
        smoothness,
        gap,
        eps,
        batch=batch,
        sigma=sigma,
        tau=tau,
        convex=convex,
        distance=distance,
        search=search,
    )
    # Rows are kept whole on a narrow terminal, so that no number is broken in two.
    wide = Console(width=10_000, markup=False, highlight=False, color_system=None)
    with wide.capture() as table:
        wide.print(grid(_HEADERS, map(_row, plans)))
    notes = dict.fromkeys(filter(None, map(_note, plans)))
    ending = (
        "Each row reaches E|grad f|^2 <= eps. Its values, as printed, meet the hypotheses of its statement."
    )
    searching = (
        "A searched row was proved just now: `svrg analyse METHOD` with its values shows the proof."
        if search
        else "--search takes some seconds, and adds cheaper plans for PAGE and loopless SVRG."
    )
    emit({"plans": [asdict(found) for found in plans]}, as_json, table.get(), ending, *notes, searching)


def _row(plan: "Plan") -> list[object]:
    epoch = plan.epoch_length if plan.probability is None else f"p={float(plan.probability):g}"
    iterations = (
        f"{plan.restarts} x {plan.iterations // plan.restarts:,}" if plan.restarts else f"{plan.iterations:,}"
    )
    step, calls = f"{float(plan.step):g}", f"{plan.ifo:,}"
    return [plan.method, plan.analysis, step, plan.batch, epoch, iterations, calls, plan.statement]


def _note(plan: "Plan") -> str:
    if plan.probability is not None:
        return "p is the probability of a full gradient at each step; those rows give the expected calls."
    if plan.restarts:
        return "K x T is K restarts of T steps each."
    if plan.snapshot == "average":
        return f"{plan.statement} takes each epoch's average for the next snapshot."
    return f"{plan.statement} is for the last iterate, not the random output." if plan.point == "x" else ""
