"""The command line. It imports the rest of the package only when a command runs."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from reliability.cli.check import check_command
from reliability.cli.count import count_command
from reliability.cli.curves import curves_command
from reliability.cli.fit import fit_command
from reliability.cli.new import new_command
from reliability.cli.report import report_command
from reliability.cli.run import run_command
from reliability.cli.schema import schema_command
from reliability.cli.show import show_command

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fatigue-reliability {version('fatigue-reliability')}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Fatigue reliability against design life, with the evidence for every probability.

    Exit codes: 0 done (warnings included), 1 the analysis failed, 2 bad input.
    """


for _command in (
    run_command,
    check_command,
    new_command,
    report_command,
    show_command,
    count_command,
    fit_command,
    curves_command,
    schema_command,
):
    app.command(_command.__name__.removesuffix("_command"))(_command)


def main() -> None:
    """The ``reliability`` command."""
    # The methods run their own threads; a second pool inside each would fight them for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage. At the exit, the system frees all at once.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="reliability")
