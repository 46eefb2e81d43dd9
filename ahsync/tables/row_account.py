"""What became of every row of a file. Each is used or left out for a reason, so they add up."""

from collections import Counter
from collections.abc import Iterable

from ahsync.tables.findings import Findings, count

USED = "used"


class RowAccount:
    """Whoever reads the file sets `rows`, and whoever uses or drops a row says so.

    A reason completes a sentence such as "12 are ...". Rows are known by their numbers, unless
    there are too many to remember: those are only counted.
    """

    def __init__(self, file: str) -> None:
        self.file, self.rows = file, 0
        self._counted = Counter[str]()
        self._marked: dict[int, str] = {}

    def count(self, reason: str, rows: int = 1) -> None:
        self._counted[reason] += rows

    def mark(self, reason: str, numbers: Iterable[int]) -> None:
        """A row may hold two things, such as both ends of a flight. It is used if either is."""
        self._marked.update((n, reason) for n in numbers if self._marked.get(n) != USED)

    def tell(self, findings: Findings) -> None:
        reasons = self._counted + Counter(self._marked.values())
        ordered = sorted(reasons, key=lambda reason: (reason != USED, -reasons[reason]))
        parts = "; ".join(f"{reasons[reason]:,} {reason}" for reason in ordered)
        findings.note("kept", f"{self.file} has {count(self.rows, 'row')}: {parts or 'none used'}.")
        if reasons.total() != self.rows:
            message = f"The account of {self.file} does not add up, which is a fault of ahsync."
            findings.warn(message, "Check the case against the file, and please report it.")
