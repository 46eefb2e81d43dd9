"""A sheet of any workbook as text, each cell as its owner sees it."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

FIRST_DAY = datetime(1899, 12, 31)
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?)(?:\.\d+)?S")


class Sheet(NamedTuple):
    """What is hidden is named only if it holds something. Columns have their letters by place."""

    title: str
    rows: list[list[str]]
    hidden_rows: list[int]
    hidden_columns: dict[int, str]


def spread(block: list[list[str]], left: int, right: int) -> None:
    """Give every cell of a merged area the value of its first."""
    if block and left < len(block[0]):
        value = block[0][left]
        for row in block:
            row += [""] * (right - len(row))
            row[left:right] = [value] * (right - left)


def text_of(value: object, style: str = "", day_zero: datetime = FIRST_DAY) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(int(value))
        case datetime() if value - day_zero < timedelta(366):  # a time past 24:00
            return _elapsed(value - day_zero)
        case datetime():
            return value.isoformat(" ", "seconds")
        case date() if value.year <= 1900:  # a whole number of days, as 24:00
            return _elapsed(datetime.combine(value, time()) - day_zero)
        case str() if found := _DURATION.fullmatch(value):  # as an ods file has 24:10
            return _elapsed(
                timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3]))
            )
        case time():
            return _elapsed(datetime.combine(FIRST_DAY, value) - FIRST_DAY)
        case timedelta():
            return _elapsed(value)
        case int() | float():
            return _number(value, style or "")
    return str(value)


def _elapsed(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}" + (f":{seconds:02d}" if seconds else "")


def _number(value: float, style: str) -> str:
    """Keep the zeros that a format shows: 007 is a name, and 7.10 a time."""
    if re.fullmatch("0+", style) and value == int(value):
        return str(int(value)).zfill(len(style))
    if re.fullmatch(r"0+\.00", style) and value == round(value, 2):
        return f"{value:.2f}"
    return f"{value:.15g}"
