"""The best timetable of a tiny complete case, by trying them all. It shares no rule with ahsync."""

from functools import cache
from itertools import combinations, pairwise, product
from math import prod


def size(case, settings):
    """How many timetables there are to try."""
    return prod(len(list(_ways(train, settings))) for train in case.trains)


def best_values(case, settings):
    """The four optima by name, or None if the planner's demands cannot be met."""
    today = [_visits(train, train.times) for train in case.trains]
    options = [
        [(visits, _account(case, settings, train, visits)) for visits in _ways(train, settings)]
        for train in case.trains
    ]
    required = {f for f in case.flights if f.name in settings.keep_flights}
    if settings.keep_covered:
        for train, visits in zip(case.trains, today, strict=True):
            required |= _account(case, settings, train, visits)[2]
    order = ["synchronizations", "coverage", "penalty", "shift"]
    if settings.priority == "coverage":
        order[:2] = order[1::-1]
    signs = {"synchronizations": -1, "coverage": -1, "penalty": 1, "shift": 1}
    found = [
        values
        for plan in _plans(case, settings, today, options, [])
        if (values := _values(case, settings, today, plan, required))
    ]
    return min(found, key=lambda v: [round(signs[n] * v[n], 7) for n in order], default=None)


def _visits(train, times):
    """Station to (arrival, departure). At either end of the run, the two are the same."""
    padded = (times[0], *times, times[-1])
    return {call.station: padded[2 * n : 2 * n + 2] for n, call in enumerate(train.calls)}


def _ways(train, settings):
    old = train.times
    reach = (settings.window if train.window is None else train.window) // 2
    steps = []
    for call, following in pairwise(train.calls):
        steps.append(range(call.min_run, call.max_run + 1))
        if following is not train.calls[-1]:
            steps.append(
                range(following.min_dwell, following.max_dwell + 1) if following.stop else [0]
            )
    for first, *lengths in product(range(max(old[0] - reach, 0), old[0] + reach + 1), *steps):
        times = tuple(first + sum(lengths[:n]) for n in range(len(old)))
        growth = sum(lengths) - (old[-1] - old[0])
        if (
            abs(times[-1] - old[-1]) <= reach
            and (train.name not in settings.locked_trains or times == old)
            and (settings.max_journey_growth is None or growth <= settings.max_journey_growth)
        ):
            yield _visits(train, times)


def _plans(case, settings, today, options, chosen):
    if len(chosen) == len(options):
        yield chosen
        return
    new = len(chosen)
    for option in options[new]:
        if all(
            _keep_apart(case, settings, (today[old], today[new]), (chosen[old][0], option[0]))
            for old in range(new)
        ):
            yield from _plans(case, settings, today, options, [*chosen, option])


def _keep_apart(case, settings, before, after):
    for start, end in pairwise(case.stations):
        if not all(start.name in visits and end.name in visits for visits in before):
            continue
        was, now = (
            (b[start.name][1] - a[start.name][1], b[end.name][0] - a[end.name][0])
            for a, b in (before, after)
        )
        if was < (0, 0):
            was, now = (-was[0], -was[1]), (-now[0], -now[1])
        need = [
            settings.headway if own is None else own
            for own in (start.departure_headway, end.arrival_headway)
        ]
        if was[1] < 0:
            allowed = not settings.keep_order or now[0] > 0 > now[1]
        else:
            allowed = all(now[k] >= min(need[k], was[k]) for k in (0, 1)) or (
                not settings.keep_order and all(-now[k] >= need[k] for k in (0, 1))
            )
        if not allowed:
            return False
    return True


def _account(case, settings, train, visits):
    """One train's worth, penalty, flights served and shift."""
    worth, penalty, served = 0, 0, set()
    stations = {station.name: station for station in case.stations}
    names = list(visits)
    for flight in case.flights:
        hub = stations[flight.station or case.transfer_station]
        if hub.name not in names or not train.calls[place := names.index(hub.name)].stop:
            continue
        others = train.calls[place + 1 :] if flight.arriving else train.calls[:place]
        kind = "arrival_transfer" if flight.arriving else "transfer"
        low, high = (
            getattr(hub, f"{m}_{kind}") or getattr(settings, f"{m}_{kind}") for m in ("min", "max")
        )
        wait = (
            visits[hub.name][1] - flight.time
            if flight.arriving
            else flight.time - visits[hub.name][0]
        )
        if not others or not low <= wait <= high:
            continue
        served.add(flight)
        if _counts(flight, settings):
            origin = max(stations[call.station].weight for call in others if call.stop)
            chance = _chance(case, settings, flight.arriving, wait - low) if settings.robust else 1
            worth += chance * (origin * flight.weight if settings.weighted else 1)
            long, short = (
                settings.v1 * settings.business_share,
                settings.v2 * (1 - settings.business_share),
            )
            if settings.penalty_as_printed:
                long, short = short, long
            penalty += max(long * (wait - (low + high) / 2), short * ((low + high) / 2 - wait))
    ends = visits[names[0]][1] - train.times[0], visits[names[-1]][0] - train.times[-1]
    return worth, penalty, served, sum(map(abs, ends)) / 2


def _counts(flight, settings):
    return settings.direction in ("both", "arrivals" if flight.arriving else "departures")


@cache
def _chance(case, settings, arriving, spare):
    def spread(mean, observed):
        if mean is None and observed:
            return [(max(delay, 0), 1 / len(observed)) for delay in observed]
        stays = (mean or 0) / (1 + (mean or 0))
        return [(delay, (1 - stays) * stays**delay) for delay in range(80)]

    trains, flights = (
        spread(settings.train_delay, case.train_delays),
        spread(settings.flight_delay, case.flight_delays),
    )
    sign = -1 if arriving else 1
    return sum(p * q for (t, p), (f, q) in product(trains, flights) if sign * (t - f) <= spare)


def _values(case, settings, today, plan, required):
    visits = [own for own, _ in plan]
    worths, penalties, flights, shifts = zip(*(account for _, account in plan), strict=True)
    served = set().union(*flights)
    counted = [flight for flight in served if _counts(flight, settings)]
    moved = sum(old != new for old, new in zip(today, visits, strict=True))
    if (
        not required <= served
        or len(counted) < (settings.min_coverage or 0)
        or (settings.max_moved_trains is not None and moved > settings.max_moved_trains)
        or (settings.max_total_shift is not None and sum(shifts) > settings.max_total_shift)
        or (settings.respect_tracks and _lacks_tracks(case, today, visits))
    ):
        return None
    return {
        "synchronizations": sum(worths),
        "coverage": sum(flight.weight if settings.weighted else 1 for flight in counted),
        "penalty": sum(penalties),
        "shift": sum(shifts) / len(plan),
    }


def _lacks_tracks(case, today, visits):
    def together(timetable, station, group):
        stays = [timetable[n][station] for n in group]
        return max(stay[0] for stay in stays) <= min(stay[1] for stay in stays)

    return any(
        together(visits, s.name, group) and not together(today, s.name, group)
        for s in case.stations
        if s.tracks
        for group in combinations([n for n, v in enumerate(visits) if s.name in v], s.tracks + 1)
    )
