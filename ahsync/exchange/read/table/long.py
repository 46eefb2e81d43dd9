"""A timetable with a row for each train and station."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ahsync.domain.case import Station
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.network import Network
from ahsync.exchange.read.dates import find_week
from ahsync.exchange.read.services import label_of
from ahsync.exchange.read.table.trips import Written, trips_of
from ahsync.exchange.read.unread import show_unread, warn_of_remarks, without_omitted
from ahsync.exchange.read.zones import in_local_time, to_one_zone
from ahsync.exchange.request import Request
from ahsync.storage.case import timetable
from ahsync.storage.case.visits import with_halves
from ahsync.tables import cells, fits, footnotes, headers
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.grid import Grid, cell
from ahsync.tables.input_table import InputTable
from ahsync.tables.row_account import USED
from ahsync.tables.rows import Row, column
from ahsync.tables.table import find_table
from ahsync.tables.times import is_time

_ALIASES = {
    "km": headers.KM,
    "line_order": "",
    "date": "service_date run_date datum 日期 开行日期",
    "days": "running_dates run_dates operating_dates service_dates dates running_days "
    "operating_days days_of_operation days_of_week service_days weekdays runs_on runs day_type "
    "运行日期 运行日 开行日 开行规律 班期 normal_days_of_operation verkehrstage",
    "valid_from": headers.VALID_FROM,
    "valid_to": headers.VALID_TO,
    **headers.WEEKDAYS,
}
_OF_A_TRAIN = ("train", "date", "days", "valid_from", "valid_to", *headers.WEEKDAYS)
_Run = tuple[str, list[Row]]
_LONGEST_LEG = 180  # minutes
# Headers that tell a timetable's time from an actual one beside it.
_PLANNED = "scheduled sched planned"
COLUMNS = replace(
    timetable.COLUMNS,
    optional=(*timetable.COLUMNS.optional, *_ALIASES),
    aliases={
        **timetable.COLUMNS.aliases,
        "arrival": f"{headers.joined(_PLANNED, headers.ARRIVAL)} > {headers.ARRIVAL} > time 时间",
        "departure": f"{headers.joined(_PLANNED, headers.DEPARTURE)} > "
        f"{headers.DEPARTURE} > time 时间",
        **_ALIASES,
    },
    fit={**timetable.COLUMNS.fit, "date": fits.by_zone},
    sign=fits.SIGNS,
)


def read_long(grid: Grid, request: Request, findings: Findings) -> Network:
    table = find_table([grid], COLUMNS, findings, request.hints())
    to_one_zone(table, request, request.hints())
    find_week(table)
    rows = in_local_time(_with_dates(table, list(table.rows())), request, table)
    stations = _station_names(rows)
    line = _listed_line(rows, stations) if "line_order" in table else ()
    if line:  # a station that no train reaches has a row of its own
        listed, rows = rows, [r for r in rows if r["train"] or r["arrival"] or r["departure"]]
        table.account.count(USED, len(listed) - len(rows))
    by_train = timetable.rows_by_train(table, rows)
    named = _renumbered(
        [(n, run) for n, train_rows in by_train.items() for run in _runs(train_rows)], findings
    )
    named = _without_omitted(named, table, rows, request)
    key = footnotes.key_of([text] for text in grid.remarks)
    trains = [
        Written(name, run, [*map(stations.get, column(run, "station"))], _about(name, run, key))
        for (name, _), run in zip(named, with_halves([run for _, run in named]), strict=True)
    ]
    trips = trips_of(trains, request, table)
    faults = [fault for trip in trips for fault in trip.faults]
    if all(trip.faults for trip in trips):
        findings.report(faults)
    message = f"Rows of {grid.place} that cannot be read are left out with their trains"
    findings.warn_of(message, sorted({f.row or 0 for f in faults}), "Check that none is a feeder.")
    table.account.tell(findings)
    warn_of_remarks(grid, request.date("date"), findings)
    place = {station.name: k for k, station in enumerate(line)}
    ends = (trip.stops for trip in trips if line and trip.stops)
    runs_up = any(place.get(stops[-1], 0) < place.get(stops[0], 0) for stops in ends)
    return Network(grid.place, trips, line=line, both_ways=runs_up)


def _without_omitted(
    trains: list[_Run], table: InputTable, rows: list[Row], request: Request
) -> list[_Run]:
    """A value that stands in a train's first row alone is about the whole train."""
    omissions = request.hints().omissions(table.findings)
    omissions.refuse_unknown(table.grid.place, table.header)
    unwanted = omissions.of(table.header)
    show_unread(table, rows, request.hints(), unwanted.places)
    if not unwanted.places:
        return trains
    kept = []
    for name, (first, *others) in trains:
        alone = (k for k in unwanted.places if not any(cell(row.texts, k) for row in others))
        reasons = (unwanted.reason_at(k, cell(first.texts, k)) for k in alone)
        if reason := next(filter(None, reasons), ""):
            table.account.mark(reason, (row.number for row in (first, *others)))
        elif left := without_omitted(table, [first, *others], unwanted):
            days = {field: left[0][field] or first[field] for field in _OF_A_TRAIN}
            kept.append((name, [left[0].changed(days), *left[1:]]))
    unwanted.warn_of_unmatched(table.grid.place)
    return kept


def _with_dates(table: InputTable, rows: list[Row]) -> list[Row]:
    """A blank date is the one above. A column "days" that only counts 1, 2, 3 names no weekdays."""
    is_vague = cells.fold(table.heading("days")) == "days"
    if is_vague and {row["days"] for row in rows} <= {"", "0", "1", "2", "3"}:
        del table.places["days"]
    if "day" in table and "days" not in table and _names_weekdays(rows):
        table.places["days"] = table.places.pop("day")
    if "date" not in table:
        return rows
    above, dated = "", []
    for row in rows:
        above = row["date"] or above
        dated.append(row if _date_text(row) else row.changed({"date": above}))
    return dated


def _names_weekdays(rows: list[Row]) -> bool:
    """Whether `day` says on which days each train runs, and not where it reaches a new one."""
    days: dict[str, str] = {}
    for train, day in ((row["train"], row["day"]) for row in rows if row["train"] and row["day"]):
        is_read = cells.attempt(cells.weekdays, day)
        if days.setdefault(train, day) != day or any(map(str.isdigit, day)) or not is_read:
            return False
    return bool(days)


def _station_names(rows: list[Row]) -> dict[str, str]:
    """The name for each way in which a station is written. A bad one is its row's fault."""
    spellings: dict[str, str] = {}
    stations: dict[str, str] = {}
    for row, text in zip(rows, column(rows, "station"), strict=True):
        if text not in stations:
            name = row.name("station")
            if not row.faulty:
                stations[text] = spellings.setdefault(cells.fold(name), name)
    return stations


def _listed_line(rows: list[Row], stations: dict[str, str]) -> tuple[Station, ...]:
    """The stations by their line_order, as an export writes it."""
    places: dict[str, int] = {}
    kms: dict[str, float | None] = {}
    for row in rows:
        name, place = stations.get(row["station"]), row.whole("line_order", high=1_000_000)
        if name and place is not None:
            kms.setdefault(name, row.amount("km", -100_000, 100_000))
            if places.setdefault(name, place) != place:
                row.problem(f"{quoted(name)} has two places in line_order.", "Give it one.")
    return tuple(Station(name, kms[name]) for name in sorted(places, key=places.__getitem__))


def _runs(rows: list[Row]) -> Iterator[list[Row]]:
    """Split the rows of one train's name into its runs.

    A name may serve several runs, such as those of other days, or two versions of one.
    """
    stations, arrivals = column(rows, "station"), column(rows, "arrival")
    numbers = list(map(cells.serial, column(rows, "sequence")))
    periods = [name for name in ("days", "valid_from") if name in rows[0].table]
    start, last_row_at = 0, {stations[0]: 0}  # `start` is the first row of the present run
    for k in range(1, len(rows)):
        row, first, number, number_above = rows[k], rows[start], numbers[k], numbers[k - 1]
        counts_anew = number is not None and number_above is not None and number < number_above
        has_other_days = periods and any(row[name] not in ("", first[name]) for name in periods)
        # Two rows in turn at one station are its arrival and its departure.
        comes_again = stations[k] != stations[k - 1] and last_row_at.get(stations[k], -1) >= start
        comes_on_another_date = comes_again and _date_text(row) != _date_text(first)
        only_leaves = not is_time(arrivals[k]) and _only_leaves(row)
        sets_out = only_leaves and (comes_again or _is_set_apart(row, rows[k - 1]))
        if counts_anew or has_other_days or comes_on_another_date or sets_out:
            yield rows[start:k]
            start = k
        last_row_at[stations[k]] = k
    yield rows[start:]


def _renumbered(trains: list[_Run], findings: Findings) -> list[_Run]:
    """A train that takes another number on its way goes on in the next row, under the first."""
    plain_starts = sum(run[0].at("arrival").is_blank for _, run in trains)
    restarts = sum(run[0]["sequence"] in ("0", "1", "01") for _, run in trains) > 1

    def goes_on(before: list[Row], run: list[Row]) -> bool:
        last, first = before[-1], run[0]
        leaves, arrives = last.at("departure").minute, first.at("arrival").minute
        if leaves is None or arrives is None or (arrives - leaves) % MINUTES_PER_DAY > _LONGEST_LEG:
            return False
        if not {row["station"] for row in before[:-1]}.isdisjoint(row["station"] for row in run):
            return False
        if restarts:
            number = cells.serial(last["sequence"])
            return number is not None and cells.serial(first["sequence"]) == number + 1
        waits = (row.at("arrival").minute != row.at("departure").minute for row in (last, first))
        return 2 * plain_starts > len(trains) and all(waits)

    found, changes = list[_Run](), []
    above: dict[int, int] = {}  # the place in `found` of the train that ends in a row
    for name, run in trains:
        place = above.get(run[0].number - 1)
        if place is not None and found[place][0] != name and goes_on(found[place][1], run):
            found[place][1].extend(run)
            changes.append(f"{found[place][0]} + {name}")
        else:
            place = len(found)
            found.append((name, run))
        above[run[-1].number] = place
    message = "A train that changes its number is one train, under the first"
    findings.note_names("merged", message, changes)
    return found


def _only_leaves(row: Row) -> bool:
    return row.at("arrival").is_blank and row.at("departure").seconds is not None


def _is_set_apart(row: Row, above: Row) -> bool:
    """Whether it names its train anew, or another date, after an arrival elsewhere."""
    has_arrived = not above.at("arrival").is_blank and row["station"] != above["station"]
    renamed = bool(row["train"]) and not above["train"]
    return has_arrived and (renamed or _date_text(row) != _date_text(above))


def _about(name: str, run: list[Row], key: Mapping[str, str]) -> list[str]:
    """A bus in only some rows is one that passengers can change to. Our export holds no bus."""
    table, first = run[0].table, run[0].texts
    if "line_order" in table:
        return []
    train, others = table.places["train"], [row.texts for row in run[1:]]
    labels = (
        label_of(table.header[k], text, key.get(text))
        for k in table.unread_places
        if (text := cell(first, k)) != run[0]["station"]
        if all(text in texts or not (cell(texts, train) or cell(texts, k)) for texts in others)
    )
    return [name, run[0]["days"], *labels]


def _date_text(row: Row) -> str:
    return row["date"] or row.at("departure").date or row.at("arrival").date
