"""The dashboard. Start it with `ahsync app`."""

from ahsync.dashboard.frame import navigation

navigation().run()
