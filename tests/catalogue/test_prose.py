"""Comments over orbits that the census does not know are used, passed over or asked about."""

import numpy as np
import pytest
from catalogue import writers as w
from catalogue.writers import SCT26, TO_EQUATOR, delimited, follow_advice, plain

from apsidal import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
AU_KM = 149597870.7
ANGLES = ("i", "om", "w", "ma")


def unknown(rows):
    return [row | {"designation": f"new {k}", "D": 300.5 + k} for k, row in enumerate(rows[:6])]


def in_radians(rows, keys):
    return [row | {key: np.radians(float(row[key])) for key in keys} for row in rows]


ROWS = unknown(plain())


def titled(title, rows=ROWS):
    return "".join(f"# {line}\n" for line in title.splitlines()) + delimited(rows)


def same(one, other):
    for key in ("a", "i", "mean_anomaly"):
        np.testing.assert_allclose(one.table[key], other.table[key], rtol=1e-7)


BARYCENTRIC, EQUATORIAL = {"frame": "barycentric"}, {"plane": "equatorial"}
#: Each title, and the options that it amounts to.
SETTLES = {
    "Table 2: Barycentric orbital elements of 6 distant objects": BARYCENTRIC,
    "Orbits of our new TNOs (barycentric, J2000)": BARYCENTRIC,
    "Elements are relative to the centre of mass of the solar system": BARYCENTRIC,
    "Queried with CENTER='500@0'": BARYCENTRIC,
    "centre = 0": BARYCENTRIC,
    "Converted from heliocentric to barycentric": BARYCENTRIC,
    "Barycentric elements, with the right ascension at discovery": BARYCENTRIC,
    "a: barycentric semimajor axis": BARYCENTRIC,
    "Equatorial elements; the declination is at discovery": EQUATORIAL,
    "Equatorial, so om is the right ascension of the ascending node": EQUATORIAL,
    "Heliocentric elements, converted from barycentric ones": {},
    "These are not barycentric": {},
    "D: barycentric something": {},
    "Barycentric distances are in the paper": {},
    "Dates are in Barycentric Dynamical Time": {},
    "RA and Dec at discovery (equatorial, J2000)": {},
    "Fitted to topocentric data": {},
    "Each is 300 km across, or so; all moving at a few km/s": {},
    "Our code works in radians": {},
    "Write to me@sun.example": {},
}
#: Each title that leaves a doubt, and the options that are offered first.
ASKS = {
    "Probably barycentric": BARYCENTRIC,
    "These are not heliocentric": BARYCENTRIC,
    "Selected on barycentric a > 150 au": {"frame": "heliocentric"},
    "Converted from barycentric elements": {"frame": "heliocentric"},
    "Converted from\nbarycentric elements": {"frame": "heliocentric"},
    "Barycentric elements, converted to heliocentric": {"frame": "heliocentric"},
    "Barycentric elements are given in Table 2": BARYCENTRIC,
    "Heliocentric elements, except the last, which is barycentric": BARYCENTRIC,
    "Should be converted to barycentric before use": {"frame": "heliocentric"},
    "Barycentric state vectors": BARYCENTRIC,
    "Reference frame: ICRF": {"plane": "ecliptic"},
    "Elements referred to the invariable plane": {"plane": "ecliptic"},
    "Heliocentric elements from the MPC, made barycentric": BARYCENTRIC,
    "Barycentric distances and elements": BARYCENTRIC,
    "Barycentric elements: see the other file": BARYCENTRIC,
    "Barycentric elements of Smith et al. differ from these": BARYCENTRIC,
    "Barycentric elements\n(an old title; these are now heliocentric)": {"frame": "heliocentric"},
    "Observed from a site just south of the equator": {"plane": "ecliptic"},
    "Pluto and Charon's barycentre omitted": {"frame": "heliocentric"},
    "Barycentric at the time of discovery": {"frame": "heliocentric"},
    "Survey detections, barycentric": {"frame": "heliocentric"},
    "Geocentric elements": {"frame": "heliocentric"},
}


@pytest.mark.parametrize("title", SETTLES)
def test_a_title_that_needs_no_option(title, load):
    same(load(titled(title)), load(ROWS, **SETTLES[title]))


@pytest.mark.parametrize(
    "title", ["Barycentric orbits for the class", "Wanted: barycentric orbits"]
)
def test_a_statement_that_is_only_partly_understood_is_used_with_a_warning(title, load):
    with pytest.warns(InputWarning, match="read as barycentric, as .* seems to say"):
        same(load(titled(title)), load(ROWS, **BARYCENTRIC))


@pytest.mark.parametrize("title", ASKS)
def test_a_title_that_stops_the_run_with_the_likelier_option_first(title, load):
    with pytest.raises(InputError, match="mentions") as error:
        load(titled(title))
    assert follow_advice(error.value) == ASKS[title]


def test_another_things_plane_is_no_statement_about_the_orbits(load):
    with pytest.raises(InputError, match="mentions equatorial"):
        load(titled("Radius of the ring, in the equatorial plane of the body"))


def test_a_title_gives_the_plane_and_units_of_states(load):
    def change(state):
        return (TO_EQUATOR.apply(state.reshape(2, 3)) * [[AU_KM], [AU_KM / 86400]]).ravel()

    rows = unknown(w.states(SCT26[:6], change=change))
    same(load(titled("Equatorial positions and velocities, in km and km/s", rows)), load(ROWS))
    with pytest.raises(InputError, match="pass --plane equatorial or"):
        load(titled("ICRF states (km, km/s)", rows))


def test_a_stated_unit_is_used_only_if_the_numbers_can_be_in_it(load):
    same(load(titled("Angles in radians", in_radians(ROWS, ANGLES))), load(ROWS))
    with pytest.warns(InputWarning, match="too large for radians"):
        same(load(titled("Angles in radians")), load(ROWS))


@pytest.mark.parametrize("keys", [("ma",), ("om", "w"), ("i", "om", "w")])
def test_the_angles_that_could_be_radians_are_named_together(keys, load):
    rows = in_radians(ROWS, keys)
    with pytest.warns(InputWarning, match="small enough to be radians") as caught:
        load(rows)
    same(load(rows, **follow_advice(caught[0].message)), load(ROWS))


def test_an_unreduced_longitude_of_perihelion_does_not_hide_radians(load):
    rows = [row | {"w": float(row["om"]) + float(row["w"])} for row in ROWS]
    rows = w.renamed(in_radians(rows, ANGLES), w="varpi")
    assert max(row["varpi"] for row in rows) > 2 * np.pi
    with pytest.raises(InputError, match="are they radians") as error:
        load(rows)
    same(load(rows, **follow_advice(error.value)), load(ROWS))


def test_small_anomalies_in_degrees_need_no_warning_if_the_census_bears_them_out(load):
    rows = [row | {"ma": (float(row["ma"]) + 180) % 360 - 180} for row in plain()]
    rows = [row for row in rows if abs(row["ma"]) < 3]
    assert len(load(rows).table) > 5
    with pytest.warns(InputWarning, match="small enough to be radians"):
        load(rows, skip_census_check=True)


def test_a_header_over_other_numbers_is_about_those(load):
    same(load([row | {"barycentric r at discovery": 55.3} for row in ROWS]), load(ROWS))


@pytest.mark.parametrize("cells", [[1, 2, 3, 4, 5, 10], [1034567] * 6])
def test_a_column_of_frames_may_number_exposures(cells, load):
    rows = [row | {"frame": cell} for row, cell in zip(ROWS, cells, strict=True)]
    same(load(rows), load(ROWS))
    with pytest.raises(InputError, match="unknown frame '500@5'"):
        load([row | {"frame": "500@5"} for row in ROWS])
