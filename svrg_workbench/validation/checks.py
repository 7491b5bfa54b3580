"""One measurement held against one bound."""

import math
from dataclasses import dataclass
from typing import Any, Literal

Evidence = Literal["enumeration", "moments", "stepwise", "statistical", "fit", "recursion"]
Outcome = Literal["holds", "violated", "inconclusive"]

# Expectations without sampling error are still sums of floats, and some inequalities are attained.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """The claim `measured <= bound`. Sampled evidence has an `interval` for the measured expectation."""

    statement: str
    problem: str
    settings: str
    quantity: str
    evidence: Evidence
    measured: float
    bound: float
    interval: tuple[float, float] | None = None

    @property
    def ratio(self) -> float:
        """measured/bound: near 1 the check is sharp, and far below 1 a broken solver would pass it too."""
        if self.bound > 0:
            return self.measured / self.bound
        return math.inf if self.measured > self.bound else 1.0

    @property
    def outcome(self) -> Outcome:
        """`holds` or `violated` if the whole interval lies on one side of the bound, else `inconclusive`."""
        if not math.isfinite(self.measured):
            return "violated"  # A run diverged.
        low, high = self.interval or (self.measured, self.measured)
        limit = self.bound + ROUNDING * abs(self.bound)
        return "holds" if high <= limit else "violated" if low > limit else "inconclusive"

    def row(self) -> dict[str, Any]:
        """The check as `svrg validate --json` prints it."""
        return {**vars(self), "ratio": self.ratio, "outcome": self.outcome}

    def __repr__(self) -> str:
        interval = " in [{:.4g}, {:.4g}]".format(*self.interval) if self.interval else ""
        return (
            f"{self.outcome}: {self.quantity} = {self.measured:.4g}{interval} against {self.bound:.4g}, "
            f"measured/bound = {self.ratio:.3g} ({self.evidence})"
        )
