"""summary.json: what a result claims, and the check of those claims against its timetables."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any, cast, get_args

from ahsync.analysis.objectives import objective_values, passenger_objective
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import Parameters
from ahsync.domain.stage import Stage, Status
from ahsync.storage.formats import EARLIER_COUNT, counts_night_flights, oldest_format

Summary = dict[str, Any]

_NEEDED = {
    "before": ("synchronizations", "coverage", "penalty"),
    "after": ("synchronizations", "coverage", "penalty", "mean_shift"),
}
_FLAGS = ("changed_model", "package")
_ROUNDING = 0.006  # other writers may give figures to two decimals


def summarize(result: Result, files: Mapping[str, bytes]) -> bytes:
    number, parameters = oldest_format(result, files)
    summary = {
        "format": number,
        "name": result.source.name,
        "synthetic": result.source.synthetic,
        "parameters": parameters,
        "before": asdict(result.before),
        "after": asdict(result.after),
        "passenger_time": asdict(result.passenger_time),
        **{flag: True for flag in _FLAGS if getattr(result, flag)},
        "stages": [asdict(stage) for stage in result.stages],
        "notices": [asdict(notice) for notice in result.today.notices],
        "versions": result.versions,
        "checksums": {name: _checksum(data) for name, data in files.items()},
    }
    text = json.dumps(summary | {"checksum": _own_checksum(summary)}, ensure_ascii=False, indent=2)
    return f"{text}\n".encode()


def altered_files(summary: Summary, files: Mapping[str, bytes]) -> list[str]:
    """Those that are missing or differ from their checksums. A minimal summary has none."""
    if "checksum" not in summary and "checksums" not in summary:
        return []
    if summary.get("checksum") != _own_checksum(summary):
        return ["summary.json"]
    listed = summary["checksums"].items()
    return [name for name, was in listed if name not in files or _checksum(files[name]) != was]


def rebuild(summary: Summary, source: Case, today: Case, plan: Case) -> Result:
    """The result that a summary describes. Making it checks the rules."""
    notices = tuple(Notice(n["kind"], str(n["message"])) for n in summary.get("notices", ()))
    today = replace(today, notices=notices or today.notices, accounts=source.accounts)
    plan = replace(plan, name=today.name, notices=today.notices, accounts=source.accounts)
    parameters = Parameters.from_mapping(EARLIER_COUNT | summary["parameters"])
    versions = {name: str(number) for name, number in summary.get("versions", {}).items()}
    stages = tuple(map(_stage, summary["stages"]))
    flags = {flag: bool(summary.get(flag)) for flag in _FLAGS}
    result = Result(source, today, plan, parameters, (), versions, **flags)
    stages = tuple(_shift_as_mean(stage, result) for stage in stages)
    if summary["format"] < 4 and counts_night_flights(today, parameters):
        stages = tuple(_recounted(stage, result) for stage in stages)
    return replace(result, stages=stages)


def false_claims(summary: Summary, result: Result) -> Iterator[str]:
    """Each figure and stage of the summary that the timetables do not bear out."""
    for side, needed in _NEEDED.items():
        for name, counted in asdict(getattr(result, side)).items():
            said = summary[side][name] if name in needed else summary[side].get(name, counted)
            if not _same(said, counted):
                yield f"It gives {side} {name} as {said}, but the timetable has {counted}."
    if result.package:
        if result.stages:
            yield "It is a package, and yet has the stages of a solve."
        return
    objectives = sorted(stage.objective for stage in result.stages)
    if objectives != sorted(result.parameters.chosen_priority.stage_names):
        yield "It does not have one stage for each objective."
        return
    values = objective_values(result.today, result.plan, result.parameters)
    for stage in result.stages:
        name, counted = stage.objective, values[stage.objective]
        if not _same(stage.value, counted):
            yield f"Its {name} stage has the value {stage.value:g}, the timetable {counted:g}."
        elif stage.status == "optimal" and not _same(stage.value, stage.bound):
            yield f"It calls the {name} stage optimal, although its bound is {stage.bound:g}."


def _stage(entry: Summary) -> Stage:
    # The format only promises the word `optimal`. Any word that we do not know means unproven.
    status = entry["status"] if entry["status"] in get_args(Status) else "work_limit"
    value, bound, seconds = (entry[name] for name in ("value", "bound", "seconds"))
    if not all(map(math.isfinite, (value, bound, seconds))):
        raise ValueError("a stage has a figure that is not finite")
    return Stage(entry["objective"], cast("Status", status), value, bound, seconds)


def _shift_as_mean(stage: Stage, result: Result) -> Stage:
    """Other writers may give the shift stage as the total over all trains."""
    if stage.objective != "shift":
        return stage
    mean = objective_values(result.today, result.plan, result.parameters)["shift"]
    trains = len(result.today.trains)
    if _same(stage.value, mean) or not _same(stage.value, mean * trains):
        return stage
    return replace(stage, value=mean, bound=round(stage.bound / trains, 6))


def _recounted(stage: Stage, result: Result) -> Stage:
    """A stage that was proven under a count which has been corrected. Only a loose bound holds."""
    if stage.objective != "passengers":
        return replace(stage, status="recounted", bound=0.0)
    count = PassengerCount.of(result.today, result.plan, result.parameters)
    value, bound = passenger_objective(count, result.parameters), count.demand.most_minutes_saved
    return replace(stage, status="recounted", value=round(value, 6), bound=round(bound, 6))


def _same(said: float, counted: float) -> bool:
    return math.isclose(said, counted, rel_tol=1e-6, abs_tol=_ROUNDING)


def _checksum(data: bytes) -> str:
    # Version control may change line ends, and that alters nothing.
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def _own_checksum(summary: Summary) -> str:
    rest = {key: value for key, value in summary.items() if key != "checksum"}
    return _checksum(json.dumps(rest, sort_keys=True).encode())
