"""`analyse`: the one call from a rule's file to its verdict."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any

from theory.analysis.problems import Problems
from theory.analysis.result import Analysis
from theory.analysis.source import Source, load
from theory.arithmetic.decimals import Number, count, positive, signed

if TYPE_CHECKING:
    from theory.analysis.study import Study

MOST_COMPONENTS, WIDEST = 10**18, 10**30


def analyse(
    rule: str | PathLike[str],
    n: Number,
    parameters: Mapping[str, Number] | None = None,
    *,
    smoothness: Number = 1,
    average_smooth: bool = False,
    convex: bool = False,
    tau: Number | None = None,
    strongly_convex: Number | None = None,
    strongly_convex_components: Number | None = None,
    variance: Number | None = None,
) -> Analysis:
    """Find a guarantee for an update rule, have the checker prove it, and attack it with quadratics.

    Args:
        rule: A Python file that defines `start` and `step`, or the name of a shipped rule. The file is run.
        n: The number of components. Each is smooth, and their mean f is bounded below.
        parameters: Values for the rule's keyword arguments. One with no value and no default is tuned.
        average_smooth: Assume smoothness only in the mean square over the components.
        convex: Each component is convex.
        tau: f - f* <= tau |grad f|^2. With this or strong convexity, a linear rate is found too.
        strongly_convex: The strong convexity of f; `strongly_convex_components` is that of each component.
        variance: A bound on the variance of one component's gradient, which allows a noise floor.

    >>> found = analyse("gradient-descent", 100, {"eta": 0.5})
    >>> found.verdict, found.upper, found.lower, found.calls_per_step
    ('proved', Fraction(8, 3), Fraction(8, 3), Fraction(100, 1))
    """
    from theory.analysis import tuning  # Here, since NumPy, SciPy and Clarabel would slow other commands.

    study, given = prepared(
        rule,
        n,
        parameters or {},
        smoothness,
        average_smooth,
        convex,
        tau,
        strongly_convex,
        strongly_convex_components,
        variance,
    )
    names = tuple(name for name in study.source.parameters if name not in given)

    def completed(values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: given.get(name, values.get(name)) for name in study.source.parameters}

    if not names:
        return study.analysis(completed({}), names)
    if len(names) > tuning.MOST_OPEN:
        raise ValueError(
            f"At most {tuning.MOST_OPEN} parameters can be tuned: give values to some of {', '.join(names)}."
        )
    whole = tuning.whole_numbers(names, lambda values: study.readings(completed(values)))
    unit = 1 / float(study.problems.smoothness)
    candidates, finished = tuning.tuned(names, whole, lambda values: study.cost(completed(values)), unit)
    reason = (
        f"No values of {', '.join(f'`{name}`' for name in names)} were found for which a potential exists. "
        "Give each a value, to see whether a problem refutes the rule. "
        "If its noise does not vanish, as in SGD, give a bound on the variance."
    )
    found = Analysis(study.source.file, study.problems, "undecided", completed({}), names, reason=reason)
    # The best values may lie so near the edge of what is stable that no margin is left for rounding.
    for values in candidates[:3]:
        if (found := study.analysis(completed(values), names)).verdict == "proved":
            break
    hurried = "Tuning ran out of time, so better values may exist. Leave fewer parameters open."
    return found if finished else replace(found, warnings=(*found.warnings, hurried))


def prepared(
    rule: str | PathLike[str],
    n: Number,
    parameters: Mapping[str, Number],
    smoothness: Number,
    average_smooth: bool,
    convex: bool,
    tau: Number | None,
    strongly_convex: Number | None,
    strongly_convex_components: Number | None,
    variance: Number | None,
) -> tuple["Study", dict[str, Any]]:
    """The checked arguments of `analyse`, and the values of the parameters that are not open."""
    from theory.analysis.study import Study

    if strongly_convex is not None and strongly_convex_components is not None:
        raise ValueError("Give the strong convexity of f, or that of the components, but not both.")
    each = strongly_convex_components is not None
    mu = strongly_convex_components if each else strongly_convex
    problems = Problems(
        count("n", n, MOST_COMPONENTS),
        positive("smoothness", smoothness),
        average_smooth,
        convex,
        None if tau is None else positive("tau", tau),
        None if mu is None else positive("the strong convexity", mu),
        each,
        None if variance is None else signed("variance", variance),
    )
    for name in ("smoothness", "tau", "strongly_convex", "variance"):
        _require_moderate(name, getattr(problems, name))
    return Study(source := load(rule), problems), _values(source, parameters)


def _values(source: Source, parameters: Mapping[str, Number]) -> dict[str, Any]:
    """The values that are given, and the defaults of the others."""
    if unknown := [name for name in parameters if name not in source.parameters]:
        known = f"Its parameters are {', '.join(source.parameters)}" if source.parameters else "It has none"
        raise ValueError(
            f"{source.file.name} has no parameter {unknown[0]!r}. {known}; "
            "a parameter follows the * in step(...)."
        )
    given = {name: signed(name, value) for name, value in parameters.items()}
    for name, value in given.items():
        _require_moderate(name, value)
    return source.defaults(given) | {name: int(q) if q.denominator == 1 else q for name, q in given.items()}


def _require_moderate(name: str, value: Fraction | None) -> None:
    """Then the search stays inside the range of a float."""
    if value and not Fraction(1, WIDEST) <= abs(value) <= WIDEST:
        raise ValueError(f"{name} must lie between {1 / WIDEST:g} and {WIDEST:g} in size.")
