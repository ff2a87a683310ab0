import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from planet.making import OPTIONS, PLACED, SAMPLE, part, von_mises

from apsidal import InputError, InputWarning, bundled, contrasts
from apsidal.catalogue.draws import drawn_orbits
from apsidal.catalogue.placed import Placed
from apsidal.cli import main
from apsidal.estimators.conditional import log_likelihood_ratio
from apsidal.geometry import unit_vector
from apsidal.planet import weigh_planets
from apsidal.planet.ballot import LONGITUDES, Ballot
from apsidal.planet.candidates import candidates

RELEASED = Path(__file__).parents[1] / "released" / "53e3cb8"


@pytest.mark.parametrize("varpi", [0.0, 130.0, 246.7])
def test_a_von_mises_population_gives_the_papers_likelihood(varpi):
    theta = 1.2 * unit_vector(np.radians(varpi + 180))
    ours = np.log(Ballot(PLACED, [von_mises(1.2)], 0.0).at(varpi).value)
    # The giants' plane is 1.6° from the ecliptic, which moves each ϖ by a fraction of a degree.
    assert ours == pytest.approx(log_likelihood_ratio(theta, contrasts(SAMPLE, dims=2)), abs=0.05)


def test_the_ratio_has_a_mean_of_one_over_every_choice_of_solutions():
    few, ratios = part(range(5)), []
    models, nu = candidates(["BB21"])[0].models, few.seen(2).anomaly
    for flips in itertools.product([0, 1], repeat=5):
        peri = few.orbit.peri + 2 * nu * flips
        mean = few.orbit.mean_anomaly * (1 - 2 * np.array(flips))
        flipped = Placed(few.names, replace(few.orbit, peri=peri, mean_anomaly=mean))
        ratios.append(Ballot(flipped, models, 0.1).votes(246.7).prod())
    assert np.mean(ratios) == pytest.approx(1, abs=1e-9) and np.std(ratios) > 0.1


def test_every_qualification_is_what_a_literal_rerun_gives():
    models, later = candidates(["BB21"])[0].models, np.arange(25) >= 11
    ballot = Ballot(PLACED, models, 0.1, later)
    for summary in (lambda b: b.at(200.0), Ballot.best, Ballot.mean):
        found = summary(ballot)
        rest = [k for k, name in enumerate(PLACED.names) if name != found.influential]
        assert found.without == pytest.approx(summary(Ballot(part(rest), models, 0.1)).value)
        assert found.later == pytest.approx(summary(Ballot(part(range(11, 25)), models, 0.1)).value)
        assert found.other_disc == pytest.approx(summary(Ballot(PLACED, models[1:], 0.1)).value)
        assert found.by_share[2] == pytest.approx(summary(Ballot(PLACED, models, 0.3)).value)
        weaker = [replace(models[0], theta=0.8 * models[0].theta)]
        assert found.weakened == pytest.approx(summary(Ballot(PLACED, weaker, 0.1)).value)
        assert found.most_lenient > max(
            *found.by_share, found.without, found.later, found.other_disc, found.inbound_blind
        )
    curve = ballot.votes(LONGITUDES).prod(axis=1)
    assert [ballot.mean().value, ballot.best().value] == pytest.approx([curve.mean(), curve.max()])


def test_a_planet_is_excluded_only_if_every_check_rejects_it():
    def word(*models):
        return Ballot(PLACED, models, 0.1).at(30.0).rejection  # the objects lean this way

    assert word(von_mises(3), von_mises(3)) == "excluded"
    assert word(von_mises(3)) == "disfavoured"  # no second disc
    assert word(von_mises(3), von_mises(0.1)) == "disfavoured"
    assert word(von_mises(3), von_mises(3, error=3)) == "disfavoured"
    assert word(von_mises(0.1), von_mises(3)) == "allowed"


def test_the_kindest_check_is_one_change_at_a_time_plus_two_errors():
    models = [von_mises(3, error=0.2), von_mises(2, error=0.05)]
    found = Ballot(PLACED, models, 0.1).at(30.0)
    second = Ballot(PLACED, models[1:], 0.1).at(30.0)
    singles = *found.by_share, found.without, found.weakened, found.inbound_blind
    assert found.error_factor > 1.2
    assert found.most_lenient == pytest.approx(max(singles) * found.error_factor**2)
    assert max(second.by_share) > found.most_lenient  # which two changes at once would have given


def test_a_limit_on_a_is_what_a_smaller_sample_gives():
    whole = weigh_planets(SAMPLE, planet="BB21").planets["BB21"]
    cut = weigh_planets("SCT26", planet="BB21", a_max=500).planets["BB21"]
    assert whole.by_a_limit[500] == pytest.approx(cut.own.value)


@pytest.mark.parametrize("kappa", [-3, 3, 0.1])
def test_the_rejected_longitudes_are_those_below_one_in_twenty(kappa):
    planet = weigh_planets(SAMPLE, planet="B19").planets["B19"]
    planet = replace(planet, ballot=Ballot(PLACED, [von_mises(kappa)], 0.1))
    low = planet.ballot.votes(LONGITUDES).prod(axis=1) < 0.05
    named = np.zeros(len(LONGITUDES), dtype=bool)
    for first, last in planet.rejected_deg:
        named |= (LONGITUDES - first) % 360 <= (last - first) % 360
    assert (named == low).all() and len(planet.rejected_deg) == low.any()


def test_objects_outside_the_simulated_range_count_for_nothing_and_are_named():
    result = weigh_planets("SCT26", planet="BB21")
    wider = weigh_planets("SCT26", planet="BB21", pick=["2007 TC434"])
    assert "2007 TC434" in wider.planets["BB21"].uncounted and "2007 TC434" in str(wider)
    assert wider.planets["BB21"].own.value == pytest.approx(result.planets["BB21"].own.value)
    nothing = weigh_planets("census", planet="BB21", a_min=100, a_max=120, q_min=35).planets["BB21"]
    assert nothing.verdict == "untested" and nothing.own.value == pytest.approx(1)


def test_a_precovery_does_not_hide_an_object_found_after_the_paper():
    later = weigh_planets(SAMPLE, planet="BB16").planets["BB16"].ballot.later
    assert later.tolist() == [int(name[:4]) >= 2016 for name in PLACED.names]
    assert np.any(SAMPLE.table["first_obs_jd"][later] < 2457388.5)  # the start of 2016


def test_the_later_objects_are_those_that_the_authors_did_not_use():
    everything, theirs = (
        weigh_planets(name, planet="BB21").planets["BB21"] for name in ("SCT26", "BB21")
    )
    assert everything.ballot.later.sum() == 14 and not theirs.ballot.later.any()
    assert everything.own.later == pytest.approx(everything.own.value / theirs.own.value)
    assert theirs.verdict != "favoured"


def test_the_command_gives_strict_json_with_new_planets_after_the_old(capsys):
    assert main(["planet", "test", "SCT26", "--json"]) == 0
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    planets = {planet["name"]: planet for planet in found["planets"]}
    old = ["BB16", "ML17", "B19", "BB21", "BHB24", "SCT25"]
    assert found["n"] == 25 and list(planets) == [*old, "BB21-median", "BB21-posterior"]
    aimed = ["ML17", "BB21", "BHB24", "BB21-median", "BB21-posterior"]
    assert [name for name in planets if planets[name]["ratio"]] == aimed
    assert [name for name in planets if planets[name]["ratio_poles"]] == aimed
    assert all(0 < planet["p_model"] <= 1 for planet in planets.values())


def test_the_command_gives_one_row_with_the_figure_that_decided(capsys):
    best = weigh_planets(SAMPLE, planet="B19").planets["B19"].best
    assert main(["planet", "test", "SCT26", "--planet", "b19"]) == 0
    text = capsys.readouterr().out
    (row,) = (line for line in text.splitlines() if "500, 0.25, 20°" in line)
    assert row.startswith("Batygin et al. 2019 (B19)") and f" {best.value:.2g} " in row
    assert text.startswith("From 25 objects") and "passing stars" in " ".join(text.split())
    assert "unshaped" not in text
    assert main(["planet", "test", "SCT26", "--planet", "b19", "--details"]) == 0
    assert "with an unshaped share of 0.3" in capsys.readouterr().out


def test_support_is_shown_from_the_objects_that_the_authors_did_not_use():
    result = weigh_planets(SAMPLE, planet="BB21")
    planet = result.planets["BB21"]
    planet = replace(planet, own=replace(planet.own, value=900.0, later=30.0))
    (row,) = replace(result, planets={"BB21": planet}).table().rows
    assert (row[4], row[-1]) == ("30*", "favoured")


def test_a_new_longitude_turns_the_node_with_it_unless_that_is_given():
    def node(name, **angles):
        return weigh_planets(SAMPLE, planet=name, **angles).planets[name].node_deg

    assert node("ML17", varpi=100) == pytest.approx(310)
    assert node("ML17", varpi=100, node=7) == 7 and node("B19", varpi=100) is None
    with pytest.warns(InputWarning, match="--node was not used for B19: it also needs --varpi"):
        assert node("B19", node=7) is None
    with pytest.warns(InputWarning, match="no model of the poles"):
        assert node("B19", varpi=100, node=7) is None


def test_a_doubtful_object_is_named_and_votes_by_its_drawn_orbits():
    result = weigh_planets("SCT26", planet="BB21", add=bundled("data/newer_objects.csv"))
    planet, sample = result.planets["BB21"], result.sample
    k = planet.ballot.names.index("2025 MC403")
    drawn = drawn_orbits(sample, sample.detection_jd(), 3000, np.random.default_rng(1))[:, k]
    each = Ballot(Placed(["drawn"] * 3000, drawn), planet.planet.models, 0.1).votes(246.7)[0]
    nominal = Ballot(Placed.of(sample, sample.detection_jd()), planet.planet.models, 0.1)
    ours, plain = planet.ballot.votes(246.7)[0], nominal.votes(246.7)[0]
    error = each.std() / np.sqrt(400)
    assert abs(ours[k] - each.mean()) < 4 * error < abs(plain[k] - each.mean())
    sure = [name not in planet.doubtful for name in planet.ballot.names]
    assert ours[sure] == pytest.approx(plain[sure]) and sum(sure) >= 25
    assert "2025 MC403" in " ".join(result.notes())


@pytest.mark.filterwarnings("ignore:planet is a trial")
@pytest.mark.parametrize(
    ("stored", "options"),
    [("planet_test.json", {}), ("own_planet_test.json", {"planet": "planet", "varpi": 100})],
)
def test_a_released_result_keeps_its_keys_and_numbers(stored, options, monkeypatch):
    monkeypatch.chdir(RELEASED)
    old = json.loads(Path(stored).read_text())
    new = json.loads(weigh_planets(SAMPLE, **options).to_json())
    assert new.keys() >= old.keys()
    for before, now in zip(old["planets"], new["planets"], strict=False):
        assert now.keys() >= before.keys()
        for key in ("name", "verdict", "best_varpi_deg", "uncounted", "runs"):
            assert now[key] == before[key]
        for key in (key for key, checks in before["checks"].items() if checks):
            assert now[key] == pytest.approx(before[key], rel=1e-3)
            assert now["checks"][key].keys() >= before["checks"][key].keys()
            for check in ("error_factor", "by_share", "without", "other_disc"):
                was = before["checks"][key][check]
                assert now["checks"][key][check] == (was and pytest.approx(was, rel=1e-3))


def test_each_bundled_model_is_of_the_planet_that_its_name_says():
    for each in candidates(["grid"]):
        assert each.name == "grid-{:g}-{:g}-{:g}".format(*each.models[0].options.elements)
    (first, second) = candidates(["BB21"])[0].models
    assert first.options.elements == second.options.elements == (6.2, 380, 0.21, 16)
    *old, median, _ = candidates()
    assert all([m.options.disc for m in each.models] == ["bb21", "b19"] for each in old)
    assert [m.options.disc for m in median.models] == ["bb21", "b19", "wide"]
    for row in Table.read(bundled("data/planets.csv")):
        for model in candidates([row["name"]])[0].models:
            assert model.options.elements == tuple(row["mass_earth", "a_au", "e", "i_deg"])
            assert not model.poles or model.poles.options.elements == model.options.elements


def test_runs_of_one_planet_are_its_discs(tmp_path):
    for name, disc in (("one", "bb21"), ("two", "b19"), ("three", "bb21"), ("four", "wide")):
        (tmp_path / name).mkdir()
        model = replace(von_mises(1), options=replace(OPTIONS, disc=disc))
        (tmp_path / name / "model.json").write_text(model.to_json())
    found = candidates([str(tmp_path / name) for name in ("one", "two", "three", "four")])
    assert [len(each.models) for each in found] == [3, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"planet": "BB22"}, "neither a finished run's folder.*BB21"),
        ({"unshaped": 10}, "must be a share below 1"),
        ({"varpi": 400}, "between 0 and 360"),
        ({"a_min": 5000}, "no object is left"),
    ],
)
def test_bad_choices_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        weigh_planets("SCT26", **options)
