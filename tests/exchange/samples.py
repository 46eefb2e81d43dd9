"""One small railway as a feed, a long table and a wide one, and some flights."""

import csv
import io
from itertools import accumulate
from types import SimpleNamespace

from ahsync.completion.complete import complete
from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from ahsync.exchange.importer import import_case
from ahsync.exchange.request import Request, Source
from ahsync.rules.runs import retimed
from ahsync.tables.archive import unzip, zip_files
from tests.tables.samples import encoded

FLIGHTS = "flight,departure,destination\nXX1,08:45,Oslo\nXX2,09:50,Rome\n"
LONG = """train,station,arrival,departure
G1,City,,07:00
G1,Mill,07:10,07:11
G1,Airport,07:20,07:22
G1,Coast,07:50,
G3,City,,08:00
G3,Coast,08:40,
D5,Mill,,23:50
D5,Airport,23:59,00:01
D5,Coast,00:30,
"""
WIDE = """Station,,G1,G3,D5
City,dep,07:00,08:00,
Mill,arr,07:10,|,
,dep,07:11,|,23:50
Airport,arr,07:20,|,23:59
,dep,07:22,|,00:01
Coast,arr,07:50,08:40,00:30
"""

# West - City - Mill - Airport - Coast - East lie on a straight line. A slow railway runs from City
# by Valley to Airport, and a branch comes in from Farm.
STOPS = """stop_id,stop_name,stop_lat,stop_lon,parent_station
W,West,50,7.8,
C,City Central,50,8.0,
C1,Platform 1,50,8.0,C
M,Mill,50,8.2,
M2,Mill,50.0005,8.2,
A,Airport,50,8.4,
K,Coast,50,8.8,
E,East,50,9.0,
V,Valley,49.7,8.2,
F,Farm,50.03,8.1,
"""
TRIPS = {
    "local": "W 6:45, C1 6:58-7:00, M 7:10-7:11, A 7:20-7:22, K 7:50-7:52, E 8:05",
    "express": "C 8:00, K 8:40",
    "night": "M2 23:50, A 23:59-24:01, K 24:30",
    "back": "K 9:00, A 9:30, C 9:50",
    "valley": "C 10:00, V 10:40, A 11:20-11:22, K 11:50",
}
EVERY_20 = "trip_id,start_time,end_time,headway_secs\nlocal,12:00:00,13:00:00,1200\n"
LINE = {"date": "2024-03-06", "from": "City", "to": "Coast", "transfer": "Airport"}


def feed_files(trips=TRIPS, listed=None, **others):
    """A stop is "ID", "ID 7:00" or "ID 7:00-7:02", then perhaps "pickup,drop_off".

    `listed` gives some trips' cells of trips.txt, as {"local": {"block_id": "1"}}.
    """
    listed = listed or {}
    usual = {"route_id": "R", "service_id": "week", "trip_id": ""}
    header = usual | {
        column: "" for extras in listed.values() for column in extras if column not in usual
    }
    rows = [header, *((header | {"trip_id": t} | listed.get(t, {})).values() for t in trips)]
    stop_times = [
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type"
    ]
    for trip, way in trips.items():
        for place, part in enumerate(way.split(", ")):
            stop, times, rules, *_ = [*part.split(), "", ""]
            times = [t + ":00" * (t.count(":") == 1) for t in times.split("-")]
            stop_times.append(f"{trip},{times[0]},{times[-1]},{stop},{5 * place},{rules}")
    files = {
        "agency.txt": "agency_name,agency_url,agency_timezone\nRail,https://example.org,UTC\n",
        "stops.txt": STOPS,
        "routes.txt": "route_id,route_short_name,route_type\nR,Red,3\n",
        "trips.txt": "".join(",".join(row) + "\n" for row in rows),
        "stop_times.txt": "\n".join(stop_times),
        "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
        "start_date,end_date\nweek,1,1,1,1,1,0,0,20240304,20240315\n",
        "calendar_dates.txt": "service_id,date,exception_type\nweek,20240308,2\nweek,20240317,1\n",
    }
    return encoded(files | {f"{name}.txt": text for name, text in others.items()})


def feed(trips=TRIPS, listed=None, **others):
    return zip_files(feed_files(trips, listed, **others))


def ssim(*legs, mode="L"):
    """A leg is (number, leg, days, origin, leaves, offset, destination, lands, offset, extras)."""
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}XX"]
    for number, leg, days, origin, leaves, zone, destination, lands, far_zone, extras in legs:
        record = list(
            f"3 XX {number:>4}01{leg:02}J04MAR2431MAR24{days:7} {origin}{leaves * 2}{zone}  "
            f"{destination}{lands * 2}{far_zone}  320".ljust(200)
        )
        for column, text in extras.items():
            record[column - 1 : column - 1 + len(text)] = text
        records.append("".join(record))
    return "".join(record.ljust(200) + "\n" for record in records)


def request(
    timetable=LONG,
    flights=FLIGHTS,
    options=None,
    *,
    via=(),
    merge=False,
    both=False,
    previous_day=False,
    **files,
):
    files = encoded({"timetable": timetable, "flights": flights} | files)
    sources = {name: Source(data, name) for name, data in files.items()}
    options = {"transfer": "Airport"} | (options or {})
    switches = {"merge-codeshares": merge, "both-directions": both, "previous-day": previous_day}
    return Request(**sources, options=options | switches | {"via": via})


def imported(*files, **others):
    return import_case(request(*files, **others))


def from_feed(data=None, flights=FLIGHTS, *, via=(), both=False, previous_day=False, **options):
    switches = {"via": via, "both": both, "previous_day": previous_day}
    return imported(data or feed(), flights, LINE | options, **switches)


def long_table(trips):
    """From trips as a feed's are written, with names in place of ids."""
    rows = ["train,station,arrival,departure"]
    for train, way in trips.items():
        for station, times in map(str.split, way.split(", ")):
            rows.append(f"{train},{station},{times.split('-')[0]},{times.split('-')[-1]}")
    return "\n".join(rows)


def result_of(case, moves=None, step=0, parameters=None):
    """A plan that no rule has checked. `moves` are minutes, for all trains or by name.

    Each train then loses `step` minutes at every time of a stop.
    """
    parameters = parameters or Parameters()
    today = complete(case, parameters)

    def moved(train):
        move = moves.get(train.name, 0) if isinstance(moves, dict) else moves or 0
        calls = [call for call in train.calls for _ in range(2)][1:-1]
        lost = accumulate(step * (k > 0 and call.stop) for k, call in enumerate(calls))
        return tuple(time + move + more for time, more in zip(train.times, lost, strict=True))

    plan = retimed(today, list(map(moved, today.trains)))
    return SimpleNamespace(source=case, today=today, plan=plan, parameters=parameters)


def feed_table(data, name):
    text = unzip(data, "feed.zip").get(name, b"").decode()
    return list(csv.DictReader(io.StringIO(text)))


def stops(case):
    """Each train's stops as text, such as "City 07:00, Mill 07:10-07:11"."""

    def text(call):
        times = dict.fromkeys(clock(t) for t in (call.arrival, call.departure) if t is not None)
        return f"{call.station} {'-'.join(times)}"

    return {t.name: ", ".join(text(call) for call in t.calls if call.stop) for t in case.trains}


def flights(text, merge=False, **options):
    options = {name.replace("_", "-"): value for name, value in options.items()}
    return listed(imported(LONG, text, options, merge=merge))


def listed(case):
    return [
        f"{f.name} {clock(f.time)} {'from' if f.arriving else 'to'} {'+'.join(f.cities)}"
        for f in case.flights
    ]
