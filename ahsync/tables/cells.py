"""The many ways in which people write a number, a yes or a date."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import TypeVar

from ahsync.tables.words import A_DAY, DAY_NAMES, SEVERAL_DAYS

T = TypeVar("T")

_NOTHING = re.compile(
    r"[-–—−_.…:/ ]*|-99:00(:00)?|n/?a|#n/a|nan|null|none|无|(始发|起点|终点|终到)站?"
)
UNCALCULATED = "#UNCALCULATED in "
_ERRORS = ("#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#####")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,.' ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_EXACT = 1e6  # a spreadsheet shows a larger number with too few digits
_YES = {"1", "true", "yes", "y", "t", "x", "是", "停", "stop", "ja", "wahr", "oui", "vrai"}
_NO = {"0", "false", "no", "n", "f", "否", "通过", "pass", "nein", "falsch", "non", "faux"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DATE = re.compile(
    r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|(?:19|20)\d{6}"
    r"|\d\d?[ -]?[a-z]{3,9}[ -]?(?:\d{4}|\d\d)"
)
_BRITISH, _BRITISH_DAY = ("M", "T", "W", "Th", "F", "S", "Su"), "Th|Su|[MTWFS]"
_SOME_DAYS = re.compile(
    rf"(?:\b(?:except|not) )?{A_DAY}(?:(?: (?:to|and|bis|und|au|et) |[ ,&/–至、-]+){A_DAY})*"
)


class CellError(Exception):
    """A cell cannot be read. The message is the remedy."""


class DateOrderError(CellError):
    """A date such as 01/02/2024, which reads two ways."""


def attempt(parse: Callable[..., T], *texts: object) -> T | None:
    """What a cell holds, or None if it cannot be read that way."""
    try:
        return parse(*texts)
    except CellError:
        return None


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without the differences that people do not mean: case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=4096)
def is_nothing(text: str) -> bool:
    return bool(_NOTHING.fullmatch(fold(text)))


def is_broken(text: str) -> bool:
    """Whether a spreadsheet's formula left no value in this cell."""
    return text.startswith((UNCALCULATED, *_ERRORS))


@lru_cache(maxsize=4096)
def number(text: str, decimal_comma: bool = False) -> float:
    text = fold(text).replace("−", "-").replace("’", "'")
    if grouped := _GROUPED.fullmatch(text):
        only_separator = not grouped[2] and not grouped[3]
        if only_separator and grouped[1] == "," and not decimal_comma:
            raise CellError("Its comma may mark decimals or thousands: write 1.234 or 1234.")
        if not only_separator or grouped[1] in "' ":
            text = text.replace(grouped[1], "")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?", text):
        raise CellError("Write a number, with no unit.")
    return float(text.replace(",", "."))


def as_typed(name: str) -> str:
    """A name that is a whole number, without what a spreadsheet made of it: 101.0 or 1.01E+02."""
    text = fold(name)
    if re.fullmatch(r"\d+([.,]0+)?", text):
        return re.split("[.,]", text)[0]
    if re.fullmatch(r"\d[.,]\d+e\+\d\d", text) and (value := number(text)) < _EXACT:
        return str(int(value)) if value.is_integer() else name
    return name


def switch(text: str) -> bool:
    word = re.sub(r"(?<=^[01])([.,]0+)?(e[-+]?0+)?$", "", fold(text))
    if word not in _YES | _NO:
        raise CellError("Write 1 for yes or 0 for no.")
    return word in _YES


@lru_cache(maxsize=4096)
def day(text: str, order: str | None = None) -> date:
    """A date. `order` ("dmy" or "mdy") settles one such as 01/02/2024."""
    text = re.sub(r"[ t]\d\d?:\d\d.*", "", fold(text)).removesuffix(".0")
    try:
        if re.fullmatch(r"\d{5}", text):  # a spreadsheet's serial number
            return date(1899, 12, 30) + timedelta(int(text))
        if re.fullmatch(r"\d{8}", text):
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
        first, second, third = re.findall(r"\d+|[a-z]{3,}", text)
        if len(first) == 4 and first.isdigit():
            return date(int(first), _month(second), int(third))
        if first.isalpha() or second.isalpha():
            order = "mdy" if first.isalpha() else "dmy"
        elif "." in text or int(first) > 12 or int(second) > 12:
            order = order or ("mdy" if int(second) > 12 else "dmy")
        elif not order and int(first) != int(second):
            raise DateOrderError("Its day and month can be read both ways: write YYYY-MM-DD.")
        month, of_month = (first, second) if order == "mdy" else (second, first)
        return date(int(third) + (2000 if len(third) == 2 else 0), _month(month), int(of_month))
    except (ValueError, OverflowError):
        raise CellError("Write a date as YYYY-MM-DD.") from None


def dates_in(text: str) -> list[str]:
    return DATE.findall(fold(text))


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTHS.index(text[:3]) + 1


def _weekday(word: str) -> str:
    """The number of the day whose name begins so, in the first language that has one."""
    names = (name for language in zip(*DAY_NAMES, strict=True) for name in language)
    return next((str(k % 7 + 1) for k, n in enumerate(names) if f"{n}s".startswith(word)), word)


def weekdays(text: str) -> frozenset[int]:
    """Days of the week with Monday as 1, from 1.3.5.., 1-5, Mon Wed, Mo-Fr, 一三五, SX or daily."""
    if text != "SO" and re.fullmatch(f"({_BRITISH_DAY})+[OX]", text):  # only on these, or except
        marked = {_BRITISH.index(day) + 1 for day in re.findall(_BRITISH_DAY, text)}
        return frozenset(marked if text[-1] == "O" else {*range(1, 8)} - marked)
    text = SEVERAL_DAYS.get(text := fold(text).replace("–", "-"), text)
    text = text.translate(str.maketrans("一二三四五六日至", "1234567-"))
    off = re.fullmatch(r"(?:daily,? )?(?:except|exc\.?|ex|x|not) ?([1-7mtwfs][^x]*)", text)
    if off and (others := frozenset(range(1, 8)) - weekdays(off[1])):
        return others
    text = re.sub(" (to|bis|au) ", "-", re.sub("周|星期| only$", "", text))
    text = re.sub(" (and|und|et) ", ",", text)
    if re.fullmatch("[01]{7}|[yn]{7}|[m.-][t.-][w.-][t.-][f.-][s.-][s.-]", text):
        text = "".join("." if mark in "0n.-" else str(k) for k, mark in enumerate(text, 1))
    text = re.sub("[a-z]{2,}", lambda word: _weekday(word[0]), text)
    # A zero holds the place of a day off. Elsewhere it is a Sunday, or a mask has lost its start.
    in_place = all(mark in f"0.-{k}" for k, mark in enumerate(text.zfill(7), 1))
    doubtful = ("0" in text and not in_place) or "11" in text
    if re.fullmatch("[1-6][1-7]{4}", text):  # out of order, it is a spreadsheet's number for a date
        doubtful |= list(text) != sorted(set(text))
    if doubtful or not re.fullmatch(r"[0-7 .,;/、&+_-]*[1-7][0-7 .,;/、&+_-]*", text):
        raise CellError("Write the days as digits, such as 135, with Monday as 1 and Sunday as 7.")
    # In a pattern with a place for each day, such as 1-3-5--, a dash is a day off.
    days = {int(digit) for digit in re.findall("[1-7]", text)}
    if not in_place or len(text) < 7:
        for first, last in re.findall("([1-7]) ?- ?([1-7])", text):
            span = (int(last) - int(first)) % 7
            days |= {(int(first) + step - 1) % 7 + 1 for step in range(span)}
    return frozenset(days)


def weekdays_in(text: str) -> frozenset[int]:
    """Those that a title or a remark names."""
    named = _SOME_DAYS.findall(fold(text[:300]))
    return frozenset(day for words in named for day in attempt(weekdays, words) or ())


@lru_cache(maxsize=4096)
def serial(text: str) -> int | None:
    """The number in a cell that holds only a few digits, as a stop's place in its trip does."""
    return int(text) if text.isdecimal() and len(text) < 10 else None
