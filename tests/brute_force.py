"""The best timetable of a tiny complete case, by trying them all. It shares no rule with ahsync."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product
from math import prod

from tests import brute_force_passengers
from tests.brute_force_ties import keeps, ties, with_meets_kept


def size(case, settings):
    """How many timetables there are to try."""
    return prod(len(list(_options(case, _implied(settings), train))) for train in case.trains)


@cache  # several ways of solving are compared on the same cases
def best_values(case, settings):
    """The optima by name, or None if the planner's demands and held times cannot be met."""
    settings = _implied(settings)
    today = [_visits(train, train.times) for train in case.trains]
    options = [
        [
            (visits, _account(case, settings, stopping, visits), stops, stopping)
            for stopping, stops, visits in _options(case, settings, train)
        ]
        for train in case.trains
    ]
    tied = ties(case, settings, today)
    if settings.keep_meets:
        case = replace(case, stations=with_meets_kept(case, today))
    required = {f for f in case.flights if f.name in settings.keep_flights}
    if settings.keep_covered:
        for train, visits in zip(case.trains, today, strict=True):
            required |= _account(case, settings, train, visits)[2]
    order = ["synchronizations", "coverage", "penalty", "stops", "shift"]
    if settings.priority == "coverage":
        order[:2] = order[1::-1]
    if settings.priority == "passengers":
        order[:3] = ["passengers"]
    signs = {name: 1 if name in ("penalty", "stops", "shift") else -1 for name in order}
    found = [
        values
        for plan in _plans(case, settings, today, options, [])
        if keeps(tied, [option[0] for option in plan])
        and (values := _values(case, settings, today, plan, required))
    ]
    best = min(found, key=lambda v: [round(signs[n] * v[n], 7) for n in order], default=None)
    return best and {name: best[name] for name in order}


def _implied(settings):
    if settings.priority == "passengers":
        return replace(settings, keep_order=True, whole_trains=True)
    return settings


def _visits(train, times):
    """Station to (arrival, departure). At either end of the run, the two are the same."""
    padded = (times[0], *times, times[-1])
    return {call.station: padded[2 * n : 2 * n + 2] for n, call in enumerate(train.calls)}


def _options(case, settings, train):
    """The train with each set of extra stops, their number, and each way that it can then run."""
    hubs = {case.transfer_station, *(flight.station for flight in case.flights)}
    passed = [n for n, call in enumerate(train.calls) if not call.stop and call.station in hubs]
    most = (
        0
        if train.name in settings.no_stop_trains + settings.locked_trains
        else settings.max_extra_stops
    )
    for places in (chosen for count in range(most + 1) for chosen in combinations(passed, count)):
        calls = list(train.calls)
        for place in places:
            dwell = {"min_dwell": settings.min_dwell, "max_dwell": settings.max_dwell}
            calls[place] = replace(calls[place], stop=True, **dwell)
            for leg, lost in ((place - 1, settings.deceleration), (place, settings.acceleration)):
                runs = {name: getattr(calls[leg], name) + lost for name in ("min_run", "max_run")}
                calls[leg] = replace(calls[leg], **runs)
        stopping = replace(train, calls=tuple(calls))
        lost = [0] * (len(train.times) - 1)
        for place in places:
            for step, name in enumerate(("deceleration", "min_dwell", "acceleration"), -2):
                lost[2 * place + step] += getattr(settings, name)
        for visits in _ways(stopping, settings, lost):
            if _is_as_held(case, settings, train, visits):
                yield stopping, len(places), visits


def _is_as_held(case, settings, train, visits):
    for name, what in (entry.split("=") for entry in settings.held_times):
        if name == train.name and ":" in what:
            hours, minutes = map(int, what.split(":"))
            return visits[case.transfer_station][0] == 60 * hours + minutes
        if name == train.name:
            return visits == _visits(train, [time + int(what) for time in train.times])
    return True


def _ways(train, settings, lost):
    """`lost` has the minutes that extra stops add to each run and dwell."""
    old, allowance = train.times, sum(lost)
    window = settings.window if train.window is None else train.window
    narrow = window if settings.handover_window is None else min(window, settings.handover_window)
    reach, last_reach = (
        (narrow if beyond else window) // 2 for beyond in (train.comes_from, train.goes_to)
    )
    steps = []
    for call, following in pairwise(train.calls):
        steps.append(range(call.min_run, call.max_run + 1))
        if following is not train.calls[-1]:
            steps.append(
                range(following.min_dwell, following.max_dwell + 1) if following.stop else [0]
            )
    for first, *lengths in product(range(max(old[0] - reach, 0), old[0] + reach + 1), *steps):
        times = tuple(first + sum(lengths[:n]) for n in range(len(old)))
        growth = sum(lengths) - (old[-1] - old[0]) - allowance
        changes = [now - (b - a) for now, (a, b) in zip(lengths, pairwise(old), strict=True)]
        if (
            abs(times[-1] - old[-1]) <= last_reach
            and not (settings.keep_dwell and min(changes[1::2], default=0) < 0)
            and (not settings.whole_trains or changes == lost)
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
    legs = [list(pairwise(visits)) for visits in before]
    for start, end in pairwise(case.stations):
        for leg in ((start.name, end.name), (end.name, start.name)) if start.single_track else ():
            opposed = leg in legs[0] and leg[::-1] in legs[1]
            if opposed and not _take_turns(settings, leg, before, after):
                return False
    for start, end in [*pairwise(case.stations), *pairwise(case.stations[::-1])]:
        if not all((start.name, end.name) in train_legs for train_legs in legs):
            continue
        was, now = (
            (b[start.name][1] - a[start.name][1], b[end.name][0] - a[end.name][0])
            for a, b in (before, after)
        )
        if was < (0, 0):
            was, now = (-was[0], -was[1]), (-now[0], -now[1])
        need = [
            settings.headway if given is None else given
            for given in (start.departure_headway, end.arrival_headway)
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


def _take_turns(settings, leg, before, after):
    """The first train runs the leg, and the second runs it backwards."""
    start, end = leg
    was, now = ((b[end][1] - a[end][0], a[start][1] - b[start][0]) for a, b in (before, after))
    if max(was) < 0:
        return True
    first, margin = int(was[1] >= 0), settings.crossing_margin
    swapped = not settings.keep_order and now[1 - first] >= margin
    return swapped or now[first] >= min(margin, was[first])


def _account(case, settings, train, visits):
    """One train's worth, penalty, flights served, shift, and growth of its journey."""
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
    return worth, penalty, served, sum(map(abs, ends)) / 2, max(ends[1] - ends[0], 0)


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
    visits, accounts, stops, trains = zip(*plan, strict=True)
    worths, penalties, flights, shifts, growths = zip(*accounts, strict=True)
    served = set().union(*flights)
    counted = [flight for flight in served if _counts(flight, settings)]
    moved = sum(old != new or n > 0 for old, new, n in zip(today, visits, stops, strict=True))
    if (
        not required <= served
        or sum(stops) > settings.max_extra_stops
        or len(counted) < (settings.min_coverage or 0)
        or (settings.max_moved_trains is not None and moved > settings.max_moved_trains)
        or (settings.max_total_shift is not None and sum(shifts) > settings.max_total_shift)
        or (settings.respect_tracks and _lacks_tracks(case, today, visits))
    ):
        return None
    net = 0
    if settings.priority == "passengers":
        sides = (list(zip(*side, strict=True)) for side in ((case.trains, today), (trains, visits)))
        _, saved, lost = brute_force_passengers.minutes(case, settings, *sides)
        net = saved - lost
    return {
        "passengers": net - settings.move_price * moved,
        "synchronizations": sum(worths),
        "coverage": sum(flight.weight if settings.weighted else 1 for flight in counted),
        "penalty": sum(penalties),
        "stops": sum(stops),
        "shift": (sum(shifts) + settings.journey_weight * sum(growths)) / len(plan),
    }


def _lacks_tracks(case, today, visits):
    def together(timetable, station, group):
        stays = [timetable[n][station] for n in group]
        return max(stay[0] for stay in stays) <= min(stay[1] for stay in stays)

    names = [station.name for station in case.stations]
    is_up = [names.index(next(iter(calls))) > names.index(next(reversed(calls))) for calls in today]
    return any(
        together(visits, s.name, group) and not together(today, s.name, group)
        for s in case.stations
        for tracks, ups in (
            (s.tracks, (False, True)),
            (s.tracks_down, [False]),
            (s.tracks_up, [True]),
        )
        if tracks
        for group in combinations(
            [n for n, calls in enumerate(visits) if s.name in calls and is_up[n] in ups], tracks + 1
        )
    )
