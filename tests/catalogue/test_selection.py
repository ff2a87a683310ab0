"""Bad rows, cuts, and adding objects to a sample."""

import numpy as np
import pytest
from catalogue import writers as w
from catalogue.writers import CENSUS, SCT26, delimited, plain, states

from apsidal import InputError, InputWarning, load_sample

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")


def reasons(sample):
    return dict(sample.dropped.iterrows())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"e": "1.2"}, "unbound"),
        ({"e": "1"}, "unbound"),
        ({"a": "-500"}, "unbound"),
        ({"e": "-0.1"}, "e is negative"),
        ({"om": ""}, "no value for node"),
        ({"ma": "n/a"}, "no value for mean_anomaly or tp"),
        ({"epoch": "NaN"}, "no value for epoch"),
        ({"a": "inf"}, "a = 'inf' is not a clear number"),
        ({"i": "#DIV/0!"}, "i = '#DIV/0!' is not a clear number"),
        ({"i": "190"}, "i is not between"),
        ({"w": "-99999"}, "peri is beyond"),
        ({"a": "1.2e11"}, "--unit km"),
        ({"q": "40.000"}, "a = 859.336 au contradicts q and e"),
        ({"equinox": "B1950"}, "not J2000"),
        ({"frame": "geocentric"}, "unknown frame"),
    ],
)
def test_a_bad_row_stops_the_run_or_is_listed(change, cause, load):
    rows = plain(3, **change)
    with pytest.raises(InputError, match=rf"orbits, line 3 \(2021 DK18\): .*{cause}"):
        load(rows)
    with pytest.warns(InputWarning, match="skipped bad rows"):
        sample = load(rows, skip_bad_rows=True)
    assert len(sample.table) == 2 and cause in reasons(sample)["2021 DK18"]


def test_velocities_in_the_wrong_unit_are_reported(load):
    with pytest.raises(InputError, match="unbound.*--unit"):
        load(
            states(SCT26, change=lambda state: state * [1, 1, 1, 365, 365, 365]),
            skip_census_check=True,
        )


def test_a_bad_row_far_outside_the_cut_is_named_without_stopping(load):
    with pytest.warns(InputWarning, match="cuts seem to reject.*line 3 .*no value for node"):
        sample = load(plain(3, a="2.5", om=""), a_min=150)
    assert "no value for node" in reasons(sample)["2021 DK18"]
    with pytest.raises(InputError, match="no value for node"):
        load(plain(3, a="149", om=""), a_min=150)


def test_rounding_warns_only_when_it_misplaces_the_object(load):
    def rounded(digits):
        return [r | {k: f"{float(r[k]):.{n}f}" for k, n in digits.items()} for r in SCT26]

    load(rounded({"a": 2, "q": 2, "e": 5, "i": 2, "om": 2, "w": 2, "ma": 5}))
    with pytest.warns(InputWarning, match="rounded so coarsely.*2017 OF201"):
        load(rounded({"ma": 1}))
    with pytest.warns(InputWarning, match="rounded so coarsely"):
        load(rounded({"om": 0}))


def test_nothing_is_cut_unless_asked():
    sizes = {name: len(load_sample(name).table) for name in ("BB21", "sct25", "SCT26", "census")}
    assert sizes == {"BB21": 11, "sct25": 21, "SCT26": 25, "census": len(CENSUS)}


def test_cuts_keep_what_they_say_and_give_every_other_object_a_reason():
    whole = load_sample("census").table
    a, q = whole["a"].value, whole["q"].value
    wanted = (a > 90) & (a < 1000) & (q > 42) & (whole["condition_code"] <= 6)
    sample = load_sample("census", a_min=90, a_max=1000, q_min=42, max_condition_code=6)
    assert sample.table["designation"].tolist() == whole["designation"][wanted].tolist()
    assert reasons(sample).keys() == set(whole["designation"][~wanted])
    assert all(reasons(sample).values())


def test_the_cut_is_on_barycentric_a():
    assert float(CENSUS["2003 VB12"]["a"]) > 520
    assert "not above 520 au" in reasons(load_sample("SCT26", a_min=520))["2003 VB12"]


def test_cutting_on_the_mpcs_u_warns(load):
    with pytest.warns(InputWarning, match="MPC's U"):
        load("".join(map(w.mpcorb_line, SCT26)), max_condition_code=6)


def test_objects_by_name():
    assert reasons(load_sample("SCT26", exclude="Sedna")) == {"2003 VB12": "left out by name"}
    chosen = load_sample("census", only=["90377", "K12VB3P"]).table["designation"]
    assert set(chosen) == {"2003 VB12", "2012 VP113"}
    assert load_sample("SCT26", pick="2014fe72").table["designation"][25:].tolist() == ["2014 FE72"]
    with pytest.warns(InputWarning, match="counted once"):
        assert len(load_sample("SCT26", pick="Sedna").table) == 25


@pytest.mark.parametrize("option", ["only", "exclude", "pick"])
def test_a_misspelt_name_is_an_error(option):
    with pytest.raises(InputError, match=f"--{option}: no object .* 'Senda'"):
        load_sample("SCT26", **{option: "Senda"})


def test_added_objects_join_a_bundled_sample(save):
    new = {key: CENSUS["2014 FE72"][key] for key in w.PLAIN} | {"designation": "mine"}
    for source in (save(delimited([new])), w.table([new])):
        sample = load_sample("SCT26", add=source, frame="barycentric")
        assert sample.table["a"][25].value == float(new["a"])
        assert all(sample.table["a"][:25] == load_sample("SCT26").table["a"])
        assert sample.sha256 != load_sample("SCT26").sha256


def test_an_added_orbit_replaces_the_old_one_but_keeps_its_exact_date(save):
    line = w.mpcorb_line(CENSUS["2003 VB12"] | {"i": 20}, "90377", "(90377) Sedna", "1990-2016")
    with (
        pytest.warns(InputWarning, match="counted once"),
        pytest.warns(InputWarning, match="replaced by a very different orbit.*2003 VB12"),
    ):
        sample = load_sample("SCT26", add=save(line), skip_census_check=True)
    old = load_sample("SCT26", only="Sedna")
    assert len(sample.table) == 25 and sample.table["i"][-1].value == pytest.approx(20, abs=0.1)
    assert sample.detection_jd()[-1] == old.detection_jd()[0]


def test_the_stability_cut(save):
    text = "My run\n\nDesignation;Class\nSedna;stable\nK12VB3P;Metastable\n2015 TG387;unstable\n"
    path = save(text.encode("utf-16"), "stability.csv")
    with pytest.warns(InputWarning, match="no stability class"):
        sample = load_sample("census", stability=path.parent)
    assert set(sample.table["designation"]) == {"2003 VB12", "2012 VP113"}
    assert reasons(sample)["2015 TG387"] == "unstable"
    for wrong, cause in (("90377;unstable", "a second class"), ("x;wobbly", "'wobbly' is not")):
        with pytest.raises(InputError, match=f"line 7: {cause}"):
            load_sample("census", stability=save(text + wrong))


def test_options_may_come_as_text():
    options = load_sample("SCT26", a_min="200", only="", skip_bad_rows="False", a_max=None).options
    assert (options.a_min, options.only, options.skip_bad_rows) == (200.0, (), False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"amin": 1}, "did you mean a_min"),
        ({"a_min": np.nan}, "finite number"),
        ({"a_min": True}, "needs a value"),
        ({"a_min": 300, "a_max": 200}, "must be above a_min"),
        ({"a_min": 1e6}, r"no object is left: .*\(25\)"),
        ({"max_condition_code": 2.5}, "whole number"),
        ({"frame": "galactic"}, "one of heliocentric, barycentric"),
        ({"unit": "kg"}, "not a unit of length"),
        ({"encoding": "rot13"}, "not a known text encoding"),
        ({"column": "Seen"}, "FIELD=HEADER"),
        ({"column": "first_obs=Seen"}, "no such column"),
        ({"column": "colour=a"}, "'colour' is not one of"),
    ],
)
def test_a_wrong_option_is_named(options, cause, load):
    with pytest.raises(InputError, match=cause):
        load(plain(), **options)


def test_near_misses_fail_only_the_limits_on_a_and_q_and_by_under_a_factor_of_two():
    with pytest.warns(InputWarning, match=r"dropped for having no condition code \(1\): 2020 MQ53"):
        whole = load_sample("census", max_condition_code=6)
    near = load_sample("census", a_min=300, a_max=500, max_condition_code=6).near_misses
    a = whole.table["a"].value
    expected = whole.table["designation"][(a > 150) & (a <= 300) | (a >= 500) & (a < 1000)]
    assert near["designation"].tolist() == expected.tolist() and whole.near_misses is None
