"""The minutes that one person loses by a wait, by a moved train, or by an uneven gap.

These formulas stand only here. The recount and every model take them from a `Demand`.
"""

from dataclasses import dataclass

import numpy as np

from ahsync.domain.arrays import Floats, Ints

# Nobody times their way to the station more finely than this, so a shorter gap counts as this long.
SHORTEST_GAP = 5
# Nobody picks a train that is further than this from the time that they want.
LONGEST_GAP = 60


@dataclass(frozen=True)
class WaitLoss:
    """What a wait costs an airport traveller. At the `longest` wait, everybody goes by road.

    With `elastic` demand, the share who take the train falls in a straight line from all to none.
    The mean loss is then the area under that line, which appraisers call the rule of a half.
    A wait is negative if a train is faster than any of today's.
    """

    longest: int
    elastic: bool

    def minutes(self, waits: Ints) -> Floats:
        """The mean loss of those who have each wait x: x, or x - x²/2L if elastic."""
        waits = np.minimum(waits, self.longest)
        lost: Floats = waits * (1 - self._share_by_road(waits) / 2)
        return lost

    @property
    def without_train(self) -> float:
        """The loss of a traveller who has no usable train."""
        return float(self.minutes(np.array(self.longest)))

    def benefit(self, waits: Ints) -> Floats:
        """What a train with each wait saves, against having none. It falls as the wait grows."""
        return self.without_train - self.minutes(waits)

    def share_by_train(self, waits: Ints) -> Floats:
        return np.where(waits < self.longest, 1 - self._share_by_road(waits), 0.0)

    def _share_by_road(self, waits: Ints) -> Floats:
        is_falling = self.elastic and self.longest > 0
        return waits * (1 / self.longest if is_falling else 0.0)


def move_loss(moves: Ints, gaps: Ints) -> Floats:
    """What a rider loses who chose a train for its time, if it leaves m minutes earlier or later.

    Such riders want times that are spread over the gap g before their train: min(m, g)² / g.
    """
    spread = np.clip(gaps, SHORTEST_GAP, LONGEST_GAP)
    lost: Floats = np.minimum(abs(moves), spread) ** 2 / spread
    return lost


def gap_loss_factor(gaps: Ints) -> Floats:
    """A rider who turns up at random loses this times d², if a gap of g minutes changes by d.

    It is 1 / 2g, the second-order term of the usual mean wait.
    """
    factors: Floats = 1 / (2 * np.maximum(gaps, SHORTEST_GAP))
    return factors
