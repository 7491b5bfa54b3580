import json
from fractions import Fraction

import numpy as np
import pytest

from svrg_workbench.numbers import jsonable, to_fraction, to_whole


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1/0", "", "two", "1e999999999", "1e-400", "2**3", True, None]
)
def test_what_is_no_finite_number_is_refused_by_its_text(text):
    with pytest.raises(ValueError, match=repr(str(text)).replace("*", r"\*")):
        to_fraction(text)


def test_whole_numbers_are_exact_and_never_rounded():
    assert to_whole("1e23") == 10**23
    with pytest.raises(ValueError, match="not a whole number"):
        to_whole("5/2")


def test_json_is_strict():
    values = {"trace": np.array([1.0, np.inf]), "step": Fraction(1, 4), "n": np.int64(3), "x": float("nan")}
    assert json.dumps(jsonable(values)) == '{"trace": [1.0, null], "step": 0.25, "n": 3, "x": null}'
