"""A station's night: its longest time with no train, when the line may be closed for work."""

from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.rules.events import Events


class Night(NamedTuple):
    """It `begins` with the last train, on the 24-hour clock, and the next comes `length` later."""

    begins: int
    length: int

    @property
    def ends(self) -> int:
        return (self.begins + self.length) % MINUTES_PER_DAY

    def depth(self, minutes: Ints | int) -> Ints:
        """How far inside the night each minute is, from its nearer end. It is 0 outside."""
        since = (np.asarray(minutes) - self.begins) % MINUTES_PER_DAY
        depths: Ints = np.minimum(since, self.length - since).clip(0)
        return depths


def nights_of(today: Events) -> dict[str, Night]:
    """The night of each station that any train reaches, by its name. Passing trains count too."""
    nights = {}
    for place in np.unique(today.station):
        minutes = np.unique(today.today[today.station == place] % MINUTES_PER_DAY)
        gaps = np.diff(minutes, append=minutes[0] + MINUTES_PER_DAY)
        longest = gaps.argmax()
        nights[today.case.stations[place].name] = Night(int(minutes[longest]), int(gaps[longest]))
    return nights
