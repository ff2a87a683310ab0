"""The text that names a reference plane. It needs only the standard library, as the options do."""

import math
import re

from apsidal._support.errors import InputError


def plane_degrees(text: str) -> tuple[float, float]:
    """Read "I,NODE" as a plane's tilt to the ecliptic and its node, both in degrees.

    The two numbers may be in brackets, which is how a tuple or a list of them arrives.
    """
    try:
        tilt, node = map(float, re.split(r"\s*,\s*|\s+", text.strip("()[] ")))
    except ValueError:
        tilt = node = math.nan
    if not (0 <= tilt <= 90 and -360 <= node <= 360):
        raise InputError(
            f"reference_plane = {text!r}: must be a tilt from 0 to 90 and then a node from -360 to "
            "360, in ecliptic degrees, such as 1.9,78.3"
        )
    return tilt, node % 360
