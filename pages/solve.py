"""What we gain, what it costs the railway, and how sure that is."""

from ahsync.dashboard import frame, outcome, solving

workspace = frame.open_page("solve")
result = solving.result_or_stop(workspace)
interchange = outcome.headline(workspace, result)
outcome.gain(result, interchange)
outcome.cost(result)
outcome.paths(result, interchange)
outcome.certainty(result)
