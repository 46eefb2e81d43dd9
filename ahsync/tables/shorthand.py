"""Times that cannot be read one by one, and yet are plain from the table's other times."""

import re
from collections.abc import Collection

from ahsync.tables import cells
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.times import parse_time

_UNPADDED = re.compile(r"(\d\d?):(\d\d?)(?::(\d\d?))?")
# A zone's abbreviation ends in T, as CET does. UTC and GMT are left on, since they need converting.
_LABELLED = re.compile(
    r"(?:(?P<day>[^\W\d_]{2,10})[.,]? )?(?P<time>\d.*?)(?: \(?(?P<zone>(?!GMT)[A-Z]{2,4}T)\)?)?"
)


def shorthand_as_times(texts: Collection[str], place: str, findings: Findings) -> dict[str, str]:
    """The plain time for each such text, among all the times of a table."""
    written = sorted(text for text in texts if not parse_time(text).is_blank)
    if all(not parse_time(text).error for text in written):
        return {}
    return _padded(written, place, findings) or _unlabelled(written, place, findings)


def _padded(texts: list[str], place: str, findings: Findings) -> dict[str, str]:
    """11:5 is 11:05 if some 12:0 shows that zeros were dropped, and no 9:07 shows otherwise."""
    parts = {text: found.groups("") for text in texts if (found := _UNPADDED.fullmatch(text))}
    minutes = {minute for _, minute, _ in parts.values()}
    if "0" not in minutes or any(len(minute) == 2 and minute[0] == "0" for minute in minutes):
        return {}
    times = {
        text: ":".join(part.zfill(2) for part in clock if part)
        for text, clock in parts.items()
        if parse_time(text).error
    }
    example = max(times)
    message = f"The times of {place} have lost their leading zeros: {example} is {times[example]}."
    findings.note("assumed", message)
    return times


def _unlabelled(texts: list[str], place: str, findings: Findings) -> dict[str, str]:
    """A day of the week or a time zone that every time has makes no difference between them."""
    matches = [found for text in texts if (found := _LABELLED.fullmatch(text[:100]))]
    labels = {(found["day"], found["zone"]) for found in matches}
    if len(labels) != 1:
        return {}
    ((day, zone),) = labels
    if not (day or zone) or (day and not cells.attempt(cells.weekdays, day)):
        return {}
    words = " and ".join(quoted(label) for label in (day, zone) if label)
    message = f"Every time of {place} has {words}, so they were read as one day's local times."
    findings.note("assumed", message)
    return {found.string: found["time"] for found in matches if not parse_time(found["time"]).error}
