"""Save, share and compare scenarios."""

from ahsync.dashboard import frame, scenarios

workspace = frame.open_page("scenarios")
scenarios.save(workspace)
saved = scenarios.listing(workspace)
scenarios.compare(workspace, saved)
scenarios.open_snapshot(workspace)
