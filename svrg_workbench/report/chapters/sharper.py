"""What the `sharper` notebook shows: where the paper's constant goes, and a step that fails."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from sympy import Expr, lambdify

from svrg_workbench.report.cells import (
    COLOURS,
    Count,
    Finding,
    NotebookParameters,
    figure,
    findings,
    record,
    say,
    subplots,
    table,
)
from svrg_workbench.report.cells import Rational as Ratio
from theory import Plan, certified_step, plan
from theory.arithmetic.evaluation import evaluate, holds
from theory.beyond.best_constants import BEST_MINIBATCH_NU, BEST_NU
from theory.beyond.growth import scaled_gamma, u
from theory.beyond.sharper import TUNED, TUNED_LARGE, sharper_recursion
from theory.ledger import lookup
from theory.paper.formulas import MU, NU, THEOREM_7, prescribed
from theory.planner.bound import recursion
from theory.planner.constants import best_nu
from theory.planner.failing import failing_step
from theory.planner.request import Request
from theory.planner.tuning import SHARPENED
from theory.symbols import L, b, k, m, n

PROVED, PAPER, FAILS = COLOURS["svrg"], COLOURS["bound"], COLOURS["sgd"]
FIXED_BETA = replace(SHARPENED, statement=sharper_recursion)
SIZES = [10**power for power in range(1, 13)]


class Parameters(NotebookParameters):
    n: Annotated[Count, Field(ge=2, le=SIZES[-1])]
    batch: Count
    eps: Annotated[Ratio, Field(ge=Fraction(1, 10**30), le=1)]

    @model_validator(mode="after")
    def small_batch(self) -> Self:
        if self.batch**3 >= self.n**2:
            raise ValueError("batch must be below n^(2/3), as in Theorem 7")
        return self

    @property
    def point(self) -> dict[Expr, int]:
        return {n: self.n, b: self.batch, L: 1}

    @property
    def text(self) -> str:
        return rf"$n$ = {self.n:,}, $b$ = {self.batch:,}"


@cache
def plans(p: Parameters) -> list[Plan]:
    return plan(p.n, smoothness=1, gap=1, eps=p.eps, batch=p.batch)


def svrg_plan(p: Parameters, analysis: str) -> Plan:
    return next(found for found in plans(p) if (found.method, found.analysis) == ("svrg", analysis))


def proved(*ids: str) -> bool:
    return all(lookup(id).verdict == "proved" for id in ids)


def show_constants(p: Parameters) -> None:
    def constant(length: int, gamma: float | Fraction | None) -> float | None:
        return (p.n / length + 2 * p.batch) / (float(gamma) * p.n ** (2 / 3)) if gamma else None

    def certified(found: Plan) -> float | None:
        return constant(found.epoch_length or 1, 1 / (found.bound * found.iterations))

    paper, tuned = (
        recursion(p.n, batch=p.batch),
        FIXED_BETA.cheapest(Request.checked(p.n, 1, 1, p.eps, p.batch)),
    )
    scale, length = p.batch / p.n ** (2 / 3), tuned.epoch_length or 1
    best = evaluate(BEST_NU if p.batch == 1 else BEST_MINIBATCH_NU)
    # Twice the variance moves the best step and beta by a cube root of 2, in opposite directions.
    shift = 2 ** (1 / 3)
    loose = recursion(
        p.n, batch=p.batch, step=tuned.step / shift, beta=(tuned.beta or 1) * shift, epoch_length=length
    )
    covered = all(holds(hypothesis, p.point) for hypothesis in TUNED.given)
    rows = {
        rf"The paper's parameters and its $\nu = {NU}$": constant(paper.epoch_length, float(NU) * scale),
        r"The same, with the best $\nu$ that serves every $n$": constant(paper.epoch_length, best * scale),
        r"The same, with the exact $\gamma_n$ at this $n$": constant(paper.epoch_length, paper.gamma),
        r"The paper's variance lemma, with $\eta$, $\beta$ and $m$ tuned": constant(length, loose.gamma),
        "The sharper lemma, with the closed-form parameters below": float(TUNED.constant)
        if covered
        else None,
        r"The sharper lemma, with $\eta$, $\beta$ and $m$ tuned": certified(tuned),
        r"The same, with a $\beta$ that varies along the epoch: the planner's": certified(
            svrg_plan(p, "sharpened")
        ),
    }
    record(constants=[{"analysis": name, "K": value} for name, value in rows.items()])
    table(
        ["Analysis", "$K$"],
        rows.items(),
        f"The leading constant at {p.text}. A dash marks an analysis that does not apply.",
    )


def show_restarts(p: Parameters) -> None:
    tau = 100 * round(p.n ** (1 / 3))
    calls = {f.analysis: f.ifo for f in plan(p.n, 1, 1, p.eps, tau=tau) if f.method == "gd-svrg"}
    record(gd_svrg={"tau": tau, **calls})
    say(
        rf"At $n$ = {p.n:,}, $b = 1$ and $L\tau$ = {tau:,}, the planner's GD-SVRG takes "
        f"{calls['sharpened']:,} calls, and the paper's {calls['paper'] / calls['sharpened']:.1f} times that."
    )


def show_best_nu() -> None:
    canvas, axes = subplots(1, 2)
    against_size, against_mu = axes.flat
    sizes = np.geomspace(1, 1000, 3000)
    lengths = lambdify(n, prescribed(THEOREM_7)[m].subs(b, 1))(sizes**1.5)
    exact = lambdify((u, k), scaled_gamma(MU, 1, u**2) / u**2)(sizes**-0.5, lengths - 1)
    against_size.semilogx(sizes, exact, color=PROVED, label="exact")
    against_size.axhline(float(BEST_NU), color=PROVED, linestyle=":", label=rf"best $\nu$ = {BEST_NU}")
    against_size.axhline(float(NU), color=PAPER, linestyle="--", label=rf"the paper's $\nu$ = {NU}")
    against_size.set(
        xlabel=r"$n^\alpha$", ylabel=r"$L n^\alpha \gamma_n$", ylim=(0, 0.25), title=rf"At $\mu$ = {MU}"
    )
    against_size.legend(loc="center right")
    choices = [Fraction(step, 120) for step in range(1, 41)]
    against_mu.plot([float(mu) for mu in choices], [float(best_nu(mu) or 0) for mu in choices], color=PROVED)
    against_mu.plot(float(MU), float(NU), "o", color=PAPER, label="the paper's pair")
    against_mu.axvspan(1 / 3, 0.4, color=FAILS, alpha=0.15, linewidth=0, label="empty epoch at $n$ = 1")
    against_mu.set(
        xlabel=r"$\mu$", ylabel=r"best $\nu$", xlim=(0, 0.4), ylim=(0, 0.25), title=r"For each $\mu$"
    )
    against_mu.legend(loc="upper left")
    figure(
        canvas,
        r"Theorem 3's constants. Left: $\gamma_n$ drops wherever the epoch gains a step. "
        r"Right: the least value over all $n$ and $\alpha$.",
    )


def show_steps(p: Parameters) -> None:
    sizes = [size for size in SIZES if p.batch**3 < size**2 and 4 * size >= 9 * p.batch]
    papers = [recursion(size, batch=p.batch) for size in sizes]
    tuned = [evaluate(TUNED.where[m], {n: size, b: p.batch}) for size in sizes]
    steps = {
        "paper": [float(paper.step) for paper in papers],
        "certified": [
            float(certified_step(size, 1, batch=p.batch, epoch_length=paper.epoch_length))
            for size, paper in zip(sizes, papers, strict=True)
        ],
        "diverges": [float(failing_step(paper.epoch_length, p.batch)[0]) for paper in papers],
        "planned": [
            float(certified_step(size, 1, batch=p.batch, epoch_length=length))
            for size, length in zip(sizes, tuned, strict=True)
        ],
    }
    canvas, axes = subplots(height=3.8)
    (axis,) = axes.flat
    axis.loglog(sizes, steps["diverges"], "v-", color=FAILS, label="provably diverges")
    open_up_to = np.minimum(steps["diverges"], 2)  # Above 2/L even gradient descent diverges.
    axis.fill_between(sizes, steps["certified"], open_up_to, color="#eeeeee", label="the gap", zorder=0)
    axis.loglog(sizes, steps["certified"], "o-", color=PROVED, label="certified")
    axis.loglog(
        sizes, steps["planned"], ":", color=PROVED, label=r"certified, with the shorter epoch $n/(4b)$"
    )
    axis.loglog(sizes, steps["paper"], "s--", color=PAPER, label="the paper's step")
    axis.set(xlabel="$n$", ylabel=r"$L \eta$")
    axis.legend(loc="lower left")
    figure(
        canvas,
        rf"Step sizes at $b$ = {p.batch:,} and the paper's epoch length. Each marker is checked exactly.",
    )
    record(steps={"n": sizes, **steps})
    last = {name: values[-1] for name, values in steps.items()}
    say(
        f"At $n$ = {sizes[-1]:,} the certified step is {last['certified'] / last['paper']:.2g} times the "
        f"paper's, and the failing one is {last['diverges'] / last['certified']:.3g} times longer still."
    )


def show_plans(p: Parameters) -> None:
    def row(found: Plan) -> list[object]:
        knob = f"{float(found.probability):g}" if found.probability else found.epoch_length
        return [found.method, found.analysis, f"{float(found.step):g}", knob, found.iterations, found.ifo]

    headers, rows = (
        ["Method", "Analysis", "Step", "$m$ or $p$", "Iterations", "Oracle calls"],
        map(row, plans(p)),
    )
    record(plans=[vars(found) for found in plans(p)])
    table(headers, rows, rf"Certified plans at {p.text}, $\epsilon$ = {float(p.eps):g} and $L = \Delta = 1$.")


def show_findings(p: Parameters) -> None:
    gain = svrg_plan(p, "paper").ifo / svrg_plan(p, "sharpened").ifo
    claims = [
        (
            rf"SVRG needs at most ${float(TUNED.constant)}\,L\Delta n^{{2/3}}/\epsilon + 2n$ oracle calls",
            proved("sharper-cost", "sharper-cost-large"),
            rf"For $n \ge {TUNED.root**3}$ and $b \le n^{{2/3}}/{TUNED.spread}$; the constant falls to "
            f"{float(TUNED_LARGE.constant)} for large $n$. "
            f"At {p.text}, the paper's plan costs {gain:.1f} times the planner's.",
        ),
        (
            rf"The best $\nu$ for the paper's parameters is ${BEST_NU}$, "
            r"and $(4 - e^{1/3})/16$ with mini-batches",
            proved("best-nu", "best-nu-sharp", "best-nu-minibatch", "best-nu-minibatch-sharp"),
            rf"By the exact recursion, bounded from both sides. The paper proves $\nu = {NU}$.",
        ),
        (
            r"SVRG can diverge at every step above $(2/m + 2\sqrt{b/m})/L$",
            proved("divergent-step"),
            r"For $m \ge 4$ and even $n$, by exact second moments. "
            r"For $b = 1$ and epochs of order $n$, steps between the orders $n^{-2/3}$ and $n^{-1/2}$ "
            "cannot beat the cost $n^{2/3}$, by the next report, whether or not they diverge.",
        ),
    ]
    record(gain=gain)
    findings([Finding(claim, "holds" if ok else "inconclusive", evidence) for claim, ok, evidence in claims])
