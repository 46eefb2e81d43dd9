"""One train of a wide timetable: its column becomes the rows of a long table."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from ahsync.exchange.read.table.wide_cells import CALENDAR
from ahsync.exchange.read.table.wide_layout import Layout, Strip
from ahsync.tables.halves import in_half
from ahsync.tables.input_table import InputTable
from ahsync.tables.midnight import DAY, SLIP
from ahsync.tables.rows import Row
from ahsync.tables.times import SIDES, Time

FIELDS = ("train", "station", *CALENDAR, "km", *SIDES)


def train_rows(layout: Layout, train: list[Strip], table: InputTable) -> list[Row]:
    """In the order of the sheet, for each station at which the train has an entry."""
    name, days = train[0].name, [layout.fact(kind, train[0]) for kind in CALENDAR]
    rows, places = [], []
    for station in layout.stations:
        if entries := _entries(layout, train, station):
            arrival, departure = _with_hours(entries[0][0], entries[-1][0])
            if arrival == departure and arrival.seconds is None:
                arrival = Time()  # one bad cell is one problem
            times = {"arrival": arrival, "departure": departure}
            table.time_texts.update((arrival.text, departure.text))
            rows.append(Row(table, entries[0][1], [name, station[0].name, *days], False, [], times))
            places.append(station[0].place)
            if len({time for time, _ in entries}) > 2:
                rows[-1].problem("It has more than two times at one station.", "Keep two.")
    return _under_headings(rows, places, layout.halves(train))


def _entries(layout: Layout, train: list[Strip], station: list[Strip]) -> list[tuple[Time, int]]:
    """The times at one station, arrivals first, each with its row in the file."""
    found = [
        (layout.side(row, column), time, layout.number(row.place, column.place))
        for row in station
        for column in train
        for time in layout.times(row, column)
        if not time.is_blank
    ]
    return [entry[1:] for entry in sorted(found, key=lambda entry: entry[0] == "departure")]


def _with_hours(arrival: Time, departure: Time) -> tuple[Time, Time]:
    """Printed timetables give the hour once, as in 9:05/07."""
    arrives, leaves = arrival.minute, departure.minute
    if arrives is None or leaves is None or [arrival.style, departure.style].count("bare") != 1:
        return arrival, departure
    dwell = (leaves - arrives) % 60
    if departure.style == "bare":
        return arrival, Time(departure.text, 60 * (arrives + dwell))
    return Time(arrival.text, 60 * (leaves - dwell) + DAY * (dwell > leaves)), departure


def _under_headings(rows: list[Row], places: list[int], halves: dict[int, str]) -> list[Row]:
    """AM or PM stands above the time that it is for, unless all of them stand below theirs."""
    timed = [k for k, row in enumerate(rows) if row.at("departure").seconds is not None]
    where = [places[k] for k in timed]
    if not (halves and timed):
        return rows
    below = min(halves) > where[0] and max(halves) > where[-1]
    for place, half in halves.items():
        nearest = bisect_right(where, place) - 1 if below else bisect_left(where, place)
        if nearest < len(timed):
            row, side = rows[timed[nearest]], SIDES[below]
            rows[timed[nearest]] = row.timed({side: in_half(row.at(side), half)})
    return rows


def steps_up(rows: list[Row]) -> int:
    """How many more times a train's times fall from station to station than they rise."""
    times = [time for row in rows if (time := row.at("departure").seconds) is not None]
    falls = [(above - below) % DAY for above, below in pairwise(times)]
    return sum(1 if fall < SLIP else -1 for fall in falls if fall)


def upwards(rows: list[Row]) -> list[Row]:
    """A train that is read from the bottom has its arrival at a station below its departure."""

    def turned(row: Row) -> Row:
        upper, lower = map(row.at, SIDES)
        if upper.seconds is None or lower.seconds is None:
            return row
        is_turned = (upper.seconds - lower.seconds) % DAY <= SLIP
        return row.timed({"arrival": lower, "departure": upper}) if is_turned else row

    return [turned(row) for row in reversed(rows)]
