"""Sums of two kinds of quadratic, in one or two dimensions, and the families that the attack searches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from theory.analysis.forms import squares
from theory.analysis.problems import Problems
from theory.arithmetic.decimals import rounded, signed_sum

Matrix = list[list[Fraction]]
NOTHING = Fraction(0)


@dataclass(frozen=True)
class Quadratic:
    """f_i(x) = <x, (A + s B) x>/2 + (shift + s slope) x_1, where A is diagonal, and B is `spread` on its
    antidiagonal. s is 1 for the first `count` components, and for the others such that its mean is 0.

    The run starts at x = (1, 0), or at x = 1.
    """

    n: int
    curvatures: tuple[Fraction, ...]
    count: int = 0
    spread: Fraction = NOTHING
    slope: Fraction = NOTHING
    shift: Fraction = NOTHING

    @property
    def kinds(self) -> list[tuple[int, Fraction]]:
        """How many components are of each kind, and their s."""
        others = self.n - self.count
        return [(self.count, Fraction(1))] * bool(self.count) + [(others, Fraction(-self.count, others))]

    def hessian(self, s: Fraction) -> Matrix:
        last = len(self.curvatures) - 1
        return [
            [(i == j) * a + (i + j == last) * s * self.spread for j in range(last + 1)]
            for i, a in enumerate(self.curvatures)
        ]

    def linear(self, s: Fraction) -> Fraction:
        return self.shift + s * self.slope

    @property
    def gap(self) -> Fraction:
        """f(x0) - f*."""
        return (self.curvatures[0] + self.shift) ** 2 / (2 * self.curvatures[0])

    @property
    def mean_square(self) -> Fraction:
        """Of s."""
        return Fraction(self.count, self.n - self.count)

    def belongs(self, problems: Problems) -> bool:
        """Whether it is in the class, exactly."""
        L, noise = problems.smoothness, self.spread**2 * self.mean_square
        if min(self.curvatures) <= 0 or min(self.curvatures) < problems.flattest:
            return False
        if problems.variance is not None and (noise or self.slope**2 * self.mean_square > problems.variance):
            return False
        least = problems.curvature(of_components=True)
        if problems.average_smooth:
            smooth, sides = max(self.curvatures) ** 2 + noise <= L**2, [(1, least)] * (least >= 0)
        else:
            smooth, sides = True, [(1, least), (-1, L)]
        margins = (
            [
                [side * (a - (i == j) * edge) for j, a in enumerate(row)]
                for i, row in enumerate(self.hessian(s))
            ]
            for _, s in self.kinds
            for side, edge in sides
        )
        return smooth and all(squares(margin) is not None for margin in margins)

    @property
    def text(self) -> str:
        """In Markdown."""
        names = ["x"] if len(self.curvatures) == 1 else ["u", "z"]
        parts = []
        for count, s in self.kinds:
            hessian = self.hessian(s)
            terms = [(hessian[k][k] / 2, f"{name}^2") for k, name in enumerate(names)]
            terms += [(hessian[0][-1], "u z")] * (len(names) - 1) + [(self.linear(s), names[0])]
            formula = signed_sum(terms)
            who = "every component" if count == self.n else f"{count:,} of the components"
            parts.append(f"$f_i = {formula}$ for {who}")
        return f"{' and '.join(parts)}, from ${'x = 1' if len(names) == 1 else '(u, z) = (1, 0)'}$"


def coupled(problems: Problems, flat: Fraction, stiff: Fraction) -> Quadratic:
    """The iterate drifts along a flat direction, and the components turn that into noise in a stiff one."""
    L, least = problems.smoothness, problems.curvature(of_components=True)
    room = L**2 - max(flat, stiff) ** 2 if problems.average_smooth else (L - flat) * (L - stiff)
    if least >= 0 or not problems.average_smooth:
        room = min(room, (flat - least) * (stiff - least))
    return Quadratic(problems.n, (flat, stiff), problems.n // 2, _root(room))


def _root(square: Fraction) -> Fraction:
    """A short number that is at most the root."""
    return Fraction(rounded(math.sqrt(max(NOTHING, square)) * (1 - 1e-12), 3, "ROUND_FLOOR"))


def families(problems: Problems) -> Iterator[Quadratic]:
    """Members of the class, the plainest first."""
    n, L, least = problems.n, problems.smoothness, problems.curvature(of_components=True)
    shares = [Fraction(k, 10) for k in range(10, 0, -1)]
    shares += [Fraction(k, 10**digits) for digits in range(2, 7) for k in (5, 2, 1)]
    curvatures = [L * share for share in shares if L * share > problems.flattest]
    curvatures += [problems.flattest] * bool(problems.flattest)
    found = [Quadratic(n, (a,)) for a in curvatures]
    for a in curvatures if n > 1 else ():
        # Half of the components are stiffer than the mean, or a few are as stiff as can be.
        few = max(1, min(n // 2, math.floor(n * (a - least) / (L - least)))) if least < L else 1
        for count in (n // 2, few, 1):
            ratio = Fraction(count, n - count)
            most = _root((L**2 - a**2) / ratio) if problems.average_smooth else L - a
            if least >= 0 or not problems.average_smooth:
                most = min(most, Fraction(rounded((a - least) / ratio, 3, "ROUND_FLOOR")))
            found.append(Quadratic(n, (a,), count, most))
    flats = [a for a in curvatures[:-1] if a <= L / 10][::3] + curvatures[-1:]
    found += [coupled(problems, a, L * stiff / 10) for a in flats for stiff in (2, 4, 6, 8) if n > 1]
    return (problem for problem in dict.fromkeys(found) if problem.belongs(problems))


def offsets(problems: Problems) -> Iterator[Quadratic]:
    """Members on which a method can stall: f is least away from 0, or the components are least apart."""
    n, L = problems.n, problems.smoothness
    found = [Quadratic(n, (L,), shift=L), Quadratic(n, (L,), n // 2, slope=L)]
    return (problem for problem in found if problem.belongs(problems))
