"""What the notebooks on runs share: their part of `svrg validate`, as findings, figures and tables."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.ticker import NullFormatter

from svrg_workbench.report.cells import COLOURS, Finding, figure, findings, record, say, subplots, table
from svrg_workbench.report.cells.outputs import Status
from svrg_workbench.validation import Check, suite
from svrg_workbench.validation.plans import TOPICS
from svrg_workbench.validation.scaling import MARGIN, Exponent, table_cells
from svrg_workbench.validation.statistics import ERROR_RATE
from svrg_workbench.validation.suite import Validation
from theory.ledger.typesetting import label, mention

_MARKS = {
    "enumeration": ("s", COLOURS["gd"]),
    "moments": ("D", COLOURS["page"]),
    "stepwise": ("^", COLOURS["saga"]),
    "statistical": ("o", COLOURS["svrg"]),
    "recursion": ("v", COLOURS["bound"]),
}
_LETTERS = {
    "epsilon": "ε",
    "/eps": "/ε",
    "eta": "η",
    "tau": "τ",
    "lambda": "λ",
    "alpha": "α",
    "gamma_n": "γₙ",
    "grad ": "∇",
    "^2": "²",
}


def validate(topic: str) -> Validation:
    """Run and record the topic's checks: the very ones of `svrg validate`."""
    done = suite.validate(TOPICS[topic]())
    record(checks=[check.row() for check in done.checks], exponents=[e.row() for e in done.exponents])
    return done


def show_findings(done: Validation, claims: Mapping[str, Sequence[str]]) -> None:
    """One finding for each claim, from the checks of the statements that it lists, and one for each other."""
    listed = {id for ids in claims.values() for id in ids}
    others = {f"Runs meet {mention(id)}": [id] for c in done.checks if (id := c.statement) not in listed}
    chosen = {
        claim: [c for c in done.checks if c.statement in ids] for claim, ids in {**claims, **others}.items()
    }
    findings([_finding(claim, checks) for claim, checks in chosen.items() if checks])


def _finding(claim: str, checks: Sequence[Check]) -> Finding:
    outcomes = [check.outcome for check in checks]
    status: Status = "holds" if set(outcomes) == {"holds"} else "inconclusive"
    evidence = f"{outcomes.count('holds')} of {len(checks)} checks hold"
    if ratios := [check.ratio for check in checks if check.evidence != "fit"]:
        evidence += f"; the sharpest uses {max(ratios):.1%} of its bound"
    else:
        evidence += f": each fitted exponent must be within {MARGIN:.3f} of the certified one"
    return Finding(claim, "does not hold" if "violated" in outcomes else status, f"{evidence}.")


def show_sharpness(done: Validation) -> None:
    checks = [check for check in done.checks if check.evidence != "fit"]
    ids = list(dict.fromkeys(check.statement for check in checks))
    canvas, ((axes,),) = subplots(height=1.2 + 0.27 * len(ids))
    for evidence, (marker, colour) in _MARKS.items():
        if chosen := [check for check in checks if check.evidence == evidence]:
            places = [check.ratio for check in chosen], [ids.index(check.statement) for check in chosen]
            axes.plot(*places, marker, color=colour, fillstyle="none", label=evidence)
    axes.axvline(1, color=COLOURS["bound"], linewidth=1)
    axes.set_yticks(range(len(ids)), map(label, ids))
    axes.set(xlabel="measured / bound", xlim=(-0.02, None), ylim=(len(ids) - 0.5, -0.5))
    canvas.legend(loc="outside upper center", ncols=len(_MARKS))
    figure(canvas, "How sharp each check is. A mark to the right of the line would contradict its statement.")


def show_checks(done: Validation) -> None:
    rows = [
        (
            _unbroken(mention(check.statement)),
            f"{_text(check.quantity)} on `{check.problem}`; {_unbroken(_text(check.settings))}",
            check.evidence,
            _ratio(check),
            check.outcome if check.outcome == "holds" else f"**{check.outcome}**",
        )
        for check in done.checks
    ]
    table(
        ["Statement", "What is measured", "Evidence", "Measured / bound", "Outcome"],
        rows,
        r"`parabolas` are the components $a_i x^2/2 \pm x$, with the curvatures $a_i$ listed.",
    )
    say(f"A sampled ratio is followed by the upper end of its interval. {ERROR_RATE}")


def _ratio(check: Check) -> str:
    upper = f" (≤&nbsp;{check.interval[1] / check.bound:.3g})" if check.interval else ""
    return f"{check.ratio:.3g}{upper}"


def _text(plain: str) -> str:
    """A check's own words, with their proper letters."""
    return re.sub("|".join(map(re.escape, _LETTERS)), lambda found: _LETTERS[found[0]], plain)


def _unbroken(text: str) -> str:
    """Lines may break only after a comma."""
    return re.sub("(?<!,) ", "&nbsp;", text)


def show_exponents(done: Validation) -> None:
    columns = {1: 1, 2: 2, 4: 2}.get(len(done.exponents), 3)
    canvas, grid = subplots(math.ceil(len(done.exponents) / columns), columns, height=2.9)
    for axes, exponent in zip(grid.flat, done.exponents, strict=False):
        x = exponent.grid
        axes.loglog(x, exponent.certified, "--", color=COLOURS["bound"], label="certified")
        axes.plot(x, exponent.prescribed.mean(axis=0), "o-", color=COLOURS["svrg"], label="prescribed step")
        axes.plot(x, exponent.tuned.costs.mean(axis=0), "s-", color=COLOURS["sgd"], label="tuned step")
        title = ", ".join(filter(None, [label(exponent.points[0].id), _text(exponent.remark)]))
        axes.set(title=title, xlabel=_text(exponent.variable), ylabel=f"{exponent.unit} to reach ε")
        axes.set_xticks(x, [f"{value:.5g}" if value == int(value) else f"{value:.3g}" for value in x])
        axes.xaxis.set_minor_formatter(NullFormatter())
    for unused in grid.flat[len(done.exponents) :]:
        unused.remove()
    canvas.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure(canvas, "The cost of an $\\epsilon$-accurate output: as proved, and as measured with two steps.")
    table(
        ["Statement", "Exponent of", "Certified", "Prescribed step", "Tuned step", "Tuned / prescribed step"],
        map(_exponent_row, done.exponents),
        "Exponents over the ranges above, with intervals over seeds. The certified one is that of the proved "
        "cost, lower-order terms included. With the prescribed step, the exponent merely follows from that "
        "step. The tuned step is the best power-of-two multiple, chosen on the same seeds; it has no proof.",
    )


def _exponent_row(exponent: Exponent) -> list[str]:
    (id, subject, *slopes), factors = table_cells(exponent.row()), np.array(exponent.tuned.factors)
    return [
        _unbroken(mention(id)),
        _text(subject),
        *slopes,
        " to ".join(dict.fromkeys([f"{factors.min():g}", f"{factors.max():g}"])),
    ]
