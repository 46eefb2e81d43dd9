"""flights.csv and arrivals.csv: a row for each flight and city."""

from ahsync.domain.case import Flight
from ahsync.domain.grouping import grouped
from ahsync.storage.case.stations import Names
from ahsync.tables import headers, limits
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.halves import warn_of_twelve_hours
from ahsync.tables.table import read_table

DEPARTING = ("flight", "departure", "destination")
ARRIVING = ("flight", "arrival", "origin")
ALIASES = {
    "flight": headers.FLIGHT,
    "departure": f"{headers.SCHEDULED_DEPARTURE} > time scheduled 时间 计划时间",
    "arrival": f"{headers.SCHEDULED_ARRIVAL} > time scheduled 时间 计划时间",
    "destination": headers.DESTINATION,
    "origin": headers.ORIGIN,
    "station": "transfer_station 换乘站",
    "weight": headers.FLIGHT_WEIGHT,
}


def read_flights(
    data: bytes, name: str, arriving: bool, transfer: str, line: Names, findings: Findings
) -> tuple[Flight, ...]:
    needed = _, when, where = ARRIVING if arriving else DEPARTING
    table = read_table(
        data, name, headers.Columns(needed, ("station", "weight"), ALIASES), findings
    )
    cities, times = [], []
    weights: dict[tuple[str, int | None, str | None], float] = {}
    for row in table:
        flight, time, city = row.name("flight"), row.time(when), row.name(where)
        times.append(row.at(when))
        if time is None and not row.faulty:
            row.problem(f"{quoted(flight)} has no {when} time.", "Give one, or delete the row.")
        station = line.find(row, "station", "stations.csv") if row["station"] else None
        station = None if station == transfer else station
        weight = row.weight()
        if weight is not None and weights.setdefault((flight, time, station), weight) != weight:
            row.problem(f"{quoted(flight)} has two weights.", "Give its whole weight on each row.")
        cities.append(((flight, time or 0, station), city))
        limits.refuse_above(limits.FLIGHTS, len(cities), "rows of flights", name)
    if len(dates := {time.date for time in times} - {""}) > 1:
        remedy = "Keep one day, with 24:10 for ten past midnight, or use `ahsync import`."
        findings.problem(f"Its flights have several dates: {some(sorted(dates))}.", remedy, name)
    warn_of_twelve_hours(times, name, findings)
    table.note_unused_columns()
    flights = grouped(cities)
    if 0 < len(weights) < len(flights):
        findings.note("assumed", f"A flight of {name} with no weight has weight 1.")
    return tuple(
        Flight(
            flight,
            time,
            tuple(dict.fromkeys(flight_cities)),
            arriving,
            at,
            weights.get((flight, time, at), 1.0),
        )
        for (flight, time, at), flight_cities in flights.items()
    )
