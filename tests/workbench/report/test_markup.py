from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from svrg_workbench.report.cells.outputs import cell_text, literal
from svrg_workbench.report.markup import blocks, inline

HOSTILE = st.lists(st.sampled_from([*"\\`*_[]()<>$|&#~!:; \na", "<script>", "&amp;", "![a](http://a/b)"]))


@given(HOSTILE.map("".join))
def test_a_users_text_stays_text_in_prose_and_in_tables(text):
    in_prose = str(inline(literal(text)))
    in_table = (
        str(blocks(f"| h |\n| --- |\n| {cell_text(literal(text))} |")).split("<td>")[1].split("</td>")[0]
    )
    for html in (in_prose, in_table):
        assert "<" not in html
        assert unescape(html) == " ".join(text.split())


@pytest.mark.parametrize("source", ["<script>a</script>", "![a](http://a/b)", r"$\text{<img src=a>}$"])
def test_unescaped_text_can_neither_run_nor_fetch(source):
    assert not any(tag in blocks(source) for tag in ("<script", "<img"))


def test_a_norm_in_a_table_does_not_end_its_cell():
    html = blocks("| h |\n| --- |\n| " + cell_text(r"$\|x\| + |y|$") + " |")
    assert (html.count("<td>"), html.count("<math"), html.count("‖")) == (1, 1, 2)
