"""Which cities benefit, and which flights are still unserved."""

from ahsync.dashboard import accessibility, elements, frame, solving

workspace = frame.open_page("accessibility")
result = solving.result_or_stop(workspace)
direction = elements.choose_direction(workspace)
accessibility.per_station(result, direction)
accessibility.journey(result, direction)
accessibility.unserved(result, direction)
