"""The other side of `certified_step`: a step at which SVRG is proved to diverge."""

from decimal import ROUND_CEILING
from fractions import Fraction
from math import exp, log1p

from theory.arithmetic.decimals import count, rounded
from theory.arithmetic.evaluation import enclose
from theory.beyond.divergence import THRESHOLD, delta, divergence
from theory.instances.point import Point
from theory.paper.algorithms import SVRG
from theory.statements.classes import TWO_CURVATURES
from theory.symbols import L, S, b, eta, m


def failing_step(epoch_length: int, batch: int = 1) -> tuple[Fraction, Fraction]:
    """L eta and delta at which `divergence` applies, with the step as short as it allows to four digits."""
    length = count("epoch_length", epoch_length)
    if length < 3:
        raise ValueError(f"the family diverges only for an epoch_length of at least 3, not {length}")
    low, high = 1 / length, 2 / length
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (
            (low, middle) if length * middle + 2 * exp(length * log1p(-middle)) > 2 else (middle, high)
        )
    share = Fraction(rounded(high * (1 + 1e-6), 4, ROUND_CEILING))
    point = {L: 1, b: count("batch", batch), m: length, S: 1, delta: share}
    step = Fraction(rounded(enclose(THRESHOLD, point)[1], 4, ROUND_CEILING))
    if not Point({**point, eta: step}).admits(divergence, [TWO_CURVATURES, SVRG]):
        raise ArithmeticError(f"the step found for an epoch_length of {length} is not certified")
    return step, share
