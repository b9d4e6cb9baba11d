"""A figure's size, settings and bytes."""

import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure

# Inches: the usual 90 and 190 mm of a journal page.
WIDTHS = {"single": 3.54, "double": 7.48}
_FIGURE_FORMATS = ("png", "svg", "pdf")

_SETTINGS: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "reliability",
}

# Without a date, the same result gives the same bytes. Packing runs alone takes half the time,
# for a file a tenth larger.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None, "Creator": None}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@contextmanager
def _without_typesetting_tables() -> Iterator[None]:
    """A PDF places every glyph itself, yet reading these tables takes half the time of saving one.

    matplotlib has no setting for it. If fontTools renames its default, saving is only slower.
    """
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    count = len(dropped)
    dropped += ["GDEF", "GPOS", "GSUB", "MATH", "kern"]
    try:
        yield
    finally:
        del dropped[count:]


def remember_ticks(axis: Axis) -> None:
    """For a finished plot: place and name the ticks anew only when the limits or the size change.

    matplotlib does so dozens of times for one figure. If it renames the method, that goes on.
    """
    if (update := getattr(axis, "_update_ticks", None)) is None:
        return
    last: dict[tuple[float, ...], Any] = {}

    def remembered() -> Any:
        inches = np.divide(axis.axes.bbox.size, axis.axes.figure.dpi)
        if (state := (*axis.get_view_interval(), *inches.round(9))) not in last:
            last.clear()
            last[state] = update()
        return last[state]

    vars(axis)["_update_ticks"] = remembered


def encoded_figure(figure: Figure, extension: str) -> bytes:
    buffer = io.BytesIO()
    with _without_typesetting_tables() if extension == "pdf" else nullcontext():
        figure.savefig(buffer, format=extension, dpi=300, **deepcopy(_OPTIONS[extension]))
    return buffer.getvalue()


def in_all_formats(name: str, figure: Figure) -> dict[str, bytes]:
    return {f"{name}.{kind}": encoded_figure(figure, kind) for kind in _FIGURE_FORMATS}
