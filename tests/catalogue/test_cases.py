"""One file for each kind of misreading. The orbits are from the census or made up."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from catalogue.writers import follow_advice

from apsidal import InputError, InputWarning, analyze, load_sample

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
CASES = Path(__file__).parent / "cases"
CLEAN = load_sample(CASES / "clean.csv").table
#: Barycentric a in au, from an independent two-body calculation. Of each six, two are outbound.
MOCK = [241.84, 405.25, 461.26, 196.67, 250.77, 658.37]
KNOWN = [506.44, 262.33, 1213.01, 742.01, 348.59, 423.55]


def has_sizes(sample, sizes):
    np.testing.assert_allclose(sample.table["a"].value, sizes, atol=0.015)
    if len(sizes) == 6:
        assert np.flatnonzero(np.sin(sample.elements.mean_anomaly) > 0).tolist() == [1, 4]


def refusal(name, **options):
    with pytest.raises(InputError) as error:
        load_sample(CASES / name, **options)
    return str(error.value)


def is_clean(sample, count=6):
    assert sample.table["designation"].tolist() == CLEAN["designation"][:count].tolist()
    for key in ("a", "e", "i", "node", "peri", "mean_anomaly"):
        np.testing.assert_allclose(sample.table[key], CLEAN[key][:count], rtol=2e-5)


def test_the_clean_result():
    result = analyze(CASES / "clean.csv", flips=9)
    flat, full = result.conditional_2d, result.conditional_3d
    assert (flat.z, full.z) == pytest.approx((2.88, 2.88), abs=0.005)
    angles = flat.direction_deg, full.direction_deg, full.latitude_deg
    assert angles == pytest.approx((41.9, 43.3, -36.4), abs=0.05)


@pytest.mark.parametrize(
    "name",
    [
        *("survey_flag_column.csv", "equatorial_states.csv", "tab_aligned.des"),
        *("dashes_unit.ecsv", "journal_table.mrt", "long_headers.csv", "orbits.parquet"),
    ],
)
def test_reads_as_the_clean_file_with_no_option(name):
    sample, count = load_sample(CASES / name), 5 if name == "orbits.parquet" else 6
    is_clean(sample, count)
    assert sample.detection_jd().tolist() == CLEAN["first_obs_jd"][:count].tolist()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("magnitude_m.csv", "'m' = 20.712 contradicts 'tp'"),
        ("jd_under_mjd_header.csv", "'t_p_MJD_TDB'"),
    ],
)
def test_stops_with_advice_that_leads_to_the_clean_result(name, cause):
    with pytest.raises(InputError, match=cause) as error:
        load_sample(CASES / name)
    option, value = shlex.split(re.search(r"pass (--\S+ \S+)", str(error.value))[1])
    is_clean(load_sample(CASES / name, **{option[2:].replace("-", "_"): value}))


def test_the_other_advice_does_not_make_a_magnitude_an_anomaly():
    with pytest.raises(InputError, match="'m' is between 15 and 30, like a magnitude"):
        load_sample(CASES / "magnitude_m.csv", ignore_column="tp")


def test_rebounds_retrograde_pomega(save):
    path = CASES / "retrograde_pomega.csv"
    with pytest.warns(InputWarning, match="as in REBOUND .*--column varpi=pomega"):
        peri = load_sample(path, frame="barycentric").elements.peri
    assert peri == pytest.approx(2)  # radians
    usual = load_sample(path, frame="barycentric", column="varpi=pomega")
    assert usual.elements.peri % (2 * np.pi) == pytest.approx(2 * np.pi - 2)
    with pytest.warns(InputWarning, match=r"taken as Ω \+ ω"):
        other = load_sample(save(path.read_text().replace("pomega", "varpi")), frame="barycentric")
    assert other.elements.peri == usual.elements.peri


def test_the_mpcs_list():
    with pytest.warns(InputWarning, match="rounded so coarsely"):
        sample = load_sample(CASES / "mpc_list.txt", skip_census_check=True)
    assert sample.table["designation"].tolist() == CLEAN["designation"].tolist()
    np.testing.assert_allclose(sample.table["a"], CLEAN["a"], rtol=0.01)
    with pytest.raises(InputError, match="pass --date discovery"):
        sample.detection_jd()
    assert sample.detection_jd("discovery").tolist() == CLEAN["first_obs_jd"].tolist()


@pytest.mark.parametrize("name", ["horizons_table.txt", "mpc_orb_layout.json"])
def test_one_orbit_whose_date_only_the_census_has(name):
    sample = load_sample(CASES / name)
    is_clean(sample, 1)
    assert sample.detection_jd().tolist() == [CLEAN["first_obs_jd"][0]]
    with pytest.raises(InputError, match="no first_obs date for 2003 VB12"):
        load_sample(CASES / name, skip_census_check=True).detection_jd()


def test_an_error_lists_the_real_headers_and_naming_one_mends_it(save):
    path = save((CASES / "long_headers.csv").read_text().replace("Orbital ecc", "The ecc"))
    with pytest.raises(InputError, match="no column for e. .*Semimajor axis in AU, The eccen"):
        load_sample(path)
    is_clean(load_sample(path, column="e=The eccentricity"))


@pytest.mark.parametrize("census", [True, False])
@pytest.mark.parametrize(
    "name",
    [
        *("mention_denied.csv", "mention_geocentric.csv", "mention_icrf.csv", "mention_km.csv"),
        *("mention_in_notes.csv", "title_barycentric.csv", "frame_of_exposures.csv"),
        "centre_code.csv",
    ],
)
def test_the_papers_objects_need_no_option_even_without_the_census(name, census, save):
    sample = load_sample(save((CASES / name).read_text()), skip_census_check=not census)
    np.testing.assert_allclose(sample.table["a"], load_sample("SCT26").table["a"], rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("designation_as_mention.csv", MOCK),
        ("nested.json", MOCK),
        ("ipac.tbl", MOCK),
        ("known_no_date.csv", KNOWN),
        ("names_under_other_header.csv", KNOWN),
        ("bare_numbers.csv", [191.98, 159.57, 200.06]),
    ],
)
def test_a_good_file_is_read_and_dated_with_no_option(name, sizes):
    sample = load_sample(CASES / name)
    has_sizes(sample, sizes)
    assert np.isfinite(sample.detection_jd()).all()
    assert not any(name.isdigit() or "line" in name for name in sample.table["designation"])


def test_the_mpcs_list_with_columns_cut():
    has_sizes(load_sample(CASES / "trimmed_mpc_list.txt"), MOCK)


@pytest.mark.parametrize(
    ("name", "options", "sizes"),
    [
        ("guessed_epoch.csv", {}, KNOWN),
        ("guessed_epoch.csv", {"epoch": "2021-01-01"}, KNOWN),
        ("epoch_j2000.csv", {}, [232.24, 401.78, 451.17, 190.48, 262.74, 733.06]),
    ],
)
def test_the_advice_on_an_epoch_is_right(name, options, sizes):
    has_sizes(load_sample(CASES / name, **follow_advice(refusal(name, **options))), sizes)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("true_anomaly_radians.csv", MOCK),
        ("mock_barycentric.csv", [246.86, 439.62, 492.78, 194.92, 256.92, 662.67]),
    ],
)
def test_the_first_flag_in_a_warning_is_right(name, sizes):
    with pytest.warns(InputWarning) as caught:
        load_sample(CASES / name)
    has_sizes(load_sample(CASES / name, **follow_advice(caught[0].message)), sizes)


def test_a_papers_table_is_offered_the_census():
    assert refusal("known_no_anomaly.csv").endswith("pass --from-census")
    has_sizes(load_sample(CASES / "known_no_anomaly.csv", from_census=True), KNOWN)


def test_the_tisserand_parameter_is_no_time_of_perihelion():
    assert "tp=" not in refusal("false_column_advice.csv")
    assert "too small to be dates" in refusal("false_column_advice.csv", column="tp=t_jup")
