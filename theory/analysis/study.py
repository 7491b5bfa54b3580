"""One rule on one class of problems: its cost at any parameters, in floats, and its verdict at some."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from theory.analysis import proving, wording
from theory.analysis.attack import Attack, Estimate, attack
from theory.analysis.conditions import FIRST_FLOOR, FLOOR, UPPER
from theory.analysis.method import Method, expected_calls, reduced
from theory.analysis.moments import can_follow
from theory.analysis.problems import Problems
from theory.analysis.quadratics import Quadratic, families
from theory.analysis.result import Analysis
from theory.analysis.rounding import Certificate
from theory.analysis.search import Optimum, Search
from theory.analysis.source import Source, blaming
from theory.analysis.tracing import trace
from theory.analysis.writing import Written, letters

# A larger rule gets a linear rate alone, to keep the answer within seconds.
_POINTS_FOR_BOTH = 4


@dataclass(frozen=True)
class Study:
    source: Source
    problems: Problems

    def readings(self, parameters: Mapping[str, Any]) -> list[Method]:
        """The method; with a table, as its points and as its gradients, which allow other potentials."""
        n = self.problems.n
        found = [reduced(n, *trace(self.source, n, parameters))]
        if found[0].has_table:
            found.append(reduced(n, *trace(self.source, n, parameters, keeps_points=False)))
        with blaming(self.source.file, self.source.place(self.source.step)):
            found[0].require_small()
        return found

    def _best(
        self, readings: list[Method], rate: bool, tolerance: float = 1e-3
    ) -> tuple[Search, Optimum] | None:
        searches = (Search(method, self.problems, rate) for method in readings)
        with np.errstate(all="ignore"):
            found = [(search, best) for search in searches if (best := search.optimum(tolerance))]
        return min(found, key=lambda pair: pair[1].steps, default=None)

    def cost(self, parameters: Mapping[str, Any]) -> float:
        """In floats: `cost`, or with a linear rate the calls that shrink the potential by a factor e."""
        try:
            readings = self.readings(parameters)
        except ValueError:
            return math.inf
        found = self._best(readings, bool(self.problems.flattest), 5e-3)
        if found is None:
            return math.inf
        # Between values of nearly equal cost, the one with less noise is preferred.
        best, calls = found[1], max(1.0, float(expected_calls(readings[0].steps)))
        return best.steps * calls * (1 + sum(best.floors.values()) / 100)

    def slowest(self, parameters: Mapping[str, Any], steps: int) -> Quadratic:
        """The quadratic on which the first steps add up to the most, as far as floats tell."""
        method = self.readings(parameters)[0]
        usable = (problem for problem in families(self.problems) if can_follow(method, problem))
        return max(usable, key=lambda problem: Estimate(method, problem).total_of(steps))

    def analysis(self, parameters: dict[str, Any], tuned: tuple[str, ...]) -> Analysis:
        readings = self.readings(parameters)
        calls = expected_calls(readings[0].steps), expected_calls(readings[0].starts)
        found = Analysis(self.source.file, self.problems, "undecided", parameters, tuned, *calls)
        if worst := attack(readings[0], self.problems):
            found = replace(found, lower=worst.total, worst_problem=worst.problem.text)
            if worst.total is None:
                return replace(found, verdict="refuted", reason=wording.failure(worst, self.problems))
        if certificates := self._certificates(readings, worst):
            return self._proved(found, certificates)
        return replace(found, reason=wording.advice(readings[0], self.problems))

    def _certificates(self, readings: list[Method], worst: Attack | None) -> list[Certificate]:
        """For the sum of the gradients, and then for the linear rate if the class has one."""
        attained = worst.total * self.problems.smoothness if worst and worst.total else None

        def certified(methods: list[Method], rate: bool) -> list[Certificate]:
            best = self._best(methods, rate)
            with np.errstate(all="ignore"):
                found = best[0].certificate(best[1], None if rate else attained) if best else None
            return [found] if found else []

        if not (linear := certified(readings, True) if self.problems.flattest else []):
            return certified(readings, False)
        method = linear[0].conditions.method
        is_small = len(method.all_points) <= _POINTS_FOR_BOTH and not method.has_table
        return [*(certified([method], False) if is_small else []), *linear]

    def _proved(self, found: Analysis, certificates: list[Certificate]) -> Analysis:
        """Only the checker's word makes a verdict of the certificates."""
        first, last = certificates[0], certificates[-1]
        method, names = last.conditions.method, self.source.state_names
        name = "-".join(re.findall("[A-Za-z0-9]+", self.source.file.stem)) or "rule"
        written = Written(method, named := letters(method.slots, names))
        statement = proving.statement(f"analysis-of-{name}", f"the rule {name}", written, certificates)
        if not statement.is_proved:
            return replace(found, reason="A potential was found, but the checker did not accept its proof.")
        found = replace(
            found,
            verdict="proved",
            statement=statement,
            guarantee=wording.guarantee(certificates),
            potential=wording.potential(last, named, names),
            rate=1 - last.decay if last.conditions.rate else None,
            warnings=("No linear rate was found.",)
            * (bool(self.problems.flattest) and not last.conditions.rate),
        )
        if first.conditions.rate:
            return found
        upper = first[UPPER] / self.problems.smoothness
        if found.lower is not None and found.lower > upper and not first[FLOOR] + first[FIRST_FLOOR]:
            raise RuntimeError("A problem exceeds a proved bound: the checker or the attack has a fault.")
        floor = (first[FLOOR] + first[FIRST_FLOOR]) * (self.problems.variance or Fraction(0))
        return replace(found, upper=upper, noise_floor=floor)
