"""Opens pages in headless Chromium: one quick report, or all those in the folder SVRG_TEST_REPORT."""

import os
import shutil
from pathlib import Path
from urllib.parse import urldefrag
from urllib.request import url2pathname

import nbformat
import pytest
from playwright.sync_api import sync_playwright

from svrg_workbench.report.catalogue import NAMES

FULL_REPORT = os.environ.get("SVRG_TEST_REPORT")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

SURVEY = r"""() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code").forEach((code) => code.remove());
  const stacked = (fraction) =>
    fraction.children[0].getBoundingClientRect().top < fraction.children[1].getBoundingClientRect().top;
  return {
    formulas: all("math").filter((formula) => formula.getBoundingClientRect().width > 0).length,
    flat: all("mfrac").filter((fraction) => fraction.checkVisibility() && !stacked(fraction)).length,
    latex: prose.textContent.match(/\$|\\[a-zA-Z]+/g) || [],
    figures: all("img").filter((image) => image.naturalWidth > 0).length,
    fonts: [...document.fonts].filter((font) => font.status == "loaded").map((font) => font.family),
    links: all("a[href]").map((link) => new URL(link.getAttribute("href"), location).href),
    ids: all("[id]").map((element) => element.id),
  };
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") and FULL_REPORT else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


def faults(browser, path):
    """What is wrong with a page. Requests for anything but files are noted and never sent."""
    page, outside = browser.new_page(), []
    page.route(lambda url: not url.startswith("file:"), lambda route: (outside.append(1), route.abort()))
    page.goto(path.resolve().as_uri())
    page.evaluate("document.fonts.ready")
    seen = page.evaluate(SURVEY)
    page.close()

    def leads_somewhere(link):
        url, anchor = urldefrag(link)
        target = Path(url2pathname(url.removeprefix("file://")))
        return target.exists() and (not anchor or anchor in seen["ids"])

    notebook = path.with_suffix(".ipynb")
    cells = nbformat.read(notebook, as_version=4).cells if notebook.exists() else []
    drawn = sum("image/png" in out.get("data", {}) for cell in cells for out in cell.get("outputs", ()))
    found = {
        "outside request": outside,
        "raw LaTeX": seen["latex"],
        "no typeset mathematics": not seen["formulas"] or seen["flat"] or "Mathematics" not in seen["fonts"],
        "missing figure": seen["figures"] != drawn,
        "dead link": [link for link in seen["links"] if not leads_somewhere(link)],
    }
    return {fault: detail for fault, detail in found.items() if detail}


@pytest.mark.parametrize("name", ["index", *NAMES] if FULL_REPORT else ["complexity"])
def test_a_page_has_typeset_mathematics_every_figure_and_no_outside_request(browser, name, svrg, tmp_path):
    if not FULL_REPORT:
        assert svrg("report", name, "--out", tmp_path).status == 0
    assert faults(browser, Path(FULL_REPORT or tmp_path, f"{name}.html")) == {}


def test_a_broken_page_shows_every_fault(browser, tmp_path):
    drawn = nbformat.v4.new_output("display_data", {"image/png": ""})
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[drawn])])
    nbformat.write(notebook, tmp_path / "page.ipynb")
    (page := tmp_path / "page.html").write_text(
        r'$\eta$ <img src="http://127.0.0.1:1025/a"> <a href="gone">a</a>'
    )
    assert len(faults(browser, page)) == 5
