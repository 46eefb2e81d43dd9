"""Which of the timetable's stations and trains the names in a file of counts stand for."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ahsync.domain.grouping import grouped
from ahsync.exchange.network import words_of
from ahsync.exchange.riders.reading import Counts
from ahsync.exchange.riders.service import Journey, Service
from ahsync.exchange.spelling import without_station
from ahsync.storage.case.stations import Names
from ahsync.tables.cells import fold

_LONGEST_ABBREVIATION = 4


def match_stations(texts: Collection[str], counts: Counts, service: Service) -> dict[str, str]:
    """The station that each text plainly means. A text that could mean two means neither.

    Ids and names as written come first, and then names with the same letters. An abbreviation may
    stand only for a station that no other text has claimed. Stations that trains serve come before
    the rest, such as a bus stop outside.
    """
    ids = {fold(key): station for key, station in service.stop_ids.items()} | {**service.stop_ids}
    spelled = {text: counts.station_names.get(text, text) for text in texts}
    served = {stop.station for journey in service.journeys for stop in journey.stops}
    stations = [station for station in service.stations if station in served]
    filler = _common_words(stations) | _common_words(list(spelled.values()))

    def telling_words(name: str) -> list[str]:
        words = words_of(without_station(name))
        return [word for word in words if word not in filler] or words

    found: dict[str, str] = {}
    for among in (stations, [station for station in service.stations if station not in served]):
        names = Names(among)
        for text in [text for text in texts if text not in found]:
            hits = names.get(text), ids.get(text), ids.get(fold(text)), names.get(spelled[text])
            if station := next(filter(None, hits), None):
                found[text] = station
        for is_alike in (_same_letters, _same_but_abbreviated):
            claimed = set(found.values()) if is_alike is _same_but_abbreviated else set()
            free = {name: telling_words(name) for name in among if name not in claimed}
            for text in [text for text in texts if text not in found]:
                words = telling_words(spelled[text])
                if len(alike := [name for name in free if is_alike(words, free[name])]) == 1:
                    found[text] = alike[0]
    return {text: found[text] for text in texts if text in found}


def _common_words(names: Sequence[str]) -> set[str]:
    """Those that nearly all names have, such as the operator's."""
    uses = Counter(word for name in names for word in set(words_of(name)))
    return {word for word, used in uses.items() if used > max(2, 0.75 * len(names))}


def _same_letters(one: list[str], other: list[str]) -> bool:
    return bool(one) and "".join(one) == "".join(other)


def _same_but_abbreviated(one: list[str], other: list[str]) -> bool:
    if len(one) != len(other):
        return False
    different = [
        sorted(pair, key=len) for pair in zip(one, other, strict=True) if pair[0] != pair[1]
    ]
    return len(different) < len(one) and all(_abbreviates(*pair) for pair in different)


def _abbreviates(short: str, word: str) -> bool:
    """As Ave does Avenue, and Mt Mountain: by its first letter, and others in their order."""
    is_short = len(short) <= min(_LONGEST_ABBREVIATION, len(word) - 2)
    return (
        is_short and short.isalpha() and short.isascii() and bool(re.match(".*".join(short), word))
    )


def match_trains(
    texts: Iterable[str], counts: Counts, service: Service
) -> dict[str, list[Journey]]:
    """The journeys that each text could mean: none, one, or several of one name.

    One train's number may be another's id, so the header says which of the two is tried first.
    """
    labels = [
        [(name, journey) for journey in service.journeys for name in journey.names],
        [(key, journey) for journey in service.journeys for key in journey.ids],
    ]
    lookups = [
        (key_of, grouped((key_of(label), journey) for label, journey in pairs))
        for pairs in (labels[::-1] if counts.trains_are_ids else labels)
        for key_of in (fold, _plain_number)
    ]
    found = {}
    for text in texts:
        spellings = [text, counts.train_names.get(text, text)]
        if counts.train_names and not service.whole:  # a case has names, and a feed ids too
            spellings.reverse()
        hits = (journeys.get(key_of(name)) for name in spellings for key_of, journeys in lookups)
        found[text] = list(dict.fromkeys(next(filter(None, hits), [])))
    return found


def _plain_number(name: str) -> str:
    """Without what a spreadsheet adds or drops: spaces, leading zeros and a decimal point."""
    return re.sub(r"^0+(?=\d)|(?<=\d)[.,]0+$| ", "", fold(name))
