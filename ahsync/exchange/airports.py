"""Where an airport lies and which time zone it has, by its IATA code."""

import re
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


def is_airport(text: str, wanted: str) -> bool:
    """Whether a text is the `wanted` key, or has it in brackets, as Frankfurt (FRA/EDDF) does."""
    return wanted == airport_key(text) or wanted in _codes_in(text)


@lru_cache(maxsize=4096)
def _codes_in(text: str) -> list[str]:
    within = " ".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", airport_key(text)))
    return re.findall(r"\b[A-Z]{3,4}\b", within)


def airport_point(code: str) -> tuple[float, float] | None:
    """Latitude and longitude."""
    return (airport["lat"], airport["lon"]) if (airport := _airport(code)) else None


def airport_zone(code: str) -> ZoneInfo | None:
    return ZoneInfo(airport["tz"]) if (airport := _airport(code)) else None


def is_icao(code: str) -> bool:
    return (
        len(code) == 4 and code.isupper() and any(a["icao"] == code for a in _airports().values())
    )


def _airport(code: str) -> "Airport | None":
    """Goa is a city, and GOA is the airport of Genoa. A name may have its code in brackets."""
    code = next((iata for iata in _codes_in(code) if len(iata) == 3 and iata in code), code)
    return None if code.istitle() else _airports().get(code.upper())


@cache
def _airports() -> "dict[str, Airport]":
    import airportsdata

    return airportsdata.load("IATA")
