"""`svrg recheck`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from svrg_workbench.cli.options import JsonFlag, emit, grid, whole


def recheck(
    wanted: Annotated[
        list[str] | None,
        typer.Argument(
            help="An id such as theorem-3, or a file of your own statements. Default: all that is proved.",
            metavar="[ID or FILE.py]...",
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for Coq's files.")] = Path("reports/coq"),
    jobs: Annotated[int | None, whole("Processes at a time.  [default: the cores]")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Export proofs to Coq, and have Coq check them again."""
    import joblib
    from tqdm import tqdm

    from svrg_workbench import rechecks
    from theory.export.coq import compiler
    from theory.export.coq.project import MAIN_RESULT, Project, require_ours, theorem_in
    from theory.ledger import everything, is_listed
    from theory.ledger.files import choose

    require_ours(out)
    chosen = list(choose(*wanted) if wanted else everything())
    statements = []
    for statement in tqdm(chosen, "Proving", unit=" statements", leave=False, disable=None):
        repair = statement.repair if statement.verdict != "proved" else None
        # A repair answers for the paper, which cannot be edited. A user's own claim has to be proved.
        statements += [statement] * (not (repair and is_listed(statement))) + [repair] * bool(repair)
    statements = [s for s in dict.fromkeys(statements) if s and (wanted or s.verdict == "proved")]
    project = Project([statement for statement in statements if statement.verdict == "proved"])
    project.write(out)

    paths = [*project.theorems.values(), *{MAIN_RESULT} & project.files.keys()]
    answers = dict.fromkeys(paths, compiler.Answer(None, "Coq is not installed."))
    if (coq := compiler.version()) and paths:
        with tqdm(desc="Coq", total=2 * len(project.files), unit=" files", leave=False, disable=None) as bar:
            answers = compiler.answers(project, out, paths, jobs or joblib.cpu_count(), bar.update)
        try:
            for path, answer in answers.items():
                rechecks.note(project.digest(path), theorem_in(path), coq, accepted=not answer.failure)
        except OSError as error:
            print(f"Warning: the report will not know of this recheck: {error}", file=sys.stderr)

    def row(id: str, path: str | None, otherwise: str = "") -> dict[str, Any]:
        answer = answers[path] if path else compiler.Answer(None, otherwise)
        return {
            "id": id,
            "theorem": path and theorem_in(path),
            "rechecked": answer.failure is None,
            "assumptions": answer.assumptions,
            "reason": answer.failure,
        }

    rows = [
        row(s.id, project.theorems.get(s), project.failures.get(s, f"It is {s.verdict}, so it has no proof."))
        for s in statements
    ]
    main = row("main result", MAIN_RESULT) if MAIN_RESULT in answers else None
    shown = [*rows, *filter(None, [main])]
    lines = [f"{r['id']}: {r['reason']}" for r in shown if r["reason"] and (coq or not r["theorem"])]
    if not coq:
        lines.append(f"Coq is not installed, so nothing was rechecked. {compiler.INSTALL}")
    elif count := sum(r["rechecked"] for r in rows):
        lines.append(
            f"Coq {coq} rechecked {count} of {len(rows)} statement{'s' * (len(rows) > 1)}, "
            "with no axioms but those of its real numbers."
        )
    if main and main["rechecked"]:
        lines.append(f"The main result stands alone in {out / MAIN_RESULT}.")
    files = {theorem_in(path): path for path in paths}
    cells = (
        (r["id"], "rechecked" if r["rechecked"] else "not rechecked", files.get(r["theorem"])) for r in shown
    )
    emit(
        {"statements": rows, "main_result": main, "coq": coq, "out": str(out)},
        as_json,
        grid(["statement", "by Coq", "theorem"], cells),
        "",
        *lines,
        f"Coq's files are in {out}; its README.md says how to compile them.",
        ok=all(r["rechecked"] for r in shown),
    )
