"""Imports run one way, down the table of layers on the development page."""

import ast
import graphlib
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
METHOD = {"orbits", "geometry", "estimators", "inference"}


def documented_layers():
    page = (ROOT / "book" / "development.md").read_text(encoding="utf-8")
    table = page.partition("| In `src/apsidal` |")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)`", line.split("|")[1]) for line in table.splitlines()[2:]]
    return {name: level for level, row in enumerate(rows) for name in row}


def imports(source):
    """Each module's imports, including those inside functions and those only for types."""
    paths = {
        ".".join(path.relative_to(source).with_suffix("").parts).removesuffix(".__init__"): path
        for path in source.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        found = graph[module] = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
                found |= {name if name in paths else node.module for name in names}
    graph.pop("apsidal", None)  # it loads its few names lazily, so anything may import it
    return graph


def faults(graph, layers):
    for module, needs in sorted(graph.items()):
        part = module.split(".")[1]
        if part not in layers:
            yield f"{part} is in no layer"
            continue
        for need in sorted(needs):
            package, other, *_ = *need.split("."), None
            if package == "apsidal":
                if layers.get(other, -1) > layers[part]:
                    yield f"{module} imports {need}, from a later layer"
                elif part in METHOD and other not in METHOD | {"_support"}:
                    yield f"{module} is part of the method, but imports {need}"
            elif part in METHOD and package not in {"numpy", "scipy", *sys.stdlib_module_names}:
                yield f"{module} is part of the method, but imports {need}"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"a cycle: {sorted(set(error.args[1]))}"


def test_the_package_keeps_to_its_layers():
    graph, layers = imports(ROOT / "src"), documented_layers()
    assert list(faults(graph, layers)) == []
    assert set(layers) == {module.split(".")[1] for module in graph}


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"orbits": "def f():\n from apsidal import cli", "cli": ""}, "from a later layer"),
        ({"geometry": "import astropy.units"}, "part of the method"),
        ({"cli": "import apsidal.report", "report": "from apsidal.cli import x"}, "a cycle"),
        ({"extra": ""}, "in no layer"),
    ],
)
def test_each_kind_of_breach_is_found(files, fault, tmp_path):
    (tmp_path / "apsidal").mkdir()
    for name, text in files.items():
        (tmp_path / "apsidal" / f"{name}.py").write_text(text)
    (found,) = faults(imports(tmp_path), {"orbits": 0, "geometry": 0, "report": 1, "cli": 1})
    assert fault in found


@pytest.mark.parametrize(
    ("part", "unwanted"), [("dynamics", "catalogue"), ("stability", "analysis")]
)
def test_a_part_does_not_load_one_that_it_has_no_use_for(part, unwanted):
    graph = imports(ROOT / "src")
    loaded, waiting = set(), {module for module in graph if module.split(".")[1] == part}
    while waiting:
        loaded |= waiting
        waiting = {need for module in waiting for need in graph[module] if need in graph} - loaded
    assert "apsidal.orbits" in loaded
    assert not [module for module in loaded if module.split(".")[1] == unwanted]
