"""The paper's parameters and bounds, each written once: these are the expressions that are proved."""

from sympy import Expr, Rational, Symbol, symbols

from theory.language import Max, Min, ceiling, floor, sqrt
from theory.symbols import D, Delta, L, T, alpha, b, beta, eta, k, m, mu, n, nu, sigma, t, tau

MU, NU = Rational(1, 4), Rational(1, 40)
TWO_THIRDS = Rational(2, 3)
CONSTANTS = {mu: MU, nu: NU}


def c_previous(c: Expr, factor: Expr = 2) -> Expr:
    """c_t in terms of c = c_{t+1}. The paper's variance lemma has the factor 2."""
    return c * (1 + eta * beta + factor * eta**2 * L**2 / b) + factor * eta**2 * L**3 / (2 * b)


def c_closed(step: Expr, factor: Expr = 2) -> Expr:
    """The solution of that recursion with c_m = 0."""
    theta = eta * beta + factor * eta**2 * L**2 / b
    return factor * eta**2 * L**3 / (2 * b) * ((1 + theta) ** (m - step) - 1) / theta


def Gamma(c: Expr, factor: Expr = 2) -> Expr:
    """Gamma_t in terms of c = c_{t+1}."""
    return eta - c * eta / beta - factor * eta**2 * L / 2 - factor * c * eta**2


GAMMA_T = Gamma(c_closed(t + 1))
# c_t falls with t, so the least Gamma_t is Gamma_0.
GAMMA_N = Gamma(c_closed(1))

# Prescribed parameters. Those with mu and nu take CONSTANTS.
THEOREM_1 = {eta: sqrt(2 * Delta / L) / (sigma * sqrt(T))}
THEOREM_3 = {eta: mu / (L * n**alpha), beta: L / n ** (alpha / 2), m: floor(n ** (3 * alpha / 2) / (3 * mu))}
COROLLARY_3 = {symbol: value.subs(alpha, TWO_THIRDS) for symbol, value in THEOREM_3.items()}
THEOREM_4 = {eta: COROLLARY_3[eta], m: COROLLARY_3[m], T: ceiling(2 * L * tau * n**TWO_THIRDS / nu)}
THEOREM_7 = {eta: b * COROLLARY_3[eta], beta: COROLLARY_3[beta], m: floor(n / (3 * b * mu))}
THEOREM_8 = {eta: Max(sqrt(Delta / (2 * L)) / (sigma * sqrt(T)), COROLLARY_3[eta]), m: COROLLARY_3[m]}
COROLLARY_7 = {eta: 1 / (8 * L * sqrt(n)), m: n}
COROLLARY_8 = {eta: 1 / (8 * L), m: n}

# Bounds on E|grad f(x_a)|^2, where D is |x^0 - x*|^2. Theorem 8 holds with the paper's nu-bar = 1.
BOUND_1 = sqrt(2 * Delta * L / T) * sigma
BOUND_2 = Delta / (T * GAMMA_N)
BOUND_3 = L * n**alpha * Delta / (T * nu)
BOUND_COROLLARY_3 = BOUND_3.subs(alpha, TWO_THIRDS)
BOUND_6 = (L * D + 4 * m * L**2 * eta**2 * Delta) / (T * eta * (1 - 4 * L * eta))
BOUND_COROLLARY_7 = L * sqrt(n) * (16 * L * D + Delta) / T
BOUND_COROLLARY_8 = L * (16 * L * D + n * Delta) / T
BOUND_7 = BOUND_COROLLARY_3 / b
BOUND_8 = Min(2 * BOUND_1, BOUND_COROLLARY_3)
# Theorems 4 and 5: the squared gradient and the gap after k restarts, over their values at x^0.
HALVING = 2 ** (-k)

# The lemmas' right sides, in |grad f(x_t)|^2, |x_t - snapshot|^2, f(x_t) - f* and f(snapshot) - f*.
gradient_sq, drift_sq, gap_iterate, gap_snapshot = symbols("gradient_sq drift_sq gap_iterate gap_snapshot")
VARIANCE = 2 * gradient_sq + 2 * L**2 / b * drift_sq
CONVEX_VARIANCE = 4 * L * (gap_iterate + gap_snapshot)


def prescribed(parameters: dict[Symbol, Expr]) -> dict[Symbol, Expr]:
    """A theorem's parameters at the paper's own mu and nu."""
    return {symbol: value.subs(CONSTANTS) for symbol, value in parameters.items()}
