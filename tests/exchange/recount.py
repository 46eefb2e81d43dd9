"""What a new feed breaks of an old one, counted from their rows alone, with none of our readers."""

from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

from tests.exchange.samples import feed_table

HEADWAY, SOON = 180, 900


@lru_cache(maxsize=2)  # an old feed and a new one
def calls_by_trip(data):
    """Each call is its stop id, its station, its arrival and its departure."""

    def seconds(text):
        hours, minutes, rest = map(int, text.split(":"))
        return 3600 * hours + 60 * minutes + rest

    stations = {
        r["stop_id"]: r.get("parent_station") or r["stop_id"] for r in feed_table(data, "stops.txt")
    }
    calls = defaultdict(list)
    for row in sorted(feed_table(data, "stop_times.txt"), key=lambda r: int(r["stop_sequence"])):
        times = seconds(row["arrival_time"]), seconds(row["departure_time"])
        calls[row["trip_id"]].append((row["stop_id"], stations[row["stop_id"]], *times))
    return dict(calls)


def in_both(old, new):
    """Each trip of the old feed that the new one has too, with its calls in each."""
    before, now = calls_by_trip(old), calls_by_trip(new)
    return [(trip, calls, now[trip]) for trip, calls in before.items() if trip in now]


def crowded_pairs(old, new):
    """Trips between the same two stops that are newly under the headway, or in another order."""
    ends, found = defaultdict(list), set()
    for trip, calls, new_calls in in_both(old, new):
        for (a, b), (c, d) in zip(pairwise(calls), pairwise(new_calls), strict=True):
            if a[1] != b[1]:
                ends[a[1], b[1], "leaves"].append((a[3], c[3], trip))
                ends[a[1], b[1], "arrives"].append((b[2], d[2], trip))
    for (*leg, _), passages in ends.items():
        passages.sort()
        out_of_reach = HEADWAY + 2 * max(abs(now - was) for was, now, _ in passages)
        for place, (was, now, one) in enumerate(passages, 1):
            for other_was, other_now, other in passages[place:]:
                before, gap = other_was - was, other_now - now
                if before > out_of_reach:
                    break
                if one != other and (before * gap < 0 or abs(gap) < min(HEADWAY, before)):
                    found.add((*sorted((one, other)), *leg))
    return found


def transfers(old, new):
    """The transfers of trips or routes that worked within 15 minutes, and those now broken."""
    routes = {row["trip_id"]: row["route_id"] for row in feed_table(new, "trips.txt")}
    at = defaultdict(list)
    for trip, calls, new_calls in in_both(old, new):
        for place, (was, call) in enumerate(zip(calls, new_calls, strict=True)):
            for stop in set(was[:2]):
                at["from", stop] += [(trip, was[2], call[2])] * (place > 0)
                at["to", stop] += [(trip, was[3], call[3])] * (place < len(calls) - 1)

    def meant(row, side):
        route, trip = row.get(f"{side}_route_id"), row.get(f"{side}_trip_id")
        calls = at[side, row[f"{side}_stop_id"]]
        return [c for c in calls if trip in (None, "", c[0]) and route in (None, "", routes[c[0]])]

    worked, broken = set(), set()
    for row in feed_table(old, "transfers.txt"):
        names = any(value for key, value in row.items() if key.endswith(("route_id", "trip_id")))
        needed = int(row.get("min_transfer_time") or 0)
        for one, came, comes in meant(row, "from") if names and row["transfer_type"] != "3" else ():
            for other, left, leaves in meant(row, "to"):
                if one != other and needed <= left - came <= SOON:
                    worked.add(transfer := (one, other, row["from_stop_id"]))
                    broken |= {transfer} if leaves - comes < needed else set()
    return worked, broken
