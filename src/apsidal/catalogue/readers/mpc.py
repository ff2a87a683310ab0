"""The Minor Planet Center's JSON, and its lists of distant objects."""

import re

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.raw import Raw, Record, from_records

U_NOTE = "The condition code is the MPC's uncertainty parameter U."
#: What tables call it, without case or punctuation.
U_HEADERS = ("u", "uparam", "uncertaintyparameter")
#: The header of the TNO or Centaur list. People cut columns from either side of the orbit.
LIST_HEADER = rb"\) +Prov\. Des\. +q +Q |Prov\. Des\..* Epoch +M +Peri\. +Node +Incl\. +e +a\b"
#: A line of that list. Aphelion and H stand between q and the epoch. From 1,000 au a number
#: touches the one before it, so q and e are then ended by their three decimals.
LIST_LINE = re.compile(
    r"(?P<name>[^.]*?) *(?P<designation>\d{4} [A-Z][-A-Z\d]+)? +((?P<q>\d+\.\d{,3}).*? )?"
    r"(?P<epoch>\d{8}) +(?P<M>\S+) +(?P<peri>\S+) +(?P<node>\S+) +(?P<i>\S+)"
    r" +(?P<e>\d\.\d{3}(?=\d{4,}\.)|\d?\.\d+(?= )) *(?P<a>[\d.]+)(?!\S)"
    r" *(\( *(?P<arc_days>\d+)d\))?(.*?(?<!\S)(?P<discovery>\d{4} \d\d \d\d)\b)?"
)


def read_list(data: bytes) -> Raw:
    """Read the lines under the header of TNOs.txt or Centaurs.txt, whole or trimmed."""
    lines = data.decode().splitlines()
    top = next(k for k, line in enumerate(lines) if re.search(LIST_HEADER.decode(), line))
    rows = [k for k in range(top, len(lines)) if re.search(r"\d", lines[k])]
    # A few discovery dates have a letter in place of their first space, as in "2001a08 24".
    tidied = [re.sub(r"(?<= \d{4})[a-z](?=\d\d )", " ", lines[k][:400]) for k in rows]
    matches = [LIST_LINE.match(line) for line in tidied]
    blank = dict.fromkeys(LIST_LINE.groupindex)
    records = [match.groupdict() if match else dict(blank) for match in matches]
    if " q " not in lines[top]:  # the first number is then Q or H
        for record in records:
            del record["q"]
    # A trimmed list has been through someone's hands, so what they wrote around it counts.
    whole = lines[top].startswith("Designation") and "discoverer" in lines[top]
    raw = from_records("a list from the MPC", records, standard=whole)
    if not whole:
        raw.about = "\n".join(line for k, line in enumerate(lines) if k < top or "." not in line)
    raw.lines = np.array(rows) + 1
    raw.line_word = "line"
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
