"""Extra trains by trying each one, and a check of their room. It shares no code with ahsync."""

from dataclasses import replace
from itertools import combinations, pairwise

from tests import brute_force_passengers
from tests.brute_force import _visits

DAY = 24 * 60


def timetable(trains):
    return [(train, _visits(train, train.times)) for train in trains]


def patterns(case, settings):
    """Each part of a train between two turning stations that stops at an airport."""
    turning = set(settings.turning_stations)
    ours = [train for train in case.trains if not train.operator]
    for train in ours:
        turning.update([train.calls[0].station] * (not train.comes_from))
        turning.update([train.calls[-1].station] * (not train.goes_to))
    for train in ours:
        for a, b in combinations(range(len(train.calls)), 2):
            first, *between, last = calls = train.calls[a : b + 1]
            has_ends = {first.station, last.station} <= turning
            is_open = first.stop and first.boarding and last.stop and last.alighting
            serves = any(call.stop and call.station in case.transfer_stations for call in calls)
            if has_ends and is_open and serves:
                ends = replace(first, arrival=None), replace(last, departure=None)
                yield replace(train, name="extra", calls=(ends[0], *between, ends[1]))


def leaving(pattern, minute):
    def later(time):
        return None if time is None else time + minute - pattern.times[0]

    calls = (
        replace(c, arrival=later(c.arrival), departure=later(c.departure)) for c in pattern.calls
    )
    return replace(pattern, calls=tuple(calls))


def _legs(train):
    return {(a.station, b.station): (a.departure, b.arrival) for a, b in pairwise(train.calls)}


def _is_single(case, settings, here, there):
    station = case.station(min(here, there, key=case.position.get))
    down, up = (
        [_legs(t)[leg] for t in case.trains if leg in _legs(t)]
        for leg in ((here, there), (there, here))
    )
    any_meet = any(a[0] < b[1] and b[0] < a[1] for a in down for b in up)
    return station.single_track or (settings.keep_meets and not (station.double_track or any_meet))


def _headway(case, settings, station, side):
    given = getattr(case.station(station), f"{side}_headway")
    return settings.headway if given is None else given


def conflicts(case, settings, train, others):
    """The others that a train comes too close to, on their own day or the one before or after."""
    found = set()
    for (here, there), (leaves, arrives) in _legs(train).items():
        first = _headway(case, settings, here, "departure")
        second = _headway(case, settings, there, "arrival")
        is_single = _is_single(case, settings, here, there)
        for other, day in ((other, day) for other in others for day in (-DAY, 0, DAY)):
            if same_way := _legs(other).get((here, there)):
                at_start, at_end = same_way[0] + day - leaves, same_way[1] + day - arrives
                is_ahead = at_start >= first and at_end >= second
                if not (is_ahead or (-at_start >= first and -at_end >= second)):
                    found.add(other.name)
            if is_single and (opposing := _legs(other).get((there, here))):
                apart = max(opposing[0] + day - arrives, leaves - opposing[1] - day)
                if apart < settings.crossing_margin:
                    found.add(other.name)
    return found


def is_in_the_night(case, settings, train):
    for station, times in _visits(train, train.times).items():
        today = (_visits(t, t.times).get(station, ()) for t in case.trains)
        minutes = sorted({time % DAY for visit in today for time in visit})
        gaps = list(pairwise([*minutes, minutes[0] + DAY]))
        begins, ends = max(gaps, key=lambda gap: gap[1] - gap[0])
        for time in (time % DAY + day for time in times for day in (0, DAY)):
            if min(time - begins, ends - time) > settings.night_margin:
                return True
    return False


def best_value(case, settings, running, minutes):
    """The greatest value of a fitting train that saves anything on top of the `running` ones."""
    today, values = timetable(case.trains), []
    _, lost = brute_force_passengers.travellers(case, settings, today, timetable(running))
    for train in (leaving(p, minute) for p in patterns(case, settings) for minute in minutes):
        if conflicts(case, settings, train, running) or is_in_the_night(case, settings, train):
            continue
        plan = timetable([*running, train])
        saved = lost - brute_force_passengers.travellers(case, settings, today, plan)[1]
        if saved > 1e-6:
            values.append(
                saved - 2 * settings.train_time_price * (train.times[-1] - train.times[0])
            )
    return max(values, default=None)
