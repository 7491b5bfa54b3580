"""What the `analyse` notebook shows: one rule's guarantee, and its cost against the step beside others'."""

import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Annotated, Any

from pydantic import Field

from svrg_workbench.numbers import to_parameters
from svrg_workbench.report.cells import (
    COLOURS,
    Count,
    Names,
    NotebookParameters,
    Rational,
    Text,
    figure,
    literal,
    record,
    say,
    subplots,
    table,
)
from svrg_workbench.report.chapters.statements import Proofs
from svrg_workbench.validation import hold_analysis
from svrg_workbench.validation.analyses import MOST_COMPONENTS
from theory import Analysis, analyse
from theory.analysis.analyse import prepared
from theory.analysis.source import SHIPPED
from theory.arithmetic.decimals import rounded

_COLOURS = COLOURS | {"gradient-descent": COLOURS["gd"], "storm": COLOURS["msvrg"]}
_NEED_A_VARIANCE = ("sgd", "storm")


class Parameters(NotebookParameters):
    rule: Text
    n: Count
    smoothness: Rational
    values: Text
    average_smooth: bool
    convex: bool
    tau: Rational | None
    strongly_convex: Rational | None
    strongly_convex_components: Rational | None
    variance: Rational | None
    step: Text
    beside: Names
    points: Annotated[Count, Field(le=50)]

    @property
    def problems(self) -> dict[str, Any]:
        """The keyword arguments of `analyse`."""
        others = {"rule", "n", "values", "step", "beside", "points"}
        return {name: value for name, value in self if name not in others}

    @property
    def given(self) -> dict[str, Fraction]:
        pairs = [word.split("=") for word in re.sub(r"\s*=\s*", "=", self.values).replace(",", " ").split()]
        if any(len(pair) != 2 for pair in pairs):
            raise ValueError(f"parameter values: write them as in 'eta=0.01 p=1/200', not {self.values!r}")
        return to_parameters((name, value) for name, value in pairs)


def check_inputs(p: Parameters) -> None:
    study, _ = prepared(p.rule, p.n, p.given, **p.problems)
    if p.step and p.step not in study.source.parameters:
        raise ValueError(f"parameter step: the rule has no parameter {p.step!r}")
    if unknown := [name for name in p.beside if name not in SHIPPED]:
        raise ValueError(f"parameter beside: {unknown[0]!r} is not one of {', '.join(SHIPPED)}")


def show_analysis(p: Parameters) -> Analysis:
    found = analyse(p.rule, p.n, p.given, **p.problems)
    record(analysis=found.as_json())
    source = found.file.read_text(encoding="utf-8-sig", errors="replace").rstrip()
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", source))])
    say(f"The rule is {literal(found.file.name)}:\n\n{fence}python\n{source}\n{fence}")
    for heading, text in found.paragraphs().items():
        say(f"**{heading}:** {text}")
    return found


def show_runs(found: Analysis) -> None:
    if found.upper is None or found.problems.n > MOST_COMPONENTS // 100:
        say(
            "There is no bound to hold against runs."
            if found.upper is None
            else "Runs at this $n$ take too long."
        )
        return
    check = hold_analysis(found, iterations=1000, seeds=16)
    record(check=check.row())
    say(
        f"The same file ran for 1,000 steps, on the quadratic where so many steps come nearest to the "
        rf"bound. The mean of $\|\nabla f(x_t)\|^2$ was {check.ratio:.0%} of it, and the check's outcome is "
        f"**{check.outcome}** (evidence: {check.evidence})."
    )


def show_costs(p: Parameters, found: Analysis) -> None:
    own = found.file.name
    best = {own: found}
    for name in p.beside:
        if SHIPPED[name] != found.file and (p.variance is not None or name not in _NEED_A_VARIANCE):
            best[name] = analyse(name, p.n, **p.problems)
    table(
        ["Rule", "Verdict", "Parameters", "Certified cost", "Attained cost"],
        [
            (literal(name), one.verdict, one.paragraphs().get("Parameters", "").rstrip("."), *_costs(one))
            for name, one in best.items()
        ],
    )
    steps = {name: _step(one, p.step if name == own else "") for name, one in best.items()}
    curves = {
        name: list(_curve(p, best[name], step, p.given if name == own else ()))
        for name, step in steps.items()
        if step
    }
    record(
        curves={
            name: [dict(zip(("step", "certified", "attained"), row, strict=True)) for row in rows]
            for name, rows in curves.items()
        }
    )
    if own not in curves:
        say("The rule has no positive `eta` or `step`. To draw it, name its step with `-p step NAME`.")
    if any(math.isfinite(cost) for rows in curves.values() for _, *costs in rows for cost in costs):
        draw_costs(curves)


def _step(found: Analysis, name: str) -> str | None:
    names = [name] if name else ["eta", "step", "lr", "gamma"]
    usable = (
        key
        for key in names
        if isinstance(value := found.parameters.get(key), int | float | Fraction) and value > 0
    )
    return next(usable, None)


def _costs(found: Analysis) -> tuple[float, float]:
    attained = found.lower and found.calls_per_step and found.lower * found.calls_per_step
    return float(found.cost or math.nan), float(attained or math.nan)


def _curve(
    p: Parameters, centre: Analysis, step: str, given: Iterable[str]
) -> Iterator[tuple[float, float, float]]:
    """From a sixth of the step to twice it, and the step itself. Each point is proved and attacked anew."""
    factors = {1, *(2 / 12 ** (k / max(1, p.points - 2)) for k in range(p.points - 1))}
    numbers = {name: centre.parameters[name] for name in (*given, *centre.tuned, step)}
    for factor in sorted(factors):
        value = numbers[step] if factor == 1 else Fraction(rounded(numbers[step] * factor, 3))
        try:
            one = centre if factor == 1 else analyse(centre.file, p.n, numbers | {step: value}, **p.problems)
        except ValueError:  # Such as a probability above 1, where the rule computes one from its step.
            continue
        yield float(value), *_costs(one)


def draw_costs(curves: dict[str, list[tuple[float, float, float]]]) -> None:
    canvas, axes = subplots(height=4.2)
    axis = axes[0, 0]
    for name, rows in curves.items():
        steps, certified, attained = zip(*rows, strict=True)
        colour, width = _COLOURS.get(name, COLOURS["bound"]), 1.3 if name in SHIPPED else 2.2
        # A file's name is text: Matplotlib reads $ as mathematics, and hides a label that starts with _.
        label = " " + name.replace("$", r"\$")
        axis.plot(steps, certified, ".-", color=colour, linewidth=width, label=label)
        axis.plot(steps, attained, ".:", color=colour, linewidth=width)
    axis.set(
        xscale="log", yscale="log", xlabel="Step", ylabel=r"Oracle calls, in units of $L\Delta/\epsilon$"
    )
    canvas.legend(loc="outside upper center", ncols=min(4, len(curves)))
    figure(
        canvas,
        "Cost against the step, with the other parameters as in the table. Each point of a solid line is "
        "proved, and each point of a dotted line is attained on a quadratic, so the true worst case lies "
        "between them. A solid line ends where no proof was found, and a dotted one where the method "
        "fails.",
    )


def show_proof(found: Analysis) -> None:
    if found.statement:
        Proofs().show(found.statement)
    else:
        say("There is none.")
