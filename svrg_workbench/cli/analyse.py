"""`svrg analyse`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from svrg_workbench.cli.options import JsonFlag, emit, number, pair, require_writable, whole
from svrg_workbench.files import write_atomically
from svrg_workbench.numbers import to_parameters

_STATEMENT = '''"""The guarantee of an update rule, for `svrg verify` and `svrg recheck`."""

from fractions import Fraction

from theory import analyse

guarantee = analyse(
{}).statement
'''


def analyse(
    rule: Annotated[
        str, typer.Argument(metavar="FILE.py", help="An update rule, or a shipped one such as loopless-svrg.")
    ],
    n: Annotated[int, whole("Number of components.", "--n")],
    smoothness: Annotated[Fraction, number("L, the smoothness of every component.")] = Fraction(1),
    parameters: Annotated[
        list[str] | None, pair("Set a parameter; one with no value and no default is tuned.", "-p")
    ] = None,
    average_smooth: Annotated[
        bool, typer.Option("--average-smooth", help="L bounds only the mean square over the components.")
    ] = False,
    convex: Annotated[bool, typer.Option("--convex", help="Every component is convex.")] = False,
    tau: Annotated[Fraction | None, number("Gradient domination: f - f* <= tau |grad f|^2.")] = None,
    strongly_convex: Annotated[Fraction | None, number("The strong convexity of f.")] = None,
    strongly_convex_components: Annotated[Fraction | None, number("That of every component.")] = None,
    variance: Annotated[Fraction | None, number("A bound on the variance of a component's gradient.")] = None,
    latex: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the statement and its proof for pdflatex.")
    ] = None,
    statement: Annotated[
        Path | None, typer.Option(metavar="FILE.py", help="Write a file that `svrg recheck` takes.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find a proof, the best parameters and the worst problem for an update rule."""
    import theory
    from svrg_workbench.shell import quoted
    from theory.export.latex import document

    if latex:
        require_writable(latex, [rule])
    if statement:
        _require_ours(statement)
    flags: dict[str, Any] = {
        "smoothness": smoothness,
        "average_smooth": average_smooth,
        "convex": convex,
        "tau": tau,
        "strongly_convex": strongly_convex,
        "strongly_convex_components": strongly_convex_components,
        "variance": variance,
    }
    given = to_parameters(cast(list[tuple[str, str]], parameters or []))
    found = theory.analyse(rule, n, given, **flags)
    shown = [str(found)]
    if latex and found.statement:
        write_atomically(latex.resolve(), document([found.statement]).encode("ascii"))
        shown.append(f"The proof is in {latex}; compile it with pdflatex.")
    if statement and found.statement:
        given |= {name: found.parameters[name] for name in found.tuned}
        arguments = [*map(repr, (str(found.file), n, given))]
        arguments += [
            f"{key}={value!r}" for key, value in flags.items() if value is not None and value is not False
        ]
        source = _STATEMENT.format("".join(f"    {argument},\n" for argument in arguments))
        write_atomically(statement.resolve(), source.encode())
        shown.append(f"`svrg recheck {quoted(str(statement))}` has Coq check the proof again.")
    if (latex or statement) and not found.statement:
        shown.append("There is no proof, so no file was written.")
    emit(found.as_json(), as_json, *shown, ok=found.verdict == "proved")


def _require_ours(file: Path) -> None:
    """A forgotten name must not make the rule, or any other work, the output."""
    if file.suffix.lower() != ".py":
        raise ValueError(f"--statement {file} must end in .py.")
    heading = _STATEMENT.partition("\n")[0].encode()
    if file.exists() and not (file.is_file() and file.read_bytes().startswith(heading)):
        raise ValueError(f"--statement {file} would overwrite something else: name a new file.")
