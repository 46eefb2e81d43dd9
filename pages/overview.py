"""What the tool does, how things stand today, and the next step."""

from ahsync.dashboard import frame, overview

workspace = frame.open_page("overview", "Trains that meet flights")
overview.introduction()
overview.next_step(workspace)
interchange = overview.today(workspace)
overview.day(interchange)
