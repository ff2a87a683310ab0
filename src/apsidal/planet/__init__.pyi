# The names that this package offers, one to a line. __init__.py reads this list.
from apsidal.planet.simulate import simulate_planet as simulate_planet
from apsidal.planet.weigh import Weighing as Weighing
from apsidal.planet.weigh import weigh_planets as weigh_planets
