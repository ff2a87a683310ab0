# The names that this package offers, one to a line. __init__.py reads this list.
from apsidal.stability.run import Stability as Stability
from apsidal.stability.run import run_stability as run_stability
from apsidal.stability.settings import StabilityOptions as StabilityOptions
