"""Import paths of earlier releases, kept alive so that programs written for them still run."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each module that has moved, and where it is now. A package's row covers the modules inside it.
MOVED = {
    "apsidal.analysis.placed": "apsidal.catalogue.placed",
    "apsidal.drawings": "apsidal.figures",
    "apsidal.errors": "apsidal._support.errors",
    "apsidal.files": "apsidal._support.files",
    "apsidal.frames": "apsidal.catalogue.frames",
    "apsidal.inference.inbound": "apsidal.inference.signflip",
    "apsidal.jpl": "apsidal.catalogue.jpl",
    "apsidal.jupyter": "apsidal._support.jupyter",
    "apsidal.notebook": "apsidal.figures.notebook",
    "apsidal.options": "apsidal._support.options",
    "apsidal.orbit_errors": "apsidal.analysis.orbit_errors",
    "apsidal.placed": "apsidal.catalogue.placed",
    "apsidal.progress": "apsidal._support.progress",
    "apsidal.results": "apsidal.analysis.results",
    "apsidal.since": "apsidal.analysis.since",
    "apsidal.stability.batch": "apsidal.dynamics.batch",
    "apsidal.stability.mercurius": "apsidal.dynamics.mercurius",
    "apsidal.stability.planets": "apsidal.dynamics.planets",
    "apsidal.stability.screen": "apsidal.dynamics.screen",
    "apsidal.tables": "apsidal.analysis.tables",
    "apsidal.uncertainty": "apsidal.catalogue.uncertainty",
    "apsidal.verdict": "apsidal.analysis.verdict",
}


def new_path(name: str) -> str | None:
    """Where the module once called ``name`` is now, or None if it has not moved."""
    package, _, module = name.rpartition(".")
    if name not in MOVED and package in MOVED:
        return f"{MOVED[package]}.{module}"
    return MOVED.get(name)


class Forwarder:
    """An import hook that answers an old path with the very module that has replaced it."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if new_path(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty placeholder."""

    def exec_module(self, placeholder: ModuleType) -> None:
        """Swap the placeholder for the real module, which Python then hands to the importer."""
        old = placeholder.__name__
        sys.modules[old] = importlib.import_module(new_path(old) or old)
