"""Orbits inside JSON objects, IPAC tables and trimmed lists all read like the plain table."""

import io
import json

import pytest
from catalogue import writers as w
from catalogue.writers import plain

from apsidal import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
ROWS = plain(3)
ELEMENTS = ("a", "e", "i", "om", "w", "ma")


def orbit(row):
    return {key: float(row[key]) for key in ELEMENTS}


def details(row):
    return {"epoch": float(row["epoch"]), "first_obs": row["first_obs"]}


def keyed(record):
    return {row["designation"]: record(row) for row in ROWS}


def listed(record):
    return json.dumps([{"name": row["designation"]} | record(row) for row in ROWS])


def find_orb(row, centre="Sun"):
    """The layout of Find_Orb's JSON, with our own numbers."""
    (elements,) = w.renamed([orbit(row)], om="asc_node", w="arg_per", ma="M")
    elements |= {"central body": centre, "frame": "J2000 ecliptic", "epoch": float(row["epoch"])}
    elements |= {"Q": 9999.0, "a sigma": 1.5, "MOIDs": {"Earth": 40.0}}
    return {"object": row["designation"], "first_obs": row["first_obs"], "elements": elements}


def with_units(row):
    quantities = {key: {"value": value} for key, value in orbit(row).items()}
    return quantities | {"i": {"value": float(row["i"]) * 60, "unit": "arcmin"}}


LAYOUTS = {
    "keyed by name": keyed(lambda row: orbit(row) | details(row)),
    "beside a title": {"title": "mine"} | keyed(lambda row: orbit(row) | details(row)),
    "under orbit": listed(lambda row: details(row) | {"orbit": orbit(row)}),
    "two levels down": {
        "reply": {"tnos": json.loads(listed(lambda row: details(row) | {"fit": orbit(row)}))}
    },
    "beside errors": listed(
        lambda row: details(row) | {"sigma": dict.fromkeys(ELEMENTS, 0.1), "best": orbit(row)}
    ),
    "each with a date inside": keyed(
        lambda row: {"elements": orbit(row) | {"epoch": row["epoch"]}, "seen": details(row)}
    ),
    "Find_Orb": {"num": 3, "ids": list(keyed(orbit)), "objects": keyed(find_orb)},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_nested_json(layout, load, same_orbits):
    same_orbits(load(LAYOUTS[layout], skip_census_check=True), 3)


def test_one_nested_object(load, same_orbits):
    same_orbits(load(find_orb(ROWS[0]), skip_census_check=True), 1)


def test_a_value_keeps_its_unit(load, same_orbits):
    content = listed(lambda row: details(row) | with_units(row))
    with pytest.raises(InputError, match="no column for i"):
        load(content, skip_census_check=True)
    same_orbits(load(content, column="i=i (arcmin)", skip_census_check=True), 3)


def test_the_names_of_inner_objects_can_state_the_centre(load):
    content = listed(lambda row: details(row) | {"barycentric": orbit(row)})
    read = load(content, skip_census_check=True).table["a"].value
    assert read.tolist() == [float(row["a"]) for row in ROWS]
    with pytest.raises(InputError, match="mentions equatorial"):
        load(listed(lambda row: details(row) | {"equatorial": orbit(row)}), skip_census_check=True)
    with pytest.raises(InputError, match="unknown frame 'Neptune'"):
        load(keyed(lambda row: find_orb(row, "Neptune")), skip_census_check=True)


def test_one_of_two_orbits_or_collections_is_never_picked_in_silence(load):
    with pytest.raises(InputError, match="no column for a or q.*old.a.*new.a"):
        load(listed(lambda row: details(row) | {"old": orbit(row), "new": orbit(row)}))
    with pytest.raises(InputError, match="kept, rejected each hold orbits"):
        load({"kept": ROWS[:2], "rejected": ROWS[2:]})


def test_an_ipac_table_with_units_and_a_keyword(load, same_orbits):
    table, text = w.table(ROWS), io.StringIO()
    table["i"] = table["i"].to("rad")
    table.write(text, format="ascii.ipac")
    same_orbits(load(text.getvalue(), skip_census_check=True), 3)
    stated = load(f"\\frame = 'barycentric'\n{text.getvalue()}", skip_census_check=True)
    assert stated.table["a"][0].value == float(ROWS[0]["a"])


@pytest.mark.parametrize("kept", ["q Q H", "Q", ""])
def test_the_mpcs_list_with_any_columns_cut_and_a_title(kept, load, same_orbits):
    lines = [f"Prov. Des. {kept} Epoch M Peri. Node Incl. e a"]
    for row in w.SCT26[:3]:
        before = {"q": f"{float(row['q']):.3f}", "Q": "999.9", "H": "6.5"}
        cells = [row["designation"], *map(before.get, kept.split()), "20260609"]
        lines.append("  ".join(cells + [row[key] for key in ("ma", "w", "om", "i", "e", "a")]))
    same_orbits(load("\n".join(lines)), 3)
    with pytest.warns(InputWarning, match="although the file says otherwise"):
        load("\n".join(["Barycentric elements", *lines]))
