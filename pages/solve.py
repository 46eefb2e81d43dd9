"""What we gain, what it costs the railway, and how sure that is."""

from ahsync.dashboard.pages import solve
from ahsync.dashboard.widgets import frame, solve_status

workspace = frame.open_page("solve")
result = solve_status.result_or_stop(workspace)
interchange = solve.headline(workspace, result)
solve.gain(result, interchange)
solve.cost(result)
solve.paths(result, interchange)
solve.certainty(result)
