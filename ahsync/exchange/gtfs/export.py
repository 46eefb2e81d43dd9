"""The source feed with a result's times, as a feed for that date alone."""

import csv
import io
import shutil
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import IO, cast

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.gtfs.feed import Feed, read_calendar
from ahsync.exchange.gtfs.trips import FeedTrip, read_network
from ahsync.exchange.rail.cutting import Cutter
from ahsync.exchange.rail.network import Network
from ahsync.exchange.rail.runs import Leg, legs
from ahsync.exchange.request import Source
from ahsync.tables.archive import zip_entry
from ahsync.tables.findings import Findings, some
from ahsync.tables.headers import header_key
from ahsync.tables.limits import MB

Record = dict[str, str]
# For each row of stop_times.txt, the new arrival and departure in seconds.
NewTimes = dict[int, tuple[int, int]]

_REWRITTEN = ("trips.txt", "stop_times.txt", "frequencies.txt", "feed_info.txt")
_NAMING_TRIPS = ("transfers.txt", "attributions.txt")


def export_feed(source: Source, today: Case, plan: Case, day: date) -> bytes:
    """`today` is the case as it was imported from this feed, and `plan` its new timetable."""
    feed = Feed(source, Findings())
    network = read_network(feed, day)
    runs: dict[str, list[tuple[FeedTrip, NewTimes]]] = defaultdict(list)
    for trip, times in _new_times(network, today, plan):
        runs[trip.trip_id].append((trip, times))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        services = sorted(read_calendar(feed).services(day))
        dates = ([service, f"{day:%Y%m%d}", "1"] for service in services)
        _write(
            _open(archive, "calendar_dates.txt", 0),
            [["service_id", "date", "exception_type"], *dates],
        )
        for name, member in feed.members.items():
            size = feed.archive.members[member].file_size
            if name in _REWRITTEN + _NAMING_TRIPS:
                _write(_open(archive, name, size), _rewritten(feed, name, runs, day))
            elif not name.startswith("calendar"):
                with feed.archive.open(member) as old, _open(archive, name, size) as new:
                    shutil.copyfileobj(old, new)
    return buffer.getvalue()


def _new_times(network: Network, today: Case, plan: Case) -> Iterator[tuple[FeedTrip, NewTimes]]:
    """Trips are matched by their times, so that every twin of a merged train moves with it."""
    users: dict[Leg, set[str]] = defaultdict(set)
    for train in today.trains:
        for leg in legs(train.calls):
            users[leg].add(train.name)
    sizes = {train.name: len(train.calls) for train in today.trains}
    planned, unmatched = {train.name: train for train in plan.trains}, dict(sizes)
    # A run that enters from a branch shows which transfer station the import was for.
    entered = (t.calls[1].station for t in today.trains if not t.calls[0].stop)
    transfer = next(entered, today.transfer_station)
    cutters = [Cutter(network, today.position, transfer, skipping) for skipping in (False, True)]
    for trip in cast("Sequence[FeedTrip]", network.trips):
        runs = {tuple(p): c.calls(trip, p, Findings()) for c in cutters for p in c.pieces(trip)}
        for picks, calls in list(runs.items()):
            if len(calls) > 2 and not calls[0].stop:  # its twin may have come along the line
                runs[picks[1:]] = trip.calls(picks[1:], Findings())
        matches = [
            (-len(picks), name != trip.name, sizes[name], name, picks)
            for picks, calls in runs.items()
            if calls
            for name in set.intersection(*(users[leg] for leg in legs(calls)))
        ]
        if matches:
            *_, name, picks = min(matches)
            unmatched.pop(name, None)
            yield trip, _moved(trip, dict(zip(picks, runs[picks], strict=True)), planned[name])
        else:
            yield trip, {}
    if unmatched:
        message = f"On {network.gtfs_date} it has no trips with the times of {some(unmatched)}."
        remedy = "Give the feed that the case was imported from."
        raise InputError([Problem(message, remedy, network.file)])


def _moved(trip: FeedTrip, old: dict[int, Call], train: Train) -> NewTimes:
    """Times off the line move with the time on it that they adjoin. Seconds are kept."""
    new = {call.station: call for call in train.calls}
    flat = [time for times in trip.seconds() for time in times or (None, None)]
    targets: dict[int, int] = {}
    for k, call in old.items():
        before = call.arrival, call.departure
        after = new[call.station].arrival, new[call.station].departure
        for place, was, now in zip((2 * k, 2 * k + 1), before, after, strict=True):
            if call.stop and was is not None and now is not None:
                flat[place] = 60 * was if (time := flat[place]) is None else time
                targets[place] = cast("int", flat[place]) + 60 * (now - was)
    if all(flat[place] == time for place, time in targets.items()):
        return {}
    moved = _shifted(flat, targets)
    if min(moved.values()) < 0:
        message = f"{train.name} would start before 00:00, which a feed cannot say."
        raise InputError([Problem(message, "Lock that train, and solve again.")])
    times = {}
    for k, visit in enumerate(trip.visits()):
        if pair := [moved[place] for place in (2 * k, 2 * k + 1) if place in moved]:
            times[visit.row] = pair[0], pair[-1]
    return times


def _shifted(flat: Sequence[int | None], targets: dict[int, int]) -> dict[int, int]:
    """Move every time as the target before it moves (or the first), and keep them in order."""
    first = min(targets)
    delta = targets[first] - cast("int", flat[first])
    moved: dict[int, int] = {}
    for place, time in enumerate(flat):
        if time is None:
            continue
        if place in targets:
            delta = targets[place] - time
        ceiling = min((t // 60 * 60 + 59 for p, t in targets.items() if p >= place), default=None)
        time = time + delta if ceiling is None else min(time + delta, ceiling)
        moved[place] = max([time, *list(moved.values())[-1:]])
    return moved


def _rewritten(
    feed: Feed, name: str, runs: dict[str, list[tuple[FeedTrip, NewTimes]]], day: date
) -> Iterator[list[str]]:
    """A table with the day's trips only. A template with a moved run becomes a trip for each."""
    lines = feed.grid(name).lines()
    _, header = next(lines, (0, []))
    keys = list(map(header_key, header))
    unrolled = {
        k for k, own in runs.items() if own[0][0].offset is not None and any(t for _, t in own)
    }
    if name == "trips.txt" and unrolled and "tripshortname" not in keys:
        header, keys = [*header, "trip_short_name"], [*keys, "tripshortname"]
    yield header
    for row, texts in lines:
        record = dict.fromkeys(keys, "") | dict(zip(keys, texts, strict=False))
        named = [record[key] for key in ("tripid", "fromtripid", "totripid") if record.get(key)]
        if name in ("trips.txt", "stop_times.txt"):
            own = runs.get(record.get("tripid", ""), [])
            unroll = record.get("tripid") in unrolled
            records = [_retimed(record, row, *run, unroll) for run in (own if unroll else own[:1])]
        else:
            kept = all(trip in runs and trip not in unrolled for trip in named)
            dates = dict.fromkeys({"feedstartdate", "feedenddate"} & set(keys), f"{day:%Y%m%d}")
            records = [record | dates] if kept else []
        yield from ([record[key] for key in keys] for record in records)


def _retimed(record: Record, row: int, trip: FeedTrip, times: NewTimes, unroll: bool) -> Record:
    is_stop_time = "stopsequence" in record
    if unroll:
        _, start = trip.seconds()[0] or (0, 0)
        record = record | {"tripid": f"{trip.trip_id}@{_time(start)}"}
        if not is_stop_time:
            return record | {"tripshortname": trip.name}
        times = times or {v.row: t for v, t in zip(trip.visits(), trip.seconds(), strict=True) if t}
    if is_stop_time and row in times:
        return record | {"arrivaltime": _time(times[row][0]), "departuretime": _time(times[row][1])}
    return record


def _time(seconds: int) -> str:
    return f"{clock(seconds // 60)}:{seconds % 60:02d}"


def _open(archive: zipfile.ZipFile, name: str, size: int) -> IO[bytes]:
    """`size` is about what will be written: beyond 2 GB a member needs the larger format."""
    return archive.open(zip_entry(name), "w", force_zip64=size > 1_000 * MB)


def _write(stream: IO[bytes], rows: Iterable[list[str]]) -> None:
    with io.TextIOWrapper(stream, "utf-8", newline="") as text:
        csv.writer(text).writerows(rows)
