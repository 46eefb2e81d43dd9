"""The words of timetables, each listed once: for arrivals, days of the week and other services."""

import re
from functools import lru_cache
from typing import Literal

ARRIVAL = "arrival arrivals arrive arrives arr arrv ar an ankunft arrivée 到达 到站 到点 到"
DEPARTURE = (
    "departure departures depart departs dep dp lv ab abfahrt départ "
    "出发 发车 开车 离站 发点 开点 发 开"
)
INBOUND = f"{ARRIVAL} arriving inbound in 进港 进"
OUTBOUND = f"{DEPARTURE} departing outbound out 出港 离港 出"
TIME = "time zeit szeit 时间 时刻"
DATE = "date 日期"
FLIGHT_NUMBER = r"(?:[A-Z]{2,3}|[A-Z]\d|\d[A-Z]) ?\d{1,4}[A-Z]?"
_SIDES = {
    word: side
    for side, own in (
        ("arrival", f"{ARRIVAL} a"),
        ("departure", f"{DEPARTURE} d"),
        ("pass", "pass 通过"),
    )
    for word in own.split()
}

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_FRENCH = ("lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche")
DAY_NAMES = tuple(zip(WEEK, _GERMAN, _FRENCH, strict=True))
SEVERAL_DAYS = {
    **dict.fromkeys(("all", "daily", "every day", "täglich", "每天"), "1-7"),
    **dict.fromkeys(("weekday", "weekdays", "m-f", "工作日"), "1-5"),
    **dict.fromkeys(("werktag", "werktags"), "1-6"),
    **dict.fromkeys(("weekend", "weekends", "wochenende", "周末"), "6-7"),
}
# In running text, where two letters would be too few.
A_DAY = (
    rf"(?:\b(?:{'|'.join(name for names in DAY_NAMES for name in names)}"
    r"|week(?:day|end)|werktag)s?\b"
    r"|\b(?:mon|tues?|wed|thu(?:rs)?|fri|sat|sun|mo-fr|wochenende)\b"
    r"|(?:周|星期)[一二三四五六日]|周末|工作日)"
)
A_HOLIDAY = "holiday|feiertag|节假日"

Service = Literal["road", "no passengers", ""]

_SERVICES: dict[Service, str] = {
    "road": r"bus(es|se)?|sev|(schienen)?ersatz(verkehr|bus)|🚌|大巴|巴士",
    "no passengers": r"freight(er)?|goods|cargo|fracht|fret|parcels?|empty|ecs|deadhead|test"
    r"|(re)?positioning|lightengine|nonrevenue|nonpassenger|notinservice|güter(zug|verkehr)?"
    r"|leer(fahrt|zug|reisezug)|(betriebs|dienst)fahrt|货[车运物机班](列车)?|空车|回送(列车)?|调机",
}
# Anywhere in the name of a route.
A_BUS = r"\b(bus|coach)\b"
A_REPLACEMENT = r"\bsev\b|replacement|ersatz(verkehr|bus)|substitution|vervangend"
_FILLER = re.compile(
    r"\b(rail|replacement|shuttle|train|coaching|stock|service|move|run|only|[a-z]?\d+([a-z]\d+)?)\b"
)


def side_of(text: str) -> str:
    """Arrival, departure or pass, if a cell holds only the mark of one."""
    return _SIDES.get(text.casefold().removesuffix("."), "")


@lru_cache(maxsize=4096)
def service_of(text: str) -> Service:
    """What a label such as "Rail replacement bus" or "Empty stock" says, if it says no more."""
    text = text[:100].casefold().replace("not in service", "notinservice")
    gist = re.sub(r"[-\s\d()/.,:]", "", _FILLER.sub("", text))
    return next((kind for kind, own in _SERVICES.items() if re.fullmatch(f"({own})+", gist)), "")
