"""The ids that a feed's tables define, and the rows that name one which none defines."""

from collections import defaultdict

from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.rows import Row

# For each kind of id, the table that defines it.
_HOMES = {
    "trip": "trips.txt",
    "stop": "stops.txt",
    "route": "routes.txt",
    "service": "calendar.txt or calendar_dates.txt",
}


class References:
    """A kind of id is "trip", "stop", "route" or "service". `ids` has those that are defined."""

    def __init__(self) -> None:
        self.ids: dict[str, set[str]] = {kind: set() for kind in _HOMES}
        # By the start and the end of a warning, the first row of each id that it is about.
        self._doubts: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)

    def define(self, kind: str, row: Row) -> bool:
        """Take in a row of the id's own table. Returns whether its id is a new one."""
        key, known = row[f"{kind}_id"], self.ids[kind]
        if is_new := bool(key) and key not in known:
            known.add(key)
        else:
            fault = f"{_HOMES[kind]} has a {kind}_id that is blank, or that an earlier row has"
            self._doubts[fault, f"Give each {kind} an id of its own."].setdefault(key, row.number)
        return is_new

    def check(self, kind: str, row: Row, field: str, outcome: str) -> bool:
        """Whether a field names something that is defined. If not, the `outcome` will be told."""
        if (key := row[field]) in self.ids[kind]:
            return True
        fault = f"{row.table.grid.file} has a {field} that {_HOMES[kind]} does not define"
        self._doubts[fault, f"{outcome} Correct the id, or define it."].setdefault(key, row.number)
        return False

    def warn(self, feed: str, findings: Findings) -> None:
        for (fault, remedy), rows in self._doubts.items():
            ids = (f"{quoted(key) if key else 'a blank'} (row {n})" for key, n in rows.items())
            findings.warn(f"In {feed}, {fault}: {some(ids, 4)}.", remedy)
