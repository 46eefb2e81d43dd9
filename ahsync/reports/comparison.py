"""Scenarios side by side, a column for each. Only what differs is listed, figures apart."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

import polars as pl

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.domain.naming import train_labels
from ahsync.domain.objectives import PRIORITY_TITLES
from ahsync.domain.parameters import Parameters
from ahsync.reports import words
from ahsync.reports.limits import limits, not_set_by_user
from ahsync.reports.plans import title_of
from ahsync.reports.rules import CAN_BE_RUN, can_be_run
from ahsync.reports.summary import STATUSES, counted_directions, proof
from ahsync.reports.table import Table, listed, worded
from ahsync.reports.verdict import with_change
from ahsync.tables.findings import some

Named = Mapping[str, Result]


def parameters(results: Named) -> Table:
    settings = [result.parameters for result in results.values()]
    rows = [
        (words.parameter_title(name), *(words.write_parameter(s, name) for s in settings))
        for name in words.differences(*settings)
    ]
    return _table("Parameters that differ", ["Parameter"], results, rows)


def data(results: Named) -> Table:
    """How each scenario's data differs from the first one's. Empty if all have the same."""
    parts = [_parts(result.source) for result in results.values()]
    rows = [
        (
            kind,
            *(
                _difference(parts[0][kind], scenario_parts[kind], scenario_parts is parts[0])
                for scenario_parts in parts
            ),
        )
        for kind in parts[0]
        if any(scenario_parts[kind] != parts[0][kind] for scenario_parts in parts)
    ]
    return _table("Data that differ", ["Data"], results, rows)


def _parts(case: Case) -> dict[str, str | dict[str, Any]]:
    """Each part of a case as a text, or as its items by name."""
    flights, links = defaultdict(set), defaultdict(set)
    for flight in case.flights:
        flights[flight.name].add(flight)
    for link in case.links:
        links[f"{link.from_train or 'outside'} to {link.to_train or 'outside'}"].add(link)
    return {
        "Name": case.name,
        "Transfer station": case.transfer_station,
        "Stations": {station.name: station for station in case.stations},
        "Trains": {train.name: train for train in case.trains},
        "Flights": dict(flights),
        "Links": dict(links),
        "Train delays": _listed_delays(case.train_delays),
        "Flight delays": _listed_delays(case.flight_delays),
    }


def _listed_delays(delays: Sequence[int]) -> str:
    return f"{len(delays):,} listed, mean {fmean(delays):.2f} min" if delays else "none"


def _difference(first: Any, compared: Any, is_first: bool) -> str:
    if isinstance(compared, str):
        return compared
    names = {
        "added": [name for name in compared if name not in first],
        "removed": [name for name in first if name not in compared],
        "changed": [name for name in compared if name in first and compared[name] != first[name]],
    }
    changes = [f"{len(of):,} {how} ({some(of, 3)})" for how, of in names.items() if of]
    return f"{len(compared):,} in all" if is_first else "; ".join(changes) or "the same"


def figures(results: Named) -> Table:
    service = dict.fromkeys(
        words.for_direction(name, direction)
        for result in results.values()
        for direction in words.directions_of(result.today)
        for name in [*words.GAINS, *words.asked_for(result.today, result.parameters, direction)]
    )
    plans = list(results.values())
    stops = any(plan.cost.extra_stops for plan in plans)
    rows = [(CAN_BE_RUN, *map(can_be_run, plans)), ("Plan", *map(title_of, plans))]
    in_force = ["; ".join(limits(plan.parameters, not_set_by_user(plan))) for plan in plans]
    if any(in_force):
        rows.append(("Limits in force", *(text or "None" for text in in_force)))
    for name in [*words.HOURS, *service, *words.COSTS, *words.railway_costs(stops)]:
        measure = words.MEASURES[name]
        cells = (
            with_change(plan, name)
            if name in service
            else measure.write(words.value_of(plan, name))
            for plan in plans
        )
        rows.append((measure.title, *cells))
    rows.append(("Optimum proven", *map(proof, plans)))
    return _table("Figures, with the change from today", ["Figure"], results, rows)


def trains(results: Named) -> Table:
    plans = [{train.name: train for train in r.plan.trains} for r in results.values()]
    moves = [_moves(result) for result in results.values()]
    labels = _labels(results)
    rows = [
        (labels[name], *(move.get(name, "Not in the data") for move in moves))
        for name in _all_keys(plans)
        if len({plan[name].times if name in plan else None for plan in plans}) > 1
    ]
    return _table("Trains that differ", ["Train"], results, rows)


def connections(results: Named) -> Table:
    transfers = [_transfers(result) for result in results.values()]
    labels = _labels(results)
    rows = [
        (
            *(labels[key[2]], key[1], clock(key[0]), key[3]),
            *(f"{each[key]} min" if key in each else "no connection" for each in transfers),
        )
        for key in sorted(_all_keys(transfers))
        if not all(key in each for each in transfers)
    ]
    headings = ["Train", "Flight", "Flight time", "Cities"]
    return _table("Connections that differ", headings, results, rows)


def sweep(
    case: Case, settings: Sequence[Parameters], rows: pl.DataFrame, varied: Sequence[str]
) -> list[Table]:
    """All that a sweep's charts can show. The status stands first, since a row may be cut off."""
    service = dict.fromkeys(
        words.for_direction(name, way)
        for each in settings
        for way in counted_directions(case, each)
        for name in words.service_figures(case, each, way)
    )
    figures = [words.HOURS[0], *service, *words.COSTS]
    costs = [name for name in words.railway_costs(True) if rows[name].max()]
    rows = rows.with_columns(status=pl.coalesce("error", pl.col("status").replace(STATUSES)))
    if "priority" in varied:
        rows = rows.with_columns(pl.col("priority").replace(PRIORITY_TITLES))
    keys = {name: words.parameter_title(name) for name in varied}

    def titled(names: Sequence[str]) -> dict[str, str]:
        return {name: words.MEASURES[name].title for name in names}

    return [
        worded("Points", rows, **keys, status="Status", operable=CAN_BE_RUN, **titled(figures)),
        worded("Cost of each point", rows, **keys, **titled([*words.HOURS[1:], *costs])),
    ]


def _labels(results: Named) -> dict[str, str]:
    return train_labels(*(case for r in results.values() for case in (r.today, r.plan)))


def _table(title: str, headings: list[str], results: Named, rows: list[Any]) -> Table:
    return listed(title, [*headings, *words.distinct(results, headings)], rows)


def _all_keys(mappings: Iterable[Mapping[Any, Any]]) -> list[Any]:
    return list(dict.fromkeys(key for mapping in mappings for key in mapping))


def _moves(result: Result) -> dict[str, str]:
    texts = {train.name: "Not moved" for train in result.plan.trains}
    for row in result.moves.iter_rows(named=True):
        parts = []
        for name, verb in (
            ("departure", "Leaves"),
            ("airport", "at the airport"),
            ("arrival", "arrives"),
        ):
            was, now = row[f"{name}_before"], row[f"{name}_after"]
            if now is not None:
                parts.append("extra stop" if was is None else f"{verb} {now - was:+} min")
        texts[row["train"]] = ", ".join(parts).replace("-", "−")
    return texts


def _transfers(result: Result) -> dict[tuple[Any, ...], int]:
    key = ["flight_time", "flight", "train", "cities", "direction", "station"]
    rows = result.connections.drop_nulls("transfer_after").select(*key, "transfer_after")
    return {row[:-1]: row[-1] for row in rows.iter_rows()}
