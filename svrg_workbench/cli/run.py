"""`svrg run`: one method on a named set, a folder or a file."""

import sys
from dataclasses import replace
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from svrg_workbench.cli.data import DataFolder
from svrg_workbench.cli.options import JsonFlag, emit, grid, number, pair, whole
from svrg_workbench.cli.retyping import retyped
from svrg_workbench.numbers import to_fraction

_ROWS_SHOWN = 11


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


class Missing(StrEnum):
    drop = "drop"
    mean = "mean"


def _text(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help)


def run(
    context: typer.Context,
    data: Annotated[
        str,
        typer.Argument(
            help="mnist-5k, mnist, cifar-10, stl-10; CSV, TSV, ARFF, .xlsx, Parquet, LIBSVM or .npz; a zip "
            "of one table; an IDX folder."
        ),
    ],
    model: Annotated[
        str | None,
        _text(
            "NAME",
            "network, logistic, sigmoid, least-squares, robust, pseudo-huber. [default: by the labels]",
        ),
    ] = None,
    method: Annotated[
        str,
        _text("NAME|FILE.py", "Such as svrg, sgd or saga, or a file of your own; a wrong name lists all."),
    ] = "svrg",
    parameters: Annotated[
        list[str] | None, pair("Set a parameter of the method's file; may be repeated.", "-p")
    ] = None,
    step: Annotated[
        str | None, _text("NUMBER|tune", "Step size. [default: certified; 0.1 for the network]")
    ] = None,
    batch: Annotated[int | None, whole("Mini-batch size. [default: 1; 10 for the network]")] = None,
    l2: Annotated[Fraction | None, number("Weight of |x|^2/2. [default: 0; 1e-3 for the network]")] = None,
    passes: Annotated[Fraction, number("Oracle calls over n, the warm start's included.")] = Fraction(30),
    warm_start: Annotated[Fraction, number("Passes of SGD before the method starts.")] = Fraction(0),
    warm_step: Annotated[Fraction | None, number("The warm start's step. [default: --step]")] = None,
    seed: Annotated[int, whole("Seed of all randomness.", least=0)] = 0,
    epoch_length: Annotated[int | None, whole("Steps an epoch. [default: ceil(n/batch)]")] = None,
    restart_length: Annotated[int | None, whole("Steps a restart of gd-svrg. [default: 2 epochs]")] = None,
    probability: Annotated[Fraction | None, number("Of a full gradient, in loopless-svrg and page.")] = None,
    decay: Annotated[Fraction | None, number("sgd-t-inverse takes step/(1 + decay * passes).")] = None,
    c: Annotated[Fraction | None, number("msvrg takes max(c/sqrt(T), step).", "--c")] = None,
    hidden: Annotated[int | None, whole("The network's hidden units. [default: 100]")] = None,
    activation: Annotated[str | None, _text("NAME", "sigmoid (the default), tanh, softplus or relu.")] = None,
    nonconvex: Annotated[Fraction, number("Weight of sum x^2/(1 + x^2), for linear models.")] = Fraction(0),
    standardise: Annotated[
        bool,
        typer.Option("--standardise", "--standardize", help="Scale the columns alike; adds an intercept."),
    ] = False,
    intercept: Annotated[bool, typer.Option("--intercept", help="Give a linear model an intercept.")] = False,
    test: Annotated[Path | None, _text("FILE", "Test samples, in the format of DATA.")] = None,
    label: Annotated[
        str | None,
        _text("COLUMN", "By name, or number from 1. [default: label, target, class, y, or the last]"),
    ] = None,
    drop: Annotated[list[str] | None, _text("COLUMN", "Leave a column out; may be repeated.")] = None,
    keep: Annotated[
        list[str] | None, _text("COLUMN", "Use a column that looks like an index or names; may be repeated.")
    ] = None,
    missing: Annotated[
        Missing | None, typer.Option(help="Drop rows with missing cells, or fill in means. [default: refuse]")
    ] = None,
    header: Annotated[bool | None, typer.Option(help="Whether the first row holds names.")] = None,
    decimal: Annotated[
        Decimal | None, typer.Option(help="The decimal mark, if the file leaves doubt.")
    ] = None,
    encoding: Annotated[str | None, _text("NAME", "The file's encoding, if it is not Unicode.")] = None,
    folder: DataFolder = None,
    trace: Annotated[Path | None, _text("FILE", "Save the trace as CSV.")] = None,
    plot: Annotated[Path | None, _text("FILE", "Plot the trace as .png, .pdf or .svg.")] = None,
    save: Annotated[Path | None, _text("FILE", "Save the fitted model as .npz.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run one method on a data set, or on a file of your own."""
    from solvers.data import load
    from solvers.data.samples import counted
    from svrg_workbench.fitting import models, runs, saving, traces
    from svrg_workbench.fitting.file_recipe import TUNE, FileRecipe, is_file
    from svrg_workbench.fitting.outcome import Outcome, judge
    from svrg_workbench.fitting.recipe import Recipe

    wanted = models.Model(model, _real(l2), float(nonconvex), hidden, activation, standardise, intercept)
    pairs = cast(list[tuple[str, str]], parameters or [])
    length: dict[str, Any] = {
        "passes": float(passes),
        "warm_start": float(warm_start),
        "warm_step": _real(warm_step),
    }
    flags: dict[str, Any] = {
        "step": _step(step),
        "epoch_length": epoch_length,
        "restart_length": restart_length,
        "probability": _real(probability),
        "decay": _real(decay),
        "c": _real(c),
    }
    recipe: Recipe
    if is_file(method):
        recipe = FileRecipe.read(method, pairs, flags | {"step": step, "batch": batch}, **length)
    else:
        recipe = Recipe(method, **flags, **length)
        if pairs:
            raise ValueError(f"-p is for a method in a file; {method} takes flags, such as --step.")
    inputs = [data, test, method if is_file(method) else None]
    traces.check_outputs(trace, plot, save, [Path(one).expanduser() for one in inputs if one])
    dataset = load(
        data,
        test=test,
        folder=folder,
        regression=wanted.regression,
        label=label,
        drop=drop or (),
        keep=keep or (),
        missing=None if missing is None else "drop" if missing is Missing.drop else "mean",
        header=header,
        decimal=None if decimal is None else "," if decimal is Decimal.comma else ".",
        encoding=encoding,
    )
    task = models.build(dataset, wanted)
    for warning in dataset.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if task.warning:
        print(f"Warning: {task.warning} Give --standardise to scale the columns alike.", file=sys.stderr)
    recipe = replace(recipe, batch=batch or runs.default_batch(task))
    tuning: dict[str, Any] = {"step": TUNE}
    if isinstance(recipe, FileRecipe):
        recipe.refuse_open(task, "-p {} {}")
        tuning = {"step": None, "parameters": recipe.with_tuning(pairs)}
    choice = runs.choose(task, recipe, seed, tune=step == TUNE)
    usual, values = choice.recipe.usual_parameters(), choice.recipe.parameters()
    result = runs.run(task, choice.recipe, seed)

    saved = save if save and not result.diverged else None
    if saved:
        saving.save(saved, task, result.x)
    if trace:
        traces.write_table(trace, result.trace)
    if plot:
        title = f"{Path(recipe.title).name}, {task.model.name}"
        title += f", step {choice.recipe.step:.4g}" if choice.recipe.step else ""
        traces.write_picture(plot, result.trace, title, method)
    if result.diverged:
        outcome = Outcome(result.message + f" Nothing was saved to {save}." * bool(save))
    else:
        outcome = judge(dataset, task, recipe, seed, result)
    advice = outcome.advice
    command = advice and retyped(context, **tuning, passes=advice.passes, standardise=advice.standardise)
    rows = traces.rows(result.trace)
    payload = {
        "data": dataset.name,
        "sha256": dataset.digest,
        "n": dataset.n,
        "d": dataset.d,
        "classes": dataset.classes,
        "model": task.model.name,
        "l2": task.model.l2,
        "method": method,
        **usual,
        "parameters": values,
        "step_source": choice.source,
        "statement": choice.statement,
        "seed": seed,
        "ifo": result.ifo,
        "diverged": result.diverged,
        "notes": [*task.notes, choice.account],
        "warning": " ".join(filter(None, (*dataset.warnings, task.warning))) or None,
        "outcome": outcome.sentence,
        "least_loss": outcome.least_loss,
        "better_command": command,
        "trace": rows,
    }
    if as_json and result.diverged:
        print(outcome.sentence, file=sys.stderr)
    settings = ", ".join([*choice.recipe.settings(), f"seed {seed}"])
    tested = f", and {len(dataset.test.labels):,} to test on" if dataset.test else ""
    emit(
        payload,
        as_json,
        f"{dataset.name}: {dataset.n:,} samples of {counted(dataset.d, 'feature')}{tested}.",
        *task.notes,
        choice.account,
        f"\n{recipe.title}: {settings}.",
        _table(rows),
        *[f"The model is saved in {saved}."] * bool(saved),
        outcome.sentence,
        *[f"  {command}"] * bool(command),
        ok=not result.diverged,
    )


def _real(value: Fraction | None) -> float | None:
    return None if value is None else float(value)


def _step(text: str | None) -> float | None:
    try:
        return None if text in (None, "tune") else float(to_fraction(text))
    except ValueError:
        raise ValueError(f"--step must be a number or the word tune, not {text!r}.") from None


def _table(rows: list[dict[str, float | None]]) -> Any:
    """Evenly spaced rows, the first and the last among them."""
    names = [name for name, value in rows[0].items() if value is not None]
    shown = sorted({round(k * (len(rows) - 1) / (_ROWS_SHOWN - 1)) for k in range(_ROWS_SHOWN)})
    return grid(names, ([f"{rows[k][name]:.6g}" for name in names] for k in shown))
