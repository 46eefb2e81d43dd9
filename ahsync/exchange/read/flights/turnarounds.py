"""A list with a row for each aircraft's stay: an inbound flight and an outbound one."""

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.airports import airport_point, is_airport
from ahsync.exchange.network import great_circle
from ahsync.exchange.read.flights.dates import days_to_land
from ahsync.exchange.request import Request
from ahsync.tables import cells
from ahsync.tables.findings import Advice
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row

# Minutes on the ground. A longer stay has the clock times of a long flight into the next day.
_USUAL_STAY, _LONG_STAY = 4 * 60, 12 * 60
_LONG_HAUL_KM = 5_000
_OUTBOUND_ONLY = ("departure", "destination", "via", "codeshare", "operated_by", "operating_number")


def split_turnarounds(table: InputTable, rows: list[Row], request: Request, flag: str) -> list[Row]:
    """A row for each of the two flights, if it is such a list. `flag` names a column."""
    place, findings = table.grid.place, table.findings
    airport = request.text("airport").upper()
    if not ("origin" in table and _are_stays(table, rows, airport, _USUAL_STAY)):
        is_likely = _are_stays(table, rows, airport, _LONG_STAY) or any(r["inbound"] for r in rows)
        if is_likely and not request.arrivals:
            message = f"Rows of {place} seem to hold an inbound flight too, which was not read."
            remedy = "If they do, list the arriving flights apart, and give them as {arrivals}."
            findings.warn(message, remedy)
        return rows
    days = "" if "arrival_date" in table else ", both on the row's day"
    message = f"Each row of {place} was read as an arrival and a departure{days}."
    if "inbound" not in table:
        more = "{} {} inbound= can name the column of the arrival's own number."
        message = Advice(more, message, flag)
    findings.warn(message, "If a row is one flight, give {} arrival=", flag)
    return [half for row in rows for half in _halves(row) or [row]]


def _are_stays(table: InputTable, rows: list[Row], airport: str, longest: int) -> bool:
    """Such a row does not name our airport, and is no way that one flight could take."""
    if "direction" in table or not ("arrival" in table and "departure" in table):
        return False
    both = [row for row in rows if None not in _times(row)]
    ways = [{row["origin"].upper(), row["destination"].upper()} - {""} for row in both]
    if not both or (airport and any(is_airport(end, airport) for way in ways for end in way)):
        return False
    has_two_numbers = "inbound" in table and not set.intersection(*ways)
    return has_two_numbers or 2 * sum(_is_stay(row, longest) for row in both) > len(both)


def _is_stay(row: Row, longest: int) -> bool:
    lands, leaves = (time or 0 for time in _times(row))
    way = row["origin"], row["destination"]
    if way[0] and cells.fold(way[0]) == cells.fold(way[1]):
        return True
    if not 0 < leaves - lands <= longest:
        return False
    start, end = map(airport_point, way)
    if leaves - lands > _USUAL_STAY and start and end and great_circle(start, end) > _LONG_HAUL_KM:
        return False
    # Flying west, one flight may land before it leaves by the clock.
    return days_to_land(way, (), leaves % MINUTES_PER_DAY, lands % MINUTES_PER_DAY) != 0


def _times(row: Row) -> tuple[int | None, int | None]:
    return row.at("arrival").minute, row.at("departure").minute


def _halves(row: Row) -> list[Row]:
    """Those that have a time. One cell may hold both numbers of an airline, as XX1/XX2."""
    numbers = [part.strip() for part in row["flight"].split("/")]
    is_pair = len(numbers) == 2 and (numbers[1].isdigit() or numbers[0][:2] == numbers[1][:2])
    inbound, outbound = numbers if is_pair else (row["inbound"] or row["flight"], row["flight"])
    if is_pair and outbound.isdigit() and len(inbound) > len(outbound):  # as XX101/2
        outbound = inbound[: -len(outbound)] + outbound
    landing = {"flight": inbound, "date": row["arrival_date"] or row["date"]}
    halves = {
        "arrival": dict.fromkeys(_OUTBOUND_ONLY, "") | landing,
        "departure": {"arrival": "", "origin": "", "flight": outbound},
    }
    return [
        row.changed(half_cells) for when, half_cells in halves.items() if not row.at(when).is_blank
    ]
