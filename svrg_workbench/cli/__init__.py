"""The `svrg` command. Each subcommand imports what it needs when it runs, so that help is instant."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from svrg_workbench.cli.options import WithPairs
from svrg_workbench.process import tune
from svrg_workbench.report import NotebookFailed

COMMANDS = (
    "reproduce",
    "report",
    "analyse",
    "verify",
    "recheck",
    "validate",
    "bound",
    "constants",
    "plan",
    "run",
    "data",
)

app = typer.Typer(
    help="Does Reddi et al. 2016, Stochastic Variance Reduction for Nonconvex Optimization, hold?",
    epilog="Exit status: 0 fine; 1 a claim fails, no guarantee exists or a run diverges; 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for name in COMMANDS:
    module = import_module(f"{__name__}.{name}")
    app.command(name, cls=WithPairs, context_settings=getattr(module, "CONTEXT", None))(getattr(module, name))


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input ends in one line and status 2."""
    if arguments is None:  # Otherwise the process is the caller's.
        tune()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A letter that the console lacks is spelled out, as Python does on standard error.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="svrg")
    except (ValueError, OSError, MemoryError) as error:
        print(f"Error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2)
    except NotebookFailed as error:
        print(f"Error: {error}. The last good report is unchanged.", file=sys.stderr)
        sys.exit(1)
