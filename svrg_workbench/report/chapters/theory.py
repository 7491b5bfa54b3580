"""What the `theory` notebook shows: the paper's derivations, printed from the objects that are checked."""

from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from sympy import Symbol

from svrg_workbench import rechecks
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
from svrg_workbench.report.cells.outputs import Status
from svrg_workbench.report.chapters.statements import flowing
from theory.arithmetic.evaluation import evaluate, sign
from theory.inequalities.facts import is_zero
from theory.ledger import everything
from theory.ledger.rows import verify
from theory.ledger.typesetting import mention
from theory.notation.printing import latex
from theory.paper import formulas
from theory.paper.algorithms import SVRG
from theory.planner.derivation import derive
from theory.statements.classes import BOUNDED, CONVEX, DOMINATED, GAP, SMOOTH
from theory.symbols import L, alpha, b, beta, c_next, eta, m, mu, n, t

# Theorem 3's parameters for b = 1, and Theorem 7's for alpha = 2/3.
PRESCRIBED = {
    eta: b * formulas.THEOREM_3[eta],
    beta: formulas.THEOREM_3[beta],
    m: formulas.THEOREM_3[m].xreplace({mu: b * mu}),
}
STATUS: dict[str, Status] = {"proved": "holds", "refuted": "does not hold", "undecided": "inconclusive"}


class Parameters(NotebookParameters):
    n: Annotated[Count, Field(le=10**12)]
    alpha: Annotated[Rational, Field(gt=0, le=1)]
    mu: Annotated[Rational, Field(ge=Fraction(1, 10**6), lt=1)]
    b: Annotated[Count, Field(le=10**12)]

    @property
    def values(self) -> dict[Symbol, Any]:
        return {**PRESCRIBED, n: self.n, alpha: self.alpha, mu: self.mu, b: self.b, L: 1}


def show_findings() -> None:
    groups = verify()
    record(**groups, rechecked={s.id: coq for s, coq in rechecks.noted(everything()).items()})
    rows = {row["id"]: row for members in groups.values() for row in members}
    headline = {
        "theorem-3": r"$\gamma_n \ge \nu/(Ln^\alpha)$ at $\mu = 1/4$, $\nu = 1/40$, for all $n$ and $\alpha$",
        "theorem-7": "A mini-batch of $b < n^{2/3}$ divides the number of steps by $b$",
        "epoch-descent": "SVRG descends in expectation after each epoch",
    }
    findings(
        [
            Finding(
                claim,
                STATUS[rows[id]["printed"]],
                f"`svrg verify {id}`: {rows[id]['printed']}.",
            )
            for id, claim in headline.items()
        ]
    )


def show_setting() -> None:
    say(
        "\n".join(
            f"- {named.name[0].upper()}{named.name[1:]}: {flowing(latex(named.claims[-1]))}."
            for named in (SMOOTH, CONVEX, BOUNDED, DOMINATED)
        )
    )
    say(f"The start may be random, and ${latex(GAP.claims[-1])}$. Algorithms 2 and 4 are these lines:")
    say("\n".join(f"- {flowing(latex(line))}" for line in SVRG.claims))


def show_derivation() -> None:
    weight, gain, solution = derive()
    say(rf"$$c_t = {latex(weight)}, \qquad \Gamma_t = {latex(gain)}.$$")
    say("The recursion is linear, so from $c_m = 0$ it sums a geometric series:")
    say(f"$$c_t = {latex(solution)}.$$")
    printed = formulas.c_previous(c_next), formulas.Gamma(c_next), formulas.c_closed(t)
    agree = all(
        is_zero(ours - theirs) for ours, theirs in zip((weight, gain, solution), printed, strict=True)
    )
    say(f"These {'are' if agree else '**are not**'} the paper's expressions, for every batch size $b$.")


def show_numbers(p: Parameters) -> None:
    values = p.values
    if (length := evaluate(m, values)) < 1 or sign(formulas.GAMMA_N, values) <= 0:
        cause = "the epoch has no step" if length < 1 else r"$\Gamma_0 \le 0$"
        say(f"At these parameters {cause}: **no guarantee**.")
        record(gamma=None)
        return
    quantities = {
        r"$L\eta$": eta,
        r"$\beta/L$": beta,
        "$m$": m,
        "$c_0/L$": formulas.c_closed(0),
        r"$L\gamma_n$": formulas.GAMMA_N,
        r"$\nu = \gamma_n L n^\alpha / b$": formulas.GAMMA_N * n**alpha / b,
    }
    point = rf"$n$ = {p.n:,}, $\alpha = {p.alpha}$, $\mu = {p.mu}$ and $b$ = {p.b:,}"
    table(
        list(quantities),
        [[evaluate(value, values) for value in quantities.values()]],
        f"The recursion at {point}.",
    )
    record(gamma=evaluate(formulas.GAMMA_N, values))

    fig, axes = subplots(1, 2, height=2.7)
    steps = sorted({int(step) for step in np.linspace(0, length - 1, 40)})
    curves = {r"$c_t/\beta$": formulas.c_closed(t) / beta, r"$\Gamma_t/\eta$": formulas.GAMMA_T / eta}
    for ax, (name, curve) in zip(axes.flat, curves.items(), strict=True):
        ax.plot(steps, [evaluate(curve, {**values, t: step}) for step in steps], ".-", color=COLOURS["svrg"])
        ax.set(xlabel="step $t$ of the epoch", ylabel=name, ylim=(0, 1.08 * ax.get_ylim()[1]))
    claimed = float(formulas.NU / formulas.MU)
    axes.flat[1].axhline(claimed, color="grey", linestyle="--", label=r"the paper's $\nu/\mu$ at $\mu = 1/4$")
    axes.flat[1].legend()
    figure(
        fig,
        rf"The weight $c_t$ falls through an epoch, so the gain $\Gamma_t$ is least at its start; {point}.",
    )


def show_errata() -> None:
    rows = [row for members in verify().values() for row in members]
    found = [
        (mention(row["id"]), erratum["grade"], erratum["text"]) for row in rows for erratum in row["errata"]
    ]
    grades = ["change to the result", "unstated hypothesis", "typo"]
    table(
        ["Statement", "Grade", "Finding"],
        sorted(found, key=lambda row: grades.index(row[1])),
        "Errata, the gravest first.",
    )
