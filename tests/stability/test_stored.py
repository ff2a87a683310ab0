"""The stored results, the script that makes them, and the page that says how to make more."""

import importlib.util
import re
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table

from apsidal import load_sample
from apsidal._support.files import bundled
from apsidal.stability import StabilityOptions, run_stability
from apsidal.stability.verdict import classify

STORED = Table.read(bundled("data/stability.csv"))
PAGE = bundled("book/howto_stability.md").read_text(encoding="utf-8")


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The census script, working on a copy of the data."""
    path = Path(__file__).parents[2] / "scripts" / "stability_census.py"
    spec = importlib.util.spec_from_file_location("stability_census", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    for each in bundled("data").glob("*stability*.csv"):
        shutil.copy(each, tmp_path)
    monkeypatch.setattr(module, "DATA", tmp_path)
    return module


def test_every_object_within_the_papers_cuts_has_a_row_made_with_the_defaults():
    census = load_sample("census", a_min=90, a_max=1000, q_min=30, max_condition_code=6)
    assert sorted(STORED["designation"]) == sorted(census.table["designation"])
    usual = StabilityOptions(errors="a")
    for row in STORED:
        for name, value in vars(usual).items():
            assert name in ("clones", "years", "no_early_stop") or str(row[name]) == str(value)
        assert row["clones"] >= 32
        assert row["class"] == classify(row["survival_pct"], row["shift_pct"], usual)
        assert row["years"] == 4e9 or row["survival_high_pct"] < usual.min_survival_pct


def test_the_stored_classes_are_those_of_the_stored_clones(script, tmp_path):
    (tmp_path / "stability.csv").unlink()
    script.main(["--take", str(tmp_path / "stability_clones.csv")])
    assert (tmp_path / "stability.csv").read_text() == bundled("data/stability.csv").read_text()


def test_every_object_that_matters_has_all_its_clones():
    for row in STORED:
        kept_and_distant = row["a_au"] > 160 and row["class"] != "unstable"
        if kept_and_distant or "threshold" in str(row["flags"]):
            assert row["clones"] == 200, row["designation"]


def test_the_script_has_work_left_only_if_clones_are_missing(script, tmp_path):
    script.add(stored := {}, script.read(tmp_path / "stability_clones.csv"))
    assert script.next_unit(stored, []) == []
    del stored["census", "2012 VP113"][128:]
    assert script.next_unit(stored, []) == [("census", "2012 VP113", range(128, 200))]


def test_the_stored_clones_are_numbers_even_when_unbound():
    clones = Table.read(bundled("data/stability_clones.csv"))
    assert clones["a_end_au"].min() < 0 and clones["farthest_au"].min() > 100
    assert np.array_equal(clones["q_end_au"].mask, clones["a_end_au"].mask)


def test_the_script_continues_from_its_data_and_agrees_with_the_command(script, tmp_path):
    names, short = ["2015 RY245", "2012 VP113"], {"years": 3e6, "eject_au": 600}
    script.RUNS["census"] = replace(script.RUNS["census"], **short)
    (tmp_path / "stability_clones.csv").unlink()
    for count, workers in ((20, 1), (45, 2)):
        script.plan = lambda stored, count=count: [("census", names, count)]
        script.main([f"--workers={workers}"])
    clones = Table.read(tmp_path / "stability_clones.csv")
    for eject_au, column in ((600, "a_end_au"), (1200, "a_doubled_au")):
        settings = short | {"eject_au": eject_au, "no_early_stop": True, "errors": "a"}
        direct = run_stability("census", only=names, **settings).a_au
        for name in names:
            rows = clones[clones["designation"] == name]
            ours = np.fmax(*(np.ma.filled(rows[key], np.nan) for key in ("a_end_au", column)))
            np.testing.assert_allclose(ours, direct[name][-1, :45], rtol=1e-3)
    assert clones["a_end_au"].mask.any() and not clones["a_doubled_au"].mask.all()


def test_the_page_lists_every_option_and_its_python_runs(tmp_path, monkeypatch):
    for option in fields(StabilityOptions):
        assert f"| `--{option.name.replace('_', '-')}` |" in PAGE
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1])
    assert Table.read("quick-run/stability.csv").colnames == STORED.colnames
