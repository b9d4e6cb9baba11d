"""Which figures a result has, and their files."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliability.report.figures.curves import plot_failure_probability, plot_reliability
from reliability.report.figures.regions import plot_regions, plot_sn_curves
from reliability.report.figures.style import literal
from reliability.study.result import Result

# Inches: the usual 90 and 190 mm of a journal page.
WIDTHS = {"single": 3.54, "double": 7.48}
FORMATS = ("png", "svg", "pdf")

_SETTINGS: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "reliability",
}

# Without a date, the same result gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


@dataclass(frozen=True)
class Plate:
    """A figure of one or two panels."""

    name: str
    caption: str
    panels: Sequence[Callable[[Result, Axes], Axes]]
    legend_below: bool = False
    """One legend for all panels, where it cannot cover the data."""


def plates(result: Result) -> Iterator[Plate]:
    if result.select(limit_state="life"):
        caption = "Reliability (a) and failure probability (b) against design life, by each method."
        yield Plate("reliability", caption, (plot_reliability, plot_failure_probability), True)
    if "regions" in result.pictures:
        caption = "The S-N curves (a), and the regions of the amplitude plane (b)."
        yield Plate("regions", caption, (plot_sn_curves, plot_regions))


@contextmanager
def _house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def draw(plate: Plate, result: Result, width: str = "double") -> Figure:
    """Panels stand side by side at double width, and above each other at single."""
    count = len(plate.panels)
    rows, columns = (1, count) if width == "double" else (count, 1)
    figure = Figure(figsize=(WIDTHS[width], 0.3 + 2.9 * rows), layout="constrained")
    if result.title:
        figure.suptitle(literal(result.title, int(12 * WIDTHS[width])), fontsize=9.5)
    for index, panel in enumerate(plate.panels):
        ax = panel(result, figure.add_subplot(rows, columns, index + 1))
        if count > 1:
            ax.set_title(f"({'abcd'[index]})", loc="left")
    if plate.legend_below:
        entries: dict[str, Artist] = {}
        for ax in figure.axes:
            handles, labels = ax.get_legend_handles_labels()
            entries |= dict(zip(labels, handles, strict=True))
            if legend := ax.get_legend():
                legend.remove()
        per_row = 5 if width == "double" else 2
        figure.set_figheight(figure.get_figheight() + 0.17 * -(-len(entries) // per_row))
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=per_row,
            frameon=False,
            fontsize="small",
        )
    return figure


def figure_files(
    result: Result, width: str = "double", formats: Sequence[str] = FORMATS
) -> dict[str, bytes]:
    """File name to content, for every figure in every format."""
    files = {}
    with _house_style():
        for plate in plates(result):
            figure = draw(plate, result, width)
            figure.draw_without_rendering()
            figure.set_layout_engine("none")  # lay out once, not once a format
            for extension in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=extension, dpi=300, metadata=_METADATA[extension])
                files[f"{plate.name}.{extension}"] = buffer.getvalue()
    return files
