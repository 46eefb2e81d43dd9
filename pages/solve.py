"""What we gain, what it costs the railway, and how sure that is."""

from ahsync.dashboard.pages import solve
from ahsync.dashboard.widgets import frame, solve_status

with frame.page("solve") as workspace:
    if result := solve_status.result_to_show(workspace):
        interchange = solve.headline(workspace, result)
        solve.charts(result, interchange)
        solve.details(workspace, result, interchange)
