"""Put the explorer's data and modules into its page.

Browsers refuse to load a module or fetch a file from file://, and readers open the book from disk.
So the data go into the page as JSON, and the modules as data: addresses in an import map.
"""

import base64
import json
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from planet_votes import planet_tables
from sphinx.application import Sphinx

from apsidal import InputWarning, load_sample
from apsidal.analysis import contrasts
from apsidal.analysis.verdict import RESONANCE_WIDTH, RESONANCES
from apsidal.catalogue import Sample
from apsidal.inference.signflip import sign_flip_test
from apsidal.orbits import mean_motion

PAGE = "book/explorer"
MODULES = Path(__file__).resolve().parents[1] / "_static" / "explorer"
#: The paper's cuts, before stability.
CUTS: dict[str, Any] = {"a_min": 90, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
#: The limit on a with which the explorer opens, in au.
OPENING_A_MIN = 160
PUBLISHED = ("SCT26", "SCT25", "BB21")


def groups_of(a_min: float) -> dict[str, Sample]:
    """The samples in the explorer's menu. The limit on a applies to those cut from the census."""
    cuts: dict[str, Any] = CUTS | {"a_min": a_min}
    return {name: load_sample(name) for name in PUBLISHED} | {
        "all": load_sample("census", **cuts),
        "stable": load_sample("census", stability="bundled", **cuts),
    }


def stored_tests() -> Iterator[dict[str, Any]]:
    """The library's test of each sample as it opens, which a browser would be too slow to match."""
    for group, sample in groups_of(OPENING_A_MIN).items():
        dates = ("first_obs", "discovery") if group in PUBLISHED else ("first_obs",)
        for date, dims in product(dates, (2, 3)):
            test = sign_flip_test(contrasts(sample, dims, date))
            drawn = not test.enumerated  # a sampled p-value counts the data as one more pattern
            error = np.sqrt(test.p * (1 - test.p) / test.patterns) if drawn else 0
            yield {
                "names": sample.table["designation"].tolist(),
                "date": date,
                "dims": dims,
                "stored": True,
                "p": test.p,
                "error": error,
                "complete": test.enumerated,
                "reached": round(test.p * (test.patterns + drawn)) - drawn,
            }


def census() -> list[dict[str, Any]]:
    """Each object that is in a group, with its barycentric elements (au, radians and days)."""
    samples, whole = groups_of(CUTS["a_min"]), load_sample("census")
    members = {group: set(sample.table["designation"]) for group, sample in samples.items()}
    orbit, objects = whole.elements, []
    for k, row in enumerate(whole.table):
        name = str(row["designation"])
        if groups := [group for group, names in members.items() if name in names]:
            dates = {date: row[f"{date}_jd"] for date in ("first_obs", "discovery")}
            objects.append(
                {"id": name, "name": name, "groups": groups, "epoch": row["epoch_jd"]}
                | {key: getattr(orbit, key)[k] for key in ("a", "e", "i", "node", "peri")}
                | {"meanAnomaly": orbit.mean_anomaly[k], "meanMotion": mean_motion(orbit.a[k])}
                | {"dates": {date: None if np.isnan(jd) else jd for date, jd in dates.items()}}
            )
    return objects


def import_map() -> dict[str, dict[str, str]]:
    """A data: address has no folder, so each "./name.js" becomes "explorer/name.js"."""
    imports = {}
    for path in sorted(MODULES.glob("*.js")):
        source = path.read_text(encoding="utf-8").replace('from "./', 'from "explorer/')
        encoded = base64.b64encode(f"{source}//# sourceURL={path.name}\n".encode()).decode()
        imports[f"explorer/{path.name}"] = f"data:text/javascript;base64,{encoded}"
    return {"imports": imports}


def add_to_page(app: Sphinx, page: str, *_: Any) -> None:
    if page == PAGE:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            contents = {
                "census": census(),
                "tests": list(stored_tests()),
                "resonances": {"centres": RESONANCES.tolist(), "width": RESONANCE_WIDTH},
                "weighing": planet_tables(),
            }
        data = json.dumps(contents, allow_nan=False).replace("<", r"\u003c")
        app.add_css_file("explorer/explorer.css")
        app.add_js_file(None, body=data, type="application/json", id="explorer-data")
        app.add_js_file(None, body=json.dumps(import_map()), type="importmap")
        app.add_js_file(None, body='import "explorer/main.js";', type="module")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", add_to_page)
    return {"parallel_read_safe": True}
