"""Writing a feed again for one day, so that no file names an id that is gone.

A trip of another day goes, with every row that names it. A template of frequencies.txt with a
changed run becomes a trip for each run, and so does every row that names it. Extra trains come
last in trips.txt and stop_times.txt.
"""

import csv
import hashlib
import io
import shutil
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import product
from typing import IO, cast

from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.domain.grouping import grouped
from ahsync.domain.naming import number_of
from ahsync.exchange.network import Network
from ahsync.exchange.read.gtfs.calendar import Calendar
from ahsync.exchange.read.gtfs.feed import Feed
from ahsync.exchange.write.gtfs.extra_trips import ExtraTrip
from ahsync.exchange.write.gtfs.matching import Match
from ahsync.exchange.write.gtfs.platforms import Platforms
from ahsync.exchange.write.gtfs.retiming import ExtraStop, Retiming, given_times
from ahsync.tables.archive import zip_entry
from ahsync.tables.headers import header_key
from ahsync.tables.limits import MB

Record = dict[str, str]

_CALENDARS = ("calendar.txt", "calendar_dates.txt")
_PLACE_FILES = ("agency.txt", "stops.txt", "routes.txt", "shapes.txt")  # they name no trip or day
_ADDED = {"feed_info.txt": "feed_version", "trips.txt": "trip_short_name"}
_NOT_POSSIBLE = "3"
_NOT_AVAILABLE = "1"


class Rewriter:
    """Columns go by their keys, as `tripid`. Runs go by their places among the network's trips."""

    def __init__(
        self,
        feed: Feed,
        network: Network,
        matches: Mapping[int, Sequence[Match]],
        changes: Mapping[int, Retiming],
        plan: Case,
        extras: Sequence[ExtraTrip],
    ) -> None:
        self.feed, self.network, self.trips = feed, network, network.trips
        self.matches, self.changes, self.plan, self.extras = matches, changes, plan, extras
        self.day = f"{network.gtfs_date:%Y%m%d}"
        todays = self.trips[: len(self.trips) - len(network.yesterday)]
        self.runs = grouped((trip.key, number) for number, trip in enumerate(todays))
        self.unrolled = {self.trips[n].key for n in changes if self.trips[n].repeated}
        self.models = {self.trips[extra.model].key: Record() for extra in extras}  # their rows
        self.services: set[str] = set()
        self.attributions: dict[str, list[str]] = defaultdict(list)

    def zipped(self) -> bytes:
        feed, buffer = self.feed, io.BytesIO()
        # Translations may name attributions, and any file may name a service.
        names = sorted({*feed.members} - {*_CALENDARS}, key=lambda n: (n == "translations.txt", n))
        with zipfile.ZipFile(buffer, "w") as archive:
            for name in names:
                member = feed.members[name]
                size = feed.archive.members[member].file_size
                if self._concerns(name):
                    _write(_open(archive, name, size), self._rows(name))
                else:
                    with feed.archive.open(member) as old, _open(archive, name, size) as new:
                        shutil.copyfileobj(old, new)
            _write(_open(archive, "calendar_dates.txt", 0), self._calendar())
        return buffer.getvalue()

    def _concerns(self, name: str) -> bool:
        if name in _PLACE_FILES or not name.endswith(".txt"):
            return False
        keys = map(header_key, next(self.feed.grid(name).lines(), (0, []))[1])
        names_ids = any(key.endswith(("tripid", "serviceid")) for key in keys)
        return names_ids or name in ("feed_info.txt", "translations.txt", "attributions.txt")

    def _calendar(self) -> Iterator[list[str]]:
        """A service that does not run on the day stays defined, if a file still names it."""
        running = Calendar(self.feed).services(cast("date", self.network.gtfs_date))
        yield ["service_id", "date", "exception_type"]
        for service in sorted(running | self.services):
            yield [service, self.day, "1" if service in running else "2"]

    def _rows(self, name: str) -> Iterator[list[str]]:
        lines = self.feed.grid(name).lines()
        _, header = next(lines, (0, []))
        added = _ADDED.get(name) if self.unrolled or self.extras or name != "trips.txt" else None
        if header and added and header_key(added) not in map(header_key, header):
            header = [*header, added]
        keys = list(map(header_key, header))
        services = [key for key in keys if key.endswith("serviceid")]
        if header:
            yield header
        for row, texts in lines:
            given = dict.fromkeys(keys, "") | dict(zip(keys, texts, strict=False))
            for record in self._records(name, row, given) if texts != header else ():
                self.services.update(filter(None, map(record.__getitem__, services)))
                yield [record[key] for key in keys]
        for record in self._extra_records(name):
            yield [record.get(key, "") for key in keys]

    def _extra_records(self, name: str) -> Iterator[Record]:
        for extra in self.extras:
            if name == "trips.txt":
                yield self._extra_trip(extra, self.models[self.trips[extra.model].key])
            elif name == "stop_times.txt":
                yield from self._extra_stop_times(extra)

    def _records(self, name: str, row: int, record: Record) -> Iterator[Record]:
        match name:
            case "stop_times.txt":
                for number in self._runs_of(record["tripid"]):
                    yield from self._stop_times(record | {"tripid": self._id(number)}, row, number)
            case "trips.txt":
                if record["tripid"] in self.models:
                    self.models[record["tripid"]] = record
                for number in self._runs_of(record["tripid"]):
                    # The runs of a template overlap, so they cannot be one vehicle's.
                    run_fields = {"tripshortname": self.trips[number].name, "blockid": ""}
                    unrolled = record["tripid"] in self.unrolled
                    yield record | {"tripid": self._id(number)} | (run_fields if unrolled else {})
            case "frequencies.txt" if record.get("tripid") in self.unrolled:
                return
            case "feed_info.txt":
                version = f"{record['feedversion']}+ahsync-{self._digest}".lstrip("+")
                yield dict(
                    record, feedstartdate=self.day, feedenddate=self.day, feedversion=version
                )
            case "translations.txt":
                yield from self._translations(record)
            case "attributions.txt":
                for place, run_record in enumerate(self._for_each_run(record)):
                    key = record.get("attributionid", "")
                    run_record["attributionid"] = f"{key}@{place + 1}" if key and place else key
                    self.attributions[key].append(run_record["attributionid"])
                    yield run_record
            case _:
                yield from self._for_each_run(record)

    def _runs_of(self, trip_id: str) -> list[int]:
        """The trips of the new feed that one of the old has become."""
        return self.runs.get(trip_id, [])[: None if trip_id in self.unrolled else 1]

    def _id(self, number: int) -> str:
        trip = self.trips[number]
        if trip.key not in self.unrolled:
            return trip.key
        return f"{trip.key}@{_time(trip.visits[0].departure or 0)}"

    def _for_each_run(self, record: Record) -> Iterator[Record]:
        """A transfer between two trips is one between the runs that meet; a ban holds for all."""
        keys = [key for key, text in record.items() if text and key.endswith("tripid")]
        pairs = keys[1:] and not record.get("transfertype", _NOT_POSSIBLE).startswith(_NOT_POSSIBLE)
        choosy = pairs and any(record[key] in self.unrolled for key in keys)
        for numbers in product(*(self._runs_of(record[key]) for key in keys)):
            ids = dict(zip(keys, map(self._id, numbers), strict=True))
            if not choosy or (ids.get("fromtripid"), ids.get("totripid")) in self._meetings:
                yield record | ids

    @cached_property
    def _meetings(self) -> set[tuple[str, str]]:
        return {(self._id(j.arrival.trip), self._id(j.departure.trip)) for j in self.network.joins}

    @cached_property
    def _digest(self) -> str:
        changes = repr((self.day, sorted(self.changes.items()), *self.extras))
        return hashlib.sha256(changes.encode()).hexdigest()[:8]

    def _translations(self, record: Record) -> Iterator[Record]:
        table, key = record.get("tablename"), record.get("recordid")
        if key and table == "attributions":
            yield from (
                record | {"recordid": attribution_id} for attribution_id in self.attributions[key]
            )
        elif key and table in ("trips", "stop_times"):
            for number in self._runs_of(key):
                sequence = self._sequence(number, record.get("recordsubid", ""))
                yield dict(record, recordid=self._id(number), recordsubid=sequence)
        else:
            yield record

    def _stop_times(self, record: Record, row: int, number: int) -> Iterator[Record]:
        trip, change = self.trips[number], self.changes.get(number)
        is_new = change or trip.key in self.unrolled
        rows = [visit.row for visit in trip.visits] if is_new else []
        if row not in rows:
            yield record | {"stopsequence": self._sequence(number, record["stopsequence"])}
            return
        place = rows.index(row)
        sequence = self._sequence(number, str(trip.visits[place].sequence))
        extra = [stop for stop in (change.extra_stops if change else ()) if stop.before == place]
        new = [stop for stop in extra if not stop.listed]
        for ahead, stop in enumerate(new, -len(new)):
            stop_fields = {
                "stopid": self._platform(stop),
                "stopsequence": str(int(sequence) + ahead),
            }
            blank = dict.fromkeys(record, "") | {"tripid": record["tripid"]}
            yield blank | stop_fields | _open_stop(stop.seconds)
        seconds = (change.seconds if change else given_times(trip))[place]
        if seconds:
            record = record | (_open_stop(seconds) if len(new) < len(extra) else _times(seconds))
        yield record | {"stopsequence": sequence}

    def _sequence(self, number: int, old: str) -> str:
        """Each stop moves up by the new ones before it."""
        change = self.changes.get(number)
        if not (change and change.extra_stops and old.removesuffix(".0").isdecimal()):
            return old
        sequence, visits = int(old.removesuffix(".0")), self.trips[number].visits
        new = (visits[stop.before].sequence for stop in change.extra_stops if not stop.listed)
        return str(sequence + sum(before <= sequence for before in new))

    def _extra_trip(self, extra: ExtraTrip, model: Record) -> Record:
        """Its model's row, but for what belongs to that run alone. It is in no vehicle's block."""
        its_stops, ends = (
            self.trips[extra.model].stops,
            [extra.stops[k].call.station for k in (0, -1)],
        )
        record = model | {"tripid": extra.trip_id, "blockid": ""}
        record["tripshortname"] = number_of(extra.train) or extra.train.name
        record["tripheadsign"] = ends[1]
        if ends != [its_stops[0], its_stops[-1]]:
            record["shapeid"] = ""
        return record

    def _extra_stop_times(self, extra: ExtraTrip) -> Iterator[Record]:
        heading, platforms = self.plan.heading_of(extra.train), self._platforms
        for sequence, (call, seconds, model_row) in enumerate(extra.stops, 1):
            stop_id = platforms.at_row.get(model_row or 0) or platforms.usual(call.station, heading)
            record = {"tripid": extra.trip_id, "stopid": stop_id, "stopsequence": str(sequence)}
            ways = {"pickuptype": call.boarding, "dropofftype": call.alighting}
            closed = {key: _NOT_AVAILABLE for key, is_open in ways.items() if not is_open}
            yield record | _open_stop(seconds) | closed

    def _platform(self, stop: ExtraStop) -> str:
        train = next(train for train in self.plan.trains if train.name == stop.train)
        return self._platforms.usual(stop.station, self.plan.heading_of(train))

    @cached_property
    def _platforms(self) -> Platforms:
        return Platforms(self.feed, self.network, self.matches, self.plan)


def _times(seconds: tuple[int, int]) -> Record:
    return {"arrivaltime": _time(seconds[0]), "departuretime": _time(seconds[1])}


def _open_stop(seconds: tuple[int, int]) -> Record:
    return _times(seconds) | {"pickuptype": "0", "dropofftype": "0", "timepoint": "1"}


def _time(seconds: int) -> str:
    return f"{clock(seconds // 60)}:{seconds % 60:02d}"


def _open(archive: zipfile.ZipFile, name: str, size: int) -> IO[bytes]:
    """`size` is about what will be written: beyond 2 GB a member needs the larger format."""
    return archive.open(zip_entry(name), "w", force_zip64=size > 1_000 * MB)


def _write(stream: IO[bytes], rows: Iterable[list[str]]) -> None:
    with io.TextIOWrapper(stream, "utf-8", newline="") as text:
        csv.writer(text).writerows(rows)
