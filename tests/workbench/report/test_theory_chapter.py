"""The theory notebook's numbers, away from its default parameters."""

import pytest

from svrg_workbench.report.chapters import theory as chapter


@pytest.mark.parametrize(
    ("parameters", "gamma"),
    [
        ({"n": 1, "alpha": "1", "mu": "1/4", "b": 1}, 3 / 16),
        ({"n": 8, "alpha": "2/3", "mu": "1/4", "b": 100}, None),
        ({"n": 10**6, "alpha": "1", "mu": "9/10", "b": 2 * 10**6}, None),
    ],
    ids=["one component", "empty epoch", "long step"],
)
def test_gamma_is_a_number_only_where_there_is_a_guarantee(monkeypatch, parameters, gamma):
    recorded, said = {}, []
    monkeypatch.setattr(chapter, "record", recorded.update)
    monkeypatch.setattr(chapter, "say", said.append)
    monkeypatch.setattr(chapter, "figure", lambda *_: None)
    chapter.show_numbers(chapter.Parameters(**parameters))
    assert recorded == {"gamma": gamma}
    assert any("no guarantee" in line for line in said) == (gamma is None)


def test_a_long_formula_breaks_only_outside_brackets():
    inside = r"\frac{" + " + ".join("abcdefghijklmn") + "}{2}"
    norm = inside + r" \mathbb{E} \|u - w\|^2 \langle u - w, u \rangle"
    assert chapter.flowing(norm) == f"${norm}$"
    assert chapter.flowing(rf"{inside} \le c") == f"${inside}$\u200b${{}} \\le c$"
