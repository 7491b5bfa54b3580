"""What the planner is asked, and what it answers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Literal, Self

from theory.arithmetic.decimals import Number, count, positive

_WIDEST = 30  # Then the search stays inside the range of a float.


@dataclass(frozen=True)
class Plan:
    """Parameters that reach E|grad f|^2 <= `bound` <= eps. `solvers.minimize` takes a plan for a method.

    Attributes:
        method: The method's name in `solvers`.
        analysis: "paper", "sharpened", "searched", or the method's source.
        statement: The statement that these very values were checked against; `svrg verify` proves it.
        n: The number of components that the guarantee is for.
        step: A decimal of at most six digits.
        iterations: Steps in all, over every epoch and restart.
        ifo: Oracle calls; their expectation, rounded up, where a coin decides on full gradients.
        probability: Of a full gradient, for loopless SVRG and PAGE.
        restarts: How many runs of SVRG, of equal length, GD-SVRG makes.
        beta: Young's parameter in the certificate, where the statement takes one value for all steps.
        snapshot: Whether SVRG's next snapshot is an epoch's last iterate or its average.
        point: Which attribute of the result the bound is for: the random `output`, or the last `x`.
    """

    method: str
    analysis: str
    statement: str
    n: int
    step: Fraction
    batch: int
    epoch_length: int | None
    iterations: int
    ifo: int
    bound: float
    probability: Fraction | None = None
    restarts: int | None = None
    beta: Fraction | None = None
    snapshot: Literal["last", "average"] = "last"
    point: Literal["output", "x"] = "output"


@dataclass(frozen=True)
class Request:
    """The arguments of `plan`, exactly. A `distance` says that the components are convex."""

    LARGEST: ClassVar[int] = 10**18

    n: int
    smoothness: Fraction
    gap: Fraction
    eps: Fraction
    batch: int
    sigma: Fraction | None
    tau: Fraction | None
    distance: Fraction | None

    @classmethod
    def checked(
        cls,
        n: int,
        smoothness: Number,
        gap: Number,
        eps: Number,
        batch: int,
        sigma: Number | None = None,
        tau: Number | None = None,
        convex: bool = False,
        distance: Number | None = None,
    ) -> Self:
        if convex and distance is None:
            raise ValueError("convex needs distance, a bound on |x0 - x*|, which the convex rate depends on")
        if distance is not None and not convex:
            raise ValueError("distance serves only the convex rate; add convex if every component is convex")
        request = cls(
            count("n", n, cls.LARGEST),
            _scale("smoothness", smoothness),
            _scale("gap", gap),
            _scale("eps", eps),
            count("batch", batch),
            None if sigma is None else _scale("sigma", sigma),
            None if tau is None else _scale("tau", tau),
            None if distance is None else _scale("distance", distance),
        )
        if request.batch > request.n:
            raise ValueError(f"batch must be at most n = {n}; a larger one costs more than a full gradient")
        if request.tau is not None:
            check_domination(request.tau, request.smoothness)
        return request


def check_domination(tau: Fraction, smoothness: Fraction) -> None:
    if 2 * smoothness * tau < 1:
        raise ValueError(
            "tau must be at least 1 / (2 smoothness), since |grad f|^2 <= 2 L (f - f*) for every smooth f"
        )


def _scale(name: str, value: Number) -> Fraction:
    if not Fraction(1, 10**_WIDEST) <= (number := positive(name, value)) <= 10**_WIDEST:
        raise ValueError(f"{name} must lie between 1e-{_WIDEST} and 1e{_WIDEST}")
    return number
