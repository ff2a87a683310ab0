"""The notebooks' papermill parameters. The book's build runs the notebooks themselves."""

import json
import subprocess
import sys
from dataclasses import asdict

import papermill
import pytest
from parameters import defaults, run_until

from apsidal._support.files import bundled
from apsidal._support.options import AnalysisOptions, SampleOptions

QUICK = {
    "monte_carlo": {"surveys": 20, "detections": 30},
    "forecast": {"kappas": [1.5], "sigmas": [4], "power": 0.5, "trials": 100},
}
CHANGES = {
    "monte_carlo": {
        "surveys": 21,
        "detections": 31,
        "kappa": 2,
        "longitude_deg": 10,
        "latitude_deg": 30,
        "a_range_au": [100, 200],
        "q_range_au": [40, 60],
        "distance_limit_au": 60,
        "fields": 3,
        "field_width_deg": 50,
        "field_height_deg": 50,
        "max_centre_latitude_deg": 60,
        "seed": 1,
    },
    "forecast": {
        "kappas": 1,
        "sigmas": 3,
        "power": 0.8,
        "years": 2,
        "slope": 0.3,
        "distance_limit_au": 50,
        "a_range_au": [81, 85],
        "q_range_au": [90, 99],
        "trials": 150,
        "seed": 1,
    },
}


def outcome(name, **changes):
    if name == "forecast":
        return list(run_until(name, "needed", **QUICK[name] | changes).values())
    return [run.naive.tolist() for run in run_until(name, "runs", **QUICK[name] | changes).values()]


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_of_a_chapter_changes_its_result(name, monkeypatch):
    monkeypatch.setattr("apsidal.studies.forecast.POOL", 3000)
    assert set(CHANGES[name]) == set(defaults(name))
    usual = outcome(name)
    assert outcome(name) == usual
    assert [k for k, value in CHANGES[name].items() if outcome(name, **{k: value}) == usual] == []


def test_the_report_notebook_has_exactly_the_commands_options():
    values = defaults("analyze_sample")
    del values["sample"], values["output_dir"], values["label"]
    expected = asdict(SampleOptions()) | asdict(AnalysisOptions())
    assert {key: () if value == [] else value for key, value in values.items()} == expected


def test_every_report_parameter_reaches_the_analysis():
    """What each option does is tested with the readers."""
    chosen = {
        "a_min": 170.0,
        "a_max": 900.0,
        "q_min": 41.0,
        "max_condition_code": 5,
        "exclude": ["2013 FT28"],
        "pick": ["2015 TG387"],
        "date": "discovery",
        "seed": 5,
        "flips": 19,
        "prior_scale": 2.0,
        "skip_bad_rows": True,
        "encoding": "utf-8",
    }
    result = run_until("analyze_sample", "report", sample="SCT25", **chosen).result.to_dict()
    assert result["parameters"].items() >= chosen.items()
    assert result["sample"].startswith("SCT25") and result["n"] < 18


@pytest.mark.parametrize("name", ["analyze_sample", *CHANGES])
def test_a_misspelt_parameter_stops_papermill(name, tmp_path):
    command = [sys.executable, "-m", "papermill", bundled(f"notebooks/{name}.ipynb"), "out.ipynb"]
    run = subprocess.run([*command, "-p", "sead", "1"], cwd=tmp_path, capture_output=True)
    assert run.returncode != 0 and b"unknown parameter sead" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]


@pytest.mark.parametrize("name", ["analyze_sample", *CHANGES])
def test_papermill_lists_every_parameter(name):
    """It cannot read a line with a second equals sign, even in a comment."""
    assert set(papermill.inspect_notebook(bundled(f"notebooks/{name}.ipynb"))) == set(
        defaults(name)
    )


def test_notebooks_are_stored_without_outputs():
    paths = list(bundled("notebooks").rglob("*.ipynb"))
    cells = [(p.name, c) for p in paths for c in json.loads(p.read_bytes())["cells"]]
    assert len(paths) > 20 and [name for name, cell in cells if cell.get("outputs")] == []
