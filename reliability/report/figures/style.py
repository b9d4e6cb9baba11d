"""The look shared by all figures: readable in grey and to the colour-blind."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliability.wording import printable

# The palette of Okabe and Ito. Markers and dashes repeat whatever a colour says.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#666666"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY)
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def series_style(index: int) -> dict[str, Any]:
    """Colour, dash and marker of the n-th line of a family."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[index % len(DASHES)],
        "marker": MARKERS[(index + index // len(COLOURS)) % len(MARKERS)],
        "markersize": 3,
        "linewidth": 1.2,
    }


def axes_or_new(ax: Axes | None) -> Axes:
    """The caller's Axes, or one on a new figure that pyplot does not manage."""
    if ax is None:
        ax = Figure(figsize=(5.0, 3.6), layout="constrained").add_subplot()
    ax.grid(visible=True, which="major", color="#e3e3e3", linewidth=0.5)
    ax.set_axisbelow(True)
    return ax


def literal(text: str, width: int = 60) -> str:
    """A user's text as matplotlib will show it unchanged: a dollar would start mathematics."""
    wrapped = textwrap.fill(printable(text), width, max_lines=3, placeholder="...")
    return wrapped.replace("$", r"\$")
