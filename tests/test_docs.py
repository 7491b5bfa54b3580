"""Runs every example of the README and the docs: a page's blocks in order, in an empty folder.

`python` blocks run as a script, or as doctests if they have prompts. In a `console` block each `$ svrg`
line runs, and must print the lines under it ("..." stands for any text). `sh` blocks install, download or
need a cluster, and are not run.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from svrg_workbench.cli import COMMANDS
from svrg_workbench.report import catalogue
from theory import language
from theory.ledger import everything
from theory.prover.known import Known

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FOLDERS = (
    "theory",
    "solvers",
    "svrg_workbench",
    "notebooks",
    "tests",
    "benchmarks",
    "docs",
    "reports/reference",
)


def run_examples(text, svrg):
    namespace = {"__name__": "__main__"}
    for kind, source in BLOCK.findall(text):
        if kind == "console":
            for example in re.split(r"^\$ ", source, flags=re.MULTILINE)[1:]:
                run_command(*example.replace("\\\n", "").split("\n", 1), svrg)
        elif source.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(source, namespace, "example", None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            namespace = test.globs
        else:
            try:
                exec(source, namespace)
            except ModuleNotFoundError as error:  # PyTorch is an extra; CI has it.
                if error.name != "torch":
                    raise


def run_command(command, shown, svrg):
    program, *arguments = shlex.split(command, comments=True)
    assert program == "svrg"
    finished = svrg(*arguments)
    status = re.search(r"# status (\d)", command)
    assert finished.status == (int(status[1]) if status else 0), finished.err
    printed = " ".join((finished.out + finished.err).split())
    for line in shown.splitlines():
        assert re.search(
            ".*".join(re.escape(" ".join(part.split())) for part in line.split("...")), printed
        ), line


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def missing_paths(text):
    """A path from the root must exist. A shorter one to a Python file must be the end of one that does."""
    rooted = re.findall(rf"(?<![\w/.-])(?:{'|'.join(FOLDERS)})/[\w/-]*(?:\.\w+)?", text)
    short = re.findall(r"`([a-z_/]+\.py)`", text)
    files = [*ROOT.glob("*.py"), *(path for name in FOLDERS for path in (ROOT / name).rglob("*.py"))]
    return {path for path in rooted if not (ROOT / path).exists()} | {
        path for path in short if not any(file.match(path) for file in files)
    }


every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@every_page
def test_the_examples_run(page, svrg, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page.read_text(encoding="utf-8"), svrg)


@every_page
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", re.sub(r"`[^`]*`", "", prose(page))):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@every_page
def test_the_source_paths_exist(page):
    assert missing_paths(page.read_text(encoding="utf-8")) == set()


def test_a_stale_path_is_found():
    text = "See `theory/checker/`, `rules.py` and solvers/run.py. Not `theory/gone/` or `checker/gone.py`."
    assert missing_paths(text) == {"theory/gone/", "checker/gone.py"}


def test_the_reference_describes_the_whole_proof_language_and_has_an_example_of_each_part():
    page = ROOT / "docs" / "language.md"
    examples = "".join(source for _, source in BLOCK.findall(page.read_text(encoding="utf-8")))
    wanted = [(rf"`{name}[`(]", rf"(?<![.\w]){name}\b") for name in language.__all__]
    for kind, variable in (language.Proof, "[pq]"), (Known, "known"):
        names = [name for name in dir(kind) if not name.startswith("_")]
        wanted += [(rf"`{variable}\.{name}[`(]", rf"\.{name}\b") for name in names]
    assert [
        row for row, use in wanted if not (re.search(row, prose(page)) and re.search(use, examples))
    ] == []


@pytest.mark.parametrize(
    "block",
    ["console\n$ svrg bound --n 0", "console\n$ svrg bound --n 8\nstep 0.5", "python\n>>> 1 + 1\n3"],
)
def test_a_wrong_example_fails(block, svrg):
    with pytest.raises(AssertionError):
        run_examples(f"```{block}\n```", svrg)


def test_the_manual_names_every_flag_and_notebook_parameter(svrg):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    flags = {flag for name in COMMANDS for flag in re.findall(r"--[a-z][a-z0-9-]*", svrg(name, "--help").out)}
    assert {flag for flag in flags if flag not in manual} == set()
    for name in (*catalogue.NAMES, *catalogue.ON_REQUEST):
        row = next(line for line in manual.splitlines() if line.startswith(f"| `{name}` |"))
        assert [key for key in catalogue.defaults(name) if f"`{key}`" not in row] == []


def test_the_errata_are_the_ledgers_refuted_statements_with_their_grades():
    table = re.findall(
        r"^\| `([a-z0-9-]+)` \| ([a-z ]+) \|", (ROOT / "docs" / "findings.md").read_text("utf-8"), re.M
    )
    assert dict(table) == {s.id: s.errata[0].grade for s in everything() if s.repair}
