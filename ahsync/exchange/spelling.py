"""Station names in a table that are one slip of the finger apart."""

import re
from collections.abc import Sequence
from itertools import takewhile
from operator import eq

from ahsync.exchange.patterns import Patterns
from ahsync.tables.cells import fold
from ahsync.tables.findings import Findings, quoted, some

_SHORTEST = 4
# These tell real neighbours apart, as in Terminal 1 and 2, or 石家庄北 and 石家庄东.
_TELLING = re.compile(r"[\d东西南北]")
_STATION = re.compile(r"\b(station|stn|sta|bahnhof|bf)\b|站$")
_TRIMMING = re.compile(rf"{_STATION.pattern}|\W")


def without_station(name: str) -> str:
    """A name, folded, without the word for a station that it may have."""
    return _STATION.sub("", fold(name))


def is_slip(one: str, other: str) -> bool:
    """Whether one letter is missing, added, wrong or swapped, or a sign or "station" is added."""
    one, other = fold(one), fold(other)
    if one != other and _TRIMMING.sub("", one) == _TRIMMING.sub("", other) != "":
        return True
    if one == other or max(len(one), len(other)) < _SHORTEST or abs(len(one) - len(other)) > 1:
        return False
    start = _same_start(one, other)
    end = _same_start(one[start:][::-1], other[start:][::-1])
    one_middle, other_middle = one[start : len(one) - end], other[start : len(other) - end]
    is_a_word = one_middle.strip() in one.split() and other_middle.strip() in other.split()
    near = max(len(one_middle), len(other_middle)) == 1 or (
        len(one_middle) == 2 and one_middle == other_middle[::-1]
    )
    return near and not is_a_word and not _TELLING.search(one_middle + other_middle)


def _same_start(one: str, other: str) -> int:
    return sum(takewhile(bool, map(eq, one, other)))


def _is_part(one: str, other: str) -> bool:
    """Whether one name is the other with more words, or with a like last word: T1 or T2, Apt."""
    short, long = sorted((re.findall(r"\w+", fold(name)) for name in (one, other)), key=len)
    ends_alike = short[1:] and short[:-1] == long[:-1] and short[-1][0] == long[-1][0]
    return bool(ends_alike) or (bool(short) and short in (long[: len(short)], long[-len(short) :]))


def warn_of_slips(
    line: Sequence[str], transfer: str, patterns: Patterns, findings: Findings
) -> None:
    """Name each station of the line's trains that is nearly one of the line, and rarer."""

    def trains(station: str) -> list[str]:
        return [trip.name for pattern in patterns.calling(station) for trip in pattern.trips]

    told = set()
    for odd in dict.fromkeys(stop for pattern in patterns.calling(*line) for stop in pattern.stops):
        for name in line:
            is_near = is_slip(odd, name) or (name == transfer != odd and _is_part(odd, name))
            if (name, odd) in told or not is_near:
                continue
            together = any(name in pattern.stops for pattern in patterns.calling(odd))
            is_rarer = len(trains(odd)) <= len(trains(name))
            if not together and (odd not in line or name == transfer or is_rarer):
                told.add((odd, name))
                message = f"{quoted(odd)}, where {some(trains(odd), 4)} calls, is nearly"
                message += f" {quoted(name)}, but was taken for another station."
                findings.warn(message, "If it is misspelt, correct it.")
