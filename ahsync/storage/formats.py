"""What each format of a result can hold. The oldest that fits is written, for older versions."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from ahsync.analysis.result import Result
from ahsync.demand.travellers import time_in_day
from ahsync.domain.case import Case
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.storage.case.accounts import ACCOUNT_FILE

FORMAT = 4
# A result that does not name these parameters was counted with these values.
EARLIER_COUNT = {"timed_share": 0.0, "show_up_spread": None, "elastic_demand": False}

# The parameters, and the fields of each file, that each earlier format was the first to hold.
_INTRODUCED = {
    1: {
        "parameters": """window v1 v2 min_transfer max_transfer business_share priority headway
            penalty_as_printed supplement min_dwell max_dwell acceleration deceleration
            passing_leeway weighted direction min_arrival_transfer max_arrival_transfer train_delay
            flight_delay robust locked_trains max_moved_trains max_total_shift max_journey_growth
            keep_order keep_covered keep_flights min_coverage respect_tracks time_limit prove_shift
            formulation""",
        "priority": "synchronizations coverage",
        "heading": "down",
        "case.toml": "name transfer_station synthetic gtfs_date",
        "stations.csv": """station km arrival_headway departure_headway tracks weight
            min_transfer max_transfer min_arrival_transfer max_arrival_transfer""",
        "timetable.csv": """train station arrival departure stop pure_run min_run max_run
            min_dwell max_dwell boarding alighting assumed""",
        "trains.csv": "train window",
        "flights.csv": "flight departure destination station weight",
        "arrivals.csv": "flight arrival origin station weight",
        "train_delays.csv": "delay",
        "flight_delays.csv": "delay",
    },
    2: {
        "parameters": """min_turnaround handover_window max_gap_growth keep_series journey_weight
            crossing_margin max_extra_stops no_stop_trains held_times""",
        "heading": "up",
        "link": "turnaround connection",
        "stations.csv": "single_track tracks_down tracks_up",
        "trains.csv": "comes_from goes_to",
        "links.csv": "kind from_train from_station to_train to_station time least most",
    },
    3: {
        "parameters": """travellers_per_flight riders_per_train longest_wait move_price keep_dwell
            max_span_loss keep_meets respect_network whole_trains""",
        "priority": "passengers",
        "summary.json": "changed_model",
        "link": "headway",
        "stations.csv": "double_track",
        "trains.csv": "continues operator",
    },
}


def oldest_format(result: Result, files: Mapping[str, bytes]) -> tuple[int, dict[str, Any]]:
    """The first format whose readers would overlook nothing, and the parameters that they know."""
    values, used, known = asdict(result.parameters), set(_used(result, files)), set()
    for number, introduced in _INTRODUCED.items():
        known |= {(part, name) for part, names in introduced.items() for name in names.split()}
        if used <= known:
            return number, {name: values[name] for name in values if ("parameters", name) in known}
    return FORMAT, values


def counts_night_flights(case: Case, parameters: Parameters) -> bool:
    """Whether the objective has flights before 03:00, which format 3 took for the day's first."""
    has_any = any(time_in_day(flight) != flight.time for flight in case.flights)
    return has_any and parameters.chosen_priority.is_for_passengers


def _used(result: Result, files: Mapping[str, bytes]) -> Iterator[tuple[str, str]]:
    for name, declaration in DECLARATIONS.items():
        if getattr(result.parameters, name) != EARLIER_COUNT.get(name, declaration.default):
            yield "parameters", name
    yield "priority", result.parameters.priority
    if counts_night_flights(result.today, result.parameters):
        yield "objective", "night flights"
    if result.changed_model:
        yield "summary.json", "changed_model"
    if result.package:
        yield "summary.json", "package"
    yield from (("heading", heading) for heading in result.today.headings)
    yield from (("link", link.kind) for link in result.source.links)
    for path, data in files.items():
        name, text = path.rpartition("/")[2], data.decode("utf-8-sig")
        if name == ACCOUNT_FILE:  # an older release passes over it, and no figure rests on it
            continue
        fields = tomllib.loads(text) if name == "case.toml" else text.splitlines()[0].split(",")
        yield from ((name, field) for field in fields)
