"""The paper's Table 1 with one more column, for the reader's own manuscript."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from apsidal._support.files import bundled
from apsidal.analysis import Analysis
from apsidal.analysis.tables import Grid, number
from apsidal.report.latex import escape, tabular
from apsidal.studies.table1 import PUBLISHED, own_label

METHODS = ("Simple", "2D C.-L.", "3D C.-L.")
STORED = "data/recomputed_table1.json"


@dataclass(frozen=True)
class Cell:
    """One method's result for one sample. Angles are in degrees, and None means undefined."""

    z: float | None
    p: float
    #: Whether no random trial reached the data, so that p is only an upper limit.
    p_is_limit: bool
    direction: float | None
    #: The interval's reach up and down. For the simple method both are the spread.
    plus: float | None
    minus: float | None


@dataclass(frozen=True)
class Column:
    """A sample's size, and its cell for each of ``METHODS``."""

    n: int
    cells: tuple[Cell, ...]

    @classmethod
    def of(cls, result: Analysis) -> Self:
        """The column of a sample that has been analysed."""
        s = result.simple
        unreached = s.p * (s.trials + 1) < 1.5
        cells = [Cell(s.z, s.p, unreached, s.direction_deg, s.spread_deg, s.spread_deg)]
        cells += [
            Cell(fit.z, fit.p_exact, fit.p_is_limit, fit.direction_deg, fit.plus_deg, fit.minus_deg)
            for fit in result.fits.values()
        ]
        return cls(result.n, tuple(cells))


def recomputed(name: str) -> Column:
    """A published sample's column, as ``analyze`` gave it to ``scripts/table1_columns.py``."""
    stored = json.loads(bundled(STORED).read_bytes())["columns"][name]
    return Column(stored["n"], tuple(Cell(**cell) for cell in stored["cells"]))


def columns(result: Analysis, label: str | None) -> dict[str, Column]:
    """The three published samples, and last the reader's."""
    name = own_label(label or "This work", result.sample)
    return {each: recomputed(each) for each in PUBLISHED} | {name: Column.of(result)}


def as_grid(table: Mapping[str, Column]) -> Grid:
    """The table for the report's page."""
    rows = [["N", *(f"{column.n:,}" for column in table.values())]]
    for k, method in enumerate(METHODS):
        cells = [column.cells[k] for column in table.values()]
        rows.append([f"{method}: Z", *(number(cell.z, ".2f") for cell in cells)])
        rows.append(["p", *(f"{'≤ ' * cell.p_is_limit}{cell.p:#.3g}" for cell in cells)])
        error = "{0.direction:.0f} " + ("+{0.plus:.0f} −{0.minus:.0f}" if k else "± {0.plus:.0f}")
        where = ["unconstrained" if cell.plus is None else error.format(cell) for cell in cells]
        rows.append(["Longitude (deg)", *where])
    return Grid(["Method", *table], rows)


def as_latex(table: Mapping[str, Column], result: Analysis) -> str:
    """The table in the paper's layout. ``result`` is the analysis behind its last column."""
    rows = [["$N$", *(str(column.n) for column in table.values())]]
    for k, method in enumerate(METHODS):
        cells = [column.cells[k] for column in table.values()]
        rows.append([method, *(_score(cell, is_simple=k == 0) for cell in cells)])
        rows.append(["", *(_longitude(cell, is_simple=k == 0) for cell in cells)])
    *names, own = map(escape, table)
    caption = (
        "Apsidal clustering by the simple and conditional-likelihood (C.-L.) methods of Siraj, "
        r"Chyba \& Tremaine (2026). The columns for their three samples are recomputed from JPL's "
        f"orbits of October 2026. {_dates(result)} Each entry gives the score and, in brackets, "
        r"its $p$-value, above the longitude of the cluster. The C.-L.\ score "
        r"$Z=\sqrt{2\Delta\log L}$ is not a Gaussian significance; its $p$-value is from the exact "
        r"sign-flip test, and its interval is where the profile $\log L$ falls by 0.5. The simple "
        r"method ignores the survey footprint, and its $\pm$ is the spread."
    )
    if len(list(table)[-1]) > 16:  # a long name wraps, and does not widen the table
        own = rf"\parbox[b]{{8em}}{{\centering\strut {own}\strut}}"
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption}}}",
        r"\label{tab:clustering}",
        r"\smallskip\small",
        r"\renewcommand{\arraystretch}{1.25}",
        r"\setlength{\tabcolsep}{4pt}",
    ]
    return "\n".join([*lines, tabular(["Method", *names, own], rows) + r"\end{table}", ""])


def _dates(result: Analysis) -> str:
    """A sentence on when the objects count as detected, which changes every score."""
    if result.options.date != "first_obs":
        own = f"by the choice of date ``{escape(result.options.date)}''"
    elif result.sample.options.detections:
        own = "at the dates in its list of detections"
    else:
        return "Every object is placed at its first observation."
    return f"Their objects are placed at first observation, and those of the last column {own}."


def _score(cell: Cell, is_simple: bool) -> str:
    """The score, with its p-value in brackets. Only the simple method's is a σ."""
    if cell.z is None:
        return "undefined"
    digits, _, power = f"{cell.p:#.2g}".partition("e")
    p = rf"{digits}{{\times}}10^{{{int(power)}}}" if power else digits
    z = f"{cell.z:z.2f}"
    if is_simple:
        z = (r"{\geq}" if cell.p_is_limit else "") + z + r"\sigma"
    return rf"${z}$ (${{\leq}}{p}$)" if cell.p_is_limit else f"${z}$ (${p}$)"


def _longitude(cell: Cell, is_simple: bool) -> str:
    if cell.plus is None:
        return "unconstrained"
    error = rf"\pm{cell.plus:.0f}" if is_simple else f"^{{+{cell.plus:.0f}}}_{{-{cell.minus:.0f}}}"
    return f"${cell.direction:.0f}{error}$ deg"
