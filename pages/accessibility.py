"""Which cities benefit, and which flights are still unserved."""

from ahsync.dashboard.pages import accessibility
from ahsync.dashboard.widgets import elements, frame, solve_status

workspace = frame.open_page("accessibility")
result = solve_status.result_or_stop(workspace)
direction = elements.choose_direction(workspace)
accessibility.per_station(result, direction)
accessibility.journey(result, direction)
accessibility.unserved(result, direction)
