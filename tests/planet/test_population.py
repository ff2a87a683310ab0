"""A table of simulated orbits as a planet."""

import json
import re

import numpy as np
import pytest
from astropy.table import Table
from planet.making import SAMPLE

from apsidal import InputError, InputWarning, bundled, contrasts, unit_vector, weigh_planets
from apsidal.cli import main
from apsidal.estimators.conditional import log_likelihood_ratio
from apsidal.planet.population import model_of_table, read_population

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")


def cluster(count, kappa=1.0, toward_deg=140.0):
    """Simulated orbits with a von Mises ϖ and uniform nodes, in au and degrees."""
    rng = np.random.default_rng(0)
    table = Table({"a": rng.uniform(140, 1300, count), "q": rng.uniform(30, 90, count)})
    table["e"] = 1 - table["q"] / table["a"]
    table["i"] = rng.uniform(0, 60, count)
    table["node"] = rng.uniform(0, 360, count)
    table["varpi"] = np.degrees(rng.vonmises(np.radians(toward_deg), kappa, count)) % 360
    table["peri"] = (table["varpi"] - table["node"]) % 360
    return table


@pytest.fixture
def saved(tmp_path):
    def save(table, comment=""):
        path = tmp_path / "population.csv"
        table.write(path, overwrite=True)
        path.write_text(comment + path.read_text())
        return path

    return save


@pytest.mark.parametrize("turn", [None, 130])
def test_a_von_mises_population_gives_the_papers_likelihood(turn, saved):
    path = saved(cluster(20_000)["a", "e", "i", "node", "peri"])
    (found,) = weigh_planets(SAMPLE, planet=path, varpi=turn, unshaped=0).planets.values()
    theta = unit_vector(np.radians(140 + (turn or 0)))
    expected = log_likelihood_ratio(theta, contrasts(SAMPLE, dims=2))
    error = np.log(found.own.error_factor)
    assert abs(np.log(found.own.value) - expected) < 3 * error < 1


def test_the_json_records_no_setting_that_the_table_lacked(saved, capsys):
    path = saved(cluster(2000))
    assert main(["planet", "test", "SCT26", "--planet", str(path), "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["planets"]
    assert (found["runs"], found["mass_earth"], found["varpi_deg"]) == ([], None, 0)
    assert found["ratio"] > 0 and found["ratio_poles"] > 0


def test_the_range_is_the_tables_own_and_the_clustering_may_vary_across_it(saved):
    table = cluster(6000, kappa=2)
    table["a"] *= 10
    table["varpi"][table["a"] > 7000] += 180
    model = model_of_table(saved(table["a", "q", "i", "node", "varpi"]))
    assert model.limits[0] == pytest.approx([1400, 13_000], rel=0.01)
    near, far = model.features.shapes(np.array([[3000, 50, 20], [12_000, 50, 20]])) @ model.theta[0]
    assert near[0] < -1 and far[0] > 1  # the weights of cos ϖ


def test_one_particles_snapshots_count_as_one(saved):
    table = cluster(250)[np.repeat(np.arange(250), 16)]
    as_separate = model_of_table(saved(table))
    table["Particle ID"] = np.repeat([f"p{k}" for k in range(250)], 16)
    assert len(set(read_population(saved(table))[0])) == 250
    as_one = model_of_table(saved(table))
    assert as_one.features.knots == (1, 1, 1) != as_separate.features.knots
    assert as_one.theta[1:, 0, 0].std() > 0.07  # 250 independent orbits fix κ to about 0.1


@pytest.mark.parametrize("size", [("a", "e"), ("a", "q"), ("q", "e"), ("a", "e", "q")])
@pytest.mark.parametrize("angle", [("peri",), ("varpi",), ("peri", "varpi")])
def test_every_spelling_of_an_orbit_reads_the_same(size, angle, saved):
    table = cluster(2000)
    orbit = read_population(saved(table[(*size, "i", "node", *angle)]))[1]
    found = np.array([orbit.a, orbit.q, *np.degrees([orbit.i, orbit.node, orbit.peri]) % 360])
    assert found == pytest.approx(np.array([table[k] for k in ("a", "q", "i", "node", "peri")]))


def test_rebounds_names_radians_and_retrograde_pomega_are_understood(saved):
    table = cluster(2000)
    i, node, peri = np.radians([3 * table["i"], table["node"], table["peri"]])
    pomega = np.where(i > np.pi / 2, node - peri, node + peri) % (2 * np.pi)
    theirs = Table({"a": table["a"], "e": table["e"], "inc": i, "Omega": node, "pomega": pomega})
    with pytest.warns(InputWarning, match="inc, Omega, pomega were read as radians"):
        orbit = read_population(saved(theirs))[1]
    assert np.array([orbit.i, orbit.node, orbit.peri % (2 * np.pi)]) == pytest.approx(
        np.array([i, node, peri])
    )


def test_small_tables_and_unbound_orbits_bring_warnings(saved):
    with pytest.warns(InputWarning, match="too small to learn much from: it has 100 orbits"):
        read_population(saved(cluster(100)))
    table = cluster(2002)["a", "e", "i", "node", "peri"]
    table["a"][:2], table["e"][:2] = -100, 1.4
    with pytest.warns(InputWarning, match="2 unbound orbits were left out"):
        assert len(read_population(saved(table))[0]) == 2000
    table = cluster(2000)
    table["time"], table["name"] = 1e9, "my run"
    with pytest.warns(InputWarning, match="a time but no particle's ID"):
        assert len(set(read_population(saved(table))[0])) == 2000


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("q", 95.0, "line 5: q is not a"),
        ("varpi", 3.0, "line 5: varpi is not node"),
        ("i", 200.0, "line 5: i is outside"),
        ("node", np.nan, "line 5: no value for node"),
    ],
)
def test_a_bad_row_is_named(column, value, message, saved):
    table = cluster(30)
    table[column][3] = value
    with pytest.raises(InputError, match=f"population.csv: .*{message}"):
        model_of_table(saved(table))


def test_a_table_that_cannot_be_used_says_why(saved):
    table = cluster(30)
    mixed = table["a", "e", "i", "node", "peri"]
    mixed["peri"] = np.radians(mixed["peri"])
    own = Table({"a_au": [300], "q_au": [40], "i_deg": [3], "delta_varpi_deg": [9]})
    for bad, comment, message in (
        (table["a", "i", "peri"], "", "no column for e or q; node"),
        (table[:5], "", "too few to learn from"),
        (mixed, "", "degrees or radians"),
        (table, "# angles from the invariable plane\n", "must be ecliptic"),
        (own, "", "give the run's folder"),
    ):
        with pytest.raises(InputError, match=message):
            model_of_table(saved(bad, comment))


def test_the_manuals_example_runs_and_finds_its_own_cluster(tmp_path, monkeypatch):
    page = bundled("book/howto_planet.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    found = names["result"].planets["orbits.csv"].own
    expected = log_likelihood_ratio(unit_vector(2.5), contrasts(SAMPLE, dims=2))
    assert abs(np.log(found.value) - expected) < 0.5 < expected


def test_a_comment_on_the_galactic_tide_is_no_statement_about_the_plane(saved):
    assert len(read_population(saved(cluster(2000), "# with the Galactic tide\n"))[0]) == 2000
    with pytest.raises(InputError, match="must be ecliptic"):
        read_population(saved(cluster(2000), "# Galactic coordinates\n"))


@pytest.mark.parametrize("column", ["a", "q", "i", "node", "varpi"])
def test_a_population_with_one_element_fixed_still_gives_a_finite_ratio(column, saved):
    table = cluster(5000)["a", "q", "i", "node", "varpi"]
    table[column] = 300.0 if column == "a" else 40.0
    (found,) = json.loads(weigh_planets(SAMPLE, planet=saved(table)).to_json())["planets"]
    assert found["ratio"] > 0 and found["ratio_poles"] > 0
