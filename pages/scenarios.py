"""Save, share and compare scenarios, and judge a timetable made elsewhere."""

from ahsync.dashboard.pages import scenarios
from ahsync.dashboard.widgets import draft, frame

with frame.page("scenarios") as workspace:
    scenarios.save(workspace)
    saved = scenarios.listing(workspace)
    scenarios.compare(workspace, saved)
    scenarios.open_snapshot(workspace)
    draft.judge(workspace)
