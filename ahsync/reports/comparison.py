"""Scenarios side by side, a column for each. Only what differs is listed, figures apart."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

import polars as pl

from ahsync.analysis.result import Result
from ahsync.domain.clock import clock
from ahsync.reports import words
from ahsync.reports.summary import STATUSES
from ahsync.reports.table import Table, listed, worded

Named = Mapping[str, Result]


def parameters(results: Named) -> Table:
    settings = [result.parameters for result in results.values()]
    rows = [
        (words.parameter_title(name), *(words.write_value(getattr(s, name)) for s in settings))
        for name in words.differences(*settings)
    ]
    if len({result.source for result in results.values()}) > 1:
        rows.insert(0, ("Data (not the same)", *(r.source.name for r in results.values())))
    return _table("Parameters that differ", ["Parameter"], results, rows)


def figures(results: Named) -> Table:
    service = dict.fromkeys(
        words.for_direction(name, direction)
        for result in results.values()
        for direction in words.directions_of(result.today)
        for name in [*words.GAINS, *words.asked_for(result.parameters)]
    )
    rows = []
    for name in [*service, *words.COSTS]:
        measure = words.MEASURES[name]
        cells = [measure.write(getattr(result.after, name)) for result in results.values()]
        if name in service:
            gains = (getattr(r.after, name) - getattr(r.before, name) for r in results.values())
            cells = [f"{c} ({measure.write(g, '+')})" for c, g in zip(cells, gains, strict=True)]
        rows.append((measure.title, *cells))
    rows.append(("Proven best", *("yes" if r.proven else "no" for r in results.values())))
    return _table("Figures, with the change from today", ["Figure"], results, rows)


def trains(results: Named) -> Table:
    plans = [{train.name: train for train in r.plan.trains} for r in results.values()]
    moves = [_moves(result) for result in results.values()]
    rows = [
        (name, *(move.get(name, "Not in the data") for move in moves))
        for name in _all_keys(plans)
        if len({plan[name].times if name in plan else None for plan in plans}) > 1
    ]
    return _table("Trains that differ", ["Train"], results, rows)


def connections(results: Named) -> Table:
    transfers = [_transfers(result) for result in results.values()]
    rows = [
        (
            *(key[2], key[1], clock(key[0]), key[3]),
            *(f"{each[key]} min" if key in each else "no connection" for each in transfers),
        )
        for key in sorted(_all_keys(transfers))
        if not all(key in each for each in transfers)
    ]
    headings = ["Train", "Flight", "Flight time", "Cities"]
    return _table("Connections that differ", headings, results, rows)


def sweep(rows: pl.DataFrame, varied: Sequence[str], shown: Sequence[str]) -> Table:
    """A sweep's table: its varied parameters, these figures, and what became of each point."""
    headings = {name: words.parameter_title(name) for name in varied}
    headings["status"] = "Status"  # before the figures, which may run off a narrow page
    headings |= {name: words.MEASURES[name].title for name in shown}
    status = pl.coalesce("error", pl.col("status").replace(STATUSES))
    return worded("Points", rows.with_columns(status=status), **headings)


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with a number after any that has been used already."""
    used = list(taken)
    start = len(used)
    for name in names:
        candidates = chain([name], (f"{name} ({number})" for number in count(2)))
        used.append(next(candidate for candidate in candidates if candidate not in used))
    return used[start:]


def _table(title: str, headings: list[str], results: Named, rows: list[Any]) -> Table:
    return listed(title, [*headings, *distinct(results, headings)], rows)


def _all_keys(mappings: Iterable[Mapping[Any, Any]]) -> list[Any]:
    return list(dict.fromkeys(key for mapping in mappings for key in mapping))


def _moves(result: Result) -> dict[str, str]:
    """The total tells apart two plans that differ only between a train's ends."""
    texts = {}
    for old, new in zip(result.today.trains, result.plan.trains, strict=True):
        moves = [now - was for was, now in zip(old.times, new.times, strict=True)]
        total = sum(map(abs, moves))
        text = f"Departs {moves[0]:+}, arrives {moves[-1]:+}; moves add up to {total} min"
        texts[old.name] = text if total else "Not moved"
    return texts


def _transfers(result: Result) -> dict[tuple[Any, ...], int]:
    key = ["flight_time", "flight", "train", "cities", "direction", "station"]
    rows = result.connections.drop_nulls("transfer_after").select(*key, "transfer_after")
    return {row[:-1]: row[-1] for row in rows.iter_rows()}
