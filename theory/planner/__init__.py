"""Proofs turned into parameters: searched in floating point, rounded, and certified again exactly.

The statements are imported when a plan is asked for, which keeps `import theory` quick.
"""

from fractions import Fraction

from theory.arithmetic.decimals import Number, count
from theory.planner.request import Plan, Request


def plan(
    n: int,
    smoothness: Number,
    gap: Number,
    eps: Number,
    *,
    batch: int = 1,
    sigma: Number | None = None,
    tau: Number | None = None,
    convex: bool = False,
    distance: Number | None = None,
    search: bool = False,
) -> list[Plan]:
    """Every guarantee of E|grad f|^2 <= eps that applies, the one with the fewest oracle calls first.

    Args:
        n: The number of components.
        smoothness: L, such that every component is L-smooth.
        gap: Delta, a bound on f(x0) - f*.
        eps: The accuracy wanted.
        batch: The batch size. Guarantees that do not cover it are left out.
        sigma: A bound on the norm of every component's gradient, if there is one.
        tau: A constant with f(x) - f* <= tau |grad f(x)|^2 everywhere, if there is one.
        convex: Whether every component is convex. It needs `distance`.
        distance: A bound on |x0 - x*|.
        search: Add the cheaper plans that `analyse` finds for PAGE and loopless SVRG. It takes some seconds.

    >>> plans = plan(n=60_000, smoothness=1, gap=1, eps=1e-4)
    >>> svrg = {p.analysis: p.ifo for p in plans if p.method == "svrg"}
    >>> svrg["paper"] // svrg["sharpened"]
    36
    """
    request = Request.checked(n, smoothness, gap, eps, batch, sigma, tau, convex, distance)
    from theory.planner import guarantees, searched

    found = [*guarantees.plans(request), *(searched.plans(request) if search else ())]
    return sorted(found, key=lambda each: each.ifo)


def certified_step(
    n: int, smoothness: Number, *, batch: int = 1, epoch_length: int | None = None
) -> Fraction:
    """SVRG's step with the best sharpened guarantee for this epoch length, by default ceil(n / batch).

    >>> round(float(certified_step(1000, smoothness=1)), 4)
    0.0101
    """
    n, batch = count("n", n), count("batch", batch)
    request = Request.checked(max(n, batch), smoothness, 1, 1, batch)
    length = -(-n // batch) if epoch_length is None else count("epoch_length", epoch_length, Request.LARGEST)
    from theory.planner.tuning import SHARPENED

    return SHARPENED.at(request, length).step
