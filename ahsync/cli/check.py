"""`ahsync check`: what was read, what was assumed, and today's figures."""

import json
from argparse import Namespace
from collections import Counter
from dataclasses import asdict, replace

import polars as pl

from ahsync.analysis import baseline
from ahsync.analysis.figures import count_figures, per_heading
from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import cell, number, say, show_table
from ahsync.cli.verdict import introduce, show_notices, show_worded
from ahsync.completion.complete import complete
from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.reports import case_tables, demand_words, passenger_side, summary, words
from ahsync.rules.conflicts import Conflict, existing_conflicts
from ahsync.rules.held import check_windows
from ahsync.storage.case.accounts import with_account, with_accounts_told

_MOST_CONFLICTS = 20


def run(args: Namespace) -> None:
    case, parameters = read_scenario(args)
    today = complete(case, parameters)
    check_windows(today, parameters)
    if args.riders and not args.json:  # their account has just been shown
        case = with_account(case, "counts", ())
    today = replace(today, notices=tuple(with_accounts_told(case, today.notices)))
    figures = asdict(count_figures(today, today, parameters))
    conflicts = existing_conflicts(today, parameters)
    if args.json:
        report = {
            "name": case.name,
            "synthetic": case.synthetic,
            "stations": len(case.stations),
            "trains": len(case.trains),
            "feeders": len(case.feeders),
            "flights": len(case.departures),
            "arrivals": len(case.arrivals),
            **{
                name: figures[name] for name in figures if name not in (*words.COSTS, "total_shift")
            },
            "conflicts": len(conflicts),
            "conflict_list": [asdict(conflict) for conflict in conflicts],
            "headings": _todays_headings(today, parameters).to_dicts(),
            "ties": baseline.ties(today, parameters).to_dicts(),
            "notices": [asdict(notice) for notice in today.notices],
        }
        print(json.dumps(report, indent=2))
        return
    introduce(case)
    show_notices(today)
    names = words.figures_of(case, parameters)
    show_table(["", "Today"], ([words.MEASURES[n].title, number(figures[n])] for n in names))
    say(summary.reading(case, parameters, summary.main_direction(case, parameters)), "dim")
    say(passenger_side.time_lost_today(today, parameters))
    say(f"That rests on {demand_words.travellers_rest_on(today, parameters)}.", "dim")
    for caveat in (
        *demand_words.caveats(today, parameters),
        *demand_words.against_counts(today, parameters),
    ):
        say(caveat, "yellow")
    if len(today.headings) > 1:
        _show_headings(today, parameters)
    _show_ties(today, parameters)
    _show_conflicts(conflicts, train_labels(today))
    if parameters.held_times:
        say("These figures are today's. `ahsync compare` shows them with the held trains moved.")
    if parameters.respect_tracks:
        excesses = baseline.track_excesses(today, parameters)
        say(f"Today's excesses of trains over tracks, which are tolerated: {len(excesses)}")
        for station, tracks, trains in excesses.head(_MOST_CONFLICTS).rows():
            say(f"  {station} (tracks: {tracks}): {trains}")


def _todays_headings(today: Case, parameters: Parameters) -> pl.DataFrame:
    rows = per_heading(today, today, parameters).drop("moved_trains", "mean_shift", "^.*_after$")
    return rows.rename(lambda name: name.removesuffix("_before"))


def _show_headings(today: Case, parameters: Parameters) -> None:
    names = pl.col("heading").replace(words.heading_names(today))
    rows = _todays_headings(today, parameters).with_columns(names).iter_rows()
    header = ["Flights", "Trains running", "Trains", "Feeders", "Connections", "Served"]
    show_table([*header, "Penalty"], (list(map(cell, row)) for row in rows), left=(0, 1))


def _show_ties(today: Case, parameters: Parameters) -> None:
    if handovers := case_tables.handovers(today).frame.height:
        say(f"Trains that come from beyond the line, or go on beyond it: {handovers}")
    table = case_tables.ties(today, parameters)
    if counts := Counter(table.frame.select("Kind", "Source").iter_rows()):
        kinds = (f"{kind} ({source}) {count:,}" for (kind, source), count in counts.items())
        say(f"Ties that every plan keeps, which --json lists: {', '.join(kinds)}")
        show_worded(table)


def _show_conflicts(conflicts: list[Conflict], labels: dict[str, str]) -> None:
    if not conflicts:
        say("Today's timetable has no conflicts.")
        return
    say(f"Conflicts in today's timetable, which a solve never makes worse: {len(conflicts)}")
    rows = (
        (
            f"{labels[conflict.lead]}, {labels[conflict.follower]}",
            f"{conflict.start} - {conflict.end}",
            clock(conflict.minute),
            f"{conflict.departure_gap} / {conflict.arrival_gap}",
        )
        for conflict in conflicts[:_MOST_CONFLICTS]
    )
    show_table(["Trains", "Segment", "Time", "Gap at start / end (min)"], rows, left=(0, 1))
    if len(conflicts) > _MOST_CONFLICTS:
        say(f"These are the first {_MOST_CONFLICTS}; --json lists all.")
