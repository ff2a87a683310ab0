"""The compiled kernel is the same from disk as when new, and is never stale or another's."""

import os
import shutil
import subprocess
import sys

from apsidal.dynamics import compiling

FOLLOW = """
from apsidal.planet import swarm
from apsidal.planet.settings import PlanetOptions
options = PlanetOptions(mass=6.2, semimajor=380, eccentricity=0.21, inclination=16, years=3e7)
clones, _ = swarm.follow(swarm.start(options, range(20)), 0, options)
print(clones.tolist())
"""
FORCE = "from compiling import inlined\n@inlined\ndef force(): return {}\n"
LOOP = """
from compiling import compiled
from force import force
@compiled
def loop(): return force()
print(loop(), len(loop.stats.cache_hits))
"""


def printed(folder, *arguments, **variables):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), **variables}
    return subprocess.check_output([sys.executable, "-B", *arguments], env=env, text=True).strip()


def test_the_first_run_after_an_install_is_like_the_later_ones(tmp_path):
    first = printed(tmp_path, "-c", FOLLOW)
    assert list(tmp_path.rglob("kernel.run*.nbc"))
    assert printed(tmp_path, "-c", FOLLOW) == first


def test_an_edited_force_or_another_processor_gets_its_own_code(tmp_path):
    shutil.copy(compiling.__file__, tmp_path)
    (loop := tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "force.py").write_text(FORCE.format(1))
    assert [printed(tmp_path, loop), printed(tmp_path, loop)] == ["1 0", "1 1"]
    (tmp_path / "force.py").write_text(FORCE.format(2))
    assert printed(tmp_path, loop) == "2 0"
    indexes = set(tmp_path.rglob("*.nbi"))
    assert printed(tmp_path, loop, NUMBA_CPU_NAME="generic") == "2 0"
    assert set(tmp_path.rglob("*.nbi")) > indexes
