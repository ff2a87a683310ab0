"""A report's figures: shown on the page, and kept as PDF files."""

import base64
import io
import warnings
from dataclasses import dataclass, field
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from apsidal import figures
from apsidal._support import progress
from apsidal.figures.samples import figure_3
from apsidal.geometry import latitude_of, longitude_of
from apsidal.inference.signflip import sign_flip_test
from apsidal.orbits import Array, orbit_axes
from apsidal.report.contents import Report
from apsidal.studies.table1 import own_label

#: Each figure's height in inches, and what it shows.
_FIGURES = {
    "evidence": (4.2, "The e-value in 2D and 3D against time, as the objects were found."),
    "null": (2.8, "The distribution of Z with no clustering, in 2D and 3D, and the observed Z."),
    "orbits": (5.4, "The orbits seen from above the ecliptic, with the Sun at the centre."),
    "varpi_a": (4.2, "Semimajor axis against longitude of perihelion, one point for each object."),
    "figure3": (4.4, "The paper's Figure 3, with this sample's new objects marked by stars."),
    "profiles": (3.6, "The 2D and 3D profile likelihoods against the longitude of the cluster."),
    "sky_map": (3.6, "A map of the 3D likelihood over ecliptic longitude and latitude."),
    "influence": (5.4, "The change in Z when each object is left out."),
    "scan": (3.6, "Z against the lower limit on the semimajor axis, in 2D and 3D."),
}
#: Embedding a font takes as long as drawing a figure, and so does laying it out for each file.
_QUICK = {"mathtext.default": "regular", "figure.constrained_layout.use": False}
#: The most objects that a figure tries to name, and the most orbits that it draws.
MAX_NAMES, MAX_ORBITS = 60, 200


@dataclass(frozen=True)
class Picture:
    """A figure as a notebook shows it. IPython's own class would be slow to import."""

    png: bytes = field(repr=False)
    alt: str

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return self.png, {"alt": self.alt, "width": 720}

    def html(self) -> str:
        """The figure as an element that holds its own data."""
        data = base64.b64encode(self.png).decode()
        return f'<img src="data:image/png;base64,{data}" alt="{self.alt}" width="720">'


class Plates:
    """Draws the figures of ``report`` by name, and collects them in ``pdf``."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.pdf: dict[str, bytes] = {}

    def show(self, name: str) -> Picture:
        """Draw one figure, in the same style whatever the user's matplotlibrc says."""
        height, alt = _FIGURES[name]
        pdf, png = io.BytesIO(), io.BytesIO()
        with (
            progress.step(f"drawing {name}.pdf"),
            matplotlib.style.context(["default", figures.STYLE, _QUICK]),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Glyph .* missing")  # shown as a box, in a name
            figure = Figure(figsize=(6.4, height), layout="constrained")
            FigureCanvasAgg(figure)
            if reason := self.report.skipped.get(name):
                figure.set_figheight(0.6)
                figure.text(0.5, 0.5, f"Not computed: {reason}.", ha="center")
            elif name == "null":
                self._null(figure)
            else:
                self._draw(name, figure.add_subplot())
            if figure.axes and (engine := figure.get_layout_engine()):
                engine.execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(png, format="png", pil_kwargs={"compress_level": 3})
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        self.pdf[f"{name}.pdf"] = pdf.getvalue()
        return Picture(png.getvalue(), alt)

    def _draw(self, name: str, ax: Axes) -> None:
        report = self.report
        orbit = report.result.sample.elements
        if name == "evidence":
            self._evidence(ax)
        elif name == "orbits":
            some = np.unique(np.linspace(0, len(orbit.a) - 1, MAX_ORBITS).astype(int))
            figures.orbits_from_above(ax, orbit[some])
            ax.set_title(f"{len(some)} of {len(orbit.a)} orbits" * (len(some) < len(orbit.a)))
            aphelia = -orbit_axes(orbit)[0].T * orbit.a * (1 + orbit.e)
            ax.plot(*aphelia[:2, some], ".", color=figures.BLUE, markersize=4)
            ax.margins(0.12)
            self._name(ax, aphelia[0], aphelia[1])
        elif name == "varpi_a":
            many = len(orbit.a) > 1000
            figures.varpi_against_a(ax, orbit, s=2 if many else 20, lw=0, rasterized=many)
            self._name(ax, np.degrees(orbit.varpi), orbit.a)
        elif name == "figure3":
            sample = report.result.sample
            figure_3(ax, sample, own_label(report.label or "this work", sample))
        elif name == "profiles":
            for (label, d), style in zip(report.contrast.items(), ("-", "--"), strict=True):
                figures.profile(ax, d, label=label, linestyle=style)
            ax.legend()
        elif name == "sky_map":
            perihelia = report.seen.observed
            figures.sky_map(ax, report.contrast["3D"], perihelia[:: 1 + len(perihelia) // 500])
            self._name(ax, *np.degrees([longitude_of(perihelia), latitude_of(perihelia)]))
        elif name == "influence":
            figures.influence(ax, report.names, report.influence)
        else:
            for label, scan in report.scans.items():
                figures.scan(ax, scan, label)
            ax.set_ylabel("Z")

    def _name(self, ax: Axes, x: Array, y: Array) -> None:
        if len(x) <= MAX_NAMES:
            figures.name_points(ax, x, y, self.report.names)

    def _null(self, figure: Figure) -> None:
        result = self.report.result
        flips = int(np.clip(10**6 // result.n, 199, 9999))  # a histogram needs each one refitted
        for ax, (label, fit) in zip(figure.subplots(1, 2), result.fits.items(), strict=True):
            test = sign_flip_test(self.report.contrast[label], flips, result.options.seed)
            figures.null_scores(ax, test, fit.p_exact)
            ax.set_title(label)

    def _evidence(self, ax: Axes) -> None:
        """By discovery date if all have one."""
        report = self.report
        found = np.array(report.result.sample.table["discovery_jd"])
        label = "detection" if np.isnan(found).any() else "discovery"
        jd = found if label == "discovery" else report.result.detection_jd
        scale = report.result.options.prior_scale
        year, log_e = figures.running_evidence(ax, jd, report.contrast, scale)
        same = ", which is the same for all the objects" if np.ptp(jd) == 0 else ""
        ax.set_xlabel(f"Year of {label}{same}")
        if len(jd) <= MAX_NAMES:
            height = log_e["3D"] / np.log(10)
            ax.plot(year, height, ".", color=figures.ORANGE)
            figures.name_points(ax, year, height, report.names)
