"""Save, share and compare scenarios."""

from ahsync.dashboard.pages import scenarios
from ahsync.dashboard.widgets import frame

workspace = frame.open_page("scenarios")
scenarios.save(workspace)
saved = scenarios.listing(workspace)
scenarios.compare(workspace, saved)
scenarios.open_snapshot(workspace)
