"""A list of dates, of which each object takes the first that it has."""

import re
import warnings

import numpy as np
import pytest
from astropy.time import Time
from catalogue import writers as w

from apsidal import InputError, InputWarning, analyze, load_sample

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
OLD = load_sample("SCT26").detection_jd().tolist()
ORBIT = {"epoch": 2461200.5, "a": 400.123, "e": 0.901234, "i": 12.345, "w": 40.123, "ma": 1.51234}


def jd(iso):
    return Time(iso, scale="tdb").jd


@pytest.fixture
def with_new(save):
    """SCT26 and two made-up objects, which have these cells."""

    def load(first, second, **options):
        rows = [{"designation": "2027 AB", "om": 10.123} | ORBIT | first]
        rows += [{"designation": "2028 BA", "om": 99.123} | ORBIT | second]
        return load_sample("SCT26", add=save(w.delimited(rows)), **options)

    return load


@pytest.mark.parametrize("date", ["mid,first_obs", "mid, FIRST_OBS", ["mid", "first_obs"]])
def test_new_objects_go_to_a_midpoint_and_the_old_ones_stay(date, with_new):
    sample = with_new(
        {"mid": "2031-01-01", "first_obs": "2027-01-05"}, {"mid": "", "first_obs": "2028-01-20"}
    )
    expected = [*OLD, jd("2031-01-01"), jd("2028-01-20")]
    assert sample.detection_jd(date).tolist() == expected
    if isinstance(date, list):
        result = analyze(sample, date=date, flips=9)
        assert result.detection_jd.tolist() == expected
        assert result.to_dict()["parameters"]["date"] == "mid,first_obs"


def test_a_warning_names_only_the_objects_that_took_that_date(with_new):
    sample = with_new({"first_obs": "2027-01-05"}, {"first_obs": ""})
    with pytest.warns(InputWarning, match="half-month: 2028 BA$"):
        assert sample.detection_jd("first_obs,designation")[-1] == jd("2028-01-24")
    assert sample.detection_jd("first_obs,2030-06-30")[-1] == jd("2030-06-30")


def test_a_list_in_the_wrong_order_warns(with_new):
    cells = {"mid": "2031-01-01", "first_obs": "2027-01-05"}
    with pytest.warns(InputWarning, match="none was placed at: mid"):
        with_new(cells, cells).detection_jd("first_obs,mid")


def test_a_column_is_still_known_when_its_objects_were_all_cut(with_new):
    with pytest.warns(InputWarning, match="that you added|none was placed"):
        sample = with_new({"mid": "2031-01-01"}, {"mid": ""}, exclude=["2027 AB", "2028 BA"])
        assert sample.detection_jd("mid,first_obs").tolist() == OLD


@pytest.mark.parametrize(
    "text", ["June 30th, 2030", "Sun, 30 Jun 2030", "2030-06-30, 00:00", "a, b"]
)
def test_a_date_or_a_header_may_have_a_comma(text, load):
    sample = load(w.sbdb_query([row | {"a, b": "2030-06-30"} for row in w.plain(3)]))
    assert set(sample.detection_jd(text)) == {jd("2030-06-30")}


@pytest.mark.parametrize("date", ["mdi,first_obs", "sat_date,2030-01-01", "first_obs,"])
def test_a_misspelt_source_is_never_passed_over(date):
    with pytest.raises(InputError, match="exact header, not"):
        load_sample("SCT26").detection_jd(date)


def test_a_bad_cell_does_not_fall_to_the_next_source(with_new):
    with pytest.raises(InputError, match="2027 AB: mid = 'soon' is not a date"):
        with_new({"mid": "soon"}, {"mid": ""}).detection_jd("mid,designation")


def test_no_advice_moves_an_object_that_has_its_date(with_new):
    sample = with_new(
        {"discovery": "2027-01-05", "mid": "2026-01-01"},
        {"discovery": "2028-01-20", "mid": "2026-01-01"},
    )
    with pytest.raises(InputError) as error:
        sample.detection_jd()
    offers = re.findall(r"--date (\S+?),?(?: |$)", str(error.value), re.M)
    assert offers[:2] == ["first_obs,mid", "first_obs,discovery"]
    for offer in offers:
        with warnings.catch_warnings(action="ignore"):
            dates = sample.detection_jd(offer.replace("YYYY-MM-DD", "2030-01-01"))
        assert dates[:25].tolist() == OLD and np.isfinite(dates).all()
