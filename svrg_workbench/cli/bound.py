"""`svrg bound`."""

from fractions import Fraction
from typing import Annotated

from svrg_workbench.cli.options import JsonFlag, emit, grid, number, whole

_DIGITS = 12


def bound(
    n: Annotated[int, whole("Number of components.", "--n")],
    smoothness: Annotated[Fraction, number("L, the smoothness of every component.")] = Fraction(1),
    batch: Annotated[int, whole("Batch size b.")] = 1,
    step: Annotated[Fraction | None, number("Step size. Default: b / (4 L n^(2/3)).")] = None,
    beta: Annotated[Fraction | None, number("Young's parameter. Default: L / n^(1/3).")] = None,
    epoch_length: Annotated[int | None, whole("Steps in an epoch. Default: floor(4n / (3b)).")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Evaluate the paper's recursion: c_0 and gamma_n."""
    from theory.arithmetic.decimals import rounded
    from theory.planner.bound import recursion

    found = vars(recursion(n, smoothness, batch=batch, step=step, beta=beta, epoch_length=epoch_length))
    shown = {
        name: format(rounded(value, _DIGITS), "g") if isinstance(value, Fraction) else value
        for name, value in found.items()
        if value is not None
    }
    guaranteed = found["gamma"] is not None
    conclusion = (
        "E|grad f(x_a)|^2 <= (f(x0) - f*) / (gamma T) after T steps, for T a multiple of the epoch length."
        if guaranteed
        else "no guarantee: Gamma_0 <= 0 at these parameters. Lower the step or shorten the epoch."
    )
    table = grid(["quantity", "value"], shown.items())
    # By way of a decimal, so that a value beyond the range of a float becomes null.
    floats = {name: float(rounded(value, 20)) for name, value in found.items() if isinstance(value, Fraction)}
    emit({**found, **floats, "conclusion": conclusion}, as_json, table, conclusion, ok=guaranteed)
