"""Where an airport lies and which time zone it has, by its IATA or ICAO code."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from ahsync.tables.cells import fold

if TYPE_CHECKING:
    from airportsdata import Airport


@lru_cache(maxsize=4096)
def airport_key(text: str) -> str:
    """An airport's code or name, however it was typed."""
    return fold(text).strip(" .").upper()


def airport_point(code: str) -> tuple[float, float] | None:
    """Latitude and longitude."""
    return (own["lat"], own["lon"]) if (own := _airport(code)) else None


def airport_zone(code: str) -> ZoneInfo | None:
    return ZoneInfo(own["tz"]) if (own := _airport(code)) else None


def _airport(code: str) -> "Airport | None":
    """Goa is a city, and GOA is the airport of Genoa."""
    return None if code.istitle() else _airports().get(code.upper())


@cache
def _airports() -> "dict[str, Airport]":
    import airportsdata

    airports = airportsdata.load("IATA")
    return {airport["icao"]: airport for airport in airports.values()} | airports
