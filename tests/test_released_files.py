"""Files that a release wrote still open, and the same commands still give the same numbers.

The reports were of SCT26 without 2013 FT28. That of ae2db2f was compared with the first release's
report on SCT25. The downloads came from the tests' stand-in for JPL, whose covariances are unit
matrices.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from apsidal import analyze, load_sample, run_stability
from apsidal.report.contents import Report

STORED = Path(__file__).parent / "released" / "ae2db2f"
REPORTS = {commit: STORED.parent / commit / "results" for commit in ("ae2db2f", "53e3cb8")}
#: The keys whose values are sentences or depend on where and by what the file was written.
FREE = {"verdict", "notes", "warnings", "package_version", "parameters", "input_sha256"}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def leaves(value, path=()):
    """Every number, name and flag in nested JSON, by its path."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    inner = (leaves(each, (*path, key)) for key, each in items if key not in FREE)
    return {key: leaf for each in inner for key, leaf in each.items()}


def record_in(folder):
    return json.loads((folder / "results.json").read_text())


def number_or_text(cell):
    try:
        return pytest.approx(float(cell), rel=1e-4, abs=1e-4)
    except ValueError:
        return cell


@pytest.mark.parametrize("stored", REPORTS.values(), ids=REPORTS)
def test_the_same_report_has_every_key_column_and_number(stored, tmp_path):
    record = record_in(stored)
    earlier = {"since": STORED.parent / "results"} if record["since"] else {}
    Report({"sample": "SCT26", **record["parameters"], **earlier}).write(tmp_path, {})
    again = record_in(tmp_path)
    assert again.keys() >= record.keys()
    assert again["parameters"].keys() >= record["parameters"].keys()
    old, new = leaves(record), leaves(again)
    for key, value in old.items():
        close = pytest.approx(value, rel=1e-4, abs=1e-4) if isinstance(value, float) else value
        assert new[key] == close, key
    for name in ("results.csv", "objects.csv", "dropped.csv"):
        old_rows = rows(stored / name)
        for before, now in zip(old_rows, rows(tmp_path / name)[: len(old_rows)], strict=True):
            assert list(now)[: len(before)] == list(before)  # new columns and rows go last
            for key, cell in before.items():
                expected = number_or_text(cell)
                assert (now[key] if expected is cell else float(now[key])) == expected, key


@pytest.mark.parametrize("stored", REPORTS.values(), ids=REPORTS)
def test_a_report_is_read_back_and_compared_with(stored):
    record = record_in(stored)
    since = analyze(stored / "objects.csv", since=stored, flips=9).since
    assert since.n_before == 24 and (since.joined, since.left, since.changed) == ([], [], [])
    assert since.log_e_before[1] == pytest.approx(record["conditional_3d"]["log_e_value"], abs=1e-4)


def test_a_downloaded_census_opens():
    table, bundled = load_sample(STORED / "fetch/census.json").table, load_sample("SCT26").table
    assert sorted(table["a"].value) == pytest.approx(sorted(bundled["a"].value))


@pytest.mark.parametrize("name", ["fetch/objects.json", "sample.ecsv", "sample.fits"])
def test_orbits_keep_their_covariances(name):
    table = load_sample(STORED / name).table
    assert table["designation"].tolist() == ["2003 VB12", "2012 VP113"]
    assert (table["covariance"] == np.eye(6)).all()


@pytest.mark.parametrize("stage", ["begun", "finished"])
@pytest.mark.parametrize(
    ("engine", "clones", "years"), [("screen", 20, 4e5), ("mercurius", 3, 24000)]
)
def test_a_stability_run_resumes_and_ends_as_it_did(engine, clones, years, stage, tmp_path):
    folder = shutil.copytree(STORED / "stability" / f"{engine}-{stage}", tmp_path / "run")
    settings = {"engine": engine, "clones": clones, "years": years, "snapshots": 4, "workers": 1}
    (a_au,) = run_stability("SCT26", folder, only="2015 BP519", **settings).a_au.values()
    finished = STORED / "stability" / f"{engine}-finished"
    with np.load(next(finished.glob("checkpoints/*"))) as old:
        gap = np.median(np.abs(a_au / old["a_au"] - 1), axis=1).max()
    assert gap <= (0 if stage == "finished" else 1e-4)  # processors round differently
    (new,), (old,) = rows(folder / "stability.csv"), rows(finished / "stability.csv")
    assert new.keys() >= old.keys() and new["class"] == old["class"]
