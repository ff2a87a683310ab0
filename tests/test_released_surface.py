"""Programs written against any release keep working.

Each ``surface-COMMIT.json`` lists what that release's API page, chapters and assignments used.
"""

import inspect
import json
import pkgutil
from pathlib import Path

import pytest
from parameters import defaults
from released.freeze import flags

from apsidal.cli import build_parser

RELEASES = {
    path.stem.removeprefix("surface-"): json.loads(path.read_text())
    for path in sorted((Path(__file__).parent / "released").glob("surface-*.json"))
}
NAMES = [(commit, name) for commit, release in RELEASES.items() for name in release["names"]]


@pytest.mark.parametrize(("commit", "name"), NAMES)
def test_a_name_takes_the_same_calls(commit, name):
    found, old = pkgutil.resolve_name(name), RELEASES[commit]["names"][name]
    members = {*dir(found), *getattr(found, "__dataclass_fields__", ())}
    assert members >= set(old.get("members", ()))
    if "positional" in old:
        new, positional = inspect.signature(found), old["positional"]
        assert list(new.parameters)[: len(positional)] == positional
        new.bind(*positional, **dict.fromkeys(old.get("keywords", ())))
        new.bind(**dict.fromkeys(old.get("required", ())))


@pytest.mark.parametrize("commit", RELEASES)
def test_every_flag_and_notebook_parameter_remains(commit):
    assert set(flags(build_parser(), "apsidal")) >= set(RELEASES[commit]["flags"])
    for notebook, parameters in RELEASES[commit]["parameters"].items():
        assert set(defaults(notebook)) >= set(parameters)
