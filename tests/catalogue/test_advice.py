"""A refusal's advice leads to the clean result, and no bad row leaves without being named."""

import numpy as np
import pytest
from catalogue import writers as w
from catalogue.writers import SCT26, delimited, follow_advice, plain, renamed

from apsidal import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
AU_KM = 149597870.7


def changed(keys, change, rows=None):
    return [row | {key: change(row[key]) for key in keys.split()} for row in rows or plain()]


def half_by_time_of_perihelion(header):
    """Every other row has no mean anomaly, but all have a time of perihelion under ``header``."""
    pairs = enumerate(zip(plain(), SCT26, strict=True))
    return [row | {header: full["tp"], "ma": k % 2 * row["ma"]} for k, (row, full) in pairs]


def with_tp_as_mjd_labelled_jd():
    rows = plain(columns=[key.replace("ma", "tp") for key in w.PLAIN])
    return renamed(changed("tp", lambda jd: float(jd) - 2400000.5, rows), tp="tp_jd")


#: Tables that are refused, with words from the refusal.
REFUSED = {
    "no column for e; i; node": lambda: renamed(
        plain(), e="eccen", i="inclin", om="long of node", first_obs="first_observ"
    ),
    "no column for x; y": lambda: renamed(w.states(SCT26), x="x1", y="y1"),
    "no value for mean_anomaly": lambda: half_by_time_of_perihelion("time of peri"),
    "are they radians": lambda: changed("i om w ma", lambda angle: np.radians(float(angle))),
    "over 10⁷ au": lambda: changed("a", lambda a: float(a) * AU_KM),
    "mentions km/s": lambda: (
        "# Written out by our code in km and km/s\n"
        + delimited(w.states(SCT26, change=lambda x: x * np.repeat([AU_KM, AU_KM / 86400], 3)))
    ),
    "is labelled JD": with_tp_as_mjd_labelled_jd,
    "contradicts 'tp'": lambda: [
        {"m": 21.5} | row for row in plain(columns=[key.replace("ma", "tp") for key in w.PLAIN])
    ],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_following_the_advice_once_gives_the_clean_result(cause, load, same_orbits):
    content = REFUSED[cause]()
    with pytest.raises(InputError, match=cause) as error:
        load(content, skip_census_check=True)  # whose advice has tests of its own
    assert "--skip-bad-rows" not in str(error.value)
    same_orbits(load(content, **follow_advice(error.value)))


def test_columns_that_would_not_work_are_not_suggested(load):
    rows = renamed(changed("e", lambda _: "high"), e="eccen")
    with pytest.raises(InputError, match="no column for e. .*Name each with --column FIELD=HEADER"):
        load(rows)


@pytest.mark.parametrize(("bad", "offered"), [(1, True), (5, True), (6, False)])
def test_skipping_is_offered_only_for_a_few_rows(bad, offered, load):
    rows = [*changed("om", lambda _: "?", plain()[:bad]), *plain()[bad:]]
    with pytest.raises(InputError, match="no value for node") as error:
        load(rows)
    assert ("--skip-bad-rows" in str(error.value)) == offered
    with pytest.warns(InputWarning, match=rf"skipped bad rows \({bad}\)"):
        assert len(load(rows, skip_bad_rows=True).table) == 25 - bad


def test_skipping_is_not_offered_for_one_row_that_a_column_would_mend(load):
    rows = [
        row | {"time of peri": full["tp"]} for row, full in zip(plain(ma=""), SCT26, strict=True)
    ]
    with pytest.raises(InputError, match="--column 'tp=time of peri'\nCorrect the input.$"):
        load(rows)


@pytest.mark.parametrize("cut", [{"a_min": 150}, {"q_min": 30}, {"a_max": 2000}])
def test_a_row_with_its_cells_out_of_place_is_not_judged_by_the_cuts(cut, load):
    lines = delimited(plain()).splitlines()
    lines[2] = lines[2].replace(",", ",0.5," if "a_max" not in cut else ",9999,", 1)
    with pytest.raises(InputError, match="line 3 .*more cells than the header"):
        load("\n".join(lines), **cut)


@pytest.mark.parametrize("cut", [{"a_min": 150}, {"max_condition_code": 6}, {"only": "Sedna"}])
def test_a_bad_row_that_a_cut_rejects_is_named(cut, load):
    rows = plain(
        columns=[*w.PLAIN, "q", "condition_code"], a="0.336", q="", condition_code=9, i="x"
    )
    with pytest.warns(InputWarning, match=r"dropped bad rows.* line 3 \(2021 DK18\): i = 'x'"):
        load(rows, **cut)
    assert len(load(rows, exclude="2021 DK18").table) == 24


def unknown(rows):
    return [row | {"designation": f"new {k}"} for k, row in enumerate(rows)]


def with_tp():
    return plain(columns=[key.replace("ma", "tp") for key in w.PLAIN])


@pytest.mark.parametrize("key", ["a", "e", "i", "om", "ma", "epoch", "tp"])
def test_a_column_whose_values_fit_is_offered_whatever_its_header(key, load):
    rows = unknown(with_tp() if key == "tp" else plain())
    odd = [row | {"H": 6.5, "albedo": 0.1} for row in renamed(rows, **{key: "col7"})]
    with pytest.raises(InputError, match="pass --column [a-z_]+=col7$") as error:
        load(odd)
    assert all(load(odd, **follow_advice(error.value)).table["q"] == load(rows).table["q"])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("mag", lambda k: 20 + k / 10),
        ("m_app", lambda k: 20 + k / 10),
        ("t_p2", lambda k: 6 + k / 10),
        ("time", lambda k: f"{2000 + k}-03-14"),
        ("col7", lambda k: 14.0 * k),
    ],
)
def test_a_column_whose_values_are_no_anomaly_is_not_offered_as_one(header, cell, load):
    rows = unknown(plain(columns=[key for key in w.PLAIN if key != "ma"]))
    with pytest.raises(InputError, match="Name each with --column FIELD=HEADER$"):
        load([row | {header: cell(k)} for k, row in enumerate(rows)])


def test_a_column_that_the_census_refutes_is_not_offered(load):
    rows = renamed(changed("om", lambda node: (float(node) + 90) % 360), om="col7")
    with pytest.raises(InputError, match="Name each with --column FIELD=HEADER"):
        load(rows)
