"""A complete case with its parameters, as the search sees it: numbered trains, times and rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.model.scope import Goal, Hold, Scope, Slot
from ahsync.rules.headways import Meeting, Pair, headways_of
from ahsync.rules.runs import Run, Times, shift
from ahsync.rules.tracks import Crowd, crowds
from ahsync.solving.scores import Scores

Timetable = Sequence[Times]
_ON_THE_LINE = -1


class Rule(NamedTuple):
    """A rule between trains: a pair's headways, or the tracks of a station for a crowd.

    A model gets such a rule only after some answer has broken it. Most are never needed.
    """

    trains: tuple[int, ...]
    station: int = _ON_THE_LINE


class Instance:
    def __init__(self, today: Case, parameters: Parameters) -> None:
        self.today, self.parameters = today, parameters
        self.headways = headways_of(today, parameters)
        self.runs = self.headways.runs
        self.times: Timetable = [run.times for run in self.runs]
        self.scores = Scores(today, parameters, self.headways)
        self.demands = [Hold(Goal(flights=((flight, -1),)), -1) for flight in self.scores.required]
        if parameters.min_coverage:
            counted = Goal(flights=tuple((flight, -1) for flight in self.scores.counted_flights))
            self.demands.append(Hold(counted, -parameters.min_coverage))

    def broken(self, timetable: Timetable, among: Iterable[int]) -> set[Rule]:
        """The rules between trains that a timetable breaks, if only these trains have changed."""
        rules = {
            Rule(pair)
            for pair in self.headways.close_pairs(among)
            for _ in self.headways.broken(pair, timetable[pair[0]], timetable[pair[1]])
        }
        if self.parameters.respect_tracks:
            crowded = crowds(self.runs, self.today.stations, timetable)
            rules |= {Rule(crowd.trains, crowd.station) for crowd in crowded}
        return rules

    def scope(
        self,
        runs: Mapping[int, Run],
        rules: Iterable[Rule],
        settled: Iterable[Rule] = (),
        timetable: Timetable = (),
    ) -> Scope:
        """Some trains under some rules. Pairs in `settled` keep their order in the timetable."""
        meetings: dict[Pair, tuple[Meeting, ...]] = {}
        crowded, settled = [], set(settled)
        for rule in sorted({*rules, *settled}):
            pair = rule.trains[0], rule.trains[1]
            if rule.station != _ON_THE_LINE:
                crowded.append(Crowd(rule.station, rule.trains))
            elif rule in settled:
                meetings[pair] = self._in_present_order(pair, timetable)
            else:
                meetings[pair] = tuple(self.headways.meetings(pair).values())
        return Scope(tuple(sorted(runs.items())), tuple(meetings.items()), tuple(crowded))

    def taken(self, timetable: Timetable) -> list[Slot]:
        return [(x.train, x.event, timetable[x.train][x.event]) for x in self.scores.exchanges]

    def pinned(self, taken: Iterable[Slot]) -> dict[int, Run]:
        """The runs of these slots' trains, narrowed to minutes that are just as good."""
        runs: dict[int, Run] = {}
        for slot in taken:
            train, event, _ = slot
            runs[train] = runs.get(train, self.runs[train]).narrowed(
                event, *self.scores.as_good(slot)
            )
        return runs

    def moved(self, timetable: Timetable) -> list[int]:
        return [train for train, times in enumerate(timetable) if times != self.times[train]]

    def change(self, timetable: Timetable) -> tuple[float, int]:
        """The total shift, and the total move of all times."""
        pairs = [(self.times[train], timetable[train]) for train in self.moved(timetable)]
        moves = (abs(a - b) for old, new in pairs for a, b in zip(old, new, strict=True))
        return sum(shift(*pair) for pair in pairs), sum(moves)

    @property
    def is_limited(self) -> bool:
        return (self.parameters.max_moved_trains, self.parameters.max_total_shift) != (None, None)

    def limited(self, scope: Scope) -> Scope:
        """A scope under the planner's limits on trains moved and on total shift."""
        trains, minutes = self.parameters.max_moved_trains, self.parameters.max_total_shift
        return replace(scope, max_moved_trains=trains, max_total_shift=minutes)

    def limits_used(self, timetable: Timetable) -> float:
        """The largest share that a timetable uses of one of those limits."""
        trains, minutes = self.parameters.max_moved_trains, self.parameters.max_total_shift
        return max(
            0 if trains is None else len(self.moved(timetable)) / max(trains, 1e-3),
            0 if minutes is None else self.change(timetable)[0] / max(minutes, 1e-3),
        )

    def within_limits(self, timetable: Timetable) -> bool:
        return self.limits_used(timetable) <= 1

    def rank(self, timetable: Timetable) -> tuple[float, ...]:
        """Unmet demands, the four objectives, and the moves of all times. Less is better."""
        taken = self.taken(timetable)
        return self.shortfall(taken), *self.scores.costs(taken), *self.change(timetable)

    def shortfall(self, taken: Iterable[Slot]) -> float:
        """By how many flights these slots miss the planner's demands."""
        served = self.scores.served(taken) if self.demands else set()
        return sum(
            max(sum(cost for flight, cost in goal.flights if flight in served) - at_most, 0)
            for goal, at_most in self.demands
        )

    def _in_present_order(self, pair: Pair, timetable: Timetable) -> tuple[Meeting, ...]:
        meetings, kept = self.headways.meetings(pair), []
        for segment, *gaps in self.headways.gaps(pair, timetable[pair[0]], timetable[pair[1]]):
            if meeting := meetings.get(segment):
                ahead = meeting._replace(behind=None)
                kept.append(ahead if ahead.allows(*gaps) else meeting._replace(ahead=None))
        return tuple(kept)
