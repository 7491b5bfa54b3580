"""The class of problems on which a rule is analysed."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Problems:
    """Sums of n components, bounded below, each smooth unless `average_smooth` asks that only of the mean."""

    n: int
    smoothness: Fraction = Fraction(1)
    average_smooth: bool = False
    convex: bool = False
    tau: Fraction | None = None
    strongly_convex: Fraction | None = None
    """Of f, and of each component too if `each_strongly_convex`."""
    each_strongly_convex: bool = False
    variance: Fraction | None = None

    def __post_init__(self) -> None:
        if self.variance is not None and self.variance < 0:
            raise ValueError("The variance cannot be negative.")
        if self.tau and 2 * self.tau * self.smoothness < 1:
            raise ValueError("tau must be at least 1/(2L): only constant functions have a smaller one.")
        if self.strongly_convex and self.strongly_convex > self.smoothness:
            raise ValueError("No function's strong convexity exceeds its smoothness.")

    def curvature(self, of_components: bool) -> Fraction:
        """The least curvature that a component, or f, may have."""
        if self.strongly_convex and (self.each_strongly_convex or not of_components):
            return self.strongly_convex
        return Fraction(0) if self.convex else -self.smoothness

    @property
    def flattest(self) -> Fraction:
        """The least curvature of a quadratic f. A linear rate is sought if it is positive."""
        return max(self.strongly_convex or Fraction(0), 1 / (2 * self.tau) if self.tau else Fraction(0))
