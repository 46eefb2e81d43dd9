"""CSV that a spreadsheet opens correctly, and in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_FORMULA = r"[=+\-@\t\r]"
_ALTERED_NUMBER = r"(0\d+|\d+[eE]\d+|\d{12,})$"  # 007 would become 7, and 1E05 100000
_NEEDS_GUARD = re.compile(rf"'*({_FORMULA}|{_ALTERED_NUMBER})")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run or rewrite."""
    return "'" + text if _NEEDS_GUARD.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Numbers are written as they are, None as blank. The BOM tells Excel that this is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guard, header))
    writer.writerows([guard(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")
