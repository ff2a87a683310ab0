"""Load a package's names on first use, so that the command line starts quickly.

The names are listed once, in the package's ``__init__.pyi``, which type checkers read too.
"""

import importlib
import re
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def attach(
    package: str, init_file: str
) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Make the ``__getattr__``, ``__dir__`` and ``__all__`` of the package with this ``__file__``.

    The package then offers each name that its stub imports, and each of its own modules.
    """
    stub = Path(init_file).with_suffix(".pyi").read_text(encoding="utf-8")
    home_of = {name: home for home, name in re.findall(r"^from (\S+) import (\w+)", stub, re.M)}

    def load(name: str) -> Any:
        if name in home_of:  # as `from home import name`, which finds submodules too
            return getattr(__import__(home_of[name], fromlist=[name]), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def listing() -> list[str]:
        return [*vars(sys.modules[package]), *home_of]

    return load, listing, sorted(home_of)
