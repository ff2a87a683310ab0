"""The fixed rule for updates. The newcomers here are made up."""

import csv
import json
import math
import re
import warnings

import numpy as np
import pytest
from scipy.special import expit

from apsidal import InputError, InputWarning, analyze, bundled, contrasts, load_sample
from apsidal.analysis.rule import CUTS, update_evidence
from apsidal.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
COLUMNS = ["designation", "epoch", "a", "e", "i", "om", "w", "ma", "condition_code", "first_obs"]
with bundled("data/census.csv").open(encoding="utf-8") as file:
    CENSUS = {row["designation"]: {k: row[k] for k in COLUMNS} for row in csv.DictReader(file)}


def newcomer(name, node, mean_anomaly, peri=40.0, **changes):
    values = [name, 2461200.5, 400.0, 0.9, 12.0, node, peri, mean_anomaly, 4, "2027-01-05"]
    return dict(zip(COLUMNS, values, strict=True)) | changes


NEW = [
    newcomer("2028 BA1", 10.0, 1.5),
    newcomer("2027 AB2", 140.0, 358.0),
    newcomer("2027 TC3", 250.0, 359.1),
]


@pytest.fixture
def save(tmp_path):
    def write(rows, name="new.csv"):
        with (tmp_path / name).open("w", newline="") as file:
            table = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            table.writeheader()
            table.writerows(rows)
        return str(tmp_path / name)

    return write


def literal_e(contrast):
    """The mean fortune over a plain grid of believers."""
    axis = np.linspace(-5, 5, 41)
    grid = np.stack(np.meshgrid(axis, axis, axis), axis=-1).reshape(-1, 3)
    fortunes = np.prod(2 * expit(grid @ contrast.T), axis=1)
    return np.average(fortunes, weights=np.exp(-np.sum(grid**2, axis=1) / 2))


def test_each_factor_is_that_of_a_plain_sum_over_the_prior(save):
    cuts = {"a_min": 160, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
    old = contrasts(load_sample("census", **cuts), 3, "designation")
    by_date = contrasts(load_sample(save(NEW)), 3, "designation")[[1, 2, 0]]
    path = np.array([literal_e(np.vstack([old, by_date[:k]])) for k in range(4)])
    update = update_evidence(save(NEW))
    assert [each.designation for each in update.joined] == ["2027 AB2", "2027 TC3", "2028 BA1"]
    assert [each.inbound for each in update.joined] == [True, True, False]
    np.testing.assert_allclose([each.factor for each in update.joined], path[1:] / path[:-1], 2e-3)
    found = [update.e_start, update.e_value, update.gain]
    np.testing.assert_allclose(found, [path[0], path[-1], path[-1] / path[0]], rtol=2e-3)
    assert update.n == len(old) + 3 and not update.departures


def test_the_census_that_the_rule_starts_from_has_not_changed():
    """A newer census must go in another file, or objects that have been seen would be bet on."""
    update = update_evidence("census")
    assert (update.n, update.n_old, update.gain, update.old) == (54, 227, 1, [])
    assert update.e_start == pytest.approx(0.2006, rel=2e-3)


def test_a_whole_census_gives_what_its_new_objects_give_alone(save):
    alone = update_evidence(save(NEW))
    for rows in ([*CENSUS.values(), *NEW], [*NEW, *list(CENSUS.values())[::3]]):
        whole = update_evidence(save(rows))
        assert (whole.n, whole.gain, whole.old) == (alone.n, pytest.approx(alone.gain), [])
    same = analyze("census", add=save(NEW), date="designation", flips=9, **CUTS)
    assert (same.n, same.conditional_3d.e_value) == (alone.n, pytest.approx(alone.e_value, 1e-3))


def with_a(row, a):
    """The same perihelion, passed at the same time, on an orbit of another size."""
    ratio, signed = float(row["a"]) / a, (float(row["ma"]) + 180) % 360 - 180
    return row | {"a": a, "e": 1 - (1 - float(row["e"])) * ratio, "ma": signed * ratio**1.5 % 360}


@pytest.mark.parametrize(
    ("row", "remark"),
    [
        (with_a(CENSUS["2003 VB12"], 700), "changed orbit: a 506.* its old orbit stays in"),
        (CENSUS["2003 VB12"] | {"designation": "Sedna", "ma": 1.4}, "now outbound"),
        (with_a(CENSUS["2003 VB12"], 2000), "not below 1000 au; its old orbit stays in"),
        (with_a(CENSUS["2010 VZ98"], 175), "failed the cuts in October 2026"),
        (CENSUS["2015 FQ561"] | {"condition_code": 3}, "failed the cuts in October 2026"),
        (with_a(CENSUS["2012 VP113"], 290) | {"designation": "2029 XY"}, "taken to be 2012 VP113"),
        (CENSUS["2013 FT28"] | {"designation": "912345"}, None),
    ],
)
def test_an_old_object_is_never_new_evidence(row, remark, save):
    update = update_evidence(save([row, NEW[0]]))
    assert [each.designation for each in update.joined] == [NEW[0]["designation"]]
    assert update.gain == update_evidence(save(NEW[:1])).gain
    assert (update.n, update.n_old) == (55, 1)
    if remark:
        (only,) = update.old
        assert re.search(remark, only.reason) and only.reason in str(update)


def test_an_object_elsewhere_on_an_old_ones_plane_is_new(save):
    row = CENSUS["2012 VP113"] | {"designation": "2029 XY", "w": 200.0}
    assert len(update_evidence(save([row])).joined) == 1


def test_a_file_in_which_nothing_qualifies_is_an_answer(save):
    rows = [NEW[0] | {"condition_code": 7}, NEW[1] | {"condition_code": ""}, NEW[2] | {"e": 0.95}]
    update = update_evidence(save(rows))
    assert (update.n, update.gain) == (54, 1) and "No new object qualifies" in str(update)
    assert [each["reason"] for each in update.to_dict()["dropped"]] == [
        "condition code is above 6",
        "no condition code",
        "barycentric q is not above 30 au",
    ]
    assert all(row["designation"] in str(update) for row in rows)


@pytest.mark.parametrize("header", ["survey_midpoint", "Survey Midpoint"])
def test_only_new_objects_go_to_their_surveys_midpoint(header, save):
    rows = [row | {header: "2031-01-01"} for row in (CENSUS["2012 VP113"], NEW[0])] + NEW[1:2]
    update = update_evidence(save(rows))
    # 8 January 2027 at noon is the middle of the half-month A.
    assert [each.detection_jd for each in update.joined] == [2461414.0, 2462867.5]
    assert update.e_start == update_evidence("census").e_start
    assert not update.old and not update.departures and "not a strict bound" in str(update.notes)


@pytest.mark.parametrize(
    ("options", "departure"),
    [
        ({"date": "first_obs"}, "does not place objects at first_obs"),
        ({"date": "designation"}, "would use the dates in the column survey_midpoint"),
        ({"exclude": "2027 AB2"}, "would not exclude 2027 AB2"),
    ],
)
def test_leaving_the_rule_is_said_in_the_verdict(options, departure, save):
    with pytest.warns(InputWarning, match=departure):
        update = update_evidence(
            save([NEW[0] | {"survey_midpoint": "2031-01-01"}, NEW[1]]), **options
        )
    assert "guarantee does not hold" in update.verdict


def test_the_cuts_cannot_be_changed(save):
    with pytest.raises(InputError, match="unknown option 'a_min'"):
        update_evidence(save(NEW), a_min=200)
    with pytest.raises(InputError, match="makes its own cuts"):
        update_evidence(load_sample("SCT26"))


def test_the_level_is_on_the_gain_and_the_table_multiplies_up(save, monkeypatch):
    """The perihelia share a longitude. E itself is still below 20 when the gain passes it."""
    monkeypatch.setattr("apsidal.analysis.rule.result.MAX_LINES", 4)
    rows = [
        newcomer(f"2027 AB{k}", 23.0 * k, (-1) ** k * 2.0 % 360, 60 - 23.0 * k % 360)
        for k in range(1, 15)
    ]
    short, enough = (update_evidence(save(rows[:count])) for count in (3, 11))
    assert short.gain < 20 < enough.gain and enough.e_value < 20
    assert (short.significant, enough.significant) == (False, True)
    fewest = next(k for k in range(20) if short.gain * 2**k >= 20)
    assert f"at least {fewest} more" in short.verdict and "reaches" in enough.verdict
    factors = re.findall(r" x ([\d.]+)", str(enough))
    assert len(factors) == 5 and math.prod(map(float, factors)) == pytest.approx(enough.gain, 0.02)


def test_the_command_on_the_bundled_example(capsys):
    with warnings.catch_warnings(action="default"):
        assert main(["update", str(bundled("data/newer_objects.csv")), "--json"]) == 0
    out, err = capsys.readouterr()
    record = json.loads(out)
    assert record["n"] == 56 and record["gain"] == pytest.approx(
        record["e_value"] / record["e_start"]
    )
    assert record["dropped"] == [
        {"designation": "2025 MC403", "reason": "condition code is above 6"}
    ]
    assert any("under a year" in note for note in record["notes"])
    assert "2025 MC403 (condition code is above 6)" in err and "the MPC's U" in err
