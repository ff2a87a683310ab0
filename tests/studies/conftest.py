from importlib import import_module

import pytest

from apsidal import bundled


@pytest.fixture
def script(monkeypatch):
    """A function that imports one of the scripts by its name."""
    monkeypatch.syspath_prepend(bundled("scripts/controls.py").parent)
    return import_module
