"""Learning from a conflict, as a SAT solver does (Marques-Silva and Sakallah, 1999).

A conflict is a set of literals that all hold, but cannot. Replace the latest of them by the
literals that caused it, and the set still cannot hold. Repeat that, and one of two things happens:

- Only one literal is left from the level of the latest decision involved. It is the *first unique
  implication point*. The set is then kept as a nogood, and the search jumps back to where all its
  other literals held, and goes on with the opposite of that one.
- No literal is left from any decision's level. The trace then goes on to the assumptions, and ends
  with those that are to blame. They cannot all hold, whatever is decided.
"""

from bisect import bisect_right
from heapq import heappop, heappush
from typing import NamedTuple

from ahsync.solving.propagation import NO_ENTRY, Arc, Cause, Literal, Propagator, on, opposite


class Refutation(NamedTuple):
    """Assumed literals that cannot all hold, and all variables that the proof of it mentions."""

    nogood: list[Literal]
    variables: set[int]


def learn(
    propagator: Propagator, conflict: list[Literal], assumed_levels: int
) -> Refutation | None:
    """Learn a nogood from a conflict and jump back, or else refute the assumptions.

    The first `assumed_levels` levels hold assumptions, and each later one begins with a decision.
    Returns None if the search can go on.
    """
    frontier = _Frontier(propagator)
    refutation = Refutation([], set())
    literals, is_first_step = conflict, True
    while True:
        refutation.variables.update(variable for variable, _ in literals)
        frontier.add(literals)
        if not frontier.needed:
            return refutation
        place = frontier.take_latest()
        entry, level = propagator.trail[place], _level_of(propagator, place)
        is_alone_on_level = not frontier.reaches(propagator.level_starts[level - 1])
        # The conflict as it came may only say that a bound has crossed its opposite. That teaches
        # nothing until the bound's cause stands for it.
        has_a_lesson = not is_first_step or entry.cause is None
        if level > assumed_levels and is_alone_on_level and has_a_lesson:
            _jump_back(propagator, frontier.needed, assumed_levels)
            return None
        value = frontier.needed.pop(place)
        if entry.cause is None:
            refutation.nogood.append((entry.variable, value))
        literals, is_first_step = _reasons(entry.cause, value), False


class _Frontier:
    """The literals that the conflict has been traced back to so far, by their entries on the trail.

    `needed` has for each entry's place the value that the conflict needs of its variable. That may
    be less than the entry gave it, and the less it is, the more the nogood will rule out.
    """

    def __init__(self, propagator: Propagator) -> None:
        self._propagator = propagator
        self._negated_places: list[int] = []  # a heap, so the latest place comes first
        self.needed: dict[int, int] = {}

    def add(self, literals: list[Literal]) -> None:
        """Add each literal under the entry that made it hold. One that always holds has none."""
        trail, latest_entry = self._propagator.trail, self._propagator.latest_entry
        needed = self.needed
        for variable, least in literals:
            place = latest_entry[variable]
            while place != NO_ENTRY and trail[place].old_value >= least:
                place = trail[place].previous
            if place == NO_ENTRY:
                continue
            if place not in needed:
                heappush(self._negated_places, -place)
                needed[place] = least
            elif least > needed[place]:
                needed[place] = least

    def take_latest(self) -> int:
        """The latest place that has not been taken yet. It stays in `needed`."""
        return -heappop(self._negated_places)

    def reaches(self, place: int) -> bool:
        """Whether any entry that has not been taken is at this place or later."""
        return bool(self._negated_places) and -self._negated_places[0] >= place


def _jump_back(propagator: Propagator, needed: dict[int, int], assumed_levels: int) -> None:
    """Keep a frontier as a nogood, undo its latest literal, and require the opposite of that."""
    # Of several literals on one variable, the latest is the strongest and stands for all.
    place_of: dict[int, int] = {}
    for place in sorted(needed, reverse=True):
        place_of.setdefault(propagator.trail[place].variable, place)
    places = list(place_of.values())
    nogood = [(variable, needed[place]) for variable, place in place_of.items()]
    level_of_the_rest = _level_of(propagator, places[1]) if len(places) > 1 else 0
    propagator.backtrack(max(level_of_the_rest, assumed_levels))
    propagator.require(*opposite(nogood[0]), nogood[1:])
    propagator.forbid(nogood)


def _level_of(propagator: Propagator, place: int) -> int:
    """The level of an entry on the trail, counted from 1."""
    return bisect_right(propagator.level_starts, place)


def _reasons(cause: Cause, value: int) -> list[Literal]:
    """The weakest literals from which a cause raises its variable to this value."""
    if isinstance(cause, Arc):
        return [(cause.tail, value - cause.length), on(cause.switch)]
    return cause or []
