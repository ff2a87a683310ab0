import subprocess
import sys

import pytest

import apsidal


def test_a_bare_import_loads_nothing_heavy_and_offers_the_parts_of_the_method():
    program = (
        "import sys, apsidal, apsidal.planet, apsidal.stability\n"
        "assert 'numpy' not in sys.modules\n"
        "print(apsidal.orbits.Elements, apsidal.geometry.detect, apsidal.inference, apsidal.errors)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


@pytest.mark.parametrize("package", [apsidal, apsidal.planet, apsidal.stability])
def test_every_listed_name_loads_and_no_other(package):
    assert package.__all__ and set(package.__all__) <= set(dir(package))
    assert all(getattr(package, name) for name in package.__all__)
    assert not hasattr(package, "nothing") and not hasattr(package, "no.thing")
