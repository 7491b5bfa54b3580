"""A certificate in words and formulas, as Markdown."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from theory.analysis.attack import Attack
from theory.analysis.conditions import FIRST_FLOOR, FLOOR, UPPER, Term
from theory.analysis.forms import Form
from theory.analysis.method import Method
from theory.analysis.problems import Problems
from theory.analysis.rounding import Certificate
from theory.analysis.vectors import Gradient, Minimiser, Slot, per_component
from theory.arithmetic.decimals import signed_sum, spelled


def class_of(problems: Problems) -> str:
    L, mu = spelled(problems.smoothness), problems.strongly_convex
    parts = [
        f"the $f_i$ are ${L}$-smooth on average" if problems.average_smooth else f"each $f_i$ is ${L}$-smooth"
    ]
    parts += ["each $f_i$ is convex"] * (problems.convex and not problems.each_strongly_convex)
    if mu:
        parts.append(
            f"{'each $f_i$' if problems.each_strongly_convex else '$f$'} is ${spelled(mu)}$-strongly convex"
        )
    if problems.tau:
        parts.append(f"$f$ is ${spelled(problems.tau)}$-gradient dominated")
    if problems.variance is not None:
        parts.append(rf"the gradients have variance at most $\sigma^2 = {spelled(problems.variance)}$")
    return f"{', '.join(parts)} and $f(x_0) - f^* \\le \\Delta$"


def guarantee(certificates: Sequence[Certificate]) -> str:
    problems, claims = certificates[0].conditions.problems, []
    for found in certificates:
        if found.conditions.rate:
            floor = found[FLOOR] / found.decay + found[FIRST_FLOOR]
            bound = rf"{spelled(found[UPPER])} \cdot ({spelled(1 - found.decay)})^T \Delta"
            claims.append(
                rf"$\mathbb{{E}} f(x_T) - f^* \le {bound}"
                + rf" + {spelled(floor)} \sigma^2" * bool(floor)
                + "$"
            )
        else:
            floor = found[FLOOR] + found[FIRST_FLOOR]
            bound = (
                rf"{spelled(found[UPPER] / problems.smoothness)} L \Delta"
                + rf" + {spelled(floor)} T \sigma^2" * bool(floor)
            )
            claims.append(rf"$\sum_{{t<T}} \mathbb{{E}} \|\nabla f(x_t)\|^2 \le {bound}$")
    return f"If {class_of(problems)}, then for every $T \\ge 1$, {' and '.join(claims)}."


def potential(found: Certificate, letters: Mapping[Slot, str], names: Sequence[str]) -> str:
    """The formula, and what its letters stand for where they are not the file's own."""

    def atom(part: object) -> str:
        if isinstance(part, Gradient):
            return rf"\nabla f{'_i' * part.per_component}({vector(part.point)})"
        assert isinstance(part, Slot | Minimiser)
        return letters[part] + "_i" * part.per_component if isinstance(part, Slot) else "x^*"

    def vector(form: Form) -> str:
        # The gradient at x* is 0.
        kept = [(Fraction(q), atom(part)) for part, q in form]
        return signed_sum([(q, name) for q, name in kept if name != r"\nabla f(x^*)"])

    def term(key: Term) -> str:
        u, *w = map(vector, key.vectors)
        if not w:
            return f"(f({u}) - f^*)"
        product = rf"\|{u}\|^2" if [u] == w else rf"\langle\,{u}, {w[0]}\rangle"
        return r"\mathrm{mean}_i " * any(map(per_component, key.vectors)) + product

    terms = [(found[key], term(key)) for key in found.conditions.terms if found[key]]
    legend = [
        _meaning(found, slot, letter, names[slot.index] if slot.index < len(names) else f"entry {slot.index}")
        for slot, letter in letters.items()
        if slot.per_component or slot.index >= len(names) or names[slot.index] != letter
    ]
    # Each term is a formula of its own, so that a line can break between them.
    return f"${signed_sum(terms, gap='$ $')}$" + f", where {' and '.join(legend)}" * bool(legend)


def _meaning(found: Certificate, slot: Slot, letter: str, name: str) -> str:
    if not slot.per_component:
        return f"${letter}$ is `{name}`"
    holds_gradients = per_component(found.conditions.method.resting[slot])
    return (
        f"${letter}_i$ is " + "the point of " * (not holds_gradients) + f"the gradient of $f_i$ in `{name}`"
    )


def failure(found: Attack, problems: Problems) -> str:
    said = (
        rf"No such bound holds. On {found.problem.text}, the method diverges or stalls: "
        r"$\sum_t \mathbb{E} \|\nabla f(x_t)\|^2$ is infinite."
    )
    if found.problem.slope:
        return f"{said} Its noise does not vanish at the minimiser: give a bound on the variance."
    if problems.variance is not None:
        return f"{said} No noise floor helps, since the same problem can be scaled up without any variance."
    return said if found.problem.shift else f"{said} Try a shorter step, or leave it open to be tuned."


def advice(method: Method, problems: Problems) -> str:
    """What to try when there is neither a potential nor a problem that refutes the rule."""
    said = "No potential was found, and no quadratic refutes the rule."
    if method.reuses_a_sample:
        return (
            f"{said} It takes a sample's gradient at a point that depends on the same sample, and the "
            "checker has no rule for that. Try a fresh sample."
        )
    narrower = "smooth components" if problems.average_smooth else "convex components"
    others = f", or a narrower class such as {narrower}" * (
        problems.average_smooth or problems.curvature(True) < 0
    )
    return (
        f"{said} Try a shorter step, parameters that are left open to be tuned{others}, or a proof by hand."
    )
