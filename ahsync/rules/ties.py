"""Ties: bounds on the time from one event to another. Today's timetable keeps every one."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from ahsync.domain.case import Case, Heading, LinkKind
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Event, Events, stay
from ahsync.rules.meets import meets

PERIODS = (10, 12, 15, 20, 30, 60, 120)


class Tie(NamedTuple):
    """`least` <= the second event's time - the first's <= `most`. None is no bound."""

    kind: LinkKind | Literal["gap", "series", "service day", "meet", "journey"]
    first: Event
    second: Event
    least: int | None
    most: int | None
    given: bool = False

    def length(self, case: Case) -> int:
        return self.second.minute(case) - self.first.minute(case)

    def allows(self, length: int) -> bool:
        too_short = self.least is not None and length < self.least
        return not too_short and (self.most is None or length <= self.most)


@lru_cache(maxsize=4)  # every plan and every option of a case is checked against the same ties
def ties_of(today: Case, parameters: Parameters) -> tuple[Tie, ...]:
    """A complete case's links, and the ties that the parameters infer from its timetable."""
    given = zip(today.links, given_links(today, parameters.min_turnaround), strict=True)
    ties = [tie for link, tie in given if link.always_binds or parameters.respect_network]
    if parameters.max_journey_growth is not None:
        ties += whole_journeys(today, parameters.max_journey_growth)
    if parameters.min_turnaround is not None:
        ties += inferred_turnarounds(today, parameters.min_turnaround)
    if parameters.max_gap_growth is not None:
        ties += service_gaps(today, parameters.max_gap_growth)
    if parameters.keep_series:
        ties += series(today)
    if parameters.max_span_loss is not None:
        ties += service_day(today, parameters.max_span_loss)
    if parameters.keep_meets:
        ties += unlisted_loops(today)
    # The search starts from today's timetable and the check skips it, so neither would notice.
    assert all(tie.allows(tie.length(today)) for tie in ties), "today must keep every tie"
    return tuple(ties)


def given_links(today: Case, min_turnaround: int | None) -> Iterator[Tie]:
    """A tie for each link, in their order. A bound that today breaks is widened to admit it."""
    places = {train.name: place for place, train in enumerate(today.trains)}

    def event(name: str | None, station: str | None, side: int, time: int | None) -> Event:
        if name is None or station is None:
            return Event(None, time or 0)
        return Event(places[name], stay(today.trains[places[name]], station)[side])

    for link in today.links:
        first = event(link.from_train, link.from_station, 0, link.time)
        second = event(link.to_train, link.to_station, 1, link.time)
        length, least = second.minute(today) - first.minute(today), link.least
        if least is None:
            least = (min_turnaround or 0) if link.kind == "turnaround" else 0
        most = None if link.most is None else max(link.most, length)
        yield Tie(link.kind, first, second, min(least, length), most, given=not link.assumed)


def whole_journeys(today: Case, growth: int) -> Iterator[Tie]:
    """From the start to the end of each trip that is several trains."""
    for first, *_, last in (trip for trip in today.trips if trip[1:]):
        start, end = Event(first, 0), Event(last, len(today.trains[last].times) - 1)
        yield Tie("journey", start, end, None, end.minute(today) - start.minute(today) + growth)


def inferred_turnarounds(today: Case, least: int) -> Iterator[Tie]:
    """Each train that starts on the line takes the trainset that came to its station first."""
    given = [link for link in today.links if link.kind == "turnaround"]
    handed_on, taken_over = {link.from_train for link in given}, {link.to_train for link in given}
    trains = list(enumerate(today.trains))
    standing: defaultdict[str, deque[Event]] = defaultdict(deque)
    for place, train in sorted(trains, key=lambda item: (item[1].times[-1], item[1].name)):
        if not train.goes_to and train.name not in handed_on:
            standing[train.calls[-1].station].append(Event(place, len(train.times) - 1))
    for place, train in sorted(trains, key=lambda item: (item[1].times[0], item[1].name)):
        queue = standing[train.calls[0].station]
        needs_one = not train.comes_from and train.name not in taken_over
        if needs_one and queue and train.times[0] - queue[0].minute(today) >= least:
            yield Tie("turnaround", queue.popleft(), Event(place, 0), least, None)


def departure_boards(case: Case) -> dict[tuple[str, Heading], list[tuple[int, str, Event]]]:
    """For each station and heading, the minute, name and event of each train that picks up."""
    boards = defaultdict(list)
    for place, train in enumerate(case.trains):
        heading, times = case.heading_of(train), train.times
        for number, call in enumerate(train.calls[:-1]):
            if call.stop and call.boarding:
                departure = times[2 * number], train.name, Event(place, 2 * number)
                boards[call.station, heading].append(departure)
    return {platform: sorted(board) for platform, board in boards.items()}


def service_gaps(today: Case, growth: int) -> Iterator[Tie]:
    """From each train that picks up at a station to the next one of its heading."""
    for board in departure_boards(today).values():
        for (sooner, _, first), (later, _, second) in pairwise(board):
            yield Tie("gap", first, second, None, later - sooner + growth)


def service_day(today: Case, loss: int) -> Iterator[Tie]:
    """From the start of a station's day to its first train, and from its last train to the end."""
    for board in departure_boards(today).values():
        (begins, _, first), (ends, _, last) = board[0], board[-1]
        yield Tie("service day", Event(None, begins), first, None, loss)
        yield Tie("service day", last, Event(None, ends), None, loss)


def unlisted_loops(today: Case) -> Iterator[Tie]:
    """Two trains that meet on single track use a loop there, so they keep their times apart."""
    if not any(station.single_track for station in today.stations):
        return
    events = Events(today)
    for segment, *entries in meets(events).tolist():
        if today.stations[segment].single_track:
            first, second = map(events.event, sorted(entries, key=events.today.__getitem__))
            apart = second.minute(today) - first.minute(today)
            yield Tie("meet", first, second, apart, apart)


def series(today: Case) -> Iterator[Tie]:
    """A tie for each time at a stop, to the train that repeats them all one period on."""
    repeats: defaultdict[object, dict[int, tuple[int, list[int]]]] = defaultdict(dict)
    trains = []
    for place, train in sorted(enumerate(today.trains), key=lambda item: item[1].name):
        start, calls = train.times[0], [call for call in train.calls for _ in range(2)][1:-1]
        stops = [index for index, call in enumerate(calls) if call.stop]
        starts = repeats[tuple((calls[i].station, train.times[i] - start) for i in stops)]
        starts.setdefault(start, (place, stops))
        trains.append((start, place, stops, starts))
    for start, place, stops, starts in sorted(trains, key=lambda item: item[:2]):
        if period := next((period for period in PERIODS if start + period in starts), None):
            other, its_stops = starts[start + period]
            for stop, its_stop in zip(stops, its_stops, strict=True):
                yield Tie("series", Event(place, stop), Event(other, its_stop), period, period)
