"""The tipping point inf{w > minimal : X(w) > 0} of many banks at once, each in its own market."""

import numpy as np

from .balance_sheet import BalanceSheet, require_valid
from .excess_profile import Profile
from .impact import Impact


def tipping_points(banks: BalanceSheet, impact: Impact) -> np.ndarray:
    """What `solve` gives as `tipping_point`, for a row of banks: NaN where there is none."""
    require_valid(banks, impact)
    profile = Profile.between(banks, impact, 0.0, banks.uninsured)
    has_rested = np.logical_or.accumulate(profile.excess <= 0)
    restless = has_rested & (profile.excess > 0)
    knot = restless.argmax(axis=0)
    return np.where(restless.any(axis=0), profile.crossing(knot, np.maximum(knot - 1, 0)), np.nan)
