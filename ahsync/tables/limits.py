"""How much input we accept. Each limit is checked before the memory is spent."""

from pathlib import Path

from ahsync.domain.clock import LAST_MINUTE
from ahsync.domain.errors import refusal

MB = 1_000_000

FILE_BYTES = 1_000 * MB
TABLE_BYTES = 100 * MB
UNPACKED_BYTES = 200 * MB
ARCHIVE_MEMBERS = 1_000
# Real tables pack to about a tenth. Any archive may unpack to SMALL_BYTES, however tight it is.
PACKING_RATIO = 100
SMALL_BYTES = 20 * MB
ROWS = 1_000_000
CELLS = 20_000_000
LINE_CHARACTERS = 1_000_000
# A feed is streamed, so it may be far larger than what is read whole.
FEED_UNPACKED_BYTES = 8_000 * MB
FEED_ROWS = 100_000_000
FEED_TRIPS = 2_000_000
# So are counts of passengers. This many different ones may remain for their average day.
DAYS_COUNTS = 1_000_000

STATIONS = 1_000
TRAINS = 10_000
CALLS = 500_000
LINKS = 100_000
FLIGHTS = 50_000
FLIGHTS_A_MINUTE = 500
CITIES = 100
NAME_CHARACTERS = 200
HOURS = LAST_MINUTE // 60 + 1
MINUTES = 1_440
WEIGHT = 1_000_000
PROBLEMS = 200


def refuse_above(limit: int, amount: int, what: str, file: str | None) -> None:
    if amount > limit:
        message = f"There are more than {limit:,} {what}, which is the limit."
        raise refusal(message, "Cut the input down to what the line needs.", file)


def read_file(path: Path, limit: int = FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise refusal("There is no such file.", "Check the path.", str(path))
        refuse_above(limit, path.stat().st_size, "bytes", path.name)
        return path.read_bytes()
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise refusal(message, "Check the path and its rights.", str(path)) from error
