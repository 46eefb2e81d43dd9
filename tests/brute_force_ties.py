"""The ties of a tiny case, written out for brute force. It shares no rule with ahsync."""

from dataclasses import replace
from itertools import pairwise, product

ARRIVES, LEAVES = 0, 1


def ties(case, settings, today):
    """Each as two events, and the least and most time between them. An event is a train's place, a
    station and ARRIVES or LEAVES, or else a fixed minute."""
    found = list(_links(case, settings, today))
    if settings.min_turnaround is not None:
        found += _turnarounds(case, settings.min_turnaround)
    if settings.max_gap_growth is not None:
        found += _gaps(case, settings.max_gap_growth, today)
    if settings.keep_series:
        found += _series(case, today)
    if settings.max_span_loss is not None:
        for board in boards(case, today):
            (begins, _, first), (ends, _, last) = board[0], board[-1]
            loss = settings.max_span_loss
            found += [(begins, first, -9999, loss), (ends, last, -loss, 9999)]
    for here, there in pairwise(case.stations) if settings.keep_meets else ():
        for down, up in _meets(today, here, there) if here.single_track else ():
            apart = _at(today, up) - _at(today, down)
            found.append((down, up, apart, apart))
    return found


def with_meets_kept(case, today):
    marked = (
        replace(a, single_track=a.single_track or not (a.double_track or _meets(today, a, b)))
        for a, b in pairwise(case.stations)
    )
    return *marked, case.stations[-1]


def _meets(today, here, there):
    down, up = (
        [
            (n, calls[a][LEAVES], calls[b][ARRIVES])
            for n, calls in enumerate(today)
            if (a, b) in pairwise(calls)
        ]
        for a, b in ((here.name, there.name), (there.name, here.name))
    )
    return [
        ((one, here.name, LEAVES), (other, there.name, LEAVES))
        for (one, enters, ends), (other, comes, goes) in product(down, up)
        if enters < goes and comes < ends
    ]


def keeps(tied, visits):
    return all(least <= _at(visits, b) - _at(visits, a) <= most for a, b, least, most in tied)


def _at(visits, event):
    return event if isinstance(event, int) else visits[event[0]][event[1]][event[2]]


def _links(case, settings, today):
    names = [train.name for train in case.trains]
    for link in case.links:
        first = second = link.time
        if link.from_train:
            first = names.index(link.from_train), link.from_station, ARRIVES
        if link.to_train:
            second = names.index(link.to_train), link.to_station, LEAVES
        now = _at(today, second) - _at(today, first)
        usual = settings.min_turnaround if link.kind == "turnaround" else None
        least = next(value for value in (link.least, usual, 0) if value is not None)
        yield first, second, min(least, now), 9999 if link.most is None else max(link.most, now)


def _turnarounds(case, least):
    given = [link for link in case.links if link.kind == "turnaround"]
    free = [
        (train.times[-1], train.name, place, train.calls[-1].station)
        for place, train in enumerate(case.trains)
        if not train.goes_to and not any(link.from_train == train.name for link in given)
    ]
    for leaves, name, place in sorted((t.times[0], t.name, n) for n, t in enumerate(case.trains)):
        station = case.trains[place].calls[0].station
        if case.trains[place].comes_from or any(link.to_train == name for link in given):
            continue
        if ready := [end for end in free if end[3] == station and end[0] + least <= leaves]:
            free.remove(min(ready))
            yield (min(ready)[2], station, ARRIVES), (place, station, LEAVES), least, 9999


def boards(case, today):
    """For each station and direction that has any, the departures in order."""
    for here, there in [*pairwise(case.stations), *pairwise(case.stations[::-1])]:
        if board := sorted(
            (today[place][here.name][LEAVES], train.name, (place, here.name, LEAVES))
            for place, train in enumerate(case.trains)
            for call, following in pairwise(train.calls)
            if (call.station, following.station) == (here.name, there.name)
            and call.stop
            and call.boarding
        ):
            yield board


def _gaps(case, growth, today):
    for board in boards(case, today):
        for (sooner, _, a), (later, _, b) in pairwise(board):
            yield a, b, -9999, later - sooner + growth


def _series(case, today):
    def stops(place, later=0):
        calls = (call for call in case.trains[place].calls if call.stop)
        return [(c.station, *(time + later for time in today[place][c.station])) for c in calls]

    places = sorted(range(len(case.trains)), key=lambda place: case.trains[place].name)
    for a in places:
        periods = (10, 12, 15, 20, 30, 60, 120)
        repeats = [
            (period, b) for period in periods for b in places if stops(a, period) == stops(b)
        ]
        for period, b in repeats[:1]:
            for station, *_ in stops(a):
                for side in (ARRIVES, LEAVES):
                    yield (a, station, side), (b, station, side), period, period
