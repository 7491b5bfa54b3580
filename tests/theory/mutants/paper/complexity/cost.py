from mutants.costs import quadratic
from mutants.edits import dropped, scaled
from theory.paper.complexity.cost import HALF, SMALL, G, M, N
from theory.symbols import eps

MUTANTS = {
    "epoch-cost": [
        scaled(HALF, quadratic({N: HALF, M: 1})),
        dropped(M >= 1, quadratic({N: 1, M: -HALF})),
    ],
    "logarithm": [scaled(HALF, quadratic({G: 1, eps: HALF})), dropped(SMALL[1], quadratic({G: 1, eps: 1}))],
}
