"""Where an airport lies and which time zone it has, by its IATA code."""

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


def is_icao(code: str) -> bool:
    return (
        len(code) == 4 and code.isupper() and any(a["icao"] == code for a in _airports().values())
    )


def _airport(code: str) -> "Airport | None":
    """Goa is a city, and GOA is the airport of Genoa. A name may end in its code, in brackets."""
    code = code[-4:-1] if code[-5:-4] == "(" else code
    return None if code.istitle() else _airports().get(code.upper())


@cache
def _airports() -> "dict[str, Airport]":
    import airportsdata

    return airportsdata.load("IATA")
