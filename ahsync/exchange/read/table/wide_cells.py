"""What a single cell of a wide timetable says, judged by its text alone.

A *label* is the first cell of a row or column. A *side* is "arrival", "departure" or "pass", and a
*mark* is a word that names one, such as "arr". An *entry* is what a train has at a station.
"""

import re
from functools import lru_cache

from ahsync.exchange.read.table.long import COLUMNS
from ahsync.tables import cells, words
from ahsync.tables.halves import is_half
from ahsync.tables.headers import header_key
from ahsync.tables.times import Time, is_time, parse_time
from ahsync.tables.words import side_of

CALENDAR = ("days", "valid_from", "valid_to")

# In "Airport arr" the last word is a mark; in "Terminal A" it is not.
_MARKS = "|".join(f"{words.ARRIVAL} {words.DEPARTURE}".split())
_LABEL = re.compile(rf"(.+?)(?:[\s,_-]+|\s*[(（]|(?=[到发]))({_MARKS})\.?[)）]?", re.IGNORECASE)
# What may stand between an arrival and a departure in one cell.
_TWO_TIMES = re.compile(r"\s*[/\n~]\s*|(?<=\d)\s*[–-]\s*(?=\d)|(?<=\d\d)\s+(?=\d+[:.]|\d{4})")
# Rows and columns whose figures could pass for times.
DURATION = re.compile("duration|(journey|travel|running)time|total|合计|历时|运行时间|全程时间")
_FIGURES = re.compile(
    "miles?|seats|platforms?|plat|plt|tracks?|gleis|(station|stop)?(code|id)|no|nr|number|zone"
    f"|(timing)?load|class|序号|站台|股道|定员|{DURATION.pattern}"
)
# Rows whose times are those of another train.
_OTHER_TRAIN = re.compile(
    r"\W*((next|previous|prev\.?|last|following|return|onward|inward|outward) "
    r"(work(ing|s)?|train|service|trip|run|duty|dep(arture)?|arr(ival)?|connection)s?"
    r"|(then |to )?forms?|formed|works|becomes|continu(es|ing)|connect(s|ions?|ing|(?= to| with))"
    r"|(through|on|goes|runs on|change) (to|for)|(comes|arrives) from|turn ?(a?round|back)|returns"
    r"|anschl(uss|üsse)|weiter (nach|als)|kommt von|correspondances?)\b|接续|折返|套跑"
)


@lru_cache(maxsize=4096)
def fact_of(label: str) -> str:
    """What a row or column holds if its label is that of no train and no station.

    The answer is "km", "heading", one of `CALENDAR`, or "figures" for other numbers such as
    platforms. It is blank for any other label.
    """
    for field in ("km", "date", *CALENDAR):
        if COLUMNS.candidates(field, [label]):
            return "days" if field == "date" else field
    key = header_key(label)
    if key == "heading":
        return "heading"
    return "figures" if _FIGURES.fullmatch(key) else ""


def is_no_name(label: str) -> bool:
    """Whether a label, such as "Platform" or "PM", cannot be that of a train or a station."""
    return bool(fact_of(label)) or is_half(label)


@lru_cache(maxsize=4096)
def is_other_train(label: str) -> bool:
    """Whether a label, such as "Next working", announces the times of another train."""
    return bool(_OTHER_TRAIN.match(cells.fold(label)))


def is_corner(text: str) -> bool:
    """Whether a text, such as "Station" or "Train", is one that heads the names."""
    return any(COLUMNS.candidates(name, [text]) for name in ("train", "station"))


def are_sides(texts: list[str]) -> bool:
    """Whether most are marks of arrival or departure. A remark or a title may stand among them."""
    sides = [side for side in map(side_of, texts) if side]
    return 2 * len(sides) > sum(map(bool, texts)) and set(sides) != {"pass"}


def split_label(label: str) -> tuple[str, str]:
    """The name and the side in a label: "Airport arr" gives "Airport" and "arrival"."""
    found = _LABEL.fullmatch(label)
    return (found[1], side_of(found[2])) if found else (label, "")


def is_entry(text: str) -> bool:
    """Whether a cell holds a time, two times, or the sign of a pass."""
    return parse_time(text).is_entry or times_in(text)[0].seconds is not None


@lru_cache(maxsize=1 << 16)
def times_in(text: str) -> tuple[Time, ...]:
    """The one time in a cell, or its two, as in 07:05/07:07."""
    whole, parts = parse_time(text), _TWO_TIMES.split(text[:100])
    is_pair = len(parts) == 2 and any(map(is_time, parts))
    if whole.error and is_pair and not re.match(r"\d\d?/\d\d$", text):  # 7/05 is one bad time
        return tuple(map(parse_time, parts))
    return (whole,)
