"""A feed's times and the airport's clock: time zones, summer time, and the day before."""

from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import cast
from zoneinfo import ZoneInfo

from ahsync.domain.case import Train
from ahsync.domain.errors import refusal
from ahsync.exchange.network import Network, Trip
from ahsync.tables.findings import Findings, count, quoted
from ahsync.tables.midnight import DAY, NIGHT_ENDS, days_under_way

PREVIOUS_DAY = " (previous day)"


@dataclass(frozen=True)
class Clock:
    """A feed counts its times from twelve hours before noon of the day, in the agency's zone."""

    day: date
    agency: tzinfo
    local: tzinfo

    def shift(self, seconds: int = DAY // 2) -> int:
        """The seconds from a time of the feed to what the airport's clock then shows."""
        noon = datetime.combine(self.day, time(12), self.agency).astimezone(UTC)
        shown = (noon + timedelta(seconds=seconds - DAY // 2)).astimezone(self.local)
        since_midnight = shown.replace(tzinfo=None) - datetime.combine(self.day, time())
        return round(since_midnight.total_seconds()) - seconds

    def applied(self, network: Network) -> Network:
        """All trips in the airport's time, and of earlier days' those that run into the day."""
        shift = self.shift()
        shifts = {
            days: replace(self, day=self.day - timedelta(days)).shift(days * DAY + NIGHT_ENDS)
            - days * DAY
            for days in {trip.days_before for trip in network.yesterday}
        }
        late = (
            replace(trip, name=trip.name + PREVIOUS_DAY, shift=shifts[trip.days_before], fixed=True)
            for trip in network.yesterday
            if max(stop_time.departure or 0 for stop_time in trip.read_clock())
            + shifts[trip.days_before]
            >= 0
        )
        trips = [replace(trip, shift=shift) for trip in network.trips] if shift else network.trips
        return replace(network, trips=trips, yesterday=list(late))

    def tell(self, station: str, trains: Iterable[Train], findings: Findings) -> None:
        if shift := self.shift():
            message = f"The feed's times are those of {self.agency}. They were moved by"
            message += f" {shift / 3600:+g} h to those of {station}, {self.local}"
            findings.note("assumed", f"{message}; an export moves them back.")
        ends = {train.name: (train.times[0], train.times[-1]) for train in trains}
        off = [
            name for name in ends if any(self.shift(60 * t - shift) != shift for t in ends[name])
        ]
        message = "The clocks change in the night, and a feed's times run on without them. So the"
        message += f" times of {count(len(off), 'train')} are an hour off the airport's clock"
        findings.warn_of(f"{message} and its flights", off, "Prefer another date.")


def clock_at(network: Network, station: str) -> Clock:
    station_zone = network.zones.get(station) or network.zone
    agency, local = _zone(network.zone), _zone(station_zone)
    if network.zone and station_zone != network.zone and not (agency and local):
        name, file = (station_zone, "stops.txt") if agency else (network.zone, "agency.txt")
        remedy = "Write a name such as Europe/Berlin."
        raise refusal(f"The time zone {quoted(name)} is not known.", remedy, file)
    return Clock(cast("date", network.gtfs_date), agency or local or UTC, local or agency or UTC)


def _zone(name: str) -> tzinfo | None:
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    return None


def with_sleepers(network: Network, line: Container[str], transfer: str) -> Network:
    """A feed's night train that reaches the airport in the morning is that of the evening before.

    So is one that reaches the line in the morning. If its trip runs on both days, today's stands
    for it, and so an export can retime it.
    """

    def nights_to(stations: Container[str], trip: Trip) -> int:
        """The nights between a trip's service day and its first stop at any of these."""
        stop = next((k for k, station in enumerate(trip.stops) if station in stations), None)
        if stop is None or not trip.published:
            return 0
        times = (
            stop_time.departure
            for stop_time in trip.clock[stop::-1]
            if stop_time.departure is not None
        )
        return days_under_way(0, next(times, 0))

    def is_last_nights(trip: Trip) -> bool:
        return trip.days_before == max(nights_to(line, trip), nights_to({transfer}, trip))

    def run(trip: Trip) -> tuple[str, ...]:
        return trip.operator, trip.key, trip.name.removesuffix(PREVIOUS_DAY)

    earlier = [trip for trip in network.yesterday if trip.days_before >= nights_to(line, trip)]
    sleepers = {run(trip): trip for trip in earlier if is_last_nights(trip)}
    others = [trip for trip in earlier if run(trip) not in sleepers]
    trips = list(network.trips)
    for number, trip in enumerate(trips):
        if last_night := sleepers.pop(run(trip), None):
            trips[number] = replace(trip, shift=last_night.shift, sets_out=frozenset({0, -1}))
        elif nights_to(line, trip):
            trips[number] = replace(trip, sets_out=frozenset())
    return replace(network, trips=[*trips, *sleepers.values()], yesterday=others)
