"""Table 1: each cell is a statement, whose explicit cost and rate the reports read."""

from dataclasses import replace

from theory.language import CONVEX, DOMINATED, Known, Proof, Statement
from theory.paper.complexity import convex, dominated, gradient_descent, msvrg, nonconvex, sgd
from theory.statements.hypotheses import Named
from theory.verdicts.statement import Erratum


def _cell(name: str, source: Statement, *narrower: Named) -> Statement:
    """A corollary as a cell, perhaps for a narrower class of problems."""

    def proof(p: Proof) -> list[Known]:
        """A statement on this method's cost already gives the cell, under no more hypotheses."""
        return [p.use(source, part=0), p.use(source)]

    return replace(source, id=f"table-{name}", given=[*source.given, *narrower], errata=(), proof=proof)


_EVERY_COMPONENT = Erratum(
    "unstated hypothesis", "The convex column of Table 1 needs every $f_i$ to be convex, not only $f$."
)
_LONG_RUN = Erratum(
    "unstated hypothesis",
    "The cell inherits $T > n$ from its corollary. Without it, the first full gradient adds $n$.",
)
_VACUOUS = Erratum(
    "unstated hypothesis",
    r"The rows of SGD and MSVRG need bounded gradients. On all of $\mathbb{R}^d$, only a constant function "
    "is also gradient dominated (by Ekeland's principle, which is not checked here), so this cell is true "
    "but says nothing. The caption claims no result for it.",
)

CELLS = [
    _cell("sgd-nonconvex", sgd.corollary_1),
    _cell("sgd-convex", sgd.corollary_1, CONVEX),
    replace(_cell("sgd-dominated", sgd.corollary_1, DOMINATED), errata=[_VACUOUS]),
    gradient_descent.gd_nonconvex,
    _cell("gd-convex", gradient_descent.gd_nonconvex, CONVEX),
    gradient_descent.gd_dominated,
    _cell("svrg-nonconvex", nonconvex.corollary_4),
    replace(_cell("svrg-convex", convex.corollary_9), errata=[_EVERY_COMPONENT]),
    _cell("svrg-dominated", dominated.corollary_5),
    replace(_cell("msvrg-nonconvex", msvrg.corollary_12), errata=[_LONG_RUN]),
    replace(_cell("msvrg-convex", msvrg.corollary_13), errata=[_LONG_RUN]),
]
AT_ANY_ACCURACY = [
    _cell("msvrg-nonconvex-repaired", msvrg.corollary_12_repaired),
    _cell("msvrg-convex-repaired", msvrg.corollary_13_repaired),
]
