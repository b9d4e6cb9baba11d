"""The command line. It imports the rest of the package only when a command runs."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reliability.errors import AnalysisError, InputError, suggest
from reliability.wording import printable

if TYPE_CHECKING:
    from reliability.study.result import Result

_TEMPLATES = Path(__file__).with_name("templates")
_KINDS = sorted(path.stem for path in _TEMPLATES.glob("*.toml"))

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


class Width(StrEnum):
    single = "single"
    double = "double"


class Basis(StrEnum):
    amplitude = "amplitude"
    range = "range"


StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write report.html, result.json, tables and figures here."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, not the summary.")]
FigureWidth = Annotated[Width, typer.Option(help="The figures' width, in columns of a journal.")]
ColumnName = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="A name, or a number from 1.")
]


@app.command()
def run(
    study: StudyFile,
    out: Out = None,
    as_json: AsJson = False,
    workers: Annotated[
        int | None, typer.Option(min=1, max=4096, metavar="N", help="Cores to use. Default: all.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster.")
    ] = None,
    width: FigureWidth = Width.double,
) -> None:
    """Run a study, and print the answer beside its cross-checks."""
    with _reported():
        from reliability.report.output import check_writable
        from reliability.report.progress import progress_display
        from reliability.study.load import load_study
        from reliability.study.run import run as run_study
        from reliability.study.workers import pool_for

        if out is not None:
            check_writable(out)
        loaded = load_study(study)
        with pool_for(loaded, workers, scheduler) as (executor, count), progress_display() as show:
            result = run_study(
                loaded, workers=count, executor=executor, checkpoint=out, progress=show
            )
        _deliver(result, out, width, as_json=as_json)


@app.command()
def check(study: StudyFile) -> None:
    """Read a study and its tables, and say what is wrong with them. Nothing is run."""
    with _reported():
        from reliability.study.load import load_study

        loaded = load_study(study)
        count = len(loaded.variables)
        print(printable(f"{study} is valid: kind '{loaded.model.kind}', {count} variable(s)."))


@app.command()
def new(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help=f"One of: {', '.join(_KINDS)}.", autocompletion=lambda: _KINDS
        ),
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Default: KIND.toml. '-' prints it.")
    ] = None,
) -> None:
    """Write a commented study that runs as it stands."""
    with _reported():
        if kind.lower() not in _KINDS:
            raise InputError(f"'{kind}' is not a kind of model. {suggest(kind, _KINDS)}")
        text = (_TEMPLATES / f"{kind.lower()}.toml").read_text("utf-8")
        file = file or Path(f"{kind.lower()}.toml")
        if str(file) == "-":
            print(text, end="")
            return
        try:
            with file.open("x", encoding="utf-8") as target:
                target.write(text)
        except OSError as error:
            raise InputError(
                f"cannot write {file} ({error.strerror}). Give another name."
            ) from None
        print(printable(f"Wrote {file}. Run it with: reliability run {file}"))


@app.command()
def report(
    result: Annotated[Path, typer.Argument(metavar="result.json", help="What 'run --out' wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: beside the result.")
    ] = None,
    width: FigureWidth = Width.double,
) -> None:
    """Draw the report, the figures and the tables again, with no new computation."""
    with _reported():
        from reliability.report.output import write_report
        from reliability.study.result import load_result

        loaded = load_result(result)
        try:
            page = write_report(loaded, out or result.parent, width=width, with_result=False)
        except (KeyError, IndexError, TypeError, AttributeError) as error:
            raise InputError(f"{result}: a part of the result is damaged ({error!r}).") from None
        print(printable(f"Wrote {page}"))


@app.command()
def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of fatigue tests.")],
    stress: ColumnName = None,
    cycles: ColumnName = None,
    runout: ColumnName = None,
    failed: ColumnName = None,
    basis: Annotated[Basis | None, typer.Option(help="What the stresses are.")] = None,
    scale: Annotated[float | None, typer.Option(help="MPa for one unit of the stresses.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    delimiter: Annotated[str | None, typer.Option(help="Between the columns.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.")] = None,
    skip_lines: Annotated[int | None, typer.Option(help="Lines to pass over at the top.")] = None,
    out: Out = None,
    as_json: AsJson = False,
    width: FigureWidth = Width.double,
) -> None:
    """Fit an S-N curve to test results. --runout names the column that marks the survivors."""
    with _reported():
        from reliability.models.specimens import Specimens
        from reliability.schema import from_table
        from reliability.study.fit import fit_result

        named = {"stress": stress, "cycles": cycles, "runout": runout, "failed": failed}
        columns = {
            key: int(name) if name and name.isdecimal() else name for key, name in named.items()
        }
        options = {"file": file, "scale": scale, "sheet": sheet, "skip_lines": skip_lines}
        spelling = {"delimiter": delimiter, "decimal": decimal, "encoding": encoding}
        source = from_table(Specimens, {**columns, **options, **spelling})
        _deliver(fit_result(source, basis and basis.value), out, width, as_json=as_json)


@app.command()
def schema() -> None:
    """Print the study file's JSON Schema, for an editor."""
    with _reported():
        import json

        from reliability.study.study import json_schema

        print(json.dumps(json_schema(), indent=1))


def _deliver(result: "Result", out: Path | None, width: str, *, as_json: bool) -> None:
    from reliability.methods.journal import clear_journals
    from reliability.report.output import write_report
    from reliability.report.terminal import print_summary
    from reliability.study.result import json_pieces

    try:
        if out is not None:
            page = write_report(result, out, width=width)
            clear_journals(out)
            print(printable(f"Wrote {page}, and the files beside it."), file=sys.stderr)
    finally:
        # A full disk must not cost the answer as well.
        if sys.exc_info()[0] is not KeyboardInterrupt:
            sys.stdout.writelines(json_pieces(result)) if as_json else print_summary(result)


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
        print("Interrupted. Earlier outputs are unchanged.", file=sys.stderr, flush=True)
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
