"""The Minor Planet Center's JSON, and its lists of distant objects."""

import re

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.raw import Raw, Record, from_records

U_NOTE = "The condition code is the MPC's uncertainty parameter U."
#: What tables call it, without case or punctuation.
U_HEADERS = ("u", "uparam", "uncertaintyparameter")
#: A line of the TNO or Centaur list. Aphelion and H stand between q and the epoch. From 1,000 au
#: a number touches the one before it, so q and e are ended by their three decimals.
LIST_LINE = re.compile(
    r"(?P<name>.{27})(?P<designation>.{10}) +(?P<q>\d+\.\d{,3}).*? (?P<epoch>\d{8}) +(?P<M>\S+)"
    r" +(?P<peri>\S+) +(?P<node>\S+) +(?P<i>\S+) +(?P<e>\d\.\d{3}(?=\d{4})|\d\.\d+) *(?P<a>[\d.]+)"
    r" +(\( *(?P<arc_days>\d+)d\))?(.*? (?P<discovery>\d{4} \d\d \d\d)\b)?"
)


def read_list(data: bytes) -> Raw:
    """Read the lines under the header of TNOs.txt or Centaurs.txt."""
    lines = data.decode().splitlines()
    top = next(k for k, line in enumerate(lines) if "Prov. Des." in line)
    rows = [k for k in range(top, len(lines)) if re.search(r"\d", lines[k])]
    # A few discovery dates have a letter in place of their first space, as in "2001a08 24".
    matches = [LIST_LINE.match(re.sub(r"(?<= \d{4})[a-z](?=\d\d )", " ", lines[k])) for k in rows]
    blank = dict.fromkeys(LIST_LINE.groupindex)
    records = [match.groupdict() if match else blank for match in matches]
    raw = from_records("a list from the MPC", records, standard=True)
    raw.lines, raw.line_word = np.array(rows) + 1, "line"
    raw.problems = {k: "not a whole line of the list" for k, m in enumerate(matches) if not m}
    return raw


def read_extended(records: list[Record]) -> Raw:
    """Read the records of mpcorb_extended.json and its kin."""
    for record in records:
        record.setdefault("condition_code", record.get("U"))
        record["Other_desigs"] = ";".join(record.get("Other_desigs") or [])
    return from_records("MPC extended JSON", records, standard=True, notes=[U_NOTE])


def orbit_record(orbit: Record) -> Record:
    """One ``mpc_orb`` document as a row of a table."""
    names, epoch = orbit["designation_data"], orbit["epoch_data"]
    fit, count = orbit.get("orbit_fit_statistics", {}), epoch["timeform"]
    if (plane := orbit.get("system_data", {}).get("refsys", "Ecliptic")) != "Ecliptic":
        raise InputError(f"refsys is {plane!r}; only the MPC's ecliptic orbits are read")
    arc = str(fit.get("arc_length_total"))  # "20 days" or "1999-2015"
    record = {
        "designation": names.get("unpacked_primary_provisional_designation"),
        "name": names.get("iau_name") or names.get("name"),
        "number": names.get("permid"),
        "other_designations": ";".join(
            names.get("unpacked_secondary_provisional_designations") or []
        ),
        f"epoch_{count}": epoch["epoch"],
        "condition_code": fit.get("U_param"),
        "first_obs" if "-" in arc else "arc_days": arc.removesuffix("days"),
    }
    blocks = [orbit[form] for form in ("CAR", "COM") if orbit.get(form)]
    for block in blocks:  # any parameters after the sixth are non-gravitational
        labels = [name.replace("peri_time", "tp") for name in block["coefficient_names"][:6]]
        record |= dict(zip(labels, block["coefficient_values"], strict=False))
    record["tp_mjd"] = record.pop("tp", None)
    for j, k in zip(*np.triu_indices(6), strict=True):
        value = (blocks[-1].get("covariance") or {}).get(f"cov{j}{k}")
        record[f"cov_{labels[j]}_{labels[k]}"] = value
    return record


def read_orbits(records: list[Record]) -> Raw:
    """Read ``mpc_orb`` documents, bare or as the MPC's API wraps them."""
    orbits = [
        orbit_record(orbit) for record in records for orbit in record.get("mpc_orb", [record])
    ]
    return from_records("the MPC's mpc_orb JSON", orbits, standard=True, notes=[U_NOTE])
