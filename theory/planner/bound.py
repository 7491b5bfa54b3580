"""The paper's recursion at one choice of parameters, evaluated from the expressions that are proved."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import Symbol

from theory import symbols
from theory.arithmetic.decimals import Number, count, positive
from theory.arithmetic.evaluation import enclose, evaluate, sign
from theory.paper.formulas import GAMMA_N, THEOREM_7, c_closed, prescribed


@dataclass(frozen=True)
class Recursion:
    """Values to 20 digits. Where some Gamma_t <= 0 there is no guarantee, and `c0` and `gamma` are None."""

    step: Fraction
    beta: Fraction
    epoch_length: int
    c0: Fraction | None
    gamma: Fraction | None


def recursion(
    n: int,
    smoothness: Number = 1,
    *,
    batch: int = 1,
    step: Number | None = None,
    beta: Number | None = None,
    epoch_length: int | None = None,
) -> Recursion:
    """c_0 and gamma_n of Theorems 2 and 9, by which E|grad f(x_a)|^2 <= Delta / (T gamma_n).

    A parameter that is left out is that of Corollary 3 and Theorem 7, at mu = 1/4.

    >>> print(recursion(1).gamma)
    3/16
    """
    point: dict[Symbol, Any] = prescribed(THEOREM_7) | {
        symbols.n: count("n", n),
        symbols.L: positive("smoothness", smoothness),
        symbols.b: count("batch", batch),
    }
    if step is not None:
        point[symbols.eta] = positive("step", step)
    if beta is not None:
        point[symbols.beta] = positive("beta", beta)
    if epoch_length is not None:
        point[symbols.m] = count("epoch_length", epoch_length)
    if (length := evaluate(symbols.m, point)) == 0:
        raise ValueError(
            f"a batch of {batch} leaves no step in the paper's epoch for n = {n}; "
            "lower the batch or give an epoch length"
        )
    guaranteed = sign(GAMMA_N, point) > 0
    c0, gamma = (enclose(value, point)[0] if guaranteed else None for value in (c_closed(0), GAMMA_N))
    return Recursion(enclose(symbols.eta, point)[0], enclose(symbols.beta, point)[0], length, c0, gamma)
