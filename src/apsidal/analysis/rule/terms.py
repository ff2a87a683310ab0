"""Every choice in the rule. Its guarantee holds only as long as none of them changes.

That goes for the bundled census too, which is the rule's record of what had been seen.
"""

from typing import Any

#: When the rule was fixed, which is the date of the bundled census.
FIXED = "October 2026"
#: The cuts, as keywords of :func:`apsidal.load_sample`. There is none on stability.
CUTS: dict[str, Any] = {"a_min": 160, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
#: Objects are placed at the half-month in their provisional designations,
DATE = "designation"
#: except for new ones from a survey of several years, whose midpoint is given in this column.
MIDPOINT = "survey_midpoint"
#: The bet is the e-value in this many dimensions, with a normal prior of this standard deviation.
DIMS = 3
PRIOR_SCALE = 1.0
#: The 5% level is reached when E is this many times its starting value.
LEVEL = 20
