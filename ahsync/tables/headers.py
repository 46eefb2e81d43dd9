"""The names that columns go by, in English and Chinese."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import product

from ahsync.tables import words
from ahsync.tables.cells import fold

Rating = Callable[[str, Sequence[str]], float]

_UTC = r"(?<![a-z])(utc|gmt|zulu)(?![a-z])|(?<=..)[ _(\[]z[)\]]?$"
_LOCAL = r"[(\[]local time|(?<![a-z])(local|lt)(?![a-z])|(?<=..)[ _(\[]l[)\]]?$|当地|本地"
_ZONED = ("arrival", "departure", "date", "arrival_date", "days")  # their headers may name a zone
_UNIT = re.compile(
    r"[(\[](km|公里|min|mins|minutes|分钟|分|hh:?mm|local|local time|lt|z|zulu)[)\]]"
    r"|[(\[]?(?<![a-z])(utc|gmt|iata)(?![a-z])"
)


def says_utc(header: str) -> bool:
    return bool(re.search(_UTC, fold(header)))


def says_local(header: str) -> bool:
    return bool(re.search(_LOCAL, fold(header))) and not says_utc(header)


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """A header without case, spacing, punctuation or its unit."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", fold(text)) or text)


@lru_cache(maxsize=4096)
def zoneless_key(text: str) -> str:
    return header_key(re.sub(f"{_UTC}|{_LOCAL}", "", fold(text)))


def columns_called(hint: str, header: list[str]) -> list[int]:
    """The columns that a user means by a header, or by a column's number."""
    if (found := re.fullmatch(r"([1-9][0-9]{0,3})(: .*)?", hint)) and int(found[1]) <= len(header):
        return [int(found[1]) - 1] if any(header[int(found[1]) - 1 :]) else []
    alike = [k for k, key in enumerate(map(header_key, header)) if key and key == header_key(hint)]
    return [place for place in alike if fold(header[place]) == fold(hint)] or alike


@cache
def _ranks(aliases: str) -> list[set[str]]:
    return [set(map(header_key, rank.split())) for rank in aliases.split(">")]


@dataclass(frozen=True)
class Columns:
    """The fields of a kind of table. Each goes by its own name and by its `aliases`.

    Aliases are separated by spaces. Those before a ">" are preferred to those after it, and
    the field's own name counts among the first. `along` names, for a field that changes from row
    to row of one train, the train's field: that tells it from a column about the whole train.
    `fit` rates a column for a field by its header and values. Below 0, it cannot be that field.
    `sign` tells by the same whether a column is a field's, where no header is one of its aliases.
    """

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    along: Mapping[str, str] = field(default_factory=dict)
    fit: Mapping[str, Rating] = field(default_factory=dict)
    sign: Mapping[str, Rating] = field(default_factory=dict)

    @property
    def fields(self) -> tuple[str, ...]:
        return self.needed + self.optional

    def candidates(self, name: str, header: list[str]) -> list[int]:
        """The columns that fit a field best. More than one is an ambiguity."""
        keys = list(map(zoneless_key if name in _ZONED else header_key, header))
        for wanted in _ranks(f"{name} {self.aliases.get(name, '')}"):
            if found := [place for place, key in enumerate(keys) if key in wanted]:
                return found
        return []

    def knows(self, text: str) -> bool:
        return header_key(text) in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        ranks = (_ranks(f"{name} {self.aliases.get(name, '')}") for name in self.fields)
        return {key for field_ranks in ranks for rank in field_ranks for key in rank}

    def named(self, header: list[str]) -> set[str]:
        return {name for name in self.fields if self.candidates(name, header)}


def joined(*parts: str) -> str:
    """The aliases that have a word of each part."""
    return " ".join(map("_".join, product(*map(str.split, parts))))


TRAIN = (
    "train_no train_number train_num train_nr train_id train_name train_code tid 车次 车次号 列车 "
    "列车车次 > trip_id trip service"
)
STATION = "station_name sname stop_name 站名 车站 车站名 车站名称 站点 > location stop_id"
ARRIVAL, DEPARTURE = (joined(side, f"_ {words.TIME}") for side in (words.ARRIVAL, words.DEPARTURE))
KM = "kilometres kilometers distance_km 里程 公里 > mileage distance"
FLIGHT = (
    "flight_no flight_number flight_num flight_nr flight_id flt flt_no fl_num 航班号 航班 "
    "flight_number_reporting_airline flight_number_marketing_airline mkt_carrier_fl_num "
    "> op_carrier_fl_num flight_number_operating_airline"
)
SCHEDULED_DEPARTURE = (
    "sched_dep_time crs_dep_time scheduled_departure scheduled_departure_time sched_dep std "
    f"计划起飞 计划起飞时间 计划出发时间 计划离港时间 > {DEPARTURE} takes_off "
    "起飞时间 起飞 离港时间"
)
SCHEDULED_ARRIVAL = (
    "sched_arr_time crs_arr_time scheduled_arrival scheduled_arrival_time sched_arr sta "
    f"计划到达 计划到达时间 计划降落时间 > {ARRIVAL} lands 降落时间 落地时间 到港时间"
)
EITHER_END = "city from_to to_from 城市"
DESTINATION = (
    "dest to destination_city arrival_city 目的地 到达城市 到达地 降落城市 目的城市 "
    "> destination_airport arrival_airport 到达机场 降落机场 到达站 目的站 > destination_code "
    + EITHER_END
)
ORIGIN = (
    "orig from origin_city departure_city 出发地 始发地 出发城市 起飞城市 始发城市 "
    "> origin_airport departure_airport 出发机场 起飞机场 始发站 > origin_code"
)
VALID_FROM = "start_date effective_from effective_date eff_date period_from 开始日期"
VALID_TO = "valid_until end_date effective_to discontinue_date disc_date period_to 结束日期"
WEEKDAYS = {
    day: f"{day[:3]} {day[:2]} {' '.join(others)} 周{chinese} 星期{chinese}"
    for (day, *others), chinese in zip(words.DAY_NAMES, "一二三四五六日", strict=True)
}
FLIGHT_WEIGHT = "权重 > passengers pax 旅客人数 旅客数 人数 > seats capacity 座位数 座位"

_SCHEDULED = re.compile(r"sched(uled?)?|plan(ned)?|timetabled?|soll|计划|^crs")
_TIME = re.compile("|".join(["local", *words.TIME.split()]))
_SIDES = {"departure": SCHEDULED_DEPARTURE, "arrival": SCHEDULED_ARRIVAL}
_CODES = {"departure": ("std", "sobt"), "arrival": ("sta", "sibt")}


def says_scheduled(header: str, when: str) -> bool:
    """Whether a header is that of a scheduled time, and names no other field than `when`."""
    key = zoneless_key(header)
    side_keys = {"", *(_TIME.sub("", header_key(name)) for name in _SIDES.get(when, "").split())}
    in_words = _SCHEDULED.search(key) and _TIME.sub("", _SCHEDULED.sub("", key)) in side_keys
    return bool(in_words) or key in _CODES.get(when, ())
