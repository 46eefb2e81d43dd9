"""The ways in which each train may stop: as today, or with some extra stops.

The search chooses minutes, and has no other kind of decision. So an extra stop is made into a
minute too. It gets two events of its own, its *followers*: one for the arrival and one for the
departure. If the stop is not made, they *rest* at a time too early for the stop. If it is made,
they have their train's times. So a stop is made exactly if its arrival's follower has a move of 1
or more, and connections with flights are scored on the follower as on any feeder.

`Families.stopping_pattern` has the constraints that bring this about.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ahsync.analysis.connections import interchanges
from ahsync.domain.case import Train
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events, stay
from ahsync.rules.runs import RunBounds, run_of
from ahsync.rules.stops import stop_patterns, with_stops

Pattern = tuple[str, ...]  # the stations of a train's extra stops


class Follower(NamedTuple):
    """An event that has the time of `real_event` if its train takes one of the `patterns`.

    Otherwise its time is `rest`. It is never after `latest`.

    A follower with a `surplus` stands for no stop. An extra stop at one transfer station can raise
    the weight of the train's connections at another, and the follower scores that difference.
    """

    train: int
    station: str
    is_departure: bool
    real_event: int
    patterns: tuple[Pattern, ...]
    rest: int
    latest: int
    surplus: float = 0


class StopPatterns:
    """The sets of extra stops that each train may get, and the followers that stand for them.

    Attributes:
        runs: By train, each pattern that fits its window, with the bounds that it gives the train.
            The empty pattern comes first.
        widest: By train, the narrowest bounds that allow all of its patterns.
        followers: Each stop's arrival and then its departure, and last those with a surplus.
    """

    def __init__(self, events: Events, parameters: Parameters) -> None:
        self._events = events
        self._parameters = parameters
        self.runs = [self._possible_runs(train) for train in events.case.trains]
        self.widest = [_widest(list(runs.values())) for runs in self.runs]
        self.followers = list(self._stop_followers())
        if parameters.weighted:
            self.followers += self._surplus_followers()

    def _possible_runs(self, train: Train) -> dict[Pattern, RunBounds]:
        patterns = stop_patterns(self._events.case, train, self._parameters)
        runs = {pattern: run_of(train, self._parameters, pattern) for pattern in patterns}
        return {pattern: run for pattern, run in runs.items() if run.is_possible}

    def _stop_followers(self) -> Iterator[Follower]:
        for train, runs in enumerate(self.runs):
            for station in dict.fromkeys(station for pattern in runs for station in pattern):
                patterns = tuple(pattern for pattern in runs if station in pattern)
                arrival = self._follower(train, station, patterns, is_departure=False)
                departure = self._follower(train, station, patterns, is_departure=True)
                yield arrival
                # The two keep a dwell time apart even at rest, so that this rule is settled.
                yield departure._replace(rest=arrival.rest + self._parameters.min_dwell)

    def _surplus_followers(self) -> Iterator[Follower]:
        today = self._events.case
        for interchange in interchanges(today, self._parameters):
            for number, train in enumerate(today.trains):
                for pattern in filter(None, self.runs[number]):
                    stopping = with_stops(train, pattern, self._parameters)
                    if interchange.minute_of(stopping) is None:
                        continue
                    if surplus := interchange.origin_weight(stopping) - interchange.origin_weight(
                        train
                    ):
                        # Passengers of arriving flights take the train as it departs.
                        follower = self._follower(
                            number, interchange.station, (pattern,), interchange.arriving
                        )
                        yield follower._replace(surplus=surplus)

    def _follower(
        self, train: int, station: str, patterns: tuple[Pattern, ...], is_departure: bool
    ) -> Follower:
        """A follower that rests a minute before the earliest time that the patterns allow."""
        arrives, leaves = stay(self._events.case.trains[train], station)
        index = leaves if is_departure else arrives
        run = _widest([self.runs[train][pattern] for pattern in patterns])
        return Follower(
            train,
            station,
            is_departure,
            real_event=int(self._events.first[train]) + index,
            patterns=patterns,
            rest=run.earliest[index] - 1,
            latest=run.latest[index],
        )


def _widest(runs: list[RunBounds]) -> RunBounds:
    """The narrowest bounds of one train that allow all that any of these allow."""
    if len(runs) == 1:
        return runs[0]
    durations = tuple(
        (min(least for least, _ in bounds), max(most for _, most in bounds))
        for bounds in zip(*(run.durations for run in runs), strict=True)
    )
    journeys = [run.longest_journey for run in runs if run.longest_journey is not None]
    return RunBounds(
        durations,
        earliest=tuple(map(min, *(run.earliest for run in runs))),
        latest=tuple(map(max, *(run.latest for run in runs))),
        longest_journey=max(journeys, default=None),
    )
