"""What an analysis found, as numbers and in words."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from theory.analysis.problems import Problems
from theory.notation.markdown import plain
from theory.verdicts.statement import Statement, Verdict


@dataclass(frozen=True)
class Analysis:
    """The numbers are exact fractions, and None where nothing is certified. The texts are Markdown."""

    file: Path
    problems: Problems
    verdict: Verdict
    parameters: dict[str, Any]
    """Every parameter's value, or None for one that could not be tuned."""
    tuned: tuple[str, ...]
    calls_per_step: Fraction | None = None
    calls_at_start: Fraction | None = None
    upper: Fraction | None = None
    """The sum of E|grad f(x_t)|^2 over t < T is at most upper L Delta + T noise_floor."""
    noise_floor: Fraction | None = None
    lower: Fraction | None = None
    """On `worst_problem`, that sum reaches lower L Delta."""
    rate: Fraction | None = None
    """The factor by which the potential shrinks at each step, for a class that allows a linear rate."""
    guarantee: str | None = None
    potential: str | None = None
    worst_problem: str | None = None
    reason: str | None = None
    """Why the verdict is not `proved`, and what to try."""
    statement: Statement | None = None
    """What the checker proved. `svrg verify` and `svrg recheck` take it like any other."""

    @property
    def cost(self) -> Fraction | None:
        """Accuracy eps above the noise floor takes cost L Delta / eps calls, after those of the start."""
        return None if self.upper is None or self.calls_per_step is None else self.upper * self.calls_per_step

    def as_json(self) -> dict[str, Any]:
        def number(value: Any) -> Any:
            return float(value) if isinstance(value, Fraction) else value

        numbers = "calls_per_step calls_at_start upper lower cost rate noise_floor"
        texts = {name: getattr(self, name) for name in ("potential", "guarantee", "worst_problem", "reason")}
        return {
            "verdict": self.verdict,
            "parameters": {name: number(value) for name, value in self.parameters.items()},
            "tuned": list(self.tuned),
            **{name: number(getattr(self, name)) for name in numbers.split()},
            **{name: text and plain(text) for name, text in texts.items()},
        }
