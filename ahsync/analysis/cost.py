"""What a timetable costs the railway beyond its shift, whichever rules it was made under."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import polars as pl

from ahsync.analysis.closeness import closer_pairs
from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.levers import new_stops
from ahsync.domain.case import Case, Heading
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.rules.events import Events
from ahsync.rules.meets import meets
from ahsync.rules.runs import dwell_cuts, growth
from ahsync.rules.ties import Tie, departure_boards, given_links, inferred_turnarounds, series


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
    shorter_stops: int = 0
    largest_stop_cut: int = 0
    largest_span_loss: int = 0
    moved_meets: int = 0
    closer_pairs: int = 0

    @property
    def more_trainsets(self) -> int:
        """The trainsets that are needed beyond today's. It is never below 0."""
        return max(self.trainsets_after - self.trainsets_before, 0)


def count_cost(
    today: Case, plan: Case, parameters: Parameters, gaps: pl.DataFrame, operable: bool
) -> Cost:
    pairs = [(a.times, b.times) for a, b in train_pairs(today, plan) if a.times != b.times]
    longer = [minutes for minutes in _journey_growth(today, plan) if minutes > 0]
    moves = (abs(b - a) for old, new in pairs for a, b in zip(old, new, strict=True))
    cuts = [cut for pair in pairs for cut in dwell_cuts(*pair).values()]
    kept = list(_series_kept(today, plan).values())
    return Cost(
        longer_journeys=len(longer),
        total_journey_growth=sum(longer),
        largest_journey_growth=max(longer, default=0),
        largest_move=max(moves, default=0),
        trainsets_before=count_trainsets(today, parameters),
        trainsets_after=_trainsets_after(today, plan, parameters),
        largest_gap_growth=max(gaps["growth"], default=0),
        series=len(kept),
        broken_series=kept.count(False),
        extra_stops=len(new_stops(today, plan)),
        operable=operable,
        shorter_stops=len(cuts),
        largest_stop_cut=max(cuts, default=0),
        largest_span_loss=max((loss.minutes for loss in span_losses(today, plan)), default=0),
        moved_meets=_moved_meets(today, plan),
        closer_pairs=len(closer_pairs(today, plan, parameters)),
    )


def _journey_growth(today: Case, plan: Case) -> Iterator[int]:
    """Of each whole trip that both have, though it may be several trains."""
    planned = {old.name: new for old, new in train_pairs(today, plan)}
    for trip in today.trips:
        if parts := [today.trains[k] for k in trip if today.trains[k].name in planned]:
            now = planned[parts[0].name].times + planned[parts[-1].name].times
            yield growth(parts[0].times + parts[-1].times, now)


def operable_version(parameters: Parameters) -> Parameters:
    """These parameters with the operable rules. One that is stricter already stays."""
    values: dict[str, Any] = {}
    for name, usual in OPERABLE.items():
        stricter = min if name.startswith("max_") or name.endswith("_window") else max
        setting = getattr(parameters, name)
        values[name] = usual if setting is None else stricter(setting, usual)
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
    rows, planned = [], departure_boards(plan)
    for place, board in departure_boards(today).items():
        now = {name: minute for minute, name, _ in planned.get(place, ())}
        old_board, new_board = [minute for minute, _, _ in board], list(now.values())
        kept = [(minute, name) for minute, name, _ in board if name in now]
        for (sooner, first), (later, second) in pairwise(kept):
            before = _longest_wait(sooner, later, old_board)
            after = _longest_wait(now[first], now[second], new_board)
            if after > before:
                rows.append((*place, first, second, now[first], before, after, after - before))
    names = dict.fromkeys(["station", "heading", "first_train", "second_train"], str)
    minutes = dict.fromkeys(["minute", "before", "after", "growth"], int)
    table = pl.DataFrame(rows, {**names, **minutes}, orient="row")
    return table.sort(-pl.col("growth"), "minute", "station")


class SpanLoss(NamedTuple):
    """A station's first train that leaves later than today's, or its last that leaves earlier."""

    minutes: int
    end: str
    station: str
    heading: Heading
    train: str
    minute: int


def span_losses(today: Case, plan: Case) -> list[SpanLoss]:
    """The largest loss first."""
    losses, planned = [], departure_boards(plan)
    for place, board in departure_boards(today).items():
        for end, at, sign in (("first", 0, 1), ("last", -1, -1)) if place in planned else ():
            minute, train, _ = planned[place][at]
            if (minutes := sign * (minute - board[at][0])) > 0:
                losses.append(SpanLoss(minutes, end, *place, train, minute))
    return sorted(losses, key=lambda loss: -loss.minutes)


def _moved_meets(today: Case, plan: Case) -> int:
    """Meets on a segment that has none today, and is not known to be double track."""
    before, after = (meets(Events(case))[:, 0].tolist() for case in (today, plan))
    known = {*before, *(place for place, s in enumerate(today.stations) if s.double_track)}
    return sum(segment not in known for segment in after)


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


def _trainsets_after(today: Case, plan: Case, parameters: Parameters) -> int:
    """A saving counts only if every turnaround is given, since inferred ones are our guess."""
    before, after = (count_trainsets(case, parameters) for case in (today, plan))
    turns = (tie for case in (today, plan) for tie in _workings(case, parameters))
    return after if after >= before or all(tie.given for tie in turns) else before


def _whole_series(today: Case) -> dict[int, list[Tie]]:
    """The ties of each whole series, under the place of its last train."""
    ties = list(series(today))
    following = {tie.first.train: tie.second.train for tie in ties}
    last: dict[int | None, int] = {}
    for train in reversed(following):  # ties come in order of departure
        last[train] = last.get(following[train], following[train] or 0)
    return grouped((last[tie.first.train], tie) for tie in ties)


def _series_kept(today: Case, plan: Case) -> dict[int, bool]:
    now = {new.name: new.times for _, new in train_pairs(today, plan)}
    times = dict[int | None, Any](enumerate(now.get(train.name) for train in today.trains))

    def holds(tie: Tie) -> bool:
        first, second = times[tie.first.train], times[tie.second.train]
        return first and second and tie.allows(second[tie.second.index] - first[tie.first.index])

    return {last: all(map(holds, ties)) for last, ties in _whole_series(today).items()}
