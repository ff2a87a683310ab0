"""The node and the argument of perihelion in an analysis."""

import json
import warnings

import numpy as np
import pytest
from astropy.table import Table
from scipy.optimize import minimize
from scipy.special import log_expit

from apsidal import InputError, InputWarning, analyze
from apsidal._support.options import AnalysisOptions
from apsidal._support.planes import plane_degrees
from apsidal.analysis.angles import peri_explains, warp_warning
from apsidal.cli import main
from apsidal.geometry import ECLIPTIC, four_orbits, in_plane, unit_vector

pytestmark = pytest.mark.filterwarnings("ignore::apsidal.InputWarning")


def made_up(node, peri, i=25.0, a=300.0, mean_anomaly=None, **options):
    """Analyse barycentric orbits that were detected at their epoch, with angles in degrees."""
    n = len(node)
    if mean_anomaly is None:
        mean_anomaly = np.random.default_rng(1).uniform(-8, 8, n)
    table = Table({"designation": [f"sim {k}" for k in range(n)], "node": node % 360})
    table["peri"] = peri % 360
    table["a"] = a + np.linspace(0, 1, n)
    table["ma"] = mean_anomaly % 360
    for name, value in {"e": 0.85, "i": i, "epoch": 2461200.5, "first_obs": 2461200.5}.items():
        table[name] = value
    return analyze(table, frame="barycentric", flips=999, **options)


@pytest.fixture(scope="module")
def sct26():
    return analyze("SCT26", flips=999, reference_plane="0,0")


@pytest.mark.parametrize(("angle", "mirror"), [("node", 2), ("peri", 1)])
def test_each_fit_is_the_best_choice_between_an_orbit_and_its_mirror(sct26, angle, mirror):
    vectors = unit_vector(getattr(four_orbits(in_plane(sct26.placed.orbit, ECLIPTIC)), angle))
    best = minimize(lambda theta: -log_expit((vectors[0] - vectors[mirror]) @ theta).sum(), [0, 0])
    ours = sct26.to_dict()["angles"][angle]
    assert ours["z"] == pytest.approx(np.sqrt(2 * (25 * np.log(2) - best.fun)), abs=1e-5)
    theta = ours["kappa"] * unit_vector(np.radians(ours["direction_deg"]))
    assert theta == pytest.approx(best.x, abs=1e-4)
    assert ours["p_corrected"] == min(1, 3 * ours["p_exact"])
    low, high = getattr(sct26.orbit_errors, angle).z
    assert ours["z"] - 0.05 < low < ours["z"] < high < ours["z"] + 0.05


def test_the_plane_changes_the_other_angles_and_nothing_else(sct26, capsys):
    main(["analyze", "SCT26", "--json", "--flips", "999"])
    usual = json.loads(capsys.readouterr().out)
    ecliptic = sct26.to_dict()
    for key in ("simple", "conditional_2d", "conditional_3d", "verdict"):
        assert usual[key] == ecliptic[key]
    assert usual["angles"]["node"]["z"] != pytest.approx(ecliptic["angles"]["node"]["z"], abs=0.01)
    named = analyze("SCT26", flips=999, reference_plane=(1.578, 107.58)).to_dict()
    assert named["angles"] == usual["angles"]


@pytest.mark.parametrize("text", ["1.9,78.3", " 1.9 , 78.3", "[1.9, -281.7]", "1.9 78.3"])
def test_a_plane_may_be_written_in_several_ways(text):
    assert plane_degrees(text) == pytest.approx((1.9, 78.3))


@pytest.mark.parametrize("text", ["1.9", "1,9,78,3", "107.6,1.6", "-1,0", "nan,0", "1,inf", "a,b"])
def test_a_bad_plane_is_refused(text):
    with pytest.raises(InputError, match="reference_plane.*such as 1.9,78.3"):
        analyze("BB21", reference_plane=text)


def test_clustered_nodes_are_found_with_their_corrected_p_and_leave_the_verdict_alone():
    rng = np.random.default_rng(2)
    result = made_up(np.degrees(rng.vonmises(2.0, 2, 200)), rng.uniform(0, 360, 200))
    node = result.angles.node
    assert node.direction_deg == pytest.approx(np.degrees(2.0), abs=15)
    assert node.kappa == pytest.approx(2, rel=0.3)
    assert "no significant clustering" in result.verdict
    note = "Node Ω: significant for a single planned test (p ≤ 0.003, corrected for three angles)"
    assert any(each.startswith(note) for each in result.notes)


def test_separated_nodes_have_no_kappa_and_a_note_on_their_direction():
    rng = np.random.default_rng(6)
    result = made_up(rng.normal(100, 1, 20), rng.uniform(0, 360, 20))
    assert result.angles.node.kappa is None and "unbounded" in str(result)
    assert any(note.startswith("Node Ω: the sample is separated") for note in result.notes)


def test_a_p_value_that_the_correction_undoes_is_not_called_significant():
    cuts = {"a_min": 160, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
    result = analyze("census", flips=199, seed=1, **cuts)
    assert result.angles.peri.p_exact <= 0.05 < result.angles.peri.p_corrected
    assert any("not significant once corrected" in note for note in result.notes)


@pytest.mark.parametrize("clustered", ["peri", "varpi"])
def test_the_verdict_blames_omega_only_when_omega_is_the_cause(clustered):
    rng = np.random.default_rng(3)
    node = rng.uniform(0, 360, 300)
    tight = np.degrees(rng.vonmises(np.pi / 2, 3, 300))
    result = made_up(node, tight if clustered == "peri" else tight - node, i=40.0)
    assert "show clustering" in result.verdict
    assert ("argument of perihelion ω" in result.verdict) == (clustered == "peri")


def test_coplanar_orbits_say_nothing_in_their_own_plane_and_omega_is_not_blamed_in_another():
    rng = np.random.default_rng(4)
    angles = np.zeros(80), np.degrees(rng.vonmises(1, 3, 80))
    own = made_up(*angles, i=0.0, reference_plane="0,0")
    for fit in own.to_dict()["angles"].values():
        assert (fit["z"], fit["p_exact"], fit["e_value"], fit["informative"]) == (0, 1, 1, 0)
    assert "no object carries any information" in " ".join(own.notes)
    other = made_up(*angles, i=0.0)
    assert "show clustering" in other.verdict and "ω" not in other.verdict


def test_near_objects_bring_a_warning_unless_they_are_few_or_a_plane_is_named():
    angles = np.random.default_rng(5).uniform(0, 360, (2, 20))
    with warnings.catch_warnings(action="always"), pytest.warns(InputWarning, match="20 of the 20"):
        made_up(*angles, a=44.5)
    a = np.repeat([44.0, 300.0], [10, 90])
    assert warp_warning(a, AnalysisOptions())
    assert not warp_warning(a[1:], AnalysisOptions())
    assert not warp_warning(a, AnalysisOptions(reference_plane="1.9,78.3"))


@pytest.mark.parametrize(
    ("peri", "perihelia", "explains"),
    [(2.9, 4.0, False), (3.1, 4.0, True), (7.1, 10.0, True), (6.9, 10.0, False)],
)
def test_omega_must_beat_no_cluster_twentyfold_and_not_lose_twentyfold(peri, perihelia, explains):
    assert peri_explains(peri, perihelia) == explains
