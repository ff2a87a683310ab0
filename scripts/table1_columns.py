"""Store the three published samples' columns of Table 1, as this library computes them.

    python scripts/table1_columns.py

Every report shows them, and working them out again would add a tenth to its time. A test fails
while the file is out of date.
"""

import json
from dataclasses import asdict

from apsidal import analyze, bundled
from apsidal._support.files import write_atomically
from apsidal.report.manuscript import STORED, Column
from apsidal.studies.table1 import PUBLISHED

if __name__ == "__main__":
    columns = {name: asdict(Column.of(analyze(name))) for name in PUBLISHED}
    record = {"format_version": 1, "columns": columns}
    write_atomically(bundled(STORED), json.dumps(record, indent=1) + "\n")
