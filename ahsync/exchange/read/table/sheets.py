"""A timetable in a table: which sheet it is on, and whether it is long or wide."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.network import Network
from ahsync.exchange.read.table.long import COLUMNS, read_long
from ahsync.exchange.read.table.own_layout import own_layout
from ahsync.exchange.read.table.time_order import continued, past_midnight
from ahsync.exchange.read.table.wide_sheet import blocks, is_of_one_day, looks_wide
from ahsync.exchange.read.table.wide_table import read_wide
from ahsync.exchange.read.vehicles import vehicle_joins
from ahsync.exchange.request import Request
from ahsync.tables.findings import Advice, ChoiceError, Findings, count
from ahsync.tables.grid import Grid, read_grids
from ahsync.tables.table import choose_sheet, find_header
from ahsync.tables.times import is_time

_AND = " + "  # joins the names of two sheets, one for each direction


def read_table_network(request: Request, findings: Findings) -> Network:
    parts = [_read(grid, request, findings) for grid in _sheets(request, findings)]
    network = parts[0] if len(parts) == 1 else _joined(parts[0], parts[1], request.timetable.name)
    return replace(network, joins=vehicle_joins(network.trips))


def _fit(grid: Grid, request: Request) -> float:
    """How much a sheet looks like a timetable, from 0 to 2."""
    times = sum(is_time(text) for _, texts in grid.top for text in texts)
    return (times > 1) + (find_header(grid, COLUMNS, request.hints()).share == 1)


def _sheets(request: Request, findings: Findings) -> list[Grid]:
    """One, or for both directions the two that have one each."""
    grids, hints = read_grids(*request.timetable, findings), request.hints()
    sheets = {grid.sheet: grid for grid in grids}
    pair = (hints.sheet or "").split(_AND)
    if hints.sheet not in sheets and len(set(pair)) == len(pair) == 2 and set(pair) <= set(sheets):
        findings.used.add("sheet")
        return [sheets[name] for name in pair]
    try:
        return [choose_sheet(grids, lambda grid: _fit(grid, request), findings, hints)]
    except ChoiceError as error:
        if hints.sheet or not request.has("both-directions"):
            raise
        (doubt,) = error.doubts
        pairs = [p for p in pairwise(doubt.choices) if _oppose([sheets[n] for n in p], request)]
        if pairs == [doubt.choices]:
            return [sheets[name] for name in doubt.choices]
        if both := [_AND.join(names) for names in pairs]:
            remedy = Advice("{} Or give two, as {}.", doubt.remedy, repr(both[0]))
            doubt = replace(doubt, remedy=remedy, choices=(*both, *doubt.choices))
        raise ChoiceError([doubt]) from None


def _is_wide(grid: Grid, request: Request) -> bool:
    if layout := request.text("layout"):
        return layout != "long"
    if request.hints().columns:
        return False
    return bool(own_layout(grid, request)) or looks_wide(grid, request.text("transfer"))


def _read(grid: Grid, request: Request, findings: Findings) -> Network:
    wide = _is_wide(grid, request)
    network = (_read_blocks if wide else _read_long)(grid, request, findings)
    findings.raise_problems()
    trains = count(len(network.trips), "train")
    findings.note("kept", f"{grid.place} is a {'wide' if wide else 'long'} table of {trains}.")
    return network


def _read_long(grid: Grid, request: Request, findings: Findings) -> Network:
    """A table that is not wide need not be long, so missing columns mean an unknown shape."""
    try:
        return read_long(grid, request, findings)
    except ChoiceError as error:
        is_told = request.text("layout") or request.hints().columns
        if is_told or find_header(grid, COLUMNS).share == 1:
            raise
        remedy = Advice(
            "If it has a row for each train and stop, name its columns with {column}. If stations "
            "run along one edge and trains along the other, say which way with {layout}."
        )
        unknown = Problem("The shape of this table is not known.", remedy, grid.place)
        raise ChoiceError([unknown, *error.problems]) from None


def _read_blocks(grid: Grid, request: Request, findings: Findings) -> Network:
    """Blocks that do not make one timetable are read as one table, which tells what is wrong."""
    parts = [grid] if own_layout(grid, request) else blocks(grid)
    chains = _fitted(parts, request, findings) if parts[1:] else []
    chains = chains or [read_wide(grid, request, findings)]
    first, *others = (past_midnight(chain, grid, findings) for chain in chains)
    return _joined(first, others[0], grid.place) if others else first


def _fitted(parts: list[Grid], request: Request, findings: Findings) -> list[Network]:
    """Each block is added to the earlier one that it continues. Empty if they do not fit."""
    chains, part_findings = list[Network](), request.findings()
    with suppress(InputError):
        for part in (read_wide(part, request, part_findings) for part in parts):
            wholes = ((k, w) for k, chain in enumerate(chains) if (w := continued(chain, part)))
            place, whole = next(wholes, (len(chains), part))
            chains[place : place + 1] = [whole]
        is_whole = len(chains) == 1 or (len(chains) == 2 and _are_opposite(*chains))
        if is_whole and (len(chains) == len(parts) or is_of_one_day(parts)):
            findings.absorb(part_findings)
            findings.report(part_findings.problems)
            return chains
    return []


def _oppose(grids: list[Grid], request: Request) -> bool:
    """Whether two tables hold the two directions of one railway, and not two kinds of day."""
    with suppress(InputError):
        return _are_opposite(*(_read(grid, request, request.findings()) for grid in grids))
    return False


def _are_opposite(*networks: Network) -> bool:
    one, other = ({leg for t in n.trips for leg in pairwise(t.stops)} for n in networks)
    return not one & other and any((there, here) in other for here, there in one)


def _joined(down: Network, up: Network, file: str) -> Network:
    """The first one's list of stations serves, if it has all of the other's."""
    has_all = {station.name for station in up.line} <= {station.name for station in down.line}
    return Network(file, [*down.trips, *up.trips], line=down.line if has_all else ())
