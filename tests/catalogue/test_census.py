"""What the bundled census supplies: missing dates and designations, and on request whole orbits."""

import numpy as np
import pytest
from catalogue import writers as w
from catalogue.writers import plain

from apsidal import InputError, InputWarning, load_sample

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
TRUTH = load_sample("SCT26")
UNDATED = plain(columns=w.PLAIN[:-1])
THREE = ["2003 VB12", "2012 VP113", "2015 TG387"]
CENSUS = load_sample("census").table


def test_missing_dates_are_filled_in_and_said_to_be(load):
    sample = load(UNDATED)
    for date in ("first_obs", "discovery"):
        assert sample.table[f"{date}_jd"].tolist() == TRUTH.table[f"{date}_jd"].tolist()
        assert any(f"census gave the {date} date of 25" in note for note in sample.notes)
    assert sample.partial_dates == TRUTH.partial_dates


def test_a_users_own_date_is_never_replaced(load, save):
    assert load(plain(first_obs="2461000.5")).detection_jd()[1] == 2461000.5
    later_orbits = save(w.delimited(UNDATED), "later")
    with pytest.warns(InputWarning, match="counted once"):
        assert load(plain(first_obs="2461000.5"), add=later_orbits).detection_jd()[1] == 2461000.5


def test_another_orbit_under_a_known_name_gets_no_date(load):
    with pytest.warns(InputWarning, match="differ"):
        sample = load(plain(columns=w.PLAIN[:-1], om="12.34567"))
    assert np.flatnonzero(np.isnan(sample.table["first_obs_jd"])).tolist() == [1]


def test_a_surveys_dates_are_not_mixed_with_the_censuss(load, save):
    found = save("designation,discovery\n2003 VB12,2025-07-01\n", "found")
    assert np.isnan(load(UNDATED, detections=found).table["first_obs_jd"]).all()


def test_a_surveys_own_discovery_dates_are_still_what_is_advised(load):
    rows = [row | {"discovery": "2025-07-01"} for row in UNDATED]
    assert load(rows).detection_jd().tolist() == TRUTH.detection_jd().tolist()
    rows[0]["designation"] = "new"
    with pytest.raises(InputError, match="pass --date discovery"):
        load(rows).detection_jd()


def test_dates_under_an_unknown_header_are_pointed_out(load):
    notes = load(w.renamed(plain(), first_obs="Seen")).notes
    assert any("--column first_obs=Seen" in note for note in notes)


@pytest.mark.parametrize(
    "text",
    [
        "Sedna\n2012 VP113\n541132\n",
        "# my favourites\nname\n\n90377 Sedna (2003 VB12)\n2012vp113  # Biden\nK15Tc7G\n",
        "Sedna, 2012 VP113, Leleakuhonua",
        "- Sedna\n- 2012 VP113\n- 2015 TG387\n",
        "1. Sedna\n2. 2012 VP113\n3. 2015 TG387\n",
        "Object,H,class\nSedna,1.5,stable\n2012 VP113,4.0,stable\n2015 TG387,5.6,stable\n",
        "2003 VB12 506 0.85\n2012 VP113 262 0.69\n2015 TG387 1213 0.95\n",
        "Name,a,e\nSedna,1,0\n2012 VP113,2,0\n2015 TG387,3,0\n",
    ],
)
def test_a_list_of_names_becomes_a_sample(text, load):
    with pytest.raises(InputError, match="has 3 of its 3 objects.*pass --from-census"):
        load(text)
    table = load(text, from_census=True).table
    truth = CENSUS[[CENSUS["designation"].tolist().index(name) for name in THREE]]
    for key in ("designation", "a", "mean_anomaly", "first_obs_jd", "discovery_jd"):
        assert np.array_equal(table[key], truth[key])


def test_names_that_the_census_lacks_are_named_and_listed(load):
    with pytest.warns(InputWarning, match="left out 2 .*: 2031 AB1, Pluto$"):
        sample = load("Sedna\n2031 AB1\nPluto\n", from_census=True)
    assert sample.table["designation"].tolist() == ["2003 VB12"]
    assert sample.dropped["designation"].tolist() == ["2031 AB1", "Pluto"]
    with pytest.raises(InputError, match="none of Pluto is in the bundled census"):
        load("Pluto\n", from_census=True)


def test_the_users_orbits_are_replaced_only_on_request(load, same_orbits):
    rows = plain(om="12.34567")
    with pytest.warns(InputWarning, match="differ"):
        assert load(rows).table["node"][1].value == pytest.approx(12.3, abs=0.2)
    same_orbits(load(rows, from_census=True))


def test_the_files_own_columns_can_still_date_its_objects(load):
    sample = load("name,a,mid\n2012 VP113,1,2461000.5\nSedna,2,2461100.5\n", from_census=True)
    assert sample.detection_jd("mid").tolist() == [2461000.5, 2461100.5]


def test_one_sample_does_not_change_the_census_for_the_next(load):
    load("Sedna\n", from_census=True).table["first_obs_jd"][:] = 0
    assert load_sample("SCT26").detection_jd().tolist() == TRUTH.detection_jd().tolist()
