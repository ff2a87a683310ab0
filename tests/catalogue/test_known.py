"""Known objects as a check digit: the census, misread in each way under innocent headers."""

import numpy as np
import pytest
from catalogue import writers as w
from catalogue.writers import CENSUS, SCT26, TO_EQUATOR, follow_advice, plain, renamed

from apsidal import InputError, InputWarning, load_sample
from apsidal.catalogue.frames import body_state
from apsidal.orbits import advance, state_from_elements

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
STOP = "fit the bundled census only if"


def seen(barycentric=False, equatorial=False, rows=SCT26):
    """The objects' elements about either centre and in either plane, by REBOUND."""
    table = []
    for row in rows:
        state = w.state(row) + barycentric * np.ravel(body_state("sun", [float(row["epoch"])]))
        state = TO_EQUATOR.apply(state.reshape(2, 3)).ravel() if equatorial else state
        table.append({key: row[key] for key in w.PLAIN} | w.elements(state, barycentric))
    return table


def changed(rule):
    """``rule`` takes a row's elements as numbers, and gives those that are to change."""
    return [
        row | rule(**{key: row[key] for key in ("a", "e", "i", "om", "w", "ma")}) for row in seen()
    ]


def radians(*keys):
    return changed(lambda **row: {key: np.radians(row[key]) for key in keys})


def swapped(one, other):
    return changed(lambda **row: {one: row[other], other: row[one]})


def perihelia_as_mjd():
    rows = plain(columns=["designation", "q", "e", "i", "om", "w", "tp", "epoch", "first_obs"])
    return [row | {"tp": float(row["tp"]) - 2400000.5} for row in rows]


#: The rows, the options that they are first read with, and the advice.
MISREADS = {
    "barycentric": (lambda: seen(barycentric=True), {}, "--frame barycentric"),
    "heliocentric": (seen, {"frame": "barycentric"}, "--frame heliocentric"),
    "equator": (lambda: seen(equatorial=True), {}, "--plane equatorial"),
    "ecliptic": (seen, {"plane": "equatorial"}, "--plane ecliptic"),
    "both": (lambda: seen(True, True), {}, "--plane equatorial --frame barycentric"),
    "radians": (lambda: radians("i", "om", "w", "ma"), {"unit": "deg"}, "--unit rad"),
    "degrees": (seen, {"unit": "rad"}, "--unit deg"),
    "i in radians": (lambda: radians("i"), {}, "--unit i=rad"),
    "M in radians": (lambda: radians("ma"), {}, "--unit mean_anomaly=rad"),
    "varpi": (lambda: changed(lambda om, w, **_: {"w": om + w}), {}, "--column varpi=w"),
    "omega": (lambda: renamed(seen(), w="varpi"), {}, "--column peri=varpi"),
    "omega named": (seen, {"column": "varpi=w"}, "--column peri=w"),
    "node, peri": (lambda: swapped("om", "w"), {}, "--column node=w --column peri=om"),
    "i, node": (lambda: swapped("i", "om"), {}, "--column i=om --column node=i"),
    "peri, M": (lambda: swapped("w", "ma"), {}, "--column peri=ma --column mean_anomaly=w"),
    "true anomaly": (lambda: renamed(seen(), ma="nu"), {}, "--column mean_anomaly=nu"),
    "q for a": (lambda: changed(lambda a, e, **_: {"a": a * (1 - e)}), {}, "--column q=a"),
    "JD for MJD": (perihelia_as_mjd, {"day_count": "jd"}, "--unit tp=mjd"),
}


#: A silent file's centre, plane and units are settled without asking.
SETTLED = ("barycentric", "equator", "both", "i in radians", "M in radians")
CHECKED = "orbits: Checked 25 orbits against the bundled census; 0 differ."


def among_new(rows, known=1):
    """Only the first rows keep their names."""
    return rows[:known] + [row | {"designation": f"new {k}"} for k, row in enumerate(rows[known:])]


def check_note(sample):
    return next(note for note in sample.notes if "against" in note)


@pytest.mark.parametrize("kind", [kind for kind in MISREADS if kind not in SETTLED])
def test_a_misread_stops_with_the_option_that_mends_it(kind, load, same_orbits):
    make, options, flags = MISREADS[kind]
    with pytest.raises(InputError, match=f"{STOP}.* pass {flags}\n") as error:
        load(rows := make(), **options)
    sample = load(rows, **follow_advice(error.value, options))
    same_orbits(sample, tolerance=1e-7)
    assert CHECKED in sample.notes


@pytest.mark.parametrize("kind", SETTLED)
def test_the_known_objects_settle_what_a_file_does_not_say(kind, load, same_orbits):
    make, _, flags = MISREADS[kind]
    with pytest.warns(InputWarning, match=f"read as if with {flags}, because"):
        sample = load(rows := make())
    same_orbits(sample, tolerance=1e-7)
    assert CHECKED in sample.notes
    same_orbits(load(rows, **follow_advice(f"pass {flags}")), tolerance=1e-7)


def test_they_settle_the_units_and_the_plane_of_states_together(load, same_orbits):
    def change(state):
        return (TO_EQUATOR.apply(state.reshape(2, 3)) * [[1], [1 / 86400]]).ravel() * 149597870.7

    with pytest.warns(InputWarning, match="--unit km --unit km/s --plane equatorial"):
        same_orbits(load(w.states(SCT26, change=change)), tolerance=1e-7)


def test_they_never_overrule_a_unit_in_a_header(load):
    with pytest.raises(InputError, match=f"{STOP}.*--unit i=rad"):
        load(renamed(radians("i"), i="i_deg"))


def test_one_known_object_among_new_ones_is_enough(load):
    rows = seen(barycentric=True)
    assert "none could be checked" in check_note(load(among_new(rows, 0)))
    with pytest.warns(InputWarning, match=r"--frame barycentric.*known objects \(1\)"):
        assert load(among_new(rows)).table["a"].value.tolist() == [row["a"] for row in rows]


@pytest.mark.parametrize(("known", "others"), [("05/06/2004", "25/06/2024"), (48159, 60500)])
def test_a_known_object_whose_date_is_clear_only_beside_the_others(known, others, load):
    rows = [
        row | {"designation": f"new {k}", "first_obs": others}
        for k, row in enumerate(seen(barycentric=True))
    ]
    rows[4] |= {"designation": "Sedna", "first_obs": known}
    with pytest.warns(InputWarning, match=r"--frame barycentric.*known objects \(1\)"):
        load(rows)


def test_the_centre_shows_in_a_table_rounded_for_print(load):
    digits = {"a": 0, "e": 3, "i": 1, "om": 1, "w": 1, "ma": 1}

    def printed(rows):
        return [row | {key: f"{row[key]:.{n}f}" for key, n in digits.items()} for row in rows]

    with pytest.warns(InputWarning, match="rounded so coarsely"):
        assert len(load(printed(seen())).table) == 25
    with pytest.warns(InputWarning, match="coarsely"), pytest.warns(match="--frame barycentric"):
        load(printed(seen(barycentric=True)))


def test_they_overrule_a_statement_only_if_they_are_most_of_the_rows(load, same_orbits):
    labelled = [row | {"frame": "barycentric"} for row in plain()]
    for content in (labelled, f"# Barycentric elements\n{w.delimited(plain())}"):
        with pytest.warns(InputWarning, match="heliocentric, although the file says otherwise"):
            same_orbits(load(content))
    with pytest.raises(InputError, match="(?s)--frame heliocentric.*must be corrected there"):
        load(among_new(labelled, 12))
    titled = f"# Barycentric elements\n{w.delimited(among_new(plain(), 12))}"
    with pytest.raises(InputError, match=STOP) as error:
        load(titled)
    assert load(titled, **follow_advice(error.value)).table["a"][0] == load(plain()).table["a"][0]


@pytest.mark.parametrize(
    "title",
    ["Chosen for their barycentric a", "Frame: ICRF", "Tilted to the invariable plane by 2 deg"],
)
def test_they_answer_a_mention_that_would_stop_a_file_of_new_objects(title, load, same_orbits):
    sample = load(f"# {title}\n{w.delimited(plain())}")
    same_orbits(sample)
    assert any("known objects answer" in note for note in sample.notes)
    with pytest.raises(InputError, match="mentions"):
        load(f"# {title}\n{w.delimited(among_new(plain(), 0))}")


def test_they_answer_nothing_if_they_cannot_tell_the_readings_apart(load):
    """This orbit agrees with the census, but is further from it than the Sun's motion would be."""
    state = w.state(SCT26[4]) * [1, 1, 1, 1.01, 1.01, 1.01]
    refit = w.delimited([plain()[4] | w.elements(state)])
    assert check_note(load(refit)).endswith("; 0 differ.")
    with pytest.raises(InputError, match="mentions barycentric"):
        load(f"# Chosen for their barycentric a\n{refit}")
    load(f"# Frame: ICRF\n{refit}")  # the plane is still plain to see


def test_known_objects_about_both_centres(load):
    helio, bary = seen(), seen(barycentric=True)
    with pytest.raises(InputError, match="2021 RR205, .* only about the other centre"):
        load(bary[:10] + helio[10:])
    with pytest.warns(InputWarning, match="only about the other centre.*: 2021 RR205$"):
        load(bary[:1] + helio[1:])
    stated = [row | {"frame": "barycentric"} for row in bary[:10]]
    assert CHECKED in load(stated + [row | {"frame": "Sun"} for row in helio[10:]]).notes


@pytest.mark.parametrize("epoch", [2459000.5, 2460071.5])
def test_a_wrong_epoch_is_caught_and_the_true_one_is_found(epoch, load):
    """The census's orbits are moved to another date, and given about the Sun's place then."""
    truth = load_sample("SCT26")
    moved = advance(truth.elements, epoch - truth.table["epoch_jd"])
    states = np.hstack(state_from_elements(moved)) - np.hstack(body_state("sun", [epoch]))
    names = truth.table["designation"]
    rows = [{"name": name} | w.elements(state) for name, state in zip(names, states, strict=True)]
    assert CHECKED in load(rows, epoch=epoch).notes
    for options in ({"epoch": "2026-06-09"}, {}):
        with pytest.raises(InputError, match=f"pass --epoch {epoch}"):
            load(rows, **options)


def test_objects_that_a_misread_would_cut_are_still_checked(load):
    with pytest.raises(InputError, match="--frame barycentric"):
        load(seen(barycentric=True), a_min=5000, frame="heliocentric")


def test_flipped_signs_run_with_a_warning_that_names_them(load):
    rows = changed(lambda ma, **_: {"ma": 360 - ma})
    with pytest.warns(InputWarning, match="differ from the bundled census's.*2003 VB12"):
        assert len(load(rows).table) == 25
    assert "census" not in " ".join(load(rows, skip_census_check=True).notes)


def test_one_wrong_orbit_is_named(load):
    with pytest.warns(InputWarning, match=r"differ from the bundled census's \(1\): 2021 DK18$"):
        assert check_note(load(plain(om="12.34567"))).endswith("1 differ.")


@pytest.mark.parametrize("size", [1, 3, 25])
def test_refits_and_clones_are_not_taken_for_a_misread(size, load):
    """The hardest case: each velocity is changed by about as much as the Sun's motion would."""
    rng = np.random.default_rng(size)
    for _ in range(6):
        rows = []
        for row in rng.choice(SCT26, size, replace=False):
            state = w.state(row) + rng.normal(0, [0.005] * 3 + [5e-6] * 3)
            rows.append({key: row[key] for key in w.PLAIN} | w.elements(state))
        assert check_note(load(rows, unit="deg")).endswith("; 0 differ.")


def test_a_short_arc_may_have_changed_more_than_a_long_one(load):
    def refitted(name):
        state = w.state(CENSUS[name])
        state[3:] *= 0.9
        return [{key: CENSUS[name][key] for key in w.PLAIN} | w.elements(state)]

    assert CENSUS["2020 MQ53"]["data_arc"] == "56"
    load(refitted("2020 MQ53"))
    with pytest.warns(InputWarning, match="differ"):
        load(refitted("2003 VB12"))


def test_the_worse_of_the_two_condition_codes_sets_the_allowance(load):
    def refitted(name, code):
        state = w.state(CENSUS[name]) * [1, 1, 1, 0.9, 0.9, 0.9]
        return [{key: CENSUS[name][key] for key in w.PLAIN} | w.elements(state) | {"U": code}]

    load(refitted("2003 VB12", 8))  # an early fit to an object that is now well observed
    load(refitted("2020 MQ53", 1))  # and the reverse
    with pytest.warns(InputWarning, match="differ"):
        load(refitted("2003 VB12", 1))
