"""The report as one self-contained page, and the tables for a notebook."""

import base64
import json
import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from reliability.report.sources import sources
from reliability.report.summary import summary
from reliability.report.tables import sections
from reliability.report.tables.files import MOST_FILES_SHOWN
from reliability.report.tables.methods import checks_sentence
from reliability.report.tables.table import PrintedTable
from reliability.report.words import Passage, model_passages
from reliability.results.caution import Caution
from reliability.results.result import ResultRecord

# A study with a long signal written into it is left to result.json.
_LONGEST_STUDY = 20_000

# A browser would break the line at the exponent's sign, or inside an interval.
_SMALL_NUMBER = re.compile(r"([0-9.]+e-[0-9]+|\+/- [0-9.]+ %)")


_VERDICT = re.compile(r" target (pf|beta) = .* is (met|NOT met|not decided)")
# The two figures of the first page: of each list, the first that the result has.
_OPENING = (
    ("plan", "updated_annual_probability", "point_curves", "failure_probability", "fit"),
    ("mesh", "worst_points", "importance", "assumptions"),
)
_PLATES = {
    "Probabilities": ("mesh", "points", "reliability", "updated", "crack"),
    "Design answers": ("plan", "design", "solution"),
    "What matters": ("assumptions", "sensitivity", "sweep"),
    "Evidence for the answer": ("evidence",),
}

if TYPE_CHECKING:
    from reliability.report.figures.catalogue import PanelImage


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reliability.report", "html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["pieces"] = _SMALL_NUMBER.split
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.tests["verdict"] = _VERDICT.search
    return environment


class _Section(NamedTuple):
    title: str
    tables: Sequence[PrintedTable]
    figures: Sequence["PanelImage"]
    passages: Sequence[Passage] = ()
    notes: Sequence[Caution] = ()


def _sections(result: ResultRecord, figures: Sequence["PanelImage"]) -> list[_Section]:
    """A figure that no section names is one of the model."""
    placed = {name for names in _PLATES.values() for name in names}

    def section(title: str, tables: Sequence[PrintedTable]) -> _Section:
        return _Section(
            title, tables, [each for each in figures if each.plate in _PLATES.get(title, ())]
        )

    found = [
        _Section(
            "The model",
            sections.input_tables(result),
            [each for each in figures if each.plate not in placed],
            model_passages(result),
        ),
        section("Probabilities", sections.probability_tables(result)),
        section("Design answers", sections.design_tables(result)),
        section("What matters", sections.influence_tables(result)),
        section("Evidence for the answer", sections.check_tables(result))._replace(
            notes=[each for each in result.warnings if each.severity == "note"]
        ),
        section("Details", [*sections.model_tables(result), *sections.detail_tables(result)]),
    ]
    return [each for each in found if any(each[1:])]


def report_html(result: ResultRecord, figures: Sequence["PanelImage"] | None = None) -> str:
    from reliability.report.figures.catalogue import drawings

    study = json.dumps(result.study, ensure_ascii=False)
    figures = drawings(result, None).panels if figures is None else figures
    by_name = {each.plot.__name__.removeprefix("plot_"): each for each in figures}
    picks = (next((by_name[name] for name in names if name in by_name), None) for names in _OPENING)
    opening = [each for each in picks if each]
    return (
        _templates()
        .get_template("report.html")
        .render(
            result=result,
            summary=summary(result),
            checks=checks_sentence(result),
            opening=_Section("", sections.opening_tables(result), opening),
            sections=_sections(result, [each for each in figures if each not in opening]),
            sources=sources(result),
            hashes={row["file"]: row["sha256"] for row in result.files[:MOST_FILES_SHOWN]},
            study=study if len(study) <= _LONGEST_STUDY else "",
        )
    )


def notebook_html(result: ResultRecord) -> str:
    tables = [
        *sections.answer_tables(result),
        *sections.check_tables(result),
        *sections.model_tables(result),
    ]
    return (
        _templates()
        .get_template("notebook.html")
        .render(result=result, summary=summary(result), tables=tables)
    )
