"""The command line. It imports the rest of the package only when a command runs."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from reliability.errors import AnalysisError, InputError
from reliability.wording import printable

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


@app.command()
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write result.json, CSV tables and figures here."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result as JSON, in place of the summary.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Threads to use. Default: all cores.")
    ] = None,
) -> None:
    """Run a study, and print the answer beside its cross-checks."""
    with _reported():
        from reliability.report.output import check_writable, write_outputs
        from reliability.report.progress import progress_display
        from reliability.report.terminal import print_summary
        from reliability.study.load import load_study
        from reliability.study.run import run as run_study

        loaded = load_study(study)
        if out is not None:
            check_writable(out)
        with progress_display() as progress:
            result = run_study(loaded, workers=workers, progress=progress)
        try:
            if out is not None:
                written = write_outputs(result, out)
                print(printable(f"Wrote {len(written)} files to {out}"), file=sys.stderr)
        finally:
            # A full disk must not cost the answer as well.
            if sys.exc_info()[0] is not KeyboardInterrupt:
                print(result.to_json()) if as_json else print_summary(result)


@contextmanager
def _reported() -> Iterator[None]:
    """Turn every failure into a message and an exit code."""
    try:
        yield
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except AnalysisError as error:
        _fail(f"The analysis failed. {error}", 1)
    except KeyboardInterrupt:
        print("Interrupted. Earlier outputs are whole.", file=sys.stderr, flush=True)
        os._exit(130)  # without waiting for the threads' chunks
    except BrokenPipeError:
        raise
    except Exception as error:
        if os.environ.get("RELIABILITY_DEBUG"):
            raise
        hint = "Set RELIABILITY_DEBUG=1 to see where."
        _fail(f"The analysis failed on {type(error).__name__}: {error}. {hint}", 1)


def _fail(message: str, code: int) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    raise typer.Exit(code)


def main() -> None:
    """The ``reliability`` command."""
    # The methods run their own threads; a second pool inside each would fight them for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="reliability")
