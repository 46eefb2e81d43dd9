"""Load a case, look into it, edit it, and see what was assumed."""

from ahsync.dashboard.pages import data, data_tabs
from ahsync.dashboard.widgets import frame

with frame.page("data") as workspace:
    data.load(workspace)
    data.loaded(workspace)
    data_tabs.contents(workspace)
