"""The dashboard. Start it with `ahsync app`."""

from ahsync.dashboard.widgets.frame import navigation

navigation().run()
