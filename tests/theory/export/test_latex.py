"""`svrg verify --latex`: what it writes compiles, fits the page, and runs nothing that a user typed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from sympy import Add, Rational, Symbol

from theory.export.latex import document
from theory.export.typeset import prose
from theory.language import Instance, Sequence, Statement, algorithm, eq, le, power, sq, sqrt
from theory.notation.formulas import parse
from theory.symbols import L, r, t

EXAMPLE = Path(__file__).parents[3] / "docs" / "examples" / "sgd.py"
ODD = [
    r"50% of a_b & #1 {open ~ ^^5c \input{absent} \end{document}",
    r"one $ sign, $\input{absent}$, $x_a_b$, $\frac{1}$, ${$, $\left($, $a & b$, $\text{\def}$, $x'_1^2$",
    r"$\eta_t \le 1/L$, $η$, `a_b\c`, " + "x" * 200,
    'Łojasiewicz, Richtárik, η ≤ ε², ∇fᵢ, 猫, 🙂, <a|b>, "quoted"\n\nand \x07 a new paragraph',
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def faults(name="out.tex"):
    """The errors, overfull boxes and missing characters of one run of pdflatex."""
    if shutil.which("pdflatex") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no pdflatex on PATH")
    subprocess.run(
        ["pdflatex", "-interaction=batchmode", "-no-shell-escape", name], capture_output=True, timeout=120
    )
    log = Path(name).with_suffix(".log").read_text(encoding="latin-1").splitlines()
    found = [line for line in log if line.startswith(("!", "Overfull", "Missing character"))]
    return found + ["no PDF"] * (not Path(name).with_suffix(".pdf").exists())


def test_a_fault_is_seen():
    Path("out.tex").write_text(document([]).replace(r"\end{d", r"\nosuch \mbox{" + "m" * 99 + r"}\end{d"))
    assert [line.split()[0] for line in faults()] == ["!", "Overfull"]


def test_theorem_3_compiles_with_all_that_it_cites(svrg):
    assert svrg("verify", "theorem-3", "--latex", "out.tex").status == 0
    headings = [line for line in Path("out.tex").read_text().splitlines() if line.startswith(r"\section")]
    assert (
        "Theorem 3" in headings[-1]
        and "Lemma 4" in "".join(headings)
        and "Theorem 4" not in "".join(headings)
    )
    assert faults() == []


def test_an_example_compiles(svrg):
    finished = svrg("verify", EXAMPLE, "--latex", "new/out.tex", "--json")
    assert finished.status == 0 and finished.json["statements"]
    os.chdir("new")
    assert list(map(str, Path().iterdir())) == ["out.tex"] and faults() == []


@pytest.mark.slow
def test_whatever_a_user_types_stays_text():
    statements = []
    for odd in [*ODD, "g_1", "x^*", "", "η"]:
        a, z = Symbol(odd or "a"), Sequence(odd + "'")

        def proof(p, a=a):
            return p.square(a)

        proof.__doc__ = odd
        method = algorithm(odd, eq(z(r, t + 1), z(r, t)))
        statements += [
            Statement(odd, odd, [method], [le(0, a**2)], proof=proof),
            Statement(odd, odd, [], [le(a, 0)], counterexample=Instance({a: 1})),
            Statement(odd, odd, [], [le(0, sq(z(r, t)) + a**2)], proof=lambda p, a=a: p.fact(a >= 1)),
        ]
    written = document(statements)
    assert written.isascii() and r"\input" not in written and written.count(r"\end{document}") == 1
    assert all(words in written for words in ("Proof.", "Refuted.", "Undecided.", r"\eta _{t}"))
    Path("out.tex").write_text(written)
    assert faults() == []


@pytest.mark.slow
def test_a_long_formula_breaks_wherever_it_is_long():
    long = Add(*(Symbol(f"a_{k}") ** 2 * L for k in range(40)))
    parts = [
        long,
        long / (1 + long),
        sqrt(long),
        power(long, Rational(1, 3)),
        power(2, long),
        (1 + long) ** 2,
        Rational(3**400, 7**300),
    ]
    Path("out.tex").write_text(document(Statement("long", "", [], [le(0, part)]) for part in parts))
    assert faults() == []


@pytest.mark.parametrize(
    "formula", [r"\write18{x}", "a%", "x^", r"\left( x", r"\right)", r"\sqrt[", r"\text{a_b}", "\\"]
)
def test_what_is_no_plain_formula_is_refused(formula):
    assert parse(formula) is None and "$" not in prose(f"${formula}$")


def test_the_output_never_replaces_an_input(svrg):
    source = EXAMPLE.read_text(encoding="utf-8")
    Path("mine.py").write_text(source, encoding="utf-8")
    Path("link.tex").symlink_to("mine.py")
    os.link("mine.py", "twin.tex")
    for arguments in (["mine.py"], ["link.tex"], ["twin.tex", "mine.py"], [".", "lemma-7"]):
        assert svrg("verify", "--latex", *arguments).status == 2
    assert Path("mine.py").read_text(encoding="utf-8") == source


def test_bad_input_leaves_the_last_document(svrg):
    Path("out.tex").write_text("earlier")
    assert svrg("verify", "missing.py", "--latex", "out.tex").status == 2
    assert svrg("verify", "lemma-7", "--latex", "out.tex/inside.tex").status == 2
    assert Path("out.tex").read_text() == "earlier"


def test_the_terminal_shows_the_steps_on_request(svrg):
    assert "Taking" in svrg("verify", "lemma-7", "--proofs").out
    assert "Taking" not in svrg("verify", "lemma-7").out
