"""Table 1, and the samples for which a fit has no ordinary answer."""

import csv
import io
import json
import subprocess
import sys
from contextlib import redirect_stdout

import numpy as np
import pytest
from astropy.table import Table
from scipy.stats import binomtest

from apsidal import InputError, InputWarning, analyze, e_value, load_sample
from apsidal._support.files import bundled
from apsidal.analysis import contrasts
from apsidal.cli import main

PUBLISHED = list(csv.DictReader(bundled("data/published_table1.csv").read_text().splitlines()))


@pytest.fixture(scope="module")
def table1():
    return {name: analyze(name).to_dict() for name in ("BB21", "SCT25", "SCT26")}


@pytest.mark.parametrize("cell", PUBLISHED, ids=lambda cell: f"{cell['sample']}-{cell['method']}")
def test_table_1_matches_the_published_one(table1, cell):
    ours = table1[cell["sample"]][cell["method"]]
    assert ours["z"] == pytest.approx(float(cell["z"]), abs=0.06)
    angles = {key: float(text) for key, text in cell.items() if key.endswith("_deg") and text}
    assert {key: ours[key] for key in angles} == pytest.approx(angles, abs=1.5)
    for key, sign in (("plus_deg", 1), ("minus_deg", -1)):
        if key in angles:
            end = angles["direction_deg"] + sign * angles[key]
            assert ours["direction_deg"] + sign * ours[key] == pytest.approx(end, abs=1.5)


def test_all_nine_cells_and_the_sample_sizes(table1):
    assert len({(cell["sample"], cell["method"]) for cell in PUBLISHED}) == 9
    assert [result["n"] for result in table1.values()] == [11, 21, 25]


def test_table_1_counts_every_pattern(table1):
    fit = table1["SCT26"]["conditional_3d"]
    assert fit["enumerated"] and fit["flips"] == 2**24


@pytest.mark.parametrize("scale", [None, 0.5])
def test_the_e_value_and_limits_are_those_of_a_plain_grid(scale):
    fit = analyze("SCT26", flips=9, prior_scale=scale).conditional_2d
    axis, scale = np.linspace(-6, 6, 401), scale or 1
    theta = np.stack(np.meshgrid(axis, axis), axis=-1)
    ratio = np.prod(2 / (1 + np.exp(-theta @ contrasts(load_sample("SCT26"), 2).T)), axis=-1)
    kappa = np.linalg.norm(theta, axis=-1)
    e = np.average(ratio, weights=np.exp(-((kappa / scale) ** 2) / 2))
    assert fit.e_value == pytest.approx(e, rel=0.01)
    assert fit.kappa_upper == pytest.approx(kappa[e / ratio < 20].max(), abs=0.05)
    toward_90 = axis[e / ratio[:, 200] < 20].max()
    assert fit.kappa_upper_toward["90"] == pytest.approx(toward_90, abs=0.05)


def test_the_mixture_is_the_mean_of_the_e_values_above_each_limit_on_a(table1):
    sample = load_sample("SCT26")
    d, limits = contrasts(sample), [0, 100, 150, 200, 250, 300, 400, 500]
    each = [e_value(d[sample.table["a"].value > limit]) for limit in limits]
    assert table1["SCT26"]["conditional_3d"]["e_value_a_min"] == pytest.approx(np.mean(each), 2e-3)


def test_a_disagreement_with_the_blind_test_is_a_warning(table1, capsys):
    assert main(["analyze", "SCT25", "--flips", "9999"]) == 0
    out, err = capsys.readouterr()
    assert "2D: the exact test" in err and "Warning: 2D" in out and "3D: the exact" not in err
    assert "disagree" in table1["SCT25"]["warnings"][0] and not table1["SCT26"]["warnings"]
    count = table1["SCT26"]["inbound"]
    assert count["p"] == pytest.approx(binomtest(count["inbound"], 25).pvalue)


def test_the_text_prints_on_any_stream():
    table = load_sample("BB21").table
    result = analyze(table, flips=9)
    assert str(result).isascii()
    object.__setattr__(result.sample, "name", "星.csv")
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")):
        assert "星.csv" in str(result)
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")):
        print(result)
        assert r"\u661f.csv" in str(result)


def test_a_report_needs_no_kernel_and_no_compiler():
    heavy = {"numba", "papermill", "nbconvert", "IPython"}
    code = f"import sys, apsidal.report.run; sys.exit(len({heavy} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_wrong_date_does_not_match():
    with pytest.warns(InputWarning, match="epoch is the wrong date"):
        result = analyze("SCT26", date="epoch", flips=9)
    assert abs(result.conditional_3d.z - float(PUBLISHED[-1]["z"])) > 0.5
    assert "wrong date" in result.to_dict()["warnings"][0]


def test_the_seed_changes_only_sampled_values():
    first, again, other = (analyze("SCT26", seed=seed, flips=999) for seed in (1, 1, 2))
    assert first.to_json() == again.to_json()
    assert first.conditional_3d.p_exact != other.conditional_3d.p_exact
    assert first.conditional_3d.z == other.conditional_3d.z


def simulated(varpi, mean_anomaly, i=None, flips=199):
    """Analyse made-up barycentric orbits that were detected at their epoch."""
    n = len(varpi)
    rng = np.random.default_rng(0)
    node = rng.uniform(0, 360, n)
    columns = {
        "designation": [f"sim {k}" for k in range(n)],
        "a": rng.uniform(300, 301, n),
        "e": rng.uniform(0.85, 0.851, n),
        "i": rng.uniform(5, 30, n) if i is None else np.full(n, i),
        "node": node,
        "peri": (np.asarray(varpi) - node) % 360,
        "ma": np.broadcast_to(mean_anomaly, n),
        "epoch": np.full(n, 2461200.5),
        "first_obs": np.full(n, 2461200.5),
    }
    result = analyze(Table(columns), frame="barycentric", flips=flips)
    json.loads(result.to_json(), parse_constant=pytest.fail)
    assert "nan" not in str(result).lower().split() and "inf" not in str(result).split()
    return result


RNG = np.random.default_rng(1)
ANOMALIES = RNG.uniform(1, 4, 30) * RNG.choice([-1, 1], 30) % 360


def test_a_separated_sample_has_no_kappa():
    result = simulated(RNG.normal(50, 1, 30), ANOMALIES)
    for fit in (result.conditional_2d, result.conditional_3d):
        assert fit.separated and fit.kappa is None
        assert fit.delta_log_l == pytest.approx(30 * np.log(2))
        assert fit.p_exact == 1 / 200
    assert all(word in str(result) for word in ("unbounded", "separated", "upper limit"))


@pytest.mark.filterwarnings("ignore:elements rounded")
def test_an_e_value_too_large_for_a_float_stays_a_number():
    rng = np.random.default_rng(2)
    result = simulated(rng.normal(50, 10, 1500), rng.choice([2.0, 358.0], 1500), flips=19)
    fit = result.conditional_2d
    assert fit.e_value == 1e300 and fit.log_e_value > np.log(np.finfo(float).max)
    assert f"e+{int(fit.log_e_value / np.log(10))}" in str(result) and "log_e_value" in str(result)
    assert "show clustering of their perihelia" in result.verdict


@pytest.mark.filterwarnings("ignore:elements rounded")
def test_a_preference_for_inbound_objects_is_not_called_a_plain_detection():
    rng = np.random.default_rng(3)
    inbound = rng.random(150) < 0.9  # all seen near one longitude, about 77° from perihelion
    varpi = rng.normal(0, 8, 150) + np.where(inbound, 77, -77)
    result = simulated(varpi, np.where(inbound, 355.0, 5.0))
    assert result.inbound.inbound == inbound.sum() and result.inbound.p < 1e-9
    assert result.conditional_3d.p_exact < 0.01 < 0.05 < result.conditional_3d.p_inbound_blind
    assert "does not confirm" in result.verdict and "disagree" in result.warnings[-1]


def test_coplanar_orbits_give_the_2d_answer():
    result = simulated(RNG.uniform(0, 360, 30), ANOMALIES, i=0.0)
    assert result.conditional_3d.z == pytest.approx(result.conditional_2d.z)
    assert result.conditional_3d.free_parameters == 2 and "coplanar" in str(result)


def test_objects_at_perihelion_say_nothing():
    result = simulated(RNG.uniform(0, 360, 8), 0.0)
    fit = result.conditional_3d
    assert (fit.e_value, fit.kappa_upper) == (1, None) and "say nothing" in result.verdict
    assert (fit.z, fit.p_exact, fit.kappa, fit.direction_deg) == (0, 1, 0, None)


@pytest.mark.filterwarnings("ignore:elements rounded")
def test_an_even_ring_has_no_direction():
    result = simulated(np.arange(12) * 30.0, 2.0)
    assert result.simple.direction_deg is None and result.conditional_2d.plus_deg is None
    assert "unconstrained" in str(result)


def test_retrograde_orbits_are_pointed_out():
    assert "Retrograde orbits: 30" in str(simulated(RNG.uniform(0, 360, 30), ANOMALIES, i=140.3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a_min": 800}, "too few objects: 2 kept"),
        ({"amin": 200}, "did you mean a_min"),
        ({"date": "today"}, "today"),
        ({"seed": -1}, "seed = -1: must be"),
        ({"prior_scale": 0}, "prior_scale = 0: must be"),
        ({"flips": 0}, "flips = 0: must be"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        analyze("SCT26", **options)


def test_cuts_on_a_loaded_sample_are_not_ignored():
    with pytest.raises(InputError, match="give a_min to load_sample"):
        analyze(load_sample("SCT26"), a_min=200)
