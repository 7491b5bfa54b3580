"""A rule's numbers: the very floats that a run computes, each with the exact value that it stands for.

Comparisons, `int` and the like see the float, so a rule takes the same branches and batches as in a run.
Coefficients take the exact value, so that c and 1 - c add up to 1.
"""

import ast
import math
import operator
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, Self

from theory.arithmetic.decimals import rounded

# An irrational number, such as n ** (2 / 3), stands for so many digits. The statement prints them.
DIGITS = 12
_OPERATIONS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"}
_HIGHEST_POWER = 64


class Twin(float):
    exact: Fraction

    def __new__(cls, value: Any, exact: Fraction) -> Self:
        twin = super().__new__(cls, value)
        twin.exact = exact
        return twin

    def __neg__(self) -> "Twin":
        return Twin(-float(self), -self.exact)


def exact(number: Any) -> Fraction | None:
    """None for what is not a finite number. A short decimal stands for itself."""
    if isinstance(number, Twin):
        return number.exact
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Real) and math.isfinite(number):
        short = rounded(float(number), 15)
        return Fraction(short if float(short) == number else rounded(float(number), DIGITS))
    return None


def as_in_a_run(value: Any) -> Any:
    """A parameter as the solvers pass it: an int or a float."""
    if not isinstance(value, Fraction):
        return value
    return int(value) if value.denominator == 1 and abs(value) < 2**63 else Twin(value, value)


def operate(name: str, a: Any, c: Any) -> Any:
    """An operator of the rule's. A name that starts with i is an augmented assignment's."""
    first, second = exact(a), exact(c)
    value = getattr(operator, name)(a, c)
    if first is None or second is None:
        return value
    is_long = name.endswith("pow") and (second.denominator != 1 or abs(second) > _HIGHEST_POWER)
    if is_long or not isinstance(value, float) or not math.isfinite(value):
        return value
    return Twin(value, getattr(operator, name)(first, second))


class WithTwins(ast.NodeTransformer):
    """Sends a file's arithmetic through `__operate__`."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        name = _OPERATIONS.get(type(node.op))
        return _call(node, name, node.left, node.right) if name else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        self.generic_visit(node)
        if not (name := _OPERATIONS.get(type(node.op))) or not isinstance(node.target, ast.Name):
            return node
        value = _call(node, f"i{name}", ast.Name(node.target.id, ast.Load()), node.value)
        return ast.copy_location(ast.Assign([node.target], value), node)


def _call(node: ast.AST, name: str, *operands: ast.expr) -> ast.expr:
    call = ast.Call(ast.Name("__operate__", ast.Load()), [ast.Constant(name), *operands], [])
    return ast.copy_location(call, node)
