"""Computing a report, and its tables and files."""

import html
import json
import textwrap
import warnings
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from apsidal import __version__
from apsidal._support import progress
from apsidal._support.errors import InputError, InputWarning
from apsidal._support.files import check_writable, csv_text, write_together
from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.analysis import analyze, tables
from apsidal.analysis.tables import CONVENTION, Grid, shortened
from apsidal.analysis.verdict import verdict
from apsidal.estimators import conditional
from apsidal.inference.influence import leave_one_out
from apsidal.inference.scan import Scan, a_min_scan
from apsidal.orbits import Array
from apsidal.planet.weigh import LEGEND, Weighing, weigh_planets
from apsidal.report import latex, manuscript

#: A page lists this many objects; the CSV files hold them all.
MAX_ROWS = 300
#: Weighing the planets against more objects than this would take most of a report's time.
MAX_WEIGHED = 2000
DROPPED = ("designation", "reason")


class Markup(str):
    """HTML that a notebook shows as it is."""

    def _repr_html_(self) -> str:
        return str(self)


class Wide(Grid):
    """A table too wide for a phone, where the page's style shows each row as a labelled block."""

    def _repr_html_(self) -> str:
        header = [html.escape(str(title)) for title in self.header]
        head = "".join(f"<th>{title}</th>" for title in header)
        body = ""
        for row in self.rows:
            pairs = zip(header, map(html.escape, map(str, row)), strict=True)
            cells = "".join(f'<td data-label="{title}">{text}</td>' for title, text in pairs)
            body += f"<tr>{cells}</tr>"
        return (
            '<div class="apsidal-grid stacks tex2jax_ignore mathjax_ignore"><table>'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )


class Report:
    """Everything computed for one sample, from a mapping that holds the notebook's parameters."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        if "output_dir" in parameters:  # refuse a bad one before the work
            check_writable(_folder(parameters["output_dir"]))
        names = [f.name for options in (SampleOptions, AnalysisOptions) for f in fields(options)]
        chosen = {name: parameters[name] for name in names if name in parameters}
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # on the page instead
            self.result = result = analyze(str(parameters["sample"]), **chosen)
        sample, options = result.sample, result.options
        label = parameters.get("label")  # papermill turns a label such as 2026 into a number
        #: What the user calls the sample, on one line; None if nothing.
        self.label = " ".join(str("" if label is None else label).split()) or None
        self.name = self.label or sample.name
        self.seen = result.placed.seen(3)
        self.names = result.placed.names
        self.contrast = {f"{dims}D": result.placed.contrast(dims) for dims in (2, 3)}
        others = (*sample.options.add, sample.options.detections, *sample.options.stability_sources)
        self.inputs = [str(parameters["sample"]), *filter(None, others)]
        #: Why a figure was not made, if it was not.
        self.skipped: dict[str, str] = {}
        self.influence: dict[str, Array] = {}
        self.scans: dict[str, Scan] = {}
        # Counting every pattern at every limit would take most of a small report's time.
        flips = options.flips or (99_999 if result.n <= 26 else None)
        for fit, d in self.contrast.items():
            with progress.step(f"each object's influence in {fit}"):
                self.influence[fit] = leave_one_out(d).z - conditional.fit(d).z
            try:
                with progress.step(f"the scan over a_min in {fit}"):
                    self.scans[fit] = a_min_scan(
                        sample.elements.a,
                        d,
                        start=sample.options.a_min,
                        flips=flips,
                        seed=options.seed,
                    )
            except InputError as error:
                self.skipped["scan"] = str(error)
        self.verdict = verdict(result, self.scans["3D"].p_global if self.scans else 1.0)

    @cached_property
    def weighing(self) -> Weighing | None:
        """The published planets against the sample; None if it is too large."""
        if self.result.n > MAX_WEIGHED:
            return None
        with (
            progress.step("weighing the planets"),
            warnings.catch_warnings(action="ignore", category=InputWarning),  # given already
        ):
            return weigh_planets(self.result.sample, date=self.result.options.date)

    @property
    def planets_verdict(self) -> str:
        """What the sample says of the planets in words, or why they were not weighed."""
        skipped = f"Not computed above {MAX_WEIGHED} objects: use apsidal planet test."
        return self.weighing.verdict if self.weighing else skipped

    def show(self, name: str) -> Grid | Markup | None:
        """One part of the page: a table that the terminal shows too, or a method below."""
        shared = name in ("summary", "angles", "evidence", "limits", "doubts")
        return self.table(name) if shared else getattr(self, name)()

    def opening(self) -> Markup:
        """The verdict."""
        name, text = html.escape(self.name), html.escape(self.verdict)
        return Markup(f'<p class="verdict"><strong>Verdict on {name}.</strong> {text}</p>')

    def table(self, name: str) -> Grid:
        """One of the tables that the terminal shows too."""
        grid = getattr(tables, name)(self.result)
        if name in ("summary", "angles", "limits"):
            return Wide(grid.header, grid.rows)
        known = self.result.orbit_errors.conditional_3d
        empty = Grid(grid.header[:1], [["none" if known else "not known: no orbit has an error"]])
        return shortened(grid, MAX_ROWS, "results.json") if grid.rows else empty

    def since(self) -> Markup | None:
        """The section on what has changed, if there is an earlier run to compare with."""
        if not (since := self.result.since):
            return None
        table = tables.changes(self.result, since)
        return Markup(
            "<h2>Since the earlier run</h2><p>The changes are made one at a time, and each "
            f"multiplies E by the factor shown.</p>{table._repr_html_()}{_paragraphs(*since.notes)}"
        )

    def planets(self) -> Markup:
        """What the sample says of each published planet."""
        if not (found := self.weighing):
            return _paragraphs(self.planets_verdict)
        notes = [textwrap.shorten(note, 600) for note in found.notes()]  # they name objects
        grid = found.table()
        table = Wide(grid.header, grid.rows)._repr_html_()
        return Markup(_paragraphs(found.verdict) + table + _paragraphs(*notes, LEGEND))

    def table1(self) -> Grid:
        """The paper's Table 1, with a column for this sample."""
        grid = manuscript.as_grid(manuscript.columns(self.result, self.label))
        return Wide(grid.header, grid.rows)

    def provenance(self) -> Grid:
        """What was read, with every assumption."""
        result, sample = self.result, self.result.sample
        chosen = {k: ", ".join(v) if type(v) is tuple else v for k, v in result.settings.items()}
        rows = [
            ("Sample", sample.name),
            ("Objects", f"{result.n} kept, {len(sample.dropped)} dropped"),
            ("Settings", "; ".join(f"{k} = {v}" for k, v in chosen.items() if v or k == "seed")),
            ("SHA-256", sample.sha256),
            ("apsidal", __version__),
            *(("Note", note) for note in sample.notes),
        ]
        return Grid(["Input", ""], rows)

    def notes(self) -> Grid:
        """The warnings, and how to read the results."""
        warned = [f"Warning: {warning}" for warning in self.result.warnings]
        return Grid(["Notes"], [[note] for note in (*warned, *self.result.notes, CONVENTION)])

    def objects(self) -> Grid:
        """The objects kept, and where each was at detection."""
        orbit = self.result.sample.elements
        angles = np.degrees([orbit.i, orbit.varpi, self.seen.anomaly])
        values = np.column_stack([orbit.a, orbit.q, self.seen.distance, *angles]).tolist()
        rows = [[n, *(f"{x:.1f}" for x in row)] for n, row in zip(self.names, values, strict=True)]
        header = ["Object", "a (au)", "q (au)", "r (au)", "i (deg)", "ϖ (deg)", "ν (deg)"]
        return shortened(Grid(header, rows), MAX_ROWS, "objects.csv")

    def dropped(self) -> Grid:
        """The objects dropped, each with its reason."""
        rows = list(self.result.sample.dropped.iterrows(*DROPPED)) or [("none", "")]
        return shortened(Grid(["Object", "Reason"], rows), MAX_ROWS, "dropped.csv")

    def scan_summary(self) -> Grid:
        """The best lower limit on a, before and after the trials correction."""
        rows = []
        for fit, scan in self.scans.items():
            n, p = scan.n[scan.best], scan.p_local[scan.best]
            if n == self.result.n:  # the main test has this p-value, from at least as many flips
                p = self.result.fits[fit].p_exact
            limit = [f"{scan.a_min[scan.best]:g}", n, f"{scan.z[scan.best]:.2f}"]
            rows.append([fit, *limit, f"{p:#.3g}", f"{scan.p_global:#.3g}"])
        return Wide(["Fit", "Best limit (au)", "N", "Z", "p at that limit", "Corrected p"], rows)

    def write(self, output_dir: str | Path, extra: Mapping[str, bytes]) -> Grid:
        """Write the tables and ``extra`` files, all or none, and list them."""
        result = self.result
        folder = _folder(output_dir)
        scans = {label.lower(): _scan_record(scan) for label, scan in self.scans.items()}
        record = result.to_dict() | {"verdict": self.verdict, "a_min_scan": scans or None}
        weighed = self.weighing.planets.values() if self.weighing else ()
        planets = [planet.to_dict() for planet in weighed]
        record |= {"planets": planets or None, "planets_verdict": self.planets_verdict}
        record |= {"label": self.label}
        table1 = manuscript.columns(result, self.label)
        files: dict[str, str | bytes] = {
            "results.csv": _results_csv(record),
            "results.tex": latex.results_table(result, self.name),
            "table1.tex": manuscript.as_latex(table1, result),
            "planets.csv": _planets_csv(planets),
            "objects.csv": csv_text(self._object_rows()),
            "objects.tex": latex.objects_table(result),
            "dropped.csv": csv_text(map(dict, result.sample.dropped[DROPPED]), DROPPED),
            **extra,
            "results.json": json.dumps(record, indent=2, allow_nan=False) + "\n",
        }
        targets = {(folder / name).resolve() for name in files}
        for name in self.inputs:  # as when rerunning objects.csv
            if Path(name).expanduser().resolve() in targets:
                raise InputError(f"{name}: the report would overwrite its input; change the folder")
        write_together(folder, files)
        return Grid(["Files"], [[", ".join(files)]])

    def _object_rows(self) -> list[dict[str, Any]]:
        t = self.result.sample.table
        orbit = self.result.sample.elements
        columns = {
            "designation": self.names,
            "frame": ["barycentric"] * len(t),
            "a_au": orbit.a,
            "e": orbit.e,
            "q_au": orbit.q,
            **{f"{k}_deg": t[k].to_value("deg") for k in ("i", "node", "peri", "mean_anomaly")},
            **{k: t[k] for k in ("epoch_jd", "first_obs_jd", "discovery_jd", "condition_code")},
            "varpi_deg": np.degrees(orbit.varpi),
            "detection_r_au": self.seen.distance,
            "detection_anomaly_deg": np.degrees(self.seen.anomaly),
            **{f"z_change_{label.lower()}": change for label, change in self.influence.items()},
            "prior_scale": np.full(len(t), self.result.options.prior_scale),
        }
        cells = (np.asarray(column).tolist() for column in columns.values())
        return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _paragraphs(*texts: str) -> Markup:
    """Plain text as HTML paragraphs, in which a "$" in a name starts no maths."""
    inner = "".join(f"<p>{html.escape(text)}</p>" for text in texts)
    return Markup(f'<div class="tex2jax_ignore mathjax_ignore">{inner}</div>')


def _folder(output_dir: Any) -> Path:
    """The folder to write in. Papermill turns a name such as 2026 into a number."""
    if isinstance(output_dir, bool) or not isinstance(output_dir, str | int | Path):
        raise InputError(f"output_dir = {output_dir!r} is no folder's name; in papermill, use -r")
    path = Path(str(output_dir)).expanduser()
    if any(folder.is_file() for folder in (path, *path.parents)):
        raise InputError(f"{path}: a file is in the way; the report needs a folder")
    return path


def _results_csv(record: dict[str, Any]) -> str:
    """A row for each method and angle, with its single values. Its exact p-value is under p."""
    fits = {key: record[key] for key in ("simple", "conditional_2d", "conditional_3d")}
    rows = []
    for method, fit in (fits | record["angles"]).items():
        row = {"sample": record["sample"], "n": record["n"], "method": method} | fit
        row.pop("kappa_upper_toward", None)
        rows.append({key.replace("p_exact", "p"): value for key, value in row.items()})
    return csv_text(rows, list(dict.fromkeys(key for row in rows for key in row)))


def _planets_csv(planets: list[dict[str, Any]]) -> str:
    """A row for each planet, with its single values from the JSON."""
    nested = {key for each in planets for key in each if isinstance(each[key], dict | list | tuple)}
    rows = [{key: each[key] for key in each if key not in nested} for each in planets]
    return csv_text(rows, list(dict.fromkeys(["name", *(key for row in rows for key in row)])))


def _scan_record(scan: Scan) -> dict[str, Any]:
    lists = {key: getattr(scan, key).tolist() for key in ("a_min", "n", "z", "p_local")}
    return lists | {"best_a_min": float(scan.a_min[scan.best]), "p_global": scan.p_global}
