"""The chance that a connection holds, when its train and its flight are delayed independently."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters

# A geometric tail beyond this many means holds less than 1e-12 of the probability.
_TAIL_IN_MEANS = 28

CHANCE_BANDS = ("Under 50%", "50–70%", "70–80%", "80–90%", "90–99%", "99% or more")
_BAND_STARTS = (0.5, 0.7, 0.8, 0.9, 0.99)


def delay_distribution(mean: float | None, observed: tuple[int, ...]) -> NDArray[np.float64]:
    """The probability of each whole minute of delay, from 0. Early running counts as on time.

    A mean gives the geometric distribution, the whole-minute form of the exponential.
    """
    if mean is None and observed:
        return np.bincount(np.maximum(observed, 0)) / len(observed)
    if not mean:
        return np.ones(1)
    weights = (mean / (1 + mean)) ** np.arange(_TAIL_IN_MEANS * (int(mean) + 2), dtype=np.float64)
    return weights / float(weights.sum())


def holding_chances(case: Case, parameters: Parameters, arriving: bool) -> list[float]:
    """For each spare minute from 0, the chance that a transfer keeps its shortest time.

    The last entry serves for all longer ones. A transfer that grows longer still holds.
    """
    train = delay_distribution(parameters.train_delay, case.train_delays)
    flight = delay_distribution(parameters.flight_delay, case.flight_delays)
    incoming, outgoing = (flight, train) if arriving else (train, flight)
    minutes_lost = np.convolve(incoming, outgoing[::-1])
    chances = np.cumsum(minutes_lost)[len(outgoing) - 1 :]
    return [min(1.0, round(float(chance), 12)) for chance in chances]


def by_chance(chances: Iterable[float]) -> list[int]:
    """How many of these chances of holding lie in each of the CHANCE_BANDS."""
    counts = Counter(bisect_right(_BAND_STARTS, chance) for chance in chances)
    return [counts[band] for band in range(len(CHANCE_BANDS))]
