"""S-N curves, and the regions of the amplitude plane (Kolenda 1992, Fig. 1)."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from reliability.errors import InputError
from reliability.report.figures import style
from reliability.study.result import Result


def picture_of(result: Result, name: str) -> Any:
    """The numbers behind one of the model's figures."""
    if not result.pictures.get(name):
        raise InputError(
            f"a result of kind '{result.study['model']['kind']}' has no '{name}' figure."
        )
    return result.pictures[name]


def plain_log_ticks(ax: Axes) -> None:
    """Label a log axis of stress with ordinary numbers."""
    low, high = ax.get_ylim()
    span = math.log10(high / low)
    steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if span < 0.8 else (1, 2, 5) if span < 3 else (1,)
    ax.yaxis.set_major_locator(LogLocator(subs=steps))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def plot_sn_curves(result: Result, ax: Axes | None = None) -> Axes:
    """The model's S-N curves at the variables' means."""
    ax = style.axes_or_new(ax)
    curves = picture_of(result, "curves")
    for index, curve in enumerate(curves):
        label = f"{style.literal(curve['name']).capitalize()}, $m$ = {curve['m']:.3g}"
        look = style.series_style(index) | {"markevery": list(range(len(curve["cycles"]) - 1))}
        ax.loglog(curve["cycles"], curve["amplitudes"], label=label, **look)
        if len(curves) <= 2:
            ends = {"L": (0, curve["max_stress"]), "S": (-1, curve["fatigue_limit"])}
            for symbol, (corner, stress) in ends.items():
                if stress and math.isfinite(stress):
                    ax.annotate(
                        f"${symbol}$ = {stress:.4g}",
                        (curve["cycles"][corner], stress),
                        xytext=(0, 4),
                        textcoords="offset points",
                        ha="right" if corner else "left",
                        color=look["color"],
                        fontsize="small",
                    )
    ax.margins(y=0.12)
    plain_log_ticks(ax)
    ax.set_xlabel("Life $N$ (cycles)")
    ax.set_ylabel("Stress amplitude (MPa)")
    ax.legend(frameon=False, fontsize="small")
    return ax


def plot_regions(result: Result, ax: Axes | None = None) -> Axes:
    """The safe region and the failure subregion, under the contours of the amplitudes' density."""
    ax = style.axes_or_new(ax)
    regions = picture_of(result, "regions")
    lines = [np.array(line) for contour in regions["contours"] for line in contour["lines"]]
    sample = np.array(regions["sample"])
    safe = np.array(regions["fatigue_limits"], dtype=float)
    valid = np.nan_to_num(np.array(regions["max_stresses"], dtype=float), nan=0.0, posinf=0.0)
    drawn = np.column_stack([safe, valid, regions["mean"], sample, *lines])
    reach = 1.08 * drawn.max(axis=1) * [1.15, 1.0]
    # A curve without an upper end leaves the subregion open along its axis.
    valid = np.where(valid > 0, valid, 1e3 * reach)

    ax.fill(
        [0, safe[1], 0],
        [0, 0, safe[0]],
        facecolor="#e3f4ee",
        edgecolor=style.GREEN,
        label="Safe region",
    )
    ax.fill(
        [safe[1], valid[1], 0, 0],
        [0, 0, valid[0], safe[0]],
        facecolor="#f3cfa8",
        edgecolor=style.VERMILION,
        label="Failure subregion",
    )
    for line in lines:
        ax.plot(line[1], line[0], color="black", linewidth=0.6)
    if lines:
        shares = ", ".join(f"{100 * contour['encloses']:g}" for contour in regions["contours"])
        ax.plot([], [], color="black", linewidth=0.6, label=f"Density, enclosing\n{shares} %")
    if sample.size:
        ax.plot(sample[1], sample[0], "k.", markersize=1.5, label="Synthetic sample")
    ax.plot(*regions["mean"][::-1], "k+", markersize=6, label="Mean")
    ax.set(xlim=(0, reach[1]), ylim=(0, reach[0]))
    ax.set_xlabel(r"Tension amplitude $\sigma_t$ (MPa)")
    ax.set_ylabel(r"Bending amplitude $\sigma_b$ (MPa)")
    ax.legend(loc="upper right", fontsize="small", framealpha=0.85, edgecolor="none")
    return ax
