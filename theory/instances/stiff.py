"""A concrete sum whose components couple one flat direction to stiff ones. No sum of parabolas does that."""

from collections.abc import Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from theory.arithmetic.values import Value, number
from theory.instances.instance import Instance
from theory.symbols import L, lam, n


@dataclass(frozen=True)
class Stiff(Instance):
    """f_i(x) = L |x|^2 / 2 - (L - lambda) <e_0 + v_i, x>^2 / 2, with n, L and lambda among the `values`.

    The v_i are +- `length` times each further axis, all equally often, and zero for the components left over.
    `start` gives the dimension.
    """

    length: Any = 1

    @cached_property
    def components(self) -> list[tuple[Value, Value]]:
        """The axis of each v_i, and its entry there."""
        axes, size = range(1, len(self.start)), int(self.values[n])
        kinds = [(Fraction(axis), number(sign * self.length)) for axis in axes for sign in (1, -1)]
        return kinds * (size // len(kinds)) + [(Fraction(1), Fraction(0))] * (size % len(kinds))

    @property
    def mean(self) -> tuple[Value, Value]:
        """The curvature of f along the first axis, and its slope at zero."""
        return number(self.values[lam]), Fraction(0)

    def entry(self, i: int) -> tuple[Value, ...]:
        axis, length = self.components[i]
        return tuple(length * (other == axis) for other in range(len(self.start)))

    def oracle(self, i: int, point: tuple[Value, ...]) -> tuple[Value, tuple[Value, ...]]:
        (axis, length), stiff = self.components[i], number(self.values[L])
        along = point[0] + length * point[int(axis)]
        pull = (stiff - number(self.values[lam])) * along
        gradient = [stiff * coordinate for coordinate in point]
        gradient[0] -= pull
        gradient[int(axis)] -= length * pull
        value = stiff * sum(coordinate * coordinate for coordinate in point) - pull * along
        return value * Fraction(1, 2), tuple(gradient)

    def described(self, with_sum: bool, started: Set[str], with_run: bool = False) -> str:
        numbers = Instance(self.values).described(False, set(), with_run)
        return (
            f"the axes $e_0$ to $e_{{{len(self.start) - 1}}}$, with $v_i$ of length ${self.length}$ along "
            "each but the first, equally often with each sign, and zero for the components left over; "
            f"{numbers}"
        )
