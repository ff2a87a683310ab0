"""Known objects as a check digit: compare a file's orbits with the bundled census's.

Headers can be spelt in endless ways, and can be wrong. But nearly every real sample of distant
objects has some that are in the census, and a misreading moves all of those in the same way. So
they are read again in each way that the file might have been meant, to see which fits best.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
from numpy.linalg import norm

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import FIELDS, ORBITAL
from apsidal.catalogue.meaning.barycentric import state_at
from apsidal.catalogue.meaning.fields import Fields, Reading
from apsidal.catalogue.meaning.interpret import orbits
from apsidal.catalogue.raw import Column, Rows, take
from apsidal.orbits import Array

#: Two fits to a well-observed object agree in position and velocity to this fraction. It doubles
#: with each step of the condition code from 3 to 7.
AGREE = 0.025
#: One reading explains an object better than another if its gap is smaller by this factor.
SHRINK = 5
#: Orbits this close leave no room for another plane: that of 1950 would move them by up to 0.012.
CLOSE = 0.002
#: Fields that are easily taken for each other.
LOOKALIKES = [{"peri", "varpi"}, {"mean_anomaly", "true_anomaly"}, {"a", "q"}]
#: The epochs that JPL and the MPC use, which are 200 days apart, from 1990 to 2040.
STANDARD_EPOCHS = 2461200.5 + 200 * np.arange(-67, 26)
#: The entry in a setting that each of these options turns over.
SWITCHES = {"frame": "heliocentric", "plane": "equatorial"}


def matches(keys: Column, census: Rows) -> dict[int, int]:
    """For each row that has the name of a census object, that object's row in the census."""
    index = {key: k for k, names in enumerate(census["keys"]) for key in names}
    return {k: index[key] for k, names in enumerate(keys) for key in names if key in index}


def gaps_between(rows: Rows, known: Rows) -> Array:
    """How far each orbit is from the census's, shape (2, N): in its state, and in 1/a alone.

    The first is a fraction of the distance and speed. It is infinite for a row that is no orbit.
    """
    with np.errstate(all="ignore"):
        mine, theirs = (np.array(state_at(each, rows["epoch_jd"])) for each in (rows, known))
        state = norm(norm(mine - theirs, axis=-1) / norm(theirs, axis=-1), axis=0)
        return np.nan_to_num([state, abs(1 / rows["a"] - 1 / known["a"])], nan=np.inf)


def allowance(code: Column, blur: Column, known: Rows) -> Array:
    """The gap that another fit may leave, given the worse condition code and the rounding."""
    worse = np.fmax(code, np.nan_to_num(known["condition_code"], nan=9))
    return AGREE * 2 ** np.clip(worse - 3, 0, 4) + 3 * np.nan_to_num(blur)


class Known:
    """The rows of a file that the census has too, and how well they fit it under any reading.

    Parameters
    ----------
    file : Fields
        The whole file.
    setting : Rows
        How it is being read: each row's ``epoch``, ``heliocentric`` and ``equatorial``.
    pairs : dict
        From :func:`matches`. It must not be empty.
    census : Rows
        The bundled orbits.
    """

    def __init__(self, file: Fields, setting: Rows, pairs: dict[int, int], census: Rows) -> None:
        #: Where the known objects are in the whole file.
        self.places = np.array(list(pairs))
        self.file = file.at(self.places)
        self.setting = take(setting, self.places)
        self.census = take(census, list(pairs.values()))
        self._tried: dict[tuple[tuple[str, str], ...], tuple[Array, Array]] = {}
        #: What is wrong, if the objects cannot be read at all as things stand.
        self.fault: InputError | None = None
        #: The gaps as the file is being read, and the largest in the state that count as agreeing.
        self.gaps, blur = self._trial([])
        code = self.file.witness("condition_code")[0]
        self.allowed = allowance(np.where(code <= 9, code, np.nan), blur, self.census)

    def _trial(self, reading: Reading) -> tuple[Array, Array]:
        """The gaps under a reading, and the rounding. A frame or plane in it means the other."""
        if tuple(reading) not in self._tried:
            setting = dict(self.setting)
            for name, value in reading:
                if name in SWITCHES:
                    setting[SWITCHES[name]] = ~setting[SWITCHES[name]]
                elif name == "epoch":
                    setting["epoch"] = np.full(self.file.size, float(value))
            flags = [(name, value) for name, value in reading if name in ("unit", "column")]
            try:
                rows = orbits(self.file.at(slice(None), flags), setting)[0]
                result = gaps_between(rows, self.census), rows["blur"]
            except InputError as error:
                self.fault = self.fault if reading else error
                result = np.full((2, self.file.size), np.inf), np.zeros(self.file.size)
            self._tried[tuple(reading)] = result
        return self._tried[tuple(reading)]

    def _most(self, rows: Column) -> bool:
        return bool(rows.sum() > self.file.size / 2)

    def _beats(self, gaps: Array, rival: Array, by_size: bool = False) -> bool:
        """Whether most objects agree with the census under one reading, and far better.

        The Sun's motion is only 0.2% of these objects', which rounded angles can hide. It still
        shows in a. But one number can fit by chance, so a verdict ``by_size`` takes three objects.
        """
        in_state, in_size = (gaps < rival / SHRINK) & (gaps[0] < self.allowed)
        return self._most(in_state) or bool(by_size and self._most(in_size) and in_size.sum() > 2)

    def _other(self, option: str) -> Reading:
        """The centre or the plane that the objects are not being read in."""
        if option == "frame":
            return [("frame", "barycentric" if self.setting["heliocentric"][0] else "heliocentric")]
        return [("plane", "ecliptic" if self.setting["equatorial"][0] else "equatorial")]

    def _misreadings(self) -> Iterator[Reading]:
        """The misreadings that move an orbit a long way, each as the options that would undo it."""
        file = self.file
        yield self._other("plane")
        for units in ("deg", "rad", "km", "km/s", "km km/s", "au/yr", "tp=jd", "tp=mjd"):
            reading = [("unit", unit) for unit in units.split()]
            yield reading
            yield reading + self._other("plane")
        angles = [field for field in file.found if FIELDS[field][0] == "angle" and field in ORBITAL]
        yield from ([("unit", f"{field}=rad")] for field in angles)
        for pair in combinations(angles, 2):
            swapped = zip(pair, map(file.header, reversed(pair)), strict=True)
            yield [("column", f"{field}={header}") for field, header in swapped]
        for fields in LOOKALIKES:
            if len(present := fields & file.found.keys()) == 1:
                yield [("column", f"{min(fields - present)}={file.header(min(present))}")]

    def _best_of(self, epochs: Column) -> tuple[float, float]:
        """The one of these epochs at which the first few objects fit best, and their median gap."""
        few = np.arange(min(self.file.size, 12))
        copies = np.tile(few, len(epochs))
        setting = take(self.setting, copies) | {"epoch": np.repeat(epochs, len(few))}
        rows = orbits(self.file.at(copies), setting)[0]
        gaps = gaps_between(rows, take(self.census, copies))[0]
        medians = np.median(gaps.reshape(-1, len(few)), axis=1)
        return float(epochs[medians.argmin()]), float(medians.min())

    def _likeliest_epoch(self) -> float:
        """The standard epoch that fits best, unless a day near it fits clearly better.

        One orbit's error along its path could pass for an error in its epoch, so with fewer than
        three objects only the census's own epoch is tried.
        """
        with suppress(InputError):  # where M and t_p are both given, most epochs are impossible
            if self.file.size > 2:
                standard, gap = self._best_of(STANDARD_EPOCHS)
                day, closer = self._best_of(standard + np.arange(-100, 101))
                return day if closer < gap / 2 else standard
        return float(self.census["epoch_jd"][0])

    def better_reading(self, undated: Column) -> Reading:
        """The options under which most of the objects fit far better, if there are any.

        ``undated`` marks the file's rows that have no epoch of their own, so that it may be wrong.
        """
        ways = list(self._misreadings()) if self._most(self.gaps[0] > AGREE / SHRINK) else []
        if undated[self.places].all() and self._most(self.gaps[0] > 1e-5):
            ways.append([("epoch", str(self._likeliest_epoch()))])
        ways = [way for way in ways if self._beats(self._trial(way)[0], self.gaps)]
        best = min(ways, key=lambda way: np.median(self._trial(way)[0][0]), default=[])
        shifted = best + self._other("frame")
        far_better = self._beats(self._trial(shifted)[0], self._trial(best)[0], by_size=True)
        return shifted if far_better else best

    def rules_out(self, reading: Reading) -> bool:
        """Whether the objects fit the census as they are read, and would not in this other way.

        An empty ``reading`` stands for a centre or plane that apsidal cannot read.
        """
        if not reading:
            return self._most(self.gaps[0] < CLOSE)
        return self._beats(self.gaps, self._trial(reading)[0], by_size=reading[0][0] == "frame")

    def agree(self) -> bool:
        """Whether most of the objects agree with the census as they are read."""
        return self._most(self.gaps[0] <= self.allowed)

    def differing(self) -> Column:
        """The rows of the file that are further from the census than another fit would be."""
        return self.places[self.gaps[0] > self.allowed]

    def about_the_other_centre(self) -> Column:
        """The rows of the file that each show, beyond chance, that their centre is the other."""
        other = self._trial(self._other("frame"))[0][0]
        return self.places[(other < self.gaps[0] / SHRINK**2) & (other < self.allowed)]
