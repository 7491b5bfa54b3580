from mutants.costs import nearly_solved, of_cost, without_n
from theory.checker.functions import sqrt
from theory.symbols import eps, n

WITNESS = nearly_solved({})

MUTANTS = {
    "corollary-9": [*of_cost(WITNESS), without_n(n + sqrt(n) / eps)],
    "corollary-10": of_cost(WITNESS),
}
