"""Importing files by their paths, for the library and the command line."""

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ahsync.domain.case import Case
from ahsync.domain.errors import refusal
from ahsync.exchange import importer
from ahsync.exchange.options import OF_COUNTS, OPTIONS, Option
from ahsync.exchange.request import NO_FILE, Request, Source, Value
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import Advice, Findings, quoted, some, suggestion
from ahsync.tables.limits import read_file

Setting = str | Sequence[str] | datetime.date | Mapping[str, str] | None


def import_case(
    timetable: str | Path,
    flights: str | Path,
    *,
    arrivals: str | Path | None = None,
    stations: str | Path | None = None,
    riders: str | Path | None = None,
    other_trains: str | Path | Sequence[str | Path] = (),
    via: str | Sequence[str] = (),
    both_directions: bool = False,
    previous_day: bool = False,
    merge_codeshares: bool = False,
    **options: Setting,
) -> Case:
    """Make a case from a GTFS feed or a table, and a flight list, as `ahsync import` does.

    Each of its flags is a keyword, with `_` for `-`: `transfer`, `date`, `from_station`,
    `to_station`, `column={"train": "Zug"}` and so on. Read the case's `notices`.
    """
    given = {
        **options,
        "flights": flights,
        "arrivals": arrivals,
        "stations": stations,
        "riders": riders,
        "other_trains": other_trains,
        "via": via,
        "both_directions": both_directions,
        "previous_day": previous_day,
        "merge_codeshares": merge_codeshares,
    }
    return importer.import_case(request_of(timetable, given))


def import_riders(case: Case, riders: str | Path, **options: Setting) -> Case:
    """The case with a railway's counts of passengers, in place of any that it had.

    The keywords are `rider_date`, `rider_hour`, `rider_column`, `rider_sheet`, `rider_omit`,
    `date_order` and `encoding`. The first of the case's `notices` says how many of the counted
    people were placed.
    """
    from ahsync.exchange.riders.adding import add_counts  # it loads Polars and SciPy

    request = request_of(None, options, [OPTIONS[flag] for flag in OF_COUNTS])
    return add_counts(case, read_source(riders), request)


def request_of(
    timetable: str | Path | None,
    given: Mapping[str, Any],
    known: Collection[Option] = OPTIONS.values(),
) -> Request:
    """From `known` options by their keywords or their flags, with the files read."""
    keywords = {option.keyword: option for option in known}
    flags = {option.flag: option for option in known}
    files, options, findings = dict[str, Any](), dict[str, Value](), Findings()
    for keyword, value in given.items():
        if not (option := keywords.get(keyword) or flags.get(keyword)):
            remedy = f"{suggestion(keyword, list(keywords))}Use: {some(keywords, 40)}."
            findings.problem(f"An import has no option {quoted(keyword)}.", remedy)
        elif value is None:
            continue
        elif wanted := _wanted(option, value):
            findings.problem(f"{keyword} cannot be {value!r}.", f"Give {wanted}.")
        elif option.kind == "file":
            files |= {keyword: read_source(value)} if value else {}
        elif option.kind == "files":
            paths = [value] if isinstance(value, str | Path) else value
            files[keyword] = tuple(map(read_source, paths))
        elif option.kind == "columns":
            options |= {f"{option.flag} {name.lower()}": str(h) for name, h in value.items()}
        elif option.kind == "list":
            options[option.flag] = (value,) if isinstance(value, str) else tuple(value)
        elif option.kind == "switch":
            options[option.flag] = bool(value)
        else:
            texts = value if isinstance(value, list | tuple) else [str(value)]
            options[option.flag] = ",".join(texts)
    findings.raise_problems()
    return Request(read_source(timetable) if timetable else NO_FILE, options=options, **files)


def _wanted(option: Option, value: object) -> str:
    """What an option takes, unless the value is that."""
    if isinstance(value, Mapping) != (option.kind == "columns"):
        return 'a mapping, as {"train": "Zug"}' if option.kind == "columns" else "text"
    return f"one of: {some(option.choices)}" if value not in (option.choices or [value]) else ""


def read_source(path: str | Path) -> Source:
    path = Path(path)
    if (path / "stop_times.txt").is_file():  # a feed that was unpacked
        files = (file for suffix in ("txt", "geojson") for file in path.glob(f"*.{suffix}"))
        return Source(zip_files({file.name: read_file(file) for file in files}), path.name)
    return Source(read_file(path), path.name)


def refuse_overwriting(out: Path, inputs: Iterable[Path | None]) -> None:
    if any(path and path.resolve().is_relative_to(out.resolve()) for path in inputs):
        raise refusal(f"Writing {out} would replace an input.", Advice("Choose another {out}."))
