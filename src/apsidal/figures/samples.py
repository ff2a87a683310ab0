"""The paper's Figure 3, with a reader's own sample beside the published ones."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from apsidal import figures
from apsidal.catalogue import Sample, load_sample
from apsidal.orbits import Array
from apsidal.studies.table1 import Overlap

#: How each published object is drawn, by the first sample that held it.
_STYLES = {
    "BB21": ("BB21", "o", figures.BLUE),
    "SCT25": ("Added in SCT25", "s", figures.GREEN),
    "SCT26": ("Added in SCT26", "D", figures.ORANGE),
}
#: With more new objects than this, their names would hide the figure.
MAX_NAMED = 30


def figure_3(ax: Axes, own: Sample | None = None, label: str = "your sample") -> None:
    """Draw a against the longitude of perihelion for the three published samples.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    own : Sample, optional
        Its objects that SCT26 lacks are added as stars, and named if there are up to 30. If it
        shares objects with SCT26, those of SCT26 that it lacks are crossed out, and any whose
        orbit it has revised are drawn again as hollow stars.
    label : str
        The name of ``own`` in the legend, as plain text.
    """
    paper = load_sample("SCT26")
    names = np.asarray(paper.table["designation"])
    drawn = np.zeros(len(names), dtype=bool)
    for sample, (text, marker, colour) in _STYLES.items():
        added = np.isin(names, load_sample(sample).table["designation"]) & ~drawn
        figures.varpi_against_a(ax, paper.elements[added], label=text, marker=marker, color=colour)
        drawn |= added
    points = np.column_stack([np.degrees(paper.elements.varpi), paper.elements.a])
    texts = np.where(added, names, "").tolist()  # only the paper's four additions are named

    if own is not None:
        overlap = Overlap.of(own)
        _add_own(ax, own, overlap, points[np.isin(names, overlap.left_out)], figures.plain(label))
        if len(overlap.new) <= MAX_NAMED:  # they go first, to have the best places
            new = own.elements[overlap.is_new]
            points = np.vstack([np.column_stack([np.degrees(new.varpi), new.a]), points])
            texts = [*overlap.new, *texts]
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3 if own is None else 2)
    figures.name_points(
        ax, points[:, 0], points[:, 1], texts, size=8.5, reach=1 if own is None else 5
    )


def _add_own(ax: Axes, own: Sample, overlap: Overlap, left_out: Array, label: str) -> None:
    """Mark the new and revised orbits, and cross out the points ``left_out``, shape (M, 2)."""
    new = own.elements[overlap.is_new]
    style: dict[str, Any] = {"label": f"New in {label}", "color": figures.PINK}
    if len(new.a) > 300:
        figures.varpi_against_a(ax, new, s=4, lw=0, zorder=0, rasterized=True, **style)
    elif len(new.a):
        style |= {"s": 100} if len(new.a) <= MAX_NAMED else {"s": 50, "zorder": 0}
        figures.varpi_against_a(ax, new, marker="*", edgecolor="black", lw=0.5, **style)
    if overlap.is_refitted.any():
        hollow = {"marker": "*", "s": 100, "facecolor": "none", "edgecolor": figures.PINK}
        moved = own.elements[overlap.is_refitted]
        figures.varpi_against_a(ax, moved, label=f"Orbit revised in {label}", **hollow)
    if len(left_out) and not overlap.is_new.all():
        cross: dict[str, Any] = {
            "marker": "x",
            "s": 70,
            "color": "black",
            "lw": 0.8,
            "clip_on": False,
        }
        ax.scatter(*left_out.T, label=f"Not in {label}", **cross)
    low, high = ax.get_ylim()
    if high > 100 * low:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
