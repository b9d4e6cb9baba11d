"""Which figures a result has, and their files."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from reliability.forking import in_forks
from reliability.probability.limit_state import LIFE
from reliability.report.figures import design, evidence, loading, sweeps
from reliability.report.figures.assumptions import assumption_points, plot_assumptions
from reliability.report.figures.cracks import (
    plot_calibration,
    plot_crack,
    plot_plan,
    plot_updated_annual_probability,
    plot_updated_probability,
    plot_updated_variables,
)
from reliability.report.figures.curves import plot_failure_probability, plot_reliability
from reliability.report.figures.mesh import plot_mesh
from reliability.report.figures.regions import plot_fit, plot_regions, plot_sn_curves
from reliability.report.figures.saving import (
    WIDTHS,
    encoded_figure,
    house_style,
    in_all_formats,
    remember_ticks,
)
from reliability.report.figures.service import (
    plot_ageing,
    plot_damage_by_case,
    plot_exceedance,
    plot_sea_states,
)
from reliability.report.figures.solutions import plot_solution
from reliability.report.figures.style import literal, plain_decades
from reliability.report.tables.table import when
from reliability.results.result import ResultRecord, rows_of


class Panel(NamedTuple):
    plot: Callable[[ResultRecord, Axes], Axes]
    caption: str


class Plate(NamedTuple):
    """A figure file of one or two panels."""

    name: str
    panels: Sequence[Panel]


def plates(result: ResultRecord) -> list[Plate]:
    """The figures that this result has, in reading order."""
    pictures, moment = result.pictures, when(result)
    curve = any(row.pf is not None for row in rows_of(result, limit_state=LIFE))
    many = len(result.study.get("analysis", {}).get("design_life", ())) > 1
    importance = len(design.importance_rows(result)) > 1
    loads = many and any(row["status"] == "ok" for row in result.allowable_loads)
    # Lives under a year all have the first year's.
    years = [row for row in result.annual_probabilities if row["status"] == "ok"]
    annual = years and len({row["annual_pf"] for row in result.annual_probabilities}) > 1
    ranked = any(row["beta"] is not None for row in result.points[:15])
    curves_plate = "regions" if "regions" in pictures else "curves"
    catalogue: list[tuple[str, object, Callable[[ResultRecord, Axes], Axes], str]] = [
        ("mesh", "mesh" in pictures, plot_mesh, f"The part{moment * curve}, with its worst spots."),
        ("points", ranked, design.plot_worst_points, f"The worst points{moment}."),
        ("points", ranked and many, design.plot_point_curves, "The curves of the worst points."),
        (
            "reliability",
            curve,
            plot_reliability,
            "Reliability against design life, by each method.",
        ),
        (
            "reliability",
            curve,
            plot_failure_probability,
            "Failure probability against design life, by each method.",
        ),
        (
            "updated",
            "saw_tooth" in pictures,
            plot_updated_probability,
            "The failure probability, with and without the evidence.",
        ),
        (
            "updated",
            "saw_tooth" in pictures and result.annual_probabilities,
            plot_updated_annual_probability,
            "The annual failure probability, with and without the evidence.",
        ),
        ("crack", {"crack", "depths"} & {*pictures}, plot_crack, "The crack's depth against age."),
        (
            "crack",
            result.updated_variables,
            plot_updated_variables,
            "How the evidence moved each variable.",
        ),
        (
            "plan",
            "plan" in pictures,
            plot_plan,
            "The years under the inspection plan, if nothing is found.",
        ),
        (
            "calibration",
            result.calibration,
            plot_calibration,
            "The crack, fitted to the S-N curve.",
        ),
        (
            "assumptions",
            assumption_points(result),
            plot_assumptions,
            f"The answer{moment} under other usual choices.",
        ),
        (
            "design",
            loads,
            design.plot_allowable_load,
            "The factor on all stresses that meets each target.",
        ),
        (
            "design",
            annual,
            design.plot_annual_probability,
            "Failure in the last year, given survival until then.",
        ),
        (
            "sensitivity",
            design.tornado_rows(result),
            design.plot_tornado,
            f"Which statistic matters{moment}.",
        ),
        ("sensitivity", importance, design.plot_importance, f"Which uncertainty governs{moment}."),
        ("sweep", result.sweep, sweeps.plot_sweep, "The answer for each case of the sweep."),
        ("sweep", sweeps.has_map(result), sweeps.plot_beta_map, f"The reliability index{moment}."),
        (
            "solution",
            "solve" in pictures,
            plot_solution,
            f"The input that meets the target{moment}.",
        ),
        ("load", "signal" in pictures, loading.plot_signal, "The stress signal."),
        (
            "load",
            "ranges" in pictures,
            loading.plot_ranges,
            "The stress ranges of one repeat, and their damage.",
        ),
        (
            "load",
            "exceedance" in pictures,
            plot_exceedance,
            "The long-term distribution of the ranges.",
        ),
        (
            "damage",
            len(result.damage_by_case) > 1,
            plot_damage_by_case,
            "Which cases do the damage, at the variables' means.",
        ),
        (
            "damage",
            "sea" in pictures,
            plot_sea_states,
            "Which sea states do the damage, at the variables' means.",
        ),
        (
            "ageing",
            "ageing" in pictures,
            plot_ageing,
            "The damage against age, at the variables' means.",
        ),
        ("load", "psd" in pictures, loading.plot_psd, "The one-sided power spectral densities."),
        (
            "load",
            "period" in pictures,
            loading.plot_period,
            "The most damaging state, and its equivalent in-phase stress.",
        ),
        (
            "load",
            "states" in pictures,
            loading.plot_damage_by_state,
            "Each state's share of Miner's damage.",
        ),
        (
            curves_plate,
            "curves" in pictures,
            plot_sn_curves,
            "The S-N curves at the variables' means.",
        ),
        (
            curves_plate,
            "regions" in pictures,
            plot_regions,
            "The regions of the amplitude plane, and the density.",
        ),
        ("fit", "tests" in pictures, plot_fit, "The test results and the fitted curves."),
        (
            "evidence",
            "lives" in pictures,
            evidence.plot_life_distribution,
            "The distribution of the life, from a sample.",
        ),
        (
            "evidence",
            "convergence" in pictures,
            evidence.plot_convergence,
            f"How the answer{moment} settled.",
        ),
    ]
    grouped: dict[str, list[Panel]] = {}
    for name, present, plot, caption in catalogue:
        if present:
            grouped.setdefault(name, []).append(Panel(plot, caption))
    return [Plate(*item) for item in grouped.items()]


def draw(
    plate: Plate, result: ResultRecord, width: str = "double", *, titled: bool = True
) -> Figure:
    """Panels stand side by side at double width, and above each other at single.

    Legends go below the axes, where they cannot cover the data.
    """
    count = len(plate.panels)
    rows, columns = (1, count) if width == "double" else (count, 1)
    engine = ConstrainedLayoutEngine()
    figure = Figure(layout=engine)
    title = literal(result.title, int(12 * WIDTHS[width])) if titled else ""
    if title:
        figure.suptitle(title, fontsize=9.5)
    parts = figure.subfigures(rows, columns, squeeze=False).ravel()
    legends = []
    for index, (panel, part) in enumerate(zip(plate.panels, parts, strict=True)):
        ax = panel.plot(result, part.add_subplot())
        if count > 1:
            ax.set_title(f"({'ab'[index]})", loc="left")
        plain_decades(ax)
        remember_ticks(ax.xaxis)
        remember_ticks(ax.yaxis)
        legends.append(_take_legend(ax))
    if count > 1 and legends[0].handles and legends[0].handles.keys() <= legends[1].handles.keys():
        legend_rows = _put_legend(legends[1], figure, WIDTHS[width]) / rows
    else:
        pairs = zip(legends, parts, strict=True)
        legend_rows = max(_put_legend(*pair, WIDTHS[width] / columns) for pair in pairs)
    heading = 0.1 + 0.17 * (title.count("\n") + 1) if title else 0.0
    figure.set_size_inches(WIDTHS[width], heading + rows * (2.6 + 0.15 * legend_rows))
    engine.execute(figure)
    figure.set_layout_engine(None)  # lay out once, not twice for each format
    return figure


class _Legend(NamedTuple):
    handles: dict[str, Any]
    title: str = ""


def _take_legend(ax: Axes) -> _Legend:
    legend = ax.get_legend()
    if legend is None:
        return _Legend({})
    legend.remove()
    handles, labels = ax.get_legend_handles_labels()
    return _Legend(dict(zip(labels, handles, strict=True)), legend.get_title().get_text())


def _put_legend(legend: _Legend, part: Figure | SubFigure, inches: float) -> float:
    """Set a legend at the foot, and return its lines."""
    labels, handles, title = list(legend.handles), list(legend.handles.values()), legend.title
    if not labels:
        return 0
    longest = max(
        len(re.sub(r"[$\\_]", "", line)) for label in labels for line in label.split("\n")
    )
    per_row = max(min(int((inches - 0.1) / (0.4 + 0.052 * longest)), len(labels)), 1)
    part.legend(
        handles,
        labels,
        title=title or None,
        loc="outside lower center",
        ncols=per_row,
        frameon=False,
        fontsize=7,
        title_fontsize=7,
        columnspacing=1.0,
        handlelength=1.8,
        handletextpad=0.5,
    )
    return -(-len(labels) // per_row) + bool(title)


def _plate_files(plate: Plate, result: ResultRecord, width: str) -> dict[str, bytes]:
    with house_style():
        return in_all_formats(plate.name, draw(plate, result, width))


class PanelImage(NamedTuple):
    plate: str
    plot: Callable[[ResultRecord, Axes], Axes]
    caption: str
    svg: bytes


def _panel_svg(panel: Panel, result: ResultRecord) -> bytes:
    with house_style():
        return encoded_figure(draw(Plate("", [panel]), result, "single", titled=False), "svg")


class Drawings(NamedTuple):
    files: dict[str, bytes]
    """By name: every figure in every format."""
    panels: list[PanelImage]
    """Each panel by itself, so that a page can set them in one or two columns."""


def drawings(result: ResultRecord, width: str | None, *, for_page: bool = True) -> Drawings:
    """No ``width``, no files. The small jobs come last, so that all cores end together."""
    every = plates(result)
    whole = [partial(_plate_files, plate, result, width) for plate in every] if width else []
    panels = [(plate.name, panel) for plate in every for panel in plate.panels if for_page]
    jobs: list[Callable[[], Any]] = [*whole, *(partial(_panel_svg, p, result) for _, p in panels)]
    found = list(in_forks(jobs))
    files, images = found[: len(whole)], found[len(whole) :]
    return Drawings(
        {name: content for each in files for name, content in each.items()},
        [PanelImage(name, *panel, svg) for (name, panel), svg in zip(panels, images, strict=True)],
    )
