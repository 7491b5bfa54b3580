from sympy import Rational

from mutants.edits import prescribed, scaled
from theory.instances.instance import Instance
from theory.symbols import K, L, T, eta, f_star, k, tau

FLAT = Instance({L: Rational(1, 4), tau: 2, f_star: 0, K: 1}, curvatures=(Rational(1, 4),))
WRONG = [
    scaled(Rational(1, 10) ** k, FLAT),
    prescribed(T, 2, FLAT),
    prescribed(eta, 2 / L, FLAT),
]

MUTANTS = {
    **dict.fromkeys(["gd-svrg-gradient", "gd-svrg-gap", "theorem-4", "theorem-5"], WRONG),
}
