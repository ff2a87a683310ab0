"""The paper's Table 1 in its own layout, with ours and a reader's own column beside it."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from astropy.table import Table
from numpy.typing import NDArray

from apsidal._support.files import bundled
from apsidal.catalogue import Sample, load_sample
from apsidal.orbits import Array, orbit_axes

PUBLISHED = ("BB21", "SCT25", "SCT26")
METHODS = {"simple": "Simple", "conditional_2d": "2D", "conditional_3d": "3D"}
_INTERVAL = (
    '<span style="display: inline-grid; vertical-align: middle; font: 0.75em/1.05 sans-serif">'
    "<span>+{plus_deg:.0f}</span><span>−{minus_deg:.0f}</span></span>"
)
#: Orbits whose perihelia and poles agree to this many radians, and whose q agree to this
#: fraction, are one object's. A file may know it only by its number.
SAME_ORBIT = 0.01
#: A change in a by less than this fraction would not show in Figure 3.
SAME_SIZE = 0.02


@dataclass(frozen=True)
class Overlap:
    """How the members of a sample differ from those of SCT26."""

    #: The sample's names, and for each whether SCT26 lacks it.
    names: list[str]
    is_new: NDArray[np.bool_]
    #: For each, whether SCT26 has it too, but with a noticeably different orbit.
    is_refitted: NDArray[np.bool_]
    #: The members of SCT26 that the sample lacks.
    left_out: list[str]

    @classmethod
    def of(cls, sample: Sample) -> Self:
        """Match the objects by name, or by orbit."""
        paper = load_sample("SCT26")
        names, theirs = (np.asarray(each.table["designation"]) for each in (sample, paper))
        alike = np.abs(_outline(sample)[:, None] - _outline(paper)).max(axis=-1) < SAME_ORBIT
        same = alike | (names[:, None] == theirs)
        same_size = np.abs(np.log(sample.elements.a[:, None] / paper.elements.a)) < SAME_SIZE
        is_new = ~same.any(axis=1)
        is_refitted = ~is_new & ~(alike & same_size).any(axis=1)
        return cls(names.tolist(), is_new, is_refitted, theirs[~same.any(axis=0)].tolist())

    @property
    def new(self) -> list[str]:
        """The objects that SCT26 lacks."""
        return [name for name, new in zip(self.names, self.is_new, strict=True) if new]

    def sentence(self) -> str:
        """The same in words."""
        start = f"This sample has {len(self.names):,} objects"
        if self.is_new.all():
            return f"{start}, and shares none with SCT26."
        changes = [f"with {listing(self.new)} added"] if self.new else []
        changes += [f"without {listing(self.left_out)}"] if self.left_out else []
        text = f"{start}: those of SCT26{', ' if changes else ''}{', and '.join(changes)}."
        if refitted := np.array(self.names)[self.is_refitted].tolist():
            text += f" Its orbits differ from the book's for {listing(refitted)}."
        return text


def _outline(sample: Sample) -> Array:
    """Each orbit's direction of perihelion, pole and log q, shape (N, 7)."""
    orbit = sample.elements
    return np.column_stack([*orbit_axes(orbit)[:2], np.log(orbit.q)])


def listing(names: Sequence[str]) -> str:
    """A few names, or the number of many."""
    if len(names) > 6:
        return f"{len(names):,} objects"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def own_label(label: Any, sample: Sample) -> str:
    """A name for a reader's sample, on one line, that cannot be taken for a published one."""
    text = " ".join(str("" if label is None else label).split()) or sample.name
    return f"Your {text}" if text.upper() in (*PUBLISHED, "CENSUS") else text


def published() -> dict[tuple[str, str], dict[str, Any]]:
    """The published cells by method and sample, under the keys of ``Analysis.to_dict``."""
    rows = Table.read(bundled("data/published_table1.csv"))
    return {(str(row["method"]), str(row["sample"])): dict(row) for row in rows}


def side_by_side(results: Mapping[str, Any]) -> str:
    """HTML of our table and the published one, from what ``analyze`` gives for each sample.

    ``results`` has the keys BB21, SCT25 and SCT26. Any other key adds a column to our table. The
    two tables stack if the page is narrow.
    """
    ours = {(m, name): vars(getattr(results[name], m)) for m in METHODS for name in results}
    tables = _table("Recomputed", list(results), ours, "{:.2f}")
    tables += _table("Published", PUBLISHED, published(), "{:.1f}σ")
    layout = "display: flex; flex-wrap: wrap; gap: 1em; white-space: nowrap"
    return (
        f'<div class="apsidal-grid tex2jax_ignore mathjax_ignore" style="{layout}">{tables}</div>'
    )


def _table(title: str, names: Sequence[str], cells: Mapping[Any, Any], score: str) -> str:
    head = "".join(
        f'<th style="white-space: normal">{html.escape(name)}</th>' for name in (title, *names)
    )
    body = ""
    for method, label in METHODS.items():
        row = "".join(_cell(cells[method, name], method, score) for name in names)
        body += f"<tr><th>{label}</th>{row}</tr>"
    return f"<table><thead><tr>{head}</tr></thead>{body}</table>"


def _cell(fit: Mapping[str, Any], method: str, score: str) -> str:
    """The score, above the longitude and its spread or interval in degrees."""
    error = " ± {spread_deg:.0f}" if method == "simple" else _INTERVAL
    where = "unconstrained"
    if fit["spread_deg" if method == "simple" else "plus_deg"] is not None:
        where = f"{fit['direction_deg']:.0f}{error.format(**fit)}"
    return f"<td>{'undefined' if fit['z'] is None else score.format(fit['z'])}<br>{where}</td>"
