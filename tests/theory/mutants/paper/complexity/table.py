from dataclasses import replace

from mutants.costs import quadratic
from mutants.edits import scaled
from mutants.paper.complexity import convex, dominated, gradient_descent, msvrg, nonconvex, sgd
from theory.paper.complexity.cost import HALF
from theory.symbols import eps, tau

CONSTANT = replace(quadratic({eps: HALF, tau: 1}), curvatures=(0,))

# A cell has the mutants of the statement that it quotes.
MUTANTS = {
    "table-sgd-nonconvex": sgd.MUTANTS["corollary-1"],
    "table-sgd-convex": sgd.MUTANTS["corollary-1"],
    "table-sgd-dominated": [scaled(eps**2, CONSTANT, part=0), scaled(-1, CONSTANT)],
    "table-gd-convex": gradient_descent.MUTANTS["table-gd-nonconvex"],
    "table-svrg-nonconvex": nonconvex.MUTANTS["corollary-4"],
    "table-svrg-convex": convex.MUTANTS["corollary-9"],
    "table-svrg-dominated": dominated.MUTANTS["corollary-5"],
    **{
        f"table-msvrg-{problems}{version}": msvrg.MUTANTS[f"corollary-{number}{version}"]
        for problems, number in (("nonconvex", 12), ("convex", 13))
        for version in ("", "-repaired")
    },
}
