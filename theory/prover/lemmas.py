"""The usual inequalities, one call each. All are derived from the axioms whenever they are used."""

from sympy import Expr

from theory.checker import functions, rules
from theory.checker.algebra import expand
from theory.checker.functions import exp
from theory.checker.syntax import sort
from theory.checker.terms import Batch, E, Mean, Refused, dot, eq, le, sq
from theory.inequalities.certificate import expression
from theory.inequalities.facts import instance
from theory.prover.known import Known
from theory.prover.smoothness import Smooth
from theory.prover.steps import Steps
from theory.statements.classes import x_star
from theory.symbols import L, f_star


class Lemmas(Steps):
    """A lemma on f speaks of each f_i with `component=True`, and takes another constant as `smoothness`."""

    def square(self, u: Expr) -> Known:
        """0 <= |u|^2 for a vector, 0 <= u^2 for a number."""
        return self.axiom("norm", u=u) if sort(self.read(u)) == "v" else self.axiom("square", a=u)

    def young(self, u: Expr, w: Expr, weight: Expr | int) -> Known:
        """2 <u, w> <= |u|^2 / weight + weight |w|^2."""
        goal = le(2 * dot(u, w), sq(u) / weight + weight * sq(w))
        bound = self._show(self.read(goal), self.square(u - weight * w) / weight)
        return self._noted(bound, "Young's inequality", goal, at=(u, w))

    def descent(self, u: Expr, w: Expr, *, component: bool = False, smoothness: Expr = L) -> Known:
        """f(w) <= f(u) + <grad f(u), w - u> + L/2 |w - u|^2, if f is L-smooth."""
        bound = self._smooth(component, smoothness).quadratic(u, w, 1)
        return self._noted(bound, "smoothness", at=(u, w))

    def lower_quadratic(self, u: Expr, w: Expr, *, component: bool = False, smoothness: Expr = L) -> Known:
        """f(u) + <grad f(u), w - u> - L/2 |w - u|^2 <= f(w), if f is L-smooth."""
        bound = self._smooth(component, smoothness).quadratic(u, w, -1)
        return self._noted(bound, "smoothness, as a bound from below", at=(u, w))

    def interpolation(self, u: Expr, w: Expr, *, component: bool = False, smoothness: Expr = L) -> Known:
        """f(u) + <g + h, w - u>/2 + |h - g|^2/(4L) - L/4 |w - u|^2 <= f(w), with the gradients g and h."""
        bound = self._smooth(component, smoothness).interpolation(u, w)
        return self._noted(bound, "the interpolation inequality for smooth functions", at=(u, w))

    def convex_interpolation(
        self, u: Expr, w: Expr, *, component: bool = False, smoothness: Expr = L
    ) -> Known:
        """f(u) + <grad f(u), w - u> + |grad f(w) - grad f(u)|^2 / (2L) <= f(w), if f is convex too."""
        bound = self._smooth(component, smoothness).convex_interpolation(u, w)
        return self._noted(bound, "the interpolation inequality for smooth convex functions", at=(u, w))

    def cocoercivity(self, u: Expr, w: Expr, *, component: bool = False, smoothness: Expr = L) -> Known:
        """|grad f(w) - grad f(u)|^2 / L <= <grad f(w) - grad f(u), w - u>, if f is smooth and convex."""
        return self._noted(self._smooth(component, smoothness).cocoercivity(u, w), "co-coercivity", at=(u, w))

    def gradient_bound(self, u: Expr, *, smoothness: Expr = L) -> Known:
        """|grad f(u)|^2 <= 2L (f(u) - f*), if f is smooth and at least f*."""
        bound = self._smooth(False, smoothness).gradient_bound(u, f_star)
        return self._noted(bound, "smoothness and the lower bound on $f$", at=(u,))

    def stationary(self, *, smoothness: Expr = L) -> Known:
        """grad f(x*) = 0, if f is smooth and least at x*."""
        return self._noted(self._smooth(False, smoothness).stationary(x_star), "the optimality of $x^*$")

    def _smooth(self, component: bool, smoothness: Expr) -> Smooth:
        return Smooth(self, component, self.read(smoothness))

    def batch_variance(self, batch: Expr) -> Known:
        """E|batch - mean|^2 = E Mean|body - mean|^2 / b, for batch = Batch(body, b, *time)."""
        if not isinstance(batch := self.read(batch), Batch) or sort(batch) != "v":
            raise Refused("batch_variance takes a batch of vectors, such as Batch(grad_i(x(r, t)), b, r, t).")
        body, size = batch.args[:2]
        mean = expression(expand(Mean(body)))
        variance = self._show(eq(E(sq(batch - mean)), E(Mean(sq(body - mean))) / size), None)
        return self._noted(variance, "the variance of a batch")

    def raised(self, known: Known, power: Expr) -> Known:
        """a^power <= c^power from 0 < a <= c, for power >= 0."""
        weak = self._show(le(known.lhs, known.rhs), known)
        general = instance("power-monotone", a=known.lhs, c=known.rhs, p=self.read(power))
        return self.accept(rules.discharge(general, [weak.fact]))

    def exp_monotone(self, known: Known) -> Known:
        """exp(a) <= exp(c) from a <= c."""
        a, c = known.lhs, known.rhs
        return self.combine(
            le(exp(a), exp(c)), [(exp(a), self.axiom("exp-tangent", a=c - a)), (exp(a), known)]
        )

    def compound(self, rate: Expr, count: Expr) -> Known:
        """(1 + rate)^count <= exp(rate * count), for rate > -1 and count >= 0."""
        return self.show(
            le(functions.power(1 + rate, count), exp(rate * count)),
            self.raised(self.axiom("exp-tangent", a=rate), count),
        )
