"""What an airport could ask the railway for, ranked, and a package of it to send as a brief."""

from ahsync.dashboard.pages import options
from ahsync.dashboard.widgets import frame

with frame.page("options") as workspace:
    if (found := options.find(workspace)) is not None:
        options.opening(workspace, found)
        package = options.choose(workspace, found)
        options.views(workspace, found, package)
