"""Which cities benefit, and which flights are still unserved."""

from ahsync.dashboard.pages import accessibility
from ahsync.dashboard.widgets import elements, frame, solve_status
from ahsync.reports import verdict

with frame.page("accessibility") as workspace:
    if result := solve_status.result_to_show(workspace):
        elements.statement(verdict.headline(result))
        direction = elements.choose_direction(result.today, result.parameters)
        elements.what_the_statement_counts(result, direction)
        accessibility.views(result, direction)
