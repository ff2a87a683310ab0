"""What a file says twice is compared, and the advice in each refusal leads to the right answer."""

import re
import shlex
import warnings

import numpy as np
import pytest
import rebound
from catalogue import writers as w
from catalogue.writers import GM_SUN, SCT26, TO_EQUATOR, delimited, plain, renamed

from apsidal import InputError, InputWarning, load_sample
from apsidal.catalogue.frames import body_state
from apsidal.orbits import GM_SYSTEM

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")


def orbit_of(state, gm=GM_SUN):
    simulation = rebound.Simulation()
    simulation.add(m=gm)
    simulation.add(**dict(zip(("x", "y", "z", "vx", "vy", "vz"), state, strict=True)))
    return simulation.particles[1].orbit()


def witnesses(row):
    """Each further way in which a file may state the orbit, by REBOUND."""
    state = w.state(row)
    x, y, z = TO_EQUATOR.apply(state[:3] - body_state("earth", [float(row["epoch"])])[0][0])
    return {
        "q": {"q": row["q"]},
        "tp": {"tp": row["tp"]},
        "nu": {"nu": np.degrees(orbit_of(state).f)},
        "varpi": {"varpi": float(row["om"]) + float(row["w"]) - 360},
        "inc": {"inc (rad)": np.radians(float(row["i"]))},
        "epoch": {"epoch_mjd": float(row["epoch"]) - 2400000.5},
        "state": dict(zip(("x", "y", "z", "vx", "vy", "vz"), state, strict=True)),
        "dist": {"dist": np.linalg.norm(state[:3])},
        "sky": {
            "RA": np.degrees(np.arctan2(y, x)) % 360,
            "Dec": np.degrees(np.arctan2(z, np.hypot(x, y))),
        },
    }


SAID = [witnesses(row) for row in SCT26]


def said(kind, count=25):
    return [row | extra[kind] for row, extra in zip(plain(count), SAID, strict=False)]


def advice(error):
    """Each option that a message offers, as keywords."""
    offers = re.findall(r"--([a-z-]+) ('[^']*'|[^\s,;]+)", str(error).partition("pass")[2])
    return [{name.replace("-", "_"): shlex.split(value)[0]} for name, value in offers]


@pytest.mark.parametrize("kind", SAID[0])
def test_columns_that_agree_change_nothing_even_when_rounded(kind, load, same_orbits):
    same_orbits(load(said(kind)))
    digits = 6 if kind == "state" else 1
    rounded = [
        row | {key: f"{float(row[key]):.{digits}f}" for key in SAID[0][kind]} for row in said(kind)
    ]
    same_orbits(load(rounded))


@pytest.mark.parametrize("kind", SAID[0])
def test_a_column_that_disagrees_is_named_and_the_advice_works(kind, load, same_orbits):
    wrong = {"epoch_mjd": 61300} if kind == "epoch" else {"dist": 300.5} if kind == "dist" else {}
    rows = [row | SAID[k - 1][kind] | wrong for k, row in enumerate(plain())]
    header = next(iter(SAID[0][kind]))
    with pytest.raises(InputError, match=f"line .*{re.escape(header)}.*rows disagree") as error:
        load(rows)
    assert {"ignore_column": header} in advice(error.value)
    same_orbits(load(rows, ignore_column=header))


@pytest.mark.parametrize("kind", ["q", "tp", "nu", "varpi", "inc", "state", "sky"])
def test_one_row_that_disagrees_is_a_bad_row(kind, load):
    rows = said(kind, 3)
    rows[1] |= SAID[5][kind]
    with pytest.raises(InputError, match=r"line 3 \(2021 DK18\): .*\n.*--skip-bad-rows"):
        load(rows)
    with pytest.warns(InputWarning, match=r"skipped bad rows \(1\)"):
        assert len(load(rows, skip_bad_rows=True).table) == 2


def test_the_state_can_be_chosen_over_wrong_elements(load, same_orbits):
    rows = [row | {"om": "10.000"} for row in said("state")]
    with pytest.raises(InputError, match="state .* contradicts the elements") as error:
        load(rows)
    same_orbits(load(rows, **advice(error.value)[1]))


def test_an_equatorial_state_in_other_units_may_stand_beside_elements(load, same_orbits):
    for scale in ([[1], [365.25]], [[149597870.7], [1731.457]]):
        vectors = (TO_EQUATOR.apply(w.state(row).reshape(2, 3)) * scale for row in SCT26)
        pairs = zip(plain(), vectors, strict=True)
        same_orbits(
            load([r | dict(zip(SAID[0]["state"], v.ravel(), strict=True)) for r, v in pairs])
        )


def test_the_whole_census_passes_at_four_figures(load):
    keys = ("a", "q", "e", "i", "om", "w", "ma")
    rows = [row | {key: f"{float(row[key]):.4g}" for key in keys} for row in w.CENSUS.values()]
    with pytest.warns(InputWarning, match="rounded so coarsely"):
        assert len(load(rows).table) == len(rows)


def test_jpls_old_calendar_dates_are_julian(load):
    row = {key: cell for key, cell in plain()[0].items() if key != "ma"}
    row |= {"designation": "made up", "tp": "2299159.5", "tp_cal": "1582-10-04.0"}
    assert len(load([row]).table) == 1


def test_a_position_for_another_year_only_warns(load, same_orbits):
    rows = [row | {"RA": row["RA"] + 4, "first_obs": row["first_obs"]} for row in said("sky")]
    with pytest.warns(InputWarning, match="'RA' and 'Dec' cannot be .* at any date in the file"):
        same_orbits(load(rows))


def test_the_true_anomaly_as_an_element(load, same_orbits):
    rows = [{key: cell for key, cell in row.items() if key != "ma"} for row in said("nu")]
    same_orbits(load(rows))
    same_orbits(load(renamed(rows, nu="f", i="inc", om="Omega", w="omega")))
    with pytest.raises(InputError, match="no column for mean_anomaly"):
        load(renamed(rows, nu="f"))  # outside REBOUND's names, f is more often a flag


def test_a_magnitude_beside_the_anomaly_is_passed_over_and_noted(load, same_orbits):
    sample = load([row | {"m": 22.5} for row in plain()])
    same_orbits(sample)
    assert "orbits: Columns passed over: m (override: --column)." in sample.notes


def test_anomalies_that_look_like_magnitudes_can_be_confirmed(load):
    rows = renamed([row | {"ma": "20.12345"} for row in plain(3)], ma="M")
    with pytest.raises(InputError, match="like a magnitude") as error:
        load(rows)
    options = {"frame": "barycentric", "skip_census_check": True, **advice(error.value)[1]}
    table = load(rows, **options).table
    assert table["mean_anomaly"].value == pytest.approx(20.12345)


@pytest.mark.parametrize("least", [0, -np.pi])
def test_an_anomaly_alone_in_radians_is_pointed_out(least, load, same_orbits):
    anomaly = (np.radians([float(row["ma"]) for row in SCT26]) - least) % (2 * np.pi) + least
    rows = [row | {"ma": value} for row, value in zip(plain(), anomaly, strict=True)]
    with pytest.warns(InputWarning, match="radians.*--unit mean_anomaly=rad"):
        load(rows, skip_census_check=True)
    same_orbits(load(rows, unit="mean_anomaly=rad"))
    same_orbits(load(renamed(rows, ma="ma (rad)")))


def test_a_unit_in_a_header_named_by_the_user_is_honoured(load, same_orbits):
    rows = renamed([row | {"i": float(row["i"]) * 60} for row in plain()], i="tilt (arcmin)")
    same_orbits(load(rows, column="i=tilt (arcmin)"))


def test_radians_under_a_label_of_degrees(load):
    angles = ("i", "om", "w", "ma")
    rows = [row | {key: np.radians(float(row[key])) for key in angles} for row in plain()]
    rows = renamed(rows, **{key: f"{key}_deg" for key in angles})
    with pytest.raises(InputError, match="'i_deg' and the rest are labelled as degrees") as error:
        load(rows)
    as_labelled = load(rows, skip_census_check=True, **advice(error.value)[0])
    assert as_labelled.table["i"].value.max() < 2


def test_headers_that_are_all_unknown_can_be_named(load, same_orbits):
    names = {key: f"c{k}" for k, key in enumerate(w.PLAIN)}
    with pytest.raises(InputError, match="c0,c1.*--column FIELD=HEADER"):
        load(renamed(plain(), **names))
    fields = "designation a e i node peri mean_anomaly epoch first_obs".split()  # noqa: SIM905
    same_orbits(load(renamed(plain(), **names), column=[f"{f}=c{k}" for k, f in enumerate(fields)]))


def test_a_frame_or_unit_that_is_stated_twice(load):
    with pytest.raises(InputError, match="frame 'heliocentric' contradicts"):
        load(renamed([row | {"frame": "heliocentric"} for row in plain()], a="a_bary"))
    table = w.table(plain())
    table.rename_column("i", "i_rad")
    with pytest.raises(InputError, match="'deg' does not suit 'i_rad'"):
        load_sample(table)
    with pytest.raises(InputError, match="'geocentric'; use heliocentric or barycentric"):
        load(plain(frame="geocentric"), frame="heliocentric")


def test_the_advice_on_an_unknown_frame_covers_the_plane(load, same_orbits):
    rows = w.states(SCT26, change=lambda state: TO_EQUATOR.apply(state.reshape(2, 3)).ravel())
    with pytest.raises(InputError, match="'J2000'; pass --frame, and --plane equatorial unless"):
        load(unknown := [row | {"frame": "J2000"} for row in rows], skip_census_check=True)
    with pytest.warns(InputWarning, match="as if with --plane equatorial"):
        same_orbits(load(unknown))
    same_orbits(load(unknown, frame="heliocentric", plane="equatorial"))
    same_orbits(load([row | {"frame": "heliocentric equatorial"} for row in rows]))


def cometary(header, change):
    rows = plain(columns=["designation", "q", "e", "i", "om", "w", "tp", "epoch", "first_obs"])
    return renamed([row | {"tp": change(float(row["tp"]))} for row in rows], tp=header)


def test_day_numbers_against_their_label(load, same_orbits):
    for rows in (cometary("tp_mjd", float), cometary("tp_jd", lambda jd: jd - 2400000.5)):
        with pytest.raises(InputError, match="the column 'tp_m?jd' is labelled") as error:
            load(rows)
        same_orbits(load(rows, **advice(error.value)[0]))
    rows = cometary("tp_mjd", lambda jd: jd - 2400000.5)
    rows[-1]["tp_mjd"] += 2400000.5
    with pytest.raises(InputError, match="line 26 .*a JD read as an MJD"):
        load(rows)


@pytest.mark.parametrize("header", ["t_p_MJD_TDB", "tp"])
def test_an_mjd_in_the_millions_is_no_calendar_date(header, load):
    rows = cometary(header, lambda jd: jd - 2400000.5)
    rows[0] |= {"q": "50.00000", "e": "0.98000000", header: "12000101"}
    anomaly = np.sqrt(GM_SYSTEM / 2500**3) * (61200 - 12000101)
    orbits = load(rows, frame="barycentric", skip_census_check=True).elements
    assert orbits.mean_anomaly[0] == pytest.approx(anomaly)
    with pytest.raises(InputError, match="line 2 .*'12000101' is not a date"):
        load(renamed([plain()[0] | {"epoch": "12000101"}], epoch="epoch_mjd"))


def test_an_orbit_that_is_hyperbolic_only_about_the_sun_is_kept(load):
    sun = np.ravel(body_state("sun", [2461200.5]))
    position = np.cross(sun[3:], [0.3, 0.2, 1]) - 0.4 * sun[3:]
    position *= 45 / np.linalg.norm(position)
    velocity = -sun[3:] / np.linalg.norm(sun[3:]) * np.sqrt(GM_SYSTEM * (2 / 45 - 1 / 20000))
    orbit = orbit_of(np.hstack([position, velocity]) - sun)
    assert orbit.e > 1
    row = dict(
        zip(("i", "om", "w"), np.degrees([orbit.inc, orbit.Omega, orbit.omega]), strict=True)
    )
    row = {"designation": "2026 AA", "e": orbit.e, "epoch": 2461200.5} | row
    forms = (
        {"q": orbit.a * (1 - orbit.e), "tp": 2461200.5 + orbit.T},
        {"a": orbit.a, "nu": np.degrees(orbit.f)},
    )
    for form in (*forms, forms[0] | forms[1]):
        assert load([row | form]).table["a"].value == pytest.approx(20000, rel=1e-6)
    reply = w.sbdb_query([row | forms[0], row | forms[0] | {"designation": "2026 AB", "e": 1.04}])
    with pytest.warns(InputWarning, match=r"dropped unbound orbits \(1\): 2026 AB"):
        assert len(load(reply).table) == 1


DECOYS = (
    *("m", "M", "MA", "I", "inc", "Q", "q", "E", "ecc", "sma", "A", "w", "omega", "Omega", "node"),
    *("pomega", "tp", "nu", "f", "z", "dist", "DES", "MPC", "id", "name", "object", "number"),
    *("perihelion", "datetime", "epoch_mjd", "date_obs", "in", "format"),
)


def spoil(rng, rows):
    """Change the table in one way. Returns it, and words of which a refusal must have one."""
    how, size = rng.integers(6), len(rows)
    if how < 2:
        header = rng.choice([name for name in DECOYS if name not in rows[0]])
        flags = rng.choice(["x", "0", "1", ""], size)
        cells = (rng.uniform(18, 26, size), rng.uniform(0, 360, size), rng.random(size), flags)
        extras = [{header: cell} for cell in cells[rng.integers(4)]]
        pairs = zip(rows, extras, strict=True)
        first = rng.random() < 0.5
        return [b | a if first else a | b for a, b in pairs], [header, "unknown frame"]
    if how == 2:  # another unit, truthfully labelled
        key = rng.choice([key for key in ("a", "i", "om", "w", "ma", "epoch") if key in rows[0]])
        unit, scale = ("km", 149597870.7) if key == "a" else ("rad", np.pi / 180)
        unit, scale, shift = ("mjd", 1, 2400000.5) if key == "epoch" else (unit, scale, 0)
        rows = [row | {key: float(row[key]) * scale - shift} for row in rows]
        return renamed(rows, **{key: f"{key} ({unit})"}), []
    if how == 3:  # a false label
        labels = {"a": "km", "epoch": "mjd", "tp": "mjd", "i": "rad", "om": "rad", "w": "rad"}
        labels |= {"tp": "year", "epoch": "year"} if rng.random() < 0.3 else {}
        key = rng.choice([key for key in labels if key in rows[0]])
        return renamed(rows, **{key: f"{key}_{labels[key]}"}), [
            f"{key}_",
            FALSE_LABEL.get(key, key),
        ]
    names = ["", "-", "-----", "unknown", "0", "x", rows[0]["designation"]]
    name, chosen = rng.choice(names), rng.random(size) < 0.4
    rows = [
        row | {"designation": name} if hit else row for row, hit in zip(rows, chosen, strict=True)
    ]
    return rows, ["same designation"]


FALSE_LABEL = {
    "a": "a or q is",
    "i": "i is not",
    "om": "node is",
    "w": "peri is",
    "epoch": "epoch_",
}


def test_a_spoilt_table_gives_the_clean_answer_or_a_refusal_that_names_the_cause(load):
    rng, truth, outcomes = np.random.default_rng(9), load_sample("SCT26").table[:8], []
    for _ in range(300):
        columns = w.PLAIN if rng.random() < 0.5 else [key.replace("ma", "tp") for key in w.PLAIN]
        rows, causes = plain(8, columns), []
        for _ in range(rng.integers(1, 4)):
            rows, words = spoil(rng, rows)
            causes += words
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                table = load(rows, skip_census_check=True).table  # as if the objects were new
        except InputError as error:
            assert any(word in str(error) for word in causes), (error, delimited(rows))
            outcomes.append("refused")
            continue
        for key in ("a", "e", "i", "node", "peri", "mean_anomaly", "epoch_jd", "first_obs_jd"):
            np.testing.assert_allclose(table[key], truth[key], rtol=1e-7, err_msg=delimited(rows))
        outcomes.append("clean")
    assert min(outcomes.count("clean"), outcomes.count("refused")) > 60
