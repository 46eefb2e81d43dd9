"""A case, a result or a draft in the terminal, in the words and the order of the report."""

from ahsync.analysis.recount import Recount
from ahsync.cli.terminal import cell, say, show_table
from ahsync.domain.case import Case
from ahsync.reports import plans, railway_tables, result_tables, summary, verdict, words
from ahsync.reports.table import Table

_MOST_NOTICES = 20
_MOST_ROWS = 20


def introduce(case: Case) -> None:
    say(case.name, "bold")
    if case.synthetic:
        say(words.SYNTHETIC, "yellow")
    say(summary.about(case))


def show_notices(case: Case) -> None:
    warnings_first = sorted(case.notices, key=lambda notice: notice.kind != "warning")
    for notice in warnings_first[:_MOST_NOTICES]:
        style = "yellow" if notice.kind == "warning" else ""
        say(f"{notice.kind.capitalize()}: {notice.message}", style)
    if (more := len(case.notices) - _MOST_NOTICES) > 0:
        say(f"There are {more} more notices. `ahsync check CASE --json` lists all.")


def show_verdict(result: Recount) -> None:
    say()
    say(verdict.headline(result), "bold")
    for caveat in verdict.caveats(result):
        say(caveat, "yellow")
    show_worded(verdict.glance({plans.title_of(result): result}))
    for title, lines in verdict.details(result).items():
        say(title, "bold")
        for line in lines:
            say(f"  {line}")
        say()
    if not result.cost.operable and plans.plan_of(result.parameters) == "paper":
        say("--operable applies the operable rules.", "yellow")
    if (
        result.passenger_time.net_minutes_saved < 0
        and not result.parameters.chosen_priority.is_for_passengers
    ):
        say("`ahsync solve CASE --operable --priority passengers` finds the best for passengers.")
    say("`ahsync options CASE` ranks extra trains, extra stops and moves, which often save more.")


def show_figures(result: Recount) -> None:
    show_worded(railway_tables.moves(result, with_names=True).compact)
    case, parameters = result.plan, result.parameters
    show_worded(result_tables.figures(result))
    say(summary.reading(case, parameters, summary.main_direction(case, parameters)), "dim")
    say(" ".join(f"{term}: {words.TERMS[term]}" for term in ("Penalty", "Shift")), "dim")
    if len(case.headings) > 1:
        show_worded(result_tables.by_heading(result).compact)
    show_worded(result_tables.hours_by(result, "station"))


def show_worded(table: Table, most: int = _MOST_ROWS) -> None:
    """A table's first rows, under its title. An empty table is not shown."""
    if not (count := table.frame.height):
        return
    say()
    say(table.title + (f": the first {most} of {count:,}" if count > most else ""), "bold")
    rows = ([cell(value, "") for value in row] for row in table.shown.head(most).iter_rows())
    left = [place for place, column in enumerate(table.shown) if not column.dtype.is_numeric()]
    show_table(table.shown.columns, rows, left)
