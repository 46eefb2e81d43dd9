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
AIRLINE = r"(?:[A-Z]{2}|[A-Z]\d|\d[A-Z])"
FLIGHT_NUMBER = rf"(?:[A-Z]{{3}}|{AIRLINE}) ?\d{{1,4}}[A-Z]?"
_SIDES = {
    word: side
    for side, side_words in (
        ("arrival", f"{ARRIVAL} a"),
        ("departure", f"{DEPARTURE} d"),
        ("pass", "pass 通过"),
    )
    for word in side_words.split()
}

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_FRENCH = ("lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche")
DAY_NAMES = tuple(zip(WEEK, _GERMAN, _FRENCH, strict=True))
SEVERAL_DAYS = {
    **dict.fromkeys(("all", "daily", "every day", "täglich", "每天", "每日"), "1-7"),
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
# The header of a column of notes, which may have none.
A_NOTE = "(foot)?notes?|remarks?|comments?|status|bemerkung(en)?|备注|"
A_HOLIDAY = "holiday|feiertag|节假日"

Service = Literal["road", "no passengers", ""]

# Anywhere in a text.
A_BUS = r"\b(bus|buses|coach)\b|🚌|大巴|巴士|公交"
A_REPLACEMENT = r"\bsev\b|replacement|ersatz(verkehr|bus)|substitution|vervangend"
_A_CONNECTION = r"connect|change|anschl|correspond|换乘|接驳"
_NO_PASSENGERS = (
    r"freight|cargo|fracht|güter(zug|verkehr)|leerfahrt|\b(goods|empty|empties|ecs|to depot"
    r"|engineering|intermodal|non.?(passenger|revenue))\b|货|回送|动检"
)
# All that a label says.
_SERVICES: dict[Service, str] = {
    "road": r"bus(es|se)?|sev|(schienen)?ersatz(verkehr|bus)|🚌|大巴|巴士",
    "no passengers": r"freight(er)?|goods|cargo|fracht|fret|parcels?|empt(y|ies)|ecs|deadhead|test"
    r"|(re)?positioning|light(engine|loco)|nonrevenue|nonpassenger|notinservice|güter(zug|verkehr)?"
    r"|leer(fahrt|zug|reisezug)|(betriebs|dienst)fahrt|货[车运物机班](列车)?|空车|调机|动检车?"
    r"|(动车组)?回送(列车)?",
}
_ONLY_A_SERVICE = {kind: re.compile(f"({words})+") for kind, words in _SERVICES.items()}
_FILLER = re.compile(
    r"\b(rail|replacement|shuttle|train|coaching|stock|service|move|run|only|[a-z]?\d+([a-z]\d+)?)\b"
    r"|[-\s\d()/.,:]"
)
_DETAILS = re.compile(r"(?<=^freight)( [-–] | ?\().*|(?<=^empty) to \w+$")
_A_PLACE = r"\b(station|terminal|cent(er|re)|city|village|park|road|street|interchange)\b"


def side_of(text: str) -> str:
    """Arrival, departure or pass, if a cell holds only the mark of one."""
    return _SIDES.get(text.casefold().removesuffix("."), "")


@lru_cache(maxsize=4096)
def service_of(text: str) -> Service:
    """What a label such as "Rail replacement bus" or "Empty to depot" says, if it says no more."""
    if text.isdigit():
        return ""
    text = text[:100].casefold().replace("not in service", "notinservice")
    gist = _FILLER.sub("", _DETAILS.sub("", re.sub("rail replacement$", "bus", text)))
    return next((kind for kind, words in _ONLY_A_SERVICE.items() if words.fullmatch(gist)), "")


@lru_cache(maxsize=4096)
def hints_at_a_service(text: str) -> bool:
    """Whether a longer text, such as "DB Cargo", may mean a bus or a train without passengers."""
    text = text[:100].casefold()
    is_named = not text.isdigit() and re.search(
        f"({A_BUS}|{A_REPLACEMENT}|{_NO_PASSENGERS})(?! {_A_PLACE})", text
    )
    return bool(is_named) and not re.search(_A_CONNECTION, text)
