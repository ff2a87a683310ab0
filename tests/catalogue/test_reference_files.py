"""Other people's files, as they were downloaded, against what is known of them independently."""

import json

import numpy as np
import pytest
from astropy.table import Table, join
from catalogue.writers import TO_EQUATOR

from apsidal import InputError, InputWarning, load_sample
from apsidal.analysis import detections
from apsidal.catalogue.names import NUMBERED, unpack
from apsidal.orbits import state_from_elements, wrap


@pytest.mark.parametrize(
    ("name", "count", "dated"),
    [
        ("sbdb_export.csv", 77, True),
        ("mpc_extended.json", 128, True),
        ("mpc_orbits.txt", 53, True),
        ("sbdb_query.json", 26, True),
        ("des_y6.fits", 814, False),
        ("sorcha_orbits.csv", 1000, False),
    ],
)
def test_every_row_is_read_and_a_missing_date_is_named(reference, name, count, dated):
    sample = load_sample(reference / name)
    assert (len(sample.table), len(sample.dropped)) == (count, 0)
    if dated:
        assert (sample.table["first_obs_jd"] < sample.table["epoch_jd"] + 400).all()
    else:
        with pytest.raises(
            InputError, match="(?s)no first_obs date.*--date (first_obs,)?designation"
        ):
            sample.detection_jd()


def test_the_reply_without_an_object(reference):
    with pytest.raises(InputError, match="object was not found"):
        load_sample(reference / "sbdb_not_found.json")


def test_heliocentric_elements_become_the_barycentric_ones_of_horizons(reference):
    path = reference / "horizons_helio_and_bary.csv"
    with pytest.raises(InputError, match="no column for epoch.*--epoch"):
        load_sample(path)
    truth = Table.read(path)
    assert abs(truth["aau_helio"] / truth["aau_bary"] - 1).max() > 0.05
    angles = {"i": "i", "node": "W", "peri": "w", "mean_anomaly": "M"}
    for frame in ("heliocentric", "barycentric", None):
        table = load_sample(path, epoch="2460000.0", frame=frame).table
        np.testing.assert_allclose(table["a"].value, truth["aau_bary"], rtol=1e-5)
        for key, letter in angles.items():
            error = table[key].to_value("rad") - np.radians(truth[f"{letter}deg_bary"])
            assert abs(wrap(error)).max() < 1e-5


def test_des_elements_give_the_catalogues_own_equatorial_states(reference):
    truth = Table.read(reference / "des_y6.fits")
    position = np.transpose([truth[key] for key in "xyz"]).astype(float)

    def miss_au(**options):
        orbit = load_sample(reference / "des_y6.fits", skip_census_check=True, **options).elements
        return np.linalg.norm(TO_EQUATOR.apply(state_from_elements(orbit)[0]) - position, axis=1)

    assert miss_au().max() < 1e-3
    assert np.median(miss_au(frame="heliocentric")) > 1e-3
    assert np.median(miss_au(epoch="2457390")) > 1e-3  # one day later


@pytest.mark.parametrize(
    "name",
    ["sbdb_export.csv", "sbdb_query.json", "mpc_extended.json", "mpc_orbits.txt", "des_y6.fits"],
)
def test_other_fits_at_other_epochs_agree_with_the_census(reference, name):
    """Heliocentric a swings by several per cent between these epochs; barycentric a must not."""
    keys = ["designation", "a", "i", "first_obs_jd"]
    both = join(
        load_sample(reference / name).table[keys], load_sample("census").table[keys], keys[0]
    )
    assert len(both) >= 20
    assert np.median(abs(both["a_1"] / both["a_2"] - 1)) < 2e-3
    assert np.median(abs(both["i_1"] - both["i_2"]).value) < 1e-3


def test_sorcha_states_become_orbits_about_the_barycentre(reference):
    """The Sun is within 0.011 au of the barycentre and moves under 10⁻⁵ au a day."""
    truth = Table.read(reference / "sorcha_orbits.csv")
    sample = load_sample(reference / "sorcha_orbits.csv")
    given = np.transpose([truth[key] for key in ("x", "y", "z", "xdot", "ydot", "zdot")])
    sun = np.hstack(state_from_elements(sample.elements)) - given
    assert np.ptp(sun, axis=0).max() < 1e-9
    assert 1e-3 < np.linalg.norm(sun[0, :3]) < 0.011 and 5e-6 < np.linalg.norm(sun[0, 3:]) < 1e-5
    assert (sample.table["epoch_jd"] == truth["epochMJD_TDB"] + 2400000.5).all()


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("15788", "1993 SB"),
        ("2015RX278", "2015 RX278"),
        ("99942", "2004 MN4"),
        ("C2014UN271", "C/2014 UN271"),
    ],
)
def test_covariances_match_the_sigmas_that_jpl_lists(reference, file, name):
    path = reference / f"sbdb_object_{file}.json"
    (row,), orbit = load_sample(path).table, json.loads(path.read_text())["orbit"]
    block = orbit["covariance"]
    listed = {each["label"]: each for each in block.get("elements") or orbit["elements"]}
    ordered = [listed[label] for label in ("e", "q", "tp", "node", "peri", "i")]
    sigma = np.sqrt(np.diag(row["covariance"]))
    assert row["designation"] == name and row["covariance_epoch_jd"] == float(block["epoch"])
    assert row["covariance_mean"].tolist() == [float(each["value"]) for each in ordered]
    np.testing.assert_allclose(sigma, [float(each["sigma"]) for each in ordered], rtol=1e-4)
    assert np.linalg.eigvalsh(row["covariance"] / np.outer(sigma, sigma)).min() > 0


def test_packed_designations_unpack_to_what_the_mpc_spells_out(reference):
    for line in (reference / "mpc_orbits.txt").read_text().splitlines():
        assert unpack(line[:7].strip()) == line[166:194].split(")")[0].strip(" (")


def test_the_built_in_numbers_are_the_mpcs(reference):
    records = json.loads((reference / "mpc_extended.json").read_text())
    numbers = {record["Principal_desig"]: record.get("Number") for record in records}
    for line in (reference / "mpc_orbits.txt").read_text().splitlines():
        numbers.setdefault(line[175:194].strip(), line[166:175].strip())
    for row in Table.read(reference / "sbdb_covariances_2021.csv"):
        numbers.setdefault(row["designation"], f"({row['pdes']})")
    assert all(numbers[name] == f"({number})" for name, number, *_ in NUMBERED)


@pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
def test_the_same_objects_from_jpl_and_the_mpc_count_once(reference):
    files = [
        reference / name for name in ("mpc_orbits.txt", "mpc_extended.json", "sbdb_query.json")
    ]
    names = [set(load_sample(each).table["designation"]) for each in ("census", *files)]
    merged = load_sample("census", add=files).table["designation"].tolist()
    assert len(merged) == len(set(merged)) and set(merged) <= set().union(*names)
    assert len(merged) < sum(map(len, names)) - 100


@pytest.mark.parametrize(
    ("name", "count", "covariances"),
    [
        ("horizons_elements.txt", 1, 0),
        ("layup_states.csv", 6, 6),
        ("mpc_orb_2020AB.json", 1, 1),
        ("sbdb_covariances_2021.csv", 99, 99),
        ("des_y6.fits", 814, 814),
        ("sorcha_demo.des", 10, 0),
    ],
)
@pytest.mark.filterwarnings("error::apsidal.InputWarning")
def test_no_option_is_needed(reference, name, count, covariances):
    table = load_sample(reference / name).table
    assert len(table) == count
    assert np.isfinite(table.columns.get("covariance_epoch_jd", [])).sum() == covariances


@pytest.mark.filterwarnings("ignore")
def test_ossos_objects_are_at_the_catalogues_own_distances(reference):
    path = reference / "ossos_ensemble.cds"
    sample, truth = load_sample(path), Table.read(path, format="ascii.cds")
    assert len(sample.table) == len(set(sample.table["designation"])) == 1146
    assert np.median(abs(detections(sample, 3, "discovery").distance - truth["dist"].value)) < 1e-3
    assert (sample.table["sigma_a"].value == truth["e_a"]).all()


def test_des_covariances_give_the_catalogues_own_sigmas(reference):
    """Ours are heliocentric and the catalogue's barycentric, so they scatter about each other."""
    truth = Table.read(reference / "des_y6.fits")
    matrices = load_sample(reference / "des_y6.fits").table["covariance"]
    for k, key in ((0, "e"), (2, "T"), (3, "lan"), (4, "aop"), (5, "i")):
        assert np.median(abs(np.sqrt(matrices[:, k, k]) / truth[f"sigma_{key}"] - 1)) < 0.05


def test_the_mpcs_state_covariance_gives_its_cometary_one(reference, load):
    orbit = json.loads((reference / "mpc_orb_2020AB.json").read_text())
    stated, turned = (load(each).table["covariance"][0] for each in (orbit, orbit | {"COM": None}))
    np.testing.assert_allclose(np.diag(turned), np.diag(stated), rtol=1e-3)


def test_older_layups_elements_and_states_give_one_covariance(reference):
    states = load_sample(reference / "layup_old_bcart_eq.csv").table["covariance"]
    with pytest.warns(InputWarning, match="read as radians"):
        elements = load_sample(reference / "layup_old_com.csv").table["covariance"]
    np.testing.assert_allclose(np.diag(elements[0]), np.diag(states[0]), rtol=1e-4)


def test_sorchas_statistics(reference):
    path = reference / "sorcha_stats.csv"
    sample = load_sample(reference / "sorcha_stats_orbits.des", detections=path)
    rows = Table.read(path)
    dates = {row["ObjID"]: row["date_linked_MJD"] for row in rows[rows["number_obs"] > 0]}
    assert sorted(sample.detection_jd("discovery") - 2400000.5) == sorted(dates.values())


@pytest.mark.parametrize(
    ("name", "known", "wrong"),
    [
        ("sbdb_export.csv", 48, "barycentric"),
        ("sbdb_covariances_2021.csv", 99, "barycentric"),
        ("des_y6.fits", 59, "heliocentric"),
        ("ossos_ensemble.cds", 25, "heliocentric"),
        ("sbdb_query.json", 26, None),
        ("mpc_extended.json", 69, None),
        ("mpc_orbits.txt", 34, None),
    ],
)
@pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
def test_older_fits_pass_the_census_check_unless_misread(reference, name, known, wrong):
    note = f"{name}: Checked {known} orbits against the bundled census; 0 differ."
    assert note in load_sample(reference / name).notes
    if wrong:  # the other formats fix their centre
        with pytest.raises(InputError, match="fit the bundled census only if"):
            load_sample(reference / name, frame=wrong)


def test_sorchas_detections(reference):
    path = reference / "sorcha_detections.csv"
    sample = load_sample(reference / "sorcha_demo.des", detections=path)
    first = Table.read(path)["ObjID", "fieldMJD_TAI"].group_by("ObjID").groups.aggregate(np.min)
    assert sorted(sample.detection_jd()) == sorted(first["fieldMJD_TAI"] + 2400000.5)
