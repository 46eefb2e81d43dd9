"""A cell that holds a time, with all that timetables print around it. It is parsed only here."""

import re
from functools import lru_cache
from typing import NamedTuple

from ahsync.tables import cells
from ahsync.tables.csv_out import unguard

SIDES = ("arrival", "departure")
_PASS_MARKS = frozenset(
    ["|", "||", "‖", "│", "↓", "↑", "→", "←", ">", "<", "pass", "p", "通过", "通", "レ"]
)
_SIGN = r"[*†‡§#¶°※■-◿★☆♦♣♠♥✈✚✝①-⓿¹²³⁰-⁹ᵃ-ᶿ]"
# No Z, which means UTC, and none of the letters that are mistyped for 0 and 1.
_MARK = rf"{_SIGN}+|(?![oilz])[a-z]{{1,2}}(?![a-z])|[(\[][a-z*]{{1,2}}[)\]]"
_MARKED = re.compile(
    rf"(?P<before>(?:{_MARK})(?= ?\d\d?[:. ]\d\d)|{_SIGN}+)? ?"
    r"(?P<time>(?:1[3-9]|2\d)[:. ]?\d\d(?= ?a$)"  # too late for the a to mean AM
    r"|(?:\d\d?[:. ]\d\d(?::\d\d)?|\d{3,4})[½¼¾]?(?: ?[ap](?:\.?m\.?)?(?![a-z]))?)"
    rf" ?(?P<after>{_MARK})?",
    re.IGNORECASE,
)
# In place of the colon, as in 08s20. Only a small letter: 1A23 is a train's number.
_MARK_WITHIN = re.compile(r"(\d\d)(?![hoil])([a-y])(\d\d[½¼¾]?)")
_PASS = re.compile(r"[(\[（](?P<within>.+)[)\]）]|(?P<hour>\d\d?)/(?P<minute>\d\d\D?)")
_SAYS_HALF = re.compile(r"\d ?[ap](\.? ?m)?\b|^([ap]m|上午|下午) ?\d|noon|mid", re.IGNORECASE)
_AN_END = re.compile("source|origin|destination|starts?|ends?|terminates", re.IGNORECASE)
_LETTER = re.compile(r"(?<=\d) ?([ap])$", re.IGNORECASE)
_OFFSET = re.compile(r".*:\d\d(?:\.\d+)? ?([-+])(\d\d):?(\d\d)?")
_STYLES = re.compile(
    r"(?P<fraction>[01][.,][0-9]{1,20})|(?P<hours>\d+[:.,]\d\d)|(?P<bare>\d\d?(?:\.0|[½¼¾])?)"
)
_TIMELIKE = re.compile(
    r"(?<![\d.])\d\d?[:：;][\dOol]|(?<![\d.])\d\d?\.\d\d(?![\d.])"
    r"|[x*.]{2}[:.]\d\d$|^[0-2]\d[0-5]\d[0-5]\d$"
    r"|^\W?(\d{3,4}\D{1,3}|\d\d?[/h'+]\d\d\D{0,3}|(?=.*\d.*\d)[\dOol]{4}|0[.,]\d{4,})$"
)


class Time(NamedTuple):
    """`seconds` count from midnight. A cell that cannot be read has the remedy as its `error`.

    A time that says which zone it is in has `utc`, its seconds from midnight UTC. One that ends in
    a lone a or p has another reading, as `footnoted`.
    """

    text: str = ""
    seconds: int | None = None
    error: str = ""
    passes: bool = False
    mark: str = ""
    date: str = ""
    style: str | None = None
    has_half: bool = False
    footnoted: "Time | None" = None
    utc: int | None = None

    @property
    def minute(self) -> int | None:
        return None if self.seconds is None else self.seconds // 60

    @property
    def is_entry(self) -> bool:
        """Whether it is a time, or the sign of a pass."""
        return self.seconds is not None or cells.fold(self.text) in _PASS_MARKS

    @property
    def is_blank(self) -> bool:
        return self.seconds is None and not (self.error or self.passes)


@lru_cache(maxsize=1 << 16)
def parse_time(text: str) -> Time:
    bare, passes = _split_pass(unguard(text))
    if cells.is_nothing(bare) or _AN_END.fullmatch(bare):
        return Time(text, passes=passes)
    bare, mark = _split_mark(bare)
    style = _STYLES.fullmatch(bare)
    time = Time(text, None, "", passes, mark, cells.date_before(bare), style and style.lastgroup)
    try:
        seconds = cells.seconds(bare)
    except cells.CellError as error:
        return time._replace(
            error=error.args[0], utc=cells.attempt(cells.seconds, cells.in_utc(bare))
        )
    if time.date and (offset := _OFFSET.fullmatch(bare)):
        east = 3600 * int(offset[2]) + 60 * int(offset[3] or 0)
        time = time._replace(utc=seconds - (east if offset[1] == "+" else -east))
    if not mark and _LETTER.search(text):
        time = time._replace(footnoted=parse_time(_LETTER.sub(r"(\1)", text)))
    return time._replace(seconds=seconds, has_half=bool(_SAYS_HALF.search(bare)))


def is_time(text: str) -> bool:
    return parse_time(text).seconds is not None


def looks_like_time(text: str) -> bool:
    """Whether a cell that cannot be read was meant as a time, so that it must not be skipped."""
    return bool(_TIMELIKE.search(text[:100])) or cells.is_broken(text)


def _split_pass(text: str) -> tuple[str, bool]:
    """A time, and whether it is printed as a pass: in brackets, or with a slash as in 23/42."""
    if cells.fold(text) in _PASS_MARKS:
        return "", True
    if not (found := _PASS.fullmatch(text)):
        return text, False
    return found["within"] or f"{found['hour']}:{found['minute']}", True


def _split_mark(text: str) -> tuple[str, str]:
    """A time and its footnote mark, as in 8:05s or †8:05. Any other text comes back whole."""
    if found := _MARK_WITHIN.fullmatch(text):
        return f"{found[1]}:{found[3]}", found[2]
    found = _MARKED.fullmatch(text)
    if not found or not (mark := (found["before"] or "") + (found["after"] or "")):
        return text, ""
    is_plain = text.isascii() and cells.attempt(cells.seconds, text) is not None  # as 8:05h
    return (text, "") if is_plain else (found["time"], mark)
