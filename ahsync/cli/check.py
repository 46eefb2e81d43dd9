"""`ahsync check`: what was read, what was assumed, and today's figures."""

import json
from argparse import Namespace
from dataclasses import asdict

from ahsync.analysis.baseline import track_excesses
from ahsync.analysis.figures import count_figures
from ahsync.cli.figures import COST, introduce, service_figures, show_notices
from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import number, say, show_table
from ahsync.completion.complete import complete
from ahsync.domain.clock import clock
from ahsync.rules.conflicts import Conflict, existing_conflicts

_MOST_CONFLICTS = 20


def run(args: Namespace) -> None:
    case, parameters = read_scenario(args)
    today = complete(case, parameters)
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
            **{name: figures[name] for name in figures if name not in (*COST, "total_shift")},
            "conflicts": len(conflicts),
            "conflict_list": [asdict(conflict) for conflict in conflicts],
            "notices": [asdict(notice) for notice in today.notices],
        }
        print(json.dumps(report, indent=2))
        return
    introduce(case)
    show_notices(today)
    labels = service_figures(case, parameters)
    show_table(["", "Today"], ([label, number(figures[name])] for name, label in labels.items()))
    _show_conflicts(conflicts)
    if parameters.respect_tracks:
        excesses = track_excesses(today, parameters)
        say(f"Today's excesses of trains over tracks, which are tolerated: {len(excesses)}")
        for station, tracks, trains in excesses.head(_MOST_CONFLICTS).rows():
            say(f"  {station} (tracks: {tracks}): {trains}")


def _show_conflicts(conflicts: list[Conflict]) -> None:
    if not conflicts:
        say("Today's timetable has no conflicts.")
        return
    say(f"Conflicts in today's timetable, which a solve never makes worse: {len(conflicts)}")
    rows = (
        (
            f"{conflict.lead}, {conflict.follower}",
            f"{conflict.start} - {conflict.end}",
            clock(conflict.minute),
            f"{conflict.departure_gap} / {conflict.arrival_gap}",
        )
        for conflict in conflicts[:_MOST_CONFLICTS]
    )
    show_table(["Trains", "Segment", "Time", "Gap at start / end (min)"], rows, names=2)
    if len(conflicts) > _MOST_CONFLICTS:
        say(f"These are the first {_MOST_CONFLICTS}; --json lists all.")
