"""What an analysis found, as numbers and in words."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from pathlib import Path
from typing import Any

from theory.analysis.problems import Problems
from theory.arithmetic.decimals import rounded, spelled
from theory.notation.markdown import plain
from theory.verdicts.statement import Statement, Verdict


@dataclass(frozen=True, repr=False)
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
    warnings: tuple[str, ...] = ()
    statement: Statement | None = None
    """What the checker proved. `svrg verify` and `svrg recheck` take it like any other."""

    @property
    def cost(self) -> Fraction | None:
        """Accuracy eps above the noise floor takes cost L Delta / eps calls, after those of the start."""
        return None if self.upper is None or self.calls_per_step is None else self.upper * self.calls_per_step

    def paragraphs(self) -> dict[str, str]:
        """For a person, under their headings. A bound is rounded to its safe side."""
        found = {"Verdict": f"{self.verdict}, for n = {self.problems.n:,}."}
        if values := [_setting(name, value, name in self.tuned) for name, value in self.parameters.items()]:
            found["Parameters"] = f"{', '.join(values)}."
        found |= {"Why": self.reason or "", "Guarantee": self.guarantee or ""}
        if self.potential:
            does = (
                f"shrinks by the factor {spelled(self.rate)}"
                if self.rate is not None
                else r"falls by $\|\nabla f(x)\|^2$"
            )
            noise = ", up to the noise," * (self.problems.variance is not None and self.noise_floor != 0)
            found["Potential"] = f"{self.potential}. In expectation{noise} it {does} at each step."
        if self.upper is not None:
            found["Upper"] = f"{_figure(self.upper, ROUND_CEILING)}."
        if self.lower is not None:
            room = (
                self.upper
                and f", which is {_figure(100 * self.lower / self.upper, ROUND_FLOOR, 3)}% of that,"
            )
            found["Lower"] = f"{_figure(self.lower, ROUND_FLOOR)}{room or ''} on {self.worst_problem}."
            if self.lower == self.upper:
                found["Lower"] = f"the same, on {self.worst_problem}. So the bound cannot be improved."
        if self.calls_per_step is not None and self.calls_at_start is not None:
            per_step, start = (
                _figure(calls, ROUND_CEILING) for calls in (self.calls_per_step, self.calls_at_start)
            )
            found["Calls"] = f"{per_step} a step in expectation, after {start} at the start."
        if self.cost is not None:
            floor = (
                f" above the noise floor {_figure(self.noise_floor, ROUND_CEILING)}"
                if self.noise_floor
                else ""
            )
            calls = rf"${_figure(self.cost, ROUND_CEILING)} L \Delta / \epsilon$"
            found["Cost"] = rf"{calls} calls for an accuracy of $\epsilon${floor}, after the start."
        found["Warning"] = " ".join(self.warnings)
        return {heading: text for heading, text in found.items() if text}

    def __repr__(self) -> str:
        return "\n".join(f"{heading + ':':<12}{plain(text)}" for heading, text in self.paragraphs().items())

    def _repr_markdown_(self) -> str:
        return "\n\n".join(f"**{heading}:** {text}" for heading, text in self.paragraphs().items())

    def as_json(self) -> dict[str, Any]:
        def number(value: Any) -> Any:
            return float(value) if isinstance(value, Fraction | float) else value

        numbers = "calls_per_step calls_at_start upper lower cost rate noise_floor"
        texts = {name: getattr(self, name) for name in ("potential", "guarantee", "worst_problem", "reason")}
        return {
            "verdict": self.verdict,
            "parameters": {name: number(value) for name, value in self.parameters.items()},
            "tuned": list(self.tuned),
            "warnings": list(self.warnings),
            **{name: number(getattr(self, name)) for name in numbers.split()},
            **{name: text and plain(text) for name, text in texts.items()},
        }


def _figure(value: Fraction, direction: str, digits: int = 6) -> str:
    return spelled(Fraction(rounded(value, digits, direction)))


def _setting(name: str, value: Any, is_tuned: bool) -> str:
    if value is None and is_tuned:
        return f"`{name}` is open"
    shown = spelled(value).strip("()") if isinstance(value, Fraction) else repr(value).replace("`", "'")
    return f"`{name} = {shown}`" + " (tuned)" * is_tuned
