"""`ahsync compare`: judge a timetable that was made elsewhere against today's."""

import json
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path

from ahsync.analysis.comparison import Comparison
from ahsync.cli.inputs import is_example, read_scenario
from ahsync.cli.report import check_report_destination, write_report
from ahsync.cli.terminal import say
from ahsync.cli.verdict import introduce, show_figures, show_notices, show_verdict, show_worded
from ahsync.completion.draft import compare
from ahsync.exchange.drafts import read_draft
from ahsync.reports import railway_tables, result_tables
from ahsync.storage.examples import example_case

_TABLES = (
    *("train_changes", "moves", "extra_stops", "headings", "transfers", "accessibility"),
    *("hours_by_station", "hours_by_time_of_day", "hours_by_train", "hours_by_assumption"),
)
_FIGURES = ("before", "after", "cost", "passenger_time")


def run(args: Namespace) -> None:
    checks = [partial(check_report_destination, args.out)] if args.out else []
    today, parameters = read_scenario(args, *checks)
    draft = None
    if args.draft and is_example(args.draft):
        draft = example_case(args.draft)
    elif args.draft:
        draft = read_draft(Path(args.draft), today, args.encoding)
    comparison = compare(today, draft, parameters)
    if args.out:
        write_report(comparison, args.out)
    if args.json:
        print(json.dumps(_as_json(comparison), indent=2))
        return
    introduce(today)
    say(f"The draft: {draft.name if draft else 'as today, with the held trains moved'}")
    _show(comparison)
    say(f"Wrote {args.out}" if args.out else "For whole lists, add --out FILE.html or FILE.xlsx.")


def _show(comparison: Comparison) -> None:
    show_verdict(comparison)
    show_worded(railway_tables.faults(comparison))
    show_figures(comparison)
    show_worded(railway_tables.train_changes(comparison))
    show_worded(result_tables.connections(comparison))
    show_worded(result_tables.flight_changes(comparison))
    show_worded(result_tables.city_changes(comparison))
    show_notices(comparison.plan)


def _as_json(comparison: Comparison) -> dict[str, object]:
    changed = {
        name: rows.filter(rows["status"].is_in(["gained", "lost"])).to_dicts()
        for name, rows in (("connections", comparison.connections), ("flights", comparison.flights))
    }
    return {
        "synthetic": comparison.plan.synthetic,
        **{name: asdict(getattr(comparison, name)) for name in _FIGURES},
        "faults": [asdict(fault) for fault in comparison.faults],
        **changed,
        **{name: getattr(comparison, name).to_dicts() for name in _TABLES},
        "notices": [asdict(notice) for notice in comparison.plan.notices],
    }
