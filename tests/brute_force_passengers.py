"""Passengers' minutes, by following each traveller. It shares no code with ahsync.

A timetable is a list with each train and its visits, which give a station's arrival and departure.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from statistics import fmean


def minutes(case, settings, today, plan):
    """What airport travellers lose today, what the plan saves them, and what others lose."""
    before, after = travellers(case, settings, today, plan)
    others = _on_platforms(case, settings, today, plan) + _on_board(case, settings, today, plan)
    return before, before - after, others


def travellers(case, settings, today, plan):
    """What airport travellers lose today, and under a plan that may have more trains."""
    before = after = 0
    for hub, arriving in {(f.station or case.transfer_station, f.arriving) for f in case.flights}:
        was, now = (list(_waits(case, settings, today, t, hub, arriving)) for t in (today, plan))
        scale = _scale(settings, was)
        before += scale * sum(people * _loss(settings, wait) for people, wait in was)
        after += scale * sum(people * _loss(settings, wait) for people, wait in now)
    return before, after


def _loss(settings, wait):
    return wait - wait**2 / (2 * settings.longest_wait) if settings.elastic_demand else wait


def _scale(settings, waits):
    everybody = sum(people for people, _ in waits)
    if not (settings.elastic_demand and everybody):
        return 1
    by_train = sum(people * (1 - wait / settings.longest_wait) for people, wait in waits)
    return 1 / max(by_train / everybody, 0.2)


def _rides(train, visits):
    for start, end in combinations(train.calls, 2):
        if start.stop and start.boarding and end.stop and end.alighting:
            yield start.station, end.station, visits[start.station][1], visits[end.station][0]


def _to_the_airport(timetable, hub, arriving):
    """For arriving flights, on a clock that runs backwards."""
    rides = defaultdict(list)
    for train, visits in timetable:
        for start, end, leaves, arrives in _rides(train, visits):
            if hub == (start if arriving else end):
                ride = (-arrives, -leaves) if arriving else (leaves, arrives)
                rides[end if arriving else start].append(ride)
    return rides


def _margins(case, settings, hub, arriving):
    """Each margin between train and flight, with the share who want it."""
    kind = "arrival_transfer" if arriving else "transfer"
    low, high = (
        getattr(case.station(hub), f"{m}_{kind}") or getattr(settings, f"{m}_{kind}")
        for m in ("min", "max")
    )
    bands = [(low, (low + high) // 2, 1)]
    if case.show_up and not arriving:
        bands = [(band.least, band.most, band.share) for band in case.show_up]
    elif settings.show_up_spread is not None and not arriving:
        bands = [(low, low + settings.show_up_spread, 1)]
    whole = sum(share for *_, share in bands)
    return [
        (max(margin, low), share / whole / (last - first + 1))
        for first, last, share in bands
        for margin in range(first, last + 1)
    ]


def _origins(case, rides):
    sizes = {name: case.station(name).weight for name in rides}
    if len({station.weight for station in case.stations}) == 1:
        sizes = {name: sum(c.boardings for c in case.riders if c.station == name) for name in rides}
        sizes = sizes if any(sizes.values()) else {name: len(rides[name]) for name in rides}
    return {name: size / sum(sizes.values()) for name, size in sizes.items() if size}


def _waits(case, settings, today, timetable, hub, arriving):
    flights = [
        f
        for f in case.flights
        if (f.station or case.transfer_station, f.arriving) == (hub, arriving)
    ]
    wanted, usual = defaultdict(float), fmean(f.weight for f in flights)
    for flight in flights:
        time = flight.time + 24 * 60 * (flight.time < 3 * 60)
        for margin, share in _margins(case, settings, hub, arriving):
            by = (-time if arriving else time) - margin
            wanted[by] += settings.travellers_per_flight * flight.weight / usual * share
    was, now = (_to_the_airport(trains, hub, arriving) for trains in (today, timetable))
    for name, share in _origins(case, was).items():
        fastest = min(arrives - leaves for leaves, arrives in was[name])
        for by, people in wanted.items():
            waits = [by - leaves - fastest for leaves, arrives in now[name] if arrives <= by]
            yield people * share, min([*waits, settings.longest_wait])


def _counts(case, train):
    return {count.station: count for count in case.riders if count.train == train.name}


def _boardings(case, settings, train):
    stops = [call.station for call in train.calls[:-1] if call.stop and call.boarding]
    if counts := _counts(case, train):
        return {stop: counts[stop].boardings if stop in counts else 0 for stop in stops}
    return {stop: settings.riders_per_train / len(stops) for stop in stops}


def _on_platforms(case, settings, today, plan):
    platforms = defaultdict(list)
    for (train, was), (_, now) in zip(today, plan, strict=True):
        onward = {a.station: b.station for a, b in pairwise(train.calls)}
        for stop, people in _boardings(case, settings, train).items():
            platforms[stop, onward[stop]].append((was[stop][1], train.name, people, now[stop][1]))
    timed = at_random = 0
    for calls in map(sorted, platforms.values()):
        gaps = [second[0] - first[0] for first, second in pairwise(calls)]
        planned = pairwise(sorted(call[3] for call in calls))
        for call, gap, (a, b) in zip(calls[1:], gaps, planned, strict=True):
            at_random += call[2] * (b - a - gap) ** 2 / (2 * max(gap, 5))
        for (was, _, people, now), gap in zip(calls, [*(gaps[:1] or [60]), *gaps], strict=True):
            spread = sorted([5, gap, 60])[1]
            timed += people * min(abs(now - was), spread) ** 2 / spread
    return settings.timed_share * timed + (1 - settings.timed_share) * at_random


def _on_board(case, settings, today, plan):
    total = 0
    for (train, was), (_, now) in zip(today, plan, strict=True):
        rides = zip(_rides(train, was), _rides(train, now), strict=True)
        growth = {a[:2]: b[3] - b[2] - a[3] + a[2] for a, b in rides}
        on, counts = _boardings(case, settings, train), _counts(case, train)
        off = {end: counts[end].alightings for _, end in growth if end in counts}
        if not counts:
            longer = settings.riders_per_train * fmean(growth.values() or [0])
        elif any(off.values()):
            later = sum(people * (now[end][0] - was[end][0]) for end, people in off.items())
            longer = later * sum(on.values()) / sum(off.values())
            longer -= sum(people * (now[start][1] - was[start][1]) for start, people in on.items())
        else:
            longer = sum(
                people * fmean([more for ride, more in growth.items() if ride[0] == start] or [0])
                for start, people in on.items()
            )
        total += max(longer, 0)
    return total
