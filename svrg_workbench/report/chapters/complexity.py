"""What the `complexity` notebook shows: Table 1 as printed and as derived, and who is cheapest where."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from pydantic import Field, model_validator
from sympy import Expr, Symbol, lambdify

from svrg_workbench.method_names import LATER_METHODS, short_name
from svrg_workbench.report.cells import (
    COLOURS,
    Count,
    Finding,
    NotebookParameters,
    Rational,
    figure,
    findings,
    record,
    say,
    subplots,
    table,
)
from theory.arithmetic.evaluation import evaluate
from theory.checker.functions import Min, as_sympy
from theory.ledger import ledger, lookup
from theory.ledger.typesetting import label
from theory.notation import printing
from theory.paper.complexity.cost import IFO, RATE, C
from theory.paper.complexity.families import Family
from theory.paper.complexity.msvrg import LONG_RUN
from theory.planner.request import check_domination
from theory.symbols import D, Delta, L, alpha, b, eps, eta, n, sigma, tau
from theory.verdicts.statement import Statement

CLASSES = {"nonconvex": "nonconvex", "convex": "convex", "dominated": "gradient dominated"}
SIZES, ACCURACIES = np.logspace(0.5, 12, 300), np.logspace(np.log10(0.5), -8, 300)
inline = partial(printing.latex, slashes=True)

Constant = Annotated[Rational, Field(ge=Fraction(1, 10**12), le=10**12)]


class Parameters(NotebookParameters):
    n: Annotated[Count, Field(ge=2, le=10**18)]
    eps: Annotated[Rational, Field(ge=Fraction(1, 10**30), le=Fraction(1, 2))]
    smoothness: Constant
    gap: Constant
    distance: Constant
    sigma: Constant
    tau: Constant

    @model_validator(mode="after")
    def possible(self) -> Self:
        check_domination(self.tau, self.smoothness)
        return self

    @property
    def point(self) -> str:
        return rf"$n$ = {self.n:,} and $\epsilon$ = {float(self.eps):g}"

    @property
    def values(self) -> dict[Symbol, Any]:
        problem = {L: self.smoothness, Delta: self.gap, D: self.distance**2, sigma: self.sigma, tau: self.tau}
        return {n: self.n, eps: self.eps, b: 1, **problem}


@dataclass(frozen=True)
class Cell:
    method: str
    problems: str
    printed: Statement

    @property
    def names(self) -> tuple[str, str]:
        return short_name(self.method), CLASSES[self.problems]


def cells() -> list[Cell]:
    named = ((statement.id.split("-"), statement) for statement in ledger()["table1"])
    return [Cell(method, problems, statement) for (_, method, problems), statement in named]


def derived(statement: Statement) -> Mapping[Symbol, Expr]:
    """The parameters, cost and rate of the version that is proved. Nothing unproved is tabled or drawn."""
    version = statement.repair or statement
    if LONG_RUN in version.given:  # The version for any accuracy, since this report's may be any.
        version = lookup(f"{statement.id}-repaired")
    if version.verdict != "proved":
        raise RuntimeError(f"{version.id} is {version.verdict}: {version.failure}")
    return version.parameters


def on_grid(formula: Expr, p: Parameters, grids: Mapping[Symbol, Any]) -> Any:
    """A formula in floating point, for a figure."""
    values = {symbol: float(value) for symbol, value in p.values.items()} | dict(grids)
    # Min and Max do not broadcast their arguments before SymPy 1.14.
    arguments = np.broadcast_arrays(*values.values())
    found = lambdify(list(values), as_sympy(formula), "numpy", docstring_limit=0)(*arguments)
    return np.broadcast_arrays(found, *grids.values())[0]


def _order(rate: Expr) -> str:
    return f"$O({inline(rate)})$"


def show_findings(p: Parameters) -> None:
    refuted = [label(cell.printed.id) for cell in cells() if cell.printed.verdict != "proved"]
    costs = {
        name: evaluate(derived(lookup(f"table-{name}-nonconvex"))[IFO], p.values) for name in ("svrg", "gd")
    }
    findings(
        [
            Finding(
                f"SVRG needs {_order(lookup('corollary-4').parameters[RATE])} oracle calls",
                "holds" if lookup("corollary-4").verdict == "proved" else "inconclusive",
                rf"With rounding, at most ${inline(lookup('corollary-4').parameters[C])}$ times that. At "
                f"$n$ = {p.n:,} the paper's constants make it {costs['svrg'] / costs['gd']:.3g} times the "
                "guaranteed cost of gradient descent.",
            ),
            Finding(
                "Every cell of Table 1 is right as printed",
                "does not hold" if refuted else "holds",
                f"{len(cells()) - len(refuted)} of {len(cells())} are proved."
                + (f" Repaired: {' and '.join(refuted)}." if refuted else ""),
            ),
        ]
    )


def show_table() -> None:
    rows = [
        (
            *cell.names,
            _order(cell.printed.parameters[RATE]),
            _order(derived(cell.printed)[RATE]),
            f"{cell.printed.verdict}: `{cell.printed.id}`",
        )
        for cell in cells()
    ]
    headers = ["Method", "Problems", "As printed", "As derived", "The printed cell is"]
    table(headers, rows, "The paper's table of rates, as printed and as derived.")


def _explicit(statement: Statement, p: Parameters) -> tuple[str, int, float]:
    """The constant, the calls at the chosen values, and their share of what the O(.) allows."""
    parts = derived(statement)
    calls = evaluate(parts[IFO], p.values)
    return f"${inline(parts[C])}$", round(calls), calls / evaluate(parts[C] * parts[RATE], p.values)


def show_costs(p: Parameters) -> None:
    rows = [(*cell.names, *_explicit(cell.printed, p)) for cell in cells()]
    record(oracle_calls={cell.printed.id: row[3] for cell, row in zip(cells(), rows, strict=True)})
    caption = f"The constant of each cell, and its exact cost at {p.point}."
    table(["Method", "Problems", "Constant $C$", "Oracle calls", r"Calls / ($C \cdot$ rate)"], rows, caption)


def _shade(axes: Any, p: Parameters, costs: Mapping[str, Expr], title: str) -> set[str]:
    """Colour the plane by the cheapest method, the first listed on a tie, and return those that win."""
    grids = dict(zip((n, eps), np.meshgrid(np.round(SIZES), ACCURACIES), strict=True))
    winner = np.argmin([on_grid(cost, p, grids) for cost in costs.values()], axis=0)
    colours = ListedColormap([COLOURS[name] for name in costs])
    axes.pcolormesh(SIZES, ACCURACIES, winner, cmap=colours, vmin=-0.5, vmax=len(costs) - 0.5)
    axes.plot(p.n, float(p.eps), "o", color="white", markeredgecolor="black", scalex=False, scaley=False)
    axes.set(xscale="log", yscale="log", title=title, xlabel="$n$", ylabel=r"$\epsilon$")
    axes.set(xlim=SIZES[[0, -1]], ylim=ACCURACIES[[-1, 0]])
    axes.label_outer()
    return {list(costs)[at] for at in np.unique(winner)}


def _legend(canvas: Any, methods: list[str]) -> None:
    names = {"page": "SARAH or PAGE"}
    patches = [Patch(color=COLOURS[name], label=names.get(name, short_name(name))) for name in methods]
    canvas.legend(handles=patches, loc="outside lower center", ncols=len(patches))


def show_map(p: Parameters) -> None:
    canvas, axes = subplots(2, 3, height=2.6)
    # SGD's cell for gradient-dominated functions covers constant functions alone.
    useful = [cell for cell in cells() if (cell.method, cell.problems) != ("sgd", "dominated")]
    for column, (problems, name) in enumerate(CLASSES.items()):
        chosen = {cell.method: cell.printed for cell in useful if cell.problems == problems}
        _shade(
            axes[0, column], p, {m: s.parameters[RATE] for m, s in chosen.items()}, f"{name}: printed rates"
        )
        _shade(axes[1, column], p, {m: derived(s)[IFO] for m, s in chosen.items()}, f"{name}: proved costs")
    _legend(canvas, list(dict.fromkeys(cell.method for cell in useful)))
    figure(
        canvas,
        "The method with the cheapest guarantee. Above, by the rates of Table 1 with all constants 1; "
        "below, by the explicit costs at the paper's parameters. The dot marks this report's $n$ and "
        r"$\epsilon$. SGD and MSVRG assume bounded gradients as well.",
    )


def show_alpha(p: Parameters) -> None:
    exponents, cost = np.linspace(0.01, 1, 991), derived(lookup("corollary-2"))[IFO]
    canvas, axes = subplots(height=3)
    for size in sorted({10**3, p.n, 10**12}):
        calls = on_grid(cost, p, {alpha: exponents, n: float(size)})
        best = exponents[np.argmin(calls)]
        axes[0, 0].semilogy(
            exponents, calls / calls.min(), label=rf"$n$ = {size:.3g}: least at $\alpha$ = {best:.2f}"
        )
    axes[0, 0].axvline(2 / 3, color=COLOURS["bound"], linestyle=":")
    axes[0, 0].set(xlabel=r"$\alpha$", ylabel="oracle calls / the least", xlim=(0, 1))
    axes[0, 0].legend(loc="upper left", bbox_to_anchor=(0.25, 1))
    best_alpha = lookup("best-alpha")
    claims = r" \quad\text{and}\quad ".join(map(printing.latex, best_alpha.claims))
    verdict = f"`best-alpha`, which is **{best_alpha.verdict}**"
    say(f"That this exponent is exact, and least at $2/3$, is {verdict}: $${claims}$$")
    figure(
        canvas,
        rf"The exact cost of SVRG against $\alpha$, at $\epsilon$ = {float(p.eps):g}. The exponent of $n$ is "
        "least at the dotted line; at a finite $n$ the constants and the rounding move the cheapest choice.",
    )


def show_refuted(p: Parameters) -> None:
    ids = ("corollary-2", "corollary-12-any-accuracy", "corollary-13-any-accuracy", "minibatch-sgd")
    statements = [lookup(id) for id in ids]
    canvas, axes = subplots(1, len(statements), height=2.6, sharey=True)
    for panel, statement in zip(axes.flat, statements, strict=True):
        family, parts = statement.counterexample, derived(statement)
        assert isinstance(family, Family)
        name = label(statement.id)
        graded = " ".join(f"*{erratum.grade.capitalize()}.* {erratum.text}" for erratum in statement.errata)
        say(
            f"**{name}** claims {_order(statement.parameters[RATE])} and is **{statement.verdict}**. "
            f"{family.text} What is proved is {_order(parts[RATE])}.\n\n{graded}"
        )
        sizes = np.round(np.logspace(0, 14, 200))
        grids = {**{key: float(value) for key, value in family.component.values.items()}, eps: 0.25}
        for rate, words, colour in [
            (statement.parameters[RATE], "printed", "sgd"),
            (parts[RATE], "repaired", "svrg"),
        ]:
            ratio = on_grid(parts[IFO] / rate, p, {**grids, family.size: sizes})
            panel.loglog(sizes, ratio, color=COLOURS[colour], label=f"{words} rate")
        panel.set(title=textwrap.fill(name, 15), xlabel=f"${family.size}$")
    axes[0, 0].set(ylabel="oracle calls / rate")
    axes[0, 0].legend()
    figure(canvas, r"The four families at $\epsilon = 1/4$. A valid rate keeps this ratio bounded.")


def show_later(p: Parameters) -> None:
    later = {id: lookup(id) for id in LATER_METHODS}
    rows = [
        (
            f"{short_name(id)}: `{id}`",
            f"${inline(derived(s)[eta])}$",
            _order(derived(s)[RATE]),
            *_explicit(s, p)[:2],
        )
        for id, s in later.items()
    ]
    record(later_oracle_calls={id: row[-1] for id, row in zip(later, rows, strict=True)})
    caption = f"The later methods with batch $b$; the calls are at $b = 1$, {p.point}."
    table(["Method", "Step", "Rate", "Constant $C$", "Oracle calls"], rows, caption)

    rivals = {cell.method: cell.printed for cell in cells() if cell.problems == "nonconvex"} | later
    canvas, axes = subplots(height=3.4)
    costs = {name: derived(statement)[IFO] for name, statement in rivals.items()}
    # These two take the same step, so between them rounding alone decides.
    costs["page"] = Min(costs.pop("sarah"), costs["page"])
    winners = _shade(axes[0, 0], p, costs, "")
    _legend(canvas, [name for name in costs if name in winners])
    figure(canvas, "The cheapest nonconvex guarantee among the paper's four methods and the later four.")
