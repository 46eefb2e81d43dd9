"""What format 1 can hold. A result that needs no more is written in it, for older versions."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ahsync.analysis.result import Result
from ahsync.domain.parameters import DECLARATIONS

_PARAMETERS = """
    window v1 v2 min_transfer max_transfer business_share priority headway penalty_as_printed
    supplement min_dwell max_dwell acceleration deceleration passing_leeway weighted direction
    min_arrival_transfer max_arrival_transfer train_delay flight_delay robust locked_trains
    max_moved_trains max_total_shift max_journey_growth keep_order keep_covered keep_flights
    min_coverage respect_tracks time_limit prove_shift formulation"""
_FIELDS = {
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
}


def parameters_in_format_1(result: Result, files: Mapping[str, bytes]) -> dict[str, Any] | None:
    """None if a reader of format 1 would refuse the result, or overlook a part of it."""
    values, known = asdict(result.parameters), _PARAMETERS.split()
    fits = (
        result.today.headings == ("down",)
        and all(values[name] == DECLARATIONS[name].default for name in values.keys() - known)
        and all(_is_known(path.rpartition("/")[2], data) for path, data in files.items())
    )
    return {name: values[name] for name in known} if fits else None


def _is_known(name: str, data: bytes) -> bool:
    text = data.decode("utf-8-sig")
    fields = tomllib.loads(text) if name == "case.toml" else text.splitlines()[0].split(",")
    return set(fields) <= set(_FIELDS.get(name, "").split())
