"""The first stage: one reader for each format, told from the content and never from the name."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from apsidal._support.errors import InputError
from apsidal.catalogue.raw import Raw
from apsidal.catalogue.readers import horizons, mpc, tables
from apsidal.catalogue.readers.content import MAX_LINES, MAX_WHOLE_BYTES, as_utf8, check_size
from apsidal.catalogue.readers.conventions import with_conventions
from apsidal.catalogue.readers.delimited import read_delimited
from apsidal.catalogue.readers.lists import read_names
from apsidal.catalogue.readers.mpcorb import ORBIT_LINE, read_mpcorb
from apsidal.catalogue.readers.records import read_json

#: A reader; or for a format that is not read, what it is and the way forward.
Reader = Callable[[bytes], Raw] | str

JSON = rb'\A\s*(\{|\[\s*([\[\]{"\d]|\Z))'
#: After any keywords and comments, an IPAC table has bars in its header, and none in its rows.
IPAC = rb"\A((\\.*|[ \r]*)\n)*(\|(?!.*\d\.\d).*\|[ \r]*\n){1,4} [^|\n]+(\n|\Z)"
#: The formats that are not text in an unknown encoding, each with a pattern in its first bytes.
BINARY: dict[bytes, Reader] = {
    rb"\ASIMPLE  =": tables.read_fits,
    rb"\A\xd0\xcf\x11\xe0": "an old Excel workbook; save the table as xlsx or CSV",
    rb"\A(BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd)": "compressed with something other than gzip; unpack it",
    rb"\A(\x89HDF|SQLite format)": "an HDF5 or SQLite file; write the table as CSV or Parquet",
    rb"(?s)\A.{,5000}<\0*V\0*O\0*T\0*A\0*B\0*L\0*E": tables.read_votable,
}
#: The formats in text, in the order tried. What matches none is a table with a header row.
TEXT: dict[bytes, Reader] = {
    rb"(?i)\A\s*<(!doctype )?html": "a web page, not a table; download the data file itself",
    rb"(?m)^Epoch \d{4} \w{3} +[\d.]+ TT = JDT": (
        "Find_Orb's text; give its JSON, or the MPCORB lines that it also writes, in mpc_fmt.txt"
    ),
    rb"(?m)^ *format *= *'OEF": (
        "OrbFit's format; put its Keplerian elements in a table with the columns designation, "
        "epoch, a, e, i, node, peri and M, or get the orbits with apsidal fetch"
    ),
    rb"(?m)^ *\\(begin\{(tabular|deluxetable|longtable)|startdata)": (
        "a LaTeX table; give the journal's machine-readable version, or save the cells as CSV"
    ),
    rb"(?m)^.{100,112} \d{8}( +\d+\.\d{6}){4} +0\.\d{8} *\d+\.\d+ \d{8} ": (
        "Lowell's astorb.dat; give the MPC's MPCORB.DAT, or get the orbits with apsidal fetch"
    ),
    JSON: read_json,
    rb"\A\s*# %ECSV": tables.read_ecsv,
    rb"(?m)^\$\$SOE": horizons.read_text,
    rb"(?im)^Byte-by-byte Description": tables.read_journal,
    IPAC: tables.read_ipac,
    mpc.LIST_HEADER: mpc.read_list,
    ORBIT_LINE: read_mpcorb,
}


def _reader(formats: dict[bytes, Reader], data: bytes) -> Callable[[bytes], Raw] | None:
    found = next((each for sign, each in formats.items() if re.search(sign, data[:100_000])), None)
    if isinstance(found, str):
        raise InputError(f"this is {found}")
    if found not in (None, read_mpcorb):  # the others are parsed whole, at several times their size
        check_size(len(data), MAX_WHOLE_BYTES, "bytes for this format")
    return found


def parse_names(data: bytes, encoding: str | None) -> Raw:
    """Read text that has no header of orbital elements as a list of names."""
    return read_names(as_utf8(data, encoding)[0].decode())


def parse(data: bytes, encoding: str | None, named: Sequence[str]) -> Raw:
    """Read a file's content. ``named`` holds headers to look for besides the usual ones."""
    if data.startswith(b"PK\x03\x04"):
        return with_conventions(tables.read_workbook(data, named))
    if data.startswith(b"PAR1"):
        return with_conventions(tables.read_parquet(data, named))
    if reader := _reader(BINARY, data):
        return with_conventions(reader(data))
    data, notes = as_utf8(data, encoding)
    if pasted := re.match(rb"(\s*(```|//)[^\r\n]*[\r\n])+(?=\s*[\[{])", data[:10_000]):  # JSON
        data = b"\n" * pasted[0].count(b"\n") + data[pasted.end() :].rstrip(b"` \r\n")
    top = data[:100_000].strip()
    if not top or b"\0" in top:
        raise InputError("the file is binary, in no known format" if top else "the file is empty")
    if b"\n" not in top:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    check_size(0 if re.match(JSON, top) else data.count(b"\n"), MAX_LINES, "lines")
    raw = (_reader(TEXT, data) or partial(read_delimited, named=named))(data)
    raw.notes += notes
    return with_conventions(raw)
