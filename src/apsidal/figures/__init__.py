"""The standard figures. Each function draws on the Matplotlib axes that it is given."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, MultipleLocator, NullFormatter

from apsidal.estimators import conditional
from apsidal.geometry import latitude_of, longitude_of
from apsidal.inference import profile as profiles
from apsidal.inference.evidence import running_log_e
from apsidal.inference.scan import Scan
from apsidal.inference.signflip import FlipTest
from apsidal.orbits import Array, Elements, mean_from_eccentric, orbit_axes, state_from_elements

#: The Okabe–Ito colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
GREY = "#666666"
STYLE: dict[str, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, PINK, SKY, RED]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 160,
    "figure.figsize": (6.4, 3.6),
    "font.size": 10.5,
    "legend.fontsize": "small",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}
#: Where to try a point's name, in order.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def plain(text: str, most: int = 32, width: int = 200) -> str:
    """A user's text as Matplotlib must be given it, cut to ``most`` characters and wrapped.

    A dollar would start maths, and a legend would leave out a label that began with an underscore.
    """
    short = text if len(text) <= most else text[: most - 1] + "…"
    escaped = textwrap.fill(short, width).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def longitude_axis(ax: Axes, label: str) -> None:
    """Make the horizontal axis a longitude from 0° to 360°."""
    ax.set(xlim=(0, 360), xlabel=f"{label} (deg)")
    ax.xaxis.set_major_locator(MultipleLocator(60))


def varpi_against_a(ax: Axes, orbit: Elements, **marker: Any) -> None:
    """The paper's Figure 3: barycentric a against the longitude of perihelion."""
    ax.scatter(np.degrees(orbit.varpi), orbit.a, clip_on=False, **marker)
    longitude_axis(ax, r"Longitude of perihelion $\varpi$")
    ax.set(yscale="log", ylabel="Barycentric $a$ (au)")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())


def profile(ax: Axes, contrast: Array, **line: Any) -> None:
    """The profile likelihood of the longitude, drawn thick where it is within 0.5 of its peak."""
    degrees = np.linspace(0, 360, 361 if len(contrast) <= 3000 else 121)
    best = conditional.fit(contrast)
    degrees = np.sort([*degrees, np.degrees(best.longitude)])  # the peak may be narrow
    curve = profiles.longitude_profile(contrast, np.radians(degrees))
    (drawn,) = ax.plot(degrees, curve, **line)
    inside = np.where(curve >= best.delta_log_l - 0.5, curve, np.nan)
    ax.plot(degrees, inside, color=drawn.get_color(), linewidth=6, alpha=0.35)
    longitude_axis(ax, "Longitude of the cluster")
    ax.set_ylabel(r"Profile $\Delta\log L$")


def sky_map(ax: Axes, contrast: Array, perihelia: Array) -> None:
    """The 3D likelihood of each direction k̂, with the best one and the objects' perihelia."""
    rows = 61 if len(contrast) <= 3000 else 31  # each point is a fit of the whole sample
    lon, lat = np.linspace(0, 360, 2 * rows - 1), np.linspace(-90, 90, rows)
    gain = profiles.sky_map(contrast, np.radians(lon), np.radians(lat))
    best = conditional.fit(contrast)
    levels = np.linspace(0, max(float(best.delta_log_l), 1e-3) * (1 + 1e-9), 13)
    shades = ax.contourf(lon, lat, gain, levels=levels, cmap="Blues")
    ax.figure.colorbar(shades, ax=ax, label=r"$\Delta\log L$", format="%.1f")
    if 0 < best.delta_log_l - 0.5 < gain.max():
        ax.contour(lon, lat, gain, levels=[best.delta_log_l - 0.5], colors=ORANGE)
    marks = [(perihelia, "Perihelia", "o", 5, "black")]
    if best.kappa > 1e-9:
        marks.append((best.theta, "Best direction", "*", 15, ORANGE))
    for vectors, label, marker, size, colour in marks:
        where = np.degrees([longitude_of(vectors), latitude_of(vectors)])
        ax.plot(*where, marker, color=colour, ms=size, mec="white", mew=0.6, label=label)
    longitude_axis(ax, "Ecliptic longitude")
    ax.set(ylabel="Ecliptic latitude (deg)", yticks=range(-90, 91, 30))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def influence(ax: Axes, names: Sequence[str], change: dict[str, Array], most: int = 30) -> None:
    """The change in Z when each object is left out, for the ``most`` influential objects."""
    mean = np.mean(list(change.values()), axis=0)
    shown = np.argsort(-np.max(np.abs(list(change.values())), axis=0))[:most]
    shown = shown[np.argsort(mean[shown])]
    rows = np.arange(len(shown))
    for (label, values), marker in zip(change.items(), "os^v", strict=False):
        ax.plot(values[shown], rows, marker, label=label, markersize=5)
    ax.set_yticks(rows, [str(names[i]) for i in shown], parse_math=False, fontsize="small")
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.grid(axis="y", alpha=0.25)
    ax.set_xlabel("Change in $Z$ when the object is left out")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(change), frameon=True)


def scan(ax: Axes, result: Scan, label: str) -> None:
    """Z at each lower limit on a, with the best limit marked and its trials-corrected p-value."""
    text = f"{label}: corrected $p$ = {result.p_global:.2g}"
    (line,) = ax.plot(result.a_min, result.z, ".-", label=text)
    peak = result.a_min[result.best], result.z[result.best]
    ax.plot(*peak, "o", markersize=11, markerfacecolor="none", color=line.get_color())
    ax.set(xlabel=r"Lower limit $a_\mathrm{min}$ (au)", ylabel=r"$Z=\sqrt{2\Delta\log L}$")
    ax.legend()


def orbits_from_above(ax: Axes, orbit: Elements) -> None:
    """The orbits projected on the ecliptic, with a star for the Sun."""
    anomaly = mean_from_eccentric(np.linspace(-np.pi, np.pi, 361)[:, None], orbit.e)
    path, _ = state_from_elements(replace(orbit, mean_anomaly=anomaly))
    ax.plot(path[..., 0], path[..., 1], color=BLUE, linewidth=0.7)
    ax.plot(0, 0, "*", color=ORANGE, markersize=7)
    ax.set(xlabel="$x$ (au)", ylabel="$y$ (au)")
    ax.set_aspect("equal", adjustable="datalim")


def perihelia_from_above(ax: Axes, orbit: Elements) -> None:
    """The middle of ``orbits_from_above``, enlarged, with a spoke to each perihelion."""
    orbits_from_above(ax, orbit)
    *paths, sun = ax.lines[-len(orbit.a) - 1 :]
    for path in paths:
        path.set_alpha(0.25)
    sun.set(zorder=3, markersize=10)
    perihelia = orbit.q * orbit_axes(orbit)[0].T[:2]
    ax.plot(*np.multiply.outer([0, 1], perihelia).swapaxes(0, 1), color=RED, linewidth=0.6)
    ax.plot(*perihelia, "o", color=RED, markersize=4)
    ax.set_aspect("equal", adjustable="box")
    ax.set(xlim=(-1.1 * orbit.q.max(), 1.1 * orbit.q.max()))
    ax.set(ylim=ax.get_xlim())


def null_scores(ax: Axes, test: FlipTest, p: float | None = None) -> None:
    """The null distribution of Z, shaded beyond the observed value. ``p`` replaces the test's."""
    null, z = np.sqrt(2 * test.null), np.sqrt(2 * test.observed)
    edges = np.arange(z % 0.1 - 0.1, max(5, null.max() + 0.2), 0.1)
    density, _ = np.histogram(null, edges, density=True)
    ax.stairs(density, edges, fill=True, color=SKY, alpha=0.5)
    ax.stairs(density * (edges[1:] > z + 0.05), edges, fill=True, color=BLUE)
    ax.axvline(z, color="black", linewidth=1.2)
    text = f" Observed: {z:.2f}\n $p$ = {p or test.p:.2g}"
    ax.text(z, 1, text, transform=ax.get_xaxis_transform(), va="top", fontsize="small")
    ax.set(xlim=(0, max(4.8, 1.45 * z)), ylim=(0, 1.3 * density.max()))
    ax.set(xlabel="$Z$ with no clustering", ylabel="Probability density")


def name_points(
    ax: Axes, x: Array, y: Array, names: Sequence[str], size: float = 6.5, reach: int = 1
) -> None:
    """Name each point whose name fits beside it, clear of the others. Draw all else first.

    A point with an empty name is only kept clear of. ``size`` is the font's, in printer's points,
    and the room left round each point grows with it. With a ``reach`` above 1, a name that does not
    fit may stand up to that many steps away, at the end of a line.
    """
    figure = ax.figure
    ax.autoscale_view()
    if engine := figure.get_layout_engine():
        engine.execute(figure)  # type: ignore[arg-type]
        figure.set_layout_engine("none")  # type: ignore[union-attr]
    ax.apply_aspect()
    points = ax.transData.transform(np.column_stack([x, y]))
    pad = 0.7 * size * figure.dpi / 72
    lows, highs = points - 0.7 * pad, points + 0.7 * pad  # the corners of each box that is taken
    for name, point, where in zip(names, points, zip(x, y, strict=True), strict=True):
        if not name:
            continue
        text = ax.annotate(name, where, (0, 0), textcoords="offset points", parse_math=False)
        text.set(fontsize=size, color="#333333", ha="center", va="center", in_layout=False)
        text.set_bbox({"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3})
        half = np.divide(text.get_window_extent().size, 2)
        for step, side in product(range(reach), _SIDES):
            gap = side * pad * (1 + 2 * step)
            offset = side * half + gap
            low, high = point + offset - half, point + offset + half
            inside = np.all((low > ax.bbox.min) & (high < ax.bbox.max))
            if inside and not np.any(np.all((low < highs) & (high > lows), axis=1)):
                text.set_position(offset * 72 / figure.dpi)
                lows, highs = np.vstack([lows, low]), np.vstack([highs, high])
                if step:
                    ends = ax.transData.inverted().transform([point, point + gap])
                    ax.add_artist(Line2D(*ends.T, color=GREY, linewidth=0.5, zorder=0.5))
                break
        else:
            text.remove()


def running_evidence(
    ax: Axes, jd: Array, contrasts: dict[str, Array], scale: float = 1.0
) -> tuple[Array, dict[str, Array]]:
    """Work out and draw E for objects that joined at the Julian dates ``jd``, shape (N,).

    In a large sample it is found at only a few dozen of the dates. Gives the year in which each
    object joined, and for each fit ln E at the first of those dates that includes the object.
    """
    order = np.argsort(jd, kind="stable")
    year = 2000 + (jd - 2451544.5) / 365.25
    rising = year[order]
    most = np.clip(10**5 // len(jd), 12, 100)
    dates = np.unique(rising[np.linspace(0, len(jd) - 1, most).round().astype(int)])
    counts = [0, *np.searchsorted(rising, dates, side="right"), len(jd)]
    log_e = {fit: running_log_e(d[order], counts, scale) for fit, d in contrasts.items()}
    margin = max(np.ptp(year) / 30, 0.1)
    evidence_against_time(ax, np.r_[dates[0] - margin, dates, dates[-1] + margin], log_e)
    return year, {fit: each[1 + np.searchsorted(dates, year)] for fit, each in log_e.items()}


def evidence_against_time(ax: Axes, year: Array, log_e: dict[str, Array]) -> None:
    """E as the sample grew, with the 5% level. The axis takes any size of E."""
    for (label, values), style in zip(log_e.items(), ("-", "--"), strict=False):
        ax.plot(year, values / np.log(10), style, drawstyle="steps-post", label=label)
    ax.axhline(np.log10(20), color=RED, linestyle=":", label="5% level, E = 20")
    ax.axhline(0, color=GREY, linewidth=0.8)
    steps = FixedLocator(np.log10(np.outer(10.0 ** np.arange(-3, 4), [1, 2, 5])).ravel().tolist())
    ax.yaxis.set_major_locator(steps if np.ptp(ax.get_ylim()) < 3 else MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(lambda y, _: f"{10**y:g}" if abs(y) < 5 else f"1e{y:+.0f}")
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set_ylabel("Evidence E")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
