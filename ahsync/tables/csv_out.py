"""CSV that a spreadsheet opens correctly, and in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

# Apostrophes of the text's own are matched too, so that guarding can always be undone. One before
# a number or a code, as in '101, is how a spreadsheet's user keeps it as text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]|'+[A-Z]{0,4} ?\d[^']*$")
_KEPT_AS_TEXT = re.compile(r"'(\d[\d:./ -]*)'|=\"(\d[\d:./ -]*)\"")
_ALTERED_NUMBER = re.compile(r"(0\d+|\d+[eE]\d+|\d{12,})$")  # 007 would become 7, and 1E05 100000


@lru_cache(maxsize=4096)
def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """The text itself. Other programs guard figures, as '101, '08:20' or ="007" does."""
    if not text.startswith(("'", "=")):
        return text
    if found := _KEPT_AS_TEXT.fullmatch(text):
        return found[1] or found[2]
    return text[1:] if text[0] == "'" and _FORMULA.match(text) else text


def csv_bytes(
    header: Sequence[str], rows: Iterable[Iterable[object]], *, for_programs: bool = False
) -> bytes:
    """Numbers are written as they are, None as blank. The BOM tells Excel that this is UTF-8.

    A name such as 007 is guarded too, unless the file is `for_programs`, which need it verbatim.
    """

    def as_text(text: str) -> str:
        return "'" + text if _ALTERED_NUMBER.match(text) else guard(text)

    keep, text = guard if for_programs else as_text, io.StringIO()
    csv.writer(text).writerows(
        [keep(value) if isinstance(value, str) else value for value in row]
        for row in chain([header], rows)
    )
    return text.getvalue().encode("utf-8-sig", errors="replace")
