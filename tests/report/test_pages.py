"""Opens pages in headless Chromium: one quick report, or all those in the folder SVRG_TEST_REPORT."""

import json
import os
import re
import shutil
from collections import Counter
from functools import cache
from itertools import chain
from pathlib import Path
from urllib.parse import urldefrag
from urllib.request import url2pathname

import nbformat
import pytest
from playwright.sync_api import sync_playwright

from svrg_workbench.report.catalogue import NAMES
from theory.ledger import everything, ledger

FULL_REPORT = os.environ.get("SVRG_TEST_REPORT")
whole_report = pytest.mark.skipif(
    not FULL_REPORT, reason="needs the whole report: `make test-report` runs it"
)
PHONE, LAPTOP = {"width": 360, "height": 640}, {"width": 1366, "height": 650}
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

SURVEY = r"""() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code").forEach((code) => code.remove());
  const unlinked = prose.cloneNode(true);
  unlinked.querySelectorAll("a").forEach((link) => link.replaceWith("-"));
  const stacked = (fraction) =>
    fraction.children[0].getBoundingClientRect().top < fraction.children[1].getBoundingClientRect().top;
  // From the end of a root's bar to whatever follows, in ems.
  const gap = (root) => {
    const style = getComputedStyle(root), end = (element) => element.getBoundingClientRect().right;
    return (end(root) + parseFloat(style.marginRight) - end(root.lastChild)) / parseFloat(style.fontSize);
  };
  all("details").forEach((details) => (details.open = true));
  return {
    formulas: all("math").filter((formula) => formula.getBoundingClientRect().width > 0).length,
    flat: all("mfrac").filter((fraction) => fraction.checkVisibility() && !stacked(fraction)).length,
    latex: prose.textContent.match(/\$|\\[a-zA-Z]+/g) || [],
    figures: all("img").filter((image) => image.naturalWidth > 0).length,
    fonts: [...document.fonts].filter((font) => font.status == "loaded").map((font) => font.family),
    links: all("a[href]").map((link) => new URL(link.getAttribute("href"), location).href),
    ids: all("[id]").map((element) => element.id),
    gaps: all("msqrt").map(gap),
    sections: all("h2").map((heading) => `#${heading.id}`),
    contents: all(".contents li > a").map((link) => link.getAttribute("href")),
    overhang: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    firstPicture: all("img")[0]?.getBoundingClientRect().bottom,
    unlinked: unlinked.textContent.match(/(Theorem|Lemma|Corollar(y|ie))s?\s\d+/g) || [],
  };
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") and FULL_REPORT else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


def survey(browser, path, screen=PHONE):
    """What a page shows. Requests for anything but files are noted and never sent."""
    page, outside = browser.new_page(viewport=screen), []
    page.route(lambda url: not url.startswith("file:"), lambda route: (outside.append(1), route.abort()))
    page.goto(path.resolve().as_uri())
    page.evaluate("document.fonts.ready")
    seen = page.evaluate(SURVEY)
    page.close()
    return seen | {"outside": outside}


@cache
def anchors(path):
    return set(re.findall(r' id="(.*?)"', path.read_text(encoding="utf-8")))


def leads_somewhere(link):
    url, anchor = urldefrag(link)
    target = Path(url2pathname(url.removeprefix("file://")))
    return target.exists() and (not anchor or anchor in anchors(target))


def faults(browser, path):
    seen = survey(browser, path)
    notebook = path.with_suffix(".ipynb")
    cells = nbformat.read(notebook, as_version=4).cells if notebook.exists() else []
    drawn = sum("image/png" in out.get("data", {}) for cell in cells for out in cell.get("outputs", ()))
    found = {
        "outside request": seen["outside"],
        "raw LaTeX": seen["latex"],
        "no typeset mathematics": not seen["formulas"] or seen["flat"] or "Mathematics" not in seen["fonts"],
        "missing figure": notebook.exists() and seen["figures"] != drawn,
        "dead link": [link for link in seen["links"] if not leads_somewhere(link)],
        "repeated anchor": [id for id, count in Counter(seen["ids"]).items() if count > 1],
        "no contents": len(seen["sections"]) > 1 and seen["contents"] != seen["sections"],
        "unlinked name": path.with_name("theory.html").exists() and seen["unlinked"],
        "scrolls sideways": seen["overhang"],
        "badly spaced root": [gap for gap in seen["gaps"] if not 0 <= gap < 0.3],
    }
    return {fault: detail for fault, detail in found.items() if detail}


@pytest.mark.parametrize("name", ["index", *NAMES] if FULL_REPORT else ["complexity"])
@pytest.mark.slow
def test_a_page_has_no_fault_on_a_phone(browser, name, svrg, tmp_path):
    if not FULL_REPORT:
        assert svrg("report", name, "--out", tmp_path).status == 0
    assert faults(browser, Path(FULL_REPORT or tmp_path, f"{name}.html")) == {}


@whole_report
@pytest.mark.parametrize("screen", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_the_index_has_a_picture_in_its_first_screen(browser, screen):
    seen = survey(browser, Path(FULL_REPORT, "index.html"), screen)
    assert (seen["figures"] > 0, seen["firstPicture"] <= screen["height"], seen["overhang"]) == (
        True,
        True,
        0,
    )


@whole_report
def test_the_index_links_to_the_proof_of_every_statement():
    links = re.findall(
        'href="theory.html#(.*?)"', Path(FULL_REPORT, "index.html").read_text(encoding="utf-8")
    )
    repairs = {statement.repair for statement in everything()}
    assert {statement.id for statement in everything() if statement not in repairs} <= set(links)
    assert {statement.id for statement in everything()} <= anchors(Path(FULL_REPORT, "theory.html"))


@whole_report
def test_the_index_says_of_each_proof_whether_it_was_rechecked():
    noted = json.loads(Path(FULL_REPORT, "results.json").read_bytes())["reports"]["theory"]["rechecked"]
    html = Path(FULL_REPORT, "index.html").read_text(encoding="utf-8")
    shown = [badge == "rechecked" for badge in re.findall('"badge (rechecked|not-rechecked)"', html)]
    proofs = [s if s.verdict == "proved" else s.repair for s in chain(*ledger().values())]
    assert shown == [proof.id in noted for proof in proofs]
    assert all(shown) or not os.environ.get("CI")  # There, `make recheck` has run first.


@whole_report
@pytest.mark.parametrize(("direction", "order"), [("next", NAMES), ("prev", NAMES[::-1])])
def test_turning_the_pages_visits_each_and_ends_at_the_index(direction, order):
    for here, there in zip(order, [*order[1:], "index"], strict=True):
        html = Path(FULL_REPORT, f"{here}.html").read_text(encoding="utf-8")
        assert set(re.findall(f'rel="{direction}" href="(.*?).html"', html)) == {there}


def test_a_broken_page_shows_every_fault(browser, tmp_path):
    drawn = nbformat.v4.new_output("display_data", {"image/png": ""})
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[drawn])])
    nbformat.write(notebook, tmp_path / "page.ipynb")
    (tmp_path / "theory.html").write_text('<p id="here">')
    (page := tmp_path / "page.html").write_text(
        r'$\eta$ <img src="http://127.0.0.1:1025/a">'
        '<h2 id="a">Lemma 1</h2> <h2 id="a" style="width: 400px">b</h2>'
        '<a href="gone">a</a> <a href="theory.html#gone">a</a> <a href="theory.html#here">a</a>'
        '<math><msqrt style="margin-right: 1em"><mi>n</mi></msqrt></math>'
    )
    found = faults(browser, page)
    assert (len(found), len(found["dead link"])) == (10, 2)
