"""What a class says about a few points. The checker derives each of these again before it is used."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations
from typing import Literal

from theory.analysis.forms import Form, unit
from theory.analysis.gram import VARIANCE, Gram
from theory.analysis.problems import Problems
from theory.analysis.vectors import STAR, gradient, per_component

Kind = Literal[
    "interpolation", "descent", "tangent", "lipschitz", "gradient", "least", "dominated", "variance"
]


@dataclass(frozen=True)
class Inequality:
    """Of f, or the mean of one for each component."""

    kind: Kind
    points: tuple[Form, ...]
    component: bool = False

    def slack(self, gram: Gram, problems: Problems) -> Form:
        """What it says is not negative."""
        L, least = problems.smoothness, problems.curvature(self.component)
        u, w = self.points[0], self.points[-1]
        g, h = gradient(u, self.component), gradient(w, self.component)
        step, noise = w - u, g - gradient(u)
        match self.kind:
            case "least":
                return gram.gap(u)
            case "gradient":
                return gram.gap(u) + gram.products((-1 / (2 * L), g, g))
            case "dominated":
                return gram.products((problems.tau or 0, g, g)) - gram.gap(u)
            case "variance":
                return unit(VARIANCE) + gram.products((-1, noise, noise))
            case "lipschitz":
                return gram.products((L**2, step, step), (-1, h - g, h - g))
            case "descent":
                return gram.gap(u) - gram.gap(w) + gram.products((1, g, step), (L / 2, step, step))
        parts, excess = [(Fraction(-1), g, step), (-least / 2, step, step)], h - g - step * least
        if self.kind == "interpolation":
            parts.append((-1 / (2 * (L - least)), excess, excess))
        return gram.gap(w) - gram.gap(u) + gram.products(*parts)


def among(points: list[Form], problems: Problems, plain: bool) -> Iterator[Inequality]:
    """The strongest inequalities on these points, and if `plain` the weaker ones too."""
    common = [point for point in points if not per_component(point)]
    each = not problems.average_smooth
    levels = {False: common, True: points if each else []}
    for component, usable in levels.items():
        least = problems.curvature(component)
        is_implied = each and not component and least == problems.curvature(True)
        for pair in permutations(usable, 2):
            if least < problems.smoothness and (plain or not is_implied):
                yield Inequality("interpolation", pair, component)
            if (plain or least == problems.smoothness) and component == any(map(per_component, pair)):
                yield from (Inequality("descent", pair, component), Inequality("tangent", pair, component))
    if plain or not each or problems.curvature(True) == problems.smoothness:
        yield from (
            Inequality("lipschitz", pair, True) for pair in combinations(points if each else common, 2)
        )
    for point in common:
        if point != STAR:
            yield from (Inequality("gradient", (point,)), Inequality("least", (point,)))
            yield from [Inequality("dominated", (point,))] * bool(problems.tau)
        yield from [Inequality("variance", (point,), True)] * (problems.variance is not None)
