"""What the tool does, how things stand today, and the next step."""

from ahsync.dashboard.pages import overview
from ahsync.dashboard.widgets import frame

with frame.page("overview", "Trains that meet flights") as workspace:
    overview.introduction()
    overview.next_step(workspace)
    place = overview.time_lost(workspace)
    interchange = overview.today(workspace)
    overview.travellers(workspace, place)
    overview.day(interchange)
    overview.terms()
