"""A cell that holds a time, with all that timetables print around it. It is parsed only here."""

import re
from functools import lru_cache
from typing import NamedTuple

from ahsync.tables import cells, limits
from ahsync.tables.csv_out import unguard
from ahsync.tables.findings import Advice

SIDES = ("arrival", "departure")
_DATE_BEFORE = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4})[ tT]")
# Midnight is the number 0 or 1 in a spreadsheet, which may show it as one of its first dates.
_DAY_ZERO = re.compile(
    r"1899[-/]12[-/]3[01]|(3[01][./]12|12/3[01])[./]1899|190[04][-/]0?1[-/]0?[01]"
    r"|0?[01][./]0?[01][./]190[04]"
)
_TIME = re.compile(
    rf"(?P<date>{_DATE_BEFORE.pattern})?"
    r"(?P<next>次日)? ?(?P<before>上午|下午|am|pm)? ?"
    r"(?:(?P<h>\d{1,3})(?: ?(?:[:h时点]|uhr) ?| )(?P<m>\d\d)分?(?::(?P<s>\d\d)(?:\.\d+)?)?"
    r"|(?P<dot_h>\d\d?)[.,](?P<dot_m>\d\d)|(?P<hhmm>\d{1,4})(?:\.0)?)"
    r"(?:(?<=:\d\d)[.,](?P<half>5))?(?: ?(?P<quarters>q+))?"
    r"(?(date)(?: ?(?P<sign>[-+])(?!00)(?P<east_h>\d\d)(?::?(?P<east_m>\d\d))?)?)"  # from UTC
    r" ?(?:(?P<after>[ap])\.?(?: ?m\.?)?|(?P<o_clock>uhr|h))? ?(?:\(?\+ ?(?P<days>\d)d?\)?)?"
)
_IN_WORDS = re.compile(r"(?:12(?:[:.]?00)? ?)?(?:(noon|midday)|midnight)", re.IGNORECASE)
_QUARTERS = str.maketrans({"¼": "q", "½": "qq", "¾": "qqq"})
_UTC = re.compile(r"(?P<time>.*\d) ?(z|\(?(utc|gmt)\)?|(?<=:\d\d) ?[-+]00(:?00)?)")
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
_AN_END = re.compile("source|origin|destination|starts?|ends?|terminates", re.IGNORECASE)
_LETTER = re.compile(r"(?<=\d) ?([ap])$", re.IGNORECASE)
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


_NO_TIME = Time(error="Write a time such as 07:05, or 24:10 for ten past midnight.")


@lru_cache(maxsize=1 << 16)
def parse_time(text: str) -> Time:
    bare, passes = _split_pass(unguard(text))
    if cells.is_nothing(bare) or _AN_END.fullmatch(bare):
        return Time(text, passes=passes)
    if _DAY_ZERO.fullmatch(bare):
        return Time(text, 0, passes=passes)
    bare, mark = _split_mark(bare)
    style = _STYLES.fullmatch(bare)
    time = _plain(bare)._replace(
        text=text, passes=passes, mark=mark, style=style and style.lastgroup
    )
    if (day := _DATE_BEFORE.match(bare)) and not re.search("1899|190[04]", day[1]):
        time = time._replace(date=day[1])  # but for the day zero of a spreadsheet
    if not (mark or time.error) and _LETTER.search(text):
        time = time._replace(footnoted=parse_time(_LETTER.sub(r"(\1)", text)))
    return time


@lru_cache(maxsize=1 << 18)
def seconds(text: str) -> int:
    """A time with nothing printed around it, which may pass 24:00. Else a CellError."""
    if (time := _plain(text)).seconds is None:
        raise cells.CellError(time.error)
    return time.seconds


def _plain(text: str) -> Time:
    text = cells.fold(text.replace(" 1/2", "½").translate(_QUARTERS))
    if found := _UTC.fullmatch(text[:100]):
        remedy = Advice("It may be UTC. Write the local time, or import it with {time-zone}.")
        return Time(error=remedy, utc=_plain(found["time"]).seconds)
    if found := _IN_WORDS.fullmatch(text):
        return Time(seconds=12 * 3600 if found[1] else 0, has_half=True)
    if not (found := _TIME.fullmatch(text)):
        return _NO_TIME
    half = found["before"] or found["after"]
    if found["hhmm"]:
        hour, minute = divmod(int(found["hhmm"]), 100)
        if (half or found["o_clock"]) and len(found["hhmm"]) <= 2:
            hour, minute = minute, 0
    else:
        hour, minute = int(found["h"] or found["dot_h"]), int(found["m"] or found["dot_m"])
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in ("p", "pm", "下午") else 0)
    elif half in ("a", "am", "上午"):
        return _NO_TIME
    hour += 24 * (int(found["days"] or 0) + bool(found["next"]))
    second = int(found["s"] or 0) + 30 * bool(found["half"]) + 15 * len(found["quarters"] or "")
    if minute > 59 or second > 59 or hour >= limits.HOURS:
        return _NO_TIME
    local, utc = 3600 * hour + 60 * minute + second, None
    if found["sign"]:
        east = 3600 * int(found["east_h"]) + 60 * int(found["east_m"] or 0)
        utc = local - east if found["sign"] == "+" else local + east
    return Time(seconds=local, has_half=bool(half), utc=utc)


@lru_cache(maxsize=1 << 16)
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
    is_plain = text.isascii() and not _plain(text).error  # as 8:05h
    return (text, "") if is_plain else (found["time"], mark)
