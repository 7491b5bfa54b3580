"""The paper's scalars. None carries a sign: what a statement needs, it states as a hypothesis."""

from sympy import Symbol, symbols

# The problem: components, smoothness, gradient bound, domination constant, strong convexity.
n = Symbol("n", integer=True)
L, sigma, tau, lam = symbols("L sigma tau lambda")
# A lower bound on f, and bounds on f(x^0) - f_star and on |x^0 - x*|^2.
f_star, Delta, D = symbols("f^* Delta D")

# The method: step, Young's parameter; batch, epoch length, epochs, steps in all, restarts.
eta, beta = symbols("eta beta")
b, m, S, T, K = symbols("b m S T K", integer=True)
# The analysis: exponent of the step, universal constants, accuracy, the variance lemma's factor.
alpha, mu, nu, eps, rho = symbols("alpha mu nu epsilon rho")
# A lower bound on every Gamma_t, and two consecutive Lyapunov weights.
gamma, c_now, c_next = symbols("gamma c_t c_{t+1}")

# Indices: run, epoch, step, restart, and a spare.
r, s, t, k, j = symbols("r s t k j", integer=True)
