import numpy as np
import pytest
from astropy.time import Time
from catalogue import writers as w
from catalogue.writers import SCT26, plain

from apsidal import InputError, InputWarning, load_sample

UNDATED = plain(3, columns=w.PLAIN[:-1])


def jd(iso):
    return pytest.approx(Time(iso, scale="tdb").jd, abs=1e-6, rel=0)


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2003-Nov-14", "2003-11-14"),
        ("November 14th, 2003", "2003-11-14"),
        ("Fri, 14 Nov 2003 06:00:00 GMT", "2003-11-14T06:00"),
        ("A.D. 2003-Nov-14 06:00:00.0000", "2003-11-14T06:00"),
        ("2003 11 14.25", "2003-11-14T06:00"),
        ("20031114.25", "2003-11-14T06:00"),
        ("11/14/2003 6:00 PM", "2003-11-14T18:00"),
        ("2003-11-14T02:30:00-03:30", "2003-11-14T06:00"),
        ("2452957.75", "2003-11-14T06:00"),
        ("52957.25", "2003-11-14T06:00"),
        ("MJD 48159", "1990-09-25"),
        ("K03BE", "2003-11-14"),
        ("J9611", "1996-01-01"),
    ],
)
def test_full_dates(text, iso, load):
    sample = load(plain(3, first_obs=text))
    assert sample.table["first_obs_jd"][1] == jd(iso) and not sample.partial_dates["first_obs"]


@pytest.mark.parametrize(
    ("text", "middle"),
    [
        ("2021-??-??", "2021-07-02T12:00"),
        ("2020", "2020-07-02"),
        ("2021-02-??", "2021-02-15"),
        ("Feb 2021", "2021-02-15"),
        ("1999-2015", "1999-07-02T12:00"),
    ],
)
def test_a_partial_date_is_the_middle_of_its_interval_with_a_warning(text, middle, load):
    with pytest.warns(InputWarning, match="partial first_obs dates.*: 2021 DK18$"):
        assert load(plain(3, first_obs=text)).detection_jd()[1] == jd(middle)


def test_the_mpcs_arc_in_years_is_partial(load):
    record = {"Arc_years": "1999-2015"} | w.mpc_record(SCT26[0]) | {"Arc_length": None}
    for content in (record, w.mpcorb_line(SCT26[0], arc="1999-2015")):
        with pytest.warns(InputWarning, match="partial"):
            assert load(content).detection_jd()[0] == jd("1999-07-02T12:00")


@pytest.mark.parametrize("text", ["2021-02-30", "2021-13-01", "soon", "0", "-99", "9999", "99999"])
def test_what_is_not_a_date(text, load):
    with pytest.raises(InputError, match="line 3 .*first_obs = .* is not a date"):
        load(plain(3, first_obs=text))


@pytest.mark.parametrize("text", ["01/02/2014", "01/02/14"])
def test_day_and_month_are_never_guessed(text, load):
    with pytest.raises(InputError, match="line 3 .*--date-order"):
        load(plain(3, first_obs=text))
    for order, iso in (("dmy", "2014-02-01"), ("mdy", "2014-01-02")):
        assert load(plain(3, first_obs=text), date_order=order).detection_jd()[1] == jd(iso)


def test_a_partial_epoch_is_refused(load):
    with pytest.raises(InputError, match="line 3 .*epoch is not a full date"):
        load(plain(3, epoch="2026-06"))
    with pytest.raises(InputError, match="--epoch '2026' is not"):
        load(plain(3, epoch=""), epoch="2026")


def test_with_no_date_it_stops_and_offers_only_what_would_work(load):
    with pytest.raises(InputError, match="(?s)no first_obs date.*pass --date designation") as error:
        load(UNDATED, skip_census_check=True).detection_jd()
    assert "--date discovery" not in str(error.value) and "--exclude" not in str(error.value)
    with pytest.raises(
        InputError, match="(?s)date for 2021 DK18. .*--date first_obs,discovery.*--exclude"
    ):
        rows = [row | {"discovery": "2021-01-01"} for row in plain(3, first_obs="")]
        load(rows, skip_census_check=True).detection_jd()


@pytest.mark.parametrize(
    ("name", "middle"),
    [
        ("2003 VB12", "2003-11-08T12:00"),  # 1 to 15 November
        ("2020 DA", "2020-02-23"),  # 16 to 29 February
        ("K15Y00A", "2015-12-24"),  # 16 to 31 December
        ("C/2014 UN271 (Bernardinelli-Bernstein)", "2014-10-24"),
    ],
)
def test_the_date_in_a_designation(name, middle, load):
    with pytest.warns(InputWarning, match="inferred"):
        assert load(plain(3, designation=name)).detection_jd("designation")[1] == jd(middle)


def test_a_label_holds_no_date(load):
    with pytest.raises(InputError, match="no provisional designation for mine"):
        load(plain(3, designation="mine")).detection_jd("designation")


def test_the_epoch_is_used_only_on_request_and_with_a_warning(load):
    with pytest.warns(InputWarning, match="wrong date for a real survey"):
        assert set(load(UNDATED).detection_jd("epoch")) == {2461200.5}


def test_bundled_discovery_dates():
    sample = load_sample("SCT26")
    with pytest.warns(InputWarning, match="partial discovery"):
        dates = dict(
            zip(sample.table["designation"], sample.detection_jd("discovery"), strict=True)
        )
    assert dates["2003 VB12"] == jd("2003-11-14") and np.isfinite([*dates.values()]).all()


def test_the_census_and_the_samples_give_the_same_recorded_dates():
    census = load_sample("census").table
    dates = dict(zip(census["designation"], census["discovery_jd"], strict=True))
    assert dates["2015 TG387"] == jd("2015-10-13")
    both = [row for row in w.SAMPLES if w.CENSUS[row["designation"]]["discovery_date"]]
    assert len(both) == 17
    for row in both:
        assert row["discovery_date"] == w.CENSUS[row["designation"]]["discovery_date"]


@pytest.mark.parametrize("text", ["2030-06-30", "30 June 2030", "2462682.5", "62682"])
def test_one_calendar_date_for_all(text, load):
    assert load(UNDATED).detection_jd(text).tolist() == [jd("2030-06-30")] * 3


def test_dates_from_any_column_follow_their_objects_through_a_cut(load):
    rows = [r | {"Mid": f"203{k}-01-01", "mid": "2001-01-01"} for k, r in enumerate(UNDATED)]
    for content in (rows, w.sbdb_query(rows)):
        sample = load(content, exclude=rows[1]["designation"])
        assert sample.detection_jd("Mid").tolist() == [jd("2030-01-01"), jd("2032-01-01")]
        assert sample.detection_jd("mid").tolist() == [jd("2001-01-01")] * 2


@pytest.mark.parametrize(
    ("date", "cause"),
    [
        ("MID", "exact header, not 'MID'.*Mid"),
        ("2030", "a whole date"),
        ("01/02/2030", "a whole date"),
        ("2030-06-30", "both a date and a column"),
        ("twice", "more than one column"),
        ("Mid", "no date in the column 'Mid' for 2021 DK18"),
        ("i", "is not a date"),
    ],
)
def test_a_date_that_is_unclear_is_refused(date, cause, load):
    extra = {"Mid": "2030-01-01", "2030-06-30": "", "twice": "", "again": ""}
    rows = [row | extra for row in UNDATED]
    rows[1]["Mid"] = ""
    with pytest.raises(InputError, match=cause):
        load(w.delimited(rows).replace("again", "twice")).detection_jd(date)
