"""What a timetable costs the railway beyond its shift, whichever rules it was made under."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import polars as pl

from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.levers import new_stops
from ahsync.domain.case import Case
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.rules.runs import growth
from ahsync.rules.ties import Tie, given_links, inferred_turnarounds, series


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Growths and moves are minutes. `operable` says that the operable rules accept it."""

    longer_journeys: int
    total_journey_growth: int
    largest_journey_growth: int
    largest_move: int
    trainsets_before: int
    trainsets_after: int
    largest_gap_growth: int
    series: int
    broken_series: int
    extra_stops: int
    operable: bool


def count_cost(
    today: Case, plan: Case, parameters: Parameters, gaps: pl.DataFrame, operable: bool
) -> Cost:
    pairs = [(a.times, b.times) for a, b in train_pairs(today, plan) if a.times != b.times]
    longer = [minutes for pair in pairs if (minutes := growth(*pair)) > 0]
    moves = (abs(b - a) for old, new in pairs for a, b in zip(old, new, strict=True))
    kept = list(_series_kept(today, plan).values())
    return Cost(
        longer_journeys=len(longer),
        total_journey_growth=sum(longer),
        largest_journey_growth=max(longer, default=0),
        largest_move=max(moves, default=0),
        trainsets_before=count_trainsets(today, parameters),
        trainsets_after=count_trainsets(plan, parameters),
        largest_gap_growth=max(gaps["growth"], default=0),
        series=len(kept),
        broken_series=kept.count(False),
        extra_stops=len(new_stops(today, plan)),
        operable=operable,
    )


def operable_version(parameters: Parameters) -> Parameters:
    """These parameters with the operable rules. One that is stricter already stays."""
    values: dict[str, Any] = {}
    for name, usual in OPERABLE.items():
        stricter = min if name.startswith("max_") or name.endswith("_window") else max
        own = getattr(parameters, name)
        values[name] = usual if own is None else stricter(own, usual)
    return replace(parameters, **values)


def shortest_turn(parameters: Parameters) -> int:
    """The turnaround at which trainsets are counted: the parameter, or else the operable one."""
    least = parameters.min_turnaround
    return int(OPERABLE["min_turnaround"]) if least is None else least


def turnarounds(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    """Those that the plan had to keep. If none were inferred, those that its own times allow."""
    named_in = plan if parameters.min_turnaround is None else today
    now = {new.name: new for _, new in train_pairs(named_in, plan)}
    rows = []
    for tie in _workings(named_in, parameters):
        first, second = (named_in.trains[e.train or 0].name for e in (tie.first, tie.second))
        if first in now and second in now:
            times = now[first].times[tie.first.index], now[second].times[tie.second.index]
            rows.append((first, second, tie.first.station(named_in), *times, tie.given))
    schema = {"from_train": str, "to_train": str, "station": str}
    return pl.DataFrame(
        rows, schema | {"arrival": int, "departure": int, "given": bool}, orient="row"
    )


def growing_gaps(today: Case, plan: Case) -> pl.DataFrame:
    """Each wait from a train to today's next one that grows, the largest growth first.

    Where other trains run between the two, the longest wait among them counts.
    """
    rows, planned = [], _departures(plan)
    for place, was in _departures(today).items():
        now = planned[place]
        old_board, new_board = sorted(was.values()), sorted(now.values())
        kept = sorted((minute, name) for name, minute in was.items() if name in now)
        for (sooner, first), (later, second) in pairwise(kept):
            before = _longest_wait(sooner, later, old_board)
            after = _longest_wait(now[first], now[second], new_board)
            if after > before:
                rows.append((*place, first, second, now[first], before, after, after - before))
    names = dict.fromkeys(["station", "heading", "first_train", "second_train"], str)
    minutes = dict.fromkeys(["minute", "before", "after", "growth"], int)
    table = pl.DataFrame(rows, {**names, **minutes}, orient="row")
    return table.sort(-pl.col("growth"), "minute", "station")


def _departures(case: Case) -> dict[tuple[str, str], dict[str, int]]:
    boards: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for train in case.trains:
        heading = case.heading_of(train)
        for call in train.calls:
            if call.stop and call.boarding and call.departure is not None:
                boards[call.station, heading][train.name] = call.departure
    return boards


def _longest_wait(first: int, last: int, board: list[int]) -> int:
    between = board[bisect_left(board, first) : bisect_right(board, last)]
    return max((later - sooner for sooner, later in pairwise(between)), default=0)


def _workings(case: Case, parameters: Parameters) -> Iterator[Tie]:
    """The turnarounds between two trains of a case, given and inferred."""
    least = shortest_turn(parameters)
    for tie in (*given_links(case, least), *inferred_turnarounds(case, least)):
        if tie.kind == "turnaround" and None not in (tie.first.train, tie.second.train):
            yield tie


def count_trainsets(case: Case, parameters: Parameters) -> int:
    """One for each train that takes over none from another train of the case."""
    turns = (tie for tie in _workings(case, parameters) if tie.length(case) >= 0)
    return len(case.trains) - len({tie.second.train for tie in turns})


def _whole_series(today: Case) -> dict[int, list[Tie]]:
    """The ties of each whole series, under the place of its last train."""
    ties = list(series(today))
    following = {tie.first.train: tie.second.train for tie in ties}
    last: dict[int | None, int] = {}
    for train in reversed(following):  # ties come in order of departure
        last[train] = last.get(following[train], following[train] or 0)
    whole = defaultdict(list)
    for tie in ties:
        whole[last[tie.first.train]].append(tie)
    return whole


def _series_kept(today: Case, plan: Case) -> dict[int, bool]:
    now = {new.name: new.times for _, new in train_pairs(today, plan)}
    times = dict[int | None, Any](enumerate(now.get(train.name) for train in today.trains))

    def holds(tie: Tie) -> bool:
        first, second = times[tie.first.train], times[tie.second.train]
        return first and second and tie.allows(second[tie.second.index] - first[tie.first.index])

    return {last: all(map(holds, ties)) for last, ties in _whole_series(today).items()}
